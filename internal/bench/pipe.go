package bench

import (
	"os"
	"os/signal"
	"syscall"
)

// outliveReaders makes a write to a closed standard output or error fail, until
// release. By default it ends the process at once, so that 'testbedd run 2>&1 | head'
// could leave the antenna on the radio.
func outliveReaders() (release func() error) {
	broken := make(chan os.Signal, 1)
	signal.Notify(broken, syscall.SIGPIPE)
	return func() error {
		signal.Stop(broken)
		return nil
	}
}
