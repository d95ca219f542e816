package plot

import (
	"math"
	"slices"

	"dfotui/engine/importance"
	"dfotui/engine/monitor"
	"dfotui/internal/text"
	"dfotui/themes"
	"dfotui/trace"
	"dfotui/tui/internal/canvas"
	"dfotui/tui/internal/chart"
	"dfotui/tui/internal/describe"
	"dfotui/tui/internal/ui"
)

// DrawSlice draws the objective against one variable, with its recommended value and its good range.
func DrawSlice(area canvas.Area, s *monitor.Snapshot, sample []monitor.Evaluation, v monitor.Variable, selected bool) {
	c := chart.Cloud{Chosen: chart.Point{X: v.Value, Y: math.NaN()}, HigherIsBetter: s.Direction == trace.Maximize}
	place := s.Space.Index(v.Name)
	for _, e := range sample {
		if x := describe.Coordinate(e.Point, place); trace.Float(x).Finite() {
			c.Points = append(c.Points, chart.Point{X: x, Y: ui.If(e.Failure == "", float64(e.F), math.NaN())})
		}
	}
	var tag string
	if v.Categorical {
		placeChoices(&c, v, s.Space[place])
	} else {
		v.Log = v.Log || s.Space[place].LogScale
		tag = placeNumbers(&c, v)
	}
	inside := area.Box(ui.Words(ui.Strong(describe.Objective(s)), ui.Muted("against"), ui.If(selected, ui.Accent(v.Name), ui.Strong(v.Name))), ui.Muted(tag), themes.Faint)
	if s.Best == nil || len(c.Points) == 0 {
		inside.Inset(1).Centre(ui.Muted("no feasible evaluation has a value for it"))
		return
	}
	c.Chosen.Y = s.Best.F
	scaleValues(&c, s)
	c.Draw(inside)
	failed := slices.ContainsFunc(c.Points, func(p chart.Point) bool { return math.IsNaN(p.Y) })
	ui.DrawCaption(area, canvas.Join("  ", ui.If(math.IsNaN(c.Chosen.X), nil, ui.Words(ui.Good("◆"), ui.Muted("use"))),
		ui.If(c.Bands == nil, nil, ui.Words(canvas.Text(themes.Shaded, "  "), ui.Muted("about as good"))), ui.If(failed, ui.Words(ui.Alarm("✗"), ui.Muted("failed")), nil)))
}

// Sample thins a long run evenly, but keeps its start, where a search ranges widest.
func Sample(s *monitor.Snapshot) (sample []monitor.Evaluation) {
	const start, rest = 500, 1500
	stride := 1
	for stride*rest < s.Rows {
		stride *= 2
	}
	for row := 0; row < s.Rows; row += ui.If(row < start, 1, stride) {
		if e := s.Row(row); !e.Infeasible && e.Failure != "pruned" {
			sample = append(sample, e)
		}
	}
	return sample
}

// placeChoices gives each choice that was tried a column, over which its evaluations are spread in their order.
func placeChoices(c *chart.Cloud, v monitor.Variable, stated trace.Variable) {
	const spread = 0.6
	for _, p := range c.Points {
		c.Names = append(c.Names, stated.Text(p.X))
	}
	c.Names = slices.Compact(slices.Sorted(slices.Values(c.Names)))
	place := func(choice string) float64 {
		i, found := slices.BinarySearch(c.Names, choice)
		return ui.If(found, float64(i), math.NaN())
	}
	for i, p := range c.Points {
		c.Points[i].X = place(stated.Text(p.X)) + spread*((float64(i)+0.5)/float64(len(c.Points))-0.5)
	}
	c.X, c.Chosen.X = chart.Span{From: -0.5, To: float64(len(c.Names)) - 0.5}, place(v.Category)
	for _, good := range v.Good.Categories {
		c.Bands = append(c.Bands, chart.Band{Low: place(good) - 0.4, High: place(good) + 0.4})
	}
}

func placeNumbers(c *chart.Cloud, v monitor.Variable) (tag string) {
	place, value := func(x float64) float64 { return x }, func(at float64) float64 { return at }
	if v.Log && !slices.ContainsFunc(c.Points, func(p chart.Point) bool { return p.X <= 0 }) {
		place, value, tag = math.Log10, func(at float64) float64 { return math.Pow(10, at) }, "log scale"
	}
	c.X, c.Chosen.X = chart.Span{From: math.Inf(1), To: math.Inf(-1)}, place(c.Chosen.X)
	for i, p := range c.Points {
		c.Points[i].X = place(p.X)
		c.X.From, c.X.To = min(c.X.From, place(p.X)), max(c.X.To, place(p.X))
	}
	if c.X.From == c.X.To {
		margin := max(1, math.Abs(c.X.From)/1e3)
		c.X.From, c.X.To = max(c.X.From-margin, -math.MaxFloat64), min(c.X.To+margin, math.MaxFloat64)
	}
	fineness := ui.If(tag == "", c.X.To/10-c.X.From/10, 0)
	c.X.Label = func(at float64) string {
		return ui.If(tag == "", text.Measured(at, fineness), text.Number(value(at), 2))
	}
	if v.Good.Extent != importance.Unknown {
		c.Bands = []chart.Band{{Low: place(v.Good.Low), High: place(v.Good.High)}}
	}
	return tag
}

// scaleValues turns them into distances from just past the best, on a log axis, if a linear one would flatten the better half.
func scaleValues(c *chart.Cloud, s *monitor.Snapshot) {
	const flattened = 8
	sign := s.Direction.Sign()
	var gaps []float64
	for _, p := range c.Points {
		if gap := sign * (p.Y - s.Best.F); gap > 0 && trace.Float(gap).Finite() {
			gaps = append(gaps, gap)
		}
	}
	slices.Sort(gaps)
	if len(gaps) == 0 || gaps[len(gaps)-1] <= flattened*gaps[len(gaps)/2] {
		return
	}
	floor := max(gaps[len(gaps)/4], math.Abs(s.Best.F)*1e-14, 1e-300)
	origin := s.Best.F - sign*floor
	for i, p := range c.Points {
		c.Points[i].Y = sign * (p.Y - origin)
	}
	c.Chosen.Y, c.Y = floor, gapAxis(origin, floor, s.Direction)
}
