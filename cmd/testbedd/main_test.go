package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"testing"
)

func TestAnInterruptionHidesNoFailure(t *testing.T) {
	stopped, full := fmt.Errorf("replay: %w", context.Canceled), errors.New("the disk is full")
	if got := besidesCancel(errors.Join(errors.Join(stopped, full), stopped)); !slices.Equal(got, []error{full}) {
		t.Errorf("got %v", got)
	}
	if got := besidesCancel(stopped); len(got) != 0 {
		t.Errorf("got %v", got)
	}
}
