package chart

import (
	"cmp"
	"math"
	"slices"

	"dfotui/tui/internal/canvas"
)

// labelMarks gives each label the first row, from the side away from the best values, where it is clear of the others.
func (c Chart) labelMarks(plot canvas.Area) {
	type place struct{ from, to int }
	taken := make([][]place, plot.H)
	for _, mark := range c.Marks {
		x, shown := c.X.column(mark.At, plot.W)
		label := canvas.Text(mark.Style, mark.Label)
		if mark.Before && x < plot.Width(label) {
			label = canvas.Text(mark.Style, "◂"+mark.Label)
		}
		width := plot.Width(label)
		if !shown || width == 0 {
			continue
		}
		here := place{x, x + 1 + width}
		x++
		if _, used := c.X.reached(plot.W); here.to > used || mark.Before && here.from >= width {
			here, x = place{here.from - width, here.from + 1}, here.from-width
		}
	rows:
		for y := range plot.H {
			for _, other := range taken[y] {
				if here.from <= other.to && other.from <= here.to {
					continue rows
				}
			}
			taken[y] = append(taken[y], here)
			if c.Y.Down {
				y = plot.H - 1 - y
			}
			plot.Print(x, y, label)
			break
		}
	}
}

// labelLines puts each label where its line ends, and moves those that collide apart in the lines' order.
func (c Chart) labelLines(margin canvas.Area, s scale, lines [][]Bin) {
	type end struct {
		Line
		height float64
		y      int
	}
	var ends []end
	for i, bins := range lines {
		for _, bin := range slices.Backward(bins) {
			if !math.IsNaN(bin.Last) && c.Lines[i].Label != "" {
				ends = append(ends, end{c.Lines[i], s.height(bin.Last), s.y(bin.Last)})
				break
			}
		}
	}
	slices.SortStableFunc(ends, func(a, b end) int { return cmp.Compare(b.height, a.height) })
	y := -1
	for i, e := range ends {
		y = max(y+1, min(e.y, margin.H-(len(ends)-i)))
		margin.Print(1, y, canvas.Text(e.Style, e.Label))
	}
}
