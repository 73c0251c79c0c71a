package replay

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"
)

func within(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !near(got, want, tolerance) {
		t.Errorf("%s is %v, want %v", what, got, want)
	}
}

// still is 3 W at 915 MHz, received 2 m away by a 6 dBi antenna. The free-space
// loss there is 37.70 dB, so 34.77 dBm becomes 3.07 dBm.
var still = Scene{Seed: 1, StepS: 0.01, DurationS: 2000, EIRPW: 3, FrequencyHz: 915e6, GainDBi: 6, NearM: 2, FarM: 2, FadeS: 0.05}

const stillW = 2.030e-3

func TestSeeds(t *testing.T) {
	for name, rows := range map[string]func(seed uint64) Source{
		"uniform": func(seed uint64) Source {
			return Uniform{Seed: seed, StepS: 1, DurationS: 5000, MeanW: 1, Spread: 1}.Rows()
		},
		"scene": func(seed uint64) Source {
			s := still
			s.Seed, s.StepS, s.DurationS, s.Scatter = seed, 1, 5000, 0.5
			return s.Rows()
		},
	} {
		one, again, two := mustCollect(t, rows(1)), mustCollect(t, rows(1)), mustCollect(t, rows(2))
		if !sameTrace(one, again, 0) {
			t.Errorf("%s: one seed gives two traces", name)
		}
		if r := stat.Correlation(one.PowerW, two.PowerW, nil); !(math.Abs(r) < 0.05) {
			t.Errorf("%s: seeds 1 and 2 correlate by %v", name, r)
		}
	}
}

func TestUniform(t *testing.T) {
	power := mustCollect(t, Uniform{Seed: 3, StepS: 1, DurationS: 1e5, MeanW: 0.22, Spread: 0.5}.Rows()).PowerW
	mean, deviation := stat.MeanStdDev(power, nil)
	within(t, "the mean", mean, 0.22, 0.005)
	within(t, "the deviation", deviation, 0.22/math.Sqrt(12), 0.01)
	within(t, "the least", slices.Min(power), 0.11, 0.001)
	within(t, "the most", slices.Max(power), 0.33, 0.001)
}

func TestGeneratedTimes(t *testing.T) {
	for durationS, want := range map[float64][]float64{0.3: {0.1, 0.2, 0.3}, 0.35: {0.1, 0.2, 0.3, 0.35}} {
		if got := mustCollect(t, Uniform{StepS: 0.1, DurationS: durationS}.Rows()).EndS; !slices.Equal(got, want) {
			t.Errorf("got %v, want %v", got, want)
		}
	}
	if _, err := Collect(Uniform{DurationS: 1}.Rows()); err == nil {
		t.Error("a step of zero is taken")
	}
}

func TestSceneFollowsFriis(t *testing.T) {
	s := still
	s.DurationS = 200
	within(t, "the power at 2 m", mustCollect(t, s.Rows()).PowerW[0], stillW, 0.001)

	s.Harvester = func(rfW float64) float64 { return 0.4 * rfW }
	within(t, "the harvested power", mustCollect(t, s.Rows()).PowerW[0], 0.4*stillW, 0.001)

	s.Harvester, s.NearM, s.FarM, s.SpeedMps = nil, 1, 4, 2
	var distanceM, strideM []float64
	for i, powerW := range mustCollect(t, s.Rows()).PowerW {
		if distanceM = append(distanceM, 2*math.Sqrt(stillW/powerW)); i > 0 {
			strideM = append(strideM, math.Abs(distanceM[i]-distanceM[i-1]))
		}
	}
	within(t, "the nearest distance", slices.Min(distanceM), 1.04, 0.041)
	within(t, "the farthest distance", slices.Max(distanceM), 3.92, 0.021)
	within(t, "the top speed", slices.Max(strideM)/s.StepS, 2, 0.001)
}

func TestSceneFadesAsRice(t *testing.T) {
	for _, scatter := range []float64{0.2, 1} {
		s := still
		s.Scatter = scatter
		power := mustCollect(t, s.Rows()).PowerW
		mean, variance := stat.MeanVariance(power, nil)
		k := (1 - scatter) / scatter
		within(t, "the mean", mean, stillW, 0.02)
		within(t, "the amount of fading", variance/mean/mean, (1+2*k)/(1+k)/(1+k), 0.05)
		if lag := int(s.FadeS / s.StepS); scatter == 1 {
			// Under Rayleigh fading, the power's correlation is the square of the field's.
			within(t, "the correlation", stat.Correlation(power[lag:], power[:len(power)-lag], nil), math.Exp(-2), 0.1)
		}
	}
}

func TestSceneIsBlocked(t *testing.T) {
	s := still
	s.ClearS, s.BlockedS, s.BlockLossDB = 0.8, 0.2, 10
	power := mustCollect(t, s.Rows()).PowerW
	var blockedS, spells float64
	for i, powerW := range power {
		if powerW < stillW/2 {
			if blockedS += s.StepS; i == 0 || power[i-1] > stillW/2 {
				spells++
			}
		}
	}
	within(t, "the blocked power", slices.Min(power), stillW/10, 0.001)
	within(t, "the blocked share", blockedS/s.DurationS, 0.2, 0.1)
	within(t, "a blocked spell", blockedS/spells, 0.2, 0.1)
}
