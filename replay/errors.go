package replay

import (
	"fmt"
	"strconv"
	"strings"

	"testbedd/replay/internal/cell"
)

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

// quote makes a file's text short and safe enough for a terminal.
func quote[T string | []byte](raw T) string {
	const longest = 48
	text := []rune(cell.Text([]byte(raw)))
	if len(text) > longest {
		text = append(text[:longest], '…')
	}
	return strconv.Quote(string(text))
}

// list joins the first few items.
func list(items []string) string {
	const most = 12
	if len(items) > most {
		return strings.Join(items[:most], ", ") + ", …"
	}
	return strings.Join(items, ", ")
}

// count writes "1 row" or "2 rows".
func count(n int64, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
