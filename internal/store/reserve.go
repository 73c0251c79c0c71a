package store

import (
	"crypto/rand"
	"io"
	"os"
)

// SQLite needs free space even to open a store or delete from it. So a store
// that has grown keeps some in a file beside it, which only those two may use.
const (
	reserveSuffix = ".reserve"
	reserveBytes  = 8 << 20
	// The reserve grows in steps, so that no commit is late because of it.
	reserveStep = 512 << 10
	// openBytes is what it takes to open a store.
	openBytes = 128 << 10
)

func fileSize(path string) int64 {
	info, err := os.Stat(path)
	if err != nil {
		return 0
	}
	return info.Size()
}

// growReserve adds a step to the reserve, as far as the disk allows.
func (s *Store) growReserve() {
	path := s.path() + reserveSuffix
	lacking := reserveBytes - fileSize(path)
	if lacking <= 0 || fileSize(s.path()) < reserveBytes/4 {
		return
	}
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o644)
	if err != nil {
		return
	}
	_, _ = io.CopyN(f, rand.Reader, min(lacking, reserveStep)) // a file system cannot compress these
	_ = f.Close()
}

// withReserve does work. If the disk is too full for it, it frees so many bytes
// of the reserve and tries again.
func (s *Store) withReserve(bytes int64, work func() error) error {
	err := work()
	if !maybeFull(err) {
		return err
	}
	path := s.path() + reserveSuffix
	if size := fileSize(path); size == 0 || os.Truncate(path, max(size-bytes, 0)) != nil {
		return err
	}
	return work()
}
