package drivers

import (
	"errors"
	"syscall"
	"time"
)

// timerSlack is how late Go's timers may fire. An idle runtime waits in whole
// milliseconds, which is as long as an INA219 conversion.
const timerSlack = 1500 * time.Microsecond

// sleep leaves the last stretch to the kernel's timer, which is good to about 60 µs.
func sleep(d time.Duration) {
	deadline := time.Now().Add(d)
	time.Sleep(d - timerSlack)
	if left := time.Until(deadline); left > 0 {
		rest := syscall.NsecToTimespec(int64(left))
		for errors.Is(syscall.Nanosleep(&rest, &rest), syscall.EINTR) {
			continue
		}
	}
	time.Sleep(time.Until(deadline))
}
