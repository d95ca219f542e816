package table

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"dfotui/internal/text"
	"dfotui/trace/internal/parse"
	"dfotui/trace/internal/record"
)

// The names of the general formats.
const DelimitedName, JSONLinesName, LabelledName = "table", "jsonl", "labelled"

// A Detector picks the evaluations out of output in no format of its own, which may hold
// tables, JSON lines, labelled values and any other text. It follows a few candidates, and shows the likeliest.
type Detector struct {
	Log                     *parse.Log
	Tables, Objects, Labels bool // which are looked for
	Consoles                []Console
	// Claim, if set, limits the search to the tables of one format, and gives them its rules.
	Claim func(*Header) bool
	Adapt func(*Table)

	candidates []*candidate // the one whose header came last is first
	shown      *candidate
	headers    []*Header // that no row has followed yet, oldest first
	newHeaders []*Header // the readings of the last of them, until a row comes
	json       objectReader
	hasObjects bool
	document   *parse.Line // the only object so far, if the evaluations were taken from a list inside it
	isDocument bool        // the only object so far was indented
	labelled   labelledLines
	isLabelled bool // a series of them has filled its sample
	console    consoleHeader
	introduces bool // the last line ended in =
	lines      int
	shapes     shapes
}

// A candidate is a table or a series of JSON objects.
type candidate struct {
	*Table
	delimited *delimited // nil for objects
	named     bool       // its objective has a telling name
	inherited int        // the weight of the earlier runs that it took over from
}

// weight lets a few rows under a telling name outweigh a matrix that was printed on the way.
func (c *candidate) weight() int {
	if c.named {
		return c.inherited + namedBonus*c.Rows
	}
	return c.inherited + c.Rows
}

// likeliest is nil if nothing looks like evaluations.
func (f *Detector) likeliest() *candidate {
	table := f.likeliestTable()
	if len(f.labelled.series) == 0 {
		return table
	}
	series, likeness := f.labelled.likeliest()
	isBare := table != nil && !table.named && (table.delimited == nil || table.delimited.header == nil || !table.delimited.header.notable())
	switch {
	case series == nil:
	case table == nil, likeness >= counted && isBare && namedBonus*series.Rows > table.Rows, (likeness == certain || isBare) && series.Rows > table.Rows:
		return &series.candidate
	}
	return table
}

func (f *Detector) likeliestTable() (leader *candidate) {
	for _, c := range f.candidates {
		if !f.isStray(c) && (leader == nil || c.weight() > leader.weight() || c.weight() == leader.weight() && c.FirstLine < leader.FirstLine) {
			leader = c
		}
	}
	return leader
}

// ConvincingFormat names the format of a table that is surely one of evaluations, if there is any.
func (f *Detector) ConvincingFormat() string {
	if leader := f.likeliestTable(); leader != nil && leader.named && leader.Rows > 2 && f.document == nil {
		return leader.Dialect.Format
	}
	return ""
}

func (f *Detector) Line(line *parse.Line) bool {
	f.lines, f.shapes.known = f.lines+1, f.shapes.known[:0]
	// Nearly every line of a long table.
	if len(f.candidates) == 1 && f.candidates[0].schemaFixed && f.newHeaders == nil && line.Text[0] != '{' {
		if t := f.candidates[0].delimited; t != nil {
			if t.take(line) {
				f.Log.RowsRead++
				return true
			}
			return f.noteOther(line)
		}
	}
	taken := f.read(line)
	f.introduces = line.Text[len(line.Text)-1] == '=' && len(line.Text) > 1 && line.Text[len(line.Text)-2] != '='
	return taken
}

// read is false for the lines that another format may yet claim: objects, labelled values, and a first row with no header.
func (f *Detector) read(line *parse.Line) bool {
	switch {
	case f.schemaFixed() && !f.isLabelled:
	case f.labelled.wrapped != nil && f.readLabelled(line):
		return false
	case f.readConsole(line):
		return true
	case f.Labels && (f.isLabelled || !f.Tables) && line.Text[0] != '{':
		f.readLabelled(line)
		return false
	}
	if line.Text[0] == '{' && f.Labels && goesOnAfterObject(line.Text) && (f.isLabelled || !f.schemaFixed()) && f.readLabelled(line) {
		return false
	}
	if f.Objects && line.Text[0] == '{' {
		f.readObject(line)
		return false
	}
	if !f.Tables || f.isLabelled {
		return false
	}
	if f.newHeaders != nil && f.startUnderNewHeader(line) {
		return true
	}
	for _, c := range f.candidates {
		if c.delimited != nil && c.delimited.take(line) {
			f.newHeaders = nil
			f.afterRow(c, line)
			return c.delimited.header != nil || c.Rows > 1
		}
	}
	if f.Labels && len(line.Text) > 1 && line.Text[0] == '#' && parse.IsDigit(line.Text[1]) && !f.schemaFixed() {
		f.readLabelled(line) // "#3 x=1" is no comment
	}
	if !IsComment(line.Text) && f.start(line) {
		return f.Log.Refusal != nil || len(f.candidates) > 0 && f.candidates[0].delimited.header != nil
	}
	return f.noteOther(line)
}

