package drivers

import (
	"sync/atomic"
	"time"
)

// Clock is monotonic time, and a way to do two things at once in it.
type Clock interface {
	// Now is the time since the clock was made. It never steps.
	Now() time.Duration
	// Sleep waits. Hold no lock across it: on a virtual clock other tasks run
	// inside the call.
	Sleep(time.Duration)
	// Go starts a task beside the caller, and returns a function that reports
	// whether the task has ended. Sleep between polls of it.
	Go(task func()) (done func() bool)
}

// WallClock is real time, read from the system's monotonic clock.
type WallClock struct{ start time.Time }

// NewWallClock returns a clock that starts now.
func NewWallClock() *WallClock { return &WallClock{start: time.Now()} }

// Now implements [Clock].
func (c *WallClock) Now() time.Duration { return time.Since(c.start) }

// Sleep implements [Clock].
func (c *WallClock) Sleep(d time.Duration) { sleep(d) }

// Go implements [Clock] with a goroutine.
func (c *WallClock) Go(task func()) func() bool {
	var done atomic.Bool
	go func() {
		defer done.Store(true)
		task()
	}()
	return done.Load
}
