//go:build !linux

package uart

func lock(string) (unlock func(), err error) { return func() {}, nil }
