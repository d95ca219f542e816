package tui

import (
	"cmp"
	"time"

	tea "charm.land/bubbletea/v2"

	"dfotui/engine/monitor"
	"dfotui/trace"
	"dfotui/tui/internal/describe"
	"dfotui/tui/internal/editor"
	"dfotui/tui/internal/keys"
	"dfotui/tui/internal/runs"
	"dfotui/tui/internal/ui"
)

// keyTable gathers the components' keys, for dispatch, the footer, the help and the manual.
func (m *model) keyTable() keys.Table {
	commands, answers := m.controls.Keys(m.target(), func() { m.list.Pinned = true })
	view, charted := &m.tabs.Charts.View, []*runs.Run{m.open}
	if m.open == nil {
		view, charted = &m.list.View, m.runs.All
	}
	viewKeys := view.Keys(func() []*monitor.Snapshot { return runs.Snapshots(charted) }, m.say)
	edit := keys.Binding{Keys: "t", Help: "edit the thresholds and noise level", In: keys.InRun, Hint: "thresholds", Rank: 3,
		Do: func(string) { m.editor = editor.Thresholds(m.ctx, m.open, m.say) }}
	require := keys.Binding{Keys: "r", Help: "edit the requirements on the outputs", In: m.tabs.RequirementsScope(), Rank: 7,
		Hint: ui.If(m.open != nil && len(m.open.Snapshot.Outputs) > 0, "requirements", ""),
		Do:   func(string) { m.editor = editor.Requirements(m.ctx, m.open, m.say) }}
	turn := keys.Binding{Keys: "d", Help: "maximize or minimize, in this view", In: keys.InRun, Do: func(string) { m.turnDirection() },
		Hint: ui.If(m.open != nil && m.open.Snapshot.DirectionAssumed, "maximize", ""), HintIn: keys.InOverview, Rank: 7}
	return keys.Table{
		{Title: "Control", Off: m.options.Replay, Bindings: commands},
		{Title: "Replay", Off: !m.options.Replay, Bindings: m.player.Keys(m.tabs.Charts.Cursor > 0)},
		{Title: "Several runs", Off: !m.options.listed(), Bindings: m.list.Keys(m.show)},
		{Title: "Tabs", Bindings: m.tabs.Keys()},
		{Title: "Trade-offs", Bindings: m.tabs.TradeOffKeys()},
		{Title: "Judging", Bindings: []keys.Binding{edit, require, turn, m.columns.OpenKey()}},
		{Title: "Columns", Bindings: m.columns.Keys()},
		{Title: "Charts", Bindings: m.tabs.Charts.Keys(m.snapshot, viewKeys)},
		{Title: "Editors", Bindings: m.editor.Keys()},
		{Title: "Questions and forms", Off: m.options.Replay, Bindings: answers},
		{Title: "Anywhere", Bindings: m.generalKeys()},
	}
}

func (m *model) generalKeys() []keys.Binding {
	const scrolls = keys.Browsing &^ keys.InOverview
	backHint, back := m.back()
	return []keys.Binding{
		{Keys: "up down k j", Help: "move in a list or a page", In: scrolls, Do: m.move, Hint: "move", Rank: 3},
		{Keys: "pgup pgdown", Help: "move by a screenful", In: scrolls, Do: m.move},
		{Keys: "home end", Help: "move to the top or the bottom", In: scrolls, Do: m.move},
		m.tabs.PickKey(),
		{Keys: "esc", Help: "cancel, or go back", In: keys.Everywhere, Do: back, Hint: backHint, Rank: 9},
		{Keys: "?", Help: "this help", In: keys.Browsing, Hint: "help", HintIn: keys.Browsing &^ keys.InHelp, Rank: 10,
			Do: func(string) { m.help = ui.If(m.help == nil, new(ui.Scroller), nil) }},
		{Keys: "M", Help: "use the mouse, or leave it to the terminal", In: keys.Browsing, Do: func(string) { m.options.Mouse = !m.options.Mouse }},
		{Keys: "q", Help: "leave; the run goes on", In: keys.Browsing, Cmd: keys.Send(tea.Quit), Hint: "leave", Rank: 10},
		{Keys: "ctrl+c", Help: "leave, even while typing", In: keys.Everywhere, Cmd: keys.Send(tea.Quit)},
		{Keys: "ctrl+z", Help: "suspend the viewer", In: keys.Everywhere, Cmd: keys.Send(tea.Suspend)},
		{Keys: "ctrl+l", Help: "redraw", In: keys.Everywhere, Cmd: keys.Send(tea.ClearScreen)},
	}
}

