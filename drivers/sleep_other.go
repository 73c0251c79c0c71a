//go:build !linux

package drivers

import "time"

func sleep(d time.Duration) { time.Sleep(d) }
