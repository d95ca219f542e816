package tui

import (
	"slices"

	tea "charm.land/bubbletea/v2"
)

// scope is a set of the places where a key can be pressed.
type scope int

const (
	inCharts scope = 1 << iota
	inPage
	inList
	inHelp
	inChooser
	inEditor
	inQuestion
	inNote

	inRun      = inCharts | inPage
	browsing   = inRun | inList | inHelp | inChooser
	everywhere = browsing | inEditor | inQuestion | inNote
)

func (m *model) scope() scope {
	switch {
	case m.question != nil:
		return inQuestion
	case m.note != nil:
		return inNote
	case m.editor != nil:
		return inEditor
	case m.help != nil:
		return inHelp
	case m.open == nil:
		return inList
	case m.open.candidates() != nil:
		return inChooser
	}
	return choose(m.page != nil, inPage, inCharts)
}

// binding is one row of the key table, which feeds dispatch, the footer, the help and the manual.
type binding struct {
	keys string // separated by blanks
	help string
	in   scope
	when func(*model) bool // nil for always
	act  func(m *model, key string) tea.Cmd
	// hint is its word in the footer, if any. Those of the highest rank stay when room is short.
	hint func(*model) string
	rank int
}

type keyGroup struct {
	title    string
	when     func(*model) bool // nil for always
	bindings []binding
}

// keyTable is searched in order, and the first binding that applies takes the key.
func keyTable() []keyGroup {
	return []keyGroup{
		{"Control", live, controlKeys()},
		{"Replay", replaying, replayKeys()},
		{"Several runs", listing, listKeys()},
		{"Look closer", nil, pageKeys()},
		{"Charts", nil, chartKeys()},
		{"Thresholds editor", nil, editorKeys()},
		{"Questions and notes", live, questionKeys()},
		{"Anywhere", nil, generalKeys()},
	}
}

func live(m *model) bool      { return !m.options.Replay }
func replaying(m *model) bool { return m.options.Replay }
func listing(m *model) bool   { return m.options.listed() }

// do adapts an action that needs no key.
func do(action func(*model) tea.Cmd) func(*model, string) tea.Cmd {
	return func(m *model, _ string) tea.Cmd { return action(m) }
}

// set adapts an action that only changes the model.
func set(action func(m *model, key string)) func(*model, string) tea.Cmd {
	return func(m *model, key string) tea.Cmd { action(m, key); return nil }
}

func always(hint string) func(*model) string { return func(*model) string { return hint } }

func only(in scope, hint string) func(*model) string {
	return func(m *model) string { return choose(m.scope()&in != 0, hint, "") }
}

// steering is a hint that is shown while the controls are on.
func steering(hint func(*run) string) func(*model) string {
	return func(m *model) string {
		if r := m.target(); r != nil && r.controllable() && m.scope() != inPage {
			return hint(r)
		}
		return ""
	}
}

// backward is -1 for the keys that go left, up or back, and 1 for the others.
func backward(key string) int {
	return choose(slices.Contains([]string{"left", "up", "shift+tab"}, key), -1, 1)
}

func controlKeys() []binding {
	const in = inRun | inList
	return []binding{
		{keys: "space", help: "pause or continue", in: in, act: steer((*model).togglePause), rank: 8,
			hint: steering(func(r *run) string {
				return choose(r.phase() == stopping, "", choose(r.holding(), "continue", "pause"))
			})},
		{keys: "s", help: "stop, once calls in flight finish", in: in, act: steer((*model).askToStop), rank: 7,
			hint: steering(func(r *run) string { return choose(r.phase() == stopping, "", "stop") })},
		{keys: "K", help: "kill now", in: in, act: steer((*model).askToKill), rank: 8,
			hint: steering(func(r *run) string { return choose(r.phase() == stopping, "kill", "") })},
		{keys: "a", help: "auto-stop on or off", in: in, act: steer((*model).toggleAutoStop), rank: 5,
			hint: steering(func(r *run) string { return "auto-stop: " + string(r.Snapshot.Settings.AutoStop) })},
		{keys: "p", help: "probe the noise at the best point", in: in, act: steer((*model).probe), rank: 1,
			hint: steering(func(r *run) string { return choose(r.status.CanProbe, "probe", "") })},
		{keys: "m", help: "add a note to the trace", in: in, act: steer((*model).beginNote)},
	}
}

