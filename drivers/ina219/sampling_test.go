package ina219

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"testbedd/drivers"
	"testbedd/drivers/sim"
)

// rig is the driver on a simulated chip, with a 10 Ω shunt unless it is on a capacitor.
type rig struct {
	*Dev
	clock drivers.Clock
	chip  *sim.INA219
}

func newRig(tb testing.TB, input sim.Input, opts Opts, flaws sim.INA219Opts) rig {
	tb.Helper()
	return newRigOn(tb, new(drivers.VirtualClock), input, opts, flaws)
}

func newRigOn(tb testing.TB, clock drivers.Clock, input sim.Input, opts Opts, flaws sim.INA219Opts) rig {
	tb.Helper()
	if opts.ShuntOhm == 0 && opts.CapacitanceF == 0 {
		opts.ShuntOhm = 10
	}
	if opts.Period == 0 {
		opts.Period = 10 * time.Millisecond
	}
	opts.Address, flaws.Address, flaws.ShuntOhm, flaws.BusHz = 0x40, 0x40, opts.ShuntOhm, 400_000
	r := rig{clock: clock, chip: sim.NewINA219(clock, input, flaws)}
	var err error
	if r.Dev, err = New(r.chip, clock, opts); err != nil {
		tb.Fatal(err)
	}
	return r
}

// next reads, and waits until the next reading is due.
func (r rig) next(tb testing.TB) drivers.Reading {
	tb.Helper()
	reading := read(tb, r.Dev)
	r.clock.Sleep(reading.Next - r.clock.Now())
	return reading
}

// warnings reads for a while.
func (r rig) warnings(t *testing.T, length time.Duration) (all []string) {
	t.Helper()
	for r.clock.Now() < length {
		if w := r.next(t).Warning; w != "" {
			all = append(all, w)
		}
	}
	return all
}

// wantConfigured must not find the config that a reset leaves.
func (r rig) wantConfigured(t *testing.T) {
	t.Helper()
	var config [2]byte
	if err := r.chip.Tx(0x40, []byte{0}, config[:]); err != nil || config == [2]byte{0x39, 0x9F} {
		t.Errorf("after a reset the config is % X; %v", config, err)
	}
}

// periods has one of each way of converting: free-running, triggered, and free-running
// with the most averaging.
var periods = []time.Duration{time.Millisecond, 3 * time.Millisecond, 10 * time.Millisecond, 100 * time.Millisecond, time.Second}

// brownoutAt is a bus whose chip is reset just before one of its transfers.
type brownoutAt struct {
	*sim.INA219
	left int
}

func (b *brownoutAt) Tx(address uint16, w, r []byte) error {
	if b.left--; b.left == 0 {
		b.Brownout()
	}
	return b.INA219.Tx(address, w, r)
}

// https://github.com/scottjw/subfact_pi_ina219/pull/6
func TestFieldReport01SuddenLoadResetsTheChipAndLosesItsCalibration(t *testing.T) {
	for _, period := range periods {
		for transfer := 1; transfer <= 24; transfer++ {
			r := newRig(t, sim.Steady(1e-3, 1.2), Opts{Period: period}, sim.INA219Opts{})
			r.next(t)
			r.Dev.chip.bus = &brownoutAt{INA219: r.chip, left: transfer}
			var failures, resets int
			for range 20 {
				reading, err := r.Read()
				if errors.Is(err, errReset) {
					resets++
				}
				if err != nil {
					failures++
					continue
				}
				near(t, fmt.Sprintf("every %v, with a reset at transfer %d, the power", period, transfer), reading.PowerW, 1.2e-3, 1e-9)
				r.clock.Sleep(reading.Next - r.clock.Now())
			}
			if failures != 1 || resets != 1 {
				t.Errorf("every %v, a reset at transfer %d gave %d errors, and %d resets were counted", period, transfer, failures, resets)
			}
			r.wantConfigured(t)
		}
	}
}

func TestResetWhileTheRangeChangesIsNoticed(t *testing.T) {
	for transfer := 1; transfer <= 16; transfer++ {
		r := newRig(t, sim.Steady(1e-3, 1.2), Opts{Period: time.Second}, sim.INA219Opts{})
		r.Dev.chip.bus = &brownoutAt{INA219: r.chip, left: transfer}
		for range 8 {
			if reading, err := r.Read(); err == nil {
				near(t, fmt.Sprintf("with a reset at transfer %d, the power", transfer), reading.PowerW, 1.2e-3, 1e-9)
			}
		}
		r.wantConfigured(t)
	}
}

