package calibration

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"sort"
)

// CurvePoint is a harvester's efficiency, from 0 to 1, at one input level.
type CurvePoint struct {
	InputDBm   float64
	Efficiency float64
}

// Curve is a harvester's RF-to-DC efficiency, in order of rising input.
type Curve []CurvePoint

// NewCurve checks points and puts them in order.
func NewCurve(points []CurvePoint) (Curve, error) {
	if len(points) < 2 {
		return nil, errors.New("a curve needs at least two points")
	}
	curve := slices.SortedFunc(slices.Values(points), func(a, b CurvePoint) int { return cmp.Compare(a.InputDBm, b.InputDBm) })
	for i, p := range curve {
		switch {
		case !(math.Abs(p.InputDBm) <= 200):
			return nil, fmt.Errorf("an input of %g dBm is not a level; give one within ±200 dBm", p.InputDBm)
		case !(p.Efficiency >= 0 && p.Efficiency <= 1):
			return nil, fmt.Errorf("the efficiency at %g dBm is %g%%, and must be from 0 to 100%%", p.InputDBm, 100*p.Efficiency)
		case i > 0 && p.InputDBm == curve[i-1].InputDBm:
			return nil, fmt.Errorf("there are two points at %g dBm; keep one", p.InputDBm)
		}
	}
	return curve, nil
}

// P2110B is the Powercast P2110B at 915 MHz, from its datasheet's graph as
// digitised in the AMBIENT-6G harvester data set
// (github.com/AMBIENT-6G/dataset-harvesters). It is optimistic at low input:
// compare [P2110BMeasured].
func P2110B() Curve {
	return Curve{{-12, 0.08}, {-10, 0.35}, {-8, 0.50}, {-5, 0.55}, {-3, 0.52}, {0, 0.59}, {3, 0.63}, {6, 0.59}, {10, 0.48}}
}

// P2110BMeasured is one P2110B with its capacitor at 1.25 V, as measured by the
// authors of the same data set.
func P2110BMeasured() Curve {
	return Curve{{-12, 0.002}, {-10, 0.003}, {-8, 0.004}, {-5, 0.005}, {-3, 0.19}, {0, 0.31}, {3, 0.49}, {6, 0.55}, {10, 0.43}}
}

// DC converts RF watts at the harvester's input to DC watts at its output.
// Efficiency is linear in dBm between points. Below the first point nothing is
// harvested, and above the last the output stays at that point's.
func (c Curve) DC(rfW float64) float64 {
	if len(c) == 0 || !(rfW > 0) {
		return 0
	}
	dBm := 10*math.Log10(rfW) + 30
	above := sort.Search(len(c), func(i int) bool { return c[i].InputDBm > dBm })
	switch above {
	case 0:
		return 0
	case len(c):
		last := c[above-1]
		return last.Efficiency * math.Pow(10, (last.InputDBm-30)/10)
	}
	a, b := c[above-1], c[above]
	return rfW * (a.Efficiency + (b.Efficiency-a.Efficiency)*(dBm-a.InputDBm)/(b.InputDBm-a.InputDBm))
}
