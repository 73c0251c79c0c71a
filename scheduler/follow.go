package scheduler

import (
	"errors"
	"math"
)

// maxSparePhases is how many phases a schedule may have beyond four a slot.
const maxSparePhases = 10_000_000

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

// follow turns dams into a schedule.
func follow(h Harvest, s Setup, damW []float64) ([]Phase, float64, error) {
	t := newTape(s, 4*len(damW)+maxSparePhases)
	c := choice{damW: math.NaN()}
	for i, b := range bands(h, s, damW) {
		if damW[i] != c.damW {
			c = s.Link.choiceAt(damW[i])
		}
		powerW, endS := usableW(h.PowerW[i]), h.EndS[i]
		for t.nowS < endS {
			if len(t.phases) > t.limit {
				return nil, 0, ErrTooManyPhases
			}
			t.move(&c, b, powerW, endS)
		}
	}
	return t.phases, t.bits, nil
}

// move takes one step within a slot. Where the dam leaves a choice, it stays in
// the phase under way for as long as the band allows.
func (t *tape) move(c *choice, b band, powerW, endS float64) {
	leftS := endS - t.nowS
	if t.nowS < t.chargedS {
		t.charge(powerW, min(t.chargedS, endS))
		return
	}
	if powerW > c.damW || c.fast.DrawW == 0 {
		t.charge(powerW, endS)
		return
	}
	chargeS, sendS := 0.0, leftS
	if powerW == c.damW {
		chargeS = min((b.roomJ-t.levelJ+c.slow.DrawW*leftS)/(powerW+c.slow.DrawW), leftS)
		if powerW > 0 {
			chargeS = min(chargeS, (t.limitJ-t.levelJ)/powerW)
		}
		sendS = min((t.levelJ+powerW*leftS-b.needJ)/(powerW+c.slow.DrawW), leftS)
	}
	point := c.slow
	if overJ := t.levelJ - c.slow.DrawW*leftS - b.roomJ; c.fast != c.slow && overJ > slack*t.levelJ {
		point, sendS = c.fast, min(overJ/(c.fast.DrawW-c.slow.DrawW), leftS)
	}
	sendS = min(sendS, t.levelJ/point.DrawW)
	tinyS := 4 * epsilon * endS
	switch canSend := sendS > tinyS; {
	case chargeS > tinyS && !(t.sending && canSend):
		t.charge(powerW, snap(t.nowS+chargeS, endS))
	case canSend || t.sending && leftS <= tinyS:
		t.send(point, snap(t.nowS+sendS, endS))
	default:
		// The store is empty against the plan, or only a rounding is left.
		t.charge(powerW, snap(t.nowS+max(t.minChargeS, min(leftS/2, t.limitJ/powerW), 2*tinyS), endS))
	}
}

// snap takes a time within a few roundings of endS, or past it, to be endS.
func snap(atS, endS float64) float64 {
	if atS >= endS*(1-4*epsilon) {
		return endS
	}
	return atS
}
