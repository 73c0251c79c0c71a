//go:build unix

// Package ptytest gives tests a serial port whose far end they hold.
package ptytest

import (
	"errors"
	"os"
	"syscall"
	"testing"

	"github.com/creack/pty"
	"golang.org/x/sys/unix"
)

// Plug points a symbolic link at a new pseudo-terminal, as udev does for a USB
// adapter, and returns the far end. Closing that unplugs the port at once.
func Plug(t testing.TB, link string) *os.File {
	t.Helper()
	master, slave, err := pty.Open()
	if err != nil {
		t.Fatal(err)
	}
	// The library's master blocks, so closing it would wait for a read to end.
	fd, err := unix.FcntlInt(master.Fd(), unix.F_DUPFD_CLOEXEC, 0)
	_ = os.Remove(link)
	if err = errors.Join(err, syscall.SetNonblock(fd, true), master.Close(), os.Symlink(slave.Name(), link)); err != nil {
		t.Fatal(err)
	}
	far := os.NewFile(uintptr(fd), link)
	// The near end stays open, or the far one could not be read between two users.
	t.Cleanup(func() { _, _ = far.Close(), slave.Close() })
	return far
}
