package sim

import (
	"math"
	"time"
)

// Power gives the mean watts over an interval. A simulator asks for intervals in
// order, from one goroutine at a time, and possibly long after they have passed.
type Power func(from, to time.Duration) float64

// Input gives what a sensor's terminals see over an interval, as means. It is
// asked as a [Power] is.
type Input func(from, to time.Duration) (currentA, voltageV float64)

// Steady is an input that never changes.
func Steady(currentA, voltageV float64) Input {
	return func(_, _ time.Duration) (float64, float64) { return currentA, voltageV }
}

// Steps plays a trace. Each call of next gives a power, and the time in seconds
// until which it holds. NaN stands for nothing.
func Steps(next func() (endS, powerW float64)) Power {
	var endS, powerW float64
	return func(from, to time.Duration) float64 {
		fromS, toS := from.Seconds(), to.Seconds()
		var energyJ float64
		for atS := fromS; ; {
			if untilS := min(endS, toS); untilS > atS {
				energyJ += powerW * (untilS - atS)
				atS = untilS
			}
			if endS >= toS {
				return energyJ / (toS - fromS)
			}
			if endS, powerW = next(); math.IsNaN(powerW) {
				powerW = 0
			}
		}
	}
}

// Through is a power that flows through the shunt into a fixed voltage: a harvest
// into its store, or a supply into its load.
func Through(power Power, voltageV float64) Input {
	return func(from, to time.Duration) (float64, float64) { return power(from, to) / voltageV, voltageV }
}

// A P2110B's thresholds, from its datasheet.
const (
	boostOnV  = 1.25
	boostOffV = 1.02
	clampV    = 2.0
)

// Capacitor is the storage capacitor of a P2110B, which a harvest charges from
// 1.02 V. From 1.25 V the boost converter drains it at loadW, back down to 1.02 V.
func Capacitor(harvest Power, farads, loadW float64) Input {
	c := &capacitor{harvest: harvest, farads: farads, loadW: loadW}
	c.energyJ = c.energyAt(boostOffV)
	return func(from, to time.Duration) (float64, float64) {
		c.advance(from)
		return 0, c.advance(to)
	}
}

type capacitor struct {
	harvest       Power
	farads, loadW float64

	now      time.Duration
	energyJ  float64
	draining bool
}

func (c *capacitor) energyAt(voltageV float64) float64 { return c.farads / 2 * voltageV * voltageV }

// advance moves on to a time, and returns the mean voltage on the way.
func (c *capacitor) advance(to time.Duration) float64 {
	const step = 2 * time.Millisecond
	var voltSeconds, seconds float64
	for c.now < to {
		end := min(c.now+step, to)
		forS := (end - c.now).Seconds()
		beforeJ := c.energyJ
		c.energyJ = min(c.energyJ+c.harvest(c.now, end)*forS, c.energyAt(clampV))
		if c.draining {
			c.energyJ = max(c.energyJ-c.loadW*forS, c.energyAt(boostOffV))
		}
		c.draining = c.energyJ >= c.energyAt(boostOnV) || c.draining && c.energyJ > c.energyAt(boostOffV)
		voltSeconds += math.Sqrt((beforeJ+c.energyJ)/c.farads) * forS
		seconds += forS
		c.now = end
	}
	if seconds == 0 {
		return math.Sqrt(2 * c.energyJ / c.farads)
	}
	return voltSeconds / seconds
}
