package sim

import (
	"encoding/binary"
	"math"
	"testing"
	"time"

	"testbedd/drivers"
)

// inaProbe talks to a simulated INA219 with no driver between.
type inaProbe struct {
	*INA219
	t     *testing.T
	clock *drivers.VirtualClock
}

func newINAProbe(t *testing.T, input Input, opts INA219Opts) inaProbe {
	clock := new(drivers.VirtualClock)
	opts.Address = 0x40
	return inaProbe{NewINA219(clock, input, opts), t, clock}
}

func (p inaProbe) set(register byte, value uint16) {
	p.t.Helper()
	if err := p.Tx(0x40, binary.BigEndian.AppendUint16([]byte{register}, value), nil); err != nil {
		p.t.Fatal(err)
	}
}

func (p inaProbe) want(register byte, value uint16) {
	p.t.Helper()
	var word [2]byte
	if err := p.Tx(0x40, []byte{register}, word[:]); err != nil || binary.BigEndian.Uint16(word[:]) != value {
		p.t.Errorf("register %d holds % X, want %04X; %v", register, word, value, err)
	}
}

func TestINA219GivesTheDatasheetsWorkedExample(t *testing.T) {
	p := newINAProbe(t, Steady(10, 11.98), INA219Opts{ShuntOhm: 0.002})
	p.want(0, 0x399F)
	p.set(0, 0x019F)
	p.set(5, 0x5000)
	p.clock.Sleep(1064 * time.Microsecond)
	p.want(1, 0x07D0)
	p.want(2, 0x5D98|2)
	p.want(4, 0x2710)
	p.want(3, 0x1766)
	p.want(2, 0x5D98) // reading the power cleared the ready flag
}

func TestINA219ConvertsOnceForEachTrigger(t *testing.T) {
	p := newINAProbe(t, Steady(0, 1), INA219Opts{ShuntOhm: 1})
	p.set(0, 0x01E3) // 16 samples of the shunt and one of the bus
	p.clock.Sleep(9041 * time.Microsecond)
	p.want(2, 0)
	p.clock.Sleep(time.Microsecond)
	p.want(2, 250<<3|2)
	p.Connect(Steady(0, 2))
	p.clock.Sleep(time.Second)
	p.want(2, 250<<3|2)
}

func TestINA219ClipsWithoutOverflow(t *testing.T) {
	p := newINAProbe(t, Steady(-1, 1), INA219Opts{ShuntOhm: 1})
	for config, word := range map[uint16]uint16{0x019F: 0xF060, 0x199F: 0x8300} {
		p.set(0, config)
		p.clock.Sleep(2 * time.Millisecond)
		p.want(1, word)
		p.want(2, 250<<3|2)
	}
}

func TestINA219Faults(t *testing.T) {
	p := newINAProbe(t, Steady(0, 1), INA219Opts{ShuntOhm: 1})
	p.set(5, 0x1001)
	p.want(5, 0x1000)
	p.Brownout()
	p.want(5, 0)
	p.Fail(2)
	for i := range 3 {
		if err := p.Tx(0x40, []byte{0}, nil); (err != nil) != (i < 2) {
			t.Errorf("transfer %d: %v", i, err)
		}
	}
	if p.Tx(0x41, []byte{0}, nil) == nil {
		t.Error("another address answered")
	}
}

func TestINA219TransferTakesTheTimeOfItsBits(t *testing.T) {
	p := newINAProbe(t, Steady(0, 1), INA219Opts{BusHz: 400_000})
	p.want(0, 0x399F)
	// Five bytes with their acknowledgements, two starts and a stop.
	if want := 48 * 2500 * time.Nanosecond; p.clock.Now() != want {
		t.Errorf("a register took %v, want %v", p.clock.Now(), want)
	}
}

func TestGateTakesAwayTheTimeOnTheRadio(t *testing.T) {
	var antenna Antenna
	antenna.move(2*time.Second, true)
	antenna.move(5*time.Second, false)
	harvest := antenna.Gate(Steps(func() (float64, float64) { return math.Inf(1), 10 }))
	if got := harvest(0, 10*time.Second); math.Abs(got-7) > 1e-12 {
		t.Errorf("10 W for 7 s in 10 gave %g W", got)
	}
}

func TestSwitchPinIsPulledUpByARead(t *testing.T) {
	var antenna Antenna
	pins := NewSwitch(new(drivers.VirtualClock), &antenna, SwitchOpts{Pin: "a"})
	pins.ByName("a").Read()
	if got, want := pins.Counts(), (SwitchCounts{Misuses: 1, Moves: 1}); got != want || !antenna.OnRadio() {
		t.Errorf("got %+v, want %+v and the antenna on the radio", got, want)
	}
}
