package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"testbedd/internal/quantity"
	"testbedd/replay"
)

func (a *app) traceInfoCommand() *cobra.Command {
	var flags traceFlags
	cmd := &cobra.Command{
		Use:   "info TRACE",
		Short: "Show how a trace is read, what it holds, and what looks wrong",
		Long: `Info reads a trace as replay and optimum would, with the same flags. Check its
columns and units before you trust a result. It warns of gaps, negative power,
clipping, coarse quantisation and an uneven clock. TRACE is a file, - for
standard input, or run:ID.`,
		Example: `  testbedd trace info field.csv
  testbedd trace info ppk2.csv --supply 3.3V
  testbedd trace info log.txt --time 1:ms --voltage 2:V --load 30kohm
  testbedd trace info rssi.csv --harvester p2110b --json`,
		Args: oneTrace,
		RunE: func(cmd *cobra.Command, args []string) error {
			plot := new(tracePlot)
			reading, err := a.streamTrace(cmd.Context(), args[0], flags, replay.MaxRows, func(src replay.Source, _ float64) error {
				return eachRow(src, plot.add)
			})
			if err != nil {
				return err
			}
			if a.json {
				return printJSON(a, reading)
			}
			out := newTextTable(a.stdout)
			out.row("Trace", reading.Name)
			out.row("SHA-256", reading.SHA256)
			out.reading(reading)
			out.totals(reading.traceTotals)
			out.row()
			plot.draw(out)
			return out.Flush()
		},
	}
	flags.bind(cmd)
	return cmd
}

// reading says how a trace was read and edited.
func (t textTable) reading(r traceReading) {
	if r.Report != nil {
		t.layout(*r.Report)
	}
	if r.Source != nil {
		t.row("Replayed from", r.Source.Name)
	}
	if r.Harvester != nil {
		t.row("Harvester", r.Harvester.Name+" (modelled DC from the recorded RF)")
	}
	var edits []string
	for _, edit := range []struct {
		made bool
		text string
	}{
		{r.Edits.FromS > 0, "from " + quantity.Format(r.Edits.FromS, quantity.Second)},
		{r.Edits.ToS > 0, "to " + quantity.Format(r.Edits.ToS, quantity.Second)},
		{r.Edits.CloseGaps, "gaps closed"},
		{r.Edits.ResampleS > 0, "resampled to " + quantity.Format(r.Edits.ResampleS, quantity.Second)},
		{r.Edits.Loops > 0, fmt.Sprintf("played %d times", r.Edits.Loops)},
	} {
		if edit.made {
			edits = append(edits, edit.text)
		}
	}
	if len(edits) > 0 {
		t.row("Edits", strings.Join(edits, ", "))
	}
}

func (t textTable) layout(r replay.Report) {
	format := fmt.Sprintf("%s, separator %s, decimal %s", r.Encoding, r.Separator, r.Decimal)
	if r.Gzip {
		format = "gzip, " + format
	}
	t.row("Format", format)
	header := "no header"
	if r.HeaderLine > 0 {
		header = fmt.Sprintf("header on line %d", r.HeaderLine)
	}
	t.row("Rows", fmt.Sprintf("%d from line %d, %s", r.Rows, r.FirstLine, header))
	if step := quantity.Format(r.StepS, quantity.Second); r.Time == nil {
		t.row("Step", step+", fixed")
	} else {
		t.row("Time", originText(r.Time)+", from "+r.Start)
		t.row("Step", step+" (median)")
	}
	if r.Voltage != nil {
		t.row("Voltage", originText(r.Voltage))
	}
	if r.Current != nil {
		t.row("Current", originText(r.Current))
	}
	switch {
	case r.Power != nil:
		t.row("Power", originText(r.Power))
	case r.LoadOhm > 0:
		t.row("Power", r.Formula+", R = "+quantity.Format(r.LoadOhm, quantity.Ohm))
	case r.SupplyV > 0:
		t.row("Power", r.Formula+", supply = "+quantity.Format(r.SupplyV, quantity.Volt))
	default:
		t.row("Power", r.Formula)
	}
	var kinds []string
	for _, w := range r.Warnings {
		if !slices.Contains(kinds, w.Kind) {
			kinds = append(kinds, w.Kind)
		}
	}
	t.row("Warnings", cmp.Or(strings.Join(kinds, ", "), "none"))
}

func originText(o *replay.Origin) string {
	text := "column " + strconv.Itoa(o.Column)
	if o.Name != "" {
		text += " " + strconv.Quote(o.Name)
	}
	if unit, ok := map[string]string{"date": "date and time", "clock": "time of day"}[o.Unit]; ok {
		return text + ", as " + unit
	}
	return text + ", in " + o.Unit + map[string]string{"flag": " (by flag)", "size": " (an epoch time, by its size)", "assumed": " (assumed)"}[o.UnitFrom]
}

func (t textTable) totals(totals traceTotals) {
	t.row("Samples", strconv.FormatInt(totals.Samples, 10))
	duration := quantity.Format(totals.DurationS, quantity.Second)
	if totals.GapS > 0 {
		duration += ", with " + quantity.Format(totals.GapS, quantity.Second) + " of gaps"
	}
	t.row("Duration", duration)
	t.row("Energy", quantity.Format(totals.EnergyJ, quantity.Joule))
	t.row("Mean power", quantity.Format(totals.MeanPowerW, quantity.Watt))
	t.row("Peak power", quantity.Format(totals.PeakPowerW, quantity.Watt))
}

// storedReading is reading for what a run has kept. Other builds may have kept nothing.
func (t textTable) storedReading(kept json.RawMessage) {
	var r traceReading
	if json.Unmarshal(kept, &r) == nil {
		t.reading(r)
	}
}
