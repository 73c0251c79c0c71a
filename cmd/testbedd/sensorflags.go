package main

import (
	"errors"
	"time"

	"testbedd/internal/config"
	"testbedd/internal/quantity"
)

// roleFlag is --role: one of a bench's sensors, or empty if not given.
type roleFlag struct{ config.Role }

func (f *roleFlag) String() string { return string(f.Role) }
func (f *roleFlag) Type() string   { return "role" }

func (f *roleFlag) Set(text string) error {
	switch role := config.Role(text); role {
	case config.SensorRole, config.ReferenceRole, config.SupplyRole:
		f.Role = role
		return nil
	}
	return errors.New("write sensor, reference or supply")
}

// averagingTime checks the --duration of a calibration's measurement.
func averagingTime(seconds float64) (time.Duration, error) {
	if seconds < 0.1 || seconds > 600 {
		return 0, usagef("--duration is %s; give from 100ms to 10min", quantity.Format(seconds, quantity.Second))
	}
	return quantity.Duration(seconds), nil
}
