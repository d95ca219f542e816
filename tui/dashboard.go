package tui

import (
	"slices"

	"dfotui/engine/monitor"
	"dfotui/themes"
	"dfotui/tui/internal/canvas"
	"dfotui/tui/internal/chart"
)

// dashboard is how the user has arranged the charts.
type dashboard struct {
	stretch
	focus  panelID
	zoomed bool
	scales [panelCount]yScale
	cursor int // an evaluation's number, or 0 for no cursor
	// These are of the focused chart, as it was last drawn.
	columns   int
	nextScale yScale
}

func (d *dashboard) moveFocus(s *monitor.Snapshot, step int) {
	ids := panelsOf(s)
	d.focus = ids[(max(slices.Index(ids, d.focus), 0)+step+len(ids))%len(ids)]
}

// moveCursor moves by whole columns, and by at least one evaluation.
func (d *dashboard) moveCursor(s *monitor.Snapshot, columns int) {
	if d.cursor == 0 {
		d.cursor = s.Evaluations
		return
	}
	w := d.of(s)
	step := float64(columns) * (w.span.To - w.span.From) / float64(max(d.columns, 1))
	place := w.place(d.cursor)
	next := d.cursor
	for next == d.cursor && step != 0 && place >= w.span.From && place <= w.span.To {
		place += step
		next = s.EvaluationAt(w.along, place)
	}
	d.cursor = max(next, s.EvaluationAt(w.along, w.span.From), 1)
}

func (d *dashboard) draw(area canvas.Area, s *monitor.Snapshot, previewing bool) {
	const leastHeight = 4
	if area.H < leastHeight {
		return
	}
	ids := panelsOf(s)
	if !slices.Contains(ids, d.focus) {
		d.focus = bestPanel
	}
	rows := [][]panelID{{d.focus}}
	if !d.zoomed && area.W >= gridWidth && area.H >= gridHeight {
		rows = [][]panelID{ids[:2], d.lowerRow(ids[2:], area.W)}
	}
	heights := []int{choose(len(rows) == 1, area.H, choose(area.H >= 24, area.H*4/7, (area.H+1)/2)), area.H}
	for i, row := range rows {
		var strip, box canvas.Area
		strip, area = area.Above(heights[i])
		for j, id := range row {
			box, strip = strip.Beside(choose(id == bestPanel && len(rows) > 1 && len(rows[1]) == 3, strip.W*2/3, strip.W/(len(row)-j)))
			d.drawPanel(box, id, d.of(s), previewing)
		}
	}
}

// lowerRow fits the radius and the sample size into one place where both do not fit. The focus picks which.
func (d *dashboard) lowerRow(ids []panelID, width int) []panelID {
	if len(ids) < 3 || width >= 3*gridWidth/2 {
		return ids
	}
	return []panelID{choose(d.focus == ids[1], ids[1], ids[0]), ids[2]}
}

func (d *dashboard) drawPanel(area canvas.Area, id panelID, w window, previewing bool) {
	const axisWidth, scatterHeight = 11, 10
	w.withDots = area.H >= scatterHeight
	p := buildPanel(id, w, d.scales[id])
	title := strong(p.title)
	if id == d.focus {
		title, d.columns, d.nextScale = accent("▸ "+p.title), area.W-axisWidth, p.nextScale()
	}
	inside := area.Box(title, muted(p.tag), themes.Faint)
	if id == bestPanel || id == testsPanel && previewing {
		p.Marks = stopMarks(w, previewing, id == bestPanel)
	}
	if d.cursor > 0 {
		p.Cursor = new(w.place(d.cursor))
	}
	p.Draw(inside)
	if id == bestPanel {
		stretch := muted(d.describe())
		p.captions = []line{canvas.Join("  ", stretch, legend(p)), stretch}
	}
	drawCaption(area, p.captions...)
}

func legend(p panel) line {
	var band, dots line
	if p.Band != nil {
		band = words(canvas.Text(themes.Shaded, "  "), muted("noise band"))
	}
	if p.Scatter != nil {
		dots = muted("⠢ evaluations")
	}
	return canvas.Join("  ", band, dots)
}

// drawCaption writes the first wording that fits on the bottom edge of a box.
func drawCaption(box canvas.Area, wordings ...line) {
	edge := box.Sub(2, box.H-1, box.W-4, 1)
	if len(wordings) == 0 || wordings[0].Empty() {
		return
	}
	caption := firstFit(edge, wordings...)
	x := box.Sub(1, box.H-1, box.W-3, 1).Print(0, 0, append(plain(" "), caption...))
	box.Set(x+1, box.H-1, ' ', themes.Plain)
}

// stopMarks shows where the verdict first said stop, and in a preview where each test first fired.
func stopMarks(w window, tests, withLabels bool) []chart.Mark {
	var marks []chart.Mark
	for i, test := range w.Tests[:4] {
		if tests && test.Enabled && test.FirstMet > 0 {
			marks = append(marks, chart.Mark{At: w.place(test.FirstMet), Label: choose(withLabels, test.Symbol(), ""), Ink: testInk(i)})
		}
	}
	if first := w.Verdict.FirstStop; first > 0 && withLabels {
		marks = append(marks, chart.Mark{At: w.place(first), Label: "stop", Ink: themes.Alarm})
	}
	return marks
}
