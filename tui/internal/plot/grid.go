package plot

import (
	"math"
	"slices"

	"dfotui/engine/monitor"
	"dfotui/themes"
	"dfotui/tui/internal/canvas"
	"dfotui/tui/internal/chart"
	"dfotui/tui/internal/describe"
	"dfotui/tui/internal/keys"
	"dfotui/tui/internal/ui"
)

// Grid is one run's charts, as the user has arranged them.
type Grid struct {
	View
	// Future is the whole run in a replay, and else nil.
	Future   *monitor.Snapshot
	Enlarged bool
	Cursor   int // an evaluation's number, or 0 for no cursor
	columns  int // of the focused chart, as it was last drawn
}

// Keys move the focus and the cursor. The keys of the view in use are listed among them.
func (g *Grid) Keys(snapshot func() *monitor.Snapshot, view []keys.Binding) []keys.Binding {
	const in = keys.InOverview
	return slices.Concat([]keys.Binding{
		{Keys: "tab shift+tab", Help: "focus the next or previous chart", In: in, Hint: "chart", Do: func(key string) { g.moveFocus(snapshot(), keys.Step(key)) }},
		{Keys: "enter", Help: "enlarge it, or go back", In: in, Hint: "enlarge", Do: func(string) { g.Enlarged = !g.Enlarged }},
	}, view, []keys.Binding{
		{Keys: "c", Help: "show or hide the cursor", In: in, Do: func(string) { g.Cursor = ui.If(g.Cursor > 0, 0, snapshot().Evaluations) }},
		{Keys: "left right", Help: "move the cursor", In: in, Hint: ui.If(g.Cursor > 0, "cursor", ""), Rank: 9, Do: func(key string) { g.moveCursor(snapshot(), keys.Step(key)) }},
	})
}

// PointAt zooms out and puts the cursor on an evaluation.
func (g *Grid) PointAt(evaluation int) { g.Cursor, g.halvings = evaluation, 0 }

func (g *Grid) moveFocus(s *monitor.Snapshot, step int) {
	ids := panelsOf(s)
	g.focus = ids[(max(slices.Index(ids, g.focus), 0)+step+len(ids))%len(ids)]
}

// moveCursor moves by whole columns, and by at least one evaluation.
func (g *Grid) moveCursor(s *monitor.Snapshot, columns int) {
	if g.Cursor == 0 {
		g.Cursor = s.Evaluations
		return
	}
	w := g.Window(s)
	step := float64(columns) * (w.span.To - w.span.From) / float64(max(g.columns, 1))
	place := w.position(g.Cursor)
	next := g.Cursor
	for next == g.Cursor && step != 0 && place >= w.span.From && place <= w.span.To {
		place += step
		next = s.EvaluationAt(w.axis, place)
	}
	g.Cursor = max(next, s.EvaluationAt(w.axis, w.span.From), 1)
}

// Draw shows the best value above the other charts. It leaves so many columns free beside the first, and returns them.
func (g *Grid) Draw(area canvas.Area, s *monitor.Snapshot, free int) canvas.Area {
	const leastLower, gridHeight, leastWidth = 5, 12, 26
	if area.H < gridHeight {
		box, rest := area.Beside(area.W - free)
		g.DrawFocused(box, s)
		return rest
	}
	upper, lower := area.Above(area.H - max(area.H*2/5, leastLower))
	box, rest := upper.Beside(upper.W - free)
	g.drawPanel(box, bestPanel, g.Window(s), false)
	ids := g.panels(s)[1:]
	if len(ids) == 4 && area.W < 4*leastWidth { // the sample size and the radius share a place, and the focus picks which
		ids = []panelID{ids[0], ui.If(g.focus == ids[2], ids[2], ids[1]), ids[3]}
	}
	for i, id := range ids {
		box, lower = lower.Beside(lower.W / (len(ids) - i))
		g.drawPanel(box, id, g.Window(s), false)
	}
	return rest
}

// panels also takes the focus off a chart that the run no longer has.
func (g *Grid) panels(s *monitor.Snapshot) []panelID {
	ids := panelsOf(s)
	if !slices.Contains(ids, g.focus) {
		g.focus = bestPanel
	}
	return ids
}

// DrawFocused shows the chart that has the focus alone.
func (g *Grid) DrawFocused(area canvas.Area, s *monitor.Snapshot) {
	g.panels(s)
	g.drawPanel(area, g.focus, g.Window(s), false)
}

