// Package trace reads and writes the record of an optimization run.
//
// A trace is an append-only JSON Lines file, which a [Writer] writes. [Read] reads one whole, and a [Follower]
// as it grows. They read other optimizers' logs into the same records, so that engine/monitor, which
// judges the run, need not know where those came from.
//
// Inside, source turns bytes into lines, formats finds the decoder for them, table works out what columns mean,
// and record defines the types below. For their fields see docs/appendix/trace-format.md, or
//
//	go doc dfotui/trace/internal/record Eval
package trace

import "dfotui/trace/internal/record"

// Version is the format version that this package writes, and the newest that it reads.
const Version = record.Version

// MaxOutputs is the most outputs that a run may have.
const MaxOutputs = record.MaxOutputs

// The records and their parts. Values are in the sign of the user's objective.
type (
	Record = record.Record // one line of a trace: a pointer to one of the next six
	Header = record.Header // opens a trace, and holds all that resume needs
	Call   = record.Call   // one simulator call, written the moment it finishes
	Eval   = record.Eval   // one value as the optimizer saw it: F at the point X, or a Failure
	Iter   = record.Iter   // a solver's state after one iteration
	Event  = record.Event  // an action of the operator or a remark of the runner
	End    = record.End    // closes a run

	Float      = record.Float      // a number that may be unknown or not finite
	Variable   = record.Variable   // one coordinate of x
	Setup      = record.Setup      // how the calls are made
	Problem    = record.Problem    // a built-in objective and its noise
	Simulator  = record.Simulator  // how to call the user's program
	Watched    = record.Watched    // another optimizer that a supervisor follows
	SizeTest   = record.SizeTest   // a comparison that decides a sample size
	Check      = record.Check      // a plan to call earlier points again
	CheckPoint = record.CheckPoint // one of those points
	Probe      = record.Probe      // the result of measuring the noise at one point

	Space        = record.Space        // the variables of a run, in order
	Point        = record.Point        // a number, a whole number or the index of a choice for each of them
	Choices      = record.Choices      // the words that a categorical variable may be
	Output       = record.Output       // one named result
	Outputs      = record.Outputs      // the results of one call or evaluation
	Sum          = record.Sum          // an objective made of outputs
	Objective    = record.Objective    // one of several outputs that a study optimizes
	Requirement  = record.Requirement  // a limit on the mean of an output
	Requirements = record.Requirements // those that must all hold

	Direction = record.Direction // whether lower or higher values are better
	Role      = record.Role      // what a solver wanted an evaluation for
	Method    = record.Method    // how a solver works
	EventKind = record.EventKind // what happened
	EndReason = record.EndReason // why a run ended

	Settings   = record.Settings   // the choices that a run is judged by, or a change to them
	Threshold  = record.Threshold  // the setting of one stopping test
	Window     = record.Window     // κ: a number of evaluations, or that many for each variable
	GivenNoise = record.GivenNoise // a noise level that the user knows
	AutoStop   = record.AutoStop   // what may end a run with nobody watching
	Target     = record.Target     // a value that is good enough
	Horizon    = record.Horizon    // how much further a run might go on

	ReadOptions  = record.ReadOptions  // how to read a log where its content does not say
	Layout       = record.Layout       // what a reader has understood of a file so far
	RunningTrial = record.RunningTrial // an evaluation that another optimizer has begun
	GracefulStop = record.GracefulStop // how the optimizer that writes a format is asked to end
)

// The values of Direction, Role, Method, AutoStop, EventKind and EndReason.
const (
	Minimize = record.Minimize
	Maximize = record.Maximize

	RoleIterate    = record.RoleIterate
	RoleTrial      = record.RoleTrial
	RoleDifference = record.RoleDifference
	RoleProbe      = record.RoleProbe

	MethodModel         = record.MethodModel
	MethodSampleAverage = record.MethodSampleAverage
	MethodApproximation = record.MethodApproximation
	MethodGlobal        = record.MethodGlobal

	AutoStopOff     = record.AutoStopOff
	AutoStopVerdict = record.AutoStopVerdict
	AutoStopAny     = record.AutoStopAny

	EventPause    = record.EventPause
	EventContinue = record.EventContinue
	EventStop     = record.EventStop
	EventKill     = record.EventKill
	EventSet      = record.EventSet
	EventNote     = record.EventNote
	EventWarning  = record.EventWarning
	EventProbe    = record.EventProbe
	EventNoise    = record.EventNoise
	EventResume   = record.EventResume
	EventRestart  = record.EventRestart
	EventRetry    = record.EventRetry
	EventLayout   = record.EventLayout
	EventReset    = record.EventReset
	EventPenalty  = record.EventPenalty
	EventChange   = record.EventChange

	EndConverged = record.EndConverged
	EndBudget    = record.EndBudget
	EndMaxTime   = record.EndMaxTime
	EndStopped   = record.EndStopped
	EndAutoStop  = record.EndAutoStop
	EndKilled    = record.EndKilled
	EndFailed    = record.EndFailed
	EndExited    = record.EndExited
	EndDetached  = record.EndDetached
)

// DefaultSettings has the recommended thresholds, a noise level that is estimated, and no auto-stop. The other fields are nil.
func DefaultSettings() Settings { return record.DefaultSettings() }

// ParseAutoStop reads a mode as the user types it.
func ParseAutoStop(text string) (AutoStop, error) { return record.ParseAutoStop(text) }

// ParseRequirements reads a list such as "stress <= 200, 0.1 <= sag <= 0.8", or "none".
func ParseRequirements(text string) (Requirements, error) { return record.ParseRequirements(text) }

// ParseSum reads an objective: an output's name, or a weighted sum such as "mass + 10*sag".
func ParseSum(text string) (Sum, error) { return record.ParseSum(text) }

// ParseWindow reads "200", "20n" or "n".
func ParseWindow(text string) (Window, error) { return record.ParseWindow(text) }
