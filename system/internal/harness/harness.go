// Package harness holds what the system tests share: the built program, child
// processes, loopback addresses and polling.
package harness

import (
	"context"
	"net"
	"os"
	"os/exec"
	"testing"
	"time"
)

// Patience bounds every wait. It is generous because it only matters when a
// test is about to fail.
const Patience = 3 * time.Minute

// InCI reports whether the tests run in continuous integration.
func InCI() bool { return os.Getenv("CI") == "true" }

// Missing ends a test that lacks something: it skips, or fails in CI.
func Missing(tb testing.TB, format string, args ...any) {
	tb.Helper()
	if InCI() {
		tb.Fatalf(format, args...)
	}
	tb.Skipf(format, args...)
}

// Tool returns the path of the first of names that is on PATH, or calls Missing.
func Tool(tb testing.TB, names ...string) string {
	tb.Helper()
	for _, name := range names {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	Missing(tb, "%s is not on PATH", names[0])
	return ""
}

// FreeAddr returns a loopback host:port on which nothing listened a moment ago.
func FreeAddr(tb testing.TB) string {
	tb.Helper()
	listener, err := new(net.ListenConfig).Listen(context.Background(), "tcp", "127.0.0.1:0")
	if err != nil {
		tb.Fatal(err)
	}
	addr := listener.Addr().String()
	if err := listener.Close(); err != nil {
		tb.Fatal(err)
	}
	return addr
}

// Until polls check until it returns nil. After Patience it fails the test with
// check's last error.
func Until(tb testing.TB, what string, check func() error) {
	tb.Helper()
	deadline := time.Now().Add(Patience)
	for pause := 10 * time.Millisecond; ; pause = min(2*pause, 250*time.Millisecond) {
		err := check()
		if err == nil {
			return
		}
		if time.Now().After(deadline) {
			tb.Fatalf("waiting until %s: %v", what, err)
		}
		time.Sleep(pause)
	}
}
