package tui

import (
	"dfotui/engine/monitor"
	"dfotui/internal/text"
	"dfotui/themes"
	"dfotui/trace"
	"dfotui/tui/internal/canvas"
)

// page is a view of a run that takes the charts' place.
type page struct {
	draw  func(*model, canvas.Area, *monitor.Snapshot)
	start int // the row that it opens on
}

var (
	evidencePage = &page{draw: (*model).drawEvidence}
	pointPage    = &page{draw: (*model).drawPoint}
	valuesPage   = &page{draw: (*model).drawValues, start: farthest}
	aboutPage    = &page{draw: (*model).drawAbout}
	outputPage   = &page{draw: (*model).drawOutput, start: farthest}
)

// drawText shows lines that may need scrolling, in a box.
func drawText(area canvas.Area, title string, place *scroller, lines []line) {
	for len(lines) > 0 && lines[len(lines)-1].Empty() {
		lines = lines[:len(lines)-1]
	}
	from, to := place.page(len(lines), area.H-2)
	frame(area, title, position(from, to, len(lines))).Lines(lines[from:to])
}

// section puts a heading above lines and a blank row below them, unless there are none.
func section(heading string, lines ...line) []line {
	if len(lines) == 0 {
		return nil
	}
	return append(append([]line{accent(heading)}, lines...), nil)
}

// fact is a label and its value, which wraps in a column of its own.
func fact(area canvas.Area, label string, value line) []line {
	const labelWidth = 12
	if value.Empty() {
		return nil
	}
	return area.Wrap(append(area.Pad(muted(label+" "), labelWidth), value...), labelWidth)
}

func (m *model) drawOutput(area canvas.Area, s *monitor.Snapshot) {
	inside := area.Inset(2)
	var lines []line
	for _, row := range m.open.status.Stderr {
		lines = append(lines, inside.Wrap(plain(row), 2)...)
	}
	if len(lines) == 0 && s.End != nil && s.End.Reason == trace.EndFailed {
		lines = paragraphs(inside, themes.Plain, s.End.Text)
	}
	if len(lines) == 0 {
		frame(area, m.open.outputTitle(), nil).Centre(muted(choose(m.open.status.State.Live(),
			"Nothing has been written to standard error.", "Error output is shown while a runner holds the run.")))
		return
	}
	if atEnd := m.place.index >= m.place.count-m.place.rows; atEnd {
		m.place.index = farthest
	}
	drawText(area, m.open.outputTitle(), &m.place, lines)
}

// drawTail shows as many of the latest lines as fit.
func drawTail(area canvas.Area, output []string) {
	for y, row := range output[max(len(output)-area.H, 0):] {
		area.Print(0, y, plain(row))
	}
}

// drawChooser offers the columns that could be the objective.
func (m *model) drawChooser(area canvas.Area) {
	columns := m.open.candidates()
	inside := frame(area, "Which column is the objective?", nil)
	intro := inside.Wrap(muted("Nothing in the file tells these apart. To skip this question, give --f-col."), 0)
	if inside.H > len(intro)+2 {
		inside.Lines(intro)
		_, inside = inside.Above(len(intro) + 1)
	}
	from, to := m.place.window(len(columns), inside.H)
	for y, name := range columns[from:to] {
		selected := from+y == m.place.index
		inside.Print(0, y, words(pointer(selected), choose(selected, accent(name), plain(name))))
	}
	drawCaption(area, muted(choose(to-from < len(columns), text.Plural(len(columns), "column"), "")))
}
