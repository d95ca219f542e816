package tabs

import (
	"dfotui/engine/monitor"
	"dfotui/themes"
	"dfotui/trace"
	"dfotui/tui/internal/canvas"
	"dfotui/tui/internal/runs"
	"dfotui/tui/internal/ui"
)

// outputPane shows what the runner passes on, and keeps to its end unless scrolled away.
type outputPane struct {
	ui.Scroller
	run *runs.Run
}

func (t *outputPane) title() string { return t.run.OutputTitle() }

func (t *outputPane) draw(area canvas.Area, heading ui.Line, s *monitor.Snapshot) {
	inside := area.Inset(2)
	var lines []ui.Line
	for _, row := range t.run.Status.Stderr {
		lines = append(lines, inside.Wrap(ui.Plain(row), 2)...)
	}
	if len(lines) == 0 && s.End != nil && s.End.Reason == trace.EndFailed {
		lines = ui.Paragraphs(inside, themes.Plain, s.End.Text)
	}
	if len(lines) == 0 {
		area.Box(heading, nil, themes.Faint).Inset(1).Centre(ui.Muted(ui.If(t.run.Status.State.Live(),
			"Nothing has been written to standard error.", "Output is shown for a run that dfotui drives or watches, while it goes on.")))
		return
	}
	if t.AtEnd() {
		t.Index = ui.LastRow
	}
	ui.DrawText(area, heading, &t.Scroller, lines)
}
