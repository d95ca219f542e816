package table

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"

	"dfotui/trace/internal/parse"
)

// This is how a Detector remembers headers, and begins tables under them.

// startUnderNewHeader gives a header that was just read the first call on a row, since
// an older table of the same width would take it too. A header like an older one begins a new run.
func (f *Detector) startUnderNewHeader(line *parse.Line) bool {
	for _, h := range f.newHeaders {
		i := slices.IndexFunc(f.candidates, func(c *candidate) bool {
			return c.delimited != nil && c.delimited.header != nil && (f.Claim != nil || c.delimited.header.resembles(h))
		})
		if i < 0 && (!h.named || f.schemaFixed()) {
			continue
		}
		if t := f.tableUnder(h, line); t != nil {
			c := f.candidateFor(t)
			if i >= 0 {
				earlier := f.candidates[i]
				c.inherited = earlier.weight()
				c.Follow(earlier.Table)
				f.drop(earlier)
			}
			f.begin(c, line)
			return true
		}
	}
	return false
}

// start begins a table with this line, under the best header that fits it, or under none.
func (f *Detector) start(line *parse.Line) bool {
	if f.schemaFixed() || !slices.ContainsFunc(line.Text, parse.IsDigit) && !ContainsFailure(line.Text) {
		return false
	}
	if leader := f.likeliestTable(); leader != nil && leader.named && leader.Rows > convincingRows {
		return false
	}
	isKnown := func(h *Header) bool { return toolOf(h.Names, h.delimiter) != nil }
	if f.lines <= linesAroundLoneHeader && slices.ContainsFunc(HeadersIn(line, f.Log.Options), isKnown) {
		return false // p:a,objective_0 holds no labelled value
	}
	var best *delimited
	for _, h := range f.headers {
		if (h.notable() || line.Number-h.line <= headerReach) && (best == nil || h.score() >= best.header.score()) {
			best = cmp.Or(f.tableUnder(h, line), best)
		}
	}
	// Labels say more than a line of words that happens to be as wide.
	if (best == nil || !best.header.notable()) && f.Labels && !isOneList(line.Text) && f.readLabelled(line) {
		return false
	}
	if best == nil && f.Claim == nil && len(f.newHeaders) > 0 {
		best = f.underShortHeader(f.newHeaders[0], line)
	}
	if best == nil && f.Claim == nil {
		best = f.bareTable(line)
	}
	if best != nil {
		f.begin(f.candidateFor(best), line)
	}
	return best != nil
}

func ContainsFailure(text []byte) bool {
	lower := bytes.ToLower(text)
	return parse.Contains(lower, "nan") || parse.Contains(lower, "inf")
}

// tableUnder allows that rows have another delimiter than their header, as numpy.savetxt's often do.
func (f *Detector) tableUnder(h *Header, line *parse.Line) *delimited {
	if IsComment(line.Text) {
		return nil
	}
	for _, delimiter := range append([]byte{h.delimiter}, delimiters...) {
		if !f.shapes.of(line, delimiter).couldBeUnder(h) {
			continue
		}
		mixed := delimiter != h.delimiter
		if mixed && (!h.named && !h.Comment || delimiter != Spaces && bytes.IndexByte(line.Text, delimiter) < 0) {
			continue
		}
		if t := newDelimited(f.Log, h, line, delimiter); t != nil && (!mixed || t.texts == 0) {
			return t
		}
	}
	return nil
}

// underShortHeader gives the names to the first cells of a wider row. Between commas, those may be decimal ones.
func (f *Detector) underShortHeader(h *Header, line *parse.Line) *delimited {
	shape, wider := f.shapes.of(line, h.delimiter), *h
	extra := shape.filled - len(h.Names)
	if !h.named || h.delimiter == ',' || line.Number > h.line+2 || shape.Texts > 0 || extra < 1 || len(h.Names) < 3 {
		return nil
	}
	wider.Names = append(slices.Clone(h.Names), parse.Numbered("column ", shape.filled)[len(h.Names):]...)
	t := newDelimited(f.Log, &wider, line, h.delimiter)
	if t != nil {
		t.doubt = fmt.Sprintf("line %d names %d columns, but the rows have %d, so the names are given to the first; name the objective with --f-col, by its number if need be",
			h.line, len(h.Names), shape.filled)
	}
	return t
}

// bareTable splits the line in the way that leaves the fewest words.
func (f *Detector) bareTable(line *parse.Line) (best *delimited) {
	for _, delimiter := range delimiters {
		if shape := f.shapes.of(line, delimiter); shape.Numbers > shape.Texts && (delimiter == Spaces || bytes.IndexByte(line.Text, delimiter) >= 0) {
			if t := newDelimited(f.Log, nil, line, delimiter); t != nil && (best == nil || t.texts < best.texts) {
				best = t
			}
		}
	}
	// The header ",0,1,loss" is mostly numbers too.
	if best != nil && best.remark == nil && (best.texts > 0 || line.Number == 1) && len(HeadersIn(line, f.Log.Options)) > 0 {
		return nil
	}
	return best
}