func replayKeys() []binding {
	noCursor := func(m *model) bool { return m.charts.cursor == 0 }
	return []binding{
		{keys: "space", help: "play or hold", in: inRun, act: do((*model).togglePlay), rank: 8,
			hint: func(m *model) string { return choose(m.player.playing, "hold", "play") }},
		{keys: "left right", help: "step one evaluation", in: inCharts, when: noCursor, act: (*model).step, hint: always("step"), rank: 5},
		{keys: "down up", help: "step back or on by 2%", in: inCharts, act: (*model).step},
		{keys: "home end", help: "go to the start or the end", in: inCharts, act: (*model).step},
		{keys: "+ - =", help: "faster or slower", in: inRun, act: (*model).changeSpeed, hint: only(inCharts, "speed"), rank: 3},
		{keys: "n", help: "go to the next stop or event", in: inRun, act: do((*model).jumpToNext), hint: only(inCharts, "next"), rank: 4},
	}
}

func listKeys() []binding {
	return []binding{
		{keys: "enter", help: "open the run", in: inList, hint: always("open"), rank: 9,
			act: do(func(m *model) tea.Cmd { return m.show(m.list.selected) })},
		{keys: "c", help: "compare it in the chart, or not", in: inList, hint: always("compare"), rank: 6,
			act: set(func(m *model, _ string) { m.list.toggleChosen() })},
		{keys: "left right", help: "sort by another column", in: inList, hint: always("sort"), rank: 6,
			act: set(func(m *model, key string) { m.list.sortBy(backward(key)) })},
		{keys: "r", help: "reverse the order", in: inList, hint: always("reverse"), rank: 1,
			act: set(func(m *model, _ string) { m.list.reversed = !m.list.reversed })},
	}
}

func pageKeys() []binding {
	turnTo := func(p *page) func(*model, string) tea.Cmd {
		return set(func(m *model, _ string) { m.page, m.place = choose(m.page == p, nil, p), scroller{index: p.start} })
	}
	return []binding{
		{keys: "t", help: "edit the thresholds and noise level", in: inRun, act: do((*model).openEditor), hint: only(inCharts, "thresholds"), rank: 6},
		{keys: "e", help: "the evidence for the verdict", in: inRun, act: turnTo(evidencePage), hint: always("evidence"), rank: 4},
		{keys: "b", help: "the best point's variables", in: inRun, act: turnTo(pointPage), hint: always("best point"), rank: 2},
		{keys: "v", help: "the table of evaluations", in: inRun, act: turnTo(valuesPage), hint: always("values"), rank: 1},
		{keys: "i", help: "what was read, warnings and events", in: inRun, act: turnTo(aboutPage), hint: always("info"), rank: 2},
		{keys: "o", help: "the simulator's error output", in: inRun, act: turnTo(outputPage), hint: only(inPage, "output")},
		{keys: "y Y", help: "copy the best or recommended point", in: inRun, act: (*model).copyPoint, rank: 5,
			hint: func(m *model) string { return choose(m.page == pointPage, "copy", "") }},
	}
}

