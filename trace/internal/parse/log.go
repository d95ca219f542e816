// Package parse holds what every decoder works with: the Line that it reads, and the Log that it adds evaluations to.
package parse

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"dfotui/internal/text"
	"dfotui/trace/internal/record"
)

// MaxColumns is the most columns, JSON fields or variables that a log may have.
const MaxColumns = 100_000

var ErrTooWide = fmt.Errorf("it has more than the limit of %s columns; write one evaluation a line", text.Count(MaxColumns))

// A Log is where decoders put what they read.
type Log struct {
	Path    string
	OnDisk  bool // other files may lie beside it
	Options record.ReadOptions

	// Records are those not handed over yet. Reset means that the ones before them are void.
	Records []record.Record
	Reset   bool
	Layout  record.Layout // its slices are replaced, never changed in place
	// ShowUnfinished allows a row whose lines have not all come. Provisional says that there is one.
	ShowUnfinished, Provisional bool
	// RowsRead goes up with each line that is read as an evaluation, and not when one is given again.
	RowsRead int
	// Refusal ends the reading for good.
	Refusal error

	// LastRun covers the records since the last reset, and EarlierRuns the runs that they voided.
	LastRun, EarlierRuns Extremes

	// Spent are the blocks that no later record will be cut from.
	Spent []*Block

	Skipped  Skips
	block    *Block
	points   []float64
	evals    []record.Eval
	strings  []string
	interned map[string]string
}

// NamesColumns reports whether the user has chosen any column.
func (l *Log) NamesColumns() bool {
	o := l.Options
	return o.Objective()+o.XCols+o.ConstraintCols+o.OutputCols+o.IgnoreCols != ""
}

// Add takes an evaluation. A value that is not finite is a failure.
func (l *Log) Add(eval *record.Eval) {
	if eval.Failure == "" && !eval.F.Finite() {
		eval.Failure, eval.Infeasible = "infinite", false
		if math.IsNaN(float64(eval.F)) {
			eval.Failure = "not a number"
		}
	}
	l.LastRun.Add(eval)
	l.Records = append(l.Records, eval)
}

// NaNPoint is the failure of an evaluation whose point holds NaN.
const NaNPoint = "the point is not a number"

// AddRead is Add for a decoder that reads each evaluation once, from a log in which every variable has a value.
func (l *Log) AddRead(eval record.Eval) {
	if eval.F.Finite() && slices.ContainsFunc(eval.X, math.IsNaN) {
		eval.F, eval.Failure, eval.Infeasible = record.Float(math.NaN()), NaNPoint, false
	}
	l.RowsRead++
	l.Add(&eval)
}

// HoldsNaN tells a list with NaN in it from one with null or None, which stand for no value.
func HoldsNaN(list []byte) bool { return Contains(bytes.ToLower(list), "nan") }

// NewEval returns an empty evaluation, cut from a block that many share.
func (l *Log) NewEval() *record.Eval {
	if len(l.evals) == 0 {
		l.evals = make([]record.Eval, 256)
	}
	eval := &l.evals[0]
	l.evals = l.evals[1:]
	return eval
}

// Restart voids all rows so far.
func (l *Log) Restart() { l.Records, l.Reset, l.Skipped, l.LastRun = nil, true, Skips{}, Extremes{} }

// NewRun voids all rows so far, because another run has begun.
func (l *Log) NewRun() {
	l.EarlierRuns.Merge(l.LastRun)
	l.Restart()
	l.Layout.Runs++
	l.Layout.Variables, l.Layout.Sparse = nil, ""
}

// Skip counts a row that cannot be read. The cause ends with the remedy, if there is one.
func (l *Log) Skip(line int, cause string) { l.Skipped.Add(line, cause) }

// Refuse ends the reading at a line.
func (l *Log) Refuse(line int, err error) { l.Refusal = fmt.Errorf("%s:%d: %w", l.Path, line, err) }

// Point returns room for a point, cut from a block that many share.
func (l *Log) Point(dim int) []float64 {
	if len(l.points) < dim {
		l.points = make([]float64, max(8*dim, 4096))
	}
	point := l.points[:dim:dim]
	l.points = l.points[dim:]
	return point
}

// Strings returns room for an evaluation's categories, in the same way.
func (l *Log) Strings(count int) []string {
	if len(l.strings) < count {
		l.strings = make([]string, max(count, 512))
	}
	values := l.strings[:count:count]
	l.strings = l.strings[count:]
	return values
}

// Intern returns the text as a string that its repeats share.
func (l *Log) Intern(text []byte) string {
	const most = 4096 // more are not repeats
	shared, found := l.interned[string(text)]
	if !found {
		if l.interned == nil || len(l.interned) == most {
			l.interned = map[string]string{}
		}
		shared = string(text)
		l.interned[shared] = shared
	}
	return shared
}

// FitPoint is for logs that do not name their variables. It names them after the first
// point of a run, and returns nil for a later point of another length.
func (l *Log) FitPoint(line int, x []float64) []float64 {
	if len(x) > MaxColumns {
		l.Refuse(line, ErrTooWide)
		return nil
	}
	if l.Layout.Variables == nil {
		l.Layout.Variables = Numbered("x", len(x))
	}
	if len(x) > 0 && len(x) != len(l.Layout.Variables) && len(l.Layout.Warnings) == 0 {
		l.Layout.Warnings = []string{fmt.Sprintf("%s:%d: the point has %s, where the first had %d; the value is kept without it",
			l.Path, line, text.Plural(len(x), "coordinate"), len(l.Layout.Variables))}
	}
	if len(x) == 0 || len(x) != len(l.Layout.Variables) {
		return nil
	}
	return x
}

// Numbered returns stem1 to stemN.
func Numbered(stem string, count int) (names []string) {
	for i := range count {
		names = append(names, stem+strconv.Itoa(i+1))
	}
	return names
}

// Skips counts the rows that could not be read, and remembers why for the first few.
type Skips struct {
	Count int
	first [3]struct {
		line  int
		cause string
	}
}

func (s *Skips) Add(line int, cause string) {
	if s.Count < len(s.first) {
		s.first[s.Count].line, s.first[s.Count].cause = line, cause
	}
	s.Count++
}

func (s *Skips) Merge(other Skips) {
	count := s.Count + other.Count
	for _, skip := range other.first[:min(other.Count, len(other.first))] {
		s.Add(skip.line, skip.cause)
	}
	s.Count = count
}

func (s *Skips) Warnings(path string) (warnings []string) {
	for _, skip := range s.first[:min(s.Count, len(s.first))] {
		warnings = append(warnings, fmt.Sprintf("%s:%d: row skipped: %s", path, skip.line, skip.cause))
	}
	return warnings
}

// Excerpt quotes a log's text in a message.
func Excerpt(s string) string {
	const most = 40
	if runes := []rune(s); len(runes) > most {
		s = string(runes[:most]) + "..."
	}
	return `"` + text.Clean(s) + `"`
}

// Listed joins the first few names for a message.
func Listed(names []string) string {
	const most = 12
	var shown []string
	for _, name := range names[:min(len(names), most)] {
		shown = append(shown, strings.Trim(Excerpt(name), `"`))
	}
	if len(names) > most {
		shown = append(shown, fmt.Sprintf("and %d more", len(names)-most))
	}
	return strings.Join(shown, ", ")
}

// WholeNumber returns a count, or 0 for a value that cannot be one.
func WholeNumber(value float64) int {
	if value >= 1 && value < 1e12 && value == float64(int(value)) {
		return int(value)
	}
	return 0
}
