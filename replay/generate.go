package replay

import (
	"errors"
	"io"
	"math"
	"math/rand/v2"
)

// Uniform is the paper's harvest: every slot's power is drawn afresh, uniformly
// from MeanW·(1−Spread) to MeanW·(1+Spread).
type Uniform struct {
	Seed uint64
	// StepS is the length of a slot. DurationS is zero for a trace without end.
	StepS, DurationS float64
	MeanW            float64
	// Spread is the paper's γ, from 0 to 1.
	Spread float64
}

// Rows streams the trace from its start. Equal fields give equal rows.
func (u Uniform) Rows() Source {
	random := newRandom(u.Seed)
	return newSlots(u.StepS, u.DurationS, func() float64 {
		return u.MeanW * (1 + u.Spread*(2*random.Float64()-1))
	})
}

// newRandom scrambles the seed, so that seeds 1, 2, 3 give unrelated traces.
func newRandom(seed uint64) *rand.Rand {
	var key [32]byte
	for i := range 8 {
		key[i] = byte(seed >> (8 * i))
	}
	return rand.New(rand.NewChaCha8(key))
}

// slots draws a power for each step. The last is cut short at the duration.
type slots struct {
	grid      grid
	durationS float64
	draw      func() float64
	n         int64
	endS      float64
}

func newSlots(stepS, durationS float64, draw func() float64) *slots {
	if durationS == 0 {
		durationS = math.MaxFloat64
	}
	return &slots{grid: newGrid(stepS), durationS: durationS, draw: draw}
}

func (s *slots) Next() (Row, error) {
	if !(s.grid.ticks > 0) {
		return Row{}, errors.New("generate trace: the step must be above zero")
	}
	if s.endS >= s.durationS {
		return Row{}, io.EOF
	}
	s.n++
	if s.endS = s.grid.at(s.n); s.endS >= s.durationS-noise(s.durationS) {
		s.endS = s.durationS
	}
	return Row{EndS: s.endS, PowerW: s.draw()}, nil
}
