package uart

import (
	"errors"
	"os"
	"syscall"
)

// lock reserves a port with flock. The library asks the kernel for exclusive use,
// but that does not bind root. The only error is [ErrBusy]: a port that cannot be
// opened is passed over, since opening it in earnest says why.
func lock(path string) (unlock func(), err error) {
	f, err := os.OpenFile(path, os.O_RDONLY|syscall.O_NOCTTY|syscall.O_NONBLOCK, 0)
	if err != nil {
		return func() {}, nil //nolint:nilerr // see above
	}
	unlock = func() { _ = f.Close() }
	if errors.Is(syscall.Flock(int(f.Fd()), syscall.LOCK_EX|syscall.LOCK_NB), syscall.EWOULDBLOCK) {
		unlock()
		return nil, ErrBusy
	}
	return unlock, nil
}
