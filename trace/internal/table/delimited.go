package table

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strings"

	"dfotui/trace/internal/number"
	"dfotui/trace/internal/parse"
	"dfotui/trace/internal/record"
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
	hasChoices        bool // the header spells some out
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
			if t.Columns = append(t.Columns, Column{Name: name, Lower: math.Inf(-1), unnamed: true}); i < 2 {
				t.Columns[i].Role = roleLikeIndex
			}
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
	for _, c := range t.Columns {
		if c.choice {
			t.texts, t.hasChoices = t.texts+1, true
		}
	}
	t.adaptToConsole()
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
	if open := t.splitRow(line, line.Text); open || !t.hasWidth(width) || numbers == 0 {
		return open && t.header.named && t.runsOn(width)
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
		return t.width == 1 && texts == 0 && bytes.ContainsAny(t.row.Cells[0].Text, "nN") && t.Rows > 0
	}
	return (texts <= t.texts || numbers > texts-t.texts) && (texts == 0 || !t.isSummary())
}

var summaryWords = WordSet(`total totals sum mean average avg median min max best std`)

// isSummary recognises the row of totals that a spreadsheet may have below its table.
func (t *delimited) isSummary() bool {
	first := &t.Columns[0]
	return t.Rows > 0 && !t.row.Cells[0].IsNumber() && first.texts == first.stamps && isSummaryWord(t.row.Cells[0])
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

// add takes the row that was just split, with the members of any dict in a cell.
func (t *delimited) add() {
	hasText := false
	for i := range t.width {
		if cell := &t.row.Cells[i]; t.hasChoices && t.Columns[i].choice && len(cell.Text) > 0 {
			cell.Kind, cell.Value = number.Text, math.NaN()
		} else if cell.Kind == number.Text {
			if hasText = true; t.header != nil && (cell.Text[0] == '{' || len(cell.Text) > len("a=1;b") && (cell.Text[len(cell.Text)-1] == ')' || bytes.IndexByte(cell.Text, '=') > 0)) {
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
		t.Set(&t.row, field.path, fieldCell(field.value), jsonColumn)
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

// adaptToConsole recognises the progress tables of some optimizers, whose headers do not tell all.
func (t *delimited) adaptToConsole() {
	startsWith := func(names ...string) bool {
		return slices.Equal(t.header.Names[:min(len(names), len(t.header.Names))], names)
	}
	switch {
	case t.delimiter == '|' && startsWith("", "iter", "target"): // bayes_opt
		t.Dialect.Direction = record.Maximize
	case t.delimiter == '|' && startsWith("", "Iter") && slices.Contains(t.header.Names, "BestSoFar"):
		t.adaptToBayesopt()
	}
}

// adaptToBayesopt is for MATLAB's bayesopt, whose header goes on in a second line. The variables follow the best so far.
func (t *delimited) adaptToBayesopt() {
	t.Dialect.Direction = record.Minimize
	hasObjective, best := false, slices.Index(t.header.Names, "BestSoFar")
	for i := 2; i < len(t.Columns); i++ {
		switch c := &t.Columns[i]; {
		case c.Name == "Eval":
			c.Role = RoleState
		case strings.HasPrefix(c.Name, "Objective") && !hasObjective:
			c.Name, c.Role, c.Rank, hasObjective = "Objective", RoleObjective, RankObjective, true
		case i < best || c.Name == "BestSoFar" || strings.HasPrefix(c.Name, "Constraint"):
			c.Role, c.Rank = RoleIgnored, RankNone
		default:
			*c = newColumn("params_" + c.Name)
		}
	}
}
