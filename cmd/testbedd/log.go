package main

import (
	"log/slog"
	"os"
)

// logger writes structured lines to standard error. Under systemd they carry no
// time, since the journal adds its own.
func (a *app) logger() *slog.Logger {
	journal := os.Getenv("JOURNAL_STREAM") != ""
	return slog.New(slog.NewTextHandler(a.stderr, &slog.HandlerOptions{
		ReplaceAttr: func(_ []string, attr slog.Attr) slog.Attr {
			if journal && attr.Key == slog.TimeKey {
				return slog.Attr{}
			}
			return attr
		},
	}))
}
