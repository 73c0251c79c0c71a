package cell

import (
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/unicode/norm"
)

var (
	// foreignMicro holds µ as Shift JIS and GBK write it.
	foreignMicro = strings.NewReplacer("\x83\xca", "\xb5", "\xa6\xcc", "\xb5")
	// lookalikes starts with what is left of µ once UTF-8 was read as Latin-1.
	lookalikes = strings.NewReplacer("Âμ", "u", "Î1⁄4", "u", "μ", "u", "Μ", "U", "−", "-", "’", "'", "\ufeff", "", "\u200b", "")
)

// Text returns a cell as UTF-8. Other bytes are taken for Windows-1252.
func Text(raw []byte) string {
	if utf8.Valid(raw) {
		return string(raw)
	}
	text, _ := charmap.Windows1252.NewDecoder().String(foreignMicro.Replace(string(raw))) // decodes every byte
	return text
}

// plain folds the typographic forms of digits, signs, spaces and µ to ASCII.
func plain(text string) string {
	if strings.ContainsFunc(text, func(r rune) bool { return r >= utf8.RuneSelf }) {
		text = lookalikes.Replace(norm.NFKC.String(text))
	}
	return strings.TrimSpace(text)
}

// IsMissing reports whether a cell stands for no reading.
func IsMissing(raw []byte) bool {
	if len(raw) > len("unavailable") {
		return false
	}
	switch strings.ToLower(string(raw)) {
	case "", "nan", "-nan", "+nan", "-nan(ind)", "na", "n/a", "#n/a", "#nv", "<na>", "null", "none", "undefined", `\n`, "unknown", "unavailable":
		return true
	}
	return false
}

// Number is a number as a person may write it, before its decimal mark is known.
type Number struct {
	// asPoint and asComma are the readings under each mark, where there is one.
	asPoint, asComma Decimal
	okPoint, okComma bool
	// Unit is the one written after the number, if any.
	Unit Unit
}

// ParseNumber reads a number with either decimal mark, with thousands marks,
// and with a unit after it.
func ParseNumber(raw []byte) (Number, bool) {
	var n Number
	if d, size := Scan(raw, '.'); size > 0 && size == len(raw) && !mayBeGrouped(raw) {
		_, whole := Scan(raw, ',')
		return Number{asPoint: d, asComma: d, okPoint: true, okComma: whole == size}, true
	}
	text := plain(Text(raw))
	end := strings.LastIndexAny(text, "0123456789") + 1
	if end == 0 {
		return n, false
	}
	if suffix := strings.TrimSpace(text[end:]); suffix != "" {
		if n.Unit = ParseUnit(suffix); n.Unit.Kind == None {
			return n, false
		}
	}
	n.asPoint, n.okPoint = scanGrouped(text[:end], '.', groupedForPoint)
	n.asComma, n.okComma = scanGrouped(text[:end], ',', groupedForComma)
	return n, n.okPoint || n.okComma
}

// mayBeGrouped reports whether a plain number has a point before its last three digits.
func mayBeGrouped(raw []byte) bool { return len(raw) > 4 && raw[len(raw)-4] == '.' }

var (
	groupedForPoint = regexp.MustCompile(`^[+-]?[1-9]\d{0,2}((,\d{3})+|(,\d\d)+,\d{3}|( \d{3})+|('\d{3})+)(\.\d*)?$`)
	groupedForComma = regexp.MustCompile(`^[+-]?[1-9]\d{0,2}((\.\d{3})+|( \d{3})+|('\d{3})+)(,\d*)?$`)
)

func scanGrouped(text string, mark byte, grouped *regexp.Regexp) (Decimal, bool) {
	if d, size := Scan([]byte(text), mark); size == len(text) {
		return d, true
	}
	if !grouped.MatchString(text) {
		return Decimal{}, false
	}
	digits := strings.Map(func(r rune) rune {
		if r != rune(mark) && strings.ContainsRune("., '", r) {
			return -1
		}
		return r
	}, text)
	d, _ := Scan([]byte(digits), mark)
	return d, true
}

// Mark returns the decimal mark that the number proves, or zero if it proves none.
func (n Number) Mark() byte {
	switch {
	case n.okPoint && !n.okComma:
		return '.'
	case n.okComma && !n.okPoint:
		return ','
	}
	return 0
}

// Doubt returns the mark in a number like 1,500, which may set off decimals or
// thousands. It is zero for all other numbers.
func (n Number) Doubt() byte {
	switch {
	case n.Mark() != 0 || n.asPoint == n.asComma:
		return 0
	case n.asPoint.Exp < n.asComma.Exp:
		return '.'
	}
	return ','
}

// With returns the number's value under a decimal mark.
func (n Number) With(mark byte) (Decimal, bool) {
	if mark == ',' {
		return n.asComma, n.okComma
	}
	return n.asPoint, n.okPoint
}