func chartKeys() []binding {
	return []binding{
		{keys: "tab shift+tab", help: "focus the next or previous chart", in: inCharts, hint: always("chart"),
			act: set(func(m *model, key string) { m.charts.moveFocus(m.snapshot(), backward(key)) })},
		{keys: "enter", help: "enlarge it, or go back", in: inCharts, hint: always("enlarge"),
			act: set(func(m *model, _ string) { m.charts.zoomed = !m.charts.zoomed })},
		{keys: "l", help: "log, linear or distance from best", in: inCharts | inList, act: set((*model).nextScale)},
		{keys: "z", help: "zoom in on the last half, and again", in: inCharts | inList,
			act: set(func(m *model, _ string) { m.stretch().halvings = (m.stretch().halvings + 1) % (maxHalvings + 1) })},
		{keys: "x", help: "against evaluations, calls or time", in: inCharts | inList, act: set((*model).nextAxis), hint: only(inList, "axis"), rank: 2},
		{keys: "c", help: "show or hide the cursor", in: inCharts,
			act: set(func(m *model, _ string) { m.charts.cursor = choose(m.charts.cursor > 0, 0, m.snapshot().Evaluations) })},
		{keys: "left right", help: "move the cursor", in: inCharts, rank: 9,
			hint: func(m *model) string { return choose(m.charts.cursor > 0, "cursor", "") },
			act:  set(func(m *model, key string) { m.charts.moveCursor(m.snapshot(), backward(key)) })},
	}
}

func editorKeys() []binding {
	return []binding{
		{keys: "tab shift+tab", help: "next or previous field", in: inEditor, hint: always("next"), rank: 7,
			act: set(func(m *model, key string) { m.editor.moveFocus(backward(key)) })},
		{keys: "up down", help: "previous or next row", in: inEditor, act: set(func(m *model, key string) { m.editor.moveRow(backward(key)) })},
		{keys: "space", help: "turn the test on or off", in: inEditor, hint: always("on/off"), rank: 6,
			act: do(func(m *model) tea.Cmd { m.editor.toggleTest(); return m.startPreview() })},
		{keys: "enter", help: "apply", in: inEditor, act: do((*model).applyEdits), rank: 9,
			hint: func(m *model) string { return choose(m.open.controllable(), "apply to the run", "apply") }},
	}
}

func questionKeys() []binding {
	return []binding{
		{keys: "y Y", help: "yes; any other key is no", in: inQuestion, act: (*model).answer, hint: always("yes"), rank: 9},
		{keys: "enter", help: "save the note", in: inNote, act: steer((*model).sendNote), hint: always("save"), rank: 9},
	}
}

func generalKeys() []binding {
	return []binding{
		{keys: "up down k j", help: "move in a list or a page", in: browsing &^ inCharts, act: set((*model).scroll), hint: always("move"), rank: 3},
		{keys: "pgup pgdown", help: "move by a screenful", in: browsing &^ inCharts, act: set((*model).scroll)},
		{keys: "home end", help: "move to the top or the bottom", in: browsing &^ inCharts, act: set((*model).scroll)},
		{keys: "enter", help: "choose a column or an evaluation", in: inChooser | inPage, act: do((*model).pick), rank: 9,
			hint: func(m *model) string {
				return choose(m.scope() == inChooser, "choose", choose(m.page == valuesPage, "show", ""))
			}},
		{keys: "esc", help: "cancel, or go back", in: everywhere, rank: 9,
			hint: func(m *model) string { hint, _ := m.wayBack(); return hint },
			act:  set(func(m *model, _ string) { _, back := m.wayBack(); back() })},
		{keys: "?", help: "this help", in: browsing, hint: only(browsing&^inHelp, "help"), rank: 10,
			act: set(func(m *model, _ string) { m.help = choose(m.help == nil, new(scroller), nil) })},
		{keys: "q", help: "leave; the run goes on", in: browsing, act: do(func(*model) tea.Cmd { return tea.Quit }), hint: always("leave"), rank: 10},
		{keys: "ctrl+c", help: "leave, even while typing", in: everywhere, act: do(func(*model) tea.Cmd { return tea.Quit })},
		{keys: "ctrl+z", help: "suspend the viewer", in: everywhere, act: do(func(*model) tea.Cmd { return tea.Suspend })},
		{keys: "ctrl+l", help: "redraw", in: everywhere, act: do(func(*model) tea.Cmd { return tea.ClearScreen })},
	}
}
