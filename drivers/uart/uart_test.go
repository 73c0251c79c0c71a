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
	if _, err := Device(path, 57600)(); !errors.Is(err, ErrNotSerial) {
		t.Errorf("a plain file: %v", err)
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
