package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"testbedd/internal/bench"
	"testbedd/internal/config"
)

// parked is the result of "park". A device that could not be reached is "unknown",
// and one that the bench lacks is "none".
type parked struct {
	Radio  string `json:"radio"`
	Switch string `json:"switch"`
	// Simulated means that no real radio or switch was touched.
	Simulated bool `json:"simulated"`
}

func (a *app) parkCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "park",
		Short: "Silence the radio and put the antenna on the harvester",
		Long: `Park restores the safe state after a crash, which can leave the switch on the
radio. If one device fails, the other is still parked, and the exit code is 1.
It needs no sensor, calibration or state folder. It refuses a bench that is
running; stopping the run parks it.`,
		Example: "  testbedd park --config bench.yaml",
		Args:    noArgs,
		RunE: func(*cobra.Command, []string) error {
			stateDir, _ := a.stateDir() // without one, no daemon of ours can hold a lock there
			return a.holdBenchIn(stateDir, a.park)
		},
	}
}

func (a *app) park(b *bench.Bench) error {
	radioErr, switchErr := b.Park()
	radio, antenna := b.Config.Radio, b.Config.Switch
	result := parked{
		Radio:     parkState(radio != nil, radioErr, "silent"),
		Switch:    parkState(antenna != nil, switchErr, "harvest"),
		Simulated: (radio == nil || radio.Driver == config.Sim) && (antenna == nil || antenna.Driver == config.Sim),
	}
	if a.json {
		return errors.Join(switchErr, radioErr, printJSON(a, result))
	}
	note := ""
	if result.Simulated {
		note = " (no real device)"
	}
	fmt.Fprintf(a.stdout, "radio: %s, switch: %s%s\n", result.Radio, result.Switch, note)
	return errors.Join(switchErr, radioErr)
}

func parkState(present bool, err error, safe string) string {
	switch {
	case !present:
		return "none"
	case err != nil:
		return "unknown"
	}
	return safe
}
