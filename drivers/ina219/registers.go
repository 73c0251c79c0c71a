package ina219

import (
	"math"
	"time"
)

// Registers (datasheet section 8.6.1).
const (
	regConfig      = 0
	regShunt       = 1
	regBus         = 2
	regPower       = 3
	regCalibration = 5
)

// The configuration register (section 8.6.2.1).
const (
	resetBit    = 1 << 15
	afterReset  = 0x399F
	ina226Reset = 0x4127 // what an INA226 holds there instead

	modeBusOnce    = 2
	modeBothOnce   = 3
	modeContinuous = 7

	widestRange   = 3
	mostAveraging = 7
)

// The data registers (section 8.6.3).
const (
	// ShuntCountV is one count of the shunt register, in every range.
	ShuntCountV = 10e-6
	// busCountV is one count of the bus register.
	busCountV = 4e-3

	readyBit = 1 << 1
	// narrowCounts is the full scale of the ±40 mV and of the 16 V range.
	narrowCounts = 4000
)

// conversionTimes is the typical time for 1, 2, 4 ... 128 samples of 12 bits.
var conversionTimes = [mostAveraging + 1]time.Duration{
	532 * time.Microsecond, 1060 * time.Microsecond, 2130 * time.Microsecond, 4260 * time.Microsecond,
	8510 * time.Microsecond, 17020 * time.Microsecond, 34050 * time.Microsecond, 68100 * time.Microsecond,
}

// slowest is a conversion time on a chip whose oscillator is at its limit.
func slowest(typical time.Duration) time.Duration { return typical + typical/10 }

// timing is how the chip converts. Averaging is the base-2 logarithm of the samples.
type timing struct {
	mode                         uint16
	shuntAveraging, busAveraging uint16
}

// quick is one conversion without averaging.
var quick = timing{mode: modeBothOnce}

func (t timing) duration() time.Duration {
	if t.mode == modeBusOnce {
		return conversionTimes[t.busAveraging]
	}
	return conversionTimes[t.shuntAveraging] + conversionTimes[t.busAveraging]
}

// timingFor picks the most averaging that fits a period.
//
// Triggered conversions are preferred, because their start is known and so fewer
// are lost around a switch change. The chip runs freely where there is no time to
// trigger it, and where a triggered result would be old by the time it is read.
func timingFor(period time.Duration, busOnly bool) timing {
	var t timing
	for averaging := mostAveraging; averaging >= 0; averaging-- {
		t = timing{mode: modeBothOnce, shuntAveraging: uint16(averaging)}
		if busOnly {
			t = timing{mode: modeBusOnce, busAveraging: uint16(averaging)}
		}
		if slowest(t.duration()) <= period {
			break
		}
	}
	if !busOnly && (t.shuntAveraging == 0 || period > 3*t.duration()) {
		t.mode = modeContinuous
	}
	return t
}

// ranges is the span of both inputs. Each step doubles the narrowest.
type ranges struct{ shunt, bus uint16 }

func fullScale(step uint16) int { return narrowCounts << step }

func configWord(r ranges, t timing) uint16 {
	return r.bus<<13 | r.shunt<<11 | adcField(t.busAveraging)<<7 | adcField(t.shuntAveraging)<<3 | t.mode
}

func adcField(averaging uint16) uint16 {
	if averaging == 0 {
		return 0b0011
	}
	return 0b1000 | averaging
}

// currentLSB is the finest round step of the current register that spans a range
// (section 8.5.1).
func currentLSB(shuntRange uint16, shuntOhm float64) float64 {
	finest := float64(fullScale(shuntRange)) * ShuntCountV / shuntOhm / (1 << 15)
	decade := math.Pow(10, math.Floor(math.Log10(finest)))
	for _, digit := range []float64{1, 2, 5} {
		if digit*decade >= finest {
			return digit * decade
		}
	}
	return 10 * decade
}

// calibrationWord is equation 1 of the datasheet. A step too fine for the
// register is coarsened, and the void lowest bit is left clear.
func calibrationWord(currentLSBA, shuntOhm float64) uint16 {
	const rounding = 1e-6 // keeps an exact quotient from truncating to the integer below
	return uint16(min(0.04096/(currentLSBA*shuntOhm)+rounding, 0xFFFE)) &^ 1
}
