package main

import (
	"errors"

	"testbedd/internal/bench"
)

// holdBench calls use with the bench of --config and the state folder, and closes
// the bench afterward. No device is open yet, and no calibration is loaded. A bench
// with real devices is refused while another process has it.
func (a *app) holdBench(use func(b *bench.Bench, stateDir string) error) (err error) {
	if a.configName == "" && len(a.sets) == 0 {
		return usagef("name the bench with --config FILE; without hardware, try --config sim")
	}
	cfg, err := a.loadConfig("")
	if err != nil {
		return err
	}
	stateDir, err := a.stateDir()
	if err != nil {
		return err
	}
	b := bench.New(cfg, nil)
	defer func() { err = errors.Join(err, b.Close()) }()
	if err := b.Claim(); err != nil {
		return err
	}
	return use(b, stateDir)
}
