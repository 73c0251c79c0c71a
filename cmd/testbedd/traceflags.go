package main

import (
	"errors"
	"reflect"

	"github.com/spf13/cobra"

	"testbedd/internal/quantity"
	"testbedd/replay"
)

// traceFlags say how to read a trace, and how to edit it.
type traceFlags struct {
	read      replay.Options
	harvester string
	edits     traceEdits
	// loops is nil for a command without --loop.
	loops *int
}

// traceEdits are applied in this order.
type traceEdits struct {
	FromS     float64 `json:"from_s,omitempty"`
	ToS       float64 `json:"to_s,omitempty"`
	CloseGaps bool    `json:"close_gaps,omitempty"`
	ResampleS float64 `json:"resample_s,omitempty"`
	// Loops is zero for a trace that is played once.
	Loops int `json:"loops,omitempty"`
}

func (f *traceFlags) bind(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&f.read.Time, "time", "", "the time column, as `COL[:UNIT]`; COL is a name, or a number from 1")
	flags.StringVar(&f.read.Power, "power", "", "the power column, as `COL[:UNIT]`")
	flags.StringVar(&f.read.Voltage, "voltage", "", "the voltage column, as `COL[:UNIT]`")
	flags.StringVar(&f.read.Current, "current", "", "the current column, as `COL[:UNIT]`")
	flags.Var(newPositive(&f.read.LoadOhm, quantity.Ohm), "load", "the load in `OHMS`, for power from a voltage or a current")
	flags.Var(newPositive(&f.read.SupplyV, quantity.Volt), "supply", "the supply in `VOLTS`, for power from a current")
	flags.Var(newPositive(&f.read.PeriodS, quantity.Second), "period", "the `STEP` between rows; ignores the time column")
	flags.Var(newPositive(&f.read.MaxGapS, quantity.Second), "max-gap", "the longest `STEP` that is no gap (default 100 median steps)")
	flags.StringVar(&f.read.Decimal, "decimal", "", "the decimal `MARK`, point or comma, if the file leaves it in doubt")
	flags.StringVar(&f.read.DateOrder, "date-order", "", "the `ORDER` in dates, dmy, mdy or ymd, if the file leaves it in doubt")
	flags.StringArrayVar(&f.read.Where, "where", nil, "read only the rows with `COL=VALUE` (repeatable)")
	flags.StringVar(&f.harvester, "harvester", "", "turn received RF into DC with a `CURVE`: "+harvesterNames()+", or a file")
	flags.Var(quantity.NewFlag(&f.edits.FromS, quantity.Second), "from", "leave out the trace before this `TIME` from its start")
	flags.Var(newPositive(&f.edits.ToS, quantity.Second), "to", "leave out the trace after this `TIME` from its start")
	flags.BoolVar(&f.edits.CloseGaps, "close-gaps", false, "leave out the trace's gaps")
	flags.Var(newPositive(&f.edits.ResampleS, quantity.Second), "resample", "average the trace to rows of this `STEP`, keeping its energy")
}

func (f *traceFlags) bindLoop(cmd *cobra.Command) {
	f.loops = cmd.Flags().Int("loop", 1, "play the trace `N` times, end to end")
}

// namesLayout reports whether any flag says how to read a file.
func (f *traceFlags) namesLayout() bool {
	return f.harvester != "" || !reflect.ValueOf(f.read).IsZero()
}

// apply makes all edits but the loop, which needs the trace in memory.
func (e traceEdits) apply(src replay.Source) replay.Source {
	if e.FromS != 0 || e.ToS != 0 {
		src = replay.Cut(src, e.FromS, e.ToS)
	}
	if e.CloseGaps {
		src = replay.CloseGaps(src)
	}
	if e.ResampleS != 0 {
		src = replay.Resample(src, e.ResampleS)
	}
	return src
}

// positiveFlag is a quantity above zero, so that zero can mean that it was not given.
type positiveFlag struct {
	quantity.Flag
	value *float64
}

func newPositive(value *float64, unit quantity.Unit) positiveFlag {
	return positiveFlag{quantity.NewFlag(value, unit), value}
}

// Set implements pflag.Value.
func (f positiveFlag) Set(text string) error {
	err := f.Flag.Set(text)
	if err == nil && *f.value <= 0 {
		return errors.New("it must be above zero")
	}
	return err
}
