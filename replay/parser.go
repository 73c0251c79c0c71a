package replay

import (
	"bytes"
	"errors"
	"io"
	"math"
	"slices"
	"strconv"

	"testbedd/replay/internal/cell"
)

// sample is one row of a file.
type sample struct {
	// timeS counts from the first row's time.
	timeS, powerW float64
	line          int
}

// parser turns a sheet's rows into samples.
type parser struct {
	*sheet
	opts   Options
	report Report
	taken  map[int]role

	// clock is nil where rows are periodS apart.
	clock           *clock
	meter           meter
	long            *longForm
	filters, series []*series
	quick           []*field
	// anchor is a column that every row has a value in, and no line of text does.
	anchor column

	// foot counts the lines of text since the last row. footErr is for the first
	// of them, in case another row follows.
	foot    tally
	footErr error
	// exact is set by an end mark. endS is the last row's end, if one follows that row.
	exact bool
	endS  float64
	// lastLength and lastExponent describe the reading in the latest row's last cell.
	lastLength   int
	lastExponent bool

	latest   sample
	negative tally
	levels   levels
}

func newParser(r io.Reader, opts Options) (*parser, error) {
	if err := opts.check(); err != nil {
		return nil, err
	}
	s, err := openSheet(r, decimalMarks[opts.Decimal])
	if err != nil {
		return nil, err
	}
	p := &parser{sheet: s, opts: opts, taken: map[int]role{}, anchor: s.key()}
	s.onComment = p.readComment
	free, err := p.findFilters()
	if err == nil {
		err = p.findClock()
	}
	if err == nil {
		err = p.findLongForm()
	}
	if err == nil && p.long == nil {
		err = p.findMeter()
	}
	if err != nil {
		return nil, err
	}
	p.findSeries(free)
	if p.clock != nil {
		p.anchor = p.clock.column
	}
	p.meter.factor = max(opts.LoadOhm, opts.SupplyV)
	p.report.Format, p.report.Formula, p.report.LoadOhm, p.report.SupplyV = s.format, p.meter.formula.String(), opts.LoadOhm, opts.SupplyV
	p.quick = p.quickFields()
	return p, p.checkHalves()
}

// usedFields lists the fields that samples are read from.
func (p *parser) usedFields() []*field {
	fields := []*field{p.meter.first}
	if p.meter.second != nil {
		fields = append(fields, p.meter.second)
	}
	if p.clock != nil {
		fields = append(fields, p.clock.field)
	}
	return fields
}

// checkHalves refuses to read half of what may be a single number, such as 1,5.
func (p *parser) checkHalves() error {
	if p.separator != ',' || p.headerLine > 0 || len(p.columns) != 2 || len(p.taken) > 1 || p.mark != 0 || p.meter.first.index > 0 {
		return nil
	}
	return refuse(p.firstLine, "%s could be two numbers or one; say which with --decimal point or --decimal comma", quote(p.sample[0].text))
}

// readComment takes an end mark, and refuses a header that changes a unit, as
// when two files with their headers in comments were joined.
func (p *parser) readComment(comment []byte) error {
	if text, ok := bytes.CutPrefix(comment, []byte(endMark)); ok {
		// A spreadsheet pads the line with separators.
		if endS, err := strconv.ParseFloat(string(bytes.TrimRight(text, ",;\t")), 64); err == nil && p.clock != nil {
			p.exact, p.endS = true, endS-p.clock.origin.Float()
		}
		return nil
	}
	if p.headerLine == 0 || p.lines.number > p.latest.line+headLines || p.repeatsTitle() {
		return nil
	}
	for _, f := range p.usedFields() {
		if len(f.header) < 2 || !bytes.Contains(comment, []byte(f.header[:2])) {
			continue
		}
		if cells := p.align(headLine{text: comment, comment: true}); cells != nil {
			if label := cell.ParseLabel(cells[f.index]); label.Name == f.label.Name && label.Unit.Kind != cell.None && label.Unit != f.label.Unit {
				return refuse(p.lines.number, "this header gives column %v another unit, %v; split the file here", f.column, label.Unit)
			}
		}
	}
	return nil
}

