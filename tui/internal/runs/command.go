package runs

import (
	"cmp"
	"fmt"
	"time"

	tea "charm.land/bubbletea/v2"

	"dfotui/engine/control"
	"dfotui/internal/text"
	"dfotui/trace"
	"dfotui/tui/internal/ui"
)

// SentMsg reports that a command has been written, or could not be.
type SentMsg struct {
	run     *Run
	pending *pending
	id      string
	Err     error
}

// Send leaves the writing to a tea.Cmd, as a shared file system can be slow.
func (r *Run) Send(command control.Command) tea.Cmd {
	p := &pending{kind: command.Kind, sent: time.Now(), from: r.Status}
	if command.Kind == trace.EventKill || !r.Awaits(trace.EventStop, trace.EventKill) {
		r.pending = p
	}
	return func() tea.Msg {
		id, err := r.Source.client.Send(command)
		return SentMsg{r, p, id, err}
	}
}

// Change tells the runner if there is one to tell, and otherwise changes this view alone. Limits may be nil.
func (r *Run) Change(change trace.Settings, limits *control.Limits, say func(ui.Line)) tea.Cmd {
	if !r.Controllable() {
		say(ui.Plain("in this view only: " + change.String()))
		r.setSettings(r.Judging.Settings.With(change))
		return nil
	}
	r.setSettings(without(r.Judging.Settings, change))
	return r.Send(control.Command{Kind: trace.EventSet, Settings: ui.If(change == trace.Settings{}, nil, &change), Limits: limits})
}

// without drops the viewer's own settings where the runner's are changing, since they would hide them.
func without(own, change trace.Settings) trace.Settings {
	for i, field := range own.Thresholds() {
		*field = ui.If(*change.Thresholds()[i] == nil, *field, nil)
	}
	own.Noise, own.Worth, own.Horizon = ui.If(change.Noise == nil, own.Noise, nil), ui.If(change.Worth == nil, own.Worth, nil), ui.If(change.Horizon == nil, own.Horizon, nil)
	own.Target = ui.If(change.Target == nil, own.Target, nil)
	own.Require = ui.If(change.Require == nil, own.Require, nil)
	return own
}

// ResumedMsg reports that a new runner has taken a run up, or why it has not.
type ResumedMsg struct {
	run *Run
	Err error
}

// Resume starts a runner, and gives it any requirements that were set in this view. A budget of 0 keeps the run's own.
func (r *Run) Resume(budget int) tea.Cmd {
	r.resuming = true
	required := r.Judging.Settings.Require
	return func() tea.Msg {
		err := r.Source.options.Resume(r.Path, budget)
		if err == nil && required != nil {
			_, err = r.Source.client.Send(control.Command{Kind: trace.EventSet, Settings: &trace.Settings{Require: required}})
		}
		return ResumedMsg{r, err}
	}
}

// ConfirmingMsg brings the trace of a confirmation that has begun, or says why it has not.
type ConfirmingMsg struct {
	Path string
	Err  error
}

// Confirm starts a runner that spends so many calls on the run's best points.
func (r *Run) Confirm(budget int) tea.Cmd {
	required := r.Judging.Settings.Require
	return func() tea.Msg {
		path, err := r.Source.options.Confirm(r.Path, budget, required)
		return ConfirmingMsg{path, err}
	}
}

// Record lets the run be resumed again.
func (msg ResumedMsg) Record() { msg.run.resuming = false }

// Record notes the outcome on the run that the command was for.
func (msg SentMsg) Record() {
	msg.pending.id = msg.id
	if msg.Err != nil {
		msg.run.pending = nil
	}
}

// Alert is what is wrong with the run or its pending command, or nil.
func (r *Run) Alert(now time.Time) ui.Line {
	const answerWithin = 5 * time.Second
	switch {
	case r.Err != nil && r.Candidates() == nil:
		return ui.Alarm(r.Err.Error())
	case r.pending != nil && r.pending.answered.IsZero() && now.Sub(r.pending.sent) > answerWithin:
		return ui.Caution(fmt.Sprintf("the runner has not answered the %s for %s", r.pending.kind, text.Seconds(now.Sub(r.pending.sent).Seconds())))
	case r.Phase() == Stopping && r.Controllable() && !r.Awaits(trace.EventKill):
		return ui.Caution(ui.If(r.Resumable(), "letting the calls in flight finish; K kills them now", cmp.Or(r.Status.Notice, "waiting for the optimizer to exit")+"; K kills it now"))
	case r.Status.State.Live() && r.Status.Notice != "":
		return ui.Caution(r.Status.Notice)
	case r.Phase() == Dead:
		_, why := r.Refusal()
		return ui.Alarm(why)
	}
	return nil
}
