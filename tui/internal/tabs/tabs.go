// Package tabs holds the six views of one run. The overview is drawn by functions; each of the
// others is one or two panes, and each pane is a type in a file of its own.
package tabs

import (
	"strconv"

	tea "charm.land/bubbletea/v2"

	"dfotui/engine/monitor"
	"dfotui/engine/stop"
	"dfotui/themes"
	"dfotui/tui/internal/canvas"
	"dfotui/tui/internal/editor"
	"dfotui/tui/internal/keys"
	"dfotui/tui/internal/plot"
	"dfotui/tui/internal/runs"
	"dfotui/tui/internal/ui"
)

type tab int

const (
	overviewTab tab = iota
	testsTab
	variablesTab
	workersTab
	eventsTab
	tradeOffsTab
)

// view is what a tab holds.
type view struct {
	title string
	panes []pane
}

// newViews lists the tabs, in their order.
func (m *Model) newViews() []view {
	return []view{
		overviewTab:  {"Overview", nil},
		testsTab:     {"Tests", []pane{&testsPane{charts: &m.Charts}}},
		variablesTab: {"Variables", []pane{&variablesPane{analysis: &m.analysis, view: &m.Charts.View}, &m.evaluations}},
		workersTab:   {"Workers", []pane{&workersPane{run: m.run}}},
		eventsTab:    {"Events", []pane{&historyPane{run: m.run}, &outputPane{run: m.run}}},
		tradeOffsTab: {"Trade-offs", []pane{&m.tradeOffs}},
	}
}

// shortcuts go straight to a pane, and back to the overview.
var shortcuts = []struct {
	key, help string
	tab       tab
	pane      int
}{
	{"e", "the evidence for the verdict", testsTab, 0},
	{"b", "the point to use, and what matters", variablesTab, 0},
	{"v", "the table of evaluations", variablesTab, 1},
	{"i", "warnings, history and what was read", eventsTab, 0},
	{"o", "the simulator's or optimizer's output", eventsTab, 1},
}

// pane is one part of a tab. What it needs beyond the snapshot is among its own fields.
type pane interface {
	title() string
	// draw is given the title as it should look, which shows whether the pane has the keys.
	draw(area canvas.Area, heading ui.Line, s *monitor.Snapshot)
	// Move follows a scrolling key. Embedding a ui.Scroller provides it.
	Move(key string)
}

// picker is a pane whose selected row is taken with enter.
type picker interface {
	pick()
	pickHint() string
}

// Model is the tabs of the open run.
type Model struct {
	Charts plot.Grid // the overview's, which other tabs follow
	// Held, if set, is an earlier snapshot that stands in for the latest in the charts and the panes.
	Held     *monitor.Snapshot
	run      *runs.Run
	snapshot func() *monitor.Snapshot
	editor   *editor.Model
	say      func(ui.Line)
	analysis analysis

	views   []view
	shown   tab
	opened  bool  // the first rows have come, which decide the first tab
	focus   int   // among the shown tab's panes
	shared  bool  // its two panes were last drawn together
	barEnds []int // the column after each title, as last drawn

	evaluations evaluationsPane
	tradeOffs   tradeOffsPane
}

// New opens a run on its overview. The snapshot is the one to draw, which in a replay is not the latest.
func New(r *runs.Run, snapshot func() *monitor.Snapshot, e *editor.Model, say func(ui.Line)) *Model {
	m := &Model{run: r, snapshot: snapshot, editor: e, say: say}
	m.evaluations.show = m.showEvaluation
	m.views = m.newViews()
	return m
}

// showEvaluation puts the overview's cursor on one.
func (m *Model) showEvaluation(number int) {
	m.shown = overviewTab
	m.Charts.PointAt(number)
}

func (m *Model) panes() []pane { return m.views[m.shown].panes }

// current is the pane that takes the keys, or nil on the overview.
func (m *Model) current() pane {
	if m.shown == overviewTab {
		return nil
	}
	return m.panes()[m.focus]
}

