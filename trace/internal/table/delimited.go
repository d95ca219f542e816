package table

import (
	"bytes"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"dfotui/trace/internal/number"
	"dfotui/trace/internal/parse"
)

// A delimited table reads delimited rows of one shape into a Table.
type delimited struct {
	Table
	header    *Header // nil if it has none
	delimiter byte
	// stampCells is how many of the first columns a row's leading time stamp fills.
	stampCells        int
	rowNames          bool // rows start with a name that the header has no column for, as R writes them
	texts             int  // cells of text in the first row
	width             int  // cells in a row. The members of a dict in a cell are further columns.
	blocks            int  // stretches of rows with no other line between them
	firstRow, lastRow int  // their places among the Detector's lines
	introduced        bool // a line such as "x =" came before the first row

	row      Row
	remark   []byte // that followed the row
	dict     labelReader
	unclosed []byte // the start of a row whose quoted cell runs on
	opened   int    // the line where that began
}

// newDelimited returns a table for rows like the line, under the header, or nil if they do not fit together.
// Without a line it returns a table that is still empty.
func newDelimited(log *parse.Log, h *Header, line *parse.Line, delimiter byte) *delimited {
	t := &delimited{Table: Table{Log: log, Dialect: Dialect{Format: DelimitedName}}, header: h, delimiter: delimiter}
	if line != nil && !t.shapeBy(line) {
		return nil
	}
	if h == nil {
		t.FirstLine = line.Number
		for i, name := range parse.Numbered("column ", len(withoutTrailingBlanks(t.row.Cells))) {
			t.Columns = append(t.Columns, Column{Name: name, Lower: math.Inf(-1), open: true, unnamed: true, leading: i < 2})
		}
		t.width = len(t.Columns)
		return t
	}
	h = t.header
	h.isProse = isProse(h.Names)
	t.FirstLine, t.Skipped, t.width = h.line, h.skipped, len(h.Names)
	for i, name := range h.Names {
		if t.Columns = append(t.Columns, newColumn(name)); name == "" {
			t.Columns[i].Name = fmt.Sprint("column ", i+1)
		}
	}
	return t
}

// shapeBy reports whether a line can be the first row, and learns from it what rows look like.
func (t *delimited) shapeBy(line *parse.Line) bool {
	t.splitRow(line, line.Text)
	cells := withoutTrailingBlanks(t.row.Cells)
	numbers, texts := CountCells(cells)
	if t.texts = texts; t.header == nil {
		return numbers > texts
	}
	if extra := len(cells) - len(t.header.Names); extra > 0 && extra <= t.header.unnamed && t.header.named {
		wider := *t.header
		wider.Names = append(slices.Clone(wider.Names), make([]string, extra)...)
		t.header = &wider
	}
	width := len(t.header.Names)
	if !math.IsNaN(line.Stamp) && !t.header.stamped && !t.hasWidth(width) {
		if t.stampCells = 1; t.hasWidth(width-2) && strings.EqualFold(t.header.Names[0], "date") {
			t.stampCells = 2
		}
	}
	if t.width = width; t.header.notable() || line.Number == t.header.line+1 {
		_, t.texts = CountCells(cells[:min(len(cells), width)])
		texts = t.texts
	}
	t.rowNames = len(cells) == width+1 && line.Text[0] == '"' && string(cells[0].Text) == "1"
	if open := t.splitRow(line, line.Text); open || !t.hasWidth(width) {
		return open && t.header.named && t.runsOn(width)
	}
	if numbers == 0 {
		return line.Number == t.header.line+1 && t.isEmptyRow()
	}
	return t.delimiter != Spaces || numbers > texts || t.header.named && 2*numbers >= texts && line.Number <= t.header.line+2
}

func (t *delimited) splitRow(line *parse.Line, text []byte) (open bool) {
	t.row.Line, t.row.Stamp, t.row.Cells = line.Number, line.Stamp, t.row.Cells[:0]
	for range t.stampCells {
		t.row.Cells = append(t.row.Cells, BlankCell)
	}
	text, t.remark = cutComment(text)
	t.row.Cells, open = Split(t.row.Cells, unbracketed(text), t.delimiter)
	if t.rowNames && len(t.row.Cells) > 0 {
		t.row.Cells = slices.Delete(t.row.Cells, 0, 1)
	}
	if last := len(t.row.Cells) - 1; !open && last >= 0 && (last >= t.width || t.row.Cells[last].Kind == number.Text) {
		t.cutRemark()
	}
	return open
}

func (t *delimited) hasWidth(width int) bool {
	cells := t.row.Cells
	return len(cells) == width || len(cells) > width && len(withoutTrailingBlanks(cells)) <= width
}

// isRow reports whether the cells are a row of this table, and not other output of the same width.
func (t *delimited) isRow() bool {
	if !t.hasWidth(t.width) {
		return false
	}
	t.row.Cells = t.row.Cells[:t.width]
	numbers, texts := CountCells(t.row.Cells)
	if numbers == 0 {
		// A log of values alone has nothing else to show for a failure.
		isNaN := t.width == 1 && texts == 0 && bytes.ContainsAny(t.row.Cells[0].Text, "nN") && t.Rows > 0
		return isNaN || t.isEmptyRow() && t.Columns[0].numbers == 0
	}
	return (texts <= t.texts || numbers > texts-t.texts || t.isWide()) && (texts == 0 || !t.isSummary(texts))
}

