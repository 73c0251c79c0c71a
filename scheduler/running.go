package scheduler

// Running is the optimum of a harvest that is still coming in.
type Running struct{ curve *levelCurve }

// NewRunning returns the optimum of an empty harvest. The setup must have a link.
func NewRunning(s Setup) *Running { return &Running{newLevelCurve(s, 0)} }

// Add appends forS seconds at powerW. NaN harvests nothing.
func (r *Running) Add(powerW, forS float64) {
	if forS > 0 {
		r.curve.add(min(usableW(powerW), maxFigure), min(forS, maxFigure))
	}
}

// Bits is the most that any schedule could have sent by now.
func (r *Running) Bits() float64 { return r.curve.optimumBits() }
