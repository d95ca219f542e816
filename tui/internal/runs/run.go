package runs

import (
	"cmp"
	"errors"
	"slices"
	"time"

	"dfotui/engine/control"
	"dfotui/engine/monitor"
	"dfotui/engine/stop"
	"dfotui/internal/text"
	"dfotui/trace"
	"dfotui/tui/internal/ui"
)

// Run is one file as the screen knows it.
type Run struct {
	State
	Path    string
	Source  *source
	Judging monitor.Options
	reading trace.ReadOptions
	Opened  time.Time
	pending *pending
	curve   Curve
	curved  *monitor.Snapshot // what curve was made of

	Replay, readOnly bool
	discovered       bool // it was found in a directory, not named by the user
	resuming         bool
	seenLive         bool // a runner has held it while this viewer watched
}

// pending is a command that has been sent, and whose effect does not show yet.
type pending struct {
	kind     trace.EventKind
	id       string // empty while it is being sent
	sent     time.Time
	from     control.Status
	answered time.Time
}

// refresh reports whether the verdict has just turned to stop.
func (r *Run) refresh(now time.Time) (turned bool) {
	before := r.State
	r.State = r.Source.state()
	r.hideSleep()
	if r.Asleep {
		r.curved, r.curve = nil, nil
	}
	if !r.Status.State.Live() && r.Status.Stderr == nil {
		r.Status.Stderr = before.Status.Stderr // keep the output of a runner that has gone
	}
	r.seenLive = r.seenLive || r.Status.State.Live() && r.Status.State != control.Checking
	if r.pending != nil && r.settle(now) {
		r.pending = nil
	}
	return before.Loaded && r.Loaded && !r.Replay && r.Settled.Rows > before.Settled.Rows &&
		before.Settled.Verdict.State != stop.Stop && r.Settled.Verdict.State == stop.Stop
}

// settle reports whether the pending command has taken effect, or never will.
func (r *Run) settle(now time.Time) bool {
	p := r.pending
	if p.answered.IsZero() && p.id != "" && slices.ContainsFunc(r.Snapshot.Events, func(e monitor.Event) bool { return e.Command == p.id }) {
		p.answered = now
	}
	if gone := !r.Status.State.Live() || r.Status.PID != p.from.PID; gone || r.Awaits(trace.EventStop, trace.EventKill) {
		return gone
	}
	return r.Status.State != p.from.State || !p.answered.IsZero() && now.Sub(p.answered) > statusLag
}

// Awaits reports whether a command of one of these kinds is pending.
func (r *Run) Awaits(kinds ...trace.EventKind) bool {
	return r.pending != nil && slices.Contains(kinds, r.pending.kind)
}

// Refusal says why the controls are off, in brief and in full. Both are empty if they are on.
func (r *Run) Refusal() (brief, full string) {
	switch state := r.Status.State; {
	case r.Replay:
		return "replay", "this is a replay"
	case r.readOnly:
		return "read-only", "this viewer was started with --read-only"
	case r.Source.client == nil:
		return "a pipe", "a pipe has no runner; start the optimizer under `dfotui watch` to control it"
	case state == control.NoRunner && r.Snapshot.End != nil:
		return "ended", "the run has ended" + ui.If(r.Resumable() && r.Snapshot.End.Reason != trace.EndConverged, "; `"+r.resumeCommand()+"` carries it on", "")
	case state == control.Dead:
		return "runner died", "the runner died without ending the run" + ui.If(r.Resumable(), "; `"+r.resumeCommand()+"` carries it on", "")
	case state == control.NoRunner:
		return ui.If(r.Snapshot.Header == nil, "only a log", "no runner"), cmp.Or(r.Status.Refusal, "no runner holds this file")
	case r.Status.Refusal != "":
		return "not the owner", r.Status.Refusal
	}
	return "", ""
}

// Controllable reports whether commands can be sent.
func (r *Run) Controllable() bool {
	brief, _ := r.Refusal()
	return brief == ""
}

// Resumable reports whether one of dfotui's solvers drives the run.
func (r *Run) Resumable() bool { return r.Snapshot.Header != nil && r.Snapshot.Header.Solver != "" }

// CanResume reports whether this viewer may start a runner that carries the run on.
func (r *Run) CanResume() bool {
	end := r.Snapshot.End
	return r.Source.options.Resume != nil && !r.Replay && !r.readOnly && !r.Piped() && r.Loaded && r.Resumable() && !r.resuming &&
		!r.Status.State.Live() && (end == nil || end.Reason != trace.EndConverged)
}

// CanConfirm reports whether this viewer may spend fresh calls on the run's best points. Only a driven run's trace names its simulator.
func (r *Run) CanConfirm() bool {
	return r.Source.options.Confirm != nil && !r.Replay && !r.readOnly && !r.Piped() && r.Loaded && r.Resumable() &&
		r.Snapshot.Header.Confirm == nil && r.Snapshot.Best != nil
}

// Watched reports whether the run is another optimizer's, under dfotui watch.
func (r *Run) Watched() bool { return r.Snapshot.Header != nil && r.Snapshot.Header.Watched != nil }

// OutputTitle names what the runner passes on: all that a watched optimizer prints, or a simulator's errors.
func (r *Run) OutputTitle() string { return ui.If(r.Watched(), "Output", "Error output") }

func (r *Run) resumeCommand() string { return text.Shell("dfotui", "resume", r.Path) }

// Candidates are the columns to choose from, when several could be the objective.
func (r *Run) Candidates() []string {
	if ambiguous, ok := errors.AsType[*trace.AmbiguousError](r.Err); ok && !r.Piped() {
		return ambiguous.Candidates
	}
	return nil
}

// OnlyError reports whether there is nothing to show but an error, which is better left in the scrollback.
func (r *Run) OnlyError() bool {
	if end := r.Snapshot.End; end != nil && end.Reason == trace.EndFailed && r.Snapshot.Best == nil {
		return r.Loaded && !r.Replay && !r.Status.State.Live()
	}
	return r.Err != nil && r.Snapshot.Rows == 0 && r.Phase() != Lost && r.Candidates() == nil
}

// setSettings judges the run anew, in this viewer only.
func (r *Run) setSettings(settings trace.Settings) {
	if settings != r.Judging.Settings {
		r.Judging.Settings = settings
		sendLatest(r.Source.judging, r.Judging)
	}
}

// SetDirection judges the run anew with the other values as the better ones, in this viewer only.
func (r *Run) SetDirection(direction trace.Direction) {
	r.Judging.Direction = direction
	sendLatest(r.Source.judging, r.Judging)
}

// SetOpen says whether the run's own screen is shown. It is then read at once, ahead of others that wait, and stays awake.
func (r *Run) SetOpen(open bool) {
	r.Source.shown.Store(open)
	if open {
		sendLatest(r.Source.opened, struct{}{})
		r.hideSleep()
	}
}

// hideSleep has an open run look as if it were still to be read, until it is awake.
func (r *Run) hideSleep() {
	if r.Asleep && r.Source.shown.Load() {
		r.Update, r.Loaded, r.Asleep = unread(r.Judging), false, false
	}
}

// Reading is how the file is read now.
func (r *Run) Reading() trace.ReadOptions { return r.reading }

// SetReading reads the file again, in another way.
func (r *Run) SetReading(options trace.ReadOptions) {
	r.reading = options
	sendLatest(r.Source.reading, options)
}

// Piped reports whether the run is read from a stream, not a file.
func (r *Run) Piped() bool { return r.Source.options.Stream != nil }
