package main

import (
	"context"
	"crypto/sha256"
	"errors"
	"hash"
	"io"
	"io/fs"
	"os"

	"testbedd/replay"
)

// traceInput hashes a file as it is read, shows the progress, and stops with its context.
type traceInput struct {
	io.ReadCloser
	stopped func() error
	hash    hash.Hash
	bar     *progress
	// size is zero unless the input is a plain file.
	size, done int64
}

// openInput opens a file, or standard input for "-".
func (a *app) openInput(ctx context.Context, arg string) (*traceInput, error) {
	in := &traceInput{ReadCloser: io.NopCloser(a.stdin), stopped: ctx.Err, hash: sha256.New(), bar: a.newProgress("reading")}
	if arg != "-" {
		info, err := os.Stat(arg)
		switch {
		case errors.Is(err, fs.ErrNotExist):
			return nil, usagef("%s: no such file; a trace is a file, - for standard input, or run:ID", arg)
		case err != nil:
			return nil, usage(err)
		case info.IsDir():
			return nil, usagef("%s is a folder; name a file in it", arg)
		case info.Size() > replay.MaxBytes:
			return nil, usagef("%s is larger than the limit of %d GiB; split it", arg, replay.MaxBytes>>30)
		}
		if in.ReadCloser, err = os.Open(arg); err != nil {
			return nil, usage(err)
		}
		if info.Mode().IsRegular() {
			in.size = info.Size()
			return in, nil
		}
	}
	in.ReadCloser = interruptible(ctx, in.ReadCloser)
	return in, nil
}

// interruptible lets Ctrl-C end a read from a silent pipe or terminal. The read
// itself cannot be called off, and is left to end with the process.
func interruptible(ctx context.Context, from io.ReadCloser) io.ReadCloser {
	r, w := io.Pipe()
	stop := context.AfterFunc(ctx, func() { w.CloseWithError(ctx.Err()) })
	go func() {
		defer stop()
		_, err := io.Copy(w, from)
		w.CloseWithError(errors.Join(err, from.Close()))
	}()
	return r
}

func (in *traceInput) Read(p []byte) (int, error) {
	if err := in.stopped(); err != nil {
		return 0, err
	}
	n, err := in.ReadCloser.Read(p)
	in.hash.Write(p[:n])
	if in.done += int64(n); in.size > 0 {
		in.bar.set(float64(in.done) / float64(in.size))
	}
	return n, err
}

func (in *traceInput) Close() error {
	in.bar.done()
	return in.ReadCloser.Close()
}
