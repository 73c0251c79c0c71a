//go:build linux

package pi

import (
	"bytes"
	"errors"
	"fmt"
	"net"
	"sync"
	"testing"

	"testbedd/drivers"
	"testbedd/drivers/rn2xx3"
	"testbedd/drivers/sim"
	"testbedd/system/internal/harness"
)

// radios is a pair of simulated RN2483s at the far ends of the guest's serial
// lines. It looks at the pin as each packet starts, and again before the guest can
// know that the packet has ended.
type radios struct {
	net.Conn // the sender's line
	monitor  *monitor

	mu   sync.Mutex
	seen traffic
	// While holding, a packet's confirmation waits in held, so that for the guest
	// the packet is still on the air.
	holding bool
	held    []byte
}

// traffic is what the sender has done.
type traffic struct {
	packets, payloadBytes int
	// wrong lists the moments of a packet at which the pin was not on transmit.
	wrong error
}

func playRadios(t *testing.T, sender, receiver net.Conn, monitor *monitor) *radios {
	t.Helper()
	r := &radios{Conn: sender, monitor: monitor}
	air := sim.NewAir(drivers.NewWallClock(), sim.AirOpts{PathLossDB: 80})
	for line, onTransmit := range map[net.Conn]func(sim.Transmission){r: r.started, receiver: nil} {
		radio, err := air.NewRadio(sim.RadioOpts{Module: rn2xx3.RN2483(), OnTransmit: onTransmit})
		check(t, err)
		go func() { _ = radio.Serve(line) }() // ends when the test closes the line
	}
	return r
}

func (r *radios) started(packet sim.Transmission) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.seen.packets++
	r.seen.payloadBytes += packet.PayloadBytes
	r.look("start")
}

func (r *radios) look(moment string) {
	if pin, err := r.monitor.pin(); err != nil || pin != transmit {
		r.seen.wrong = errors.Join(r.seen.wrong, fmt.Errorf("at the %s of packet %d the pin is %s", moment, r.seen.packets, pin), err)
	}
}

// Write passes on what the sender says.
func (r *radios) Write(data []byte) (int, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if bytes.Contains(data, []byte("radio_tx_ok")) {
		if r.look("end"); r.holding {
			r.held = bytes.Clone(data)
			return len(data), nil
		}
	}
	return r.Conn.Write(data)
}

// take returns the traffic since the last call, and fails the test if the pin was
// wrong during any of it.
func (r *radios) take(t *testing.T) traffic {
	t.Helper()
	r.mu.Lock()
	defer r.mu.Unlock()
	seen := r.seen
	if r.seen = (traffic{}); seen.wrong != nil {
		t.Error(seen.wrong)
	}
	return seen
}

// midPacket returns once the guest is waiting for a packet to end. It goes on
// waiting until release is called, which confirms the packet or forgets it.
func (r *radios) midPacket(t *testing.T) (release func(confirm bool)) {
	t.Helper()
	release = func(confirm bool) {
		r.mu.Lock()
		defer r.mu.Unlock()
		held := r.held
		if r.holding, r.held = false, nil; confirm {
			_, err := r.Conn.Write(held)
			check(t, err)
		}
	}
	t.Cleanup(func() { release(false) })
	harness.Until(t, "a packet is on the air", func() error {
		r.mu.Lock()
		defer r.mu.Unlock()
		if r.holding = true; r.held == nil {
			return errors.New("none has been sent")
		}
		return nil
	})
	return release
}