func (m *model) move(key string) {
	switch m.scope() {
	case keys.InHelp:
		m.help.Move(key)
	case keys.InList:
		m.list.Move(key)
	case keys.InChooser:
		m.columns.Move(key)
	default:
		m.tabs.Move(key)
	}
}

func (m *model) click(at tea.Mouse) {
	switch scope := m.scope(); {
	case at.Button != tea.MouseLeft:
	case scope&keys.InRun != 0 && at.Y == barRow:
		m.tabs.ClickBar(at.X)
	case scope == keys.InList:
		m.list.Click(at.Y)
	}
}

// wheel acts as the up and down keys do.
func (m *model) wheel(at tea.Mouse) tea.Cmd {
	if m.scope()&keys.Browsing == 0 || at.Button != tea.MouseWheelUp && at.Button != tea.MouseWheelDown {
		return nil
	}
	return m.press(tea.KeyPressMsg{Code: ui.If(at.Button == tea.MouseWheelUp, tea.KeyUp, tea.KeyDown)})
}

// turnDirection says what it leaves alone: a runner judges by the flags that it was started with.
func (m *model) turnDirection() {
	r := m.open
	if r.Resumable() {
		m.say(ui.Caution("the solver was told to " + string(r.Snapshot.Direction) + "; the other way needs a new run"))
		return
	}
	direction := ui.If(cmp.Or(r.Judging.Direction, m.snapshot().Direction) == trace.Maximize, trace.Minimize, trace.Maximize)
	r.SetDirection(direction)
	if r.Status.State.Live() {
		m.say(ui.Caution("this view only: auto-stop is not changed; restart it with --" + string(direction)))
		return
	}
	m.say(ui.Plain(describe.Better(direction) + " is better, in this view only; next time give --" + string(direction)))
}

// scope is the place that has the keyboard.
func (m *model) scope() keys.Scope {
	switch {
	case m.controls.Question != nil:
		return keys.InQuestion
	case m.controls.Note != nil:
		return keys.InNote
	case m.controls.Form != nil:
		return keys.InForm
	case m.list.Typing:
		return keys.InFilter
	case m.editor.IsOpen():
		return m.editor.Scope()
	case m.help != nil:
		return keys.InHelp
	case m.open == nil:
		return keys.InList
	case m.columns.IsOpen():
		return keys.InChooser
	}
	return m.tabs.Scope()
}

// back is what esc does now, and its word in the footer.
func (m *model) back() (hint string, back func(string)) {
	switch m.scope() {
	case keys.InQuestion:
		return "no", func(string) { m.controls.Question = nil }
	case keys.InNote:
		return "cancel", func(string) { m.controls.Note = nil }
	case keys.InForm:
		return "cancel", func(string) { m.controls.Form = nil }
	case keys.InFilter, keys.InList:
		return ui.If(m.list.Filter != nil, "all runs", ""), func(string) { m.list.Filter, m.list.Typing = nil, false }
	case keys.InThresholds, keys.InRequirements:
		return "cancel", func(string) { m.editor.Close() }
	case keys.InHelp:
		return "back", func(string) { m.help = nil }
	case keys.InChooser:
		if m.open.Candidates() == nil || !m.options.listed() {
			return "not now", func(string) { m.columns.Cancel() }
		}
		return "list", func(string) { m.show(nil) }
	}
	hint, back = m.tabs.Back()
	if hint == "" && m.open != nil && m.options.listed() {
		return "list", func(string) { m.show(nil) }
	}
	return hint, back
}

func (m *model) press(key tea.KeyPressMsg) tea.Cmd {
	m.replyUntil = time.Time{}
	cmd, taken := m.keyTable().Press(m.scope(), key.String())
	if taken {
		return cmd
	}
	m.controls.Question = nil // any other key is a no
	return m.edit(key)
}

// edit passes a key or pasted text to the field that has the keyboard, if any.
func (m *model) edit(msg tea.Msg) tea.Cmd {
	switch m.scope() {
	case keys.InNote:
		m.controls.Note.Edit(msg)
	case keys.InForm:
		m.controls.Form.Edit(msg)
	case keys.InFilter:
		m.list.Filter.Edit(msg)
	case keys.InThresholds, keys.InRequirements:
		return m.editor.Edit(msg)
	}
	return nil
}
