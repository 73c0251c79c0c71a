package main

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"
)

func TestCommittedDashboardsAreCurrent(t *testing.T) {
	fresh, committed := t.TempDir(), filepath.Join("..", "..", "configs", "grafana", "dashboards")
	if err := write(fresh); err != nil {
		t.Fatal(err)
	}
	// Walking both folders also finds a file that is missing or left over.
	for _, dir := range []string{fresh, committed} {
		entries, err := os.ReadDir(dir)
		if err != nil {
			t.Fatal(err)
		}
		for _, entry := range entries {
			want, wantErr := os.ReadFile(filepath.Join(fresh, entry.Name()))
			got, gotErr := os.ReadFile(filepath.Join(committed, entry.Name()))
			if wantErr != nil || gotErr != nil || !bytes.Equal(got, want) {
				t.Errorf("%s is out of date; run: go -C tools run ./grafana", entry.Name())
			}
		}
	}
}

func TestRowsAreFull(t *testing.T) {
	for _, b := range []board{oneBench, allBenches} {
		var used uint32
		for _, p := range b.panels {
			if used += p.width; used > 24 {
				t.Errorf("%s: %q overflows its row", b.name, p.title)
			}
			used %= 24
		}
		if used != 0 {
			t.Errorf("%s: the last row is %d wide", b.name, used)
		}
	}
}
