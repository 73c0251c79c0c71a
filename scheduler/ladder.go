package scheduler

import "math"

// Powers are sorted into rungs by their leading bits, which spaces the rungs
// evenly within each octave and needs no logarithm.
const (
	rungBits    = 3 // 8 rungs an octave
	rungShift   = 52 - rungBits
	lowestExp   = -80 // rung 1 starts near 10⁻²⁴ W; rung 0 is darkness
	octaves     = 120
	rungCount   = octaves << rungBits
	firstRungAt = (1023+lowestExp)<<rungBits - 1
)

// rungOf is the rung that holds a power.
func rungOf(powerW float64) int {
	i := int(math.Float64bits(powerW)<<1>>1>>rungShift) - firstRungAt
	return min(max(i, 0), rungCount-2)
}

// floorW is the lowest power on a rung.
func floorW(rung int) float64 {
	if rung == 0 {
		return 0
	}
	return math.Float64frombits(uint64(rung+firstRungAt) << rungShift)
}

// ladder remembers the link's best point for the floor of each rung.
type ladder struct {
	link   *Link
	points [rungCount]Point
}

func (l *ladder) best(rung int) *Point {
	p := &l.points[rung]
	if p.DrawW == 0 {
		*p = l.link.Best(floorW(rung))
	}
	return p
}