// Background starts the slow work that the next frame would like, if any is due.
func (m *Model) Background(playing bool) tea.Cmd {
	if m.run == nil || !m.run.Loaded || m.editor.Scope() == keys.InThresholds {
		return nil
	}
	s, moving := m.held(m.snapshot()), playing || m.run.Growing()
	if !m.opened && s.Rows > 0 {
		m.opened = true
		m.shown = ui.If(m.shown == overviewTab && len(s.Layout.Objectives) > 1, tradeOffsTab, m.shown)
	}
	if m.shown == tradeOffsTab {
		return m.tradeOffs.work(s, moving)
	}
	if m.shown == variablesTab {
		if cmd := m.evaluations.sort(s); cmd != nil {
			return cmd
		}
	}
	return m.analysis.start(s, moving)
}

// ShowsNextStep reports whether the overview's advice is on the screen.
func (m *Model) ShowsNextStep() bool {
	return m.shown == overviewTab && !m.Charts.Enlarged && !m.run.Replay
}

// Scope is the place that the tabs give the keyboard to.
func (m *Model) Scope() keys.Scope {
	return ui.If(m.shown != overviewTab, keys.InTab, keys.InOverview)
}

// Keys change the tab, and are followed by the panes' own.
func (m *Model) Keys() []keys.Binding {
	all := []keys.Binding{{Keys: "1 2 3 4 5 6 7 8 9"[:2*len(m.views)-1], Help: "go to that tab", In: keys.InRun, Do: func(key string) { m.shown, m.focus = tab(key[0]-'1'), 0 }}}
	for _, to := range shortcuts {
		all = append(all, keys.Binding{Keys: to.key, Help: to.help, In: keys.InRun, Do: func(string) {
			m.shown, m.focus = ui.If(m.shown == to.tab && m.focus == to.pane, overviewTab, to.tab), to.pane
		}})
	}
	other := keys.Binding{Keys: "tab shift+tab", Help: "go to the tab's other pane", Rank: 8, Do: func(string) { m.focus = 1 - m.focus }}
	if panes := m.panes(); len(panes) == 2 {
		other.In, other.Hint = keys.InTab, lowerFirst(panes[1-m.focus].title())
	}
	all = append(append(all, other), m.evaluations.keys(ui.If(m.current() == pane(&m.evaluations), keys.InTab, 0))...)
	return append(all, keys.Binding{Keys: ui.If(m.shown == tradeOffsTab, "Y", "Y y"), Help: "copy the point to use, or the best seen", In: keys.InRun, Cmd: m.copy,
		Hint: ui.If(m.shown == variablesTab, "copy", ""), Rank: 5})
}

// RequirementsScope is where r edits them: everywhere but in the table of evaluations, which it reverses.
func (m *Model) RequirementsScope() keys.Scope {
	return ui.If(m.current() == pane(&m.evaluations), keys.InOverview, keys.InRun)
}

// TradeOffKeys are those of that tab.
func (m *Model) TradeOffKeys() []keys.Binding {
	return m.tradeOffs.keys(ui.If(m.shown == tradeOffsTab, keys.InTab, 0))
}

func (m *Model) copy(key string) tea.Cmd {
	if m.shown == tradeOffsTab {
		return m.tradeOffs.copy(m.say)
	}
	s := m.snapshot()
	switch point := m.analysis.point(s); {
	case key == "y" && s.Best != nil:
		return copyPoint(s.Space, s.Evaluation(s.Best.Eval).Point, "the best point seen", m.say)
	case point.Recommendation != nil:
		return copyPoint(point.of.Space, point.Point, ui.If(s.Nearest == nil, "the point to use", "the nearest point"), m.say)
	}
	return copyPoint(nil, nil, "", m.say)
}

// PickKey is the one binding that all pickers share.
func (m *Model) PickKey() keys.Binding {
	b := keys.Binding{Keys: "enter", Help: "choose, or enlarge the trade-off", Rank: 7}
	if p, ok := m.current().(picker); ok {
		b.In, b.Hint, b.Do = keys.InTab, p.pickHint(), func(string) { p.pick() }
		b.Rank = ui.If(m.shown == tradeOffsTab, 10, b.Rank) // on a narrow screen, nothing else shows the point
	}
	return b
}