// afterRow makes the choice final once a candidate has filled its sample.
func (f *Detector) afterRow(c *candidate, line *parse.Line) {
	if t := c.delimited; t != nil {
		t.firstRow = cmp.Or(t.firstRow, f.lines)
		if t.lastRow != f.lines-1 || t.blocks == 0 {
			t.blocks++
		}
		t.lastRow = f.lines
	}
	if len(f.candidates) > 1 && (c.delimited != nil || c.Dialect.Format == JSONLinesName) {
		f.noteMismatch(line, c)
	}
	leads := c.schemaFixed || c == f.likeliest()
	if leads { // and not the best point, printed after the end
		f.Log.RowsRead++
	}
	switch {
	case !c.full():
	case leads:
		f.show(c)
		c.fixSchema()
		f.labelled.series = slices.DeleteFunc(f.labelled.series, func(s *series) bool { return &s.candidate != c })
		f.candidates = slices.DeleteFunc(f.candidates, func(other *candidate) bool { return other != c })
		f.isLabelled = len(f.candidates) == 0
	default:
		f.drop(c)
	}
}

func (f *Detector) drop(c *candidate) {
	f.candidates = slices.DeleteFunc(f.candidates, func(other *candidate) bool { return other == c })
	f.labelled.drop(c)
}

func (f *Detector) schemaFixed() bool {
	return f.isLabelled || len(f.candidates) > 0 && f.candidates[0].schemaFixed
}

func (f *Detector) addCandidate(c *candidate) {
	if len(f.candidates) == mostCandidates {
		f.drop(slices.MinFunc(f.candidates, func(a, b *candidate) int { return cmp.Compare(a.weight(), b.weight()) }))
	}
	f.candidates = slices.Insert(f.candidates, 0, c)
}

func (f *Detector) show(c *candidate) {
	if f.shown != nil && f.shown != c {
		f.shown.converter = nil
	}
	f.shown = c
}

func (f *Detector) Flush(final bool) error {
	leader := f.likeliest()
	if leader == nil {
		leader = f.emptyTable()
	}
	if f.show(leader); leader == nil {
		f.Log.Restart()
		f.Log.Layout = record.Layout{}
		return f.whyNone(final)
	}
	if err := f.checkDocument(leader); err != nil {
		leader.converter = nil
		f.Log.Restart()
		f.Log.Layout = record.Layout{}
		return err
	}
	s, likeness := f.labelled.likeliest()
	if s == nil || &s.candidate != leader {
		return leader.Flush(final)
	}
	s.doubt = ""
	if likeness == valuesOnly {
		s.doubt = "these values may be those of a solver inside the objective; if they are the search's, say so with " + record.Roles{FCol: s.objective}.Flags()
	}
	defer s.qualify()
	return s.Flush(final)
}

// Advice says what to give in place of a file that is no history of evaluations.
const Advice = `give a log with one evaluation a line, such as a CSV file or lines like 'x=[0.1, 2] cost=1.5'`

// whyNone explains the numbers that were passed over, if there were many.
func (f *Detector) whyNone(final bool) error {
	if !final {
		return nil
	}
	for _, s := range f.labelled.series {
		if s.Rows > 2 && s.objective != "" && slices.ContainsFunc(s.Columns, func(c Column) bool { return isInner(c.Name) || c.Rank == rankTraining }) {
			return fmt.Errorf("%s:%d: these lines follow the training of one model, not a search; %s, or read them all the same with --f-col %s", f.Log.Path, s.FirstLine, Advice, text.Shell(s.objective))
		}
	}
	for _, c := range f.candidates {
		if c.Rows >= leastAmongOutput && c.Skipped.Count < c.Rows {
			return fmt.Errorf("%s:%d: these numbers look like a printed list or matrix, not a history of evaluations; %s, or read them all the same with --format table", f.Log.Path, c.FirstLine, Advice)
		}
	}
	return nil
}

// emptyTable is the table of a log that has a header and no row yet.
func (f *Detector) emptyTable() *candidate {
	if len(f.newHeaders) == 0 {
		return nil
	}
	h := f.newHeaders[0]
	plainNames := !slices.ContainsFunc(h.Names, func(name string) bool { return strings.Count(name, " ") > 2 })
	if f.Claim == nil && (f.lines > linesAroundLoneHeader || !plainNames || !h.named && (h.delimiter == Spaces || f.lines > 1)) {
		return nil
	}
	return f.candidateFor(newDelimited(f.Log, h, nil, h.delimiter))
}
