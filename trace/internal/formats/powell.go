package formats

import (
	"bytes"
	"regexp"
	"slices"
	"strconv"

	"dfotui/trace/internal/number"
	"dfotui/trace/internal/parse"
	"dfotui/trace/internal/record"
	"dfotui/trace/internal/table"
)

// powell is the output of Powell's NEWUOA, BOBYQA, UOBYQA, LINCOA and COBYLA, and of PRIMA's versions of them.
var powell = Format{
	Name: "powell", Aliases: []string{"newuoa", "bobyqa", "uobyqa", "lincoa", "cobyla", "prima"},
	Stop: record.GracefulStop{Signal: "INT", Caveat: "a signal ends Powell's solvers at once, so the log is the only record of the best point"},
	Claims: func(_ *parse.Log, line *parse.Line) bool {
		match := matchPowellCount(line.Text)
		// SciPy prints "Number of function evaluations: 12" for other solvers too.
		return match != nil && (powellValue.Match(line.Text) || parse.Contains(line.Text, "RHO") || parse.Contains(line.Text, "eturn from")) || isPowellReturn(line.Text)
	},
	New: func(log *parse.Log) Decoder {
		log.Layout.Objective, log.Layout.Direction = "F", record.Minimize
		return &powellDecoder{log: log, dim: table.None}
	},
}

// powellEnds is for a log in another format. In this one a summary follows it, so the decoder keeps the notice itself.
const powellEnds = `(?:Normal r|R)eturn from (?:subroutine )?(?:NEWUOA|BOBYQA|UOBYQA|LINCOA|COBYLA)`

var (
	powellCount     = regexp.MustCompile(`(Function number|NFVALS *=|Number of function (?:values|evaluations) *=) *(\d+|\*+)`)
	powellValue     = regexp.MustCompile(`(?:\bF|Least function value) *= *(\S+)`)
	powellViolation = regexp.MustCompile(`(?:MAXCV|Constraint violation) *= *(\S+)`)
	powellPoint     = regexp.MustCompile(`(?:corresponding X is:?|^X *=)`)
	powellReturn    = regexp.MustCompile(`[Rr]eturn from (?:subroutine )?(?:NEWUOA|BOBYQA|UOBYQA|LINCOA|COBYLA)`)
	// In a full field, a minus sign takes the place of the space before a number.
	gluedMinus = regexp.MustCompile(`([DdEe][-+]\d+)-`)
)

// powellLimit is on the largest violation of any constraint, which is never met exactly.
var powellLimit = record.Requirement{Output: "violation", Limit: table.Tolerance}

func matchPowellCount(text []byte) [][]byte {
	if !parse.Contains(text, "unction ") && !parse.Contains(text, "NFVALS") {
		return nil
	}
	return powellCount.FindSubmatch(text)
}

// isPowellReturn leaves out a line that only quotes the message, as SciPy's result does.
func isPowellReturn(text []byte) bool {
	if !parse.Contains(text, "eturn from") {
		return false
	}
	at := powellReturn.FindIndex(text)
	return at != nil && at[0] <= len("At the ")
}

// A powellRecord is an evaluation, or a summary that repeats the best so far. It takes several lines.
type powellRecord struct {
	record.Eval
	line     int
	summary  bool
	hasValue bool
	inPoint  bool // its X is being read
}

type powellDecoder struct {
	log    *parse.Log
	clock  parse.Clock
	record *powellRecord
	last   int // the run's evaluations so far
	dim    int // none until the run's first record has ended
	// returning is set by the message before a run's last summary, and returned after that summary.
	returning, returned bool
	isLINCOA            bool // by the last such message
	// violationFollows is set for the versions of PRIMA that print the violation after X.
	violationFollows bool
	// The first record of a run is shown before its end is known, and again if it grows.
	shownEarly, grown bool
}

func (d *powellDecoder) Line(line *parse.Line) bool {
	text := line.Text
	if d.record != nil && d.record.inPoint && (len(d.record.X) == 0 || continuesPoint(line)) && d.readPoint(text) {
		return true
	}
	count, returns := matchPowellCount(text), isPowellReturn(text)
	if count != nil || returns {
		d.finishRecord()
	} else if d.record != nil && d.record.inPoint {
		d.endPoint()
	}
	if returns && (!d.returning || count == nil) {
		notice := text
		if count != nil {
			notice, _, _ = bytes.Cut(text, count[0])
		}
		d.log.Layout.Ended = shortNotice(notice)
		d.isLINCOA = parse.Contains(notice, "LINCOA")
	}
	d.returning = d.returning || returns
	if count != nil {
		d.beginRecord(line, count)
	}
	return d.record != nil && d.readFields(line) || count != nil || returns
}

