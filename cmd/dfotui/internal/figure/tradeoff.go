package figure

import (
	"cmp"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"dfotui/engine/monitor"
	"dfotui/internal/text"
	"dfotui/trace"
)

// tradeOffs has a panel for each of the first few pairs of results that tell the most.
func (r run) tradeOffs() (panels []*panel) {
	const most = 4
	pairs := r.Pairs()
	for _, pair := range pairs[:min(len(pairs), most)] {
		if t := r.TradeOff(pair[0], pair[1]); len(t.Points) > 0 {
			panels = append(panels, r.tradeOff(t, pair[0], pair[1]))
		}
	}
	return panels
}

func (r run) tradeOff(t monitor.TradeOff, x, y trace.Objective) *panel {
	p := newPanel(y.Name+" against "+x.Name, axisLabel(x), axisLabel(y))
	var xs, ys []float64
	for _, point := range t.Points {
		xs, ys = append(xs, point.X), append(ys, point.Y)
	}
	across, up := r.fitAxis(&p.X, x.Name, xs), r.fitAxis(&p.Y, y.Name, ys)
	place := func(point monitor.TradeOffPoint) plotter.XY { return plotter.XY{X: across(point.X), Y: up(point.Y)} }

	var feasible, infeasible, front, chosen plotter.XYs
	toUse := cmp.Or(r.Nearest, r.Recommended)
	for _, point := range t.Points {
		if point.Feasible {
			feasible = append(feasible, place(point))
		} else {
			infeasible = append(infeasible, place(point))
		}
	}
	for _, i := range t.Front {
		front = append(front, place(t.Points[i]))
	}
	if toUse != nil && len(r.Layout.Objectives) < 2 {
		byNumber := func(p monitor.TradeOffPoint, number int) int { return r.Row(p.Row).Number - number }
		if i, found := slices.BinarySearchFunc(t.Points, toUse.Eval, byNumber); found {
			chosen = append(chosen, place(t.Points[i]))
		}
	}

	p.addDots("breaks a requirement", infeasible, draw.GlyphStyle{Color: color.Gray{Y: 150}, Radius: 2, Shape: draw.CrossGlyph{}})
	p.addDots("evaluation", feasible, draw.GlyphStyle{Color: grey, Radius: 1.5, Shape: draw.CircleGlyph{}})
	r.addLimits(p, x.Name, y.Name, across, up)
	front = p.distinct(front)
	if len(front) > 0 {
		steps := &plotter.Line{XYs: front, StepStyle: plotter.PostStep, LineStyle: draw.LineStyle{Color: inks[1], Width: 1}}
		if x.Direction == trace.Maximize {
			steps.StepStyle = plotter.PreStep
		}
		p.Add(steps)
	}
	name := "front, as seen: "
	if len(r.Layout.Objectives) > 2 {
		name = "front in these two, as seen: "
	}
	p.addDots(name+text.Count(len(t.Front)), front, draw.GlyphStyle{Color: inks[1], Radius: 2.6, Shape: draw.CircleGlyph{}})
	name = "the point to use"
	if r.Nearest != nil {
		name = "the nearest; none meets the requirements"
	}
	p.addDots(name, chosen, draw.GlyphStyle{Color: inks[0], Radius: 5, Shape: diamond{}})
	return p
}

func axisLabel(result trace.Objective) string {
	switch result.Direction {
	case trace.Maximize:
		return result.Name + " (higher is better)"
	case trace.Minimize:
		return result.Name + " (lower is better)"
	}
	return result.Name + " (lower is assumed better)"
}

// fitAxis makes an axis hold the points and the limits near them, and returns where a value lies on it.
// It is logarithmic if half of the points would otherwise share a twentieth of it.
func (r run) fitAxis(axis *plot.Axis, name string, values []float64) func(float64) float64 {
	const squeezed, largest = 20, 1e280 // beyond that, the ends of an axis overflow
	position := func(value float64) float64 { return min(max(value, -largest), largest) }
	low, high := math.Inf(1), math.Inf(-1)
	for _, value := range values {
		low, high = min(low, position(value)), max(high, position(value))
	}
	length, crowded := high-low, 0
	for _, value := range values {
		if value-low < length/squeezed {
			crowded++
		}
	}
	for _, requirement := range r.Requirements {
		if limit := requirement.Limit; requirement.Output == name && limit >= low-2*length && limit <= high+2*length {
			low, high = min(low, limit), max(high, limit)
		}
	}
	axis.Tick.Marker = rounds{}
	if low > 0 && high > squeezed*low && 2*crowded > len(values) {
		position, axis.Tick.Marker = func(value float64) float64 { return math.Log10(min(value, largest)) }, decades{}
		low, high = position(low), position(high)
	}
	room := max((high-low)/25, math.Abs(high)*1e-12, 1e-300)
	if low == high {
		room = max(math.Abs(high)/10, 1)
	}
	axis.Min, axis.Max = low-room, high+room
	return position
}

func (r run) addLimits(p *panel, x, y string, across, up func(float64) float64) {
	style := draw.LineStyle{Color: inks[2], Width: 1, Dashes: []vg.Length{4, 2}}
	for _, requirement := range r.Requirements {
		var ends plotter.XYs
		atX, atY := across(requirement.Limit), up(requirement.Limit)
		switch {
		case requirement.Output == x && atX > p.X.Min && atX < p.X.Max:
			ends = plotter.XYs{{X: atX, Y: p.Y.Min}, {X: atX, Y: p.Y.Max}}
		case requirement.Output == y && atY > p.Y.Min && atY < p.Y.Max:
			ends = plotter.XYs{{X: p.X.Min, Y: atY}, {X: p.X.Max, Y: atY}}
		default:
			continue
		}
		line := &plotter.Line{XYs: ends, LineStyle: style}
		p.Add(line)
		p.keys = append(p.keys, key{requirement.String(), []plot.Thumbnailer{line}})
	}
}

func (p *panel) addDots(name string, points plotter.XYs, style draw.GlyphStyle) {
	if len(points) > 0 {
		dots := &plotter.Scatter{XYs: p.distinct(points), GlyphStyle: style}
		p.Add(dots)
		p.keys = append(p.keys, key{name, []plot.Thumbnailer{dots}})
	}
}

// distinct keeps one point of those that would be drawn on top of each other, which bounds the size of the picture.
func (p *panel) distinct(points plotter.XYs) (kept plotter.XYs) {
	const places = 120 // along each axis: about a millimetre each
	taken := map[[2]int]bool{}
	for _, point := range points {
		place := [2]int{int(places * p.X.Norm(point.X)), int(places * p.Y.Norm(point.Y))}
		if !taken[place] {
			taken[place], kept = true, append(kept, point)
		}
	}
	return kept
}
