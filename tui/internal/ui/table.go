package ui

import (
	"fmt"

	"dfotui/internal/text"
	"dfotui/tui/internal/canvas"
)

// Column is one column of a table.
type Column struct {
	Title    Line
	Right    bool // align on the right, as for numbers
	Tight    bool // one blank follows it, not two
	Min, Max int  // limits on the width, where above 0
}

// Table lines cells up under their titles, which are the first line it returns.
// Columns that do not fit are left out, from the last.
func Table(area canvas.Area, columns []Column, rows [][]Line) []Line {
	lines := make([]Line, len(rows)+1)
	x := 0
	for i, col := range columns {
		cells := []Line{col.Title}
		for _, row := range rows {
			cells = append(cells, row[i])
		}
		width := max(col.Min, Widest(area, cells))
		if col.Max > 0 {
			width = min(width, col.Max)
		}
		if width == 0 {
			continue
		}
		if x > 0 && x+width > area.W {
			break
		}
		for y, cell := range cells {
			cell = Shorten(area, cell, width)
			lines[y] = append(area.Pad(lines[y], x+If(col.Right, width-area.Width(cell), 0)), cell...)
		}
		x += width + If(col.Tight, 1, 2)
	}
	return lines
}

// Shorten takes the middle out of a line that is too long, since names often differ only at their ends.
func Shorten(area canvas.Area, l Line, width int) Line {
	if area.Width(l) <= width {
		return l
	}
	runes := []rune(text.Clean(l.String()))
	for keep := min(width, len(runes)); keep > 0; keep-- {
		short := canvas.Text(l[0].Style, string(runes[:keep/2])+"…"+string(runes[len(runes)-(keep+1)/2:]))
		if area.Width(short) <= width {
			return short
		}
	}
	return nil
}

// Scroller is a place in a list that is longer than its window.
type Scroller struct {
	Index int // the selected row
	top   int // the first row shown
	// count and rows are the lengths of the list and of its window when they were last drawn.
	count, rows int
}

// LastRow is a move that reaches either end of any list.
const LastRow = 1 << 40

// Move follows a key. The next drawing brings the place back within the list.
func (s *Scroller) Move(key string) {
	page := max(s.rows-1, 1)
	s.Index += map[string]int{"up": -1, "k": -1, "down": 1, "j": 1, "pgup": -page, "pgdown": page, "home": -LastRow, "end": LastRow}[key]
}

// Window keeps the selected row in view, and returns the rows to draw.
func (s *Scroller) Window(count, rows int) (from, to int) {
	s.count, s.rows = count, max(rows, 1)
	s.Index = max(min(s.Index, count-1), 0)
	s.top = max(min(max(s.top, s.Index-s.rows+1), s.Index, count-s.rows), 0)
	return s.top, min(s.top+s.rows, count)
}

// Rows is the height of the window, as last drawn.
func (s *Scroller) Rows() int { return s.rows }

// AtEnd reports whether the last Page reached the end of its text.
func (s *Scroller) AtEnd() bool { return s.Index >= s.count-s.rows }

// OnLastRow reports whether the last row of the last Window is selected.
func (s *Scroller) OnLastRow() bool { return s.Index >= s.count-1 }

// Page is Window for text with no selected row.
func (s *Scroller) Page(count, rows int) (from, to int) {
	s.count, s.rows = count, max(rows, 1)
	s.Index = max(min(s.Index, count-s.rows), 0)
	return s.Index, min(s.Index+s.rows, count)
}

// Position says which rows are shown, if not all.
func Position(from, to, count int) Line {
	if to-from >= count {
		return nil
	}
	return Muted(fmt.Sprintf("%s–%s of %s", text.Count(from+1), text.Count(to), text.Count(count)))
}

// Pointer marks the selected row.
func Pointer(selected bool) Line { return If(selected, Accent("▸"), Plain(" ")) }
