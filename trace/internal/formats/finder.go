package formats

import (
	"bytes"
	"cmp"
	"fmt"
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

// startUnderFreshHeader gives a header that was just read the first call on a row, since
// an older table of the same width would take it too. A header like an older one begins a new run.
func (f *finder) startUnderFreshHeader(line *Line) bool {
	for _, h := range f.fresh {
		i := slices.IndexFunc(f.candidates, func(c *candidate) bool {
			return c.table != nil && c.table.header != nil && (f.claim != nil || c.table.header.resembles(h))
		})
		if i < 0 && (!h.named || f.settled()) {
			continue
		}
		if t := f.tableUnder(h, line); t != nil {
			c := f.candidateFor(t)
			if i >= 0 {
				earlier := f.candidates[i]
				c.inherited, c.earlierRuns = earlier.weight(), earlier.earlierRuns+1
				f.drop(earlier)
			}
			f.begin(c, line)
			return true
		}
	}
	return false
}

// start begins a table with this line, under the best header that fits it, or under none.
func (f *finder) start(line *Line) bool {
	if f.settled() || !slices.ContainsFunc(line.Text, isDigit) && !containsFailure(line.Text) {
		return false
	}
	if leader := f.leader(); leader != nil && leader.named && leader.rows > convincingRows {
		return false
	}
	var best *table
	for _, h := range f.headers {
		const reach = 3 // lines, for a header that nothing marks as one
		if (h.notable() || line.Number-h.line <= reach) && (best == nil || h.merit() >= best.header.merit()) {
			best = cmp.Or(f.tableUnder(h, line), best)
		}
	}
	if best == nil && f.claim == nil {
		best = f.bareTable(line)
	}
	if best != nil {
		f.begin(f.candidateFor(best), line)
	}
	return best != nil
}

func containsFailure(text []byte) bool {
	lower := bytes.ToLower(text)
	return contains(lower, "nan") || contains(lower, "inf")
}

// tableUnder allows that rows have another delimiter than their header, as numpy.savetxt's often do.
func (f *finder) tableUnder(h *header, line *Line) *table {
	if isComment(line.Text) {
		return nil
	}
	for _, delimiter := range append([]byte{h.delimiter}, delimiters...) {
		if !line.shape(delimiter).couldBeUnder(h) {
			continue
		}
		mixed := delimiter != h.delimiter
		if mixed && (!h.named && !h.comment || delimiter != spaces && bytes.IndexByte(line.Text, delimiter) < 0) {
			continue
		}
		if t := newTable(f.log, h, line, delimiter); t != nil && (!mixed || t.texts == 0) {
			return t
		}
	}
	return nil
}

// bareTable splits the line in the way that leaves the fewest words.
func (f *finder) bareTable(line *Line) (best *table) {
	for _, delimiter := range delimiters {
		if shape := line.shape(delimiter); shape.numbers > shape.texts && (delimiter == spaces || bytes.IndexByte(line.Text, delimiter) >= 0) {
			if t := newTable(f.log, nil, line, delimiter); t != nil && (best == nil || t.texts < best.texts) {
				best = t
			}
		}
	}
	// The header ",0,1,loss" is mostly numbers too.
	if best != nil && (best.texts > 0 || line.Number == 1) && len(headersIn(line, f.log.Options)) > 0 {
		return nil
	}
	return best
}

func (f *finder) candidateFor(t *table) *candidate {
	if f.adapt != nil {
		f.adapt(&t.sheet)
	}
	return &candidate{sheet: &t.sheet, table: t, named: t.header != nil && t.header.named}
}

func (f *finder) begin(c *candidate, line *Line) {
	if len(c.columns) > maxColumns {
		f.log.Refuse(line.Number, errTooWide)
		return
	}
	if h := c.table.header; h != nil {
		f.headers = slices.DeleteFunc(f.headers, func(other *header) bool { return other.line <= h.line })
	} else if len(f.fresh) > 0 && f.fresh[0].notable() && f.fresh[0].delimiter == c.table.delimiter && len(f.fresh[0].names) > 1 {
		c.dialect.notes = []string{fmt.Sprintf("line %d names %d columns, but the rows have %d, so they are read without names; mend the header, or put quotes around cells that hold the delimiter",
			f.fresh[0].line, len(f.fresh[0].names), len(c.columns))}
	}
	// A damaged first row has begun a table of its own.
	if c.table.header == nil && len(f.candidates) > 0 && f.candidates[0].isLoneRowBefore(line, len(c.columns)) {
		c.skipped.add(f.candidates[0].line, fmt.Sprintf("it has %d cells, and the next row %d", len(f.candidates[0].columns), len(c.columns)))
	}
	f.fresh = nil
	f.admit(c)
	c.table.take(line)
	f.noteStray(line)
	f.grown(c, line)
}

func (c *candidate) isLoneRowBefore(line *Line, width int) bool {
	return c.table != nil && c.table.header == nil && c.rows == 1 && c.line == line.Number-1 && 2*len(c.columns) > width
}

// noteOther takes note of a line that is no row. It reports whether the line repeats a table's header.
func (f *finder) noteOther(line *Line) bool {
	if len(line.Text) > maxColumns && max(bytes.Count(line.Text, []byte(",")), bytes.Count(line.Text, []byte("\t"))) > maxColumns {
		f.log.Refuse(line.Number, errTooWide)
	}
	headers := headersIn(line, f.log.Options)
	if f.claim != nil {
		headers = slices.DeleteFunc(headers, func(h *header) bool { return !f.claim(h) })
		for _, h := range headers {
			h.named = true
		}
	}
	for _, c := range f.candidates {
		if c.table != nil && c.table.header != nil && slices.ContainsFunc(headers, c.table.header.equals) {
			f.drop(c)
			f.admit(c)
			return true
		}
	}
	if !isComment(line.Text) {
		f.noteMisfit(line, nil)
		f.noteStray(line)
	}
	if len(headers) > 0 && (f.fresh == nil || !f.fresh[0].named || headers[0].named) {
		f.fresh = headers
	}
	for _, h := range headers {
		f.headers = slices.DeleteFunc(f.headers, func(old *header) bool { return !h.named && old.equals(h) })
		if len(f.headers) == mostHeaders {
			dullest := max(0, slices.IndexFunc(f.headers, func(h *header) bool { return !h.named }))
			f.headers = slices.Delete(f.headers, dullest, dullest+1)
		}
		f.headers = append(f.headers, h)
	}
	return false
}

// noteMisfit counts the line against each table that it looks like a damaged row of.
func (f *finder) noteMisfit(line *Line, taker *candidate) {
	for _, c := range f.candidates {
		if c != taker && c.table != nil {
			if cause := line.shape(c.table.delimiter).misfit(len(c.columns)); cause != "" {
				c.skipped.add(line.Number, cause)
			}
		}
	}
}

// noteStray does the same for the tables that have a header and no row yet.
func (f *finder) noteStray(line *Line) {
	for _, h := range f.headers {
		if h.named {
			if cause := line.shape(h.delimiter).misfit(len(h.names)); cause != "" {
				h.strays.add(line.Number, cause)
			}
		}
	}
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