// next returns the next sample, or io.EOF.
func (p *parser) next() (sample, error) {
	if p.report.Rows > 0 {
		if s, ok := p.readQuick(); ok {
			err := p.accept(&s)
			return s, err
		}
	}
	for {
		if err := p.sheet.next(); errors.Is(err, io.EOF) {
			return sample{}, p.finish()
		} else if err != nil {
			return sample{}, err
		}
		s, wanted, err := p.readRow()
		switch {
		case p.lines.unended && p.report.Rows > 0 && p.isCut(s, wanted, err):
			p.report.warn("cut", p.lines.number, "the last line, %s, is cut short and left out", quote(p.line))
		case err != nil && (p.long != nil || !p.isText()):
			return s, err
		case err != nil:
			if p.foot.add(p.lines.number); p.foot.rows == 1 {
				p.footErr = err
			} else if p.foot.rows > footLines {
				return s, p.footErr
			}
		case !wanted:
		case p.foot.rows > 0:
			return s, p.footErr
		default:
			err = p.accept(&s)
			return s, err
		}
	}
}

// readRow reads the latest row, unless it is of another series.
func (p *parser) readRow() (s sample, wanted bool, err error) {
	s.line = p.lines.number
	if err = p.checkWidth(); err != nil {
		return s, false, err
	}
	for _, f := range p.filters {
		if !bytes.Equal(cellAt(p.cells, f.index), f.want) {
			return s, false, nil
		}
		f.matched = true
	}
	if p.long != nil {
		if wanted, err = p.wantsField(); !wanted || err != nil {
			return s, false, err
		}
	}
	if p.clock != nil {
		s.timeS, err = p.clock.read()
	} else if p.anchor.index != p.meter.first.index && p.isText() {
		err = refuse(s.line, "%s is not a row like the others; mend or delete the line", quote(p.line))
	}
	if err == nil {
		s.powerW, err = p.meter.read()
	}
	return s, true, err
}

// isText reports whether the latest line is a note or a total, and not a damaged row.
func (p *parser) isText() bool {
	raw := cellAt(p.cells, p.anchor.index)
	return !startsAsNumber(raw) && !contentOf(raw).isValue() && p.report.Rows > 0
}

// isCut judges a last line without a line end. One that is whole as far as can be
// seen is kept, with a warning if its last reading is shorter than the one above.
func (p *parser) isCut(s sample, wanted bool, err error) bool {
	if err != nil || !wanted {
		return err != nil && (p.long != nil || !p.isText())
	}
	if p.lastLength == 0 {
		return false
	}
	raw := p.cells[len(p.cells)-1]
	// Cutting 7.5e-04 short makes it thousands of times larger.
	if len(raw) == 0 || len(raw) < p.lastLength && p.lastExponent && math.Abs(s.powerW) > 100*p.levels.peakW {
		return true
	}
	if len(raw) < p.lastLength {
		p.report.warn("cut", s.line, "the last line has no line end, so its %s may be cut short; it is read as it stands", quote(raw))
	}
	return false
}

// accept checks a sample against those before it, and applies the rules for its power.
func (p *parser) accept(s *sample) error {
	for _, series := range p.series {
		if err := series.follow(p.cells, s.line); err != nil {
			return err
		}
	}
	switch p.report.Rows++; {
	case p.report.Rows > MaxRows:
		return refuse(s.line, "the file passes the limit of %d rows; split it", MaxRows)
	case s.timeS < p.latest.timeS:
		return p.backward(*s)
	case !(s.timeS < maxDurationS):
		return refuse(s.line, "the time lies more than %g s after the first; give its true unit with --time, or ignore it with --period", maxDurationS)
	case math.Abs(s.powerW) > maxPowerW:
		return refuse(s.line, "a power of %.3g W is no harvest; mend the line, or give the column's true unit with %s", s.powerW, p.meter.first.flag)
	case p.report.Rows == 1 && p.clock != nil:
		p.report.Start = cell.Text(p.cells[p.clock.index])
		if p.clock.dayPart >= 0 {
			p.report.Start += " " + cell.Text(p.cells[p.clock.dayPart])
		}
	}
	if p.lines.in == nil { // only the last buffer can hold a line that is cut short
		p.noteLastCell()
	}
	if s.powerW < 0 {
		p.negative.add(s.line)
		s.powerW = 0
	}
	if !math.IsNaN(s.powerW) {
		p.levels.add(s.powerW, s.line)
		if p.opts.Harvester != nil {
			s.powerW = p.opts.Harvester(s.powerW)
		}
	}
	p.latest, p.endS = *s, 0
	return nil
}

