package tabs

import (
	"cmp"
	"math"
	"slices"

	tea "charm.land/bubbletea/v2"

	"dfotui/engine/monitor"
	"dfotui/internal/text"
	"dfotui/trace"
	"dfotui/tui/internal/canvas"
	"dfotui/tui/internal/clipboard"
	"dfotui/tui/internal/describe"
	"dfotui/tui/internal/ui"
)

// drawPoint shows the point to use and its true value. Where not all its variables fit, those that matter most do.
func drawPoint(box canvas.Area, point pointToUse) {
	inside := ui.Frame(box, "Use this point", nil)
	s, variables := point.of, point.variables
	if point.Recommendation == nil {
		inside.Centre(ui.Muted("there is none yet"))
		return
	}
	value, list := inside.Above(1)
	value.Print(0, 0, describe.TrueValue(value, point.Recommendation, s))
	variables = slices.DeleteFunc(slices.Clone(variables), func(v monitor.Variable) bool { return v.Text() == "" })
	if len(variables) == 0 {
		list.Centre(ui.Muted("this log shows no points; the best is evaluation " + text.Count(point.Eval)))
		return
	}
	caption := ui.Keyed("[Y] copy")
	if len(variables) > list.H {
		slices.SortStableFunc(variables, func(a, b monitor.Variable) int { return cmp.Compare(b.Share, a.Share) })
		caption = canvas.Join("  ", caption, ui.Keyed("[3] "+text.Count(len(variables)-list.H)+" more"))
		variables = variables[:list.H]
	} else if s.Noise.Trusted && point.SE > 0 {
		caption = canvas.Join("  ", caption, ui.Muted("± is 95% sure"))
	}
	ui.DrawCaption(box, caption)
	lines := pointTable(list, variables)
	list.Lines(lines[ui.If(len(lines) > list.H, 1, 0):])
}

func pointTable(area canvas.Area, variables []monitor.Variable) []ui.Line {
	const barWidth, wideEnough = 7, 44
	var rows [][]ui.Line
	var shares, ranges bool
	for _, v := range variables {
		good := ui.If(area.W >= wideEnough, v.GoodText(), "")
		shares, ranges = shares || !math.IsNaN(v.Share), ranges || good != ""
		rows = append(rows, []ui.Line{ui.Plain(v.Name), ui.Strong(v.Text()), nil, ui.Muted(good)})
	}
	var values, names int
	for _, row := range rows {
		names, values = max(names, area.Width(row[0])), max(values, min(area.Width(row[1]), area.W/2))
	}
	// The bars give way to the names, and those to the values.
	const leastBar, gaps = 3, 4
	names = max(min(names, area.W-values-ui.If(shares, gaps+leastBar, gaps/2)), 1)
	room := min(area.W-names-values-gaps, barWidth)
	for i, v := range variables {
		rows[i][2] = ui.If(v.GoodText() == "any" && area.W < wideEnough, ui.Muted("any"), ui.Meter(v.Share, room))
	}
	title := ui.Muted(ui.If(shares, "matters", ""))
	lines := ui.Table(area, []ui.Column{{Max: names}, {Right: true, Max: area.W / 2}, {Title: ui.If(room < barWidth, nil, title)},
		{Title: ui.Muted(ui.If(ranges, "about as good", "")), Max: area.W / 3}}, rows)
	if room < barWidth {
		lines[0] = append(area.Pad(nil, area.W-area.Width(title)), title...)
	}
	return lines
}

// pointInBrief is the point as running text, for a screen with no room for its box.
func pointInBrief(area canvas.Area, point pointToUse) []ui.Line {
	s, variables := point.of, point.variables
	if point.Recommendation == nil {
		return nil
	}
	var values ui.Line
	for _, v := range variables[:min(len(variables), area.W)] {
		if v.Text() != "" {
			values = ui.Words(values, append(ui.Muted(v.Name+"="), ui.Strong(v.Text())...))
		}
	}
	lines := []ui.Line{describe.TrueValue(area, point.Recommendation, s)}
	if values == nil {
		return lines
	}
	return append(lines, area.Wrap(ui.Labelled("use", values), 4)...)
}

// copyPoint sends a point to the clipboard in full precision, and says so under the given name.
func copyPoint(space trace.Space, point trace.Point, name string, say func(ui.Line)) tea.Cmd {
	if len(point) == 0 {
		say(ui.Caution("there is no point to copy"))
		return nil
	}
	content, form := text.Exact(point, ","), "for --x0"
	if space.HasChoices() || slices.ContainsFunc(point, math.IsNaN) {
		content, form = string(space.JSON(point)), "as JSON"
	}
	say(ui.Plain("sent " + name + " to your terminal's clipboard, " + form))
	return clipboard.Send(content)
}
