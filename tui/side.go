package tui

import (
	"dfotui/engine/monitor"
	"dfotui/internal/text"
	"dfotui/themes"
	"dfotui/tui/internal/canvas"
)

// drawSidePane stacks the evidence, the best point and the latest news beside the charts of a wide screen.
func (m *model) drawSidePane(area canvas.Area, s *monitor.Snapshot) {
	const leastNews = 6
	inside := area.Inset(2)
	point := pointInBrief(inside, m.charts.of(s), max(area.H/3-2, 1))
	evidence := evidenceInBrief(inside, s, area.H-len(point)-leastNews-4)

	box, area := area.Above(len(evidence) + 2)
	frame(box, "Evidence for stop", muted(choose(len(s.Verdict.Evidence) > 0, evidenceCount(s), ""))).Lines(evidence)
	box, area = area.Above(len(point) + 2)
	frame(box, "Best point", nil).Lines(point)
	if output := m.open.status.Stderr; len(output) > 0 && area.H >= leastNews {
		area, box = area.Above(area.H / 2)
		drawTail(frame(box, m.open.outputTitle(), nil), output)
	}
	if area.H < 3 {
		return
	}
	if len(s.Events) == 0 {
		frame(area, "What was read", nil).Lines(fileFacts(inside, m.open.path, s))
		return
	}
	var news []line
	for i := len(s.Events) - 1; i >= 0 && len(news) < area.H; i-- {
		news = append(news, inside.Wrap(eventLine(s.Events[i]), 2)...)
	}
	frame(area, "Events", muted("newest first")).Lines(news)
}

// evidenceInBrief gives as much detail as the rows allow: first for what is missing, then the outlook.
func evidenceInBrief(area canvas.Area, s *monitor.Snapshot, rows int) []line {
	var names, detailed []line
	for _, e := range s.Verdict.Evidence {
		names, detailed = append(names, evidenceName(e, themes.Plain)), append(detailed, evidenceName(e, themes.Plain))
		if !e.Holds {
			detailed = append(detailed, area.Wrap(muted("  "+e.Detail), 2)...)
		}
	}
	switch outlook := outlook(area, s); {
	case len(names) == 0:
		return area.Wrap(muted(s.Verdict.Reason), 0)
	case len(outlook) > 0 && len(detailed)+1+len(outlook) <= rows:
		return append(append(detailed, nil), outlook...)
	case len(detailed) <= rows:
		return detailed
	}
	return names
}

func pointInBrief(area canvas.Area, w window, rows int) []line {
	if w.Best == nil || w.Best.X == nil {
		return []line{muted(choose(w.Best == nil, "none yet", "this log shows no points"))}
	}
	count := choose(len(w.Variables) > rows, rows-1, len(w.Variables))
	var names []line
	for _, name := range w.Variables[:count] {
		names = append(names, muted(name))
	}
	const valueWidth, gaps = 12, 4
	nameWidth := min(widest(area, names), area.W/3)
	var cells [][]line
	for i, name := range names {
		last := atBound(w.Snapshot, i)
		if last == nil {
			last = course(w, i, area.W-nameWidth-valueWidth-gaps)
		}
		cells = append(cells, []line{name, plain(coordinate(w.Best.X, i)), last})
	}
	lines := tabulate(area, []column{{most: nameWidth}, {right: true, least: valueWidth}, {}}, cells)[1:]
	if more := len(w.Variables) - count; more > 0 {
		lines = append(lines, words(muted(text.Count(more)+" more under"), accent("b")))
	}
	return lines
}