// isWide reports whether other output could hardly have as many delimiters as a row.
func (t *delimited) isWide() bool { return t.delimiter != Spaces && t.header != nil && t.width > 3 }

// isEmptyRow recognises the row of an evaluation that gave no numbers. Unlike a row of units,
// it has a status or a time, or else a name and little more.
func (t *delimited) isEmptyRow() bool {
	cells := t.row.Cells[:t.width]
	isTelling := func(c Cell) bool { return c.saysOK() || c.namesFailure() || !math.IsNaN(parse.FindStamp(c.Text)) }
	isBlank := func(c Cell) bool { return c.Kind == number.Blank }
	_, texts := CountCells(cells)
	isBare := cells[0].Kind == number.Text && 2*texts < t.width
	return t.delimiter != Spaces && t.header != nil && t.header.named && slices.ContainsFunc(cells, isBlank) &&
		(isBare || slices.ContainsFunc(cells, isTelling))
}

var summaryWords = WordSet(`total totals sum mean average avg median min max best std`)

// isSummary recognises the row of totals that a spreadsheet may have below its table.
func (t *delimited) isSummary(texts int) bool {
	first := &t.Columns[0]
	return t.Rows > 0 && !t.row.Cells[0].IsNumber() && (first.texts == first.stamps || texts < t.texts) && isSummaryWord(t.row.Cells[0])
}

func isSummaryWord(c Cell) bool {
	return len(c.Text) < 10 && summaryWords[strings.ToLower(strings.TrimSuffix(string(c.Text), ":"))]
}

// take adds the line if it is a row of this table, or a part of one.
func (t *delimited) take(line *parse.Line) bool {
	if IsComment(line.Text) {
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
	if open && t.runsOn(t.width) {
		t.unclosed, t.opened = bytes.Clone(line.Text), line.Number
		return true
	}
	if whole {
		t.add()
	}
	return whole
}

// formula matches a word that was written with an apostrophe, so that a spreadsheet would not run it.
var formula = regexp.MustCompile(`^'\s*[-=+@]`)

// add takes the row that was just split, with the members of any dict in a cell.
func (t *delimited) add() {
	hasText := false
	for i := range t.width {
		if cell := &t.row.Cells[i]; t.tool != nil && t.Columns[i].choice && len(cell.Text) > 0 {
			cell.Kind, cell.Value = number.Text, math.NaN()
			if formula.Match(cell.Text) {
				cell.Text = cell.Text[1:]
			}
		} else if cell.Kind == number.Text {
			if hasText = true; t.header != nil && t.Columns[i].open && (cell.Text[0] == '{' || len(cell.Text) > len("a=1;b") && (cell.Text[len(cell.Text)-1] == ')' || bytes.IndexByte(cell.Text, '=') > 0)) {
				t.addDict(i)
			}
		}
	}
	if hasText {
		t.readUnits(&t.row)
	}
	if t.remark != nil {
		t.noteFailure(&t.row, failureIn(string(t.remark)))
	}
	t.addRow(&t.row)
}

// addDict passes over a dict beside columns such as param_rate, which hold the same.
func (t *delimited) addDict(column int) {
	text, name := t.row.Cells[column].Text, t.Columns[column].Name
	if t.Dialect.Categorical || slices.ContainsFunc(t.header.Names, groupPrefix.MatchString) {
		return
	}
	if isPointName(name) {
		name = "params"
	}
	t.dict.fields, t.dict.paths = t.dict.fields[:0], t.dict.paths[:0]
	switch start := bytes.IndexByte(text, '{'); {
	case start == 0 || start > 0 && text[start-1] == '(':
		if t.dict.flatten([]byte(name), text[start:], 1) != nil {
			return
		}
	case name == "params" && t.dict.read(text): // a=1; b=2
		for i, field := range t.dict.fields {
			t.dict.fields[i].path = slices.Concat([]byte("params."), field.path)
		}
	default:
		return
	}
	t.Columns[column].Role, t.Columns[column].Rank = RoleIgnored, RankNone
	for _, field := range t.dict.fields {
		t.Set(&t.row, field.path, fieldCell(field.value), newColumn)
	}
}

// runsOn reports whether cells that end in an open quote could be the start of a row.
func (t *delimited) runsOn(width int) bool {
	cells := t.row.Cells
	return t.delimiter != Spaces && len(cells) <= width && (len(cells) > 1 || bytes.HasPrefix(cells[0].Text, []byte(`"[`)))
}

// continueRow reads the next line of a quoted cell, such as a NumPy array that was wrapped.
func (t *delimited) continueRow(line *parse.Line) bool {
	const mostLines, mostBytes = 500, 1 << 16
	t.unclosed = append(append(t.unclosed, ' '), line.Text...)
	open := !parse.Contains(line.Text, `"`) || t.splitRow(line, t.unclosed)
	switch {
	case open && line.Number < t.opened+mostLines && len(t.unclosed) < mostBytes:
	case !open && t.isRow():
		t.add()
		t.unclosed = nil
	default:
		t.abandonRow()
	}
	return true
}

func (t *delimited) abandonRow() {
	t.Skipped.Add(t.opened, "a quote is opened and never closed")
	t.unclosed = nil
}

func IsComment(text []byte) bool {
	return (text[0] == '#' || text[0] == '%') && !bytes.HasPrefix(text, []byte("#N/A")) && !bytes.HasPrefix(text, []byte("#DIV/0!"))
}
