package drive

import (
	"errors"
	"fmt"

	"dfotui/engine/problem"
	"dfotui/engine/sim"
	"dfotui/internal/text"
	"dfotui/trace"
)

// Objective is what a run calls: a built-in problem, a simulator or a Go function.
type Objective struct {
	builtIn   *problem.Problem
	simulator *sim.Simulator
	function  Function
	sum       trace.Sum // empty where a call gives a bare number
	gradient  bool
	penalty   *float64
	// Misspelt is set if a word in braces was meant for a variable that has no place.
	Misspelt error
	// Warning is what looks wrong with it, if anything does.
	Warning string
}

// NewObjective checks the objective that a header describes, or else takes the function.
func NewObjective(header *trace.Header, function Function) (o Objective, err error) {
	o.penalty = header.Penalty
	if o.sum, err = trace.ParseSum(header.Objective); err != nil {
		return o, fmt.Errorf("--objective: %w", err)
	}
	switch {
	case header.Objective != "" && header.Simulator != nil && (header.Simulator.Gradient || header.Simulator.ValuePattern != ""):
		err = errors.New("--objective names an output, but --gradient and --value-pattern read a bare number; leave one out, and pick outputs with --output NAME=REGEX")
	case function != nil && (header.Simulator != nil || header.Problem != nil):
		err = errors.New("the run has a simulator or a built-in problem, so it cannot call a Go function too; give only one")
	case function != nil:
		o.function = function
	case header.Simulator != nil:
		var names []string
		for _, variable := range header.Variables {
			names = append(names, variable.Name)
		}
		o.gradient = header.Simulator.Gradient
		if o.simulator, err = sim.New(*header.Simulator, names); err == nil {
			o.Warning, o.Misspelt = text.And(o.simulator.Warning, o.simulator.CheckBudget(header.Budget)), o.simulator.Misspelt
			err = o.simulator.UseChoices(header.Variables)
		}
	case header.Problem != nil:
		o.builtIn, err = problem.Lookup(*header.Problem)
		if err != nil {
			return o, err
		}
		o.gradient = o.builtIn.HasGradient
		if want := len(o.builtIn.Start); len(header.Variables) != want {
			err = fmt.Errorf("%s has %s, not %d; check --x0", o.builtIn.Name, text.Plural(want, "variable"), len(header.Variables))
		}
	default:
		err = errors.New("there is nothing to optimize; give --problem NAME, or a simulator after --")
	}
	return o, err
}

// penaltyReason is not empty for a value that stands for a failure.
func (o Objective) penaltyReason(f float64) string {
	if trace.IsPenalty(f) || o.penalty != nil && f == *o.penalty {
		return fmt.Sprintf("the value is the penalty %g", f)
	}
	return ""
}
