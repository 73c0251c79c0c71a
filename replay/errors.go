package replay

import "fmt"

// InputError is a fault in a file, or in the options given for it. Its message
// names the cause and the remedy, in terms of testbedd's flags.
type InputError struct {
	// Line counts from 1. It is zero for a fault of the whole file.
	Line    int
	Message string
}

func (e *InputError) Error() string {
	if e.Line == 0 {
		return e.Message
	}
	return fmt.Sprintf("line %d: %s", e.Line, e.Message)
}

func refuse(line int, format string, args ...any) error {
	return &InputError{Line: line, Message: fmt.Sprintf(format, args...)}
}
