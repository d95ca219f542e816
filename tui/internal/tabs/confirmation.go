package tabs

import (
	"strings"

	"dfotui/engine/monitor"
	"dfotui/internal/text"
	"dfotui/tui/internal/canvas"
	"dfotui/tui/internal/runs"
	"dfotui/tui/internal/ui"
)

// drawConfirmation is the overview of a run of confirm. Its candidates take the place of a search's charts and tests.
func drawConfirmation(area canvas.Area, r *runs.Run, s *monitor.Snapshot, c *monitor.Confirmation, point pointToUse) {
	const pointWidth, leastTable = 32, 5
	area = drawFailure(drawLines(area, findings(area.Inset(1), r, s, c), max(area.H-leastTable, area.H/3)), s)
	if area.W < ui.GridWidth || area.H < leastTable {
		rows := ui.If(area.H > 2*leastTable, area.H/3, area.H)
		drawCandidates(drawLines(area, pointInBrief(area.Inset(1), point, rows), rows), c)
		return
	}
	table, box := area.Beside(area.W - max(pointWidth, area.W*2/5))
	drawCandidates(table, c)
	drawPoint(box, point)
}

// findings are the sentences under the verdict, and the next step.
func findings(area canvas.Area, r *runs.Run, s *monitor.Snapshot, c *monitor.Confirmation) (lines []ui.Line) {
	if c.Contradiction != nil {
		lines = area.Wrap(ui.Caution("! the simulator or the order of its variables differs from the log's: "+*c.Contradiction), 2)
	}
	for _, sentence := range s.Verdict.Outlook {
		lines = append(lines, area.Wrap(ui.Plain(sentence), 0)...)
	}
	advice, action := nextStep(r, s)
	if strings.HasPrefix(advice, "Let it run") {
		action = "It ends with its budget."
	}
	if advice != "" && !r.Replay {
		lines = append(lines, area.Wrap(ui.Words(ui.Strong(advice), ui.Keyed(action)), 0)...)
	}
	return lines
}

func drawCandidates(box canvas.Area, c *monitor.Confirmation) {
	if box.H < 3 {
		return
	}
	inside := ui.Frame(box, "Candidates", nil)
	columns := []ui.Column{
		{}, {Title: ui.Muted("true value"), Right: true}, {Title: ui.Muted("calls"), Right: true}, {}, {Title: ui.Muted("logged"), Right: true},
	}
	var rows [][]ui.Line
	for _, candidate := range c.Candidates {
		style := ui.If(candidate.Chosen, ui.Strong, ui.If(candidate.Tied || candidate.Risky, ui.Plain, ui.Muted))
		rows = append(rows, []ui.Line{
			style(candidate.Name()), style(candidate.Text()), style(text.Count(candidate.Calls)), style(candidate.Standing()), style(candidate.LoggedText()),
		})
	}
	inside.Lines(ui.Table(inside, columns, rows))
	caption := "values from fresh calls alone"
	if hidden := len(rows) + 1 - inside.H; hidden > 0 {
		caption = text.Count(hidden) + " more in the report"
	}
	ui.DrawCaption(box, ui.Muted(caption))
}
