package tabs

import (
	"cmp"
	"math"
	"slices"
	"strings"
	"time"

	tea "charm.land/bubbletea/v2"

	"dfotui/engine/monitor"
	"dfotui/internal/text"
	"dfotui/themes"
	"dfotui/trace"
	"dfotui/tui/internal/canvas"
	"dfotui/tui/internal/describe"
	"dfotui/tui/internal/keys"
	"dfotui/tui/internal/ui"
)

// evaluationsPane is the table of evaluations. In the log's order, it keeps to the last row while that one is selected.
type evaluationsPane struct {
	ui.Scroller
	wanted, sorted ordering
	order          []int32           // the rows as sorted; nil for the log's order
	of             *monitor.Snapshot // what was sorted
	pacing
	drawn *monitor.Snapshot // the latest that was
	show  func(evaluation int)
}

type ordering struct {
	column   int
	reversed bool
}

// The columns that sort. The other outputs follow, and then the variables.
const (
	byNumber = iota
	byValue
	byFailure
	byDetail
)

// A detail is a column of the table that holds an output or a variable.
type detail struct {
	trace.Variable     // only its name, for an output
	place          int // in a point; -1 for an output
}

func detailsOf(s *monitor.Snapshot) (details []detail) {
	if s == nil {
		return nil
	}
	for _, output := range s.Results()[1:] {
		details = append(details, detail{trace.Variable{Name: output.Name}, -1})
	}
	for place, v := range s.Space {
		details = append(details, detail{v, place})
	}
	return details
}

func (d detail) valueIn(e monitor.Evaluation) float64 {
	if d.place >= 0 {
		return describe.Coordinate(e.Point, d.place)
	}
	value, _ := e.Outputs.Value(d.Name)
	return value
}

// cell marks a value that breaks a requirement.
func (d detail) cell(e monitor.Evaluation, requirements trace.Requirements) ui.Line {
	value := d.valueIn(e)
	broken := func(r trace.Requirement) bool { return r.Output == d.Name && !r.Holds(value) }
	if !math.IsNaN(value) && slices.ContainsFunc(requirements, broken) {
		return ui.Caution("✗ " + describe.Value(d.Variable, value))
	}
	return ui.Plain(describe.Value(d.Variable, value))
}

func (*evaluationsPane) title() string { return "Evaluations" }

func (p *evaluationsPane) keys(in keys.Scope) []keys.Binding {
	return []keys.Binding{
		{Keys: "left right", Help: "sort the evaluations by another column", In: in, Hint: "sort", Rank: 7, Do: func(key string) {
			count := byDetail + len(detailsOf(p.drawn))
			p.wanted = ordering{column: (p.wanted.column + keys.Step(key) + count) % count}
		}},
		{Keys: "r", Help: "reverse their order", In: in, Hint: "reverse", Rank: 2, Do: func(string) { p.wanted.reversed = !p.wanted.reversed }},
	}
}

// sort works in the background, since a million rows take a good part of a second.
func (p *evaluationsPane) sort(s *monitor.Snapshot) tea.Cmd {
	wanted := p.wanted
	if p.running || wanted == p.sorted && (wanted == ordering{} || p.of == s || p.of.Rows <= s.Rows && time.Now().Before(p.next)) {
		return nil
	}
	return p.run(func() func() {
		order := sortRows(s, wanted)
		return func() {
			if wanted != p.sorted {
				p.Index = ui.If(order == nil, ui.LastRow, 0)
			}
			p.sorted, p.order, p.of = wanted, order, s
		}
	})
}

// sortRows puts the best values first, and rows with nothing in the column last either way.
func sortRows(s *monitor.Snapshot, by ordering) []int32 {
	if by == (ordering{}) {
		return nil
	}
	type key struct {
		number float64
		word   string
	}
	details := detailsOf(s)
	keyOf := func(e monitor.Evaluation) key {
		switch i := by.column - byDetail; {
		case by.column == byValue:
			return key{number: ui.If(e.Failure == "", s.Direction.Sign()*float64(e.F), math.NaN())}
		case by.column == byFailure:
			return key{ui.If(e.Failure == "", math.NaN(), 0), e.Failure}
		case by.column == byNumber || i >= len(details):
			return key{number: float64(e.Number)}
		default:
			number := details[i].valueIn(e)
			if details[i].Choices != nil && !math.IsNaN(number) {
				return key{word: details[i].Text(number)}
			}
			return key{number: number}
		}
	}
	all, order := make([]key, s.Rows), make([]int32, s.Rows)
	for row := range order {
		all[row], order[row] = keyOf(s.Row(row)), int32(row)
	}
	sign := ui.If(by.reversed, -1, 1)
	slices.SortFunc(order, func(i, j int32) int {
		a, b := &all[i], &all[j]
		if math.IsNaN(a.number) != math.IsNaN(b.number) {
			return ui.If(math.IsNaN(a.number), 1, -1)
		}
		return cmp.Or(sign*cmp.Compare(a.number, b.number), sign*strings.Compare(a.word, b.word), cmp.Compare(i, j))
	})
	return order
}

