package bench

import (
	"errors"
	"os"
	"path/filepath"
	"testing"
)

func TestClaimIsOfOneAddressUntilClose(t *testing.T) {
	bus := filepath.Join(t.TempDir(), "i2c-1")
	var daemon, other Bench
	if err := errors.Join(os.WriteFile(bus, nil, 0o600), daemon.take(claim{"a sensor", bus, 0x40}), tryOpen(bus)); err != nil {
		t.Fatal(err)
	}
	if err := other.take(claim{"a sensor", bus, 0x40}); !errors.Is(err, ErrClaimed) {
		t.Errorf("the same address: %v", err)
	}
	if err := errors.Join(other.take(claim{"a sensor", bus, 0x41}), other.take(claim{"a sensor", bus + "0", 0x40})); err != nil {
		t.Errorf("another address, and a bus that is absent: %v", err)
	}
	if err := errors.Join(daemon.Close(), other.take(claim{"a sensor", bus, 0x40}), other.Close()); err != nil {
		t.Errorf("after Close: %v", err)
	}
}
