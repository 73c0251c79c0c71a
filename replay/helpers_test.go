package replay

import (
	"errors"
	"io"
	"math"
	"slices"
	"strings"
	"testing"
)

// clean is what most test files hold: 1.5, 2.25 and 4 mW, for half a second each.
var clean = Trace{EndS: []float64{0.5, 1, 1.5}, PowerW: []float64{0.0015, 0.00225, 0.004}}

var gap = math.NaN()

func readAll(in io.Reader, opts Options) (Trace, Report, error) {
	r, err := NewReader(in, opts)
	if err != nil {
		return Trace{}, Report{}, err
	}
	trace, err := Collect(r)
	return trace, r.Report(), err
}

// file turns the ¶ of a test's text into line ends, and adds the last.
func file(text string) io.Reader {
	return strings.NewReader(strings.ReplaceAll(text, "¶", "\n") + "\n")
}

func mustRead(t *testing.T, in io.Reader, opts Options) (Trace, Report) {
	t.Helper()
	trace, report, err := readAll(in, opts)
	if err != nil {
		t.Fatal(err)
	}
	return trace, report
}

func mustCollect(t testing.TB, src Source) Trace {
	t.Helper()
	trace, err := Collect(src)
	if err != nil {
		t.Fatal(err)
	}
	return trace
}

func near(a, b, tolerance float64) bool {
	return math.IsNaN(a) && math.IsNaN(b) || math.Abs(a-b) <= tolerance*math.Abs(b)
}

func sameTrace(a, b Trace, tolerance float64) bool {
	same := func(a, b float64) bool { return near(a, b, tolerance) }
	return slices.EqualFunc(a.EndS, b.EndS, same) && slices.EqualFunc(a.PowerW, b.PowerW, same)
}

func wantTrace(t *testing.T, got, want Trace) {
	t.Helper()
	if !sameTrace(got, want, 1e-9) {
		t.Errorf("got %v, want %v", got, want)
	}
}

// wantRefusal checks for an InputError that holds every phrase.
func wantRefusal(t *testing.T, err error, phrases ...string) {
	t.Helper()
	if !errors.As(err, new(*InputError)) {
		t.Fatalf("got %v, want a refusal", err)
	}
	for _, phrase := range phrases {
		if !strings.Contains(err.Error(), phrase) {
			t.Errorf("%q lacks %q", err, phrase)
		}
	}
}

func warningKinds(r Report) string {
	var kinds []string
	for _, w := range r.Warnings {
		kinds = append(kinds, w.Kind)
	}
	return strings.Join(kinds, " ")
}

// energyUntil integrates a trace up to a time.
func energyUntil(trace Trace, untilS float64) (energyJ float64) {
	startS := 0.0
	for i, endS := range trace.EndS {
		if !math.IsNaN(trace.PowerW[i]) && startS < untilS {
			energyJ += trace.PowerW[i] * (min(endS, untilS) - startS)
		}
		startS = endS
	}
	return energyJ
}

func duration(trace Trace) float64 { return trace.EndS[len(trace.EndS)-1] }
