package tabs

import (
	"cmp"
	"math"
	"slices"

	tea "charm.land/bubbletea/v2"

	"dfotui/engine/monitor"
	"dfotui/internal/text"
	"dfotui/themes"
	"dfotui/trace"
	"dfotui/tui/internal/canvas"
	"dfotui/tui/internal/clipboard"
	"dfotui/tui/internal/describe"
	"dfotui/tui/internal/ui"
)

// drawPoint shows the point to use, its true value, and how it stands against each requirement.
// Where not all fit, those in most doubt do, and the variables that matter most.
func drawPoint(box canvas.Area, point pointToUse) {
	s := point.of
	inside := box.Box(pointTitle(s), nil, ui.If(s.Nearest == nil, themes.Faint, themes.Caution)).Inset(1)
	if point.Recommendation == nil {
		inside.Centre(ui.Muted("there is none yet"))
		return
	}
	value, list := inside.Above(1)
	value.Print(0, 0, describe.TrueValue(value, point.Recommendation, s))
	variables := slices.DeleteFunc(slices.Clone(point.variables), func(v monitor.Variable) bool { return v.Text() == "" })
	rows := max(list.H-len(variables), (list.H+1)/2)
	limited := mostInDoubt(point.Limited, rows)
	requirements := describe.ResultTable(list, limited, rows)
	list.Lines(requirements)
	_, list = list.Above(len(requirements))

	var notes []ui.Line
	if bounds := s.Bounds(); len(bounds) > 0 {
		warning := ui.Caution(bounds[0].Variable + ui.If(len(bounds) == 1, " is", " and "+text.Count(len(bounds)-1)+" more are") + " at a bound")
		if list.H > len(variables)+1 {
			var row canvas.Area
			list, row = list.Above(list.H - 1)
			row.Print(0, 0, ui.FirstFit(row, ui.Caution(s.BoundNote()), ui.Words(warning, ui.Muted("and may be better past it")), warning))
		} else {
			notes = append(notes, warning)
		}
	}
	if hidden := len(point.Limited) - len(limited); hidden > 0 {
		notes = append(notes, ui.Keyed("[6] "+text.Plural(hidden, "more limit")))
	}
	if len(variables) > list.H {
		slices.SortStableFunc(variables, func(a, b monitor.Variable) int { return cmp.Compare(b.Share, a.Share) })
		notes = append(notes, ui.Keyed("[3] "+text.Count(len(variables)-list.H)+" more"))
		variables = variables[:list.H]
	}
	if len(point.Limited) > 1 && point.ChanceFeasible > 0 && point.ChanceFeasible < 1 {
		notes = append(notes, ui.Muted("all hold: "+describe.Percent(point.ChanceFeasible)))
	}
	if s.Noise.Trusted && point.SE > 0 {
		notes = append(notes, ui.Muted("± is 95% sure"))
	}
	if len(point.Point) == 0 {
		list.Centre(ui.Muted("this log shows no points; it is evaluation " + text.Count(numberToUse(s))))
	} else {
		notes = slices.Insert(notes, 0, ui.Keyed("[Y] copy"))
		lines := pointTable(list, variables)
		list.Lines(lines[ui.If(len(lines) > list.H, 1, 0):])
	}
	ui.DrawCaption(box, box.Fit(box.W-4, "  ", notes...))
}

func pointTitle(s *monitor.Snapshot) ui.Line {
	if s.Nearest != nil {
		return canvas.Text(themes.Caution|themes.Bold, "None feasible; the nearest")
	}
	if name := describe.OneOfSeveral(s); name != "" {
		return ui.Strong("Best in " + name + " only")
	}
	return ui.Strong("Use this point")
}

// mostInDoubt words at most so many of the requirements: all in their order, or else from the least likely to hold.
func mostInDoubt(all []monitor.LimitedOutput, most int) (results []describe.Result) {
	chance := func(l monitor.LimitedOutput) float64 {
		return ui.If(math.IsNaN(l.Chance) && l.Requirement.Holds(l.F), 0.5, l.Chance) // NaN sorts first
	}
	if len(all) > most {
		all = slices.Clone(all)
		slices.SortStableFunc(all, func(a, b monitor.LimitedOutput) int { return cmp.Compare(chance(a), chance(b)) })
	}
	for _, l := range all[:min(len(all), most)] {
		results = append(results, describe.Limited(l))
	}
	return results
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
func pointInBrief(area canvas.Area, point pointToUse, rows int) []ui.Line {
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
	limited := mostInDoubt(point.Limited, max(rows-2, 1))
	lines = append(lines, describe.ResultTable(area, limited, rows-2)...)
	if len(limited) < len(point.Limited) {
		lines[0] = area.Fit(area.W, "  ", lines[0], ui.Keyed("[6] all limits"))
	}
	if values == nil {
		return lines
	}
	label := ui.If(s.Nearest != nil, "nearest", ui.If(describe.OneOfSeveral(s) == "", "use", "at"))
	return append(lines, area.Wrap(ui.Labelled(label, values), 4)...)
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
