package replay

import (
	"bufio"
	"errors"
	"io"
	"math"
	"strconv"
)

const (
	nativeHeader = "time_s,power_w\n"
	// endMark starts the comment that gives a native file's exact end. It also
	// says that every row holds until the next, however long that is.
	endMark = "# end_s="
	// gapSteps is how many median steps make a gap, unless told otherwise.
	gapSteps = 100
)

// Writer writes the native form: CSV with the header time_s,power_w, at full
// precision, with NaN for a gap. Reading it back gives the same rows.
//
// A reader lets the last row last the median step, and takes a very long step
// for a gap. Where either would change the trace, the file ends with the comment
// "# end_s=SECONDS", which overrides both rules.
type Writer struct {
	out *bufio.Writer
	// startS and endS bound the latest row.
	startS, endS float64
	stepS        float64
	// steps counts the rows but the last, and shorter and longer those of them
	// that differ from stepS.
	steps, shorter, longer int64
	longestS               float64
}

// NewWriter starts a trace. stepS is its usual step, or zero for that of the
// first row; a wrong one only costs the closing comment.
func NewWriter(w io.Writer, stepS float64) *Writer {
	out := bufio.NewWriterSize(w, 64<<10)
	_, _ = out.WriteString(nativeHeader) // fits the buffer, so it cannot fail
	return &Writer{out: out, stepS: stepS}
}

// Write adds a row, which must end after the one before it.
func (w *Writer) Write(row Row) error {
	if !(row.EndS > w.endS) || math.IsInf(row.EndS, 0) {
		return errors.New("write trace: a row must end after the one before it")
	}
	if w.endS > 0 {
		w.countStep()
	}
	w.startS, w.endS = w.endS, row.EndS
	if w.stepS == 0 {
		w.stepS = row.EndS
	}
	if !math.IsNaN(row.PowerW) {
		w.longestS = max(w.longestS, w.endS-w.startS)
	}
	line := strconv.AppendFloat(w.out.AvailableBuffer(), w.startS, 'f', -1, 64)
	line = strconv.AppendFloat(append(line, ','), row.PowerW, 'g', -1, 64)
	_, err := w.out.Write(append(line, '\n'))
	return err
}

func (w *Writer) countStep() {
	w.steps++
	switch off := w.endS - w.startS - w.stepS; {
	case off < -noise(w.endS):
		w.shorter++
	case off > noise(w.endS):
		w.longer++
	}
}

// Flush hands the rows so far to the underlying writer.
func (w *Writer) Flush() error { return w.out.Flush() }

// Close ends the trace. It does not close the underlying writer.
func (w *Writer) Close() error {
	stepIsMedian := 2*max(w.shorter, w.longer) < w.steps
	lastIsStep := math.Abs(w.endS-w.startS-w.stepS) <= noise(w.endS)
	if w.endS > 0 && (!stepIsMedian || !lastIsStep || w.longestS >= (gapSteps-1)*w.stepS) {
		if _, err := w.out.WriteString(endMark + strconv.FormatFloat(w.endS, 'f', -1, 64) + "\n"); err != nil {
			return err
		}
	}
	return w.out.Flush()
}

// Write writes all of src in the native form. stepS is as for [NewWriter].
func Write(w io.Writer, src Source, stepS float64) error {
	out := NewWriter(w, stepS)
	if err := each(src, out.Write); err != nil {
		return err
	}
	return out.Close()
}
