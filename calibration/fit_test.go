package calibration

import (
	"math"
	"strings"
	"testing"
)

func TestFitMatchesTheNormalEquations(t *testing.T) {
	// Σxy = 5.6 and Σx² = 5 about the means, which are 1.5 and 1.8.
	fit, err := FitSensor(Power, []Point{{Reference: 0, Measured: 0.1}, {Reference: 1, Measured: 1.3}, {Reference: 2, Measured: 2.3}, {Reference: 3, Measured: 3.5}})
	if err != nil {
		t.Fatal(err)
	}
	for name, pair := range map[string][2]float64{
		"gain": {fit.Gain, 1.12}, "offset": {fit.correction().OffsetW, 0.12},
		"first residual": {fit.Points[0].Residual, -0.02 / 1.12}, "second residual": {fit.Points[1].Residual, 0.06 / 1.12},
		"largest residual": {fit.MaxResidual, 0.06 / 1.12}, "rms residual": {fit.RMSResidual, math.Sqrt(0.002) / 1.12},
	} {
		if !(math.Abs(pair[0]-pair[1]) < 1e-12) {
			t.Errorf("the %s is %g, want %g", name, pair[0], pair[1])
		}
	}
}

func TestFitRefusesWhatNoSensorGives(t *testing.T) {
	for want, second := range map[string]Point{
		"different references": {Reference: 0, Measured: 1},
		"swap":                 {Reference: 1, Measured: -1},
		"100 times":            {Reference: 1, Measured: 100},
		"0 times":              {Reference: 1, Measured: 0},
		"point 2":              {Reference: 1, Measured: math.NaN()},
	} {
		if _, err := FitSensor(Current, []Point{{}, second}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v: got %v, want %q", second, err, want)
		}
	}
}
