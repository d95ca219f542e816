package tui

import (
	"math"

	"dfotui/engine/monitor"
	"dfotui/internal/text"
	"dfotui/themes"
	"dfotui/tui/internal/canvas"
)

// drawValues is the table of evaluations. It keeps to the last row while that one is selected.
func (m *model) drawValues(area canvas.Area, s *monitor.Snapshot) {
	if m.place.index >= m.place.count-1 {
		m.place.index = farthest
	}
	from, to := m.place.window(s.Rows, area.H-3)
	inside := frame(area, "Evaluations", position(from, to, s.Rows))
	if s.Rows == 0 {
		inside.Centre(muted("There are none yet."))
		return
	}
	const narrowestColumn = 6
	names := s.Variables[:min(len(s.Variables), inside.W/narrowestColumn)]
	last := s.Row(s.Rows - 1)
	hasSamples, hasTimes := last.Samples > 0, last.Time > 0
	columns := []column{{}, {title: muted("#"), right: true}, {title: muted("f"), right: true, least: 9}, {least: 4, most: 24},
		{title: muted(choose(hasSamples, "N", "")), right: true}, {title: muted(choose(hasTimes, "time", "")), right: true}}
	for _, name := range names {
		columns = append(columns, column{title: muted(name), right: true, least: 9, most: 14})
	}
	var rows [][]line
	for i := from; i < to; i++ {
		e := s.Row(i)
		row := []line{pointer(i == m.place.index), muted(text.Count(e.Number)), valueOf(e), remark(e),
			plain(choose(hasSamples && e.Samples > 0, text.Count(e.Samples), "")), muted(choose(hasTimes, text.Seconds(e.Time), ""))}
		for j := range names {
			row = append(row, plain(coordinate(e.X, j)))
		}
		rows = append(rows, row)
	}
	inside.Lines(tabulate(inside, columns, rows))
	inside.Sub(0, 1+m.place.index-from, inside.W, 1).Emphasize(themes.Bold)
	drawCaption(area, alarm(s.Row(m.place.index).Failure))
}

func remark(e monitor.Evaluation) line {
	switch {
	case e.Failure != "":
		return muted(e.Failure)
	case e.Infeasible:
		return caution("infeasible")
	case e.BestEval == e.Number:
		return good("best")
	case !e.Role.Searches():
		return muted(string(e.Role))
	}
	return nil
}

func coordinate(x []float64, i int) string {
	if i >= len(x) || math.IsNaN(x[i]) {
		return ""
	}
	return text.Number(x[i], 6)
}
