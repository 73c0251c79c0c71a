package ina219

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"time"

	"periph.io/x/conn/v3/i2c"

	"testbedd/drivers"
)

// ErrWrongChip means that what answers at the address is not an INA219.
var ErrWrongChip = errors.New("not an INA219")

var (
	errReset    = errors.New("the chip was reset, as by a dip in its supply")
	errNotReady = errors.New("no conversion finished in time")
)

const (
	pollInterval = 50 * time.Microsecond
	// readyGrace is how long past its slowest a conversion is waited for.
	readyGrace = 2 * time.Millisecond
	// earlyPercent of a conversion after one result, the next is asked for.
	earlyPercent = 85
)

// chip is the conversation with an INA219: it starts conversions and fetches them.
type chip struct {
	bus     i2c.Bus
	address uint16
	clock   drivers.Clock
	buffer  [3]byte

	ranges ranges
	timing timing
	// calibration is never zero, so reading it back shows whether the chip was reset.
	calibration uint16
	// configured is when the configuration was last written, and armed is when the
	// ready flag was last cleared. seen is when it was last found set.
	configured, armed, seen time.Duration
}

// conversion is one result, in counts.
type conversion struct {
	shunt, bus               int
	shuntClipped, busClipped bool
	ranges                   ranges
	// began is the earliest start, and middle the likeliest middle.
	began, middle time.Duration
}

func (c *chip) read(register byte, name string) (uint16, error) {
	c.buffer[0] = register
	if err := c.bus.Tx(c.address, c.buffer[:1], c.buffer[1:]); err != nil {
		return 0, fmt.Errorf("read %s: %w", name, err)
	}
	return binary.BigEndian.Uint16(c.buffer[1:]), nil
}

func (c *chip) write(register byte, name string, value uint16) error {
	c.buffer[0] = register
	binary.BigEndian.PutUint16(c.buffer[1:], value)
	if err := c.bus.Tx(c.address, c.buffer[:], nil); err != nil {
		return fmt.Errorf("write %s: %w", name, err)
	}
	return nil
}

// identify resets the chip and knows it by its defaults, for it has no ID register.
func (c *chip) identify() error {
	if err := c.write(regConfig, "config", resetBit); err != nil {
		return err
	}
	c.clock.Sleep(pollInterval)
	config, err := c.read(regConfig, "config")
	switch {
	case err != nil:
		return err
	case config == ina226Reset:
		return fmt.Errorf("%w: it is an INA226, whose registers have other scales", ErrWrongChip)
	case config != afterReset:
		return fmt.Errorf("%w: after a reset its first register holds 0x%04X, not 0x%04X", ErrWrongChip, config, afterReset)
	}
	return nil
}

func (c *chip) calibrate(word uint16) error {
	c.calibration = word
	return c.write(regCalibration, "calibration", word)
}

// arm clears the ready flag, and has the next conversion made as given.
func (c *chip) arm(r ranges, t timing) (err error) {
	if t.mode == modeContinuous && t == c.timing && r == c.ranges {
		_, err = c.read(regPower, "power")
	} else {
		c.ranges, c.timing, c.configured = r, t, c.clock.Now()
		err = c.write(regConfig, "config", configWord(r, t))
	}
	c.armed = c.clock.Now()
	return err
}

// due is the earliest time at which asking for the result is worthwhile.
func (c *chip) due() time.Duration {
	if c.timing.mode == modeContinuous {
		// Asking a little early keeps in step with the chip, and leaves the caller
		// free for the rest of the conversion.
		return max(c.armed, c.seen+c.timing.duration()*earlyPercent/100)
	}
	return c.armed + c.timing.duration()
}

// fetch waits for the conversion that arm asked for.
func (c *chip) fetch() (conversion, error) {
	bus, asked, err := c.awaitReady()
	if err != nil {
		return conversion{}, err
	}
	c.seen = asked
	var shunt uint16
	if c.timing.mode != modeBusOnce {
		if shunt, err = c.read(regShunt, "shunt"); err != nil {
			return conversion{}, err
		}
	}
	length := c.timing.duration()
	v := conversion{shunt: int(int16(shunt)), bus: int(bus >> 3), ranges: c.ranges}
	v.began, v.middle = c.configured, c.armed+length/2
	v.shuntClipped = abs(v.shunt) >= fullScale(c.ranges.shunt)
	v.busClipped = v.bus >= fullScale(c.ranges.bus)
	if c.timing.mode == modeContinuous {
		// It ended after the flag was cleared, and at most one conversion ago.
		v.began, v.middle = max(c.armed, asked-slowest(length))-slowest(length), asked-length
	}
	return v, nil
}

// awaitReady returns the bus register once it shows a new result, and when it was
// asked for. It gives up only on an answer to a question put after the deadline,
// so a stalled host is not taken for a stalled chip.
func (c *chip) awaitReady() (bus uint16, asked time.Duration, err error) {
	if wait := c.due() - c.clock.Now(); wait > 0 {
		c.clock.Sleep(wait)
	}
	deadline := c.armed + slowest(c.timing.duration()) + readyGrace
	for {
		asked = c.clock.Now()
		if bus, err = c.read(regBus, "bus"); err != nil || bus&readyBit != 0 {
			return bus, asked, err
		}
		if asked > deadline {
			// A reset clears the flag too.
			return 0, 0, cmp.Or(c.verify(), errNotReady)
		}
		c.clock.Sleep(max(pollInterval, c.timing.duration()/64))
	}
}

// verify reports whether the chip has kept its settings, and so whether the
// results fetched before now can be trusted.
func (c *chip) verify() error {
	word, err := c.read(regCalibration, "calibration")
	if err == nil && word != c.calibration {
		return errReset
	}
	return err
}

func abs(n int) int { return max(n, -n) }
