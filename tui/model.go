package tui

import (
	"context"
	"time"

	tea "charm.land/bubbletea/v2"

	"dfotui/engine/monitor"
	"dfotui/themes"
)

// redrawEvery paces a busy run: often enough to look alive, and light on a slow link.
const redrawEvery = 250 * time.Millisecond

// model is the whole state of the screen.
type model struct {
	ctx     context.Context
	options Options
	fleet   *fleet
	now     time.Time
	stirred time.Time // when a key was last pressed, or a run last had news

	width, height int
	ascii         bool
	terminal      themes.Terminal
	theme         *themes.Theme

	list   runList
	open   *run // nil while the list is shown
	player player
	charts dashboard
	page   *page // nil while the charts are shown
	place  scroller
	help   *scroller // nil unless the help is shown

	// At most one of these has the keyboard.
	editor   *editor
	question *question
	note     *field

	flash flash
}

type (
	changedMsg    struct{}
	clockMsg      struct{}
	discoveredMsg []string
)

func newModel(ctx context.Context, options Options) *model {
	m := &model{ctx: ctx, options: options, fleet: newFleet(options), now: time.Now(), stirred: time.Now(), ascii: !themes.Unicode()}
	m.terminal.Background = themes.HintedBackground()
	m.theme = themes.New(options.Theme, m.terminal)
	return m
}

// Init starts the watchers as commands, so that Bubble Tea restores the terminal if one panics.
func (m *model) Init() tea.Cmd {
	commands := []tea.Cmd{tea.RequestBackgroundColor, m.watch(m.options.Paths), m.awaitChange(0), m.nextClock()}
	if m.options.Discover != nil {
		commands = append(commands, m.discover(0))
	}
	if !m.options.listed() {
		commands = append(commands, m.show(m.fleet.runs[0]))
	}
	return tea.Batch(commands...)
}

func (m *model) watch(paths []string) tea.Cmd {
	var commands []tea.Cmd
	for _, watcher := range m.fleet.add(m.ctx, paths) {
		commands = append(commands, func() tea.Msg { watcher(); return nil })
	}
	return tea.Batch(commands...)
}

func (m *model) awaitChange(rest time.Duration) tea.Cmd {
	return tea.Tick(rest, func(time.Time) tea.Msg {
		select {
		case <-m.fleet.changes:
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
	const calmAfter, calmTick = 3 * time.Second, 2 * time.Second
	return tea.Tick(choose(m.now.Sub(m.stirred) > calmAfter, calmTick, time.Second), func(time.Time) tea.Msg { return clockMsg{} })
}

// Update takes one message.
func (m *model) Update(msg tea.Msg) (tea.Model, tea.Cmd) {
	m.now = time.Now()
	return m, m.update(msg)
}

func (m *model) update(msg tea.Msg) tea.Cmd {
	switch msg := msg.(type) {
	case tea.KeyPressMsg:
		m.stirred = m.now
		return m.press(msg)
	case tea.PasteMsg:
		return m.typeText(msg.Content)
	case tea.WindowSizeMsg:
		m.width, m.height = msg.Width, msg.Height
	case tea.ColorProfileMsg:
		m.terminal.Profile = msg.Profile
		m.theme = themes.New(m.options.Theme, m.terminal)
	case tea.BackgroundColorMsg:
		m.terminal.Background = choose(msg.IsDark(), themes.DarkBackground, themes.LightBackground)
		m.theme = themes.New(m.options.Theme, m.terminal)
	case changedMsg:
		m.stirred = m.now
		return tea.Batch(m.refresh(), m.awaitChange(choose(m.open != nil && !m.open.read, redrawEvery/4, redrawEvery)))
	case clockMsg:
		return tea.Batch(m.refresh(), m.nextClock())
	case discoveredMsg:
		m.list.searched = true
		return tea.Batch(m.watch(msg), m.discover(discoverEvery))
	case sentMsg:
		m.noteSent(msg)
	case previewMsg:
		m.takePreview(msg)
	case playMsg:
		return m.play(msg)
	}
	return nil
}

func (m *model) refresh() tea.Cmd {
	var bell tea.Cmd
	if m.fleet.refresh(m.now) {
		bell = tea.Raw("\a")
	}
	if !m.options.listed() && m.open.hopeless() {
		return tea.Quit
	}
	if m.question != nil && !m.question.run.controllable() {
		m.question = nil
	}
	return tea.Batch(bell, m.refreshPreview())
}

// show opens a run, or with nil goes back to the list.
func (m *model) show(r *run) tea.Cmd {
	m.open, m.page, m.place, m.charts = r, nil, scroller{}, dashboard{}
	m.player = player{turn: m.player.turn + 1}
	if r == nil {
		return nil
	}
	if offer(r.source.wanted, struct{}{}); r.replay {
		return m.togglePlay()
	}
	return nil
}

// target is the run that the controls act on, or nil.
func (m *model) target() *run {
	if m.open != nil {
		return m.open
	}
	return m.list.selected
}

// snapshot is the open run as it is to be drawn.
func (m *model) snapshot() *monitor.Snapshot {
	switch {
	case m.editor != nil:
		return m.editor.preview
	case m.open.replay && m.open.read:
		return m.open.Snapshot.At(m.player.evaluation())
	}
	return m.open.Snapshot
}
