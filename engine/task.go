package engine

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"dfotui/engine/internal/constraint"
	"dfotui/engine/solver"
	"dfotui/trace"
)

// maxVariables is far above what a derivative-free method can use, and keeps an n×n matrix within memory.
const maxVariables = 5000

// maxChoices, of one variable, is more than a run could try.
const maxChoices = 1000

// taskOf checks the variables and constraints of a header that was typed, or that was read from a trace.
func taskOf(header *trace.Header) (solver.Task, error) {
	if len(header.Variables) == 0 {
		return solver.Task{}, errors.New("there are no variables; give the start point with --x0, or bounds with --lower and --upper")
	}
	if len(header.Variables) > maxVariables {
		return solver.Task{}, fmt.Errorf("there are %d variables, and a driven run takes %d at most", len(header.Variables), maxVariables)
	}
	task := unconstrainedTask(header)
	for _, variable := range header.Variables {
		if err := checkVariable(variable); err != nil {
			return task, err
		}
	}
	var err error
	task.Constraints, err = constraint.All(header)
	return task, err
}

func checkVariable(v trace.Variable) error {
	if v.Choices != nil {
		return checkChoices(v)
	}
	switch lower, upper := boundsOf(v); {
	case !(lower <= upper):
		return fmt.Errorf("%s has the lower bound %g above its upper bound %g; check --lower and --upper", v.Name, lower, upper)
	case v.NoStart && (math.IsInf(lower, 0) || math.IsInf(upper, 0)):
		return fmt.Errorf("%s has no start, so it needs both bounds; give it --lower and --upper, or a start in --x0", v.Name)
	case v.NoStart && v.LogScale && lower <= 0:
		return fmt.Errorf("%s is on a log scale and has no start, so its lower bound must be above 0, not %g", v.Name, lower)
	case v.NoStart && v.Integer && math.Ceil(lower) > upper:
		return fmt.Errorf("%s is an integer, but none lies between its bounds %g and %g", v.Name, lower, upper)
	case !(lower <= v.Start && v.Start <= upper) || math.IsInf(v.Start, 0):
		return fmt.Errorf("%s starts at %g, outside its bounds %g to %g; check --x0", v.Name, v.Start, lower, upper)
	case v.Integer && v.Start != math.Round(v.Start):
		return fmt.Errorf("%s is an integer, but starts at %g; give it a whole number in --x0", v.Name, v.Start)
	case v.LogScale && v.Start <= 0:
		return fmt.Errorf("%s is on a log scale, but starts at %g; give it a start above 0 in --x0, in its own units", v.Name, v.Start)
	case !(v.Scale >= 0) || math.IsInf(v.Scale, 0):
		return fmt.Errorf("%s has the scale %g; give --scale a step above 0", v.Name, v.Scale)
	}
	return nil
}

func checkChoices(v trace.Variable) error {
	choices := *v.Choices
	switch {
	case len(choices) == 0 || len(choices) > maxChoices:
		return fmt.Errorf("%s has %d choices; give it from 1 to %d", v.Name, len(choices), maxChoices)
	case v.Lower != nil || v.Upper != nil || v.Integer || v.LogScale:
		return fmt.Errorf("%s has choices, which have no order; give it no bounds, and make it neither integer nor log-scale", v.Name)
	case !(v.Start >= 0 && v.Start < float64(len(choices))) || v.Start != math.Round(v.Start):
		return fmt.Errorf("%s starts at %g, which is not the index of a choice, from 0 to %d", v.Name, v.Start, len(choices)-1)
	}
	for i, word := range choices {
		switch {
		case strings.TrimSpace(word) == "" || !utf8.ValidString(word) || strings.ContainsFunc(word, unicode.IsControl):
			return fmt.Errorf("%s has the choice %q; each must be printable text, and not empty", v.Name, word)
		case slices.Contains(choices[:i], word):
			return fmt.Errorf("%s has the choice %q twice; keep one", v.Name, word)
		}
	}
	return nil
}

// boundsOf is infinite where there is no bound. Those of a choice are its first and last index.
func boundsOf(v trace.Variable) (lower, upper float64) {
	if v.Choices != nil {
		return 0, float64(len(*v.Choices) - 1)
	}
	return valueOr(v.Lower, math.Inf(-1)), valueOr(v.Upper, math.Inf(1))
}

func unconstrainedTask(header *trace.Header) solver.Task {
	task := solver.Task{Seed: header.Seed, Direction: header.Direction, NoStart: true, Choices: make([]int, len(header.Variables))}
	for i, variable := range header.Variables {
		lower, upper := boundsOf(variable)
		task.Start, task.Lower, task.Upper = append(task.Start, variable.Start), append(task.Lower, lower), append(task.Upper, upper)
		task.NoStart = task.NoStart && variable.NoStart
		if variable.Choices != nil {
			task.Choices[i] = len(*variable.Choices)
		}
		task.Integer, task.LogScale = append(task.Integer, variable.Integer), append(task.LogScale, variable.LogScale)
	}
	task.Scale = task.DefaultScale()
	for i, variable := range header.Variables {
		if variable.Scale != 0 {
			task.Scale[i] = variable.Scale
		}
	}
	return task
}
