package scheduler

import (
	"math"
	"testing"
)

// problem keeps a link's description beside it, so that schedules can be checked
// without the link's own code.
type problem struct {
	harvest Harvest
	setup   Setup
	shannon Shannon
	modes   []Mode
}

func evenSlots(stepS float64, powerW []float64) Harvest {
	h := Harvest{EndS: make([]float64, len(powerW)), PowerW: powerW}
	for i := range h.EndS {
		h.EndS[i] = float64(i+1) * stepS
	}
	return h
}

func (p problem) linked(tb testing.TB) problem {
	tb.Helper()
	if p.modes != nil {
		p.setup.Link = modesOrFatal(tb, p.modes)
	} else {
		p.setup.Link = shannonOrFatal(tb, p.shannon)
	}
	return p
}

func (p problem) solve(tb testing.TB) Optimum {
	tb.Helper()
	o, err := Solve(p.harvest, p.setup)
	if err != nil {
		tb.Fatal(err)
	}
	return o
}

// rateAt is the rate that the description gives for a draw, or NaN if it has no such point.
func (p problem) rateAt(drawW float64) float64 {
	if p.modes != nil {
		rate := math.NaN()
		for _, m := range p.modes {
			if m.DrawW == drawW && !(rate > m.RateBps) {
				rate = m.RateBps
			}
		}
		return rate
	}
	radiatedW := (drawW - p.shannon.CircuitPowerW) * p.shannon.Efficiency
	if radiatedW <= 0 || p.shannon.MaxPowerW > 0 && radiatedW > p.shannon.MaxPowerW*(1+1e-9) {
		return math.NaN()
	}
	return p.shannon.BandwidthHz * math.Log1p(p.shannon.Gain*radiatedW) / math.Ln2
}

// harvestJ integrates the harvest over a stretch. Stretches must come in order.
func (p problem) harvestJ(slot *int, fromS, toS float64) (gainJ float64) {
	for fromS < toS {
		for p.harvest.EndS[*slot] <= fromS {
			*slot++
		}
		untilS := min(toS, p.harvest.EndS[*slot])
		if powerW := p.harvest.PowerW[*slot]; powerW > 0 {
			gainJ += powerW * (untilS - fromS)
		}
		fromS = untilS
	}
	return gainJ
}

// audit simulates a schedule, fails if it breaks a rule, and returns its bits.
func (p problem) audit(tb testing.TB, o Optimum) float64 {
	tb.Helper()
	capacityJ := p.setup.CapacityJ
	if capacityJ == 0 {
		capacityJ = math.Inf(1)
	}
	levelJ := min(p.setup.InitialJ, capacityJ)
	slot, nowS, bits, turnoverJ := 0, 0.0, 0.0, levelJ
	for i, phase := range o.Schedule {
		forS := phase.EndS - phase.StartS
		if phase.StartS != nowS || !(forS > 0) {
			tb.Fatalf("phase %d is %+v, after one that ends at %v", i, phase, nowS)
		}
		nowS = phase.EndS
		if !phase.Send {
			if forS < p.setup.MinChargeS && len(o.Schedule) > 1 {
				tb.Fatalf("phase %d charges for only %v s: %+v", i, forS, phase)
			}
			gainJ := p.harvestJ(&slot, phase.StartS, phase.EndS)
			levelJ, turnoverJ = min(levelJ+gainJ, capacityJ), turnoverJ+gainJ
			continue
		}
		if rate := p.rateAt(phase.DrawW); !(math.Abs(phase.RateBps-rate) <= 1e-9*rate) {
			tb.Fatalf("phase %d is %+v, but the link gives %v bit/s", i, phase, rate)
		}
		bits += phase.RateBps * forS
		if levelJ -= phase.DrawW * forS; levelJ < -1e-11*turnoverJ {
			tb.Fatalf("phase %d overdraws the store to %v J of %v: %+v", i, levelJ, turnoverJ, phase)
		}
	}
	if nowS != p.harvest.DurationS() {
		tb.Fatalf("the schedule ends at %v, the harvest at %v", nowS, p.harvest.DurationS())
	}
	wantClose(tb, "ScheduleBits", o.ScheduleBits, bits, 1e-9)
	return bits
}
