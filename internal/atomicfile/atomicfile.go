// Package atomicfile writes a file whole or not at all.
package atomicfile

import (
	"bufio"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// Write replaces the file at path with what fill writes. If anything fails, the
// old file stays as it was. A device or pipe is written in place, and a symbolic
// link is followed.
func Write(path string, fill func(io.Writer) error) error {
	hidden := func(target string) string { return filepath.Join(filepath.Dir(target), ".testbedd-"+rand.Text()) }
	return write(path, hidden, func(f *os.File) error { return buffered(f, fill) }, os.Remove)
}

// Grow is [Write] for data that cannot be made again. What fill writes goes
// unbuffered to PATH.partial, which stays after a failure or a crash.
func Grow(path string, fill func(io.Writer) error) error {
	partial := func(target string) string { return target + ".partial" }
	if _, err := os.Lstat(partial(path)); err == nil {
		return &PathError{Path: path, Err: fmt.Errorf("%s holds data from an earlier attempt, so move it away", partial(path))}
	}
	keep := func(temp string) error { return fmt.Errorf("what was written is in %s", temp) }
	return write(path, partial, func(f *os.File) error { return fill(f) }, keep)
}

// write fills a temporary file and renames it, or else abandons it.
func write(path string, tempFor func(target string) string, fill func(*os.File) error, abandon func(temp string) error) error {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		f, err := os.OpenFile(path, os.O_WRONLY, 0)
		if err != nil {
			return refused(path, err)
		}
		return errors.Join(fill(f), f.Close())
	}
	target := path
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		target = resolved
	}
	temp := tempFor(target)
	f, err := os.OpenFile(temp, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return refused(path, err)
	}
	if err = fill(f); err == nil {
		err = f.Sync()
	}
	if err = errors.Join(err, f.Close()); err == nil {
		err = os.Rename(temp, target)
	}
	if err != nil {
		return errors.Join(err, abandon(temp))
	}
	return nil
}

// PathError reports a path that cannot be written to at all.
type PathError struct {
	Path string
	Err  error
}

func (e *PathError) Error() string {
	return fmt.Sprintf("cannot write %s: %v; name a file in a folder that exists and that you may write to", e.Path, e.Err)
}

func (e *PathError) Unwrap() error { return e.Err }

func refused(path string, err error) error {
	if inner, ok := errors.AsType[*fs.PathError](err); ok {
		err = inner.Err
	}
	return &PathError{Path: path, Err: err}
}

func buffered(f *os.File, fill func(io.Writer) error) error {
	w := bufio.NewWriterSize(f, 1<<16)
	if err := fill(w); err != nil {
		return err
	}
	return w.Flush()
}
