package replay

import (
	"bufio"
	"io"
	"regexp"
	"strconv"
	"strings"
)

// Table is a small file of numbers, such as calibration points or a curve.
type Table struct {
	Columns []Column
	// Lines gives each row's line in the file.
	Lines []int
}

// Column is one column of a [Table].
type Column struct {
	// Name is the header without its unit, in lower case, with underscores
	// between words. It is empty in a file without a header.
	Name string
	// Unit is s, W, V, A, J, ohm, dBm or %, or empty if the header names none.
	// Values are in that unit: those of a column in mA come in A.
	Unit string
	// Values holds NaN for an empty cell.
	Values []float64
}

var (
	separators = regexp.MustCompile(`\s*[,;]\s*|\s+`)
	scales     = map[string]float64{"": 1, "m": 1e-3, "u": 1e-6, "n": 1e-9, "p": 1e-12}
	unitWord   = regexp.MustCompile(`^([munp]?)([swva])$`)
)

func parseUnit(text string) (string, float64) {
	parts := unitWord.FindStringSubmatch(strings.ToLower(text))
	switch {
	case parts == nil:
		return "", 1
	case parts[2] == "s":
		return "s", scales[parts[1]]
	}
	return strings.ToUpper(parts[2]), scales[parts[1]]
}

// ReadTable reads a table, saved in any of the ways that a trace may be.
func ReadTable(r io.Reader) (Table, error) {
	var t Table
	var factors []float64
	lines := bufio.NewScanner(r)
	for line := 1; lines.Scan(); line++ {
		text := strings.TrimSpace(lines.Text())
		if text == "" || text[0] == '#' {
			continue
		}
		cells := separators.Split(text, -1)
		if t.Columns == nil {
			_, err := strconv.ParseFloat(cells[0], 64)
			for _, cell := range cells {
				column, factor := Column{}, 1.0
				if err != nil {
					column.Name = strings.ToLower(cell)
					if name, unit, ok := strings.Cut(column.Name, "_"); ok {
						column.Name = name
						column.Unit, factor = parseUnit(unit)
					}
				}
				t.Columns, factors = append(t.Columns, column), append(factors, factor)
			}
			if err != nil {
				continue
			}
		}
		if len(cells) != len(t.Columns) {
			return Table{}, refuse(line, "has %d cells, not %d", len(cells), len(t.Columns))
		}
		for i, cell := range cells {
			value, err := strconv.ParseFloat(cell, 64)
			if err != nil {
				return Table{}, refuse(line, "%q is not a number", cell)
			}
			t.Columns[i].Values = append(t.Columns[i].Values, value*factors[i])
		}
		t.Lines = append(t.Lines, line)
	}
	if len(t.Lines) == 0 {
		return Table{}, refuse(0, "has no rows of numbers")
	}
	return t, lines.Err()
}
