package tui

import (
	"math"
	"slices"

	"dfotui/engine/monitor"
	"dfotui/internal/text"
	"dfotui/themes"
	"dfotui/trace"
	"dfotui/tui/internal/canvas"
	"dfotui/tui/internal/chart"
)

// drawPoint lists the best point's variables, and charts the selected one if there is room.
func (m *model) drawPoint(area canvas.Area, s *monitor.Snapshot) {
	const chartHeight = 8
	if s.Best == nil || s.Best.X == nil {
		frame(area, "Best point", nil).Centre(muted(choose(s.Best == nil, "There is none yet.", "This log shows no points.")))
		return
	}
	w := m.charts.of(s)
	box, below := area.Above(choose(area.H < 2*chartHeight, area.H, min(len(s.Variables)+3, area.H-chartHeight)))
	from, to := m.place.window(len(s.Variables), box.H-3)
	inside := frame(box, "Best point, at #"+text.Count(s.Best.Eval), position(from, to, len(s.Variables)))
	differs := s.Recommended.X != nil && !slices.Equal(s.Recommended.X, s.Best.X)
	var rows [][]line
	for i := from; i < to; i++ {
		rows = append(rows, []line{words(pointer(i == m.place.index), plain(s.Variables[i])), strong(coordinate(s.Best.X, i)), atBound(s, i),
			plain(choose(differs, coordinate(s.Recommended.X, i), "")), course(w, i, min(inside.W/4, 40)), muted(boundsOf(s, i))})
	}
	inside.Lines(tabulate(inside, []column{{most: max(inside.W/4, 12)}, {title: muted("best"), right: true}, {},
		{title: muted(choose(differs, "recommended", "")), right: true}, {title: muted("over the run")}, {}}, rows))
	if below.H >= chartHeight {
		p := oneLine(s.Variables[m.place.index], w, monitor.SeriesBestX(m.place.index), themes.Series(0))
		p.Empty = "it has no value at the best point"
		p.Draw(below.Box(strong(p.title), muted(boundsOf(s, m.place.index)), themes.Faint))
	}
}

func course(w window, variable, width int) line {
	return canvas.Text(themes.Faint, chart.Sparkline(w.source(monitor.SeriesBestX(variable))(width), chart.Axis{}))
}

func variableOf(s *monitor.Snapshot, i int) trace.Variable {
	if s.Header == nil || i >= len(s.Header.Variables) {
		return trace.Variable{}
	}
	return s.Header.Variables[i]
}

// atBound marks a variable that sits on a bound, which may be what holds the objective back.
func atBound(s *monitor.Snapshot, i int) line {
	const tolerance = 1e-6 // of the variable's scale
	v := variableOf(s, i)
	near := func(bound *float64) bool {
		return bound != nil && i < len(s.Best.X) && math.Abs(s.Best.X[i]-*bound) <= tolerance*v.Scale
	}
	switch {
	case near(v.Lower):
		return caution("▼ at lower")
	case near(v.Upper):
		return caution("▲ at upper")
	}
	return nil
}

func boundsOf(s *monitor.Snapshot, i int) string {
	switch v := variableOf(s, i); {
	case v.Lower != nil && v.Upper != nil:
		return text.Number(*v.Lower, 4) + " to " + text.Number(*v.Upper, 4)
	case v.Lower != nil:
		return "≥ " + text.Number(*v.Lower, 4)
	case v.Upper != nil:
		return "≤ " + text.Number(*v.Upper, 4)
	}
	return ""
}
