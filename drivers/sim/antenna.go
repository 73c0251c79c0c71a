// Package sim simulates the bench's devices at the wire: INA219 registers, GPIO
// levels and the radios' command lines. The real drivers run on top of them.
//
// The simulators follow the datasheets; none has been compared with hardware.
// They take their time from a drivers.Clock and their chance from a seed, and
// are safe for concurrent use.
package sim

import (
	"fmt"
	"slices"
	"sync"
	"time"
)

// Antenna is what the simulated switch, sensor and sender share. It also
// witnesses the two things that must never happen: a packet sent into the
// harvester, and a switch moved under power. The zero value is on the harvester.
type Antenna struct {
	mu         sync.Mutex
	onRadio    bool
	moved      time.Duration // the last change of position
	harvested  time.Duration // when the stay on the harvester before it began
	airUntil   time.Duration
	violations []string
}

// OnRadio reports whether the antenna is away from the harvester.
func (a *Antenna) OnRadio() bool {
	a.mu.Lock()
	defer a.mu.Unlock()
	return a.onRadio
}

// Violations describes each breach of the interlock so far.
func (a *Antenna) Violations() []string {
	a.mu.Lock()
	defer a.mu.Unlock()
	return slices.Clone(a.violations)
}

// move puts the switch in a position.
func (a *Antenna) move(now time.Duration, toRadio bool) {
	a.mu.Lock()
	defer a.mu.Unlock()
	if toRadio == a.onRadio {
		return
	}
	if now < a.airUntil {
		a.violations = append(a.violations, fmt.Sprintf("at %v the switch moved under power", now))
	}
	if toRadio {
		a.harvested = a.moved
	}
	a.onRadio, a.moved = toRadio, now
}

// radiate notes a transmission that starts now, and reports whether it reaches
// the air. A second call with until equal to now ends it early.
func (a *Antenna) radiate(now, until time.Duration) bool {
	a.mu.Lock()
	defer a.mu.Unlock()
	if !a.onRadio && until > now {
		a.violations = append(a.violations, fmt.Sprintf("at %v the radio sent into the harvester", now))
	}
	a.airUntil = until
	return a.onRadio
}

// harvestShare is the part of a recent interval that the antenna spent in its
// latest stay on the harvester.
func (a *Antenna) harvestShare(from, to time.Duration) float64 {
	a.mu.Lock()
	defer a.mu.Unlock()
	start, end := max(from, a.moved), to
	if a.onRadio {
		start, end = max(from, a.harvested), min(to, a.moved)
	}
	if end <= start {
		return 0
	}
	return float64(end-start) / float64(to-from)
}
