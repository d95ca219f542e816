package formats

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strings"
)

var plainTable = Format{Name: "table", Aliases: []string{"csv", "tsv"}, Columns: true}

// A table reads delimited rows of one shape into a sheet.
type table struct {
	sheet
	header    *header // nil if it has none
	delimiter byte
	// stampCells is how many of the first columns a row's leading time stamp fills.
	stampCells int
	rowNames   bool // rows start with a name that the header has no column for, as R writes them
	texts      int  // cells of text in the first row

	row      record
	unclosed []byte // the start of a row whose quoted cell runs on
	opened   int    // the line where that began
}

// newTable returns a table for rows like the line, under the header, or nil if they do not fit together.
// Without a line it returns a table that is still empty.
func newTable(log *Log, h *header, line *Line, delimiter byte) *table {
	t := &table{sheet: sheet{log: log, dialect: dialect{format: plainTable.Name}}, header: h, delimiter: delimiter}
	if line != nil && !t.shapeBy(line) {
		return nil
	}
	if h == nil {
		t.line = line.Number
		for i, name := range numbered("column ", len(withoutTrailingBlanks(t.row.cells))) {
			if t.columns = append(t.columns, column{name: name, lower: math.Inf(-1)}); i < 2 {
				t.columns[i].role = roleLikeIndex
			}
		}
		return t
	}
	h = t.header
	t.line, t.skipped = h.line, h.strays
	for i, name := range h.names {
		if t.columns = append(t.columns, newColumn(name)); name == "" {
			t.columns[i].name = fmt.Sprint("column ", i+1)
		}
	}
	t.adaptToConsole()
	return t
}

// shapeBy reports whether a line can be the first row, and learns from it what rows look like.
func (t *table) shapeBy(line *Line) bool {
	t.splitRow(line, line.Text)
	cells := withoutTrailingBlanks(t.row.cells)
	numbers, texts := census(cells)
	if t.texts = texts; t.header == nil {
		return numbers > texts
	}
	if extra := len(cells) - len(t.header.names); extra > 0 && extra <= t.header.unnamed && t.header.named {
		wider := *t.header
		wider.names = append(slices.Clone(wider.names), make([]string, extra)...)
		t.header = &wider
	}
	width := len(t.header.names)
	if !math.IsNaN(line.Stamp) && !t.header.stamped && !t.hasWidth(width) {
		if t.stampCells = 1; t.hasWidth(width-2) && strings.EqualFold(t.header.names[0], "date") {
			t.stampCells = 2
		}
	}
	t.rowNames = len(cells) == width+1 && line.Text[0] == '"' && string(cells[0].text) == "1"
	if open := t.splitRow(line, line.Text); open || !t.hasWidth(width) || numbers == 0 {
		return open && t.header.named && t.runsOn(width)
	}
	return t.delimiter != spaces || numbers > texts || t.header.named && 2*numbers >= texts && line.Number <= t.header.line+2
}

func (t *table) splitRow(line *Line, text []byte) (open bool) {
	t.row.line, t.row.stamp, t.row.cells = line.Number, line.Stamp, t.row.cells[:0]
	for range t.stampCells {
		t.row.cells = append(t.row.cells, blankCell)
	}
	t.row.cells, open = split(t.row.cells, unbracketed(text), t.delimiter)
	if t.rowNames && len(t.row.cells) > 0 {
		t.row.cells = slices.Delete(t.row.cells, 0, 1)
	}
	return open
}

func (t *table) hasWidth(width int) bool {
	cells := t.row.cells
	return len(cells) == width || len(cells) > width && len(withoutTrailingBlanks(cells)) <= width
}

// isRow reports whether the cells are a row of this table, and not other output of the same width.
func (t *table) isRow() bool {
	if !t.hasWidth(len(t.columns)) {
		return false
	}
	t.row.cells = t.row.cells[:len(t.columns)]
	numbers, texts := census(t.row.cells)
	if numbers == 0 {
		// A log of values alone has nothing else to show for a failure.
		return len(t.columns) == 1 && texts == 0 && bytes.ContainsAny(t.row.cells[0].text, "nN") && t.rows > 0
	}
	return (texts <= t.texts || numbers > texts-t.texts) && (texts == 0 || !t.isSummary())
}

var summaryWords = wordSet(`total totals sum mean average avg median min max best std`)

// isSummary recognises the row of totals that a spreadsheet may have below its table.
func (t *table) isSummary() bool {
	first := &t.columns[0]
	return t.rows > 0 && first.texts == first.stamps && isSummaryWord(t.row.cells[0])
}

func isSummaryWord(c cell) bool {
	return len(c.text) < 10 && summaryWords[strings.ToLower(strings.TrimSuffix(string(c.text), ":"))]
}

// take adds the line if it is a row of this table, or a part of one.
func (t *table) take(line *Line) bool {
	if isComment(line.Text) {
		return false
	}
	open := t.splitRow(line, line.Text)
	whole := !open && t.isRow()
	if t.unclosed != nil && (!whole || bytes.Count(line.Text, []byte(`"`))%2 == 1) {
		return t.continueRow(line)
	}
	if t.unclosed != nil {
		t.abandonRow()
	}
	if open && t.runsOn(len(t.columns)) {
		t.unclosed, t.opened = bytes.Clone(line.Text), line.Number
		return true
	}
	if whole {
		t.add(&t.row)
	}
	return whole
}

// runsOn reports whether cells that end in an open quote could be the start of a row.
func (t *table) runsOn(width int) bool {
	cells := t.row.cells
	return t.delimiter != spaces && len(cells) <= width && (len(cells) > 1 || bytes.HasPrefix(cells[0].text, []byte(`"[`)))
}

// continueRow reads the next line of a quoted cell, such as a NumPy array that was wrapped.
func (t *table) continueRow(line *Line) bool {
	const mostLines, mostBytes = 500, 1 << 16
	t.unclosed = append(append(t.unclosed, ' '), line.Text...)
	open := !contains(line.Text, `"`) || t.splitRow(line, t.unclosed)
	switch {
	case open && line.Number < t.opened+mostLines && len(t.unclosed) < mostBytes:
	case !open && t.isRow():
		t.add(&t.row)
		t.unclosed = nil
	default:
		t.abandonRow()
	}
	return true
}

func (t *table) abandonRow() {
	t.skipped.add(t.opened, "a quote is opened and never closed")
	t.unclosed = nil
}

func isComment(text []byte) bool {
	return (text[0] == '#' || text[0] == '%') && !bytes.HasPrefix(text, []byte("#N/A")) && !bytes.HasPrefix(text, []byte("#DIV/0!"))
}
