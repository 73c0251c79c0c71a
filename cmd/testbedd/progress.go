package main

import (
	"os"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

// progressDelay is how long work runs before it gets a bar.
const progressDelay = 300 * time.Millisecond

// progress is a bar on standard error. It shows only in a terminal, and only
// for work that takes a while. It is safe for concurrent use.
type progress struct {
	mu    sync.Mutex
	out   *os.File // nil where nothing is shown
	label string
	start time.Time
	bar   *progressbar.ProgressBar
}

func (a *app) newProgress(label string) *progress {
	p := &progress{label: label, start: time.Now()}
	if f, ok := a.stderr.(*os.File); ok && term.IsTerminal(int(f.Fd())) {
		p.out = f
	}
	return p
}

// set reports the share of the work that is done, from 0 to 1.
func (p *progress) set(share float64) {
	const steps = 1000
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.out == nil || time.Since(p.start) < progressDelay {
		return
	}
	if p.bar == nil {
		p.bar = progressbar.NewOptions(steps, progressbar.OptionSetWriter(p.out), progressbar.OptionSetDescription(p.label),
			progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionClearOnFinish())
	}
	// A bar that cannot be drawn is no reason to stop the work.
	_ = p.bar.Set(int(min(share, 1) * (steps - 1)))
}

// done removes the bar.
func (p *progress) done() {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.bar != nil {
		_ = p.bar.Finish()
	}
	p.out, p.bar = nil, nil
}
