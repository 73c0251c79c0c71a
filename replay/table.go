package replay

import (
	"cmp"
	"errors"
	"io"
	"math"
	"slices"

	"testbedd/replay/internal/cell"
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
	// Unit is s, W, V, A, J, ohm, dBm or %, and Values are in it: those of a
	// column in mA come in A. Any other unit is given as the header has it, and
	// Unit is empty if there is none.
	Unit string
	// Values holds NaN for an empty cell.
	Values []float64
}

// ReadTable reads a table, saved in any of the ways that a trace may be. It
// leaves out columns without numbers. A fault in the file is an [*InputError].
func ReadTable(r io.Reader) (Table, error) {
	s, err := openSheet(r, 0)
	if err != nil {
		return Table{}, err
	}
	var t Table
	var fields []*field
	for _, c := range s.columns {
		if slices.ContainsFunc(s.sample, func(h headLine) bool { return h.at(c.index) == numeric }) {
			f := s.newField(c, "")
			t.Columns = append(t.Columns, Column{Name: c.label.Name, Unit: cmp.Or(string(f.unit.Kind), c.label.OddUnit)})
			f.unit = cmp.Or(f.unit, cell.Base(cell.None))
			fields = append(fields, f)
		}
	}
	for {
		if err := s.next(); errors.Is(err, io.EOF) {
			return t, nil
		} else if err != nil {
			return Table{}, err
		}
		if err := t.addRow(s, fields); err != nil {
			return Table{}, err
		}
	}
}

func (t *Table) addRow(s *sheet, fields []*field) error {
	if len(t.Lines) == maxTableRows || len(t.Lines)*len(fields) > 10*maxTableRows {
		return refuse(s.lines.number, "the table passes the limit of %d rows or %d numbers", maxTableRows, 10*maxTableRows)
	}
	if err := s.checkWidth(); err != nil {
		return err
	}
	t.Lines = append(t.Lines, s.lines.number)
	for i, f := range fields {
		value, err := f.read()
		if err != nil && f.usual != numeric && f.header == "" {
			value = math.NaN() // a note beside the table
		} else if err != nil {
			return err
		}
		t.Columns[i].Values = append(t.Columns[i].Values, value)
	}
	return nil
}
