package tui

import (
	"cmp"
	"errors"
	"slices"
	"time"

	"dfotui/engine/control"
	"dfotui/engine/monitor"
	"dfotui/engine/stop"
	"dfotui/internal/text"
	"dfotui/themes"
	"dfotui/trace"
)

// run is one file as the screen knows it.
type run struct {
	sight
	path    string
	source  *source
	judging monitor.Options
	opened  time.Time
	pending *pending

	replay, readOnly bool
	discovered       bool // it was found in a directory, not named by the user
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
func (r *run) refresh(now time.Time) (turned bool) {
	before := r.sight
	if r.sight = r.source.sight(); !r.status.State.Live() {
		r.status.Stderr = before.status.Stderr // a runner's last words outlast it
	}
	r.seenLive = r.seenLive || r.status.State.Live() && r.status.State != control.Checking
	if r.pending != nil && r.settle(now) {
		r.pending = nil
	}
	return before.read && r.read && !r.replay && r.Snapshot.Rows > before.Snapshot.Rows &&
		before.Snapshot.Verdict.State != stop.Stop && r.Snapshot.Verdict.State == stop.Stop
}

// settle reports whether the pending command has run its course.
func (r *run) settle(now time.Time) bool {
	p := r.pending
	if p.answered.IsZero() && p.id != "" && slices.ContainsFunc(r.Snapshot.Events, func(e monitor.Event) bool { return e.Command == p.id }) {
		p.answered = now
	}
	if gone := !r.status.State.Live() || r.status.PID != p.from.PID; gone || r.awaits(trace.EventStop, trace.EventKill) {
		return gone
	}
	return r.status.State != p.from.State || !p.answered.IsZero() && now.Sub(p.answered) > statusLag
}

func (r *run) awaits(kinds ...trace.EventKind) bool {
	return r.pending != nil && slices.Contains(kinds, r.pending.kind)
}

// phase is the word for what a run is doing. Lists are sorted in this order.
type phase int

const (
	stopping phase = iota
	pausing
	continuing
	running
	waiting
	paused
	checking
	following
	dead
	loading
	missing
	ambiguous
	unreadable
	unfinished
	failed
	ended
	saved
)

var phases = [...]struct {
	word string
	ink  themes.Ink
}{
	stopping:   {"stopping…", themes.Caution},
	pausing:    {"pausing…", themes.Caution},
	continuing: {"continuing…", themes.Caution},
	running:    {"RUNNING", themes.Good},
	waiting:    {"WAITING", themes.Good},
	paused:     {"PAUSED", themes.Caution},
	checking:   {"checking…", themes.Muted},
	following:  {"FOLLOWING", themes.Accent},
	dead:       {"DEAD", themes.Alarm},
	loading:    {"LOADING", themes.Muted},
	missing:    {"NO FILE", themes.Caution},
	ambiguous:  {"AMBIGUOUS", themes.Caution},
	unreadable: {"UNREADABLE", themes.Alarm},
	unfinished: {"NO RUNNER", themes.Caution},
	failed:     {"FAILED", themes.Alarm},
	ended:      {"ENDED", themes.Plain},
	saved:      {"SAVED", themes.Muted},
}

func (p phase) line() line { return line{{Text: phases[p].word, Ink: phases[p].ink | themes.Bold}} }

// longCall is the number of seconds after which a call in flight is worth a word.
const longCall = 10

func (r *run) phase() phase {
	switch state := r.status.State; {
	case state == control.Dead:
		return dead
	case state == control.Stopping || r.awaits(trace.EventStop, trace.EventKill):
		return stopping
	case state == control.Pausing || r.awaits(trace.EventPause):
		return pausing
	case r.awaits(trace.EventContinue):
		return continuing
	case state == control.Paused:
		return paused
	case state == control.Checking:
		return checking
	case state == control.Running:
		return choose(r.status.Waiting >= longCall, waiting, running)
	}
	return r.filePhase()
}

// filePhase is the phase of a file that no runner holds.
func (r *run) filePhase() phase {
	switch {
	case !r.read:
		return loading
	case r.Missing:
		return missing
	case r.candidates() != nil:
		return ambiguous
	case r.Err != nil:
		return unreadable
	case r.Snapshot.End != nil && r.Snapshot.End.Reason == trace.EndFailed:
		return failed
	case r.Snapshot.End != nil || r.Ended:
		return ended
	case r.replay:
		return saved
	case r.resumable() && r.Grew.IsZero():
		return unfinished
	}
	return following
}

// refusal says why the controls are off, in brief and in full. Both are empty if they are on.
func (r *run) refusal() (brief, full string) {
	switch state := r.status.State; {
	case r.replay:
		return "replay", "this is a replay"
	case r.readOnly:
		return "read-only", "this viewer was started with --read-only"
	case r.source.client == nil:
		return "a pipe", "a pipe has no runner; start the optimizer under `dfotui watch` to control it"
	case state == control.NoRunner && r.Snapshot.End != nil:
		return "ended", "the run has ended" + choose(r.resumable() && r.Snapshot.End.Reason != trace.EndConverged, "; `"+r.resumeCommand()+"` carries it on", "")
	case state == control.Dead:
		return "runner died", "the runner died without ending the run" + choose(r.resumable(), "; `"+r.resumeCommand()+"` carries it on", "")
	case state == control.NoRunner:
		return "no runner", cmp.Or(r.status.Refusal, "no runner holds this file")
	case r.status.Refusal != "":
		return "not the owner", r.status.Refusal
	}
	return "", ""
}

func (r *run) controllable() bool {
	brief, _ := r.refusal()
	return brief == ""
}

func (r *run) resumable() bool { return r.Snapshot.Header != nil && r.Snapshot.Header.Solver != "" }

func (r *run) watched() bool { return r.Snapshot.Header != nil && r.Snapshot.Header.Watched != nil }

// outputTitle names what the runner passes on: all that a watched optimizer prints, or a simulator's errors.
func (r *run) outputTitle() string { return choose(r.watched(), "Output", "Error output") }

func (r *run) resumeCommand() string { return text.Shell("dfotui", "resume", r.path) }

// candidates are the columns to choose from, when several could be the objective.
func (r *run) candidates() []string {
	if ambiguous, ok := errors.AsType[*trace.AmbiguousError](r.Err); ok && r.source.options.Stream == nil {
		return ambiguous.Candidates
	}
	return nil
}

// hopeless reports whether there is nothing to show but an error, which is better left in the scrollback.
func (r *run) hopeless() bool {
	if end := r.Snapshot.End; end != nil && end.Reason == trace.EndFailed && r.Snapshot.Best == nil {
		return r.read && !r.replay && !r.status.State.Live()
	}
	return r.Err != nil && r.Snapshot.Rows == 0 && r.candidates() == nil
}
