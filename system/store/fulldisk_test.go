package store_test

import (
	"os/exec"
	"regexp"
	"testing"

	"testbedd/system/internal/harness"
)

// The disk is a tmpfs that only the script's own mount namespace sees.
const mountDisk = `mount -t tmpfs -o size=16m none "$1"`

// Each step meets a disk without one free block. At this speed the disk fills within
// a few commits, before the reserve has grown to its full size.
const fullDiskScript = mountDisk + `
export STATE_DIRECTORY=$1/state
fill() { cat /dev/zero >>"$1/filler" 2>/dev/null; }
"$0" run --config sim --no-serve --speed 4000 --set timing.run_length=10min 2>&1 >/dev/null; echo "run: $?"
fill "$1"; "$0" runs list; echo "list: $?"
fill "$1"; "$0" runs delete --status complete --yes; echo "delete: $?"
"$0" run --config sim --duration 10s; echo "again: $?"
"$0" runs list --status failed
`

func TestAFullDiskStopsTheDaemonAndRunsCanStillBeDeleted(t *testing.T) {
	unshare, disk := harness.Tool(t, "unshare"), t.TempDir()
	onDisk := func(script string) *exec.Cmd {
		return exec.Command(unshare, "--map-root-user", "--mount", "sh", "-c", script, harness.Binary(t, harness.Host), disk)
	}
	if out, err := onDisk(mountDisk).CombinedOutput(); err != nil {
		t.Skipf("this system lets no test mount a tmpfs: %v: %s", err, out)
	}
	script := harness.Start(t, onDisk(fullDiskScript))
	script.Wait()
	want := regexp.MustCompile(`(?s)testbedd: [^\n]*runs\.db: [^\n]*the disk (is|may be) full.*run: 1\n` +
		`.* failed .* complete .*list: 0\n(deleted \w+\n)+delete: 0\n.*again: 0\n.* failed `)
	if out := script.Stdout(); !want.MatchString(out) || regexp.MustCompile(` running `).MatchString(out) {
		t.Errorf("got:\n%s", out)
	}
}
