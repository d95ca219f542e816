// Package control lets a viewer or a script steer a run through a folder beside its
// trace, so that it works from any host that shares the file system.
package control

import "dfotui/trace"

// Command asks a runner to act. The runner acknowledges it with an event of the
// same kind in the trace, whose Command field holds the id, or refuses it with such a warning.
type Command struct {
	// Kind is pause, continue, stop, kill, set, note or probe.
	Kind     trace.EventKind `json:"kind"`
	Text     string          `json:"text,omitempty"`     // the note, or the reason
	Settings *trace.Settings `json:"settings,omitempty"` // the change, for set
	Limits   *Limits         `json:"limits,omitempty"`   // also for set, on a run that dfotui drives

	// Send fills in the rest.
	ID          string `json:"id"`
	Incarnation string `json:"incarnation"` // the runner that it is meant for
	Who         string `json:"who"`
}

// State is what a runner is doing.
type State string

// The states of a run.
const (
	NoRunner State = "none"     // nothing holds the run: it has ended, or it is a plain log
	Checking State = "checking" // the runner is on another host, and has not been seen to move yet
	Running  State = "running"
	Pausing  State = "pausing" // calls in flight are finishing
	Paused   State = "paused"
	Stopping State = "stopping"
	Dead     State = "dead" // the runner is gone, and did not end the run
)

// Live reports whether a runner may be there to take a command.
func (s State) Live() bool { return s != NoRunner && s != Dead }

// Activity is what a runner publishes about itself. Its times are seconds on the run's own clock.
type Activity struct {
	State    State   `json:"state"`
	Elapsed  float64 `json:"elapsed"`
	InFlight int     `json:"in_flight,omitempty"`
	// Waiting is how long the oldest call in flight has taken so far.
	Waiting float64 `json:"waiting,omitempty"`
	// Stderr is the latest error output of the simulator or the watched optimizer, not yet cleaned.
	Stderr []string `json:"stderr,omitempty"`
	// CanProbe is true when the runner can call the simulator for a noise probe.
	CanProbe bool `json:"can_probe,omitempty"`
	// PauseCaveat and StopCaveat are what the operator should know before either action.
	PauseCaveat string `json:"pause_caveat,omitempty"`
	StopCaveat  string `json:"stop_caveat,omitempty"`
	// Notice is what the state alone would hide, such as evaluations that still arrive after a stop.
	Notice string `json:"notice,omitempty"`

	// Limits are those in force, with every field set. They are nil if no command can change them.
	Limits   *Limits `json:"limits,omitempty"`
	CanAsync bool    `json:"can_async,omitempty"`
	// Workers lists the first 256. A built-in problem and a watched optimizer have none.
	Workers []Worker `json:"workers,omitempty"`
	// Dropouts lists the first 256 hosts that get no calls for now.
	Dropouts []Dropout `json:"dropouts,omitempty"`
	// Busy is the share of their time that the workers have spent on calls, pauses apart,
	// since this runner began or the workers or async last changed.
	Busy float64 `json:"busy,omitempty"`
}

// Worker is what one worker is doing.
type Worker struct {
	Number int       `json:"number"`         // from 1, as in DFOTUI_WORKER
	Node   string    `json:"node,omitempty"` // its host; under Slurm, that of its last finished call, or empty
	Call   int       `json:"call,omitempty"` // the call in flight; 0 if it is idle
	X      []float64 `json:"x,omitempty"`    // that call's point, if it has at most 8 variables
	// Since is when it took that call or fell idle; 0 if it has had none.
	Since float64 `json:"since,omitempty"`
	// Waiting says that the call has not begun, since no host has room for it.
	Waiting bool `json:"waiting,omitempty"`
}

// Dropout is a host that could not be reached, or cannot run the simulator.
type Dropout struct {
	Host    string  `json:"host"`
	Reason  string  `json:"reason"`   // not yet cleaned
	RetryIn float64 `json:"retry_in"` // seconds; 0 while it is being tried
}

// Status is a run as seen from outside.
type Status struct {
	Activity
	Host string
	PID  int
	// Refusal says why this user cannot send commands, and is empty if they can.
	Refusal string
}
