package main

import (
	"encoding/json"
	"math"
	"strings"
	"testing"
)

// predictionError runs a simulated bench and gives predicted over delivered, less one.
func predictionError(t *testing.T, flags []string, args ...string) float64 {
	t.Helper()
	var out, log strings.Builder
	args = append(append(args, "--json", "--config", "sim", "--set", "harvest.scale=60"), flags...)
	if code := (&app{stdout: &out, stderr: &log}).execute(t.Context(), args); code != 0 {
		t.Fatalf("%v exits with %d:\n%s", args, code, &log)
	}
	var result struct {
		Runs []struct {
			Predicted float64 `json:"predicted_bits"`
			Delivered float64 `json:"delivered_bits"`
		} `json:"runs"`
	}
	if err := json.Unmarshal([]byte(out.String()), &result); err != nil || len(result.Runs) == 0 {
		return math.NaN()
	}
	return result.Runs[0].Predicted/result.Runs[0].Delivered - 1
}

func TestCalibrationBringsThePredictionWithinFivePercent(t *testing.T) {
	for module, loss := range map[string]string{"rn2483": "radio.loss=0.3", "rn2903": "radio.path_loss=123", "rylr998": "radio.path_loss=120"} {
		flags := []string{"--state", t.TempDir(), "--set", "radio.module=" + module, "--set", "radio.loss=0.15", "--set", loss}
		before := predictionError(t, flags, "run", "--duration", "20s")
		// The run has another seed, so that its luck is not the calibration's.
		predictionError(t, flags, "calibrate", "link", "--set", "radio.seed=1")
		after := predictionError(t, flags, "run", "--duration", "3min", "--set", "radio.seed=2")
		if t.Logf("%s: %+.1f%% before, %+.1f%% after", module, 100*before, 100*after); !(before > 0.2 && math.Abs(after) <= 0.05) {
			t.Fail()
		}
	}
}
