//go:build unix

package uart

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"testbedd/internal/ptytest"
)

func TestOpeningSaysWhyItFailed(t *testing.T) {
	path := filepath.Join(t.TempDir(), "port")
	if _, err := Device(path, 57600)(); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("a missing device: %v", err)
	}
	if err := os.WriteFile(path, nil, 0o644); err != nil {
		t.Fatal(err)
	}
	for _, path := range []string{path, filepath.Dir(path)} {
		if _, err := Device(path, 57600)(); !errors.Is(err, ErrNotSerial) {
			t.Errorf("%s: %v", path, err)
		}
	}
}

func TestAnUnplugIsCalledOne(t *testing.T) {
	path := filepath.Join(t.TempDir(), "port")
	far := ptytest.Plug(t, path)
	port, err := Device(path, 57600)()
	if err = errors.Join(err, far.Close()); err != nil {
		t.Fatal(err)
	}
	if _, err := port.Read(make([]byte, 1), time.Minute); err == nil || !strings.Contains(err.Error(), "unplug") {
		t.Errorf("got %v", err)
	}
	if err := port.Close(); err != nil {
		t.Error(err)
	}
}

func TestAWriteThatNobodyTakesEnds(t *testing.T) {
	path := filepath.Join(t.TempDir(), "port")
	ptytest.Plug(t, path)
	port, err := Device(path, 57600)()
	if err != nil {
		t.Fatal(err)
	}
	if err := port.Write(make([]byte, 1<<20), 50*time.Millisecond); err == nil || !strings.Contains(err.Error(), "took no data") {
		t.Errorf("a full line: %v", err)
	}
	if err := port.Close(); err != nil {
		t.Error(err)
	}
}
