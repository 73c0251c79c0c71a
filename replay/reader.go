package replay

import (
	"cmp"
	"errors"
	"io"
	"math"
	"slices"
)

const (
	// batchRows are read at a time, after the look ahead.
	batchRows = 2048
	// listedGaps each get a warning of their own.
	listedGaps = 5
)

// Reader streams a trace from a file, as an instrument, a script or a
// spreadsheet saved it, in constant memory. It refuses what it would have to guess.
//
// A row's power holds until the next row, and the last row lasts the median
// step. Rows that share a timestamp split that step evenly. After a step that
// is a gap, the row before lasts one median step. Negative power counts as
// zero, and an empty or NaN reading is a gap.
type Reader struct {
	parser *parser
	// waiting are samples whose end is not yet known. ready are rows to give out,
	// from index given on, and err follows them.
	waiting []sample
	ready   []Row
	given   int
	err     error
	endS    float64

	steps          steps
	stepS, maxGapS float64
	// longestS is the longest step that was no gap, and shortestGapS the opposite.
	longestS, shortestGapS float64
	shared, late, unread   tally
	jumps                  tally
	inGap                  bool
}

// NewReader reads the start of a file to find its layout and its step. A fault
// in the file or the options, here or from Next, is an [*InputError].
func NewReader(in io.Reader, opts Options) (*Reader, error) {
	p, err := newParser(in, opts)
	if err != nil {
		return nil, err
	}
	return newReader(p)
}

func newReader(p *parser) (*Reader, error) {
	r := &Reader{parser: p, stepS: p.periodS, shortestGapS: math.Inf(1)}
	if r.fill(); r.err != nil && !errors.Is(r.err, io.EOF) {
		return nil, r.err
	}
	return r, nil
}

// Next implements [Source].
func (r *Reader) Next() (Row, error) {
	for r.given == len(r.ready) {
		if r.err != nil {
			return Row{}, r.err
		}
		r.fill()
	}
	r.given++
	return r.ready[r.given-1], nil
}

func (r *Reader) fill() {
	first := r.parser.report.Rows == 0
	r.ready, r.given = r.ready[:0], 0
	r.err = r.read(first)
	atEnd := errors.Is(r.err, io.EOF)
	if r.err != nil && !atEnd {
		return
	}
	var err error
	if r.parser.clock == nil {
		err = r.layPeriods()
	} else {
		err = r.laySteps(first, atEnd)
	}
	if err != nil {
		r.ready, r.err = nil, err
	}
}

// read adds a batch of samples to those waiting, and ends it at a new timestamp.
func (r *Reader) read(first bool) error {
	timed, sharing := r.parser.clock != nil, 0
	for {
		s, err := r.parser.next()
		if err != nil {
			return err
		}
		r.waiting = append(r.waiting, s)
		n := len(r.waiting)
		if timed && n > 1 {
			stepS := s.timeS - r.waiting[n-2].timeS
			if stepS == 0 {
				if sharing++; sharing == maxShared {
					return refuse(s.line, "the time has stood still for the limit of %d rows; give the time between rows with --period", maxShared)
				}
				r.shared.add(s.line)
				continue
			}
			sharing = 0
			r.steps.add(stepS)
		}
		if !first && n >= batchRows || first && (len(r.steps.kept) == aheadSteps || n >= maxShared/8 && len(r.steps.kept) > 2 || !timed && n == aheadSteps) {
			return nil
		}
	}
}

func (r *Reader) layPeriods() error {
	g := newGrid(r.stepS)
	before := r.parser.report.Rows - int64(len(r.waiting))
	for i, s := range r.waiting {
		if err := r.add(s, g.at(before+int64(i)+1)); err != nil {
			return err
		}
	}
	r.waiting = r.waiting[:0]
	return nil
}

// laySteps makes rows of the samples whose end is known.
func (r *Reader) laySteps(first, atEnd bool) error {
	p, rest := r.parser, r.waiting
	if first {
		r.stepS = r.steps.median(p.latest.timeS)
		r.maxGapS = cmp.Or(p.opts.MaxGapS, tidy(gapSteps*r.stepS, noise(gapSteps*r.stepS)))
		r.ready = make([]Row, 0, len(rest)+listedGaps)
	}
	for n := 1; n < len(rest); n++ {
		if rest[n].timeS > rest[0].timeS {
			if err := r.layStep(rest[:n], rest[n]); err != nil {
				return err
			}
			rest, n = rest[n:], 0
		}
	}
	r.waiting = r.waiting[:copy(r.waiting, rest)]
	if atEnd {
		return r.layLast()
	}
	return nil
}

// findsGaps is false after an end mark, unless --max-gap overrides that.
func (r *Reader) findsGaps() bool { return !r.parser.exact || r.parser.opts.MaxGapS > 0 }

