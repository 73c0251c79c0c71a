package harness

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"sync"
	"testing"
)

// Target is a platform to build for. The architecture "arm" means ARMv6.
type Target struct{ OS, Arch string }

// Host is the platform that the tests run on.
var Host = Target{runtime.GOOS, runtime.GOARCH}

var built = struct {
	sync.Mutex
	dir   string
	paths map[Target]string
}{paths: map[Target]string{}}

// Main runs a package's tests and then removes the binaries that they built.
// Call it from TestMain in every package that uses Binary.
func Main(m *testing.M) {
	dir, err := os.MkdirTemp("", "testbedd-system-")
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
	built.dir = dir
	code := m.Run()
	if err := os.RemoveAll(dir); err != nil {
		fmt.Fprintln(os.Stderr, err)
	}
	os.Exit(code)
}

// Root returns the root of the checkout.
func Root(tb testing.TB) string {
	tb.Helper()
	dir, err := os.Getwd()
	if err != nil {
		tb.Fatal(err)
	}
	for ; dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, "system", "go.mod")); err == nil {
			return dir
		}
	}
	tb.Fatal("the working directory is not inside the checkout")
	return ""
}

// Binary returns the path of testbedd for target, and builds it the first time.
func Binary(tb testing.TB, target Target) string {
	tb.Helper()
	built.Lock()
	defer built.Unlock()
	if built.dir == "" {
		tb.Fatal("this package's TestMain must call harness.Main")
	}
	if path, ok := built.paths[target]; ok {
		return path
	}
	path := filepath.Join(built.dir, target.OS+"-"+target.Arch, "testbedd")
	cmd := exec.Command("go", "build", "-o", path, "./cmd/testbedd")
	cmd.Dir = Root(tb)
	cmd.Env = append(os.Environ(), "CGO_ENABLED=0", "GOOS="+target.OS, "GOARCH="+target.Arch, "GOARM=6")
	Output(tb, cmd)
	built.paths[target] = path
	return path
}

// Testbedd returns a command that runs the host's testbedd in an empty folder.
func Testbedd(tb testing.TB, args ...string) *exec.Cmd {
	tb.Helper()
	cmd := exec.Command(Binary(tb, Host), args...)
	cmd.Dir = tb.TempDir()
	return cmd
}
