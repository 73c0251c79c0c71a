package replay

import (
	"bytes"
	"slices"
	"unicode"
	"unicode/utf8"

	"testbedd/replay/internal/cell"
)

// A serial monitor's log becomes a table once its lines are rewritten. There are
// two kinds: a table with the terminal's time before each line, and lines that
// label each of their values.

// rewriter returns a line as a row of a table. The result is valid until the next call.
type rewriter func(line []byte) []byte

// stampName heads the column of a terminal's times.
const stampName = "timestamp"

// findMonitor returns the head as a table, and the rewriter for later lines. For
// any other file it returns the head as it is, and nil.
func findMonitor(head []headLine, decimalComma bool) ([]headLine, rewriter) {
	if table, rewrite := findLabelled(head); rewrite != nil {
		return table, rewrite
	}
	return findStamped(head, decimalComma)
}

// mostly reports whether two thirds of the head's last lines, which are past any
// titles, are of some kind.
func mostly(head []headLine, is func(line []byte) bool) bool {
	lines, found := 0, 0
	for _, h := range head[max(len(head)-footLines, 0):] {
		if h.comment || !bytes.ContainsAny(h.text, "0123456789") {
			continue
		}
		if lines++; is(h.text) {
			found++
		}
	}
	return found > 0 && 3*found >= 2*lines
}

// cutStamp divides "10:00:00.000 -> text" or "[10:00:00] text".
func cutStamp(line []byte) (stamp, rest []byte, ok bool) {
	if stamp, rest, ok = bytes.Cut(line, []byte(" ->")); !ok && bytes.HasPrefix(line, []byte("[")) {
		stamp, rest, ok = bytes.Cut(line[1:], []byte("]"))
	}
	ok = ok && (len(rest) == 0 || rest[0] == ' ') && !bytes.Contains(stamp, []byte(",")) && contentOf(stamp).isStamp()
	return stamp, trim(rest), ok
}

// findStamped gives the terminal's times a column of their own.
func findStamped(head []headLine, decimalComma bool) ([]headLine, rewriter) {
	if !mostly(head, func(line []byte) bool { _, _, ok := cutStamp(line); return ok }) {
		return head, nil
	}
	var rests []headLine
	for _, h := range head {
		if _, rest, ok := cutStamp(h.text); ok {
			rests = append(rests, headLine{text: rest, comment: isComment(rest)})
		}
	}
	sep := findSeparator(rests, decimalComma)
	joint := []byte{byte(sep)}
	if sep.isSpacing() {
		joint = []byte("  ")
	}
	// Above the first row, the time gives way to its column's name.
	titles := map[string]bool{}
	rests = splitHead(rests, sep)
	for _, h := range rests[:max(firstRow(rests, usualRow(rests)), 0)] {
		titles[string(h.text)] = len(h.text) > 0 && !startsAsNumber(h.text)
	}
	var buf []byte
	rewrite := func(line []byte) []byte {
		stamp, rest, ok := cutStamp(line)
		switch {
		case !ok:
			return line
		case len(rest) == 0 || isComment(rest):
			return rest
		case titles[string(rest)]:
			stamp = []byte(stampName)
		}
		buf = append(append(append(buf[:0], stamp...), joint...), rest...)
		return buf
	}
	return rewriteHead(head, rewrite), rewrite
}

func rewriteHead(head []headLine, rewrite rewriter) []headLine {
	var table []headLine
	for _, h := range head {
		if text := rewrite(h.text); len(text) > 0 {
			table = append(table, headLine{number: h.number, text: bytes.Clone(text), comment: isComment(text)})
		}
	}
	return table
}

// findLabelled makes a header of the labels, if the lines agree on them.
func findLabelled(head []headLine) ([]headLine, rewriter) {
	var header []byte
	fits := func(line []byte) bool { names, _ := splitLabelled(line); return bytes.Equal(names, header) }
	// The very last lines may be cut short, or be a farewell.
	for _, h := range slices.Backward(head[max(len(head)-headerLines, 0):]) {
		var values []byte
		header, values = splitLabelled(h.text)
		if !slices.ContainsFunc(bytes.Split(values, []byte{'\t'}), isNumeric) || !mostly(head, fits) {
			continue
		}
		first := slices.IndexFunc(head, func(h headLine) bool { return fits(h.text) })
		if repeatsLabels(head[:first]) {
			break
		}
		rewrite := func(line []byte) []byte {
			if names, values := splitLabelled(line); bytes.Equal(names, header) {
				return values
			}
			return line
		}
		return slices.Concat(head[:first], []headLine{{number: head[first].number, text: header}}, rewriteHead(head[first:], rewrite)), rewrite
	}
	return head, nil
}

// repeatsLabels reports whether two lines in turn have the same labels. Such lines
// are rows, and must not be passed over as titles.
func repeatsLabels(head []headLine) bool {
	var above []byte
	for _, h := range head {
		names, _ := splitLabelled(h.text)
		if names != nil && bytes.Equal(names, above) {
			return true
		}
		above = names
	}
	return false
}

// splitLabelled divides "10:00:00 Bus: 2.0 V, I=1.5mA" into its labels and its
// values, each joined by tabs. Both are nil for any other kind of line.
func splitLabelled(line []byte) (names, values []byte) {
	const between = ",;|\t"
	at := labelStart(line)
	if at < 0 {
		return nil, nil
	}
	if lead := bytes.TrimRight(trim(line[:at]), between+" ->:"); len(lead) > 0 {
		if bytes.ContainsAny(lead, between) || contentOf(lead) <= missing {
			return nil, nil
		}
		if contentOf(lead).isStamp() {
			names = []byte(stampName)
		}
		names, values = append(names, '\t'), append(bytes.Clone(lead), '\t')
	}
	for n, rest := 0, line[at:]; len(rest) > 0; n, rest = n+1, bytes.TrimLeft(rest, between+" ") {
		mark := bytes.IndexAny(rest, ":="+between)
		if n == maxColumns || labelStart(rest) != 0 || mark < 0 || rest[mark] != ':' && rest[mark] != '=' {
			return nil, nil
		}
		names, rest = append(append(names, trim(rest[:mark])...), '\t'), trim(rest[mark+1:])
		end := bytes.IndexAny(rest, between)
		if end < 0 {
			end = len(rest)
		}
		end = valueEnd(rest[:end])
		values, rest = append(append(values, trim(rest[:end])...), '\t'), rest[end:]
	}
	return names[:len(names)-1], values[:len(values)-1]
}

// labelStart returns the place of the first word that starts with a letter, or -1.
func labelStart(text []byte) int {
	for i := range text {
		if r, _ := utf8.DecodeRune(text[i:]); unicode.IsLetter(r) && (i == 0 || bytes.IndexByte([]byte(" \t,;|"), text[i-1]) >= 0) {
			return i
		}
	}
	return -1
}

// valueEnd returns where a value and its unit end, if a label follows after spaces alone.
func valueEnd(text []byte) int {
	value := bytes.IndexByte(text, ' ')
	if value < 0 {
		return len(text)
	}
	at := value + labelStart(text[value:])
	if at < value || !bytes.ContainsAny(text[at:], ":=") {
		return len(text)
	}
	if word, after, _ := bytes.Cut(text[at:], []byte(" ")); labelStart(trim(after)) == 0 && cell.ParseUnit(cell.Text(word)).Kind != cell.None {
		return at + len(word)
	}
	return at
}
