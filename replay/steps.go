package replay

import (
	"math/rand/v2"
	"slices"
)

// steps finds the median step in constant memory. It keeps all of the first
// aheadSteps, and beyond that a random sample of between half as many and as many.
type steps struct {
	kept []float64
	// One step in 2^thinning is kept.
	thinning uint
	random   rand.PCG
}

func (s *steps) add(stepS float64) {
	if len(s.kept) == aheadSteps {
		s.kept = slices.DeleteFunc(s.kept, func(float64) bool { return s.random.Uint64()&1 == 0 })
		s.thinning++
	}
	if s.random.Uint64()&(1<<s.thinning-1) == 0 {
		s.kept = append(s.kept, stepS)
	}
}

// median is zero without steps. They are differences of times up to untilS.
func (s *steps) median(untilS float64) float64 {
	n := len(s.kept)
	if n == 0 {
		return 0
	}
	return tidy((nth(s.kept, (n-1)/2)+nth(s.kept, n/2))/2, noise(untilS))
}

// nth returns the value that sorting would put at index n. It reorders values.
func nth(values []float64, n int) float64 {
	var random rand.PCG
	for {
		pivot := values[random.Uint64()%uint64(len(values))]
		below, above := 0, len(values)
		for i := 0; i < above; {
			switch v := values[i]; {
			case v < pivot:
				values[i], values[below] = values[below], v
				below++
				i++
			case v > pivot:
				above--
				values[i], values[above] = values[above], v
			default:
				i++
			}
		}
		switch {
		case n < below:
			values = values[:below]
		case n >= above:
			values, n = values[above:], n-above
		default:
			return pivot
		}
	}
}
