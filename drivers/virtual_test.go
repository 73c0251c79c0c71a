package drivers

import (
	"fmt"
	"slices"
	"testing"
	"testing/synctest"
	"time"
)

// interleave has two tasks and the caller sleep at different periods.
func interleave(c Clock) []string {
	steps := make(chan string, 16)
	tick := func(name string, period time.Duration, times int) {
		for range times {
			c.Sleep(period)
			steps <- fmt.Sprint(name, c.Now().Milliseconds())
		}
	}
	a := c.Go(func() { tick("a", 30*time.Millisecond, 2) })
	b := c.Go(func() { tick("b", 50*time.Millisecond, 2) })
	for !a() || !b() {
		tick("main", 40*time.Millisecond, 1)
	}
	close(steps)
	var order []string
	for step := range steps {
		order = append(order, step)
	}
	return order
}

func TestBothClocksRunTasksInTimeOrder(t *testing.T) {
	want := []string{"a30", "main40", "b50", "a60", "main80", "b100", "main120"}
	synctest.Test(t, func(t *testing.T) {
		for _, c := range []Clock{new(VirtualClock), NewWallClock()} {
			if got := interleave(c); !slices.Equal(got, want) {
				t.Errorf("%T: got %v, want %v", c, got, want)
			}
		}
	})
}

func TestPaceHoldsVirtualTimeToRealTime(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var c VirtualClock
		start := time.Now()
		c.Sleep(time.Hour)
		c.Pace(10)
		c.Sleep(time.Minute)
		if took := time.Since(start); took != 6*time.Second {
			t.Errorf("a free hour and a minute at speed 10 took %v, want 6s", took)
		}
	})
}
