package plot

import (
	"cmp"
	"math"
	"slices"

	"dfotui/engine/monitor"
	"dfotui/themes"
	"dfotui/trace"
	"dfotui/tui/internal/canvas"
	"dfotui/tui/internal/chart"
	"dfotui/tui/internal/ui"
)

// A TradeOff is one result against another, made ready so that drawing it costs the same however long the run.
// A place is an index into its Points.
type TradeOff struct {
	Of     *monitor.Snapshot
	X, Y   trace.Objective
	Points []monitor.TradeOffPoint
	// OnFront counts the points of the front, which is that of all the log's objectives if OfAll is set.
	OnFront int
	OfAll   bool
	// Edge has the places of the front and of what the requirements forgo, and Every has all, both from left to right.
	Edge, Every []int
	Middle      int // the place halfway along the front, if there is one

	feasible, infeasible, forgone, front, steps []chart.Point
}

// mostDrawn is how many points of each kind are drawn: about as many as a large chart has cells.
const mostDrawn = 4000

// NewTradeOff takes a second or two for a million rows, so it is for the background.
func NewTradeOff(s *monitor.Snapshot, x, y trace.Objective) *TradeOff {
	found := s.TradeOff(x, y)
	t := &TradeOff{Of: s, X: x, Y: y, Points: found.Points}
	front := found.Front
	t.OfAll = len(s.Layout.Objectives) > 2 && isObjective(s, x) && isObjective(s, y)
	if t.OfAll {
		front = nil
		for _, row := range s.Front() {
			if place, isDrawn := t.PlaceOf(row); isDrawn {
				front = append(front, place)
			}
		}
	}
	var feasible, infeasible []int
	for place, p := range t.Points {
		if p.Feasible {
			feasible = append(feasible, place)
		} else {
			infeasible = append(infeasible, place)
		}
	}
	t.OnFront = len(front)
	t.Edge, t.Every = slices.Concat(front, found.Forgone), slices.Concat(feasible, infeasible)
	slices.SortFunc(t.Edge, t.Compare)
	slices.SortFunc(t.Every, t.Compare)
	if len(front) > 0 {
		t.Middle = front[len(front)/2]
	}
	t.feasible, t.infeasible, t.forgone = t.thin(feasible), t.thin(infeasible), t.thin(found.Forgone)
	t.front, t.steps = t.thin(front), t.thin(found.Front)
	return t
}

func isObjective(s *monitor.Snapshot, result trace.Objective) bool {
	return slices.Contains(s.Results(), result) &&
		slices.ContainsFunc(s.Layout.Objectives, func(o trace.Objective) bool { return o.Name == result.Name })
}

// PlaceOf finds a row of the log among the points.
func (t *TradeOff) PlaceOf(row int) (place int, found bool) {
	return slices.BinarySearchFunc(t.Points, row, func(p monitor.TradeOffPoint, row int) int { return p.Row - row })
}

// Compare orders two places from left to right.
func (t *TradeOff) Compare(a, b int) int {
	return cmp.Or(cmp.Compare(t.Points[a].X, t.Points[b].X), cmp.Compare(t.Points[a].Y, t.Points[b].Y), a-b)
}

// thin keeps the first, the last, and evenly many between them.
func (t *TradeOff) thin(places []int) (points []chart.Point) {
	count := min(len(places), mostDrawn)
	for i := range count {
		p := t.Points[places[i*(len(places)-1)/max(count-1, 1)]]
		points = append(points, chart.Point{X: p.X, Y: p.Y})
	}
	return points
}

// A Zoom is how much of a trade-off is in view.
type Zoom int

// The zooms.
const (
	ZoomMost  Zoom = iota // all but far outliers, which would squeeze the rest into a corner
	ZoomFront             // just the front
	ZoomAll
	Zooms
)

// Framing is how the user wants a trade-off shown.
type Framing struct {
	Zoom  Zoom
	scale yScale
	isLog bool // an axis was, when it was last drawn
}

// ToggleScale changes between linear axes and logarithmic ones.
func (f *Framing) ToggleScale() { f.scale = ui.If(f.isLog, linearScale, logScale) }

