package replay

import (
	"io"
	"slices"
	"strconv"
	"strings"
)

// Options say what a file does not. The zero value reads a file by its header.
type Options struct {
	// Time, Power, Voltage and Current each name a column, as COL[:UNIT]. COL is
	// a name, or a number from 1.
	Time, Power, Voltage, Current string
	// LoadOhm turns a voltage into power, and SupplyV a current.
	LoadOhm, SupplyV float64
	// PeriodS is the step between rows. It overrides the time column.
	PeriodS float64
}

// Reader streams a trace from a file.
type Reader struct{ Source }

// NewReader finds out how a file is laid out. A fault in the file is an [*InputError].
func NewReader(r io.Reader, opts Options) (*Reader, error) {
	table, err := ReadTable(r)
	if err != nil {
		return nil, err
	}
	column := func(spec, usual string) []float64 {
		name, unit, _ := strings.Cut(spec, ":")
		if name == "" {
			name = usual
		}
		for i, c := range table.Columns {
			if c.Name == name || strconv.Itoa(i+1) == name {
				_, factor := parseUnit(unit)
				values := slices.Clone(c.Values)
				for j := range values {
					values[j] *= factor
				}
				return values
			}
		}
		return nil
	}
	times, power := column(opts.Time, "time"), column(opts.Power, "power")
	volts, amps := column(opts.Voltage, "voltage"), column(opts.Current, "current")
	var t Trace
	var steps []float64
	for i, line := range table.Lines {
		switch {
		case power != nil:
			t.PowerW = append(t.PowerW, max(power[i], 0))
		case volts != nil && opts.LoadOhm > 0:
			t.PowerW = append(t.PowerW, volts[i]*volts[i]/opts.LoadOhm)
		case amps != nil && opts.SupplyV > 0:
			t.PowerW = append(t.PowerW, max(amps[i], 0)*opts.SupplyV)
		default:
			return nil, refuse(0, "has no power column; name one with --power COL:UNIT")
		}
		switch {
		case opts.PeriodS > 0:
			t.EndS = append(t.EndS, newGrid(opts.PeriodS).at(int64(i+1)))
		case len(times) < 2:
			return nil, refuse(0, "has no times; name a column with --time COL:UNIT, or give --period")
		case i+1 == len(times):
			slices.Sort(steps)
			t.EndS = append(t.EndS, times[i]-times[0]+steps[len(steps)/2])
		case !(times[i+1] > times[i]):
			return nil, refuse(line+1, "time does not advance; give --period")
		default:
			t.EndS, steps = append(t.EndS, times[i+1]-times[0]), append(steps, times[i+1]-times[i])
		}
	}
	return &Reader{t.Rows()}, nil
}
