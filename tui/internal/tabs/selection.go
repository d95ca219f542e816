package tabs

import (
	"cmp"
	"slices"

	tea "charm.land/bubbletea/v2"

	"dfotui/engine/monitor"
	"dfotui/internal/text"
	"dfotui/themes"
	"dfotui/tui/internal/canvas"
	"dfotui/tui/internal/describe"
	"dfotui/tui/internal/plot"
	"dfotui/tui/internal/ui"
)

// selection shows the point under a trade-off's cursor: its results, and its variables.
// It keeps to the last point whose estimate is ready, which is seldom behind the cursor for more than a frame.
type selection struct {
	ui.Scroller
	pacing
	chart *plot.TradeOff
	place int
	point *monitor.Recommendation
}

// estimate works in the background, since it may fit a model.
func (c *selection) estimate(t *plot.TradeOff, place int) tea.Cmd {
	if c.running || c.chart == t && c.place == place {
		return nil
	}
	return c.run(func() func() {
		// The point to use keeps the figures that the overview gives it, which may be the solver's own.
		s, row := t.Of, t.Points[place].Row
		point, tried := cmp.Or(s.Nearest, s.Recommended), s.Row(row).Point
		if point == nil || len(tried) == 0 || !slices.Equal(point.Point, tried) {
			point = s.Estimate(row)
		}
		return func() { c.chart, c.place, c.point = t, place, point }
	})
}

// resultsOf words a point's results: first those that decide, which are the objectives, the axes and what is limited.
func resultsOf(point *monitor.Recommendation, t *plot.TradeOff) (deciding, others []describe.Result) {
	objective := monitor.OutputEstimate{Name: t.Of.Results()[0].Name, F: point.F, Low: point.Low, High: point.High}
	for i, output := range append([]monitor.OutputEstimate{objective}, point.Outputs...) {
		isLimited := slices.ContainsFunc(point.Limited, func(l monitor.LimitedOutput) bool { return l.Name == output.Name })
		switch {
		case isLimited, i > 0 && output.Name == objective.Name:
		case i == 0, output.Name == t.X.Name, output.Name == t.Y.Name, indexOf(t.Of.Layout.Objectives, output.Name) >= 0:
			deciding = append(deciding, describe.Output(output))
		default:
			others = append(others, describe.Output(output))
		}
	}
	for _, limited := range point.Limited {
		deciding = append(deciding, describe.Limited(limited))
	}
	return deciding, others
}

func (c *selection) draw(box canvas.Area) {
	t, place, inside := c.chart, c.place, box.Inset(2)
	s, e := t.Of, t.Of.Row(t.Points[place].Row)
	deciding, others := resultsOf(c.point, t)
	var variables []describe.Result
	for i, v := range s.Space {
		if value := describe.Value(v, describe.Coordinate(e.Point, i)); value != "" {
			variables = append(variables, describe.Result{Name: v.Name, Value: value})
		}
	}
	var lines []ui.Line
	for _, part := range [][]describe.Result{deciding, variables, others} {
		if len(part) > 0 {
			lines = append(append(lines, describe.ResultTable(inside, part, 2*len(part))...), nil)
		}
	}
	lines = lines[:len(lines)-1]
	from, to := c.Page(len(lines), box.H-2)
	box.Box(ui.Strong("Selected: #"+text.Count(e.Number)), standingOf(t, place), themes.Faint).Inset(1).Lines(lines[from:to])
	copying := ui.If(len(e.Point) > 0, ui.Keyed("[Y] copy"), nil)
	more := ui.If(to < len(lines), ui.Keyed("[↓] "+text.Count(len(lines)-to)+" more"), nil)
	more = canvas.Join("  ", more, ui.Muted(ui.If(e.Imported, "imported", "")))
	hasMargin := slices.ContainsFunc(deciding, func(r describe.Result) bool { return r.Margin != "" })
	meaning := ui.Muted(ui.If(hasMargin, ui.If(s.Noise.Trusted, "± is 95% sure", "± is rough"), "as seen"))
	ui.DrawCaption(box, canvas.Join("  ", copying, more, meaning), canvas.Join("  ", copying, more))
}

func standingOf(t *plot.TradeOff, place int) ui.Line {
	_, onEdge := slices.BinarySearchFunc(t.Edge, place, t.Compare)
	switch {
	case !t.Points[place].Feasible:
		return ui.Caution("infeasible")
	case onEdge:
		return ui.Good("front")
	}
	return ui.Muted("beaten")
}

// placeInBrief is a point in one row, for a screen with no room for its box.
func placeInBrief(row canvas.Area, t *plot.TradeOff, place int) ui.Line {
	const digits = 4
	p := t.Points[place]
	number := ui.Accent("#" + text.Count(t.Of.Row(p.Row).Number))
	x, y := ui.Strong(text.Number(p.X, digits)), ui.Strong(text.Number(p.Y, digits))
	return ui.FirstFit(row, canvas.Join("  ", number, standingOf(t, place), ui.Labelled(t.Y.Name, y), ui.Labelled(t.X.Name, x)),
		canvas.Join("  ", number, standingOf(t, place), ui.Labelled("y", y), ui.Labelled("x", x)))
}
