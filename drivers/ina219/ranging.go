package ina219

const (
	// The chip clips each sample before it averages them, and that does not show
	// in the result. So a range is left while the average still has headroom.
	widenAtPercent  = 80
	narrowAtPercent = 60
	// narrowAfter readings must all fit a narrower range before it is taken.
	narrowAfter = 100
)

// ranger follows the signal with the chip's ranges. A count is the same in all of
// them; a narrower one only has a smaller offset. So it widens at once, and
// narrows slowly.
type ranger struct {
	ranges ranges
	fixed  bool
	// peak is the largest reading since narrowing was last considered, and left the
	// number of readings until it is again.
	peak, left int
}

func (r *ranger) follow(v conversion) {
	if v.bus*100 >= narrowCounts*widenAtPercent {
		r.ranges.bus = 1
	}
	if r.fixed {
		return
	}
	size := abs(v.shunt)
	r.peak = max(r.peak, size)
	r.left--
	switch {
	case v.shuntClipped:
		r.ranges.shunt = widestRange
	case size*100 >= fullScale(r.ranges.shunt)*widenAtPercent:
		r.ranges.shunt = narrowestFor(size)
	case r.left <= 0:
		r.ranges.shunt = min(r.ranges.shunt, narrowestFor(r.peak))
	default:
		return
	}
	r.peak, r.left = 0, narrowAfter
}

func narrowestFor(counts int) uint16 {
	step := uint16(0)
	for step < widestRange && counts*100 > fullScale(step)*narrowAtPercent {
		step++
	}
	return step
}
