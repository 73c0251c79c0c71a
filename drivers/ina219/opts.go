package ina219

import (
	"errors"
	"fmt"
	"math"
	"time"
)

// The limits of [Opts].
const (
	FirstAddress = 0x40
	LastAddress  = 0x4F
	MinPeriod    = time.Millisecond
	maxPeriod    = time.Minute
)

// Opts describes a sensor. Set exactly one of ShuntOhm and CapacitanceF.
type Opts struct {
	Address uint16
	// ShuntOhm places the sensor in a harvester's output, or in a supply.
	ShuntOhm float64
	// CapacitanceF places it on a P2110B's storage capacitor.
	CapacitanceF float64
	// Period is the time between readings, up to a minute. The chip makes at most
	// 940 a second.
	Period time.Duration
	// RangeV fixes the shunt's full scale at 0.04, 0.08, 0.16 or 0.32 V. Zero
	// follows the signal.
	RangeV     float64
	Correction Correction
}

// Correction is a sensor's known error: it reads Gain times the truth, plus an
// offset. Gain is the current's, or on a capacitor the voltage's; zero means one.
type Correction struct {
	Gain, OffsetA, OffsetW, OffsetV float64
}

func (o Opts) check() error {
	positive := func(x float64) bool { return x > 0 && !math.IsInf(x, 0) }
	inOutput := positive(o.ShuntOhm) && o.CapacitanceF == 0
	onCapacitor := positive(o.CapacitanceF) && o.ShuntOhm == 0
	_, knownRange := o.fixedRange()
	switch {
	case o.Address < FirstAddress || o.Address > LastAddress:
		return fmt.Errorf("the address must be from %#x to %#x", FirstAddress, LastAddress)
	case !inOutput && !onCapacitor:
		return errors.New("give the shunt's resistance or, on a capacitor, its capacitance")
	case o.Period < MinPeriod || o.Period > maxPeriod:
		return fmt.Errorf("the period is %v, and must be from %v to %v", o.Period, MinPeriod, maxPeriod)
	case o.RangeV != 0 && !knownRange:
		return fmt.Errorf("the range is %g V, and must be 0.04, 0.08, 0.16 or 0.32", o.RangeV)
	case o.Correction.Gain != 0 && !positive(o.Correction.Gain):
		return fmt.Errorf("the gain is %g, and must be positive", o.Correction.Gain)
	}
	return nil
}

// fixedRange returns the step of RangeV, if it names one.
func (o Opts) fixedRange() (uint16, bool) {
	for step := range uint16(widestRange + 1) {
		if math.Abs(float64(fullScale(step))*ShuntCountV-o.RangeV) < ShuntCountV {
			return step, true
		}
	}
	return widestRange, false
}
