package calibration

import (
	"math"
	"slices"
	"testing"
)

func watts(dBm float64) float64 { return math.Pow(10, dBm/10-3) }

func TestP2110BAtADistanceFromThreeWatts(t *testing.T) {
	// The levels at 1, 2, 3, 5 and 10 m in free space, and their outputs to two digits.
	for dBm, wantW := range map[float64]float64{9.2: 4.2e-3, 3.2: 1.3e-3, -0.3: 0.54e-3, -4.8: 0.18e-3, -10.8: 0.02e-3} {
		if got := P2110B().DC(watts(dBm)); math.Abs(got/wantW-1) > 0.02 {
			t.Errorf("%g dBm gives %g W, want %g", dBm, got, wantW)
		}
	}
}

func TestCurveBeyondItsEnds(t *testing.T) {
	for rfW, wantW := range map[float64]float64{-1: 0, 0: 0, watts(-13): 0, watts(10): 4.8e-3, watts(20): 4.8e-3} {
		if got := P2110B().DC(rfW); math.Abs(got-wantW) > 1e-12 {
			t.Errorf("%g W gives %g W, want %g", rfW, got, wantW)
		}
	}
}

func TestNewCurveSortsAndChecks(t *testing.T) {
	backward := slices.Clone(P2110BMeasured())
	slices.Reverse(backward)
	if got, err := NewCurve(backward); err != nil || !slices.Equal(got, P2110BMeasured()) {
		t.Errorf("got %v; %v", got, err)
	}
	for _, points := range [][]CurvePoint{{{0, 0.5}}, {{0, 0.5}, {0, 0.6}}, {{0, 0.5}, {1, 55}}, {{0, 0.5}, {math.NaN(), 0.5}}} {
		if _, err := NewCurve(points); err == nil {
			t.Errorf("%v was accepted", points)
		}
	}
}
