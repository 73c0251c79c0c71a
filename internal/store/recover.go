package store

import (
	"context"
	"database/sql"
	"errors"
	"os"
	"time"

	"github.com/gofrs/flock"

	"testbedd/internal/record"
)

const (
	crashReason = "its process ended without closing it"
	// recoverEvery spaces the checks of a store that stays open.
	recoverEvery = time.Second
)

func runLock(id string) string { return "run-" + id }

// releaseRun drops a run's lock. The file stays while the run is still open in
// the store, so that all who come to close it contend for the same one.
func releaseRun(lock *flock.Flock, ended bool) {
	if lock.Unlock() == nil && ended {
		_ = os.Remove(lock.Path()) // a file without a lock means nothing
	}
}

// noticeCrashes is recoverCrashed for those who read again and again.
func (s *Store) noticeCrashes(ctx context.Context) error {
	s.mu.Lock()
	due := time.Since(s.lastRecover) >= recoverEvery
	s.mu.Unlock()
	if !due {
		return nil
	}
	return s.explain(s.recoverCrashed(context.WithoutCancel(ctx)))
}

// recoverCrashed closes the runs whose process has died, and finishes deletions
// that were cut short. One that fails, as on a full disk, is left for later:
// the store must still open, so that runs can be read and deleted.
func (s *Store) recoverCrashed(ctx context.Context) error {
	s.mu.Lock()
	s.lastRecover = time.Now()
	s.mu.Unlock()
	open, err := collect(ctx, s.readers, func(rows *sql.Rows) (r runRow, err error) {
		err = rows.Scan(&r.key, &r.id, &r.status)
		return r, err
	}, "SELECT key, id, status FROM runs WHERE status IN (?, ?)", record.Running, deleting)
	for _, run := range open {
		if err := s.recoverRun(ctx, run); err != nil && !errors.Is(err, ErrBusy) {
			s.log.Warn("cannot close a crashed run yet", "run", run.id, "error", err)
			s.mu.Lock()
			s.lastRecover = time.Now().Add(time.Minute)
			s.mu.Unlock()
		}
	}
	return err
}

func (s *Store) recoverRun(ctx context.Context, run runRow) (err error) {
	lock, err := tryLock(s.dir, runLock(run.id))
	if err != nil {
		return err
	}
	defer func() { releaseRun(lock, err == nil) }()
	if run.status == deleting {
		return s.remove(ctx, run.key)
	}
	closed, err := s.settle(ctx, run.id, ending{status: record.Interrupted, reason: crashReason})
	if errors.Is(err, ErrNotFound) { // discarded meanwhile
		return nil
	}
	if err == nil && closed.Reason == crashReason {
		s.log.Warn("closed a crashed run as interrupted", "run", run.id)
	}
	return err
}
