// Package editor changes how a run is judged, with a preview: its thresholds and noise level, or its requirements.
package editor

import (
	"context"

	tea "charm.land/bubbletea/v2"

	"dfotui/engine/monitor"
	"dfotui/trace"
	"dfotui/tui/internal/canvas"
	"dfotui/tui/internal/keys"
	"dfotui/tui/internal/runs"
	"dfotui/tui/internal/ui"
)

// A form is the fields of some settings.
type form interface {
	edit(tea.Msg)
	// change holds only what differs from the settings that the form began with.
	change(*monitor.Snapshot) (trace.Settings, error)
	// hint explains what to type, or what is wrong with it.
	hint(problem error) ui.Line
	lines(area canvas.Area, now, preview *monitor.Snapshot) []ui.Line
}

// Model is a form, and the run as its text would judge it. The zero Model is closed.
type Model struct {
	ctx  context.Context
	run  *runs.Run
	say  func(ui.Line)
	form form

	Preview *monitor.Snapshot
	base    *monitor.Snapshot  // what the latest preview was asked of
	cancel  context.CancelFunc // set while a preview is being worked out
}

// Thresholds opens the editor on a run's stopping tests and noise level.
func Thresholds(ctx context.Context, r *runs.Run, say func(ui.Line)) Model {
	return Model{ctx: ctx, run: r, say: say, form: newThresholds(r.Snapshot.Settings), Preview: r.Snapshot, base: r.Snapshot}
}

// Requirements opens the editor on a run's requirements.
func Requirements(ctx context.Context, r *runs.Run, say func(ui.Line)) Model {
	return Model{ctx: ctx, run: r, say: say, form: newRequirements(r.Snapshot), Preview: r.Snapshot, base: r.Snapshot}
}

// IsOpen reports whether the editor is shown.
func (e *Model) IsOpen() bool { return e.form != nil }

// Scope is the place of the open form, or 0.
func (e *Model) Scope() keys.Scope {
	switch e.form.(type) {
	case *thresholds:
		return keys.InThresholds
	case *requirements:
		return keys.InRequirements
	}
	return 0
}

// Keys are those of the open editor. Any other goes to Edit.
func (e *Model) Keys() []keys.Binding {
	const in = keys.InThresholds
	tests, _ := e.form.(*thresholds)
	required, _ := e.form.(*requirements)
	return []keys.Binding{
		{Keys: "tab shift+tab", Help: "next or previous threshold", In: in, Hint: "next", Rank: 7,
			Do: func(key string) { tests.moveFocus(keys.Step(key)) }},
		{Keys: "up down", Help: "previous or next row", In: in, Do: func(key string) { tests.moveRow(keys.Step(key)) }},
		{Keys: "space", Help: "turn the test on or off", In: in, Hint: "on/off", Rank: 6,
			Cmd: func(string) tea.Cmd { tests.toggleTest(); return e.startPreview() }},
		{Keys: "tab", Help: "complete the name of an output", In: keys.InRequirements, Hint: "complete", Rank: 7,
			Do: func(string) { required.complete() }},
		{Keys: "enter", Help: "apply", In: keys.InEditor, Rank: 9, Cmd: e.apply,
			Hint: ui.If(e.IsOpen() && e.run.Controllable(), "apply to the run", "apply")},
	}
}

// Edit types in the field that has the focus.
func (e *Model) Edit(msg tea.Msg) tea.Cmd {
	e.form.edit(msg)
	return e.startPreview()
}

// Hint explains the field that has the focus, or what is wrong.
func (e *Model) Hint() ui.Line {
	_, problem := e.form.change(e.run.Snapshot)
	return e.form.hint(problem)
}

// Lines are the fields, with what they would have done.
func (e *Model) Lines(area canvas.Area) []ui.Line { return e.form.lines(area, e.base, e.Preview) }

// PreviewMsg brings the run as the edited settings judge it.
type PreviewMsg struct {
	ctx     context.Context
	preview *monitor.Snapshot
}

// Close drops the edits.
func (e *Model) Close() {
	if e.cancel != nil {
		e.cancel()
	}
	*e = Model{}
}

// startPreview judges the run again in the background. While the text is wrong, the last preview stands.
func (e *Model) startPreview() tea.Cmd {
	change, err := e.form.change(e.run.Snapshot)
	if err != nil {
		return nil
	}
	if e.cancel != nil {
		e.cancel()
	}
	ctx, cancel := context.WithCancel(e.ctx)
	base := e.run.Snapshot
	e.base, e.cancel = base, cancel
	return func() tea.Msg {
		if change == (trace.Settings{}) {
			return PreviewMsg{ctx, base}
		}
		return PreviewMsg{ctx, base.Rejudge(ctx, change)}
	}
}

// Update takes a preview, unless a later edit has cancelled it.
func (e *Model) Update(msg PreviewMsg) {
	if msg.ctx.Err() == nil {
		e.cancel()
		e.Preview, e.cancel = msg.preview, nil
	}
}

// Refresh keeps the preview up with a run that grows.
func (e *Model) Refresh() tea.Cmd {
	if !e.IsOpen() || e.cancel != nil || e.base == e.run.Snapshot {
		return nil
	}
	return e.startPreview()
}

// apply tells the runner if there is one to tell, and otherwise changes this view alone.
func (e *Model) apply(string) tea.Cmd {
	change, err := e.form.change(e.run.Snapshot)
	if err != nil {
		e.say(ui.Alarm(e.form.hint(err).String()))
		return nil
	}
	r, say := e.run, e.say
	e.Close()
	if change == (trace.Settings{}) {
		return nil
	}
	return r.Change(change, nil, say)
}
