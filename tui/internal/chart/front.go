package chart

import (
	"math"
	"slices"

	"dfotui/internal/text"
	"dfotui/themes"
	"dfotui/tui/internal/canvas"
)

// Front is a scatter plot of several kinds of points, with a staircase through the best of them.
type Front struct {
	X, Y Range
	// Under are drawn below the staircase and Over above it, each hiding those before it.
	Under, Over []Layer
	Steps       []Point // by rising X
	StepStyle   themes.Style
	// RightIsBetter makes each step change height before it goes across, so that it bounds what the points beat.
	RightIsBetter bool
}

// A Range is one axis of a Front. What lies outside it is not drawn.
type Range struct {
	Low, High float64
	Log       bool
	Limits    []float64 // each gets a line and a label
}

// A Layer is points that look alike.
type Layer struct {
	Points []Point
	Glyph  rune
	Style  themes.Style
}

// LimitStyle is that of a Front's limits.
const LimitStyle = themes.Caution

// Holds reports whether a value is within the range.
func (r Range) Holds(value float64) bool { return value >= r.Low && value <= r.High }

func (r Range) position(value float64) float64 { return Axis{Log: r.Log}.position(value) }

// span gives a single value some room on each side.
func (r Range) span() Span {
	s := Span{From: r.position(r.Low), To: r.position(r.High)}
	if size := max(math.Abs(s.From), math.Abs(s.To)); s.To-s.From <= max(size*1e-14, 1e-305) {
		margin := size / 10
		if size < 1e-300 {
			margin = 1
		}
		s.From, s.To = s.From-margin, s.To+margin
	}
	return s
}

// frontPlot is a Front fitted to an area.
type frontPlot struct {
	Front
	area   canvas.Area
	across Span
	up     scale
}

// Draw fills the area with the chart.
func (f Front) Draw(area canvas.Area) {
	if area.H < 3 {
		area.Centre(canvas.Text(themes.Muted, "no room to draw it"))
		return
	}
	p := frontPlot{Front: f, across: f.X.span()}
	p.up = Axis{Log: f.Y.Log}.fit(extent{f.Y.position(f.Y.Low), f.Y.position(f.Y.High)}, area.H-1)
	labels := p.up.labels()
	limitRows := map[int]bool{}
	for _, limit := range f.Y.Limits {
		if f.Y.Holds(limit) {
			labels[p.up.y(limit)], limitRows[p.up.y(limit)] = text.Number(limit, 4), true
		}
	}
	gutter := drawLabels(area, labels)
	var ticks canvas.Area
	p.area, ticks = area.Sub(gutter+2, 0, area.W-gutter-3, area.H).Above(p.up.rows)
	if p.area.W < 2 {
		return
	}
	for y := range limitRows {
		area.Sub(0, 0, gutter, area.H).Right(y, canvas.Text(LimitStyle, labels[y]))
	}
	p.drawTicks(ticks)
	p.drawLimits()
	if covered := p.drawLayers(f.Under); covered > p.area.W*p.area.H/3 {
		p.drawLimits() // or so thick a cloud would hide them
	}
	p.drawSteps()
	p.drawLayers(f.Over)
}

func (p frontPlot) column(value float64) int {
	x, _ := p.across.column(min(max(p.X.position(value), p.across.From), p.across.To), p.area.W)
	return x
}

// drawLayers returns the number of cells that it covered.
func (p frontPlot) drawLayers(layers []Layer) (covered int) {
	top := make([]*Layer, p.area.W*p.area.H)
	for i, layer := range layers {
		for _, point := range layer.Points {
			if p.X.Holds(point.X) && p.Y.Holds(point.Y) {
				top[p.up.y(point.Y)*p.area.W+p.column(point.X)] = &layers[i]
			}
		}
	}
	for i, layer := range top {
		if layer != nil {
			p.area.Set(i%p.area.W, i/p.area.W, layer.Glyph, layer.Style)
			covered++
		}
	}
	return covered
}

func (p frontPlot) drawLimits() {
	for _, limit := range p.Y.Limits {
		if p.Y.Holds(limit) {
			p.area.Sub(0, p.up.y(limit), p.area.W, 1).Fill('╌', LimitStyle)
		}
	}
	for _, limit := range p.X.Limits {
		if p.X.Holds(limit) {
			p.area.Sub(p.column(limit), 0, 1, p.area.H).Fill('┊', LimitStyle)
		}
	}
}

// squareStrokes are strokes whose corners cannot be taken for points in ASCII.
var squareStrokes = []rune(" ╴╶─╵┘└┴╷┐┌┬│┤├┼")

func (p frontPlot) drawSteps() {
	const left, right, up, down = 1, 2, 4, 8 // as in strokes
	width := p.area.W
	sides := make([]int, width*p.area.H)
	for i := 1; i < len(p.Steps); i++ {
		x0, y0 := p.column(p.Steps[i-1].X), p.up.y(p.Steps[i-1].Y)
		x1, y1 := p.column(p.Steps[i].X), p.up.y(p.Steps[i].Y)
		cornerX, cornerY := x1, y0
		if p.RightIsBetter {
			cornerX, cornerY = x0, y1
		}
		for x := x0; x < x1; x++ {
			sides[cornerY*width+x] |= right
			sides[cornerY*width+x+1] |= left
		}
		for y := min(y0, y1); y < max(y0, y1); y++ {
			sides[y*width+cornerX] |= down
			sides[(y+1)*width+cornerX] |= up
		}
	}
	for i, joined := range sides {
		if joined != 0 {
			p.area.Set(i%width, i/width, squareStrokes[joined], p.StepStyle)
		}
	}
}

// drawTicks labels the limits, and then the round numbers that fit between them.
func (p frontPlot) drawTicks(row canvas.Area) {
	const gap, cellsPerTick = 2, 8
	taken := make([]bool, row.W)
	write := func(value float64, label canvas.Line) {
		width := row.Width(label)
		x := max(min(p.column(value)-width/2, row.W-width), 0)
		if width > row.W || slices.Contains(taken[max(x-gap, 0):min(x+width+gap, row.W)], true) {
			return
		}
		row.Print(x, 0, label)
		for i := range width {
			taken[x+i] = true
		}
	}
	for _, limit := range p.X.Limits {
		if p.X.Holds(limit) {
			write(limit, canvas.Text(LimitStyle, text.Number(limit, 4)))
		}
	}
	step := roundUp((p.across.To - p.across.From) / max(float64(row.W)/cellsPerTick, 4))
	for i := range row.W {
		at := (math.Ceil(p.across.From/step) + float64(i)) * step
		if !(at <= p.across.To) {
			break
		}
		if p.X.Log {
			write(math.Pow(10, at), canvas.Text(themes.Muted, text.Number(math.Pow(10, at), 2)))
		} else {
			write(at, canvas.Text(themes.Muted, scale{step: step}.label(at)))
		}
	}
}
