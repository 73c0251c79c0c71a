package main

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// writeUniformTrace writes the paper's random harvest, in steps of a millisecond.
func writeUniformTrace(tb testing.TB, rows int) string {
	tb.Helper()
	rng := rand.New(rand.NewPCG(1, 1))
	text := []byte("time_s,power_w\n")
	for i := range rows {
		text = fmt.Appendf(text, "%.3f,%.6f\n", float64(i)/1000, 0.11+0.22*rng.Float64())
	}
	path := filepath.Join(tb.TempDir(), "uniform.csv")
	if err := os.WriteFile(path, text, 0o600); err != nil {
		tb.Fatal(err)
	}
	return path
}

func TestPaperMethodRefusesALongTrace(t *testing.T) {
	var stdout, stderr bytes.Buffer
	a := &app{stdout: &stdout, stderr: &stderr}
	args := []string{"optimum", writeUniformTrace(t, maxPaperSamples+1), "--method", "paper", "--config", "paper", "--state", t.TempDir()}
	if code := a.execute(t.Context(), args); code != 2 || !strings.Contains(stderr.String(), "use --method exact") {
		t.Errorf("exit code %d with %q, want a refusal with the remedy", code, stderr.String())
	}
}

// BenchmarkOptimumAgainstSort compares the least processor time of each command.
func BenchmarkOptimumAgainstSort(b *testing.B) {
	path := writeUniformTrace(b, 1_000_000)
	commands := [][]string{
		{"testbedd", "optimum", path, "--config", "paper", "--state", b.TempDir()},
		{"sort", "--parallel=1", "-t,", "-k2,2n", path},
	}
	bestS := []float64{math.Inf(1), math.Inf(1)}
	for b.Loop() {
		for i, words := range commands {
			cmd := exec.CommandContext(b.Context(), words[0], words[1:]...)
			cmd.Env = append(os.Environ(), "LC_ALL=C")
			if err := cmd.Run(); err != nil {
				b.Fatalf("%s: %v", words[0], err)
			}
			bestS[i] = min(bestS[i], (cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()).Seconds())
		}
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(bestS[0]/bestS[1], "x-sort")
	b.ReportMetric(bestS[0], "s")
}
