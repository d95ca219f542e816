package tui

import (
	"cmp"
	"context"
	"os"
	"slices"
	"time"

	tea "charm.land/bubbletea/v2"

	"dfotui/engine/monitor"
	"dfotui/themes"
	"dfotui/tui/internal/clipboard"
	"dfotui/tui/internal/columns"
	"dfotui/tui/internal/controls"
	"dfotui/tui/internal/editor"
	"dfotui/tui/internal/keys"
	"dfotui/tui/internal/player"
	"dfotui/tui/internal/runlist"
	"dfotui/tui/internal/runs"
	"dfotui/tui/internal/tabs"
	"dfotui/tui/internal/ui"
)

const discoverEvery = 3 * time.Second

// model is the program: it passes messages to the components, and decides which are shown.
type model struct {
	ctx     context.Context
	options Options
	runs    *runs.Set
	open    *runs.Run // nil while the list is shown

	now          time.Time
	lastActivity time.Time // when a key was last pressed, or a run last had news
	refreshed    time.Time // when all the news was last taken
	reply        ui.Line   // to the last key
	replyUntil   time.Time

	traffic       traffic
	width, height int
	ascii         bool
	terminal      themes.Terminal
	theme         *themes.Theme
	clipboard     clipboard.Model

	list     runlist.Model
	tabs     *tabs.Model
	columns  *columns.Model
	player   player.Model
	editor   editor.Model
	controls controls.Model
	help     *ui.Scroller // nil unless the help is shown
}

type (
	changedMsg    struct{}
	clockMsg      struct{}
	discoveredMsg []string
)

func newModel(ctx context.Context, options Options) *model {
	m := &model{ctx: ctx, options: options, runs: options.newSet(), now: time.Now(), lastActivity: time.Now(), ascii: !themes.Unicode()}
	m.list, m.controls.Say = runlist.Model{Runs: m.runs, Replay: options.Replay}, m.say
	m.tabs, m.traffic.File = tabs.New(nil, m.snapshot, &m.editor, m.say), os.Stdout
	m.columns = columns.New(nil, m.say)
	m.terminal.Background = themes.HintedBackground()
	m.theme = themes.New(options.Theme, m.terminal)
	return m
}

// Init starts the watchers as commands, so that Bubble Tea restores the terminal if one panics.
func (m *model) Init() tea.Cmd {
	commands := []tea.Cmd{tea.RequestBackgroundColor, m.clipboard.Init(), m.watch(m.options.Paths), m.awaitChange(0), m.nextClock()}
	if m.options.Discover != nil {
		commands = append(commands, m.discover(0))
	}
	if !m.options.listed() {
		commands = append(commands, m.show(m.runs.All[0]))
	}
	return tea.Batch(commands...)
}

func (m *model) watch(paths []string) tea.Cmd {
	var commands []tea.Cmd
	for _, watcher := range m.runs.Add(m.ctx, paths) {
		commands = append(commands, func() tea.Msg { watcher(); return nil })
	}
	return tea.Batch(commands...)
}

func (m *model) awaitChange(rest time.Duration) tea.Cmd {
	return tea.Tick(rest, func(time.Time) tea.Msg {
		select {
		case <-m.runs.Changes:
		case <-m.ctx.Done():
		}
		return changedMsg{}
	})
}

func (m *model) discover(rest time.Duration) tea.Cmd {
	return tea.Tick(rest, func(time.Time) tea.Msg { return discoveredMsg(m.options.Discover()) })
}

// nextClock slows down once nothing else has happened for a while, since then the clock is all that costs anything.
func (m *model) nextClock() tea.Cmd {
	const idleAfter, idleTick = 3 * time.Second, 2 * time.Second
	return tea.Tick(ui.If(m.now.Sub(m.lastActivity) > idleAfter, idleTick, time.Second), func(time.Time) tea.Msg { return clockMsg{} })
}

// Update takes one message.
func (m *model) Update(msg tea.Msg) (tea.Model, tea.Cmd) {
	m.now = time.Now()
	cmd := m.update(msg)
	return m, tea.Batch(cmd, m.player.Prepare(), m.tabs.Background(m.player.Playing()))
}

