package sim

import (
	"encoding/binary"
	"math"
	"math/rand/v2"
	"time"
)

// inaChip is the INA219's registers and converter (datasheet SBOS448G, section
// 8.6). It shares no code with the driver, so that each checks the other.
// Conversions are worked out only when someone looks.
type inaChip struct {
	opts   *INA219Opts
	input  Input
	random *rand.Rand

	pointer             byte
	config, calibration uint16
	shunt, bus          int64
	ready               bool

	// A conversion is under way since began, if converting. It spends shuntTime on
	// the shunt and then busTime on the bus.
	converting, stalled bool
	began               time.Duration
	shuntTime, busTime  time.Duration
}

// inaADC gives, for each value of an ADC field, the time in µs, the samples
// averaged, and the counts in one step of the result.
var inaADC = [16]struct{ micros, samples, step float64 }{
	{84, 1, 8}, {148, 1, 4}, {276, 1, 2}, {532, 1, 1},
	{84, 1, 8}, {148, 1, 4}, {276, 1, 2}, {532, 1, 1},
	{532, 1, 1}, {1060, 2, 1}, {2130, 4, 1}, {4260, 8, 1},
	{8510, 16, 1}, {17020, 32, 1}, {34050, 64, 1}, {68100, 128, 1},
}

func (c *inaChip) shuntADC() uint16 { return c.config >> 3 & 15 }
func (c *inaChip) busADC() uint16   { return c.config >> 7 & 15 }

func (c *inaChip) reset(now time.Duration) {
	c.calibration, c.shunt, c.bus = 0, 0, 0
	c.configure(now, 0x399F)
}

func (c *inaChip) configure(now time.Duration, config uint16) {
	c.config, c.began, c.shuntTime, c.busTime = config, now, 0, 0
	stretch := (1 + c.opts.Slow) * float64(time.Microsecond)
	if config&1 != 0 {
		c.shuntTime = time.Duration(inaADC[c.shuntADC()].micros * stretch)
	}
	if config&2 != 0 {
		c.busTime = time.Duration(inaADC[c.busADC()].micros * stretch)
	}
	if c.converting = config&3 != 0; c.converting {
		c.ready = false
	}
}

// advance latches the latest conversion to have finished.
func (c *inaChip) advance(now time.Duration) {
	length := c.shuntTime + c.busTime
	if !c.converting || c.stalled || now < c.began+length {
		return
	}
	finished := time.Duration(1)
	if c.converting = c.config&4 != 0; c.converting {
		finished = (now - c.began) / length
	}
	c.began += finished * length
	c.latch(c.began - length)
}

// latch converts. Both inputs are taken over the shunt's interval, if there is one.
func (c *inaChip) latch(from time.Duration) {
	to := from + c.shuntTime
	if c.shuntTime == 0 {
		to += c.busTime
	}
	currentA, voltageV := c.input(from, to)
	if c.shuntTime > 0 {
		limit := float64(int(4000) << (c.config >> 11 & 3))
		shuntV := currentA*c.opts.ShuntOhm*c.opts.Gain + c.opts.OffsetV
		c.shunt = c.digitise(shuntV/10e-6, c.shuntADC(), -limit, limit)
	}
	if c.busTime > 0 {
		limit := float64(int(4000) << (c.config >> 13 & 1))
		c.bus = c.digitise(voltageV*c.opts.BusGain/4e-3, c.busADC(), 0, limit)
	}
	c.ready = true
}

func (c *inaChip) digitise(counts float64, field uint16, lowest, highest float64) int64 {
	adc := inaADC[field]
	if c.opts.NoiseCounts > 0 {
		counts += c.random.NormFloat64() * c.opts.NoiseCounts / math.Sqrt(adc.samples)
	}
	return int64(min(max(math.RoundToEven(counts/adc.step)*adc.step, lowest), highest))
}

func (c *inaChip) transfer(now time.Duration, w, r []byte) {
	if len(w) > 0 {
		c.pointer = w[0]
	}
	if len(w) >= 3 {
		switch value := binary.BigEndian.Uint16(w[1:]); {
		case c.pointer == 0 && value&0x8000 != 0:
			c.reset(now)
		case c.pointer == 0:
			c.configure(now, value)
		case c.pointer == 5:
			c.calibration = value &^ 1
		}
	}
	if len(r) > 0 {
		var word [2]byte
		binary.BigEndian.PutUint16(word[:], c.register())
		copy(r, word[:])
	}
}

func (c *inaChip) register() uint16 {
	current := c.shunt * int64(c.calibration) / 4096
	switch c.pointer {
	case 0:
		return c.config
	case 1:
		return uint16(c.shunt)
	case 2:
		word := uint16(c.bus << 3)
		if c.ready {
			word |= 2
		}
		if current != int64(int16(current)) {
			word |= 1
		}
		return word
	case 3:
		c.ready = false
		return uint16(max(current, -current) * c.bus / 5000)
	case 4:
		return uint16(current)
	case 5:
		return c.calibration
	}
	return 0
}
