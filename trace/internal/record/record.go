// Package record defines the records of a run, and what a reader has understood of a log.
//
// The decoders fill these types, and package trace gives them their public names. A field with a JSON
// tag is all that a new one needs: it is written, read and compared without being named anywhere else.
package record

import (
	"math"
	"strconv"
	"time"
)

// Version is the format version that this package writes, and the newest that it reads.
const Version = 1

// A Record is one line of a trace: a *Header, *Call, *Eval, *Iter, *Event or *End.
//
// Values are in the sign of the user's objective. Time fields count the seconds
// that the run has been going, on its own clock, and are 0 where unknown.
type Record interface {
	recordType() string
}

// TypeOf is what the "type" of a record's line says.
func TypeOf(r Record) string { return r.recordType() }

func (*Header) recordType() string { return "header" }
func (*Call) recordType() string   { return "call" }
func (*Eval) recordType() string   { return "eval" }
func (*Iter) recordType() string   { return "iter" }
func (*Event) recordType() string  { return "event" }
func (*End) recordType() string    { return "end" }

// Float is a number that may be unknown or not finite. JSON has no such numbers,
// so they are written as null, which reads as NaN.
type Float float64

// Finite reports whether f is neither NaN nor infinite.
func (f Float) Finite() bool { return !math.IsNaN(float64(f)) && !math.IsInf(float64(f), 0) }

// MarshalJSON writes the shortest text that reads back as the same number.
func (f Float) MarshalJSON() ([]byte, error) {
	if !f.Finite() {
		return []byte("null"), nil
	}
	return strconv.AppendFloat(nil, float64(f), 'g', -1, 64), nil
}

// UnmarshalJSON reads a number, or null as NaN.
func (f *Float) UnmarshalJSON(data []byte) error {
	if string(data) == "null" {
		*f = Float(math.NaN())
		return nil
	}
	value, err := strconv.ParseFloat(string(data), 64)
	*f = Float(value)
	return err
}

// Call is one simulator call, written the moment it finishes.
type Call struct {
	Request  int       `json:"request"` // 1-based, in the order asked for
	X        []float64 `json:"x"`
	Seed     int       `json:"seed"`
	F        Float     `json:"f"`
	Gradient []float64 `json:"gradient,omitempty"`
	Outputs  Outputs   `json:"outputs,omitempty"` // all that it named, even if it failed
	// Failure says why there is no value.
	Failure string `json:"failure,omitempty"`
	// Interrupted marks a call that a shutdown cut short. It costs no budget, and resume repeats it.
	Interrupted bool    `json:"interrupted,omitempty"`
	Stderr      string  `json:"stderr,omitempty"` // the end of a failed call's error output
	Seconds     float64 `json:"seconds"`
	Time        float64 `json:"t"`
	Worker      int     `json:"worker,omitempty"` // from 1
	Node        string  `json:"node,omitempty"`   // where a launcher ran it
	// Arrival numbers the asynchronous calls from 1, in the order that the solver gets them.
	Arrival int `json:"arrival,omitempty"`
}

// Role says what a solver wanted an evaluation for.
type Role string

// The roles. An evaluation from another optimizer's log has none, and counts as a trial.
const (
	RoleIterate    Role = "iterate"    // the solver's current point
	RoleTrial      Role = "trial"      // a candidate for the next one, or a point that a model is fitted to
	RoleDifference Role = "difference" // part of a finite difference
	RoleProbe      Role = "probe"      // part of a noise measurement
)

// Searches reports whether evaluations of this role look for a better point.
// Only those can be the best, and only those enter the stopping tests.
func (r Role) Searches() bool { return r != RoleDifference && r != RoleProbe }

