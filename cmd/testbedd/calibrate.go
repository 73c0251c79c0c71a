package main

import (
	"github.com/spf13/cobra"

	"testbedd/internal/bench"
)

func (*app) calibrateCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "calibrate",
		Short: "Measure the bench and write its calibration file",
		Long: `Each step updates its own part of the bench's calibration file, and leaves the
rest. The file is in the state folder, unless the config's key "calibration"
names another. Every run applies it and stores a copy.`,
		Example: `  testbedd calibrate zero --config bench.yaml
  testbedd calibrate sensor points.csv --config bench.yaml
  testbedd calibrate link --config bench.yaml`,
	}
}

// calibrating calls measure with the bench held and b.Calibration ready to edit.
// If measure succeeds the file is saved, and its path returned.
func (a *app) calibrating(measure func(b *bench.Bench, stateDir string) error) (path string, err error) {
	err = a.holdBench(func(b *bench.Bench, stateDir string) (err error) {
		if b.Calibration, err = bench.CalibrationToEdit(b.Config, stateDir); err != nil {
			return err
		}
		if err := measure(b, stateDir); err != nil {
			return err
		}
		path = bench.CalibrationPath(b.Config, stateDir)
		return b.Calibration.Save(path)
	})
	return path, err
}
