package tui

import (
	"context"

	tea "charm.land/bubbletea/v2"

	"dfotui/engine/control"
	"dfotui/engine/monitor"
	"dfotui/trace"
)

type previewMsg struct {
	ctx     context.Context
	preview *monitor.Snapshot
}

func (m *model) openEditor() tea.Cmd {
	m.editor, m.flash = newEditor(m.open.Snapshot), flash{}
	return nil
}

func (m *model) closeEditor() {
	if m.editor.cancel != nil {
		m.editor.cancel()
	}
	m.editor = nil
}

// startPreview judges the run again in the background. While the text is wrong, the last preview stands.
func (m *model) startPreview() tea.Cmd {
	e := m.editor
	change, err := e.change()
	if err != nil {
		return nil
	}
	if e.cancel != nil {
		e.cancel()
	}
	ctx, cancel := context.WithCancel(m.ctx)
	base := m.open.Snapshot
	e.base, e.cancel = base, cancel
	return func() tea.Msg {
		if change == (trace.Settings{}) {
			return previewMsg{ctx, base}
		}
		return previewMsg{ctx, base.Rejudge(ctx, change)}
	}
}

func (m *model) takePreview(msg previewMsg) {
	if msg.ctx.Err() == nil {
		m.editor.cancel()
		m.editor.preview, m.editor.cancel = msg.preview, nil
	}
}

// refreshPreview keeps the preview up with a run that grows.
func (m *model) refreshPreview() tea.Cmd {
	if m.editor == nil || m.editor.cancel != nil || m.editor.base == m.open.Snapshot {
		return nil
	}
	return m.startPreview()
}

// applyEdits tells the runner if there is one to tell, and otherwise changes this view alone.
func (m *model) applyEdits() tea.Cmd {
	change, err := m.editor.change()
	if err != nil {
		m.say(alarm(err.Error()))
		return nil
	}
	if m.closeEditor(); change == (trace.Settings{}) {
		return nil
	}
	r := m.open
	if !r.controllable() {
		m.say(plain("in this view only: " + change.String()))
		r.judgeBy(r.judging.Settings.With(change))
		return nil
	}
	r.judgeBy(without(r.judging.Settings, change))
	return m.send(r, control.Command{Kind: trace.EventSet, Settings: &change})
}

func (r *run) judgeBy(settings trace.Settings) {
	if settings != r.judging.Settings {
		r.judging.Settings = settings
		offer(r.source.judging, r.judging)
	}
}

// without drops the viewer's own settings where the runner's are changing, since they would hide them.
func without(own, change trace.Settings) trace.Settings {
	for i, field := range own.Thresholds() {
		if *change.Thresholds()[i] != nil {
			*field = nil
		}
	}
	if change.Noise != nil {
		own.Noise = nil
	}
	return own
}
