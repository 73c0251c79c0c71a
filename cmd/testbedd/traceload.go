package main

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"io"
	"os"

	"testbedd/internal/record"
	"testbedd/replay"
)

// loadedTrace is a trace in memory, and where it came from.
type loadedTrace struct {
	replay.Trace
	Info record.Trace
	// Stored is set for run:ID. Filled means that the run's hidden stretches were filled in.
	Stored *record.Meta
	Filled bool
}

// loadTrace reads FILE, - or run:ID, and prints what looks wrong with it.
func (a *app) loadTrace(ctx context.Context, arg string, flags traceFlags) (loadedTrace, error) {
	in := a.stdin
	if arg != "-" {
		f, err := os.Open(arg)
		if err != nil {
			return loadedTrace{}, usage(err)
		}
		defer f.Close() //nolint:errcheck // only read
		in = f
	}
	hash := sha256.New()
	reader, err := replay.NewReader(io.TeeReader(in, hash), flags.read)
	if err != nil {
		return loadedTrace{}, usagef("%s: %w", arg, err)
	}
	trace, err := replay.Collect(reader)
	if err != nil {
		return loadedTrace{}, usagef("%s: %w", arg, err)
	}
	return loadedTrace{Trace: trace, Info: record.Trace{Name: arg, SHA256: hex.EncodeToString(hash.Sum(nil))}}, ctx.Err()
}
