package tabs

import (
	"slices"

	"dfotui/engine/monitor"
	"dfotui/themes"
	"dfotui/trace"
	"dfotui/tui/internal/canvas"
	"dfotui/tui/internal/describe"
	"dfotui/tui/internal/ui"
)

// An axis is one of the two of a trade-off.
type axis int

const (
	across axis = iota
	upward
)

func (a axis) other() axis { return 1 - a }

// axes are the results that a trade-off shows, and the list from which the user chooses them.
type axes struct {
	chosen [2]string                  // empty until the user chooses
	turned map[string]trace.Direction // the user's word on which way is better

	list    *ui.Scroller // nil unless it is open
	listFor axis
	before  [2]string // as they were when it opened
}

// results are the snapshot's, with the user's directions. The objective's is the whole screen's.
func (a *axes) results(s *monitor.Snapshot) []trace.Objective {
	results := s.Results()
	for i, result := range results {
		if direction, isTurned := a.turned[result.Name]; isTurned && i > 0 {
			results[i].Direction = direction
		}
	}
	return results
}

func indexOf(results []trace.Objective, name string) int {
	return slices.IndexFunc(results, func(r trace.Objective) bool { return r.Name == name })
}

// shown gives the chosen results. At first they are two objectives, or else the objective against what is limited.
func (a *axes) shown(s *monitor.Snapshot) (pair [2]trace.Objective, enough bool) {
	results := a.results(s)
	if len(results) < 2 {
		return pair, false
	}
	if x, y := indexOf(results, a.chosen[across]), indexOf(results, a.chosen[upward]); x >= 0 && y >= 0 && x != y {
		return [2]trace.Objective{results[x], results[y]}, true
	}
	for i, result := range s.Pairs()[0] {
		pair[i] = results[indexOf(results, result.Name)]
	}
	return pair, true
}

// open shows the list for an axis, or goes to its next result if it is shown already.
func (a *axes) open(s *monitor.Snapshot, which axis) {
	pair, enough := a.shown(s)
	results := a.results(s)
	switch {
	case !enough:
	case a.list != nil && a.listFor == which:
		a.list.Index = (a.list.Index + 1) % len(results)
		a.choose(s)
	default:
		a.before = [2]string{pair[across].Name, pair[upward].Name}
		a.chosen, a.listFor, a.list = a.before, which, &ui.Scroller{Index: indexOf(results, pair[which].Name)}
	}
}

// choose puts the list's selected result on its axis. To choose that of the other axis swaps the two.
func (a *axes) choose(s *monitor.Snapshot) {
	results := a.results(s)
	a.list.Index = min(max(a.list.Index, 0), len(results)-1)
	a.chosen = a.before
	a.chosen[a.listFor] = results[a.list.Index].Name
	if a.chosen[across] == a.chosen[upward] {
		a.chosen[a.listFor.other()] = a.before[a.listFor]
	}
}

func (a *axes) cancel() { a.chosen, a.list = a.before, nil }

// turn takes the other way as the better one, for the list's selected result.
func (a *axes) turn(s *monitor.Snapshot) {
	if a.turned == nil {
		a.turned = map[string]trace.Direction{}
	}
	pair, _ := a.shown(s)
	result := pair[a.listFor]
	a.turned[result.Name] = ui.If(result.Direction == trace.Maximize, trace.Minimize, trace.Maximize)
}

func (a *axes) drawList(box canvas.Area, s *monitor.Snapshot) {
	results := a.results(s)
	from, to := a.list.Window(len(results), box.H-2)
	title := ui.Accent(ui.If(a.listFor == across, "x axis", "y axis"))
	inside := box.Box(title, ui.Position(from, to, len(results)), themes.Accent).Inset(1)
	var rows [][]ui.Line
	for i, result := range results[from:to] {
		better := ui.Muted(describe.Better(result.Direction) + ui.If(result.Direction == "", "?", ""))
		rows = append(rows, []ui.Line{ui.Pointer(from+i == a.list.Index), ui.Plain(result.Name), better})
	}
	inside.Lines(ui.Table(inside, []ui.Column{{Tight: true}, {Max: inside.W - len("> higher  ")}, {}}, rows)[1:])
	ui.DrawCaption(box, ui.Keyed("[d] turns which way is better"), ui.Keyed("[d] higher or lower"))
}
