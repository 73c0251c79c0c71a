package stats

import (
	"math"
	"testing"
)

func TestMeanMatchesTheTTable(t *testing.T) {
	// 1 to 5 have a standard error of √0.5, and t(0.975, 4) is 2.776.
	e := Mean([]float64{1, 2, 3, 4, 5})
	half := 2.776 * math.Sqrt(0.5)
	if *e.Mean != 3 || math.Abs(*e.Low-(3-half)) > 1e-3 || math.Abs(*e.High-(3+half)) > 1e-3 {
		t.Errorf("got %v (%v to %v), want 3 ± %v", *e.Mean, *e.Low, *e.High, half)
	}
}

func TestTooFewTrialsLeaveItUnknown(t *testing.T) {
	if e := Mean([]float64{2}); *e.Mean != 2 || e.Low != nil || e.High != nil {
		t.Errorf("one trial gave %+v", e)
	}
	if e := Mean(nil); e.Mean != nil {
		t.Errorf("no trials gave %+v", e)
	}
}