// Move follows a scrolling key, anywhere but on the overview.
func (m *Model) Move(key string) { m.current().Move(key) }

// Back is what esc does now and its word in the footer, which is empty if there is nothing to close.
func (m *Model) Back() (hint string, back func(string)) {
	switch {
	case m.shown == tradeOffsTab && m.tradeOffs.axes.list != nil:
		return "cancel", func(string) { m.tradeOffs.axes.cancel() }
	case m.shown != overviewTab:
		return "overview", func(string) { m.shown = overviewTab }
	case m.Charts.Cursor > 0:
		return "hide", func(string) { m.Charts.Cursor = 0 }
	case m.Charts.Enlarged:
		return "all charts", func(string) { m.Charts.Enlarged = false }
	}
	return "", func(string) {}
}

// DrawBar names the tabs. Where room is short, only the shown one keeps its name.
func (m *Model) DrawBar(row canvas.Area) {
	const roomForGaps = 36
	x, fullWidth, shown := 0, 0, ui.If(m.editor.Scope() == keys.InThresholds, testsTab, m.shown)
	for _, v := range m.views {
		fullWidth += len(" 1 " + v.title + "  ")
	}
	m.barEnds = m.barEnds[:0]
	for i, v := range m.views {
		number, title := strconv.Itoa(i+1), v.title
		label := ui.Words(ui.Accent(" "+number), ui.Muted(title+" "))
		switch {
		case tab(i) == shown:
			label = canvas.Text(themes.Bold|themes.Inverse, " "+number+" "+title+" ")
		case row.W < fullWidth-2: // the last needs no spaces after it
			label = ui.Accent(" " + number + " ")
		}
		x = row.Print(x, 0, label) + ui.If(row.W < roomForGaps, 0, 1)
		m.barEnds = append(m.barEnds, x)
	}
}

// ClickBar goes to the tab whose title was drawn at a column.
func (m *Model) ClickBar(x int) {
	for i, end := range m.barEnds {
		if x < end {
			m.shown, m.focus = tab(i), 0
			return
		}
	}
}

// Draw fills the area below the verdict.
func (m *Model) Draw(area canvas.Area, s *monitor.Snapshot) {
	const roomForTwo = 32 // rows
	m.Charts.Future, m.Charts.Growing = ui.If(m.run.Replay, m.run.Snapshot, nil), m.run.Growing()
	if m.editor.Scope() == keys.InRequirements {
		area = drawBelow(area, m.editor.Lines(area.Inset(1)))
	}
	panes := m.panes()
	m.shared = len(panes) == 2 && area.H >= roomForTwo
	switch {
	case m.editor.Scope() == keys.InThresholds:
		m.Charts.DrawPreview(drawBelow(area, m.editor.Lines(area.Inset(1))), s)
	case m.current() == nil && s.Rows > 0:
		m.drawOverview(area, s)
	case m.current() == nil:
		drawEmpty(area, m.run, s)
	case m.shared:
		top, bottom := area.Above(area.H * 3 / 5)
		panes[0].draw(top, m.heading(panes[0]), m.held(s))
		panes[1].draw(bottom, m.heading(panes[1]), m.held(s))
	default:
		m.current().draw(area, m.heading(m.current()), m.held(s))
	}
}

func (m *Model) held(s *monitor.Snapshot) *monitor.Snapshot {
	if h := m.Held; h != nil && agree(h, s) && m.shown != workersTab {
		return h
	}
	return s
}

func (m *Model) heading(p pane) ui.Line {
	return ui.If(m.shared && m.current() == p, ui.Accent("▸ "+p.title()), ui.Strong(p.title()))
}

// agree reports whether the panes of an earlier snapshot can stand under the answer of a later one, and not contradict it.
func agree(earlier, later *monitor.Snapshot) bool {
	return precedes(earlier, later) && (earlier.Best == nil) == (later.Best == nil) &&
		(earlier.Verdict.State == stop.Stop) == (later.Verdict.State == stop.Stop)
}
