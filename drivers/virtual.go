package drivers

import (
	"iter"
	"slices"
	"time"
)

// VirtualClock is simulated time. It moves only when someone sleeps, and its
// tasks take turns in a fixed order, so equal inputs give equal results. The
// zero value is ready, and runs as fast as it can. Use it from one goroutine and
// the tasks that it starts.
type VirtualClock struct {
	now     time.Duration
	tasks   []*task
	running *task

	speed     float64
	wallStart time.Time
	paceStart time.Duration
}

// task is a coroutine that waits for its turn.
type task struct {
	wake   time.Duration
	resume func() (struct{}, bool)
	yield  func(struct{}) bool
	done   bool
}

// Pace holds the clock, from now on, to speed times real time. Zero lifts the
// limit. Pacing changes no result.
func (c *VirtualClock) Pace(speed float64) {
	c.speed, c.wallStart, c.paceStart = speed, time.Now(), c.now
}

// Now implements [Clock].
func (c *VirtualClock) Now() time.Duration { return c.now }

// Sleep implements [Clock]. Tasks that wake by then run first, earliest first.
func (c *VirtualClock) Sleep(d time.Duration) {
	wake := c.now + max(d, 0)
	if t := c.running; t != nil {
		t.wake = wake
		t.yield(struct{}{})
		return
	}
	for len(c.tasks) > 0 {
		t := slices.MinFunc(c.tasks, func(a, b *task) int { return int(min(max(a.wake-b.wake, -1), 1)) })
		if t.wake > wake {
			break
		}
		c.moveTo(t.wake)
		c.running = t
		_, alive := t.resume()
		c.running = nil
		if !alive {
			t.done = true
			c.tasks = slices.DeleteFunc(c.tasks, func(other *task) bool { return other == t })
		}
	}
	c.moveTo(wake)
}

// Go implements [Clock]. The task starts within the caller's next Sleep.
func (c *VirtualClock) Go(run func()) func() bool {
	t := &task{wake: c.now}
	t.resume, _ = iter.Pull(func(yield func(struct{}) bool) {
		t.yield = yield
		run()
	})
	c.tasks = append(c.tasks, t)
	return func() bool { return t.done }
}

func (c *VirtualClock) moveTo(now time.Duration) {
	c.now = now
	if c.speed > 0 {
		due := time.Duration(float64(now-c.paceStart) / c.speed)
		// Shorter waits add up until one is worth a trip to the kernel.
		if ahead := due - time.Since(c.wallStart); ahead > time.Millisecond {
			time.Sleep(ahead)
		}
	}
}