// https://github.com/chrisb2/pi_ina219/issues/34
func TestFieldReport07RemoteIOErrorGivesAGapAndThenFreshData(t *testing.T) {
	for _, period := range periods {
		r := newRig(t, sim.Steady(1e-3, 1.2), Opts{Period: period}, sim.INA219Opts{})
		r.next(t)
		r.chip.Fail(3)
		for range 3 {
			if _, err := r.Read(); err == nil || !strings.Contains(err.Error(), "ina219 0x40: ") || !strings.Contains(err.Error(), "remote I/O error") {
				t.Fatalf("a failed transfer gave %v", err)
			}
		}
		r.chip.Connect(sim.Steady(2e-3, 1.2))
		recovered := r.clock.Now()
		reading := r.next(t)
		near(t, "the first power after the fault", reading.PowerW, 2.4e-3, 1e-9)
		if reading.Began < recovered {
			t.Errorf("every %v: the reading began at %v, before the recovery at %v", period, reading.Began, recovered)
		}
	}
}

func TestStalledChipIsAnErrorNotARepeatedValue(t *testing.T) {
	for _, period := range periods {
		r := newRig(t, sim.Steady(1e-3, 1.2), Opts{Period: period}, sim.INA219Opts{})
		r.next(t)
		r.chip.Stall(true)
		_, _ = r.Read() // a conversion may have finished before the stall
		before := r.clock.Now()
		if _, err := r.Read(); !errors.Is(err, errNotReady) || r.clock.Now()-before > 100*time.Millisecond {
			t.Errorf("every %v: %v after %v", period, err, r.clock.Now()-before)
		}
		r.chip.Stall(false)
		near(t, "the power after the stall", r.next(t).PowerW, 1.2e-3, 1e-9)
	}
}

// The loop drops a conversion that began before the switch moved, so Began must
// never be later than the truth, on a slow chip or for a late caller.
func TestBeganIsNeverAfterTheConversionsStart(t *testing.T) {
	for _, period := range periods {
		for _, slow := range []float64{0, 0.1} {
			// Each conversion reads as its own number.
			var starts []time.Duration
			input := func(from, _ time.Duration) (float64, float64) {
				starts = append(starts, from)
				return float64(len(starts)) * 1e-6, 1
			}
			r := newRig(t, input, Opts{Period: period, RangeV: 0.32}, sim.INA219Opts{Slow: slow})
			for i := range 200 {
				m := measure(t, r.Dev)
				start := starts[int(math.Round(m.CurrentA/1e-6))-1]
				if m.Began > start || r.clock.Now()-m.Began > 2*period+3*time.Millisecond {
					t.Fatalf("every %v, reading %d at %v: Began is %v, and the conversion began at %v", period, i, r.clock.Now(), m.Began, start)
				}
				r.clock.Sleep(m.Next - r.clock.Now() + time.Duration(i%7*i%5)*period/2)
			}
		}
	}
}

func TestPeriodIsKept(t *testing.T) {
	for _, period := range periods[1:] {
		// The slowest chip may stretch the period, by no more than it is slow.
		for _, slow := range []float64{0, 0.1} {
			r := newRig(t, sim.Steady(1e-3, 1.2), Opts{Period: period}, sim.INA219Opts{Slow: slow})
			for range 500 {
				r.next(t)
			}
			near(t, fmt.Sprintf("500 readings every %v, in periods,", period), float64(r.clock.Now())/float64(period), 500, 1+500*slow)
		}
	}
}

func TestRangeFollowsTheSignal(t *testing.T) {
	r := newRig(t, sim.Steady(1e-3, 1.2), Opts{}, sim.INA219Opts{})
	r.next(t)
	r.next(t)
	r.chip.Connect(sim.Steady(25e-3, 20))
	var clipped int
	for range 5 {
		if r.next(t).Clipped {
			clipped++
		}
	}
	near(t, "the power after the step", r.next(t).PowerW, 0.5, 1e-9)
	if clipped != 1 {
		t.Errorf("a step beyond both ranges clipped %d readings, want 1", clipped)
	}
	r.chip.Connect(sim.Steady(1e-3, 1.2))
	for range 2*narrowAfter + 2 {
		r.next(t)
	}
	var config [2]byte
	if err := r.chip.Tx(0x40, []byte{0}, config[:]); err != nil || config[0]>>3&3 != 0 {
		t.Errorf("the range did not narrow again: config % X, %v", config, err)
	}
}

func TestWarningNamesTheRemedyOnce(t *testing.T) {
	for _, c := range []struct {
		shuntOhm, currentA, voltageV float64
		want                         string
	}{
		{10, 1e-3, 1.2, ""},
		{0.1, 1e-3, 1.2, "fit a 10 Ω shunt"},
		{0.1, 2e-3, 1.2, "fit a 1 Ω shunt"},
		{100, 0, 1.2, "check that the transmitter is on"},
		{10, -1e-3, 1.2, "flows backward"},
		{10, 1e-3, 0, "ground"},
		{10, 50e-3, 1.2, "fit a 1 Ω shunt in place of 10 Ω"},
		{1000, 1e-3, 1.2, "fit a 100 Ω shunt in place of 1000 Ω"},
	} {
		got := newRig(t, sim.Steady(c.currentA, c.voltageV), Opts{ShuntOhm: c.shuntOhm}, sim.INA219Opts{}).warnings(t, 3*time.Second)
		if len(got) != min(len(c.want), 1) || !strings.Contains(strings.Join(got, ""), c.want) {
			t.Errorf("%+v: the warnings are %q", c, got)
		}
	}
}

