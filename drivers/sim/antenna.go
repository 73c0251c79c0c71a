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
	moved      [16]time.Duration // the latest changes of position, newest first
	airUntil   time.Duration
	violations []string
	// catchUp brings the sender up to date, so that it sees the switch as it was.
	catchUp func()
}

// tell sets what runs before each move.
func (a *Antenna) tell(catchUp func()) {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.catchUp = catchUp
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
	catchUp := a.catchUp
	a.mu.Unlock()
	if catchUp != nil {
		catchUp()
	}
	a.mu.Lock()
	defer a.mu.Unlock()
	if toRadio == a.onRadio {
		return
	}
	if now < a.airUntil {
		a.violations = append(a.violations, fmt.Sprintf("at %v the switch moved under power", now))
	}
	copy(a.moved[1:], a.moved[:])
	a.onRadio, a.moved[0] = toRadio, now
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

// Gate is the part of a harvest that arrives through this antenna: none of it
// while the antenna is on the radio.
func (a *Antenna) Gate(harvest Power) Power {
	return func(from, to time.Duration) float64 { return harvest(from, to) * a.harvestShare(from, to) }
}

// harvestShare is the part of a recent interval that the antenna spent on the
// harvester.
func (a *Antenna) harvestShare(from, to time.Duration) float64 {
	a.mu.Lock()
	defer a.mu.Unlock()
	var total time.Duration
	end, onRadio := to, a.onRadio
	for i := 0; i < len(a.moved) && end > from; i++ {
		start := min(max(a.moved[i], from), end)
		if !onRadio {
			total += end - start
		}
		end, onRadio = start, !onRadio
	}
	return float64(total) / float64(to-from)
}