// layStep lays out the samples of one timestamp, up to the next sample.
func (r *Reader) layStep(group []sample, next sample) error {
	last := group[len(group)-1]
	stepS := next.timeS - last.timeS
	if math.IsNaN(last.powerW) && len(group) == 1 {
		return r.add(last, next.timeS)
	}
	if stepS <= r.maxGapS+noise(next.timeS) || !r.findsGaps() {
		if r.longestS = max(r.longestS, stepS); stepS > 1.5*r.stepS {
			r.late.add(next.line)
		}
		return r.spread(group, next.timeS)
	}
	r.shortestGapS = min(r.shortestGapS, stepS)
	heldS := tidy(last.timeS+min(r.stepS, r.maxGapS), noise(next.timeS))
	if err := r.spread(group, heldS); err != nil {
		return err
	}
	if r.jumps.add(next.line); r.jumps.rows <= listedGaps {
		r.parser.report.warn("gap", next.line, "a gap of %.6g s before this line, from %.6g s on, harvests nothing; "+
			"remove it with --close-gaps, or raise --max-gap to hold the power across it", next.timeS-heldS, heldS)
	}
	return r.push(Row{EndS: next.timeS, PowerW: math.NaN()}, next.line)
}

// layLast ends the trace, now that the whole file's median step is known.
func (r *Reader) layLast() error {
	p := r.parser
	earlyS := r.stepS
	r.stepS = r.steps.median(p.latest.timeS)
	// The margin covers the error of a median that comes from a sample.
	const margin = 1.1
	if limitS := gapSteps * r.stepS; p.opts.MaxGapS == 0 && !p.exact && (r.longestS > limitS*margin || r.shortestGapS < limitS/margin) {
		return refuse(0, "the median step is %.6g s at first but %.6g s overall, so it is unclear which steps are gaps; give the longest step that is none with --max-gap",
			earlyS, r.stepS)
	}
	switch {
	case p.endS > p.latest.timeS:
		r.stepS = cmp.Or(r.stepS, p.endS)
		return r.spread(r.waiting, p.endS)
	case r.stepS == 0:
		return refuse(p.latest.line, "the file has only one time, in %s, so its length is unknown; give the time between rows with --period", count(p.report.Rows, "row"))
	}
	endS := p.latest.timeS + r.stepS
	return r.spread(r.waiting, tidy(endS, noise(endS)))
}

// spread divides the time up to endS evenly among samples.
func (r *Reader) spread(group []sample, endS float64) error {
	startS, last := r.endS, len(group)-1
	for i, s := range group[:last] {
		if err := r.add(s, startS+(endS-startS)*float64(i+1)/float64(len(group))); err != nil {
			return err
		}
	}
	return r.add(group[last], endS)
}

func (r *Reader) add(s sample, endS float64) error {
	if math.IsNaN(s.powerW) {
		r.unread.add(s.line)
	}
	return r.push(Row{EndS: endS, PowerW: s.powerW}, s.line)
}

func (r *Reader) push(row Row, line int) error {
	if !(row.EndS > r.endS && row.EndS <= 2*maxDurationS) {
		return refuse(line, "a step here is too short or too long to hold, at %.6g s; check the unit of --time, or give --period", r.endS)
	}
	gap := math.IsNaN(row.PowerW)
	if gap && !r.inGap {
		r.parser.report.Gaps++
	}
	r.ready, r.endS, r.inGap = append(r.ready, row), row.EndS, gap
	return nil
}

// Report says how the file was read. Until Next has returned io.EOF, it covers
// the rows read so far, which are more than those given out.
func (r *Reader) Report() Report {
	report := r.parser.report
	report.Warnings = append([]Warning{}, report.Warnings...)
	if report.StepS = r.stepS; r.findsGaps() {
		report.MaxGapS = r.maxGapS
	}
	if more := r.jumps.rows - listedGaps; more > 0 {
		report.warn("gap", 0, "%s more, of steps over %.6g s", count(more, "gap"), r.maxGapS)
	}
	if r.unread.rows > 0 {
		report.warn("gap", r.unread.line, "an empty or NaN reading is a gap and harvests nothing, in %s of %d from here on", count(r.unread.rows, "row"), report.Rows)
	}
	if r.shared.rows > 0 {
		report.warn("clock", r.shared.line, "the time of the row before is repeated in %s of %d; such rows split their step evenly", count(r.shared.rows, "row"), report.Rows)
	}
	if r.late.rows > 0 && !r.parser.exact {
		report.warn("clock", r.late.line, "the clock is uneven: the power is held across %s of over 1.5 times the median %.6g s, the longest %.6g s",
			count(r.late.rows, "step"), r.stepS, r.longestS)
	}
	r.parser.summarise(&report)
	slices.SortStableFunc(report.Warnings, func(a, b Warning) int { return cmp.Compare(uint(a.Line-1), uint(b.Line-1)) })
	return report
}
