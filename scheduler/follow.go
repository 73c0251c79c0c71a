package scheduler

import (
	"cmp"
	"errors"
	"math"
)

// maxSparePhases is how many phases a schedule may have beyond four a slot.
const maxSparePhases = 10_000_000

// spillShare is the share of the store below which a spill counts as rounding.
const spillShare = 1e-9

// ErrTooManyPhases reports a store so small, or a shortest charging phase so
// short, that the schedule would not fit in memory. [Bound] still works then.
var ErrTooManyPhases = errors.New(
	"the schedule would have over 10 million phases: raise the capacity or min_charge, or shorten the trace")

// choice is what a dam leaves open to a node below it: it may share time between
// two points. They differ only where two modes are equally good.
type choice struct {
	damW       float64
	slow, fast Point
}

func (l *Link) choiceAt(damW float64) choice {
	c := choice{damW: damW, slow: l.Best(damW)}
	c.fast = c.slow
	for i := 0; i+1 < len(l.hull); i++ {
		if l.hull[i].untilW == damW {
			c.fast = l.hull[i+1].Point
		}
	}
	return c
}

// netW is the range of the mean power that flows into the store at a harvest.
func (c *choice) netW(powerW float64) (least, most float64) {
	switch {
	case powerW > c.damW:
		return powerW, powerW
	case powerW < c.damW:
		return -c.fast.DrawW, -c.slow.DrawW
	}
	return -c.fast.DrawW, powerW
}

// band is the range of levels from which the rest of the optimum can be had.
type band struct{ needJ, roomJ float64 }

// bands gives the band at each slot's end. The store must be empty where the
// dam rises and at the end, and full where the dam falls.
func bands(h Harvest, s Setup, damW []float64) []band {
	out, limitJ := make([]band, len(damW)), s.limitJ()
	var b band
	c := choice{damW: math.NaN()}
	for i := len(damW) - 1; i >= 0; i-- {
		if damW[i] != c.damW {
			if b = (band{}); damW[i] > c.damW {
				b = band{limitJ, limitJ}
			}
			c = s.Link.choiceAt(damW[i])
		}
		out[i] = b
		forS := h.EndS[i] - h.startS(i)
		least, most := c.netW(usableW(h.PowerW[i]))
		b = band{min(max(b.needJ-most*forS, 0), limitJ), min(max(b.roomJ-least*forS, 0), limitJ)}
	}
	return out
}

// countPhases estimates a schedule's length, so that it is allocated once or
// refused at once.
func countPhases(plan Harvest, s Setup, damW []float64) float64 {
	count, last := 16.0, 0
	c := choice{damW: math.NaN()}
	for i, w := range damW {
		powerW := usableW(plan.PowerW[i])
		side := cmp.Compare(powerW, w)
		if w != c.damW {
			c = s.Link.choiceAt(w)
			count += 2
		} else if side != last {
			count++
		}
		if last = side; side == 0 && s.CapacityJ > 0 && powerW > 0 {
			count += 2 * (plan.EndS[i] - plan.startS(i)) / (s.CapacityJ/powerW + s.CapacityJ/c.slow.DrawW)
		}
	}
	if s.MinChargeS > 0 {
		count = min(count, 16+3*plan.DurationS()/s.MinChargeS)
	}
	return count
}

// follow turns the dams over a plan into a schedule. The plan is the harvest,
// or a smoothed form of it.
func follow(h, plan Harvest, s Setup, damW []float64) ([]Phase, error) {
	count, limit := countPhases(plan, s, damW), 4*len(h.EndS)+maxSparePhases
	if count > float64(limit) {
		return nil, ErrTooManyPhases
	}
	t := newTape(h, s, make([]Phase, 0, int(count*1.02)))
	c := choice{damW: math.NaN()}
	for i, b := range bands(plan, s, damW) {
		if damW[i] != c.damW {
			c = s.Link.choiceAt(damW[i])
		}
		powerW, endS := usableW(plan.PowerW[i]), plan.EndS[i]
		for charged := false; t.nowS < endS; {
			if len(t.phases) > limit {
				return nil, ErrTooManyPhases
			}
			charged = t.move(&c, b, powerW, endS, charged)
		}
	}
	t.closeWell(s.Link)
	return t.finish(), nil
}

// move takes one step within a slot that ends at endS. Where the dam leaves a
// choice, it stays in the phase under way for as long as the band allows. It
// reports whether it has charged as long as it planned to, and is told that of
// the step before.
func (t *tape) move(c *choice, b band, powerW, endS float64, charged bool) bool {
	nowS := t.nowS
	leftS, tinyS := endS-nowS, 4*epsilon*endS
	if nowS < t.chargedS {
		t.charge(min(t.chargedS, endS))
		return false
	}
	point, chargeS, sendS := c.slow, 0.0, leftS
	switch {
	case point.DrawW == 0 && c.fast.DrawW == 0:
		t.charge(endS)
		return false
	case powerW > c.damW:
		chargeS, sendS = leftS, 0
	case powerW == c.damW:
		chargeS = min((b.roomJ-t.levelJ+point.DrawW*leftS)/(powerW+point.DrawW), leftS)
		sendS = min((t.levelJ+powerW*leftS-b.needJ)/(powerW+point.DrawW), leftS)
		if powerW > 0 {
			chargeS = min(chargeS, (t.limitJ-t.levelJ)/powerW)
		}
	}
	stop := t.sending || charged || nowS == 0 && chargeS < t.minChargeS // whether sending goes first
	if c.fast.DrawW != point.DrawW && powerW <= c.damW {
		overJ := t.levelJ - point.DrawW*leftS - b.roomJ
		if fastS := overJ / (c.fast.DrawW - point.DrawW); overJ > slack*t.levelJ && fastS > tinyS {
			point, sendS = c.fast, min(fastS, leftS)
		}
	}
	if t.minChargeS > 0 && t.limitJ < inf && (!t.charging() || t.full()) {
		if spillJ := t.spillJ(); spillJ > 0 {
			sendS, stop = max(sendS, spillJ/point.DrawW), true
		}
	}
	sendS = min(sendS, t.levelJ/point.DrawW)

	// Rounding must not break a charging phase, nor open one.
	if chargeS > tinyS && leftS-chargeS < slack*leftS {
		chargeS = leftS
	}
	if t.sending && leftS-sendS < slack*leftS {
		sendS = leftS
	}
	if (sendS > tinyS || t.sending && sendS == leftS) && (stop || chargeS <= tinyS) {
		if t.send(point, snap(nowS+sendS, endS)); t.nowS > nowS {
			return false
		}
	}
	if chargeS <= tinyS {
		// The store is empty against the plan: charge for what the slot can spend.
		chargeS = max(min(leftS*point.DrawW/(powerW+point.DrawW), t.limitJ/powerW), 2*tinyS)
	}
	t.fill(snap(nowS+chargeS, endS))
	return true
}

// spillJ is how much of the store to spend before a charging phase of the
// shortest length, begun now, has room for its harvest.
func (t *tape) spillJ() float64 {
	spillJ := t.levelJ + t.ahead.gainJ(t.nowS) - t.limitJ
	if spillJ < spillShare*t.limitJ {
		return 0
	}
	return spillJ
}

// snap takes a time within a few roundings of endS, or past it, to be endS.
func snap(atS, endS float64) float64 {
	if atS >= endS*(1-4*epsilon) {
		return endS
	}
	return atS
}
