// Package uart is a serial port on which no call waits for ever. The radio
// drivers run on its [Port], which package sim also implements.
package uart

import (
	"errors"
	"fmt"
	"io/fs"
	"time"

	"go.bug.st/serial"
)

// Port is an open serial line. After an error, close it.
type Port interface {
	// Read waits at most the given time for bytes. It may return none sooner.
	Read(p []byte, wait time.Duration) (int, error)
	// Write queues all of p at once, or fails within the given time.
	Write(p []byte, wait time.Duration) error
	Close() error
}

// Opener opens a port afresh each time, so that a driver can recover from an unplug.
type Opener func() (Port, error)

// Besides these, opening a device fails with [fs.ErrNotExist] or [fs.ErrPermission].
var (
	ErrBusy      = errors.New("another program has the port open")
	ErrNotSerial = errors.New("not a serial port")
)

// WireTime is how long bytes take at 8N1.
func WireTime(bytes, baud int) time.Duration {
	const bitsPerByte = 10
	return time.Duration(bytes) * (bitsPerByte * time.Second / time.Duration(baud))
}

// Device returns an opener for the system's port at a path, at 8N1. The path is
// resolved at each opening, so a link in /dev/serial/by-id follows its adapter.
func Device(path string, baud int) Opener {
	return func() (Port, error) {
		port, err := serial.Open(path, &serial.Mode{BaudRate: baud})
		if err != nil {
			return nil, fmt.Errorf("open %s: %w", path, openCause(err))
		}
		return device{port}, nil
	}
}

func openCause(err error) error {
	if portErr, ok := errors.AsType[*serial.PortError](err); ok {
		switch portErr.Code() {
		case serial.PortBusy:
			return ErrBusy
		case serial.PortNotFound:
			return fs.ErrNotExist
		case serial.PermissionDenied:
			return fs.ErrPermission
		case serial.InvalidSerialPort:
			return ErrNotSerial
		}
	}
	return err
}

type device struct{ port serial.Port }

func (d device) Read(p []byte, wait time.Duration) (int, error) {
	if err := d.port.SetReadTimeout(max(wait, 0)); err != nil {
		return 0, err
	}
	return d.port.Read(p)
}

// Write supplies the deadline that the library lacks. A write that misses it
// leaves a goroutine behind until the kernel lets go of the port.
func (d device) Write(p []byte, wait time.Duration) error {
	result := make(chan error, 1)
	go func() {
		n, err := d.port.Write(p)
		if err == nil && n < len(p) {
			err = fmt.Errorf("the port took %d of %d bytes", n, len(p))
		}
		result <- err
	}()
	select {
	case err := <-result:
		return err
	case <-time.After(wait):
		// Queued commands must not reach the radio once the line moves again.
		return errors.Join(fmt.Errorf("the port took no data for %v", wait), d.port.ResetOutputBuffer())
	}
}

func (d device) Close() error { return d.port.Close() }
