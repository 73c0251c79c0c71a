package bench

import (
	"context"
	"math"
	"time"
)

const (
	// leastReadings are averaged however short the time, to give a spread.
	leastReadings = 3
	// mostFailures in a row end an average. Fewer are passed over.
	mostFailures = 5
	retryPause   = 10 * time.Millisecond
)

// Average is a sensor's mean over a while.
type Average struct {
	Readings, Clipped  int
	CurrentA, VoltageV float64
	// NoiseA is the standard deviation of one reading's current.
	NoiseA float64
}

// Average measures for a time, with conversions that began after the call.
// progress, if not nil, is told the share that is done.
func (b *Bench) Average(ctx context.Context, s Sensor, length time.Duration, progress func(float64)) (Average, error) {
	var mean Average
	var squares float64
	start := b.Clock.Now()
	for failures := 0; b.Clock.Now()-start < length || mean.Readings < leastReadings; {
		if err := ctx.Err(); err != nil {
			return Average{}, err
		}
		m, err := s.Measure()
		if err != nil {
			if failures++; failures == mostFailures {
				return Average{}, &Fault{Err: err, Remedy: "check the sensor with 'testbedd doctor'"}
			}
			b.Clock.Sleep(retryPause)
			continue
		}
		failures = 0
		if m.Began >= start {
			// Welford's update.
			mean.Readings++
			off := m.CurrentA - mean.CurrentA
			mean.CurrentA += off / float64(mean.Readings)
			squares += off * (m.CurrentA - mean.CurrentA)
			mean.VoltageV += (m.VoltageV - mean.VoltageV) / float64(mean.Readings)
			if m.Clipped {
				mean.Clipped++
			}
		}
		if progress != nil {
			progress(float64(b.Clock.Now()-start) / float64(length))
		}
		b.SleepUntil(m.Next)
	}
	mean.NoiseA = math.Sqrt(squares / float64(mean.Readings-1))
	return mean, nil
}
