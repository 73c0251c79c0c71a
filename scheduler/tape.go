package scheduler

import "math"

// tape writes a schedule phase by phase, and keeps the store's level and the bits.
type tape struct {
	limitJ, minChargeS float64
	limit              int

	phases       []Phase
	nowS         float64
	levelJ, bits float64
	sending      bool
	chargedS     float64 // when the charging phase under way may end
}

func newTape(s Setup, limit int) *tape {
	return &tape{limitJ: s.limitJ(), minChargeS: s.MinChargeS, limit: limit, levelJ: s.startJ()}
}

func (t *tape) charge(powerW, toS float64) {
	if t.sending || len(t.phases) == 0 {
		t.phases = append(t.phases, Phase{StartS: t.nowS})
		t.sending, t.chargedS = false, t.nowS+t.minChargeS
		if t.chargedS-t.nowS < t.minChargeS {
			t.chargedS = math.Nextafter(t.chargedS, inf)
		}
	}
	t.levelJ = min(t.levelJ+powerW*(toS-t.nowS), t.limitJ)
	t.phases[len(t.phases)-1].EndS, t.nowS = toS, toS
}

func (t *tape) send(p Point, toS float64) {
	if !t.sending || t.phases[len(t.phases)-1].DrawW != p.DrawW {
		t.phases = append(t.phases, Phase{StartS: t.nowS, DrawW: p.DrawW, RateBps: p.RateBps, Send: true})
		t.sending = true
	}
	t.levelJ = max(t.levelJ-p.DrawW*(toS-t.nowS), 0)
	t.bits += p.RateBps * (toS - t.nowS)
	t.phases[len(t.phases)-1].EndS, t.nowS = toS, toS
}
