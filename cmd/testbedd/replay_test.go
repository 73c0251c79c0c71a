package main

import (
	"math"
	"os/exec"
	"testing"
	"time"
)

// BenchmarkReplayAgainstOptimum compares the least elapsed time of each command
// on a million samples.
func BenchmarkReplayAgainstOptimum(b *testing.B) {
	path := writeUniformTrace(b, 1_000_000)
	commands := [][]string{{"optimum"}, {"replay", "--policy", "adaptive", "--no-store"}, {"replay", "--policy", "adaptive"}}
	bestS := []float64{math.Inf(1), math.Inf(1), math.Inf(1)}
	for b.Loop() {
		for i, words := range commands {
			cmd := exec.CommandContext(b.Context(), "testbedd", append(words, path, "--config", "paper", "--state", b.TempDir())...)
			start := time.Now()
			if out, err := cmd.CombinedOutput(); err != nil {
				b.Fatalf("%v: %v: %s", words, err, out)
			}
			bestS[i] = min(bestS[i], time.Since(start).Seconds())
		}
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(bestS[0], "optimum-s")
	b.ReportMetric(bestS[1]/bestS[0], "x-unstored")
	b.ReportMetric(bestS[2]/bestS[0], "x-stored")
}
