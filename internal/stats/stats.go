// Package stats summarises repeated trials.
package stats

import (
	"math"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// Estimate is a mean with its 95% confidence interval, from Student's t.
type Estimate struct {
	N int `json:"n"`
	// Mean is nil without trials, and the interval is nil with fewer than two.
	Mean *float64 `json:"mean"`
	Low  *float64 `json:"ci95_low"`
	High *float64 `json:"ci95_high"`
}

// Mean estimates the mean of independent trials.
func Mean(trials []float64) Estimate {
	e := Estimate{N: len(trials)}
	if e.N == 0 {
		return e
	}
	mean, deviation := stat.MeanStdDev(trials, nil)
	e.Mean = &mean
	if e.N > 1 {
		t := distuv.StudentsT{Sigma: 1, Nu: float64(e.N - 1)}.Quantile(0.975)
		half := t * deviation / math.Sqrt(float64(e.N))
		e.Low, e.High = new(mean-half), new(mean+half)
	}
	return e
}
