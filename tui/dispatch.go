package tui

import (
	"slices"
	"strings"

	tea "charm.land/bubbletea/v2"

	"dfotui/engine/monitor"
)

// active lists the bindings that apply now, in the table's order.
func (m *model) active() []binding {
	var bindings []binding
	scope := m.scope()
	for _, group := range keyTable() {
		for _, b := range group.bindings {
			if b.in&scope != 0 && (group.when == nil || group.when(m)) && (b.when == nil || b.when(m)) {
				bindings = append(bindings, b)
			}
		}
	}
	return bindings
}

func (m *model) press(key tea.KeyPressMsg) tea.Cmd {
	m.flash = flash{}
	for _, b := range m.active() {
		if slices.Contains(strings.Fields(b.keys), key.String()) {
			return b.act(m, key.String())
		}
	}
	if m.question != nil {
		return m.answer(key.String())
	}
	if key.Text == "" {
		return m.edit(func(f *field) { f.edit(key) })
	}
	return m.typeText(key.Text)
}

// edit changes the field that has the keyboard, if any.
func (m *model) edit(change func(*field)) tea.Cmd {
	switch {
	case m.note != nil:
		change(m.note)
	case m.editor != nil:
		change(m.editor.fields[m.editor.focus])
		return m.startPreview()
	}
	return nil
}

func (m *model) typeText(typed string) tea.Cmd {
	if typed == "" {
		return nil
	}
	return m.edit(func(f *field) { f.insert(typed) })
}

func (m *model) scroll(key string) {
	switch {
	case m.help != nil:
		m.help.move(key)
	case m.open == nil:
		m.list.move(m.fleet.shown(), key)
	default:
		m.place.move(key)
	}
}

// pick takes the selected column as the objective, or shows the selected evaluation on the charts.
func (m *model) pick() tea.Cmd {
	if columns := m.open.candidates(); columns != nil {
		reading := m.options.Reading
		reading.FCol = columns[min(max(m.place.index, 0), len(columns)-1)]
		offer(m.open.source.reading, reading)
	} else if s := m.snapshot(); m.page == valuesPage && s.Rows > 0 {
		m.page, m.charts.cursor, m.charts.halvings = nil, s.Row(min(max(m.place.index, 0), s.Rows-1)).Number, 0
	}
	return nil
}

// wayBack is what esc does now, and its word in the footer.
func (m *model) wayBack() (hint string, back func()) {
	switch {
	case m.question != nil:
		return "no", func() { m.question = nil }
	case m.note != nil:
		return "cancel", func() { m.note = nil }
	case m.editor != nil:
		return "cancel", m.closeEditor
	case m.help != nil:
		return "back", func() { m.help = nil }
	case m.page != nil:
		return "charts", func() { m.page = nil }
	case m.charts.cursor > 0:
		return "hide", func() { m.charts.cursor = 0 }
	case m.charts.zoomed:
		return "all charts", func() { m.charts.zoomed = false }
	case m.open != nil && m.options.listed():
		return "list", func() { m.show(nil) }
	}
	return "", func() {}
}

func (m *model) nextScale(string) {
	if m.open == nil {
		m.list.scale = m.list.nextScale
	} else {
		m.charts.scales[m.charts.focus] = m.charts.nextScale
	}
}

func (m *model) stretch() *stretch { return choose(m.open == nil, &m.list.stretch, &m.charts.stretch) }

func (m *model) nextAxis(string) {
	var snapshots []*monitor.Snapshot
	for _, r := range choose(m.open == nil, m.fleet.runs, []*run{m.open}) {
		snapshots = append(snapshots, r.Snapshot)
	}
	before := m.stretch().along
	if m.stretch().nextAxis(snapshots...); m.stretch().along == before {
		m.say(muted("there are no call counts or times to draw against"))
	}
}
