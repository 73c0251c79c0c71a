package main

import (
	"context"
	"errors"
	"io"
	"math"

	"testbedd/replay"
)

// traceTotals describe a trace after its edits.
type traceTotals struct {
	// Samples counts the rows that are no gap.
	Samples   int64   `json:"samples"`
	DurationS float64 `json:"duration_s"`
	EnergyJ   float64 `json:"energy_j"`
	// MeanPowerW is over the whole duration, gaps included.
	MeanPowerW float64 `json:"mean_power_w"`
	PeakPowerW float64 `json:"peak_power_w"`
	GapS       float64 `json:"gap_s"`
}

// totalled adds up the rows that pass through it, and stops with its context.
type totalled struct {
	src     replay.Source
	stopped func() error
	totals  traceTotals
	rows    uint
}

func addUp(ctx context.Context, src replay.Source) *totalled {
	return &totalled{src: src, stopped: ctx.Err}
}

func (s *totalled) Next() (replay.Row, error) {
	if s.rows++; s.rows%4096 == 0 && s.stopped() != nil {
		return replay.Row{}, s.stopped()
	}
	row, err := s.src.Next()
	t := &s.totals
	if err != nil {
		t.MeanPowerW = t.EnergyJ / t.DurationS
		return row, err
	}
	if stepS := row.EndS - t.DurationS; math.IsNaN(row.PowerW) {
		t.GapS += stepS
	} else {
		t.Samples, t.EnergyJ = t.Samples+1, t.EnergyJ+row.PowerW*stepS
		if row.PowerW > t.PeakPowerW {
			t.PeakPowerW = row.PowerW
		}
	}
	t.DurationS = row.EndS
	return row, nil
}

// eachRow reads a source to its end.
func eachRow(src replay.Source, visit func(replay.Row)) error {
	for {
		row, err := src.Next()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		visit(row)
	}
}
