package tui

import (
	"strings"

	"dfotui/engine/monitor"
	"dfotui/internal/text"
	"dfotui/themes"
	"dfotui/trace"
	"dfotui/tui/internal/canvas"
)

// drawFailure shows why a run failed, with the simulator's own words, and returns the area that is left.
func drawFailure(area canvas.Area, s *monitor.Snapshot) canvas.Area {
	if s.End == nil || s.End.Reason != trace.EndFailed {
		return area
	}
	lines := paragraphs(area.Inset(2), themes.Plain, s.End.Text)
	box, rest := area.Above(min(len(lines)+2, max(area.H/2, 4)))
	box.Box(canvas.Text(themes.Alarm|themes.Bold, "The run failed"), nil, themes.Alarm).Inset(1).Lines(lines)
	return rest
}

func paragraphs(area canvas.Area, ink themes.Ink, content string) (lines []line) {
	for paragraph := range strings.SplitSeq(strings.TrimRight(content, "\n"), "\n") {
		lines = append(lines, area.Wrap(canvas.Text(ink, paragraph), 2)...)
	}
	return lines
}

// drawEmpty says why there are no charts yet.
func (m *model) drawEmpty(area canvas.Area, s *monitor.Snapshot) {
	r := m.open
	var why string
	switch {
	case r.Err != nil:
		why = r.Err.Error()
	case !r.read:
		why = "Reading " + r.path + "…"
	case r.Missing:
		why = "Waiting for " + r.path + " to appear."
	case r.status.State.Live() && r.watched() && len(r.status.Stderr) > 0:
		why = "No evaluation has been found yet. If the lines below hold them, start again with --pattern; if a file does, with --log."
	case r.status.State.Live():
		why = "Waiting for the first evaluation" + choose(s.Calls > 0, "; "+text.Plural(s.Calls, "call")+" finished so far.", ".")
	case r.replay || r.phase() == ended || r.phase() == failed:
		why = r.path + " holds no evaluations."
	default:
		why = "No evaluations in " + r.path + " yet. They will show as they are written."
	}
	area = drawFailure(area, s)
	if output := r.status.Stderr; len(output) > 0 && area.H >= 8 {
		var box canvas.Area
		area, box = area.Above(max(area.H-len(output)-2, area.H/2))
		drawTail(frame(box, r.outputTitle(), nil), output)
	}
	area.Box(nil, nil, themes.Faint).Inset(2).Centre(muted(why))
}
