package formats

import (
	"fmt"
	"math"
	"slices"

	"dfotui/internal/text"
)

// A shape is what a line looks like under one delimiter. Most lines of a program's output
// are chatter, and their shapes say so without a table being tried on them.
type shape struct {
	delimiter              byte
	cells, filled          int // filled leaves out the blank cells at the end
	numbers, texts         int
	open, summary, stamped bool
}

func (l *Line) shape(delimiter byte) shape {
	if i := slices.IndexFunc(l.shapes, func(s shape) bool { return s.delimiter == delimiter }); i >= 0 {
		return l.shapes[i]
	}
	s := shape{delimiter: delimiter, stamped: !math.IsNaN(l.Stamp)}
	l.scratch, s.open = split(l.scratch[:0], unbracketed(l.Text), delimiter)
	s.cells, s.filled = len(l.scratch), len(withoutTrailingBlanks(l.scratch))
	s.numbers, s.texts = census(l.scratch)
	s.summary = s.numbers > 0 && isSummaryWord(l.scratch[0])
	l.shapes = append(l.shapes, s)
	return s
}

// couldBeUnder allows for a time stamp that fills two columns, and for a row's name that fills none.
func (s shape) couldBeUnder(h *header) bool {
	least := len(h.names)
	if s.stamped {
		least -= 2
	}
	return s.open || s.numbers > 0 && s.cells >= least && s.filled <= len(h.names)+h.unnamed+1
}

// misfit says why a line that looks like a row of the given width is not one, or "" if it is other output.
func (s shape) misfit(width int) string {
	switch {
	case s.numbers == 0, s.delimiter == spaces && s.numbers <= s.texts, s.numbers < s.texts && 2*s.filled <= width:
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
