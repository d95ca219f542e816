package formats

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
)

// This is how a finder remembers headers, and begins tables under them.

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
