package formats

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"dfotui/trace/internal/record"
)

// An otherObjective reads a trace by an output, or a sum of them, that is not the one its run optimized.
// A trace that has no named outputs is read as it is, so that one --f-col can serve a mixed folder.
type otherObjective struct {
	asked    string
	sum      record.Sum
	original string // the run's own objective; empty while the trace is read as it is
	seen     bool   // an evaluation has had all that the sum needs
	// direction is that of a header which names no objective. It waits for a layout to show whether it still holds.
	direction record.Direction
}

// apply changes a record in place, and reports whether it still holds.
func (o *otherObjective) apply(r record.Record) (keep bool, err error) {
	switch r := r.(type) {
	case *record.Header:
		if o.original = ""; r.Objective != "" && r.Objective != o.asked {
			err = o.begin(r.Objective)
			r.Objective, r.Direction, r.Penalty = o.asked, record.Minimize, nil
			r.Settings = record.Settings{Require: r.Settings.Require} // the rest is in the other objective's units
		}
		if o.direction = r.Direction; r.Solver == "" {
			r.Direction = ""
		}
	case *record.Event:
		return o.applyToEvent(r)
	case *record.Iter:
		return o.original == "", nil
	case *record.Eval:
		if o.original != "" && r.Failure == "" {
			err = o.applyToEval(r)
		}
	}
	return true, err
}

func (o *otherObjective) begin(original string) (err error) {
	o.original = original
	o.sum, err = record.ParseSum(o.asked)
	return err
}

func (o *otherObjective) applyToEvent(event *record.Event) (keep bool, err error) {
	if layout := event.Layout; layout != nil && len(layout.Outputs) > 0 && layout.Objective != o.asked {
		err = o.begin(layout.Objective)
		layout.Objective, layout.Guessed, layout.Direction = o.asked, false, ""
		if i := slices.IndexFunc(layout.Objectives, func(other record.Objective) bool { return other.Name == o.asked }); i >= 0 {
			layout.Objectives[0], layout.Objectives[i] = layout.Objectives[i], layout.Objectives[0]
			layout.Direction = layout.Objectives[0].Direction
		} else {
			layout.Objectives = nil
		}
	} else if layout != nil {
		layout.Direction = cmp.Or(o.direction, layout.Direction)
	}
	if o.original != "" && event.Settings != nil {
		event.Settings = &record.Settings{Require: event.Settings.Require}
	}
	return o.original == "" || event.Kind != record.EventNoise && event.Kind != record.EventPenalty, err
}

func (o *otherObjective) applyToEval(eval *record.Eval) error {
	if _, found := eval.Outputs.Value(o.original); !found {
		eval.Outputs.Set(o.original, float64(eval.F))
	}
	value, missing := o.sum.Of(eval.Outputs)
	switch {
	case missing != "" && !o.seen:
		return fmt.Errorf("there is no output %q for the objective; the outputs are %s", missing, strings.Join(eval.Outputs.Names(), ", "))
	case missing != "":
		eval.Failure = "no output " + missing
	}
	o.seen = true
	// The terms of a sum may be correlated, so only one output's standard error is known.
	se, _ := eval.OutputErrors.Value(o.asked)
	if math.IsNaN(se) {
		se = 0
	}
	eval.F, eval.SE = record.Float(value), se
	return nil
}
