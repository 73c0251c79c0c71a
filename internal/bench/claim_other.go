//go:build !linux

package bench

// lockByte does nothing, since only Linux has the device files.
func lockByte(string, int) (release func() error, err error) {
	return func() error { return nil }, nil
}