// rows are those of the snapshot that was sorted, which may be a moment old.
func (p *evaluationsPane) rows(latest *monitor.Snapshot) (s *monitor.Snapshot, rowAt func(place int) int) {
	if p.order == nil {
		return latest, func(place int) int { return place }
	}
	return p.of, func(place int) int { return int(p.order[place]) }
}

func (p *evaluationsPane) draw(area canvas.Area, heading ui.Line, latest *monitor.Snapshot) {
	p.drawn = latest
	s, rowAt := p.rows(latest)
	if s.Rows == 0 {
		area.Box(heading, nil, themes.Faint).Centre(ui.Muted("There are none yet."))
		return
	}
	if p.order == nil && p.OnLastRow() {
		p.Index = ui.LastRow
	}
	p.Index = min(max(p.Index, 0), s.Rows-1)
	area = drawCause(area, s, rowAt(p.Index))
	from, to := p.Window(s.Rows, area.H-3)
	inside := area.Box(heading, ui.If(p.wanted != p.sorted, ui.Muted("sorting…"), ui.Position(from, to, s.Rows)), themes.Faint).Inset(1)
	columns, details := p.columns(inside, s)
	last := s.Row(s.Rows - 1)
	var rows [][]ui.Line
	for place := from; place < to; place++ {
		e := s.Row(rowAt(place))
		row := []ui.Line{ui.Words(ui.Pointer(place == p.Index), ui.Muted(text.Count(e.Number))), valueOf(e, s), remark(e)}
		for _, d := range details {
			row = append(row, d.cell(e, s.Requirements))
		}
		rows = append(rows, append(row, ui.Plain(ui.If(last.Samples > 1, text.Count(e.Samples), "")), ui.Muted(ui.If(last.Time > 0, text.Seconds(e.Time), ""))))
	}
	columns = append(columns, ui.Column{Title: ui.Muted(ui.If(last.Samples > 1, "calls", "")), Right: true}, ui.Column{Title: ui.Muted(ui.If(last.Time > 0, "time", "")), Right: true})
	inside.Lines(ui.Table(inside, columns, rows))
	inside.Sub(0, 1+p.Index-from, inside.W, 1).Emphasize(themes.Bold)
}

// columns scrolls the details sideways, so that the one sorted by is in view.
func (p *evaluationsPane) columns(area canvas.Area, s *monitor.Snapshot) ([]ui.Column, []detail) {
	const fixedWidth, widest = 36, 12
	title := func(column int, name string) ui.Line {
		if column == p.wanted.column {
			return ui.Accent(name + ui.If(p.wanted.reversed, "▲", "▼"))
		}
		return ui.Muted(name)
	}
	columns := []ui.Column{{Title: title(byNumber, "  #")}, {Title: title(byValue, describe.Objective(s)), Right: true, Min: 8, Max: 14},
		{Title: title(byFailure, "note"), Max: widest + 2}}
	details := detailsOf(s)
	first := min(max(p.wanted.column-byDetail+1-max((area.W-fixedWidth)/(widest+2), 1), 0), len(details))
	details = details[first:min(len(details), first+area.W/6)]
	for i, v := range details {
		columns = append(columns, ui.Column{Title: title(byDetail+first+i, v.Name), Right: true, Min: 6, Max: max(widest, area.W/8)})
	}
	return columns, details
}

// drawCause shows why an evaluation failed, with the end of its error output, and returns the area that is left.
func drawCause(area canvas.Area, s *monitor.Snapshot, row int) canvas.Area {
	e := s.Row(row)
	if e.Failure == "" || e.Failure == "pruned" {
		return area
	}
	room := max(area.H/2-2, 1)
	lines := area.Inset(2).Wrap(ui.Alarm(e.Failure), 2)
	if stderr := s.ErrorOutput(row); stderr != "" && len(lines) < room {
		output := ui.Paragraphs(area.Inset(2), themes.Plain, stderr)
		lines = append(lines, output[max(len(output)+len(lines)-room, 0):]...)
	}
	rest, box := area.Above(area.H - min(len(lines), room) - 2)
	ui.Frame(box, "Why #"+text.Count(e.Number)+" failed", nil).Lines(lines)
	return rest
}

func (*evaluationsPane) pickHint() string { return "show" }

// pick shows the selected evaluation on the charts.
func (p *evaluationsPane) pick() {
	if s, rowAt := p.rows(p.drawn); s != nil && s.Rows > 0 {
		p.show(s.Row(rowAt(min(max(p.Index, 0), s.Rows-1))).Number)
	}
}

func remark(e monitor.Evaluation) ui.Line {
	switch {
	case e.Failure == "pruned":
		return nil
	case e.Failure != "":
		return ui.Muted(e.Failure)
	case e.Infeasible:
		return ui.Caution("infeasible")
	case e.Imported:
		return ui.Muted("imported")
	case e.BestEval == e.Number:
		return ui.Good("new best")
	case !e.Role.Searches():
		return ui.Muted(string(e.Role))
	}
	return nil
}

func valueOf(e monitor.Evaluation, s *monitor.Snapshot) ui.Line {
	switch e.Failure {
	case "":
		return ui.Plain(describe.Measured(float64(e.F), s.BestNoise))
	case "pruned":
		return ui.Muted("pruned")
	}
	return ui.Alarm("failed")
}
