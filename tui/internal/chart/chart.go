// Package chart draws line charts of binned series. What it costs depends on the
// size of the chart, never on the length of the history.
package chart

import (
	"math"

	"dfotui/engine/monitor"
	"dfotui/themes"
	"dfotui/tui/internal/canvas"
)

// Bin sums up the values that fall in one column. Its fields are NaN if there are none.
type Bin = monitor.Bin

// Source cuts a series into the given number of columns.
type Source func(columns int) []Bin

// Line is one series. Its label is written where it ends.
type Line struct {
	Bins  Source
	Style themes.Style
	Label string
	// Marker, if set, is repeated along the line to tell it from others.
	Marker rune
}

// Band is a shaded range of values.
type Band struct{ Low, High float64 }

// Mark is a labelled place along the chart.
type Mark struct {
	At     float64
	Label  string
	Before bool // the label is of what lies before the place, and stands on that side if it can
	Style  themes.Style
}

// Chart is everything that one chart shows.
type Chart struct {
	Y       Axis
	X       Span
	Lines   []Line
	Scatter Source // drawn as dots behind the lines; outliers lie on the edge
	Band    *Band
	Fan     *Fan
	Marks   []Mark
	Cursor  *float64
	// Empty is shown when the lines have no values.
	Empty string
}

// minGutter keeps the axes of stacked charts in line, and still as their labels change.
const minGutter = 5

// Draw fills the area with the chart, and reports whether it had the room and the values for one.
func (c Chart) Draw(area canvas.Area) bool {
	rows, margin := area.H-1, c.labelWidth(area)
	if area.H < 5 {
		rows = area.H
	}
	columns := area.W - minGutter - 2 - margin
	if rows < 2 || columns < 4 {
		return false
	}
	columns -= c.fanColumns(columns)
	lines := c.bin(columns)
	extent, found := c.extent(lines)
	if !found {
		area.Inset(1).Centre(canvas.Text(themes.Muted, c.Empty))
		return false
	}
	scale := c.Y.fit(extent, rows)
	gutter := drawLabels(area, scale.labels())
	plot := area.Sub(gutter+2, 0, area.W-gutter-2-margin, rows)
	plot, _ = plot.Beside(plot.W - c.fanColumns(plot.W))
	if plot.W < 2 {
		return false
	}
	if plot.W != columns {
		lines = c.bin(plot.W)
	}
	ticks, used := c.X.reached(plot.W)
	ticks.drawTicks(area.Sub(gutter+2, rows, used, 1))
	c.drawBackground(plot, scale)
	for i, bins := range lines {
		drawRange(plot, scale, bins, c.Lines[i].Style)
	}
	c.drawLines(plot, scale, lines)
	c.labelLines(area.Sub(area.W-margin, 0, margin, min(area.H, max(rows, len(lines)))), scale, lines)
	c.drawForeground(plot, scale, lines)
	if c.Fan != nil {
		c.Fan.draw(area.Sub(gutter+2+used, 0, area.W-gutter-2-used-margin, area.H), scale)
	}
	if c.Band != nil {
		a, b := scale.y(c.Band.High), scale.y(c.Band.Low)
		area.Sub(gutter+2, min(a, b), area.W-gutter-2-margin, max(a, b)-min(a, b)+1).Emphasize(themes.Shaded)
	}
	return true
}

func (c Chart) bin(columns int) [][]Bin {
	lines := make([][]Bin, len(c.Lines))
	for i, line := range c.Lines {
		lines[i] = line.Bins(columns)
	}
	return lines
}

func (c Chart) extent(lines [][]Bin) (e extent, found bool) {
	e = emptyExtent()
	for _, bins := range lines {
		for _, bin := range bins {
			found = found || !math.IsNaN(bin.Last)
			c.Y.include(&e, bin.Min)
			c.Y.include(&e, bin.Max)
		}
	}
	if c.Scatter != nil {
		low, high := bulk(c.Scatter)
		c.Y.include(&e, low)
		c.Y.include(&e, high)
	}
	if c.Band != nil {
		c.Y.include(&e, c.Band.Low)
		c.Y.include(&e, c.Band.High)
	}
	if c.Fan != nil {
		end := c.Fan.At(1)
		c.Y.include(&e, end.Far)
		c.Y.include(&e, end.Real)
	}
	return e, found
}

// labelWidth is the margin on the right, which holds the lines' labels.
func (c Chart) labelWidth(area canvas.Area) int {
	width := 1
	for _, line := range c.Lines {
		if line.Label != "" {
			width = max(width, area.Width(canvas.Text(line.Style, line.Label))+2)
		}
	}
	return min(width, area.W/4)
}

func drawLabels(area canvas.Area, labels []string) (gutter int) {
	gutter = minGutter
	for _, label := range labels {
		gutter = max(gutter, area.Width(canvas.Text(themes.Muted, label)))
	}
	for y, label := range labels {
		style, tick := themes.Muted, '┤'
		if label == "" {
			tick = '│'
		} else if label == limitLabel {
			style = themes.Plain
		}
		area.Sub(0, 0, gutter, len(labels)).Right(y, canvas.Text(style, label))
		area.Set(gutter+1, y, tick, themes.Faint)
	}
	return gutter
}

func (c Chart) drawBackground(plot canvas.Area, s scale) {
	if c.Scatter != nil {
		drawScatter(plot, s, c.Scatter)
	}
	if c.Y.Limit {
		plot.Sub(0, s.y(1), plot.W, 1).Fill('╌', themes.Muted)
	}
	for _, mark := range c.Marks {
		if x, shown := c.X.column(mark.At, plot.W); shown {
			plot.Sub(x, 0, 1, plot.H).Fill('┊', mark.Style)
		}
	}
	if x, shown := c.cursorColumn(plot.W); shown {
		plot.Sub(x, 0, 1, plot.H).Fill('│', themes.Plain)
	}
}

func (c Chart) drawForeground(plot canvas.Area, s scale, lines [][]Bin) {
	c.labelMarks(plot)
	c.drawMarkers(plot, s, lines)
	if x, shown := c.cursorColumn(plot.W); shown {
		for i, bins := range lines {
			if !math.IsNaN(bins[x].Last) {
				plot.Set(x, s.y(bins[x].Last), '●', c.Lines[i].Style|themes.Bold)
			}
		}
	}
}

// drawMarkers takes the lines in turn, so that those which coincide all show.
func (c Chart) drawMarkers(plot canvas.Area, s scale, lines [][]Bin) {
	gap := max(2, 12/len(lines))
	for x := gap / 2; x < plot.W; x += gap {
		i := x / gap % len(lines)
		if line, value := c.Lines[i], lines[i][x].Last; line.Marker != 0 && !math.IsNaN(value) {
			plot.Set(x, s.y(value), line.Marker, line.Style|themes.Bold)
		}
	}
}

func (c Chart) cursorColumn(columns int) (x int, shown bool) {
	if c.Cursor == nil {
		return 0, false
	}
	return c.X.column(*c.Cursor, columns)
}
