package tabs

import (
	"dfotui/engine/monitor"
	"dfotui/internal/text"
	"dfotui/themes"
	"dfotui/trace"
	"dfotui/tui/internal/canvas"
	"dfotui/tui/internal/runs"
	"dfotui/tui/internal/ui"
)

// drawOverview gives the answer first: the forecast, the next step and the point to use. The charts take the rest.
func (m *Model) drawOverview(area canvas.Area, s *monitor.Snapshot) {
	const pointWidth, leastChart = 32, 5
	if c := s.Confirmation(); c != nil {
		drawConfirmation(area, m.run, s, c, m.analysis.point(s))
		return
	}
	if m.Charts.Enlarged {
		m.Charts.DrawFocused(area, m.held(s))
		return
	}
	// The point needs a row for its value, one for its variables, and one for a requirement at the least.
	lines := answer(area.Inset(1), m.run, s, area.H-2-min(len(s.Requirements), 3))
	area = drawFailure(drawLines(area, lines, area.H-2-min(len(s.Requirements), 1)), s)
	s = m.held(s)
	switch {
	case area.W < ui.GridWidth || area.H < leastChart+1:
		rows := ui.If(area.H > 2*leastChart, max(area.H/3, min(len(s.Requirements)+2, area.H/2)), area.H)
		area = drawLines(area, pointInBrief(area.Inset(1), m.analysis.point(s), rows), rows)
		area, tests := area.Above(area.H - 1)
		m.Charts.DrawFocused(area, s)
		tests.Inset(1).Print(0, 0, testStates(tests.Inset(1), s))
		return
	case area.W >= ui.SidePaneWidth:
		var side canvas.Area
		area, side = area.Beside(area.W - min(area.W/3, 64))
		drawSidePane(side, m.run, m.analysis.point(s), s, m.snapshot())
		area, side = area.Above(area.H - 1)
		side.Inset(1).Print(0, 0, testStates(side.Inset(1), s))
		m.Charts.Draw(area, s, 0)
	default:
		area, tests := area.Above(area.H - 1)
		tests.Inset(1).Print(0, 0, testStates(tests.Inset(1), s))
		drawPoint(m.Charts.Draw(area, s, max(pointWidth, ui.If(len(s.Requirements) > 0, area.W*9/20, area.W*2/5))), m.analysis.point(s))
	}
}

// drawLines draws at most so many at the top of an area, and returns the rest of it.
func drawLines(area canvas.Area, lines []ui.Line, most int) canvas.Area {
	top, rest := area.Above(min(len(lines), max(most, 1)))
	if top.H > 0 && len(lines) > top.H {
		lines[top.H-1] = ui.Words(lines[top.H-1], ui.Muted("…"))
	}
	top.Inset(1).Lines(lines)
	return rest
}

// drawBelow draws lines at the bottom of an area, and returns the rest of it.
func drawBelow(area canvas.Area, lines []ui.Line) canvas.Area {
	rest, bottom := area.Above(area.H - len(lines))
	bottom.Inset(1).Lines(lines)
	return rest
}

// drawFailure shows why a run failed, with the simulator's own words, and returns the area that is left.
func drawFailure(area canvas.Area, s *monitor.Snapshot) canvas.Area {
	if s.End == nil || s.End.Reason != trace.EndFailed {
		return area
	}
	lines := ui.Paragraphs(area.Inset(2), themes.Plain, s.End.Text)
	box, rest := area.Above(min(len(lines)+2, max(area.H/2, 4)))
	box.Box(canvas.Text(themes.Alarm|themes.Bold, "The run failed"), nil, themes.Alarm).Inset(1).Lines(lines)
	return rest
}

// drawEmpty says why there are no charts yet.
func drawEmpty(area canvas.Area, r *runs.Run, s *monitor.Snapshot) {
	var why string
	switch {
	case r.Err != nil:
		why = r.Err.Error()
	case !r.Loaded:
		why = "Reading " + r.Path + "…"
	case r.Missing:
		why = "Waiting for " + r.Path + " to appear."
	case r.Status.State.Live() && r.Watched() && len(r.Status.Stderr) > 0:
		why = "No evaluation has been found yet. If the lines below hold them, start again with --pattern; if a file does, with --log."
	case r.Status.State.Live():
		why = "Waiting for the first evaluation" + ui.If(s.Calls > 0, "; "+text.Plural(s.Calls, "call")+" finished so far.", ".")
	case r.Replay || r.Phase() == runs.Ended || r.Phase() == runs.Failed:
		why = r.Path + " holds no evaluations."
	default:
		why = "No evaluations in " + r.Path + " yet. They will show as they are written."
	}
	area = drawFailure(area, s)
	if output := r.Status.Stderr; len(output) > 0 && area.H >= 8 {
		var box canvas.Area
		area, box = area.Above(max(area.H-len(output)-2, area.H/2))
		ui.DrawTail(ui.Frame(box, r.OutputTitle(), nil), output)
	}
	area.Box(nil, nil, themes.Faint).Inset(2).Centre(ui.Muted(why))
}
