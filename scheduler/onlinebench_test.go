package scheduler

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
)

// wandering is a harvest whose logarithm drifts, and forgets itself in about memory slots.
func wandering(rng *rand.Rand, n int, memory, deviation float64) []float64 {
	powerW, kept, x := make([]float64, n), math.Exp(-1/memory), rng.NormFloat64()
	for i := range powerW {
		x = kept*x + math.Sqrt(1-kept*kept)*rng.NormFloat64()
		powerW[i] = math.Exp(deviation * x)
	}
	return powerW
}

// BenchmarkPlay shows that the time per sample does not grow with the run.
func BenchmarkPlay(b *testing.B) {
	for _, policy := range onlinePolicies[:3] {
		for _, store := range []struct {
			name      string
			capacityJ float64
		}{{"unlimited", 0}, {"1s", 1}, {"30ms", 0.03}} {
			for _, n := range []int{1e5, 1e6} {
				b.Run(fmt.Sprintf("%s/store=%s/samples=%d", policy.name, store.name, n), func(b *testing.B) {
					h := evenSlots(0.01, wandering(rand.New(rand.NewPCG(1, 1)), n, 50, 0.7))
					s := Setup{Link: shannonOrFatal(b, plainShannon), CapacityJ: store.capacityJ, MinChargeS: 0.01, DurationS: h.DurationS()}
					for b.Loop() {
						Play(h, s, policy.make(s), nil)
					}
					b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*n), "ns/sample")
				})
			}
		}
	}
}
