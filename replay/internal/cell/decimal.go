// Package cell reads one cell of a table: a number, a date and time, or a
// header with its unit. It knows nothing of files.
package cell

import (
	"encoding/binary"
	"math"
	"math/bits"
	"strconv"
)

// Decimal is Digits·10^Exp. Keeping a number so lets 1.5 mW become the same
// float as 0.0015 W, and lets epoch times be subtracted without loss.
type Decimal struct {
	Digits int64
	Exp    int
}

// Scan reads a plain number whose decimal mark is mark, or a whole one if mark
// is zero. It returns how many bytes it took: none if text starts with no number.
// It keeps 18 or 19 digits.
func Scan(text []byte, mark byte) (Decimal, int) {
	const full = (math.MaxInt64 - 9) / 10
	var d Decimal
	i := 0
	if len(text) > 0 && (text[0] == '-' || text[0] == '+') {
		i++
	}
	first := i
	for ; i < len(text) && isDigit(text[i]); i++ {
		if d.Digits <= full {
			d.Digits = d.Digits*10 + int64(text[i]-'0')
		} else {
			d.Exp++
		}
	}
	if i < len(text) && text[i] == mark && mark != 0 {
		first++
		for i++; i+8 <= len(text) && d.Digits < full/10_000_000; i += 8 {
			eight, ok := eightDigits(binary.LittleEndian.Uint64(text[i:]))
			if !ok {
				break
			}
			d.Digits, d.Exp = d.Digits*100_000_000+eight, d.Exp-8
		}
		for ; i < len(text) && isDigit(text[i]); i++ {
			if d.Digits <= full {
				d.Digits = d.Digits*10 + int64(text[i]-'0')
				d.Exp--
			}
		}
	}
	if i == first {
		return Decimal{}, 0
	}
	if text[0] == '-' {
		d.Digits = -d.Digits
	}
	if i < len(text) && text[i]|0x20 == 'e' {
		exp, n := scanExponent(text[i:])
		d.Exp, i = d.Exp+exp, i+n
	}
	return d, i
}

// eightDigits reads eight characters at once, by joining neighbours into pairs,
// fours and the whole. Most of a full-precision file is such runs.
func eightDigits(word uint64) (int64, bool) {
	const zeros, highBits = 0x3030303030303030, 0x8080808080808080
	word -= zeros
	ok := (word|(word+0x7676767676767676))&highBits == 0 // 0x76 carries a 10 into the high bit
	word = (word*10 + word>>8) & 0x00ff00ff00ff00ff
	word = (word*100 + word>>16) & 0x0000ffff0000ffff
	return int64((word*10_000 + word>>32) & 0xffffffff), ok
}

// scanExponent reads "e-04". It takes nothing if no digit follows.
func scanExponent(text []byte) (exp, n int) {
	first := 1
	if len(text) > 1 && (text[1] == '-' || text[1] == '+') {
		first++
	}
	for n = first; n < len(text) && isDigit(text[n]); n++ {
		exp = min(exp*10+int(text[n]-'0'), 1e6)
	}
	switch {
	case n == first:
		return 0, 0
	case text[1] == '-':
		return -exp, n
	}
	return exp, n
}

func isDigit(c byte) bool { return c-'0' <= 9 }

// fives holds the powers of five that fit 63 bits.
var fives = func() (powers [28]uint64) {
	powers[0] = 1
	for i := 1; i < len(powers); i++ {
		powers[i] = 5 * powers[i-1]
	}
	return powers
}()

// tens holds the powers of ten that a float64 has exactly.
var tens = [...]float64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11,
	1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22}

// Float returns the nearest float64, which is infinite if d is too large.
func (d Decimal) Float() float64 {
	size := uint64(max(d.Digits, -d.Digits))
	switch {
	case size == 0:
		return 0
	case size < 1<<53 && d.Exp <= 0 && -d.Exp < len(tens):
		return float64(d.Digits) / tens[-d.Exp]
	case size < 1<<53 && d.Exp > 0 && d.Exp < len(tens):
		return float64(d.Digits) * tens[d.Exp]
	case d.Exp <= 0 && -d.Exp < len(fives):
		return math.Copysign(divide(size, -d.Exp), float64(d.Digits))
	}
	var buf [48]byte
	text := strconv.AppendInt(append(strconv.AppendInt(buf[:0], d.Digits, 10), 'e'), int64(d.Exp), 10)
	value, _ := strconv.ParseFloat(string(text), 64) // out of range gives ±Inf
	return value
}

// divide rounds size/10^n correctly. The quotient has at least 62 bits, and its
// lowest records a remainder, so the one rounding to 53 bits sees ties as they are.
func divide(size uint64, n int) float64 {
	up, down := bits.LeadingZeros64(size), bits.LeadingZeros64(fives[n])
	size <<= up
	quotient, rest := bits.Div64(size>>2, size<<62, fives[n]<<down)
	quotient |= min(rest, 1)
	return float64(int64(quotient)) * math.Float64frombits(uint64(1023+down-up-62-n)<<52)
}

// Minus returns d−origin, rounded once wherever 63 bits hold both.
func (d Decimal) Minus(origin Decimal) float64 {
	if origin.Digits == 0 {
		return d.Float()
	}
	exp := min(d.Exp, origin.Exp)
	a, okA := d.at(exp)
	b, okB := origin.at(exp)
	if diff := a - b; okA && okB && (diff < a) == (b > 0) {
		return Decimal{diff, exp}.Float()
	}
	return d.Float() - origin.Float()
}

// at returns d's digits for a lower exponent, if they fit.
func (d Decimal) at(exp int) (int64, bool) {
	digits := d.Digits
	for n := d.Exp - exp; n > 0 && digits != 0; n-- {
		if max(digits, -digits) > math.MaxInt64/10 {
			return 0, false
		}
		digits *= 10
	}
	return digits, true
}
