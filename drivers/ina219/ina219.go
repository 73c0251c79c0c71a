package ina219

import (
	"cmp"
	"fmt"
	"time"

	"periph.io/x/conn/v3/i2c"

	"testbedd/drivers"
)

// Dev is an INA219. It is a [drivers.Sensor], for one caller at a time.
type Dev struct {
	opts   Opts
	chip   chip
	timing timing
	ranger ranger
	// running is false until the chip is set up, and again after any error.
	running bool
	next    time.Duration

	// One of these two is set, by the placement.
	output    *output
	capacitor *capacitor
}

// Measurement is what one conversion found, after the correction.
type Measurement struct {
	// CurrentA flows from VIN+ to VIN-. It is zero on a capacitor.
	CurrentA float64
	// VoltageV is at VIN-.
	VoltageV float64
	// Clipped, Began and Next are as in [drivers.Reading].
	Clipped     bool
	Began, Next time.Duration
}

// New resets the chip and checks that it is an INA219. The caller keeps the bus,
// and closes it.
func New(bus i2c.Bus, clock drivers.Clock, opts Opts) (*Dev, error) {
	d := &Dev{opts: opts, chip: chip{bus: bus, address: opts.Address, clock: clock}}
	if err := opts.check(); err != nil {
		return nil, d.named(err)
	}
	d.opts.Correction.Gain = cmp.Or(opts.Correction.Gain, 1)
	d.timing = timingFor(opts.Period, opts.CapacitanceF > 0)
	d.ranger.ranges.shunt, d.ranger.fixed = opts.fixedRange()
	if opts.CapacitanceF > 0 {
		d.capacitor = &capacitor{farads: opts.CapacitanceF, period: opts.Period}
	} else {
		d.output = &output{shuntOhm: opts.ShuntOhm, offsetW: opts.Correction.OffsetW / d.opts.Correction.Gain, fixedRange: d.ranger.fixed}
	}
	if err := d.chip.identify(); err != nil {
		return nil, d.named(err)
	}
	return d, nil
}

// Read implements [drivers.Sensor]. A reset of the chip is an error, so that its
// empty registers are never taken for a harvest of zero. After any error the next
// call sets the chip up again.
func (d *Dev) Read() (drivers.Reading, error) {
	v, err := d.convert()
	if err != nil {
		return drivers.Reading{}, err
	}
	if d.capacitor != nil {
		return d.capacitor.reading(d.scale(v), v.middle), nil
	}
	return d.output.reading(d.scale(v), v), nil
}

// Measure is Read for those who want current and voltage, as calibration does.
func (d *Dev) Measure() (Measurement, error) {
	v, err := d.convert()
	if err != nil {
		return Measurement{}, err
	}
	return d.scale(v), nil
}

func (d *Dev) named(err error) error { return fmt.Errorf("ina219 %#02x: %w", d.opts.Address, err) }

func (d *Dev) scale(v conversion) Measurement {
	m := Measurement{VoltageV: float64(v.bus) * busCountV, Clipped: v.busClipped, Began: v.began, Next: d.next}
	c := d.opts.Correction
	if d.capacitor != nil {
		m.VoltageV = (m.VoltageV - c.OffsetV) / c.Gain
		return m
	}
	m.CurrentA = (float64(v.shunt)*ShuntCountV/d.opts.ShuntOhm - c.OffsetA) / c.Gain
	m.Clipped = m.Clipped || v.shuntClipped
	return m
}

func (d *Dev) convert() (conversion, error) {
	v, err := d.step()
	d.running = err == nil
	if err == nil {
		return v, nil
	}
	if d.capacitor != nil {
		d.capacitor.forget()
	}
	return conversion{}, d.named(err)
}

// step fetches one conversion and starts the next.
func (d *Dev) step() (conversion, error) {
	if err := d.freshen(); err != nil {
		return conversion{}, err
	}
	v, err := d.chip.fetch()
	if err != nil {
		return conversion{}, err
	}
	d.ranger.follow(v)
	if v.ranges.shunt != d.ranger.ranges.shunt {
		// A new word would hide a reset, so look for one first.
		if err := d.chip.verify(); err != nil {
			return conversion{}, err
		}
		if err := d.chip.calibrate(d.calibration()); err != nil {
			return conversion{}, err
		}
	}
	// The next conversion starts before the check, so that less time goes unmeasured.
	if err := d.chip.arm(d.ranger.ranges, d.timing); err != nil {
		return conversion{}, err
	}
	if err := d.chip.verify(); err != nil {
		return conversion{}, err
	}
	d.next = max(d.next+d.opts.Period, d.chip.due())
	return v, nil
}

// freshen starts a quick conversion if the chip has none, or only an old one.
func (d *Dev) freshen() error {
	now := d.chip.clock.Now()
	if d.running && now <= d.next+d.opts.Period {
		return nil
	}
	d.next = now
	if !d.running {
		if err := d.chip.calibrate(d.calibration()); err != nil {
			return err
		}
	} else if d.timing.mode == modeContinuous {
		return nil
	}
	return d.chip.arm(d.ranger.ranges, quick)
}

// calibration is the word that gives the chip's own current register a round step.
func (d *Dev) calibration() uint16 {
	shuntOhm := cmp.Or(d.opts.ShuntOhm, 1)
	return calibrationWord(currentLSB(d.ranger.ranges.shunt, shuntOhm), shuntOhm)
}
