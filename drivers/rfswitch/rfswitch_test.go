package rfswitch_test

import (
	"errors"
	"strings"
	"testing"
	"time"

	"periph.io/x/conn/v3/gpio"

	"testbedd/drivers"
	"testbedd/drivers/rfswitch"
	"testbedd/drivers/sim"
)

var wirings = []rfswitch.Opts{
	{Pin: "GPIO17"},
	{Pin: "GPIO17", Inverted: true},
	{Pin: "GPIO17", Complement: "GPIO27"},
	{Pin: "GPIO17", Complement: "GPIO27", Inverted: true},
}

// crashed is a switch that a crash left on the radio. It fails the test if a pin is
// ever read, or if both paths are ever on.
func crashed(t *testing.T, opts rfswitch.Opts) (*sim.Switch, *sim.Antenna, drivers.Clock) {
	clock, antenna := new(drivers.VirtualClock), new(sim.Antenna)
	pins := sim.NewSwitch(clock, antenna, sim.SwitchOpts{Pin: opts.Pin, Complement: opts.Complement, Inverted: opts.Inverted, OnRadio: true})
	t.Cleanup(func() {
		if c := pins.Counts(); c.Misuses > 0 || c.BothHigh > 0 {
			t.Errorf("%+v: %+v", opts, c)
		}
	})
	return pins, antenna, clock
}

// https://github.com/raspberrypi/linux/pull/6117
func TestFieldReport19OutputsStayDrivenAfterACrash(t *testing.T) {
	for _, opts := range wirings {
		pins, antenna, clock := crashed(t, opts)
		if _, err := rfswitch.Open(pins.ByName, clock, opts); err != nil || antenna.OnRadio() || pins.Counts().Moves != 1 {
			t.Errorf("%+v: after Open the antenna is on the radio: %t; %+v, %v", opts, antenna.OnRadio(), pins.Counts(), err)
		}
	}
}

// https://github.com/periph/host/issues/62
func TestFieldReport18InitialisationPassesButDrivingThePinFails(t *testing.T) {
	pins, _, clock := crashed(t, wirings[0])
	if _, err := rfswitch.Open(pins.ByName, clock, rfswitch.Opts{Pin: "GPIO71"}); !errors.Is(err, rfswitch.ErrNoPin) || !strings.Contains(err.Error(), "GPIO71") {
		t.Errorf("a missing pin: %v", err)
	}
	pins.Fail(1)
	if _, err := rfswitch.Open(pins.ByName, clock, wirings[0]); err == nil || !strings.Contains(err.Error(), "GPIO17") {
		t.Errorf("a failing first write: %v", err)
	}
}

func TestMovesAndSettles(t *testing.T) {
	for _, opts := range wirings {
		opts.Settle = 3 * time.Millisecond
		pins, antenna, clock := crashed(t, opts)
		dev, err := rfswitch.Open(pins.ByName, clock, opts)
		if err != nil {
			t.Fatal(err)
		}
		for i, move := range []func() error{dev.Transmit, dev.Harvest, dev.Transmit, dev.Harvest} {
			before := clock.Now()
			if err := move(); err != nil || antenna.OnRadio() != (i%2 == 0) || clock.Now()-before != opts.Settle {
				t.Errorf("%+v, move %d: on the radio: %t, after %v, %v", opts, i, antenna.OnRadio(), clock.Now()-before, err)
			}
		}
	}
}

func TestFailedMoveEndsOnTheHarvester(t *testing.T) {
	for _, opts := range wirings {
		pins, antenna, clock := crashed(t, opts)
		dev, err := rfswitch.Open(pins.ByName, clock, opts)
		if err != nil {
			t.Fatal(err)
		}
		pins.Fail(1)
		if err := dev.Transmit(); err == nil || antenna.OnRadio() {
			t.Errorf("%+v: on the radio: %t, with the error %v", opts, antenna.OnRadio(), err)
		}
	}
}

// plainPin only holds a level, and so knows nothing of the switch's wiring.
type plainPin struct {
	gpio.PinIO
	name  string
	level gpio.Level
}

func (p *plainPin) Name() string     { return p.name }
func (p *plainPin) Read() gpio.Level { return p.level }

func (p *plainPin) Out(level gpio.Level) error {
	p.level = level
	return nil
}

// byName adds plain pins, which start high.
func byName(pins map[string]gpio.PinIO, names ...string) func(string) gpio.PinIO {
	for _, name := range names {
		pins[name] = &plainPin{name: name, level: gpio.High}
	}
	return func(name string) gpio.PinIO { return pins[name] }
}

func TestLevelsOnTheHarvester(t *testing.T) {
	for _, inverted := range []bool{false, true} {
		pins := map[string]gpio.PinIO{}
		_, err := rfswitch.Open(byName(pins, "a", "b"), new(drivers.VirtualClock), rfswitch.Opts{Pin: "a", Complement: "b", Inverted: inverted})
		if a, b := pins["a"].Read(), pins["b"].Read(); err != nil || a != gpio.Level(inverted) || b == a {
			t.Errorf("inverted %t: the pin is %v and its complement %v; %v", inverted, a, b, err)
		}
	}
}

func TestPinIsSetThoughItsComplementIsMissing(t *testing.T) {
	pins := map[string]gpio.PinIO{}
	_, err := rfswitch.Open(byName(pins, "a"), new(drivers.VirtualClock), rfswitch.Opts{Pin: "a", Complement: "b"})
	if !errors.Is(err, rfswitch.ErrNoPin) || pins["a"].Read() != gpio.Low {
		t.Errorf("the pin is %v; %v", pins["a"].Read(), err)
	}
}

func TestTwoNamesForOnePinAreRefused(t *testing.T) {
	pins := map[string]gpio.PinIO{}
	find := byName(pins, "GPIO17")
	pins["P1_11"] = pins["GPIO17"]
	if _, err := rfswitch.Open(find, new(drivers.VirtualClock), rfswitch.Opts{Pin: "GPIO17", Complement: "P1_11"}); err == nil || !strings.Contains(err.Error(), "same pin") {
		t.Errorf("got %v", err)
	}
}
