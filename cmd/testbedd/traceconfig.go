package main

import (
	"testbedd/calibration"
	"testbedd/internal/config"
	"testbedd/internal/record"
)

// traceConfig is the configuration and calibration for work on a trace. Without
// --config, a stored run brings its own, and a file gets the simulated bench.
func (a *app) traceConfig(stored *record.Meta) (config.Config, *calibration.File, error) {
	if stored != nil && a.configName == "" {
		cfg, err := config.Load(config.Source{Name: "the stored run's config", Text: []byte(stored.Config)}, a.sets...)
		return cfg, nil, err
	}
	if a.configName == "" {
		a.notef("No --config: using the simulated bench \"sim\", with a real radio's datasheet figures. For the paper's model, add --config paper.")
	}
	cfg, err := a.loadConfig("sim")
	return cfg, nil, err
}
