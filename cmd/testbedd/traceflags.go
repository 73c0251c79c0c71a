package main

import (
	"github.com/spf13/cobra"

	"testbedd/internal/quantity"
	"testbedd/replay"
)

// traceFlags say how to read a trace.
type traceFlags struct {
	read replay.Options
	loop int
}

func (f *traceFlags) bind(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&f.read.Time, "time", "", "the time column, as `COL[:UNIT]`; COL is a name, or a number from 1")
	flags.StringVar(&f.read.Power, "power", "", "the power column, as `COL[:UNIT]`")
	flags.StringVar(&f.read.Voltage, "voltage", "", "the voltage column, as `COL[:UNIT]`")
	flags.StringVar(&f.read.Current, "current", "", "the current column, as `COL[:UNIT]`")
	flags.Var(quantity.NewFlag(&f.read.LoadOhm, quantity.Ohm), "load", "the load in `OHMS`, for power from a voltage")
	flags.Var(quantity.NewFlag(&f.read.SupplyV, quantity.Volt), "supply", "the supply in `VOLTS`, for power from a current")
	flags.Var(quantity.NewFlag(&f.read.PeriodS, quantity.Second), "period", "the `STEP` between rows; ignores the time column")
}

func (f *traceFlags) bindLoop(cmd *cobra.Command) {
	cmd.Flags().IntVar(&f.loop, "loop", 1, "play the trace `N` times, end to end")
}
