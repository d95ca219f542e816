package tabs

import (
	"fmt"
	"math"
	"slices"

	"dfotui/engine/monitor"
	"dfotui/internal/text"
	"dfotui/themes"
	"dfotui/trace"
	"dfotui/tui/internal/canvas"
	"dfotui/tui/internal/describe"
	"dfotui/tui/internal/plot"
	"dfotui/tui/internal/ui"
)

// variablesPane lists the variables, and draws the objective against the selected one.
type variablesPane struct {
	ui.Scroller
	analysis *analysis
	view     *plot.View
}

func (*variablesPane) title() string { return "Variables" }

func (p *variablesPane) draw(area canvas.Area, heading ui.Line, s *monitor.Snapshot) {
	const chartWidth, chartHeight = 41, 9
	toUse := p.analysis.point(s)
	point, variables := toUse.Recommendation, toUse.variables
	if point == nil || len(variables) == 0 {
		area.Box(heading, nil, themes.Faint).Inset(1).Centre(ui.Muted(ui.If(point == nil, "No evaluation has given a value yet.", "This log shows no points.")))
		return
	}
	box, rest := area.Above(ui.If(area.H < chartHeight+5, area.H, min(len(variables)+3, area.H-chartHeight)))
	from, to := p.Window(len(variables), box.H-3)
	tag := ui.Position(from, to, len(variables))
	inside := box.Box(heading, ui.If(tag == nil, describe.TrueValue(box.Inset(8), point, s), tag), themes.Faint).Inset(1)
	inside.Lines(p.table(inside, s, variables, from, to))
	if slices.ContainsFunc(variables, func(v monitor.Variable) bool { return !math.IsNaN(v.Share) }) {
		meaning := "matters: its share of the variation in the objective"
		blank := slices.ContainsFunc(variables, func(v monitor.Variable) bool { return math.IsNaN(v.Share) })
		ui.DrawCaption(box, ui.Muted(meaning+ui.If(blank, "; blank if in doubt", "")), ui.Muted(meaning), nil)
	} else if p.analysis.serves(s) {
		ui.DrawCaption(box, ui.Muted("the evaluations so far cannot tell which variables matter"), ui.Muted("too few to tell what matters"))
	}
	// A wide screen has room for the selected variable's neighbours too.
	count := max(rest.W/chartWidth, 1)
	first := p.Index / count * count
	charted := variables[first:min(first+count, len(variables))]
	sample := plot.Sample(s)
	for i, v := range charted {
		if box, rest = rest.Beside(rest.W / (len(charted) - i)); box.H >= chartHeight {
			plot.DrawSlice(box, s, sample, v, first+i == p.Index)
		}
	}
}

func (p *variablesPane) table(area canvas.Area, s *monitor.Snapshot, variables []monitor.Variable, from, to int) []ui.Line {
	narrow := area.W < 56
	columns := []ui.Column{{Max: max(area.W/4, 16)}, {Title: ui.Muted(ui.If(s.Nearest == nil, "use", "nearest")), Right: true, Max: area.W / 3}, {}, {Max: max(area.W/3, 22)}, {}, {}}
	var rows [][]ui.Line
	for i, v := range variables[from:to] {
		var matters, history ui.Line
		if !math.IsNaN(v.Share) {
			matters = ui.Words(ui.Plain(fmt.Sprintf("%3.0f%%", 100*v.Share)), ui.If(narrow, nil, ui.Meter(v.Share, 8)))
		}
		if !v.Categorical {
			history = p.view.Window(s).VariableSparkline(v.Index, 14)
		}
		row := []ui.Line{ui.Words(ui.Pointer(from+i == p.Index), ui.Plain(v.Name)), ui.If(v.Text() == "", ui.Muted("unused"), ui.Strong(v.Text())),
			matters, ui.Plain(v.GoodText()), bounds(s.Space[s.Space.Index(v.Name)], v.Value), history}
		for j, title := range []string{2: "matters", ui.If(narrow, "as good", "about as good"), "bounds", "over the run"} {
			if title != "" && !row[j].Empty() {
				columns[j].Title = ui.Muted(title)
			}
		}
		rows = append(rows, row)
	}
	return ui.Table(area, columns, rows)
}

// bounds marks a value that sits on one, which may be what holds the objective back.
func bounds(v trace.Variable, value float64) ui.Line {
	const tolerance = 1e-6 // of the variable's scale
	near := func(bound *float64) bool {
		return bound != nil && math.Abs(value-*bound) <= tolerance*ui.If(v.LogScale, *bound, v.Scale)
	}
	switch {
	case near(v.Lower):
		return ui.Caution("▼ at lower")
	case near(v.Upper):
		return ui.Caution("▲ at upper")
	case v.Lower != nil && v.Upper != nil:
		return ui.Muted(text.Number(*v.Lower, 4) + " to " + text.Number(*v.Upper, 4))
	case v.Lower != nil:
		return ui.Muted("≥ " + text.Number(*v.Lower, 4))
	case v.Upper != nil:
		return ui.Muted("≤ " + text.Number(*v.Upper, 4))
	}
	return nil
}