func steady(powerW float64) sim.Power { return func(_, _ time.Duration) float64 { return powerW } }

func TestCapacitorGivesTheHarvestAndHidesDischarges(t *testing.T) {
	const farads = 0.05
	for _, harvestW := range []float64{0.2e-3, 1e-3, 4e-3} {
		for _, loadW := range []float64{10 * harvestW, 0.19} {
			r := newRig(t, sim.Capacitor(steady(harvestW), farads, loadW), Opts{CapacitanceF: farads, Period: 250 * time.Millisecond}, sim.INA219Opts{NoiseCounts: 1, Seed: 1})
			var sumW, known, unknown float64
			for r.clock.Now() < 10*time.Minute {
				if powerW := r.next(t).PowerW; math.IsNaN(powerW) {
					unknown++
				} else {
					sumW, known = sumW+powerW, known+1
				}
			}
			near(t, fmt.Sprintf("%g W under a load of %g W", harvestW, loadW), sumW/known, harvestW, 0.03*harvestW)
			// The capacitor holds 13.05 mJ between its thresholds.
			if discharges := 600 * harvestW * (1 - harvestW/loadW) / 13.05e-3; unknown < math.Floor(discharges) || known < unknown {
				t.Errorf("%g W under %g W: %g readings known and %g not, around %.0f discharges", harvestW, loadW, known, unknown, discharges)
			}
		}
	}
}

// The step in which a slow discharge begins can pass for a weak charge.
func TestCapacitorUnderALightLoadErrsLow(t *testing.T) {
	r := newRig(t, sim.Capacitor(steady(4e-3), 0.05, 0.01), Opts{CapacitanceF: 0.05, Period: 250 * time.Millisecond}, sim.INA219Opts{NoiseCounts: 1})
	var sumW, known float64
	for r.clock.Now() < 10*time.Minute {
		if powerW := r.next(t).PowerW; !math.IsNaN(powerW) {
			sumW, known = sumW+powerW, known+1
		}
	}
	near(t, "the share of the harvest that is read", sumW/known/4e-3, 0.96, 0.04)
}

func TestCapacitorKnowsNothingAcrossAFault(t *testing.T) {
	r := newRig(t, sim.Capacitor(steady(1e-3), 0.05, 0.1), Opts{CapacitanceF: 0.05, Period: 250 * time.Millisecond}, sim.INA219Opts{})
	r.next(t)
	r.chip.Fail(1)
	if _, err := r.Read(); err == nil {
		t.Fatal("the fault went unnoticed")
	}
	if first, second := r.next(t), r.next(t); !math.IsNaN(first.PowerW) || math.IsNaN(second.PowerW) {
		t.Errorf("after a fault the powers are %g and %g, want only the first unknown", first.PowerW, second.PowerW)
	}
}

func TestCapacitorWarnings(t *testing.T) {
	for want, input := range map[string]sim.Input{
		"put a load":          sim.Steady(0, 1.9),
		"lengthen the period": sim.Capacitor(steady(20e-6), 0.05, 0.1),
		"shorten the period":  sim.Capacitor(steady(9e-3), 0.05, 0.1),
	} {
		got := newRig(t, input, Opts{CapacitanceF: 0.05, Period: 250 * time.Millisecond}, sim.INA219Opts{}).warnings(t, time.Minute)
		if len(got) != 1 || !strings.Contains(got[0], want) {
			t.Errorf("the warnings are %q, want one that says %q", got, want)
		}
	}
}

// chipRate is the chip's limit: 532 µs for each of the two voltages.
const chipRate = 1e6 / (2 * 532)

// freshRate takes n readings at full speed, and returns how many different
// conversions a second they were.
func freshRate(tb testing.TB, clock drivers.Clock, n int) float64 {
	tb.Helper()
	var conversions int
	input := func(_, _ time.Duration) (float64, float64) {
		conversions++
		return float64(conversions%2000) * 1e-6, 1
	}
	r := newRigOn(tb, clock, input, Opts{Period: MinPeriod}, sim.INA219Opts{})
	lastW, start := r.next(tb).PowerW, clock.Now()
	var fresh float64
	for range n {
		if powerW := r.next(tb).PowerW; powerW != lastW {
			fresh, lastW = fresh+1, powerW
		}
	}
	return fresh / (clock.Now() - start).Seconds()
}

func TestFullSpeedMissesFewConversions(t *testing.T) {
	near(t, "the share of the chip's rate", freshRate(t, new(drivers.VirtualClock), 5000)/chipRate, 0.95, 0.051)
}

// BenchmarkSampling reads at full speed over a 400 kHz bus whose transfers take
// the time of their bits. On the virtual clock, ns/op is the processor time of
// driver and simulator for one reading.
func BenchmarkSampling(b *testing.B) {
	rate := freshRate(b, new(drivers.VirtualClock), b.N)
	b.ReportMetric(rate, "readings/s")
	b.ReportMetric(100*rate/chipRate, "%-of-chip")
}
