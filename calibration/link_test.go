package calibration

import (
	"math"
	"testing"
)

func TestLinkCurveRecoversThePapersLink(t *testing.T) {
	for _, want := range []LinkCurve{{Gain: 40, BandwidthHz: 5000}, {Gain: 3e6, BandwidthHz: 120}} {
		var powersW, goodputs []float64
		for dBm := -4.0; dBm <= 14; dBm += 2 {
			powersW, goodputs = append(powersW, watts(dBm)), append(goodputs, want.BandwidthHz*math.Log2(1+want.Gain*watts(dBm)))
		}
		got, err := FitLinkCurve(powersW, goodputs)
		if err != nil || math.Abs(got.Gain/want.Gain-1) > 1e-5 || math.Abs(got.BandwidthHz/want.BandwidthHz-1) > 1e-5 || got.R2 < 1-1e-9 {
			t.Errorf("%+v, %v; want %+v", got, err, want)
		}
	}
}

func TestLinkCurveOwnsUpToAPoorFit(t *testing.T) {
	powersW, cliff := []float64{1e-3, 2e-3, 4e-3, 8e-3, 16e-3}, []float64{0, 0, 4000, 4000, 4000}
	got, err := FitLinkCurve(powersW, cliff)
	var squares float64
	for i, powerW := range powersW {
		squares += math.Pow(got.BandwidthHz*math.Log2(1+got.Gain*powerW)-cliff[i], 2)
	}
	const aboutMean = 2*2400*2400 + 3*1600*1600
	if err != nil || math.Abs(got.RMSBps-math.Sqrt(squares/5)) > 1e-6 || math.Abs(got.R2-(1-squares/aboutMean)) > 1e-9 || got.R2 > 0.8 {
		t.Errorf("%+v, %v", got, err)
	}
	for _, goodputs := range [][]float64{{1, 2}, {5, 5, 5}, {0, 0, 0}, {1, math.NaN(), 3}, {1, -2, 3}} {
		if got, err := FitLinkCurve(powersW[:len(goodputs)], goodputs); err == nil {
			t.Errorf("%v gave %+v", goodputs, got)
		}
	}
}

func TestDeliveryIntervalHoldsTheRatesThatTheScoreTestAccepts(t *testing.T) {
	for _, m := range []LinkMode{{Sent: 263, Delivered: 81}, {Sent: 20, Delivered: 1}} {
		low, high := m.DeliveryInterval()
		for p, want := range map[float64]float64{low: 1.96, high: -1.96} {
			if z := (m.Delivery() - p) / math.Sqrt(p*(1-p)/float64(m.Sent)); math.Abs(z-want) > 1e-3 {
				t.Errorf("%d of %d: the end %g is %g standard errors away", m.Delivered, m.Sent, p, z)
			}
		}
	}
}
