package tui

import (
	"fmt"

	"dfotui/internal/text"
	"dfotui/tui/internal/canvas"
)

// column is one column of a table.
type column struct {
	title       line
	right       bool // align on the right, as for numbers
	least, most int  // limits on the width, where above 0
}

// tabulate lines cells up under their titles, which are the first line it returns.
// Columns that do not fit are left out, from the last.
func tabulate(area canvas.Area, columns []column, rows [][]line) []line {
	const gap = 2
	lines := make([]line, len(rows)+1)
	x := 0
	for i, col := range columns {
		cells := []line{col.title}
		for _, row := range rows {
			cells = append(cells, row[i])
		}
		width := max(col.least, widest(area, cells))
		if col.most > 0 {
			width = min(width, col.most)
		}
		if width == 0 {
			continue
		}
		if x > 0 && x+width > area.W {
			break
		}
		for y, cell := range cells {
			cell = shorten(area, cell, width)
			lines[y] = append(area.Pad(lines[y], x+choose(col.right, width-area.Width(cell), 0)), cell...)
		}
		x += width + gap
	}
	return lines
}

// shorten takes the middle out of a line that is too long, since names often differ only at their ends.
func shorten(area canvas.Area, l line, width int) line {
	if area.Width(l) <= width {
		return l
	}
	runes := []rune(text.Clean(l.String()))
	for keep := min(width, len(runes)); keep > 0; keep-- {
		short := canvas.Text(l[0].Ink, string(runes[:keep/2])+"…"+string(runes[len(runes)-(keep+1)/2:]))
		if area.Width(short) <= width {
			return short
		}
	}
	return nil
}

// scroller is a place in a list that is longer than its window.
type scroller struct {
	index int // the selected row
	top   int // the first row shown
	// count and rows are the lengths of the list and of its window when they were last drawn.
	count, rows int
}

// farthest is a move that reaches either end of any list.
const farthest = 1 << 40

// move follows a key. The next drawing brings the place back within the list.
func (s *scroller) move(key string) {
	page := max(s.rows-1, 1)
	s.index += map[string]int{"up": -1, "k": -1, "down": 1, "j": 1, "pgup": -page, "pgdown": page, "home": -farthest, "end": farthest}[key]
}

// window keeps the selected row in view, and returns the rows to draw.
func (s *scroller) window(count, rows int) (from, to int) {
	s.count, s.rows = count, max(rows, 1)
	s.index = max(min(s.index, count-1), 0)
	s.top = max(min(max(s.top, s.index-s.rows+1), s.index, count-s.rows), 0)
	return s.top, min(s.top+s.rows, count)
}

// page is window for text with no selected row.
func (s *scroller) page(count, rows int) (from, to int) {
	s.count, s.rows = count, max(rows, 1)
	s.index = max(min(s.index, count-s.rows), 0)
	return s.index, min(s.index+s.rows, count)
}

// position says which rows are shown, if not all.
func position(from, to, count int) line {
	if to-from >= count {
		return nil
	}
	return muted(fmt.Sprintf("%s–%s of %s", text.Count(from+1), text.Count(to), text.Count(count)))
}

// pointer marks the selected row.
func pointer(selected bool) line { return choose(selected, accent("▸"), plain(" ")) }