// Eval is one value as the optimizer saw it.
type Eval struct {
	// Number is 1-based and counts failures too. Where it is 0, the evaluation follows
	// the one before it. It jumps in a log that leaves evaluations out.
	Number int       `json:"eval,omitempty"`
	F      Float     `json:"f"`
	X      []float64 `json:"x,omitempty"` // nil if the log shows none; NaN for a variable that has no value here
	// In a driven run X is the whole Point. In another optimizer's log it has only the numbers, and
	// Categories holds the value of each categorical parameter that Layout.Categories names, as the log
	// spells it. It is "" where a conditional one has none. Evaluations may share the slice: do not change it.
	Categories []string `json:"categories,omitempty"`
	Role       Role     `json:"role,omitempty"`
	// Samples is the number of calls that F is the mean of; 0 if the log does not say.
	Samples int `json:"samples,omitempty"`
	// SE is the standard error of that mean, if Samples is 2 or more.
	SE float64 `json:"se,omitempty"`
	// Outputs are its named results, each a mean like F. OutputErrors has their standard errors, like SE.
	Outputs      Outputs `json:"outputs,omitempty"`
	OutputErrors Outputs `json:"outputs_se,omitempty"`
	// Revises is the number of an earlier evaluation of this point that shares calls
	// with this one. This one takes its place; the two are not independent repeats.
	Revises int `json:"revises,omitempty"`
	// Failure says why there is no value. F means nothing when it is set.
	Failure string `json:"failure,omitempty"`
	// Infeasible marks a point that breaks a constraint. It has not failed, but is never the best.
	Infeasible bool `json:"infeasible,omitempty"`
	// Imported marks one that was taken over from a log or from earlier calls, and cost this run no call.
	Imported bool `json:"imported,omitempty"`
	// Calls is the number of simulator calls up to and including this evaluation; 0 if unknown.
	Calls int     `json:"calls,omitempty"`
	Time  float64 `json:"t,omitempty"`
}

// Method says how a solver works, and so how its progress is to be judged.
type Method string

// The methods. Readers keep one that they do not know.
const (
	MethodModel         Method = "model"                    // fits a model in a trust region
	MethodSampleAverage Method = "sample-average"           // minimizes the mean of a sample whose size it chooses
	MethodApproximation Method = "stochastic-approximation" // follows noisy gradients with shrinking steps
	MethodGlobal        Method = "global"                   // searches a whole box; its errors need no widening
)

// Iter is a solver's state after one iteration.
type Iter struct {
	K int `json:"k"`
	// Method is empty in the traces of the first release.
	Method Method `json:"method,omitempty"`
	// X is the point that the solver would answer with now, F its estimate of the
	// true value there (NaN if it has none) and SE the standard error of that (0 if unknown).
	X  []float64 `json:"x"`
	F  Float     `json:"f"`
	SE Float     `json:"se,omitempty"`
	// Calibrated says that SE allows for the luck of having chosen X. Older traces lack it, so read [Iter.StandardError].
	Calibrated bool `json:"calibrated,omitempty"`
	// Outputs are its estimates of the outputs there, if it has any, and OutputErrors their standard errors.
	Outputs      Outputs `json:"outputs,omitempty"`
	OutputErrors Outputs `json:"outputs_se,omitempty"`

	Step   Float `json:"step,omitempty"`   // length of the last step
	Radius Float `json:"radius,omitempty"` // trust-region radius, in units of the variables' scales

	// Samples is the sample size in use: calls a point, or points a model. MinSamples is its
	// lower bound. MaxSamples is the size that a solver must reach before it can be finished, if any.
	Samples    int `json:"samples,omitempty"`
	MinSamples int `json:"min_samples,omitempty"`
	MaxSamples int `json:"max_samples,omitempty"`
	// SizeTest is the comparison that chose Samples.
	SizeTest *SizeTest `json:"size_test,omitempty"`
	// Nonmonotone marks a last step that Armijo's test would have refused.
	Nonmonotone bool `json:"nonmonotone,omitempty"`
	// Gap is an upper confidence bound on how far X is from optimal, in the units of f; 0 if there is none.
	Gap Float `json:"gap,omitempty"`
	// Findings are those of a confirmation.
	Findings *Findings `json:"findings,omitempty"`
	// Phase says in a few words what a global search is doing. Left is how much better than X the best point in
	// its box likely is at most, in the units of f; nil while it cannot tell.
	Phase string `json:"phase,omitempty"`
	Left  *Float `json:"left,omitempty"`
	// Quiet counts the calls for which Left has been too little to be worth searching for, and no more was found.
	Quiet int `json:"quiet,omitempty"`

	Time float64 `json:"t,omitempty"`
}

// SizeTest is a comparison that decides a sample size, such as
// "decrease" 0.2 against "lack of precision" 0.5.
type SizeTest struct {
	Name      string `json:"name"`
	Value     Float  `json:"value"`
	BoundName string `json:"bound_name"`
	Bound     Float  `json:"bound"`
}

// EventKind names what happened.
type EventKind string