func (d *powellDecoder) beginRecord(line *parse.Line, match [][]byte) {
	count, err := strconv.Atoi(string(match[2]))
	if err != nil { // it overflowed its field
		count = d.last + 1
	}
	isEvaluation := bytes.HasPrefix(match[1], []byte("Function"))
	if d.last > 0 && (d.returned || count < d.last || count == d.last && isEvaluation) {
		d.log.NewRun()
		d.clock, d.last, d.dim = parse.Clock{}, 0, table.None
		d.log.Layout.Outputs, d.log.Layout.Requirements = nil, nil
	}
	d.returned, d.returning = d.returning && !isEvaluation, false
	if !d.returned {
		d.log.Layout.Ended = ""
	}
	if count > d.last {
		d.record = &powellRecord{Eval: record.Eval{Number: parse.WholeNumber(float64(count)), Time: d.clock.At(line.Stamp)}, line: line.Number, summary: !isEvaluation && count > d.last+1}
		d.last = count
	}
}

// readFields reports whether the line holds any part of the record.
func (d *powellDecoder) readFields(line *parse.Line) (found bool) {
	r := d.record
	if match := powellValue.FindSubmatch(line.Text); match != nil && !r.hasValue {
		f, kind := number.Parse(bytes.TrimRight(match[1], ",;"), false)
		r.F, r.hasValue, found = record.Float(f), kind == number.Numeric, true
	}
	if match := powellViolation.FindSubmatch(line.Text); match != nil {
		violation, _ := number.Parse(match[1], false)
		r.Outputs = record.Outputs{{Name: powellLimit.Output, Value: violation}}
		r.Infeasible, d.grown = !powellLimit.Holds(violation), true
		d.log.Layout.Outputs, d.log.Layout.Requirements = []string{powellLimit.Output}, record.Requirements{powellLimit}
		if found = true; len(r.X) > 0 {
			d.violationFollows = true
			d.finishRecord()
		}
	}
	if at := powellPoint.FindIndex(line.Text); at != nil && len(r.X) == 0 {
		r.inPoint, found = true, true
		d.readPoint(bytes.TrimSuffix(line.Text[at[1]:], []byte(".")))
	}
	return found
}

// continuesPoint tells more of X, which is indented or has exponents, from the numbers that a script prints after it.
func continuesPoint(line *parse.Line) bool {
	return line.Text[0] != '[' && (!bytes.HasPrefix(line.Raw, line.Text) || bytes.ContainsAny(line.Text, "DE]"))
}

// readPoint reports whether the text is more of X.
func (d *powellDecoder) readPoint(text []byte) bool {
	r := d.record
	x, numbers := number.List(r.X, gluedMinus.ReplaceAll(text, []byte("$1 -")))
	if !numbers || len(x) == len(r.X) || len(x) > parse.MaxColumns {
		return false
	}
	if r.X, d.grown = x, true; len(x) == d.dim || parse.Contains(text, "]") {
		d.endPoint()
	}
	return true
}

// endPoint ends the record too, once it is known that nothing follows X.
func (d *powellDecoder) endPoint() {
	if d.record.inPoint = false; d.dim != table.None && !d.violationFollows {
		d.finishRecord()
	}
}

func (d *powellDecoder) finishRecord() {
	if d.record == nil {
		return
	}
	if d.record.hasValue {
		d.show()
		d.dim = len(d.log.Layout.Variables)
	} else {
		d.log.Skip(d.record.line, "it has no value of F")
	}
	d.record, d.shownEarly = nil, false
}

func (d *powellDecoder) show() {
	if d.shownEarly {
		if !d.grown {
			return
		}
		skipped := d.log.Skipped
		d.log.Restart()
		d.log.Layout.Variables, d.log.Skipped = nil, skipped
	}
	row := d.record.Eval
	row.X = d.log.FitPoint(d.record.line, row.X[:len(row.X):len(row.X)])
	if d.record.summary {
		d.log.Layout.Sparse = "only the best value at each radius"
	}
	d.log.AddRead(row)
	d.grown = false
}

func (d *powellDecoder) Flush(final bool) error {
	if final {
		d.finishRecord()
	} else if d.log.ShowUnfinished && d.record != nil && d.record.hasValue && d.dim == table.None {
		d.show()
		d.shownEarly = true
	}
	d.log.Provisional = d.shownEarly
	warning := d.log.Path + ": LINCOA also tries points that break its constraints, and this log shows no violation, so every row counts as feasible; " +
		"use the point that it returned"
	warnings := slices.DeleteFunc(slices.Clone(d.log.Layout.Warnings), func(other string) bool { return other == warning })
	if d.isLINCOA && d.log.Layout.Outputs == nil && d.log.Layout.Sparse == "" {
		warnings = append(warnings, warning)
	}
	d.log.Layout.Warnings = warnings
	return nil
}
