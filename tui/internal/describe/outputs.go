package describe

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"dfotui/engine/monitor"
	"dfotui/internal/text"
	"dfotui/themes"
	"dfotui/trace"
	"dfotui/tui/internal/canvas"
	"dfotui/tui/internal/ui"
)

// A Result is an output at a point in words, with its limit and the chance that it holds, if it has one.
type Result struct {
	Name, Value, Margin, Limit string
	Chance                     ui.Line
}

// Output words an output's estimate.
func Output(e monitor.OutputEstimate) Result {
	const negligible = 1e-8 // of the value: such an interval is only rounding, and would fill the row
	if e.High-e.Low < negligible*math.Abs(e.F) {
		e.Low, e.High = e.F, e.F
	}
	value, margin := interval(e.F, e.Low, e.High)
	return Result{Name: e.Name, Value: writtenOut(value), Margin: writtenOut(margin)}
}

var underTenMillion = regexp.MustCompile(`\d(\.\d+)?e\+[456]\b`)

// writtenOut turns 3.016e+5 into 301600, which is as short, and easier to hold against a limit of 300000.
func writtenOut(figures string) string {
	return underTenMillion.ReplaceAllStringFunc(figures, func(number string) string {
		value, _ := strconv.ParseFloat(number, 64) // the pattern is a number's
		return strconv.FormatFloat(value, 'f', -1, 64)
	})
}

// Limited words how a point stands against a requirement.
func Limited(l monitor.LimitedOutput) Result {
	const sure, likely = 0.95, 0.5
	r, holds := Output(l.OutputEstimate), l.Requirement.Holds(l.F)
	r.Limit = typeset.Replace(l.Requirement.Comparison()) + " " + writtenOut(text.Number(l.Requirement.Limit, -1))
	switch {
	case math.IsNaN(l.F):
		r.Chance = ui.Caution("unknown")
	case math.IsNaN(l.Chance): // nothing tells how far the next call would differ
		r.Chance = ui.If(holds, ui.Plain("seems met"), ui.Alarm("not met"))
	case r.Margin == "" && (l.Chance == 0 || l.Chance == 1):
		r.Chance = ui.If(holds, ui.Good("met"), ui.Alarm("not met"))
	default:
		style := ui.If(l.Chance >= sure, themes.Good, ui.If(l.Chance >= likely, themes.Caution, themes.Alarm))
		r.Chance = canvas.Text(style, Percent(l.Chance))
	}
	return r
}

var (
	typeset = strings.NewReplacer("<=", "≤", ">=", "≥")
	briefly = strings.NewReplacer("under ", "<", "over ", ">")
)

// Percent is a chance in a few cells.
func Percent(chance float64) string { return briefly.Replace(text.Chance(chance)) }

// Sentence is a limited result as running text: "stress 153 ± 4 (≤ 160: 97% likely)".
func (r Result) Sentence() string {
	chance := strings.Replace(r.Chance.String(), "%", "% likely", 1)
	return fmt.Sprintf("%s %s (%s: %s)", r.Name, strings.TrimSpace(r.Value+" "+r.Margin), r.Limit, chance)
}

// ResultTable lines results up in at most so many rows, and at least one each. Where width is short the gaps close.
// Then each name takes a row of its own or, with no rows to spare, the names shorten and at last the margins go.
func ResultTable(area canvas.Area, results []Result, mostRows int) []ui.Line {
	const leastName = 6
	var rows [][]ui.Line
	var widths [5]int
	for _, r := range results {
		row := []ui.Line{ui.Plain(r.Name), ui.Strong(r.Value), ui.Plain(r.Margin), ui.Muted(r.Limit), r.Chance}
		for i, cell := range row {
			widths[i] = max(widths[i], area.Width(cell))
		}
		rows = append(rows, row)
	}
	roomForNames := func(gap int) int {
		room := area.W
		for _, width := range widths[1:] {
			room -= ui.If(width > 0, width+gap, 0)
		}
		return room
	}
	if roomForNames(1) < widths[0] && 2*len(rows) <= mostRows {
		return stacked(area, rows)
	}
	if roomForNames(1) < min(widths[0], leastName) {
		for _, row := range rows {
			row[2], widths[2] = nil, 0
		}
	}
	tight := roomForNames(2) < widths[0]
	columns := []ui.Column{
		{Max: max(roomForNames(1), leastName/2), Tight: tight},
		{Right: true, Tight: true}, {Tight: tight}, {Tight: tight}, {Right: true},
	}
	return ui.Table(area, columns, rows)[1:]
}

// stacked sets each row's figures on the right: beside its name if they fit, and else below it.
func stacked(area canvas.Area, rows [][]ui.Line) (lines []ui.Line) {
	for _, row := range rows {
		name, figures := ui.Shorten(area, row[0], area.W), ui.Words(row[1:]...)
		start := area.W - area.Width(figures)
		if area.Width(name) >= start {
			lines, name = append(lines, name), nil
		}
		lines = append(lines, append(area.Pad(name, start), figures...))
	}
	return lines
}

// Feasible says how many evaluations meet the requirements. It is empty where nothing is required.
func Feasible(s *monitor.Snapshot) string {
	if len(s.Requirements) == 0 && s.Infeasible == 0 {
		return ""
	}
	count := FeasibleCount(s)
	return ui.If(count == 0, "none", text.Count(count)) + " of " + text.Plural(s.Rows, "evaluation") +
		ui.If(count <= 1, " meets", " meet") + " the requirements"
}

// Infeasible counts the evaluations that break a requirement, if any do.
func Infeasible(s *monitor.Snapshot) ui.Line {
	return ui.Caution(ui.If(s.Infeasible > 0, text.Count(s.Infeasible)+" infeasible", ""))
}

// FeasibleCount is the number of evaluations that gave a value and break no requirement.
func FeasibleCount(s *monitor.Snapshot) int { return s.Rows - s.Failed - s.Infeasible }

// OneOfSeveral is the name of the objective if the log has others, which the verdict and the forecast know nothing of.
func OneOfSeveral(s *monitor.Snapshot) string {
	if len(s.Layout.Objectives) < 2 {
		return ""
	}
	return cmp.Or(s.Layout.Objective, s.Layout.Objectives[0].Name)
}

// Better is the word for the values that a direction prefers.
func Better(direction trace.Direction) string {
	return ui.If(direction == trace.Maximize, "higher", "lower")
}