func (p *parser) noteLastCell() {
	last := len(p.cells) - 1
	if p.meter.first.index == last || p.meter.second != nil && p.meter.second.index == last {
		p.lastLength, p.lastExponent = len(p.cells[last]), bytes.IndexByte(p.cells[last], '-') > 0
	}
}

func (p *parser) backward(s sample) error {
	advice := "if the clock is faulty, ignore it and give the time between rows with --period; otherwise sort the rows, oldest first, or split the file here"
	if at := slices.IndexFunc(p.series, func(s *series) bool { return len(s.earlier) > 0 }); at >= 0 {
		// The last such column is a tag, where the first may be InfluxDB's table number.
		for _, series := range p.series[at:] {
			if len(series.earlier) > 0 {
				advice = "the file holds several series, so choose one, as in --where " + series.choice(series.latest)
			}
		}
	}
	return refuse(s.line, "time runs backward, by %.6g s from line %d; %s", p.latest.timeS-s.timeS, p.latest.line, advice)
}

// finish returns io.EOF, unless no row was read.
func (p *parser) finish() error {
	if p.levels.readings > 0 {
		return io.EOF
	}
	if f := p.meter.first; p.report.Rows > 0 {
		return refuse(p.firstLine, "every reading is empty or NaN; if column %v is the wrong one, name another with %s", f.column, f.flag)
	}
	for _, f := range p.filters {
		if !f.matched {
			return refuse(0, "--where: no row has %s in column %v; the first has %s", quote(f.want), f.column, quote(cellAt(p.sample[0].cells, f.index)))
		}
	}
	if p.long != nil {
		return p.long.absent()
	}
	return refuse(0, "the file has no rows of numbers")
}

// summarise adds what is known only after the last row.
func (p *parser) summarise(r *Report) {
	if r.Decimal = "point"; p.meter.first.mark == ',' {
		r.Decimal = "comma"
	}
	for _, f := range p.usedFields() {
		if f.grouped.rows > 0 {
			r.warn("decimal", f.grouped.line, "column %v is read with thousands marks, since other columns have the decimal mark %q; if that is wrong, give --decimal", f.column, f.mark)
		}
	}
	// An Arduino's micros() reaches the size of an epoch time in 15 minutes.
	if r.Time != nil && r.Time.UnitFrom == "size" && r.StepS >= 100 {
		r.warn("unit", p.headerLine, "column %v is read as an epoch time, which makes the step %.6g s; if it is a counter, give its unit, as in --time %d:us",
			p.clock.column, r.StepS, r.Time.Column)
	}
	if p.foot.rows > 0 {
		r.warn("skipped", p.foot.line, "left out %s of text below the last row", count(p.foot.rows, "line"))
	}
	if p.negative.rows > 0 {
		advice := ""
		switch most := 2*p.negative.rows > r.Rows; {
		case most && r.Power != nil && r.Power.UnitFrom == "assumed":
			advice = "; that is most of them, so if they are levels, give --power " + p.specFor(p.meter.first) + ":dBm"
		case most:
			advice = "; that is most of them, so the sensor may be wired backward"
		}
		r.warn("negative", p.negative.line, "negative power counts as zero, in %s of %d from here on%s", count(p.negative.rows, "row"), r.Rows, advice)
	}
	p.levels.summarise(r)
}
