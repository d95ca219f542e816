package drive

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"dfotui/engine/internal/anomaly"
	"dfotui/engine/internal/journal"
	"dfotui/engine/sim"
	"dfotui/trace"
)

// errMisled unwinds a solver that has been given a penalty as a real value.
var errMisled = errors.New("the solver has taken a penalty for a value")

// keptBest is how many of the best values keep their points: more than a simulator has penalties.
const keptBest = 16

// penalties turns the values that stand for failures into failed calls, for one start of a solver.
// It sees only the calls since that start, in the order that the solver gets them, so a resume comes to the same state.
type penalties struct {
	detector anomaly.Penalties
	given    map[float64]bool // the values that the solver has had as real
	best     []valueAt        // of those, the best first
	misled   bool             // one of them has turned out to be a penalty
}

type valueAt struct {
	f float64
	x []float64
}

// screen returns a call's result as the solver is to see it. Request counts the calls in the order that it gets them.
func (e *evaluator) screen(request int, x []float64, result sim.Result) (_ sim.Result, penalty bool) {
	if e.Header.NoPenalty || e.Header.Solver == NoiseProbe || result.Reason != "" || !trace.Float(result.F).Finite() {
		return result, false
	}
	p := &e.penalties
	if !e.History.isPenalty(result.F, request) {
		p.detector.Sign = e.task.Direction.Sign()
		p.detector.Add(x, result.F)
	}
	// While evaluations are replayed the recorded events rule, since another version may have written them.
	for _, value := range p.detector.Values() {
		if !e.History.replaying() && !e.History.isPenalty(value, request) {
			event := &trace.Event{Kind: trace.EventPenalty, Who: journal.Runner, Request: request, Penalty: &value}
			e.journal.Write(event)
			e.History.Add(event)
		}
	}
	for value, from := range e.History.penalties {
		p.misled = p.misled || from <= request && p.given[value]
	}
	if e.History.isPenalty(result.F, request) {
		return sim.Result{Fault: sim.Failed, Reason: fmt.Sprintf("the value %g is taken for a penalty", result.F)}, true
	}
	if !p.given[result.F] {
		p.given[result.F] = true
		sign := e.task.Direction.Sign()
		rank, _ := slices.BinarySearchFunc(p.best, result.F, func(v valueAt, f float64) int { return cmp.Compare(sign*v.f, sign*f) })
		p.best = slices.Insert(p.best, rank, valueAt{result.F, x})
		p.best = p.best[:min(len(p.best), keptBest)]
	}
	return result, false
}

// bestRealPoint does not ask the monitor, whose answer may be the misled solver's.
func (e *evaluator) bestRealPoint() []float64 {
	for _, v := range e.penalties.best {
		if !e.History.isPenalty(v.f, e.History.reached) {
			return slices.Clone(v.x)
		}
	}
	return e.task.Start
}

// bestOfPenalized is the best point once the penalties are withdrawn. The monitor knows those values only as failures.
func (d *Driver) bestOfPenalized() []float64 {
	x, sign, least := d.bestPoint(), d.Task.Direction.Sign(), math.Inf(1)
	if best := d.journal.Snapshot().Recommended; best != nil {
		least = sign * best.F
	}
	for _, request := range slices.Sorted(maps.Keys(d.History.calls)) {
		call := d.History.calls[request]
		if _, penalty := d.History.penalties[float64(call.F)]; penalty && sign*float64(call.F) < least {
			x, least = call.X, sign*float64(call.F)
		}
	}
	return x
}
