package ina219

import (
	"fmt"
	"math"
	"time"

	"testbedd/drivers"
)

const (
	// The wiring and the shunt are judged once, on the first readings.
	judgeAfter    = time.Second
	judgeReadings = 8
	// Under fewCounts the chip's offset, of up to 10 counts, is a large part of the signal.
	fewCounts = 30
	// goodCounts is the least that a suggested shunt gives.
	goodCounts = 200
	// largestShuntOhm already drops a tenth of a harvester's voltage at 1 mA.
	largestShuntOhm = 100
	// Under floatingCounts the bus input has no voltage worth the name.
	floatingCounts = 10
)

// output turns the measurements of a sensor in a harvester's output into readings.
type output struct {
	shuntOhm, offsetW float64
	fixedRange        bool

	judged, warnedOfClipping bool
	readings                 int
	first                    time.Duration
	// highest and lowest are the extremes of the shunt register, and highestBus that
	// of the bus register. Extremes are used because the antenna may be away at times.
	highest, lowest, highestBus int
}

func (o *output) reading(m Measurement, v conversion) drivers.Reading {
	return drivers.Reading{
		PowerW:  m.CurrentA*m.VoltageV - o.offsetW,
		Clipped: m.Clipped,
		Began:   m.Began,
		Next:    m.Next,
		Warning: o.warning(v),
	}
}

func (o *output) warning(v conversion) string {
	if v.shuntClipped && !o.warnedOfClipping {
		fullScaleV := float64(fullScale(v.ranges.shunt)) * ShuntCountV
		o.warnedOfClipping = v.ranges.shunt == widestRange || o.fixedRange
		if o.warnedOfClipping {
			return fmt.Sprintf("the shunt voltage is beyond ±%.0f mV, so the power is at least what is shown; %s", fullScaleV*1e3, o.clippingRemedy(v))
		}
	}
	if o.judged {
		return ""
	}
	if o.readings == 0 {
		o.first = v.middle
	}
	o.readings++
	o.highest, o.lowest, o.highestBus = max(o.highest, v.shunt), min(o.lowest, v.shunt), max(o.highestBus, v.bus)
	if o.judged = o.readings >= judgeReadings && v.middle-o.first >= judgeAfter; o.judged {
		return o.judge()
	}
	return ""
}

func (o *output) clippingRemedy(v conversion) string {
	if v.ranges.shunt < widestRange {
		return "widen the range, or let it follow the signal"
	}
	return fmt.Sprintf("fit a %.5g Ω shunt in place of %.5g Ω", o.shuntOhm/10, o.shuntOhm)
}

func (o *output) judge() string {
	switch {
	case o.highest < fewCounts && o.lowest <= -fewCounts:
		return "the current flows backward; wire VIN+ toward the source and VIN- toward the load"
	case o.highest >= fewCounts && o.highestBus < floatingCounts:
		return "current flows but VIN- is at 0 V, so the power reads as zero; join the source's ground to the sensor's"
	case o.highest >= fewCounts:
		return ""
	}
	const weak = "the signal is at most %d counts of 10 µV on the %.5g Ω shunt, where the chip's offset can be 10; "
	decades := math.Ceil(math.Log10(goodCounts / float64(max(o.highest, 1))))
	better := min(o.shuntOhm*math.Pow(10, decades), largestShuntOhm)
	if better <= o.shuntOhm {
		return fmt.Sprintf(weak+"check that the transmitter is on, move it closer, and calibrate the zero", o.highest, o.shuntOhm)
	}
	return fmt.Sprintf(weak+"if the transmitter is on, fit a %.5g Ω shunt", o.highest, o.shuntOhm, better)
}
