// Package solver is the small interface between an optimization method and
// whatever calls the objective for it.
//
// A [Method] turns options into a [Run], which drives a [Session]: it declares its kind, evaluates
// samples and reports its answer. The Session passes the calls to a [Host], which is the runner of
// package engine or, for a Go function, [Local]. Package catalog lists the built-in methods.
//
// A method does no I/O and keeps no clock. It is a function of its task, the values
// returned and the host's Inputs, so a run resumes by feeding it the recorded values.
package solver

import (
	"errors"
	"math"

	"dfotui/trace"
)

// Task is what to optimize, in the user's units. Its slices of numbers have one entry a variable.
type Task struct {
	Start []float64
	Lower []float64 // -Inf where there is no bound
	Upper []float64 // +Inf where there is no bound
	Scale []float64 // a typical step, above 0; in powers of ten for a variable on a log scale
	// Integer marks the variables that take whole numbers, and LogScale those that are searched
	// by their logarithm, which need a start above 0. Either may be nil.
	Integer, LogScale []bool
	// Choices is the number of choices of each categorical variable, and 0 for a number. It may be nil.
	// Such a variable's coordinate is the index of its choice, from 0.
	Choices     []int
	Constraints []Constraint
	// NoStart says that Start is only an allowed point near the middle, and no guess of the user's.
	NoStart bool
	// Known are evaluations from before the run, which cost no budget. A method may pass them over.
	Known []Known
	Seed  int64
	// Direction is the user's. A Session hides it: methods always minimize.
	Direction trace.Direction
	// Gradient is true when every reply carries one.
	Gradient bool
}

// Known is an evaluation that was taken over from a log. The simulator may have changed since.
type Known struct {
	X       []float64 // it may lie outside the bounds
	F       float64   // in the user's sign
	Outputs trace.Outputs
	Calls   int // that F is the mean of; 0 counts as 1
	Failed  bool
	// Outdated says that fresh calls disagree with the log, or that its values share an error. F and Outputs
	// then only hint at good places: their level may differ, and they must never enter an answer or its error.
	Outdated bool
}

// NewTask returns a task with the default scales. Either bound may be nil.
func NewTask(start, lower, upper []float64, seed int64) Task {
	task := Task{Start: start, Lower: orFilled(lower, len(start), math.Inf(-1)), Upper: orFilled(upper, len(start), math.Inf(1)), Seed: seed}
	task.Scale = task.DefaultScale()
	return task
}

func orFilled(values []float64, n int, fill float64) []float64 {
	for len(values) < n {
		values = append(values, fill)
	}
	return values
}

// DefaultScale is a tenth of each variable's range, or else of its start value, or else 0.1.
// Bounds that dwarf the start, such as ±1e20, only stand for none, and are passed over.
// An integer's is at least 1. On a log scale it is a tenth of the range too, or else a factor of 2.
func (t Task) DefaultScale() []float64 {
	const loose, negligible, mostDecades = 1e5, 1e-100, 20
	scale := make([]float64, len(t.Start))
	for i, start := range t.Start {
		width, size, decades := t.Upper[i]-t.Lower[i], math.Abs(start), math.Log10(t.Upper[i]/t.Lower[i])
		switch {
		case t.IsLogScale(i) && decades > 0 && decades < mostDecades:
			scale[i] = decades / 10
		case t.IsLogScale(i):
			scale[i] = math.Log10(2)
		case width > negligible && width/loose <= max(size, 1):
			scale[i] = width / 10
		case size > negligible:
			scale[i] = size / 10
		default:
			scale[i] = 0.1
		}
		if t.IsInteger(i) && !t.IsLogScale(i) {
			scale[i] = max(scale[i], 1)
		}
	}
	return scale
}

// Clamp moves x, in place, to the nearest point within the bounds, and returns it.
func (t Task) Clamp(x []float64) []float64 {
	for i := range x {
		x[i] = min(max(x[i], t.Lower[i]), t.Upper[i])
	}
	return x
}

// Call asks for the objective at one point. Equal seeds ask for common random numbers.
type Call struct {
	X    []float64
	Seed int // below 2³¹
}

// Reply is the outcome of a call, in the user's sign.
type Reply struct {
	F        float64
	Gradient []float64
	Outputs  trace.Outputs // the call's named results, if it has any
	Failure  string        // why there is no value; F means nothing when it is set
}

// Inputs are the facts that may change while a method runs. They change only
// while it makes calls, and the trace records the call at which each did.
type Inputs struct {
	// Budget is the limit on calls, or 0 for none, and Spent the calls made so far. A method
	// may plan by them but never ends because of them: a resume can raise the budget.
	Budget, Spent int
	Batch         int              // points that a method may propose at once; at least 1
	Noise         trace.GivenNoise // as the user gave it; zero if they did not
	// Require limits the means of outputs. It may be nil, so read it with List, and do not change it.
	Require *trace.Requirements
	// Async lets a method keep Workers calls in flight on an [AsyncHost]. Workers is 0
	// without it, so that a seeded run does not depend on their number.
	Async   bool
	Workers int
}

// A Host makes the calls of a method and keeps its records.
type Host interface {
	// Call makes the calls, perhaps several at once, and hands each reply to done in
	// the order asked. An error ends the run; the calls before it have been handed over.
	Call(calls []Call, done func(i int, reply Reply)) error
	// Record keeps an *Eval, *Iter or *Event. It fills in an evaluation's Number, Calls and Time.
	Record(record trace.Record)
	Inputs() Inputs
}

// An AsyncHost can also start calls one at a time, without waiting. A method uses Submit only while
// Inputs.Async is set, and Call only while none of its submitted calls is in flight.
type AsyncHost interface {
	Host
	// Submit starts a call, which counts in Inputs.Spent from then on. Its id is unlike that of any other
	// call in flight. After ErrBudget, the method collects the calls in flight with Next before it returns.
	Submit(call Call) (id int, err error)
	// Next waits for whichever call in flight arrives first. The host records the
	// order of arrival, so that a resumed run is given the same one. An error ends the run.
	Next() (id int, reply Reply, err error)
}

// ErrBudget is what a Host returns when the budget allows no further call.
var ErrBudget = errors.New("the budget is spent")

// Run is a method with its options chosen. It goes on until Evaluate fails, and returns
// that error, or until its own test says that it has converged, and returns the reason.
type Run func(s *Session) (converged string, err error)
