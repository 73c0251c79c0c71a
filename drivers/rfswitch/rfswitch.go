// Package rfswitch drives an RF switch from one GPIO pin, or from a complementary
// pair. It has not been run against a real switch.
//
// The driver only ever writes to a pin. With periph's character-device driver,
// which a Pi 5 uses, reading a pin or asking for its function turns it into a
// pulled-up input, and that would move the switch.
//
// When a process ends, its pins may stay driven or may float. So the wiring needs
// a pull resistor toward the harvester, and a crash needs a new [Open].
package rfswitch

import (
	"errors"
	"fmt"
	"time"

	"periph.io/x/conn/v3/gpio"

	"testbedd/drivers"
)

// ErrNoPin means that the host has no pin of the given name.
var ErrNoPin = errors.New("no such pin")

// Opts describes the wiring.
type Opts struct {
	// Pin is low for the harvester and high for the radio, unless Inverted.
	Pin string
	// Complement, if set, is held at the opposite level.
	Complement string
	Inverted   bool
	// Settle is the wait after each change.
	Settle time.Duration
}

// Dev is an RF switch. It is a [drivers.Switch], for one caller at a time.
type Dev struct {
	clock  drivers.Clock
	settle time.Duration
	lines  []line
}

// line is a control pin, and the level at which it selects the harvester.
type line struct {
	name    string
	pin     gpio.PinOut
	harvest gpio.Level
}

// Open finds the pins, usually with periph's gpioreg.ByName, and selects the
// harvester. If one pin of a pair is missing, the other is still set.
func Open(byName func(string) gpio.PinIO, clock drivers.Clock, opts Opts) (*Dev, error) {
	d := &Dev{clock: clock, settle: opts.Settle}
	err := d.add(byName, opts.Pin, gpio.Level(opts.Inverted))
	if opts.Complement != "" {
		err = errors.Join(err, d.add(byName, opts.Complement, gpio.Level(!opts.Inverted)))
	}
	if err = errors.Join(err, d.Harvest()); err != nil {
		return nil, err
	}
	return d, nil
}

func (d *Dev) add(byName func(string) gpio.PinIO, name string, harvest gpio.Level) error {
	pin := byName(name)
	if pin == nil {
		return fmt.Errorf("rf switch: pin %q: %w", name, ErrNoPin)
	}
	if len(d.lines) > 0 && realName(d.lines[0].pin) == realName(pin) {
		return fmt.Errorf("rf switch: %q and %q are the same pin", d.lines[0].name, name)
	}
	d.lines = append(d.lines, line{name: name, pin: pin, harvest: harvest})
	return nil
}

// realName sees through an alias such as P1_11.
func realName(pin gpio.PinOut) string {
	if alias, ok := pin.(gpio.RealPin); ok {
		return alias.Real().Name()
	}
	return pin.Name()
}

// Harvest implements [drivers.Switch]. It drives every pin, even if one fails.
func (d *Dev) Harvest() error { return d.drive(false) }

// Transmit implements [drivers.Switch]. If it fails, it goes back to the harvester.
func (d *Dev) Transmit() error {
	if err := d.drive(true); err != nil {
		return errors.Join(err, d.Harvest())
	}
	return nil
}

// drive lowers before it raises, so that a pair never turns both paths on. Toward
// the radio it does not raise one pin if the other would not go low.
func (d *Dev) drive(toRadio bool) error {
	var failures error
	for _, level := range [...]gpio.Level{gpio.Low, gpio.High} {
		if toRadio && failures != nil {
			return failures
		}
		for _, l := range d.lines {
			if wanted := l.harvest != gpio.Level(toRadio); gpio.Level(wanted) != level {
				continue
			}
			if err := l.pin.Out(level); err != nil {
				failures = errors.Join(failures, fmt.Errorf("rf switch: pin %q: drive %v: %w", l.name, level, err))
			}
		}
	}
	d.clock.Sleep(d.settle)
	return failures
}