// The kinds of event. Readers keep kinds that they do not know.
const (
	EventPause    EventKind = "pause"
	EventContinue EventKind = "continue"
	EventStop     EventKind = "stop"    // no new calls from here; those in flight finish
	EventKill     EventKind = "kill"    // calls in flight are ended
	EventSet      EventKind = "set"     // Settings holds what changed
	EventNote     EventKind = "note"    // from the operator or the solver
	EventWarning  EventKind = "warning" // something the user should see
	EventProbe    EventKind = "probe"   // a noise probe at X was asked for
	EventNoise    EventKind = "noise"   // Probe holds what a noise probe found
	EventResume   EventKind = "resume"  // a new runner took the run up, with Setup and perhaps Budget
	EventRestart  EventKind = "restart" // the solver began again from X
	EventRetry    EventKind = "retry"   // the failed calls from Request on are made again
	EventLayout   EventKind = "layout"  // Layout holds what was understood of a watched optimizer's log
	EventReset    EventKind = "reset"   // that log began again: the evaluations before this are void
	EventPenalty  EventKind = "penalty" // Penalty stands for a failure, and the solver gets it as one from here on
	EventChange   EventKind = "change"  // the simulator or the objective differs, so the evaluations before this only guide the search
)

// Event is an action of the operator or a remark of the runner.
type Event struct {
	Kind EventKind `json:"kind"`
	Who  string    `json:"who,omitempty"`
	Text string    `json:"text,omitempty"` // the note, or the reason for the action
	// Command is the id of the control command that this event acknowledges.
	Command string `json:"command,omitempty"`
	// Request is the first simulator call that the event affects, and Arrival the last asynchronous one that the solver had before it.
	Request  int       `json:"request,omitempty"`
	Arrival  int       `json:"arrival,omitempty"`
	Batch    int       `json:"batch,omitempty"` // the new one
	Settings *Settings `json:"settings,omitempty"`
	Budget   *int      `json:"budget,omitempty"` // 0 lifts the limit
	Setup    *Setup    `json:"setup,omitempty"`
	X        []float64 `json:"x,omitempty"`
	Probe    *Probe    `json:"probe,omitempty"`
	Check    *Check    `json:"check,omitempty"` // makes a probe one of earlier values, and not of the noise
	Layout   *Layout   `json:"layout,omitempty"`
	Penalty  *float64  `json:"penalty,omitempty"`
	// Objective, in an event of any kind, takes the place of Header.Objective.
	Objective string `json:"objective,omitempty"`
	// NoPenalty, in a resume or a restart, withdraws the penalties that were guessed, and from then on acts as Header.NoPenalty.
	NoPenalty bool      `json:"no_penalty,omitempty"`
	At        time.Time `json:"at,omitzero"`
	Time      float64   `json:"t,omitempty"`
}

// Probe is the result of measuring the noise at one point.
type Probe struct {
	F     Float `json:"f"`     // the mean value there
	Level Float `json:"level"` // the standard deviation of one call
	// AtMost is true where Level may be the function's own shape, and so only bounds the noise.
	AtMost bool `json:"at_most,omitempty"`
	// Stochastic is false when calls at one point agree whatever their seeds.
	Stochastic bool `json:"stochastic"`
	// SeedsRepeat is true when a second call with the same point and seed gives the same value.
	SeedsRepeat bool `json:"seeds_repeat"`
	// CommonSeeds is true when calls with equal seeds share their noise, at nearby points too.
	CommonSeeds bool `json:"common_seeds"`
	// Interval is the forward-difference interval to use, in units of the variables' scales; 0 if unknown.
	Interval Float `json:"interval,omitempty"`
	Calls    int   `json:"calls"`
}

// EndReason says why a run ended.
type EndReason string

// The reasons for a run to end.
const (
	EndConverged EndReason = "converged" // the solver's own test held
	EndBudget    EndReason = "budget"
	EndMaxTime   EndReason = "max-time"
	EndStopped   EndReason = "stopped"
	EndAutoStop  EndReason = "auto-stop"
	EndKilled    EndReason = "killed"
	EndFailed    EndReason = "failed"
	EndExited    EndReason = "exited"   // a watched optimizer finished by itself
	EndDetached  EndReason = "detached" // the supervisor left, and the optimizer goes on
)

// End closes a run. A resumed run goes on after it, with a resume event.
type End struct {
	Reason EndReason `json:"reason"`
	Text   string    `json:"text,omitempty"`
	// RetryFrom is the first call of the streak of failures that ended the run, if one did.
	RetryFrom int       `json:"retry_from,omitempty"`
	At        time.Time `json:"at,omitzero"`
	Time      float64   `json:"t,omitempty"`
}