func (m *model) update(msg tea.Msg) tea.Cmd {
	switch msg := msg.(type) {
	case tea.KeyPressMsg:
		m.lastActivity = m.now
		m.traffic.excuse(m.now, keyGrace)
		m.tabs.Held = nil
		return m.press(msg)
	case tea.MouseClickMsg:
		m.click(msg.Mouse())
	case tea.MouseWheelMsg:
		return m.wheel(msg.Mouse())
	case tea.PasteMsg:
		if msg.Content != "" {
			return m.edit(msg)
		}
	case tea.WindowSizeMsg:
		m.width, m.height = msg.Width, msg.Height
		m.traffic.excuse(m.now, 2*redrawEvery)
	case tea.ColorProfileMsg:
		m.terminal.Profile = msg.Profile
		m.theme = themes.New(m.options.Theme, m.terminal)
	case tea.BackgroundColorMsg:
		m.terminal.Background = ui.If(msg.IsDark(), themes.DarkBackground, themes.LightBackground)
		m.theme = themes.New(m.options.Theme, m.terminal)
	case changedMsg:
		m.lastActivity = m.now
		if m.open != nil && !m.open.Loaded || m.open == nil && slices.ContainsFunc(m.runs.All, func(r *runs.Run) bool { return !r.Loaded }) {
			m.traffic.excuse(m.now, 2*redrawEvery)
			return tea.Batch(m.refresh(), m.awaitChange(ui.If(m.open != nil, redrawEvery/4, redrawEvery)))
		}
		if wait := m.traffic.wait(m.now); wait > 0 && m.now.Sub(m.refreshed) < longestWait {
			return tea.Tick(min(wait, redrawEvery), func(time.Time) tea.Msg { return msg })
		}
		return tea.Batch(m.refresh(), m.awaitChange(redrawEvery))
	case clockMsg:
		if m.traffic.wait(m.now) > 0 && m.now.Sub(m.refreshed) < longestWait {
			return tea.Batch(m.refreshAnswer(), m.nextClock())
		}
		return tea.Batch(m.refresh(), m.nextClock())
	case discoveredMsg:
		m.list.Searched = true
		return tea.Batch(m.watch(msg), m.discover(discoverEvery))
	case runs.SentMsg:
		msg.Record()
		if msg.Err != nil {
			m.say(ui.Alarm(msg.Err.Error()))
		}
	case runs.ResumedMsg:
		msg.Record()
		m.say(ui.Plain("a runner has taken the run up"))
		if msg.Err != nil {
			m.say(ui.Alarm(msg.Err.Error()))
		}
	case runs.ConfirmingMsg:
		if msg.Err != nil {
			m.say(ui.Alarm(msg.Err.Error()))
			return nil
		}
		m.say(ui.Plain("confirming, into " + msg.Path))
		watch := m.watch([]string{msg.Path})
		return tea.Batch(watch, m.show(m.runs.Find(msg.Path)))
	case tabs.DoneMsg:
		msg()
	case editor.PreviewMsg:
		m.editor.Update(msg)
	case player.TickMsg:
		return m.player.Update(msg, m.editor.IsOpen())
	}
	return m.clipboard.Update(msg)
}

func (m *model) refresh() tea.Cmd {
	m.tabs.Held, m.refreshed = nil, m.now
	return m.takeNews()
}

// refreshAnswer takes the news into the few rows that are cheap to send, and holds the charts and tables still.
func (m *model) refreshAnswer() tea.Cmd {
	if m.open == nil || m.open.Replay || m.editor.IsOpen() || !m.open.Loaded {
		return nil
	}
	m.tabs.Held = cmp.Or(m.tabs.Held, m.open.Snapshot)
	return m.takeNews()
}

func (m *model) takeNews() tea.Cmd {
	var bell tea.Cmd
	if m.runs.Refresh(m.now) {
		bell = tea.Raw("\a")
	}
	m.columns.Refresh(m.scope()&keys.InRun != 0)
	if !m.options.listed() && m.open.OnlyError() && !m.columns.IsOpen() {
		return tea.Quit
	}
	if q := m.controls.Question; q != nil && !q.Stands() {
		m.controls.Question = nil
	}
	return tea.Batch(bell, m.editor.Refresh())
}

// show opens a run, or with nil goes back to the list.
func (m *model) show(r *runs.Run) tea.Cmd {
	m.editor.Close()
	if m.open != nil {
		m.open.SetOpen(false)
	}
	m.open, m.tabs = r, tabs.New(r, m.snapshot, &m.editor, m.say)
	if r != nil {
		r.SetOpen(true)
	}
	m.columns = columns.New(r, m.say)
	m.columns.Refresh(true)
	return m.player.Open(m.ctx, r, m.say)
}

// say replies to a key, for a few seconds or until the next.
func (m *model) say(reply ui.Line) { m.reply, m.replyUntil = reply, m.now.Add(6*time.Second) }

// target is the run that the controls act on, or nil.
func (m *model) target() *runs.Run { return cmp.Or(m.open, m.list.Selected) }

// snapshot is the open run as it is to be drawn.
func (m *model) snapshot() *monitor.Snapshot {
	switch {
	case m.editor.IsOpen():
		return m.editor.Preview
	case m.open.Replay && m.open.Loaded:
		return m.player.Snapshot()
	}
	return m.open.Snapshot
}
