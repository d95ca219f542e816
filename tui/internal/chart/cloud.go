package chart

import (
	"math"

	"dfotui/themes"
	"dfotui/tui/internal/canvas"
)

// Cloud is a scatter plot.
type Cloud struct {
	Y Axis
	X Span
	// Names, if set, label the whole numbers from 0 in place of the ticks.
	Names []string
	// Points with a NaN for Y are failures, which are marked on the worse edge.
	Points         []Point
	Chosen         Point
	HigherIsBetter bool
	Bands          []Band // along X
}

// Point is a place in a cloud.
type Point struct{ X, Y float64 }

// Draw fills the area with the cloud.
func (c Cloud) Draw(area canvas.Area) {
	if area.H < 3 {
		return
	}
	all := emptyExtent()
	c.Y.include(&all, c.Chosen.Y)
	for _, p := range c.Points {
		c.Y.include(&all, p.Y)
	}
	s := c.Y.fit(all, area.H-1)
	gutter := drawLabels(area, s.labels())
	plot, ticks := area.Sub(gutter+2, 0, area.W-gutter-3, area.H).Above(s.rows)
	if plot.W < 2 {
		return
	}
	c.drawTicks(ticks)
	c.drawPoints(plot, s)
	if x, shown := c.X.column(c.Chosen.X, plot.W); shown && !math.IsNaN(s.height(c.Chosen.Y)) {
		plot.Set(x, s.y(c.Chosen.Y), '◆', themes.Good|themes.Bold)
	}
	for _, band := range c.Bands {
		from, _ := c.X.column(max(band.Low, c.X.From), plot.W)
		if to, shown := c.X.column(min(band.High, c.X.To), plot.W); shown {
			plot.Sub(from, 0, to-from+1, plot.H).Emphasize(themes.Shaded)
		}
	}
}

func (c Cloud) drawPoints(plot canvas.Area, s scale) {
	cells := make([]rune, plot.W*plot.H)
	var failed []int
	sparse := len(c.Points) < plot.W*plot.H/4 // so that a whole cell can be spared for each
	for _, p := range c.Points {
		switch x, shown := c.X.column(p.X, 2*plot.W); {
		case !shown:
		case math.IsNaN(s.height(p.Y)):
			failed = append(failed, x/2)
		case sparse:
			plot.Set(x/2, s.y(p.Y), '•', themes.Series(0))
		default:
			y := int((float64(s.rows) - 0.5 - s.height(p.Y)) * 4)
			cells[y/4*plot.W+x/2] |= brailleDots[y%4][x%2]
		}
	}
	for i, dots := range cells {
		if dots != 0 {
			plot.Set(i%plot.W, i/plot.W, brailleBlank+dots, themes.Series(0))
		}
	}
	for _, x := range failed {
		plot.Set(x, map[bool]int{true: plot.H - 1}[c.HigherIsBetter], '✗', themes.Alarm)
	}
}

func (c Cloud) drawTicks(row canvas.Area) {
	if c.Names == nil {
		c.X.drawTicks(row)
	}
	for i, name := range c.Names {
		from, to := i*row.W/len(c.Names), (i+1)*row.W/len(c.Names)
		place, label := row.Sub(from, 0, to-from-1, 1), canvas.Text(themes.Muted, name)
		place.Print(max(place.W-place.Width(label)+1, 0)/2, 0, label)
	}
}
