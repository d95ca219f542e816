package table

import (
	"bytes"
	"math"
	"strconv"
	"strings"

	"dfotui/trace/internal/number"
	"dfotui/trace/internal/parse"
)

// A Cell is one value of a row.
type Cell struct {
	Text       []byte
	Value      float64 // NaN unless it is numeric
	Kind       number.Kind
	accounting bool // it was written as (1.2) or 1.2-
}

var BlankCell = Cell{Value: math.NaN()}

func NewCell(text []byte) Cell {
	value, kind := number.Parse(text, false)
	return Cell{Text: bytes.TrimSpace(text), Value: value, Kind: kind}
}

func NumberCell(value float64) Cell { return Cell{Value: value, Kind: number.Numeric} }

func TextCell(text string) Cell {
	return Cell{Text: []byte(text), Value: math.NaN(), Kind: number.Text}
}

func (c Cell) IsNumber() bool { return c.Kind == number.Numeric }

// IsOrdinary reports whether a cell holds a number that cannot stand for a failure.
func (c Cell) IsOrdinary() bool { return math.Abs(c.Value) < 1e20 }

var (
	trueWords  = WordSet(`true t yes y .true.`)
	falseWords = WordSet(`false f no n .false.`)
)

func (c Cell) isZero() bool  { return c.Value == 0 }
func (c Cell) isTrue() bool  { return c.Value == 1 || c.isOneOf(trueWords) }
func (c Cell) isFalse() bool { return c.Value == 0 || c.isOneOf(falseWords) }

func (c Cell) isOneOf(words map[string]bool) bool {
	const longestWord = 16
	return !c.IsNumber() && len(c.Text) <= longestWord && words[strings.ToLower(string(c.Text))]
}

// spelling is the cell's text. A number that was stored without it gets the shortest.
func (c Cell) spelling() []byte {
	if len(c.Text) == 0 && c.IsNumber() {
		return strconv.AppendFloat(make([]byte, 0, 24), c.Value, 'g', -1, 64)
	}
	return c.Text
}

// excerpt shows the cell to the user.
func (c Cell) excerpt() string {
	if c.IsNumber() {
		return strconv.FormatFloat(c.Value, 'g', 6, 64)
	}
	return strings.Trim(parse.Excerpt(string(c.Text)), `"`)
}

// Larger numbers are Unix times, in these units.
const unixSeconds, unixMilliseconds = 1e9, 1e12

// time is a moment in seconds, or NaN.
func (c Cell) time(order parse.DateOrder) float64 {
	switch {
	case !c.IsNumber():
		return parse.FindStampAs(c.Text, order)
	case c.Value > unixMilliseconds:
		return c.Value / 1000
	}
	return c.Value
}

// list appends the numbers of a cell such as [0.5, 2] to values.
func (c Cell) list(values []float64) ([]float64, bool) {
	if c.IsNumber() {
		return append(values, c.Value), true
	}
	if c.Kind == number.Blank || !bytes.ContainsAny(c.Text, "[( ;") {
		return values, false
	}
	all, ok := number.List(values, c.Text)
	// (1.5) is how a spreadsheet may write -1.5. A tuple of one has a comma.
	return all, ok && (len(all) != len(values)+1 || c.Text[0] != '(' || parse.Contains(c.Text, ","))
}

// A Row is one row. It may have fewer cells than the table has columns.
type Row struct {
	Line  int
	Stamp float64
	Cells []Cell

	afterHeader bool
}

func (r *Row) At(column int) Cell {
	if column < 0 || column >= len(r.Cells) {
		return BlankCell
	}
	return r.Cells[column]
}

func (r *Row) put(column int, c Cell) {
	for len(r.Cells) <= column {
		r.Cells = append(r.Cells, BlankCell)
	}
	r.Cells[column] = c
}

// A storedRow is a row in little memory, since a viewer may follow hundreds of logs.
// Of a plain number, only the value is kept.
type storedRow struct {
	Row    // without its cells
	values []float64
	others []placedCell
}

type placedCell struct {
	column int
	Cell
}

func store(r *Row, columns []Column) storedRow {
	kept := storedRow{Row: *r, values: make([]float64, len(r.Cells))}
	kept.Cells = nil
	for i, c := range r.Cells {
		kept.values[i] = c.Value
		// A number among few may be a choice, which keeps its spelling: 1.0 is not 1.
		respelt := !columns[i].varied && len(c.Text) > 0 && !bytes.Equal(NumberCell(c.Value).spelling(), c.Text)
		if !c.IsNumber() || respelt || number.MarkOf(string(c.Text)) >= number.DoubtfulPoint {
			c.Text = bytes.Clone(c.Text)
			kept.others = append(kept.others, placedCell{i, c})
		}
	}
	return kept
}

func (k *storedRow) restore(r *Row) {
	cells := r.Cells[:0]
	for _, value := range k.values {
		cells = append(cells, NumberCell(value))
	}
	for _, other := range k.others {
		cells[other.column] = other.Cell
	}
	*r = k.Row
	r.Cells = cells
}

func (k *storedRow) value(column int) float64 {
	if column >= len(k.values) {
		return math.NaN()
	}
	return k.values[column]
}

func (k *storedRow) cell(column int) Cell {
	for _, other := range k.others {
		if other.column == column {
			return other.Cell
		}
	}
	return NumberCell(k.value(column))
}
