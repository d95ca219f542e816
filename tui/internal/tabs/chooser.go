package tabs

import (
	"errors"

	"dfotui/engine/monitor"
	"dfotui/internal/text"
	"dfotui/trace"
	"dfotui/tui/internal/canvas"
	"dfotui/tui/internal/runs"
	"dfotui/tui/internal/ui"
)

// chooser takes the place of every tab while several columns could be the objective.
type chooser struct {
	ui.Scroller
	run *runs.Run
}

func (*chooser) title() string { return "Which column is the objective?" }

func (t *chooser) draw(area canvas.Area, _ ui.Line, _ *monitor.Snapshot) {
	columns := t.run.Candidates()
	inside := ui.Frame(area, t.title(), nil)
	intro := inside.Wrap(ui.Muted("Each is shown with its first values. To skip this question, give --f-col."), 0)
	if inside.H > len(intro)+2 {
		inside.Lines(intro)
		_, inside = inside.Above(len(intro) + 1)
	}
	from, to := t.Window(len(columns), inside.H)
	widest := 0
	for _, name := range columns {
		widest = min(max(widest, inside.Width(ui.Plain(name))), inside.W/2)
	}
	for y, name := range columns[from:to] {
		selected := from+y == t.Index
		label := inside.Pad(ui.Shorten(inside, ui.If(selected, ui.Accent(name), ui.Plain(name)), widest), widest)
		inside.Print(0, y, inside.Fit(inside.W, "  ", append([]ui.Line{ui.Words(ui.Pointer(selected), label)}, firstValues(inside, t.run.Err, from+y)...)...))
	}
	ui.DrawCaption(area, ui.Muted(ui.If(to-from < len(columns), text.Plural(len(columns), "column"), "")))
}

// firstValues are a candidate's cells in the first rows, each as wide as the others of its row.
func firstValues(area canvas.Area, err error, candidate int) (values []ui.Line) {
	if ambiguous, ok := errors.AsType[*trace.AmbiguousError](err); ok {
		for _, row := range ambiguous.Rows {
			width := 0
			for _, cell := range row {
				width = max(width, area.Width(ui.Plain(cell)))
			}
			values = append(values, area.Pad(ui.Muted(row[candidate]), width))
		}
	}
	return values
}

func (*chooser) pickHint() string { return "choose" }

func (t *chooser) pick() {
	columns := t.run.Candidates()
	t.run.SetObjective(columns[min(max(t.Index, 0), len(columns)-1)])
}
