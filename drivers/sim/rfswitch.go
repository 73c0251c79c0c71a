package sim

import (
	"errors"
	"sync"
	"time"

	"periph.io/x/conn/v3/gpio"
	"periph.io/x/conn/v3/physic"
	"periph.io/x/conn/v3/pin"

	"testbedd/drivers"
)

// SwitchOpts is a simulated switch's wiring, as in package rfswitch.
type SwitchOpts struct {
	Pin, Complement string
	Inverted        bool
	// OnRadio starts it as a crash in mid-packet would have left it.
	OnRadio bool
}

// SwitchCounts is what a simulated switch has seen.
type SwitchCounts struct {
	// Failed counts the writes that were made to fail.
	Failed int64
	// Moves counts the changes of position.
	Moves int64
	// Misuses counts the calls that turn an output into an input on a real Pi.
	Misuses int64
	// BothHigh counts the times that a pair turned both paths on.
	BothHigh int64
}

// Switch is an RF switch on GPIO pins. It moves an [Antenna]. While the pins of a
// pair are equal it stays where it was.
type Switch struct {
	clock    drivers.Clock
	antenna  *Antenna
	inverted bool

	mu       sync.Mutex
	pins     []*switchPin
	failures int
	counts   SwitchCounts
}

// NewSwitch returns a switch that moves the antenna.
func NewSwitch(clock drivers.Clock, antenna *Antenna, opts SwitchOpts) *Switch {
	s := &Switch{clock: clock, antenna: antenna, inverted: opts.Inverted}
	level := gpio.Level(opts.OnRadio != opts.Inverted)
	s.pins = []*switchPin{{owner: s, name: opts.Pin, level: level}}
	if opts.Complement != "" {
		s.pins = append(s.pins, &switchPin{owner: s, name: opts.Complement, number: 1, level: !level})
	}
	antenna.move(clock.Now(), opts.OnRadio)
	return s
}

// ByName stands in for periph's gpioreg.ByName.
func (s *Switch) ByName(name string) gpio.PinIO {
	for _, p := range s.pins {
		if p.name == name {
			return p
		}
	}
	return nil
}

// Fail makes the next n writes fail and change nothing. Zero ends the fault.
func (s *Switch) Fail(n int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.failures = n
}

// Counts returns the counts so far.
func (s *Switch) Counts() SwitchCounts {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.counts
}

func (s *Switch) write(p *switchPin, level gpio.Level) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.failures > 0 {
		s.failures--
		s.counts.Failed++
		return errors.New("input/output error")
	}
	s.set(p, level)
	return nil
}

// misuse does what periph's character-device driver does: the pin is pulled up.
func (s *Switch) misuse(p *switchPin) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.counts.Misuses++
	s.set(p, gpio.High)
}

func (s *Switch) set(p *switchPin, level gpio.Level) {
	p.level = level
	if len(s.pins) == 2 && s.pins[0].level == s.pins[1].level {
		if level == gpio.High {
			s.counts.BothHigh++
		}
		return
	}
	if toRadio := bool(s.pins[0].level) != s.inverted; toRadio != s.antenna.OnRadio() {
		s.counts.Moves++
		s.antenna.move(s.clock.Now(), toRadio)
	}
}

// switchPin is a gpio.PinIO and a pin.PinFunc.
type switchPin struct {
	owner  *Switch
	name   string
	number int
	level  gpio.Level
}

func (p *switchPin) Out(level gpio.Level) error { return p.owner.write(p, level) }

func (p *switchPin) Read() gpio.Level {
	p.owner.misuse(p)
	return gpio.High
}

func (p *switchPin) In(gpio.Pull, gpio.Edge) error {
	p.owner.misuse(p)
	return nil
}

func (p *switchPin) Func() pin.Func {
	p.owner.misuse(p)
	return gpio.IN_HIGH
}

func (p *switchPin) Function() string                      { return string(p.Func()) }
func (p *switchPin) SupportedFuncs() []pin.Func            { return []pin.Func{gpio.IN, gpio.OUT} }
func (p *switchPin) SetFunc(pin.Func) error                { return errors.ErrUnsupported }
func (p *switchPin) PWM(gpio.Duty, physic.Frequency) error { return errors.ErrUnsupported }
func (p *switchPin) String() string                        { return p.name }
func (p *switchPin) Name() string                          { return p.name }
func (p *switchPin) Number() int                           { return p.number }
func (p *switchPin) Halt() error                           { return nil }
func (p *switchPin) WaitForEdge(time.Duration) bool        { return false }
func (p *switchPin) Pull() gpio.Pull                       { return gpio.PullNoChange }
func (p *switchPin) DefaultPull() gpio.Pull                { return gpio.PullDown }
