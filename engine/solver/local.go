package solver

import "dfotui/trace"

// Local is a Host that calls a Go function, one call at a time, and writes no file.
type Local struct {
	Objective func(Call) Reply
	// Sink, if set, is given every record.
	Sink   func(trace.Record)
	Budget int
	Batch  int
	Noise  trace.GivenNoise
	// Require limits the means of the outputs in the replies.
	Require trace.Requirements

	spent, evals int
}

// Call implements Host.
func (l *Local) Call(calls []Call, done func(int, Reply)) error {
	for i, call := range calls {
		if l.Budget > 0 && l.spent >= l.Budget {
			return ErrBudget
		}
		l.spent++
		done(i, l.Objective(call))
	}
	return nil
}

// Record implements Host.
func (l *Local) Record(record trace.Record) {
	if eval, ok := record.(*trace.Eval); ok {
		l.evals++
		eval.Number, eval.Calls = l.evals, l.spent
	}
	if l.Sink != nil {
		l.Sink(record)
	}
}

// Inputs implements Host.
func (l *Local) Inputs() Inputs {
	inputs := Inputs{Budget: l.Budget, Spent: l.spent, Batch: max(1, l.Batch), Noise: l.Noise}
	if len(l.Require) > 0 {
		inputs.Require = &l.Require
	}
	return inputs
}
