package table

import (
	"bytes"
	"fmt"
	"math"
	"slices"

	"dfotui/internal/text"
	"dfotui/trace/internal/number"
	"dfotui/trace/internal/parse"
)

// Spaces is the delimiter that stands for any run of spaces and tabs.
const Spaces = ' '

// delimiters are in order of preference, where two split a line equally well.
var delimiters = []byte{';', '|', ',', Spaces, '\t'}

// Split appends the cells of a line. It stops early past the limit on columns,
// and reports whether a quoted cell runs on into the next line.
func Split(cells []Cell, text []byte, delimiter byte) (_ []Cell, open bool) {
	for more := true; more && len(cells) <= parse.MaxColumns; {
		for len(text) > 0 && (text[0] == ' ' || text[0] == '\t' && delimiter != '\t') {
			text = text[1:]
		}
		if len(text) == 0 && delimiter == Spaces {
			break
		}
		value, length := number.Scan(text)
		if length > 0 && (length == len(text) || text[length] == delimiter || delimiter == Spaces && text[length] == '\t') {
			cells = append(cells, Cell{})
			cell := &cells[len(cells)-1] // filled in place, since copying a cell that was just built stalls the processor
			cell.Text, cell.Value, cell.Kind = text[:length], value, number.Numeric
		} else {
			var content []byte
			content, length, open = oddCell(text, delimiter)
			cells = append(cells, asAccountingNegative(NewCell(content), delimiter))
		}
		if more = length < len(text); more {
			text = text[length+1:]
		}
	}
	return cells, open
}

// oddCell reads a cell that is not a bare number. Quotes and brackets protect the delimiters inside them.
func oddCell(text []byte, delimiter byte) (content []byte, length int, open bool) {
	if len(text) > 0 && text[0] == '"' {
		closing := closingQuote(text)
		if closing < 0 {
			return text, len(text), true
		}
		if length = closing + 1 + cellLength(text[closing+1:], delimiter); len(parse.TrimSpaces(text[closing+1:length])) == 0 {
			if content = text[1:closing]; parse.Contains(content, `""`) {
				content = bytes.ReplaceAll(content, []byte(`""`), []byte(`"`))
			}
			return content, length, false
		}
	}
	length = cellLength(text, delimiter)
	if bracket := bytes.IndexAny(text[:length], "[({"); bracket >= 0 {
		if closed := bracket + bracketsLength(text[bracket:]); closed > length {
			length = closed + cellLength(text[closed:], delimiter)
		}
	}
	return text[:length], length, false
}

func cellLength(text []byte, delimiter byte) int {
	for i, c := range text {
		if c == delimiter || c == '\t' && delimiter == Spaces {
			return i
		}
	}
	return len(text)
}

// closingQuote passes over the doubled quotes that stand for one.
func closingQuote(text []byte) int {
	for i := 1; i < len(text); i++ {
		if text[i] == '"' {
			if i+1 == len(text) || text[i+1] != '"' {
				return i
			}
			i++
		}
	}
	return -1
}

// bracketsLength measures up to the bracket that closes the first. It is 0 if there is none, or they nest too deeply for a list.
func bracketsLength(text []byte) int {
	const deepest = 8
	depth := 0
	for i, c := range text {
		switch c {
		case '[', '(', '{':
			if depth++; depth > deepest {
				return 0
			}
		case ']', ')', '}':
			if depth--; depth == 0 {
				return i + 1
			}
		}
	}
	return 0
}

// unbracketed returns the inside of a row that was printed as one list or tuple.
func unbracketed(text []byte) []byte {
	if last := len(text) - 1; last > 0 && (text[0] == '[' && text[last] == ']' || text[0] == '(' && text[last] == ')') && bracketsLength(text) == len(text) {
		return text[1:last]
	}
	return text
}

// withoutTrailingBlanks drops the empty cells that trailing separators leave.
func withoutTrailingBlanks(cells []Cell) []Cell {
	for len(cells) > 0 && len(cells[len(cells)-1].Text) == 0 {
		cells = cells[:len(cells)-1]
	}
	return cells
}

// CountCells counts the cells that hold numbers or lists of them, and those that hold other text.
func CountCells(cells []Cell) (numbers, texts int) {
	for i := range cells {
		switch c := &cells[i]; {
		case c.Kind == number.Numeric:
			numbers++
		case c.Kind == number.Blank:
		case isList(c.Text), !startsWithLetter(c.Text) && unitOf(*c) != nil:
			numbers++
		default:
			texts++
		}
	}
	return numbers, texts
}

