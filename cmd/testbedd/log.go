package main

import (
	"log/slog"
	"os"
)

// logger writes structured lines to standard error. Under systemd they carry no
// time, since the journal adds its own.
func (a *app) logger() *slog.Logger { return a.loggerAt(slog.LevelInfo) }

// loggerAt is logger without the lines below a level.
func (a *app) loggerAt(level slog.Level) *slog.Logger {
	journal := os.Getenv("JOURNAL_STREAM") != ""
	return slog.New(slog.NewTextHandler(a.stderr, &slog.HandlerOptions{
		Level: level,
		ReplaceAttr: func(_ []string, attr slog.Attr) slog.Attr {
			if journal && attr.Key == slog.TimeKey {
				return slog.Attr{}
			}
			return attr
		},
	}))
}
