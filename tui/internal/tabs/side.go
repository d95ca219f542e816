package tabs

import (
	"dfotui/engine/monitor"
	"dfotui/themes"
	"dfotui/tui/internal/canvas"
	"dfotui/tui/internal/runs"
	"dfotui/tui/internal/ui"
)

// drawSidePane stacks the point, the evidence, the workers and the latest news beside the charts of a wide screen.
// The workers are those of the latest snapshot, where the rest may be held still.
func drawSidePane(area canvas.Area, r *runs.Run, point pointToUse, s, latest *monitor.Snapshot) {
	const leastPoint, leastBox, mostWorkers = 6, 4, 8
	inside := area.Inset(2)
	box, area := area.Above(max(min(len(s.Space)+len(s.Requirements)+4, area.H/2), leastPoint))
	drawPoint(box, point)
	stack := func(title string, tag ui.Line, lines []ui.Line) {
		if len(lines) > 0 && area.H >= leastBox {
			box, area = area.Above(ui.If(area.H-len(lines)-2 < leastBox, area.H, len(lines)+2))
			ui.Frame(box, title, tag).Lines(lines)
		}
	}
	var evidence []ui.Line
	for _, e := range s.Verdict.Evidence {
		evidence = append(evidence, evidenceName(e, themes.Plain))
	}
	stack("What stop needs", ui.Muted(evidenceCount(s)), evidence)
	workers := workerTable(inside, r, latest)
	stack("Workers", nil, workers[:min(len(workers), 1+mostWorkers)])
	if output := r.Status.Stderr; len(output) > 0 && area.H >= 2*leastBox {
		area, box = area.Above(area.H - min(area.H/2, len(output)+2))
		ui.DrawTail(ui.Frame(box, r.OutputTitle(), nil), output)
	}
	if area.H >= leastBox {
		ui.Frame(area, "History", ui.Muted("newest first")).Lines(history(inside, s, area.H))
	}
}
