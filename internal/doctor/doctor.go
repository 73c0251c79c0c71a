// Package doctor checks a bench's devices, and says what to do about each failure.
package doctor

import (
	"errors"
	"fmt"
	"slices"

	"testbedd/internal/bench"
)

// Status is the verdict of a check.
type Status string

// The statuses. Only a failure keeps a bench from running.
const (
	OK      Status = "ok"
	Warning Status = "warning"
	Failed  Status = "failed"
	Skipped Status = "skipped"
)

// Check is one finding.
type Check struct {
	// Device is the config section that was checked.
	Device string `json:"device"`
	Status Status `json:"status"`
	// Simulated means that the finding says nothing about hardware.
	Simulated bool   `json:"simulated"`
	Detail    string `json:"detail"`
	Remedy    string `json:"remedy,omitempty"`
}

// Report is all the findings for a bench.
type Report struct {
	Bench string `json:"bench"`
	// OK means that no check failed.
	OK     bool    `json:"ok"`
	Checks []Check `json:"checks"`
}

// examination is one pass over a bench.
type examination struct {
	bench *bench.Bench
	// antenna is nil if the bench has no switch, or if it failed its check. Then
	// nothing may be transmitted.
	antenna *bench.Switch
	checks  []Check
}

// add records a finding.
func (e *examination) add(c Check) { e.checks = append(e.checks, c) }

// pass records a check that went well.
func (e *examination) pass(device, format string, args ...any) {
	e.add(Check{Device: device, Status: OK, Detail: fmt.Sprintf(format, args...)})
}

// fail records a failed check. The remedy of a [bench.Fault] replaces the one given.
func (e *examination) fail(device string, err error, remedy string) {
	if fault, ok := errors.AsType[*bench.Fault](err); ok {
		err, remedy = fault.Err, fault.Remedy
	}
	e.add(Check{Device: device, Status: Failed, Detail: err.Error(), Remedy: remedy})
}

func (e *examination) report() Report {
	failed := slices.ContainsFunc(e.checks, func(c Check) bool { return c.Status == Failed })
	return Report{Bench: e.bench.Config.Bench, OK: !failed, Checks: e.checks}
}
