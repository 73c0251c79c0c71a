package uart

import (
	"errors"
	"path/filepath"
	"testing"

	"testbedd/internal/ptytest"
)

func TestAPortHasOneUserEvenAsRoot(t *testing.T) {
	path := filepath.Join(t.TempDir(), "port")
	ptytest.Plug(t, path)
	for range 2 {
		first, err := Device(path, 57600)()
		if err != nil {
			t.Fatal(err)
		}
		if _, err := Device(path, 57600)(); !errors.Is(err, ErrBusy) {
			t.Errorf("a second opening: %v", err)
		}
		if err := first.Close(); err != nil {
			t.Fatal(err)
		}
	}
}
