package scheduler

import (
	"cmp"
	"math"
)

// adaptive sets its dam from a histogram of the harvest.
type adaptive struct {
	ladder
	setup        Setup
	timeS, gainJ [rungCount]float64
	seenS        float64
	low, high    int
	planS, damW  float64
	point        Point
}

// NewAdaptive returns the default online policy.
func NewAdaptive(s Setup) Policy {
	return &adaptive{ladder: ladder{link: usableLink(s)}, setup: s, low: rungCount}
}

func (a *adaptive) Observe(powerW, forS float64) {
	i := rungOf(powerW)
	a.timeS[i] += forS
	a.gainJ[i] += powerW * forS
	a.seenS += forS
	a.low, a.high = min(a.low, i), max(a.high, i)
}

func (a *adaptive) Decide(s State) Decision {
	tickS, leftS := a.setup.tickS(), a.setup.endS()-s.NowS
	if a.seenS == 0 || math.IsNaN(s.PowerW) {
		return Decision{ForS: tickS, DamW: a.damW}
	}
	if reached(s.NowS, a.planS) {
		horizonS := min(leftS, s.NowS, cmp.Or(a.setup.DurationS, a.setup.HorizonS, inf))
		a.damW = a.balance(s.StoredJ / horizonS)
		a.point = a.link.Best(a.damW)
		a.planS = s.NowS + max(tickS, horizonS/100)
	}
	d := Decision{Point: a.point, ForS: a.planS - s.NowS, DamW: a.damW}
	d.Send = (s.PowerW <= a.damW || s.StoredJ >= a.setup.limitJ()*(1-slack)) && a.point.covers(s.StoredJ)
	if d.Send {
		d.ForS = min(d.ForS, 10*tickS)
	} else if a.point.PacketS > 0 && leftS < inf {
		d = closing(a.link, s, leftS, d)
	}
	return d
}

// balance is the dam at which the store drains at spareW on average.
func (a *adaptive) balance(spareW float64) float64 {
	belowS, aboveJ := 0.0, 0.0
	for _, j := range a.gainJ[a.low : a.high+1] {
		aboveJ += j
	}
	for i := a.low; i <= a.high; i++ {
		belowS += a.timeS[i]
		aboveJ -= a.gainJ[i]
		if drawW := (spareW*a.seenS + aboveJ) / belowS; a.best(i+1).DrawW > drawW {
			return max(floorW(i), a.link.damFor(drawW))
		}
	}
	return a.link.damFor(spareW)
}