func isList(text []byte) bool {
	return len(text) > 2 && (text[0] == '[' || text[0] == '(') && (slices.ContainsFunc(text[1:min(len(text), 5)], parse.IsDigit) || parse.HoldsNaN(text[1:min(len(text), 6)]))
}

// asAccountingNegative reads a cell such as (1.2) or 1.2- as -1.2, as a spreadsheet means it. Any other cell is returned as it is.
func asAccountingNegative(c Cell, delimiter byte) Cell {
	if c.Kind != number.Text || delimiter == Spaces { // there, (0.05) is more often an uncertainty
		return c
	}
	var size []byte
	switch last := len(c.Text) - 1; {
	case c.Text[0] == '(' && c.Text[last] == ')':
		size = c.Text[1:last]
	case c.Text[last] == '-':
		size = c.Text[:last]
	}
	isTuple := parse.Contains(size, " ") || parse.Contains(size, ",") && !parse.Contains(size, ".") && delimiter != ';'
	if len(size) == 0 || !parse.IsDigit(size[0]) || !parse.IsDigit(size[len(size)-1]) || isTuple {
		return c
	}
	negative := NewCell(slices.Concat([]byte("-"), size))
	if negative.accounting = true; negative.IsNumber() {
		return negative
	}
	return c
}

// A shape is what a line looks like under one delimiter. Most lines of a program's output
// are chatter, and their shapes say so without a table being tried on them.
type shape struct {
	delimiter              byte
	Cells, filled          int // filled leaves out the blank cells at the end
	Numbers, Texts         int
	leading                int // the cells before the first of text
	open, summary, stamped bool
}

// shapes remembers those of one line.
type shapes struct {
	known []shape
	cells []Cell
}

func (c *shapes) of(line *parse.Line, delimiter byte) shape {
	if i := slices.IndexFunc(c.known, func(s shape) bool { return s.delimiter == delimiter }); i >= 0 {
		return c.known[i]
	}
	s := shape{delimiter: delimiter, stamped: !math.IsNaN(line.Stamp)}
	text, _ := cutComment(line.Text)
	c.cells, s.open = Split(c.cells[:0], unbracketed(text), delimiter)
	for s.leading < len(c.cells) && (c.cells[s.leading].Kind != number.Text || isList(c.cells[s.leading].Text)) {
		s.leading++
	}
	s.Cells, s.filled = len(c.cells), len(withoutTrailingBlanks(c.cells))
	s.Numbers, s.Texts = CountCells(c.cells)
	s.summary = s.Numbers > 0 && isSummaryWord(c.cells[0])
	c.known = append(c.known, s)
	return s
}

// SpacedShape is the shape of a line whose cells stand between spaces.
func SpacedShape(line *parse.Line) shape {
	return (&shapes{cells: make([]Cell, 0, 8)}).of(line, Spaces)
}

// couldBeUnder allows for a time stamp that fills two columns, and for a row's name that fills none.
func (s shape) couldBeUnder(h *Header) bool {
	least := len(h.Names)
	if s.stamped {
		least -= 2
	}
	return s.open || (s.Numbers > 0 || h.named && s.delimiter != Spaces) && s.Cells >= least && (s.filled <= len(h.Names)+h.unnamed+1 || s.leading == len(h.Names))
}

// Mismatch says why a line that looks like a row of the given width is not one, or "" if it is other output.
func (s shape) Mismatch(width int) string {
	switch {
	case s.Numbers == 0, s.delimiter == Spaces && s.Numbers <= s.Texts, s.Numbers < s.Texts && 2*s.filled <= width:
		return ""
	case s.summary:
		return "it sums up the other rows"
	case s.filled == width:
		return "it has words where the other rows have numbers"
	case s.filled > width && s.delimiter == ',':
		return fmt.Sprintf("it has %d cells for %s; if a comma belongs to a number or a text, put that cell in quotes", s.filled, text.Plural(width, "column"))
	}
	return fmt.Sprintf("it has %s for %s", text.Plural(s.filled, "cell"), text.Plural(width, "column"))
}

func isOneList(text []byte) bool { return len(unbracketed(text)) < len(text) && isList(text) }
