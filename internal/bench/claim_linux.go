package bench

import (
	"errors"
	"os"

	"golang.org/x/sys/unix"
)

// lockByte locks one byte of a file until release. Its only error is [ErrClaimed].
// The lock belongs to this opening of the file, so closing another leaves it be.
func lockByte(path string, offset int) (release func() error, err error) {
	f, err := os.OpenFile(path, os.O_RDWR, 0)
	if err != nil {
		return func() error { return nil }, nil //nolint:nilerr // see Bench.Claim
	}
	err = unix.FcntlFlock(f.Fd(), unix.F_OFD_SETLK, &unix.Flock_t{Type: unix.F_WRLCK, Start: int64(offset), Len: 1})
	if errors.Is(err, unix.EAGAIN) || errors.Is(err, unix.EACCES) {
		return nil, errors.Join(ErrClaimed, f.Close())
	}
	return f.Close, nil
}