// Draw fills the area with the chart, and its cursor on a place. It returns a few words on how it is framed.
func (t *TradeOff) Draw(area canvas.Area, framing *Framing, cursor int) (tag string) {
	selected := []chart.Point{{X: t.Points[cursor].X, Y: t.Points[cursor].Y}}
	c := chart.Front{
		Under: []chart.Layer{infeasibleLook.of(t.infeasible), feasibleLook.of(t.feasible)},
		Over:  []chart.Layer{forgoneLook.of(t.forgone), frontLook.of(t.front), cursorLook.of(selected)},
		Steps: t.steps, StepStyle: frontLook.style, RightIsBetter: t.X.Direction == trace.Maximize,
	}
	kept := slices.Concat(ui.If(len(t.front) > 0, t.front, t.forgone), t.steps, selected)
	all := slices.Concat(t.feasible, t.infeasible, kept)
	c.X = framing.fit(kept, all, func(p chart.Point) float64 { return p.X }, t.limitsOn(t.X))
	c.Y = framing.fit(kept, all, func(p chart.Point) float64 { return p.Y }, t.limitsOn(t.Y))
	c.Draw(area)
	framing.isLog = c.X.Log || c.Y.Log
	hidden := slices.ContainsFunc(all, func(p chart.Point) bool { return !c.X.Holds(p.X) || !c.Y.Holds(p.Y) })
	scale := ui.If(c.X.Log && c.Y.Log, "log-log", ui.If(c.X.Log, "log x", ui.If(c.Y.Log, "log y", "")))
	part := ui.If(hidden, ui.If(framing.Zoom == ZoomFront, "near the front", "less outliers"), "")
	return canvas.Join(", ", ui.Plain(scale), ui.Plain(part)).String()
}

func (t *TradeOff) limitsOn(result trace.Objective) (limits []float64) {
	for _, r := range t.Of.Requirements {
		if r.Output == result.Name && trace.Float(r.Limit).Finite() {
			limits = append(limits, r.Limit)
		}
	}
	return limits
}

// fit chooses an axis that holds the kept points, as many of all as the zoom asks for, and the limits that lie near.
func (f Framing) fit(kept, all []chart.Point, along func(chart.Point) float64, limits []float64) chart.Range {
	const (
		fence    = 3  // Tukey's, for far outliers, in ranges between the quartiles
		squeezed = 20 // a linear axis gives way if half of the points would share so small a part of it
	)
	r := chart.Range{Low: math.Inf(1), High: math.Inf(-1), Limits: limits}
	hold := func(value float64) { r.Low, r.High = min(r.Low, value), max(r.High, value) }
	for _, p := range kept {
		hold(along(p))
	}
	values := make([]float64, len(all))
	for i, p := range all {
		values[i] = along(p)
	}
	slices.Sort(values)
	lower, middle, upper := values[len(values)/4], values[len(values)/2], values[len(values)*3/4]
	reach := fence * (upper - lower)
	for _, value := range values {
		if f.Zoom == ZoomAll || f.Zoom == ZoomMost && (reach == 0 || value >= lower-reach && value <= upper+reach) {
			hold(value)
		}
	}
	length := r.High - r.Low
	for _, limit := range limits {
		if length == 0 || limit >= r.Low-2*length && limit <= r.High+2*length {
			hold(limit)
		}
	}
	wantsLog := r.High > squeezed*r.Low && middle-r.Low < (r.High-r.Low)/squeezed
	r.Log = r.Low > 0 && (f.scale == logScale || f.scale == autoScale && wantsLog)
	return r
}

type look struct {
	glyph rune
	style themes.Style
}

var (
	feasibleLook   = look{'·', themes.Plain}
	infeasibleLook = look{'×', themes.Faint}
	forgoneLook    = look{'○', themes.Caution}
	frontLook      = look{'●', themes.Good}
	cursorLook     = look{'◆', themes.Accent | themes.Bold | themes.Inverse}
)

func (l look) of(points []chart.Point) chart.Layer {
	return chart.Layer{Points: points, Glyph: l.glyph, Style: l.style}
}

// Legends name the marks that the chart has, from the longest wording.
func (t *TradeOff) Legends() []ui.Line {
	key := func(l look, has bool, meaning string) ui.Line {
		return ui.If(has, ui.Words(canvas.Text(l.style, string(l.glyph)), ui.Muted(meaning)), nil)
	}
	limit := look{ui.If(len(t.limitsOn(t.X)) > 0, '┊', '╌'), chart.LimitStyle}
	hasLimit := len(t.limitsOn(t.X))+len(t.limitsOn(t.Y)) > 0
	front, limitKey := key(frontLook, len(t.front) > 0, "front"), key(limit, hasLimit, "limit")
	breaks := key(infeasibleLook, len(t.infeasible) > 0, "breaks a requirement")
	forgone := key(forgoneLook, len(t.forgone) > 0, "breaks one, but is unbeaten")
	both := key(infeasibleLook, len(t.infeasible) > 0, "infeasible")
	if len(t.forgone) > 0 {
		both = slices.Concat(canvas.Text(forgoneLook.style, string(forgoneLook.glyph)), both)
	}
	return []ui.Line{canvas.Join("  ", front, breaks, forgone, limitKey), canvas.Join("  ", front, both, limitKey),
		canvas.Join("  ", front, both)}
}
