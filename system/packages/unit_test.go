package packages

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"testbedd/system/internal/harness"
)

// analyze runs systemd-analyze on the shipped unit, after edits given as pairs
// of old and new text. A stand-in takes the place of the installed program.
func analyze(t *testing.T, args string, edits ...string) (string, error) {
	t.Helper()
	unit := string(read(t, harness.Root(t), "systemd", "testbedd.service"))
	unit = strings.NewReplacer(append(edits, "/usr/bin/testbedd", harness.Tool(t, "true"))...).Replace(unit)
	path := filepath.Join(t.TempDir(), "testbedd.service")
	check(t, os.WriteFile(path, []byte(unit), 0o644))
	out, err := exec.Command(harness.Tool(t, "systemd-analyze"), append(strings.Fields(args), path)...).CombinedOutput()
	return string(out), err
}

func TestUnitVerifies(t *testing.T) {
	// Without this option, an unknown key passes.
	const verify = "verify --recursive-errors=no"
	if out, err := analyze(t, verify); err != nil {
		t.Errorf("%v\n%s", err, out)
	}
	if _, err := analyze(t, verify, "WatchdogSec", "WatchdogSecs"); err == nil {
		t.Error("a misspelt key passes too")
	}
}

func TestUnitExposureIsAtMost2Point5(t *testing.T) {
	const security = "security --offline=true --threshold=25"
	out, err := analyze(t, security)
	if err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	t.Log(out[strings.LastIndex(out, "Overall"):])
	if _, err := analyze(t, security, "User=testbedd", "", "CapabilityBoundingSet=", ""); err == nil {
		t.Error("a unit with all of root's powers passes too")
	}
}
