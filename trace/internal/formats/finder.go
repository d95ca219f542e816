package formats

import (
	"cmp"
	"slices"
	"strings"
)

// A finder picks the evaluations out of output in no format of its own, which may hold
// tables, JSON lines and any other text. It follows a few candidates, and shows the weightiest.
type finder struct {
	log             *Log
	tables, objects bool // which are looked for
	// claim, if set, limits the search to the tables of one format, and gives them its rules.
	claim func(*header) bool
	adapt func(*sheet)

	candidates []*candidate // the one whose header came last is first
	shown      *candidate
	headers    []*header // that no row has followed yet, oldest first
	fresh      []*header // the readings of the last of them, until a row comes
	json       objectReader
	hasObjects bool
	document   *Line // the only object so far, if the evaluations were taken from a list inside it
	lines      int
}

// A candidate is a table or a series of JSON objects.
type candidate struct {
	*sheet
	table     *table // nil for objects
	named     bool   // its objective has a telling name
	inherited int    // the weight of the earlier runs that it took over from
}

const (
	mostCandidates = 6
	mostHeaders    = 16
	// After convincingRows under a telling name, only a telling header starts another table.
	convincingRows = 20
)

func newFinder(log *Log, tables, objects bool) *finder {
	return &finder{log: log, tables: tables, objects: objects}
}

// weight lets a few rows under a telling name outweigh a matrix that was printed on the way.
func (c *candidate) weight() int {
	const namedBonus = 20
	if c.named {
		return c.inherited + namedBonus*c.rows
	}
	return c.inherited + c.rows
}

// leader is nil if there is no candidate.
func (f *finder) leader() (leader *candidate) {
	for _, c := range f.candidates {
		if leader == nil || c.weight() > leader.weight() || c.weight() == leader.weight() && c.line < leader.line {
			leader = c
		}
	}
	return leader
}

func (f *finder) hasNamedRows() bool {
	leader := f.leader()
	return leader != nil && leader.named && leader.rows > 2
}

func (f *finder) Line(line *Line) bool {
	f.lines++
	if f.objects && line.Text[0] == '{' {
		f.readObject(line)
		return false // Optuna's journal or a trace may yet claim the line
	}
	if !f.tables {
		return false
	}
	if f.fresh != nil && f.startUnderFreshHeader(line) {
		return true
	}
	for _, c := range f.candidates {
		if c.table != nil && c.table.take(line) {
			f.fresh = nil
			f.grown(c, line)
			return c.table.header != nil || c.rows > 1
		}
	}
	if !isComment(line.Text) && f.start(line) {
		return f.log.Refusal != nil || f.candidates[0].table.header != nil
	}
	return f.noteOther(line)
}

// grown settles the matter once a candidate has filled its sample.
func (f *finder) grown(c *candidate, line *Line) {
	if len(f.candidates) > 1 {
		f.noteMisfit(line, c)
	}
	switch {
	case !c.full():
	case c == f.leader():
		f.show(c)
		c.settle()
		f.candidates = []*candidate{c}
	default:
		f.drop(c)
	}
}

func (f *finder) drop(c *candidate) {
	f.candidates = slices.DeleteFunc(f.candidates, func(other *candidate) bool { return other == c })
}

func (f *finder) settled() bool { return len(f.candidates) > 0 && f.candidates[0].settled }

func (f *finder) admit(c *candidate) {
	if len(f.candidates) == mostCandidates {
		f.drop(slices.MinFunc(f.candidates, func(a, b *candidate) int { return cmp.Compare(a.weight(), b.weight()) }))
	}
	f.candidates = slices.Insert(f.candidates, 0, c)
}

func (f *finder) show(c *candidate) {
	if f.shown != nil && f.shown != c {
		f.shown.hide()
	}
	f.shown = c
}

func (f *finder) Flush(final bool) error {
	leader := f.leader()
	if leader == nil {
		leader = f.emptyTable()
	}
	if f.show(leader); leader == nil {
		f.log.Layout = Layout{}
		return nil
	}
	return leader.Flush(final)
}

// emptyTable is the table of a log that has a header and no row yet.
func (f *finder) emptyTable() *candidate {
	const mostLines = 8
	if len(f.fresh) == 0 {
		return nil
	}
	h := f.fresh[0]
	plainNames := !slices.ContainsFunc(h.names, func(name string) bool { return strings.Count(name, " ") > 2 })
	if f.claim == nil && (f.lines > mostLines || !plainNames || !h.named && (h.delimiter == spaces || f.lines > 1)) {
		return nil
	}
	return f.candidateFor(newTable(f.log, h, nil, h.delimiter))
}