func (f *Detector) candidateFor(t *delimited) *candidate {
	if f.Adapt != nil {
		f.Adapt(&t.Table)
		for i := range t.Columns {
			t.Columns[i].open = false
		}
	} else if t.header != nil {
		t.recognise(t.header.Names, t.delimiter)
	}
	return &candidate{Table: &t.Table, delimited: t, named: t.header != nil && t.header.named}
}

func (f *Detector) begin(c *candidate, line *parse.Line) {
	if len(c.Columns) > parse.MaxColumns {
		f.Log.Refuse(line.Number, parse.ErrTooWide)
		return
	}
	if h := c.delimited.header; h != nil {
		f.headers = slices.DeleteFunc(f.headers, func(other *Header) bool { return other.line <= h.line })
	} else if len(f.newHeaders) > 0 && f.newHeaders[0].notable() && f.newHeaders[0].delimiter == c.delimited.delimiter && len(f.newHeaders[0].Names) > 1 {
		c.Dialect.Notes = []string{fmt.Sprintf("line %d names %d columns, but the rows have %d, so they are read without names; mend the header, or put quotes around cells that hold the delimiter",
			f.newHeaders[0].line, len(f.newHeaders[0].Names), len(c.Columns))}
	}
	// A damaged first row has begun a table of its own.
	if c.delimited.header == nil && len(f.candidates) > 0 && f.candidates[0].isLoneRowBefore(line, len(c.Columns)) {
		c.Skipped.Add(f.candidates[0].FirstLine, fmt.Sprintf("it has %d cells, and the next row %d", len(f.candidates[0].Columns), len(c.Columns)))
	}
	f.newHeaders, c.delimited.introduced = nil, f.introduces
	f.addCandidate(c)
	c.delimited.take(line)
	f.noteMismatchBeforeRows(line)
	f.afterRow(c, line)
}

func (c *candidate) isLoneRowBefore(line *parse.Line, width int) bool {
	return c.delimited != nil && c.delimited.header == nil && c.Rows == 1 && c.FirstLine == line.Number-1 && 2*len(c.Columns) > width
}

// noteOther takes note of a line that is no row. It reports whether the line repeats a table's header.
func (f *Detector) noteOther(line *parse.Line) bool {
	if len(line.Text) > parse.MaxColumns && max(bytes.Count(line.Text, []byte(",")), bytes.Count(line.Text, []byte("\t"))) > parse.MaxColumns {
		f.Log.Refuse(line.Number, parse.ErrTooWide)
	}
	var headers []*Header
	if l := &f.labelled; l.lastLine != line.Number || len(l.remark) > len(l.fields) {
		headers = HeadersIn(line, f.Log.Options)
	}
	if f.Claim != nil {
		headers = slices.DeleteFunc(headers, func(h *Header) bool { return !f.Claim(h) })
		for _, h := range headers {
			h.named = true
		}
	}
	for _, c := range f.candidates {
		if c.delimited != nil && c.delimited.header != nil && slices.ContainsFunc(headers, c.delimited.header.equals) {
			c.afterHeader = true
			f.drop(c)
			f.addCandidate(c)
			return true
		}
	}
	if !IsComment(line.Text) {
		f.noteMismatch(line, nil)
		f.noteMismatchBeforeRows(line)
	}
	if len(headers) > 0 && (f.newHeaders == nil || !f.newHeaders[0].named || headers[0].named) {
		f.newHeaders = headers
	}
	for _, h := range headers {
		f.headers = slices.DeleteFunc(f.headers, func(old *Header) bool { return !h.named && old.equals(h) })
		if len(f.headers) == mostHeaders {
			dullest := max(0, slices.IndexFunc(f.headers, func(h *Header) bool { return !h.named }))
			f.headers = slices.Delete(f.headers, dullest, dullest+1)
		}
		f.headers = append(f.headers, h)
	}
	return false
}

// noteMismatch counts the line against each table that it looks like a damaged row of.
func (f *Detector) noteMismatch(line *parse.Line, taker *candidate) {
	for _, c := range f.candidates {
		if c != taker && c.delimited != nil {
			if cause := f.shapes.of(line, c.delimited.delimiter).Mismatch(c.delimited.width); cause != "" {
				c.Skipped.Add(line.Number, cause)
			}
		}
	}
}

// noteMismatchBeforeRows does the same for the tables that have a header and no row yet.
func (f *Detector) noteMismatchBeforeRows(line *parse.Line) {
	for _, h := range f.headers {
		if h.named {
			if cause := f.shapes.of(line, h.delimiter).Mismatch(len(h.Names)); cause != "" {
				h.skipped.Add(line.Number, cause)
			}
		}
	}
}
