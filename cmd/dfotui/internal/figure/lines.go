package figure

import (
	"image/color"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"dfotui/internal/text"
)

// Each of the first ten lines has a mark of its own, and no two of the first thirty look alike.
var (
	inks = []color.Color{
		color.Black, color.RGBA{0, 114, 178, 255}, color.RGBA{213, 94, 0, 255},
		color.RGBA{0, 138, 100, 255}, color.RGBA{170, 68, 153, 255},
	}
	dashes = [][]vg.Length{nil, {6, 2}, {1.5, 1.5}, {7, 2, 1.5, 2}, {3, 3}, {12, 3}}
	marks  = []draw.GlyphDrawer{
		draw.CircleGlyph{}, draw.SquareGlyph{}, draw.PyramidGlyph{}, draw.RingGlyph{}, draw.BoxGlyph{}, draw.TriangleGlyph{}, draw.CrossGlyph{},
		diamond{filled: true}, draw.PlusGlyph{}, diamond{},
	}
	grey = color.Gray{Y: 110}
)

type diamond struct{ filled bool }

func (d diamond) DrawGlyph(c *draw.Canvas, style draw.GlyphStyle, at vg.Point) {
	r := 1.2 * style.Radius
	outline := []vg.Point{{X: at.X - r, Y: at.Y}, {X: at.X, Y: at.Y + r}, {X: at.X + r, Y: at.Y}, {X: at.X, Y: at.Y - r}, {X: at.X - r, Y: at.Y}}
	if c.StrokeLines(draw.LineStyle{Color: style.Color, Width: 0.5}, outline); d.filled {
		c.FillPolygon(style.Color, outline)
	}
}

// addLine draws the nth line of a panel through the points that are finite, with marks at those given.
func (p *panel) addLine(name string, nth int, points, marked plotter.XYs) {
	style := draw.LineStyle{Color: inks[nth%len(inks)], Width: 1.2, Dashes: dashes[nth%len(dashes)]}
	looks := []plot.Thumbnailer{p.addSteps(points, style)}
	if marked = finite(marked); len(marked) > 0 {
		dots := &plotter.Scatter{XYs: marked, GlyphStyle: draw.GlyphStyle{Color: style.Color, Radius: 2.8, Shape: marks[nth%len(marks)]}}
		p.Add(dots)
		looks = append(looks, dots)
	}
	p.keys = append(p.keys, key{name, looks})
}

// addGuide draws a thin grey line to read the others against.
func (p *panel) addGuide(name string, dashes []vg.Length, points ...plotter.XY) {
	p.keys = append(p.keys, key{name, []plot.Thumbnailer{p.addSteps(points, draw.LineStyle{Color: grey, Width: 0.8, Dashes: dashes})}})
}

func (p *panel) addSteps(points plotter.XYs, style draw.LineStyle) *plotter.Line {
	line := &plotter.Line{XYs: corners(finite(points)), StepStyle: plotter.PostStep, LineStyle: style}
	if len(line.XYs) > 0 {
		p.Add(line)
	}
	return line
}

func finite(points plotter.XYs) (kept plotter.XYs) {
	for _, point := range points {
		if plotter.CheckFloats(point.X, point.Y) == nil {
			kept = append(kept, point)
		}
	}
	return kept
}

// corners drops the points inside a level stretch.
func corners(points plotter.XYs) (kept plotter.XYs) {
	for i, point := range points {
		if i == 0 || i == len(points)-1 || point.Y != points[i-1].Y {
			kept = append(kept, point)
		}
	}
	return kept
}

// decades labels an axis that holds the logarithms of its values. The library's own log axis panics at 0.
type decades struct {
	// zero, if set, is the height at which 0 is drawn.
	zero *float64
}

func (d decades) Ticks(low, high float64) (ticks []plot.Tick) {
	const mostLabels = 8
	stride := max(1, math.Ceil((high-low)/mostLabels))
	if d.zero != nil && *d.zero >= low {
		ticks, low = []plot.Tick{{Value: *d.zero, Label: "0"}}, *d.zero+(high-low)/15
	}
	within := []float64{1}
	if high-low < 1 {
		within = []float64{1, 1.5, 2, 3, 5, 7}
	} else if high-low < 2.5 {
		within = []float64{1, 2, 5}
	}
	for power := stride * math.Floor(low/stride); power <= high; power += stride {
		for _, factor := range within {
			if at := power + math.Log10(factor); at >= low && at <= high {
				ticks = append(ticks, plot.Tick{Value: at, Label: text.Number(math.Pow(10, at), 2)})
			}
		}
	}
	return ticks
}

// rounds labels an axis at multiples of 1, 2 or 5 times a power of ten, no closer than least.
type rounds struct{ least float64 }

func (r rounds) Ticks(low, high float64) (ticks []plot.Tick) {
	const mostLabels = 7
	step := max(r.least, math.Pow(10, math.Floor(math.Log10((high-low)/mostLabels))))
	for _, factor := range []float64{2, 2.5, 2} {
		if (high-low)/step > mostLabels {
			step *= factor
		}
	}
	for i := math.Ceil(low/step) + 0; i*step <= high; i++ { // adding 0 turns -0 into 0
		digits := 3 + int(math.Log10(max(math.Abs(i), 1)))
		ticks = append(ticks, plot.Tick{Value: i * step, Label: text.Number(i*step, digits)})
	}
	return ticks
}
