package columns

import (
	"fmt"
	"slices"
	"strings"

	"dfotui/internal/text"
	"dfotui/trace"
	"dfotui/tui/internal/canvas"
	"dfotui/tui/internal/describe"
	"dfotui/tui/internal/ui"
)

// Draw fills the area with the question, the columns and the preview.
func (m *Model) Draw(area canvas.Area) {
	const leastRows, mostFlagRows = 4, 3
	inside := ui.Frame(area, m.question(), nil)
	below := slices.Concat([]ui.Line{nil}, inside.Wrap(m.preview(), 2))
	if m.choice.hasObjective() {
		roles := m.choice.roles()
		roles.Direction = m.shownDirection()
		flags := inside.Wrap(ui.Words(ui.Muted("the same as:"), ui.Plain(roles.Flags())), 2)
		if len(flags) > mostFlagRows {
			flags = append(flags[:mostFlagRows-1], ui.Muted("  … which report prints in full"))
		}
		below = append(below, flags...)
	}
	if inside.H < leastRows+len(below) {
		below = below[1:2]
	}
	table, rest := inside.Above(inside.H - len(below))
	from, to := m.Window(len(m.choice.columns), table.H-1)
	table.Lines(m.table(table, from, to))
	rest.Lines(below)
	ui.DrawCaption(area, ui.Words(ui.Position(from, to, len(m.choice.columns)), ui.Keyed("[f] objective  [x] variable  [o] output  [i] ignore")), ui.Position(from, to, len(m.choice.columns)))
}

func (m *Model) question() string {
	isDoubtful := func(c trace.Column) bool { return c.Doubtful }
	isGuess := func(c trace.Column) bool { return c.Doubtful && c.Role == trace.ColumnObjective }
	switch {
	case !m.choice.hasObjective() || slices.ContainsFunc(m.choice.columns, isGuess):
		return "Which column is the objective? This log does not say."
	case slices.ContainsFunc(m.choice.columns, isDoubtful):
		return "Are the roles marked ? right? This log does not say."
	case m.run.Snapshot.DirectionAssumed:
		return "Is lower or higher better? This log does not say."
	}
	return "What each column is"
}

func (m *Model) table(area canvas.Area, from, to int) []ui.Line {
	const roleWidth, widestName, gaps = len("objective, higher is better ?"), 28, 6
	nameWidth := len("column")
	for _, c := range m.choice.columns[:min(len(m.choice.columns), 1000)] {
		nameWidth = min(max(nameWidth, area.Width(ui.Plain(c.Name))), widestName, area.W/3)
	}
	valuesWidth := area.W - nameWidth - roleWidth - gaps
	row := func(pointer, name, values, role ui.Line) ui.Line {
		line := ui.Words(pointer, area.Pad(ui.Shorten(area, name, nameWidth), nameWidth+1))
		if valuesWidth >= len("-1.23456") {
			line = ui.Words(line, area.Pad(values, valuesWidth+1))
		}
		return ui.Words(line, role)
	}
	lines := []ui.Line{row(ui.Plain(" "), ui.Muted("column"), ui.Muted(ui.If(valuesWidth < len("first values"), "values", "first values")), ui.Muted("role"))}
	for i := from; i < to; i++ {
		c := m.choice.columns[i]
		var values []ui.Line
		for _, value := range c.First {
			values = append(values, ui.Shorten(area, ui.Muted(value), max(valuesWidth, 1)))
		}
		name := ui.If(i == m.Index, ui.Accent(c.Name), ui.Plain(c.Name))
		lines = append(lines, append(ui.Line{}, row(ui.Pointer(i == m.Index), name, area.Fit(valuesWidth, "  ", values...), m.role(i))...))
	}
	return lines
}

func (m *Model) role(i int) ui.Line {
	c, role := m.choice.columns[i], m.choice.role(i)
	unsure := c.Doubtful && (role == c.Role || !m.choice.hasObjective())
	line := ui.Muted(string(role))
	switch role {
	case trace.ColumnObjective:
		line = ui.Strong("objective, " + describe.Better(m.shownDirection()) + " is better")
		unsure = unsure || m.run.Snapshot.DirectionAssumed && m.run.Judging.Direction == ""
	case trace.ColumnConstraint:
		line = ui.Plain("constraint" + ui.If(c.Role == role && !c.Chosen, "", ", 0 or less"))
	case trace.ColumnVariable, trace.ColumnOutput:
		line = ui.Plain(string(role))
	}
	return ui.Words(line, ui.Caution(ui.If(unsure, "?", "")))
}

// preview is what the report would say by the roles that are shown.
func (m *Model) preview() ui.Line {
	s := m.run.Snapshot
	switch {
	case m.problem != "":
		return ui.Alarm(m.problem)
	case !m.choice.hasObjective():
		return ui.Keyed("Go to the objective, and press [f].")
	case !m.isPreviewed():
		return ui.Muted("reading…")
	case m.run.Err != nil:
		return ui.Alarm(m.run.Err.Error())
	}
	counts := []string{text.Plural(s.Evaluations, "evaluation"), text.Plural(len(s.Space), "variable"), text.Count(s.Failed) + " failed"}
	if s.Infeasible > 0 {
		counts = append(counts, text.Count(s.Infeasible)+" infeasible")
	}
	best := "none"
	if s.Best != nil {
		best = fmt.Sprintf("%s at #%s", describe.BestValue(s), text.Count(s.Best.Eval))
	}
	return ui.Words(ui.Muted("best:"), ui.Strong(best), ui.Muted("of "+strings.Join(counts, ", ")))
}
