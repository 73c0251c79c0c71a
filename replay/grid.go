package replay

import (
	"math"
	"strconv"
)

// grid gives the multiples of a step as their decimals would be read: the third
// of 0.1 is 0.3, not 0.30000000000000004.
type grid struct{ ticks, perS float64 }

func newGrid(stepS float64) grid {
	for perS := 1.0; perS <= 1e15; perS *= 10 {
		if ticks := math.Round(stepS * perS); ticks/perS == stepS {
			return grid{ticks, perS}
		}
	}
	return grid{stepS, 1}
}

func (g grid) at(n int64) float64 { return float64(n) * g.ticks / g.perS }

// noise is the rounding error of a difference between times of about timeS.
func noise(timeS float64) float64 { return math.Abs(timeS) * 0x1p-50 }

// tidy returns the shortest decimal within slack of x.
func tidy(x, slack float64) float64 {
	slack = min(slack, math.Abs(x)/1024)
	var buf [32]byte
	for digits := range 16 {
		text := strconv.AppendFloat(buf[:0], x, 'e', digits, 64)
		if short, err := strconv.ParseFloat(string(text), 64); err == nil && math.Abs(short-x) <= slack {
			return short
		}
	}
	return x
}
