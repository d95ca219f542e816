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

// stretch is the part of a run that charts show, and what it is laid out along.
type stretch struct {
	along monitor.Axis
	// halvings leaves the last half, quarter and so on.
	halvings int
}

const maxHalvings = 4

var axisNames = [...]string{monitor.AxisEvaluations: "evaluations", monitor.AxisCalls: "calls", monitor.AxisTime: "time"}

func extentAlong(axis monitor.Axis, s *monitor.Snapshot) float64 {
	return [...]float64{float64(s.Evaluations), float64(s.Calls), s.Elapsed}[axis]
}

// nextAxis skips those that would show nothing new for any of the runs.
func (st *stretch) nextAxis(runs ...*monitor.Snapshot) {
	switch {
	case st.along < monitor.AxisCalls && slices.ContainsFunc(runs, func(s *monitor.Snapshot) bool { return s.Calls > s.Evaluations }):
		st.along = monitor.AxisCalls
	case st.along < monitor.AxisTime && slices.ContainsFunc(runs, func(s *monitor.Snapshot) bool { return s.Elapsed > 0 }):
		st.along = monitor.AxisTime
	default:
		st.along = monitor.AxisEvaluations
	}
}

func (st stretch) span(end float64) chart.Span {
	span := chart.Span{From: end - end/float64(int(1)<<st.halvings), To: end, Seconds: st.along == monitor.AxisTime}
	if !span.Seconds {
		span.From = float64(int(span.From))
	}
	return span
}

// window is a stretch of one snapshot.
type window struct {
	*monitor.Snapshot
	along    monitor.Axis
	span     chart.Span
	withDots bool // the evaluations are drawn behind the best value
}

func (st stretch) of(s *monitor.Snapshot) window {
	return window{Snapshot: s, along: st.along, span: st.span(extentAlong(st.along, s))}
}

func (w window) source(series monitor.Series) chart.Source {
	return func(columns int) []chart.Bin { return w.BinsAlong(w.along, series, w.span.From, w.span.To, columns) }
}

// whole is one bin for all of the window.
func (w window) whole(series monitor.Series) chart.Bin { return w.source(series)(1)[0] }

// place is where an evaluation lies along the axis.
func (w window) place(evaluation int) float64 {
	e := w.Evaluation(evaluation)
	return [...]float64{float64(e.Number), float64(e.Calls), e.Time}[w.along]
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

// describe is empty for the usual stretch: all evaluations.
func (st stretch) describe() string {
	part := [...]string{"", "last half", "last quarter", "last eighth", "last sixteenth"}[st.halvings]
	if st.along == monitor.AxisEvaluations {
		return part
	}
	return choose(part == "", "", part+", ") + "by " + axisNames[st.along]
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
