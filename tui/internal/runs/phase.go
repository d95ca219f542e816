package runs

import (
	"errors"

	"dfotui/engine/control"
	"dfotui/themes"
	"dfotui/trace"
	"dfotui/tui/internal/ui"
)

// Phase is the word for what a run is doing. Lists are sorted in this order.
type Phase int

// The phases.
const (
	Stopping Phase = iota
	Pausing
	Continuing
	Running
	Waiting
	Paused
	Checking
	Following
	Lost
	Dead
	Loading
	Missing
	Ambiguous
	Unreadable
	Unfinished
	Failed
	Ended
	Saved
)

var phases = [...]struct {
	word  string
	style themes.Style
}{
	Stopping:   {"stopping…", themes.Caution},
	Pausing:    {"pausing…", themes.Caution},
	Continuing: {"continuing…", themes.Caution},
	Running:    {"RUNNING", themes.Good},
	Waiting:    {"WAITING", themes.Good},
	Paused:     {"PAUSED", themes.Caution},
	Checking:   {"checking…", themes.Muted},
	Following:  {"FOLLOWING", themes.Accent},
	Lost:       {"LOST", themes.Alarm},
	Dead:       {"DEAD", themes.Alarm},
	Loading:    {"LOADING", themes.Muted},
	Missing:    {"NO FILE", themes.Caution},
	Ambiguous:  {"AMBIGUOUS", themes.Caution},
	Unreadable: {"UNREADABLE", themes.Alarm},
	Unfinished: {"NO RUNNER", themes.Caution},
	Failed:     {"FAILED", themes.Alarm},
	Ended:      {"ENDED", themes.Plain},
	Saved:      {"SAVED", themes.Muted},
}

// Line is the phase as one bold word.
func (p Phase) Line() ui.Line {
	return ui.Line{{Text: phases[p].word, Style: phases[p].style | themes.Bold}}
}

// longCall is the number of seconds after which a call in flight is worth a word.
const longCall = 10

// Phase combines the runner's state, any pending command and the state of the file.
func (r *Run) Phase() Phase {
	switch state := r.Status.State; {
	case state == control.Dead:
		return Dead
	case state == control.Stopping || r.Awaits(trace.EventStop, trace.EventKill):
		return Stopping
	case state == control.Pausing || r.Awaits(trace.EventPause):
		return Pausing
	case r.Awaits(trace.EventContinue):
		return Continuing
	case state == control.Paused:
		return Paused
	case state == control.Checking:
		return Checking
	case state == control.Running:
		return ui.If(r.Status.Waiting >= longCall, Waiting, Running)
	}
	return r.filePhase()
}

// filePhase is the phase of a file that no runner holds.
func (r *Run) filePhase() Phase {
	switch {
	case !r.Loaded:
		return Loading
	case r.Missing:
		return Missing
	case r.Candidates() != nil:
		return Ambiguous
	case errors.Is(r.Err, trace.ErrServerLost):
		return Lost
	case r.Err != nil:
		return Unreadable
	case r.Snapshot.End != nil && r.Snapshot.End.Reason == trace.EndFailed:
		return Failed
	case r.Snapshot.End != nil || r.Ended:
		return Ended
	case r.Replay:
		return Saved
	case r.Resumable() && r.Grew.IsZero():
		return Unfinished
	}
	return Following
}

// Growing reports whether more evaluations are to be expected.
func (r *Run) Growing() bool {
	return r.Status.State.Live() || r.Phase() == Following && !r.Grew.IsZero()
}

// Paused reports whether the run is paused, or about to be.
func (r *Run) Paused() bool { return r.Phase() == Paused || r.Phase() == Pausing }

// SortPhase puts live runs first, and is coarse so that rows keep their places as runs load, pause or are stopped.
func (r *Run) SortPhase() Phase {
	switch p := r.Phase(); {
	case r.seenLive || p == Following && !r.Grew.IsZero():
		return Running
	case p == Loading || p == Following || p == Saved:
		return Ended
	default:
		return p
	}
}

// Finished reports whether nothing more will come of a run.
func (r *Run) Finished() bool {
	switch r.Phase() {
	case Ended, Saved, Dead:
		return r.Loaded && !r.Loading
	case Ambiguous, Unreadable:
		return r.Snapshot.Rows == 0 || r.Replay
	}
	return r.Replay && r.Loaded
}