// DrawDetail stacks the charts of the tests, the noise and the solver.
func (g *Grid) DrawDetail(area canvas.Area, s *monitor.Snapshot) {
	const leastHeight = 7
	ids := g.panels(s)[1:]
	ids = append([]panelID{testsPanel}, ids[:min(len(ids)-1, max(area.H/leastHeight-1, 0))]...)
	for i, id := range ids {
		var box canvas.Area
		box, area = area.Above(area.H / (len(ids) - i))
		g.drawPanel(box, id, g.Window(s), false)
	}
}

// DrawPreview marks on the best value, and on the tests if there is room, where each rule would have stopped the run.
func (g *Grid) DrawPreview(area canvas.Area, s *monitor.Snapshot) {
	best, tests := area.Beside(ui.If(area.W < ui.GridWidth, area.W, area.W*11/20))
	g.drawPanel(best, bestPanel, g.Window(s), true)
	g.drawPanel(tests, testsPanel, g.Window(s), true)
}

func (g *Grid) drawPanel(area canvas.Area, id panelID, w Window, previewing bool) {
	const axisWidth, scatterHeight, leastHeight = 11, 9, 4
	if area.H < leastHeight || area.W == 0 {
		return
	}
	w.withDots, w.withFan, w.future = area.H >= scatterHeight, g.Cursor == 0 && !previewing, g.Future
	p := buildPanel(id, w, g.scales[id])
	title := ui.Strong(p.title)
	if id == g.focus {
		title, g.columns, g.nextScale = ui.Accent("▸ "+p.title), area.W-axisWidth, p.nextScale()
	}
	title = ui.Words(title, ui.Plain(p.figure))
	inside := area.Box(ui.FirstFit(area.Inset(5), ui.Words(title, ui.Muted(ui.If(p.lucky, "(partly luck)", ""))), title), ui.Muted(p.tag), themes.Faint)
	if id == bestPanel || id == testsPanel && previewing {
		p.Marks = stopMarks(w, previewing, id == bestPanel)
	}
	if id == bestPanel {
		p.Marks = append(p.Marks, originMarks(w)...)
	}
	if g.Cursor > 0 {
		p.Cursor = new(w.position(g.Cursor))
	}
	if !p.Draw(inside) {
		return // a caption would describe what is not there
	}
	if id == bestPanel {
		zoom := ui.Muted(g.caption())
		p.captions = nil
		for parts := legend(p); len(parts) > 0; parts = parts[:len(parts)-1] {
			p.captions = append(p.captions, canvas.Join("  ", zoom, canvas.Join("  ", parts...)))
		}
		p.captions = append(p.captions, zoom)
	}
	ui.DrawCaption(area, p.captions...)
}

// legend names the parts of a chart, from the least obvious.
func legend(p panel) (parts []ui.Line) {
	if p.Fan != nil {
		parts = append(parts, ui.Words(canvas.Text(chart.FanStyle, "⣿⢕"), ui.Muted("forecast")))
		if !math.IsNaN(p.Fan.At(math.SmallestNonzeroFloat32).Real) {
			parts = append(parts, ui.Words(canvas.Text(chart.RealStyle, "─"), ui.Muted("real")))
		}
	}
	if p.Band != nil {
		parts = append(parts, ui.Words(canvas.Text(themes.Shaded, "  "), ui.Muted("noise")))
	}
	if p.Scatter != nil {
		parts = append(parts, ui.Muted("⠢ evaluations"))
	}
	return parts
}

// originMarks shows where the rows end that were imported, and those that belong to an earlier objective.
func originMarks(w Window) (marks []chart.Mark) {
	imported, outdated := w.Imported(), w.Outdated()
	if imported > 0 && w.Row(imported-1).Imported {
		marks = append(marks, chart.Mark{At: w.position(w.Row(imported - 1).Number), Label: "imported", Before: true, Style: themes.Muted})
	}
	if outdated > 0 {
		marks = append(marks, chart.Mark{At: w.position(w.Row(outdated - 1).Number), Label: "outdated", Before: true, Style: themes.Caution})
	}
	return marks
}

// stopMarks shows where the verdict first said stop, and in a preview where each test first fired.
func stopMarks(w Window, tests, withLabels bool) []chart.Mark {
	var marks []chart.Mark
	for i, test := range w.Tests[:4] {
		if tests && test.Enabled && test.FirstMet > 0 {
			marks = append(marks, chart.Mark{At: w.position(test.FirstMet), Label: ui.If(withLabels, test.Symbol(), ""), Style: describe.TestStyle(i)})
		}
	}
	if first := w.Verdict.FirstStop; first > 0 && withLabels {
		marks = append(marks, chart.Mark{At: w.position(first), Label: "stop", Style: themes.Alarm})
	}
	return marks
}
