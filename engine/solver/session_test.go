package solver

import (
	"errors"
	"math"
	"slices"
	"testing"

	"dfotui/trace"
)

func TestNoTwoDrawsShareASeed(t *testing.T) {
	seen := map[int]bool{}
	for draw := range 200_000 {
		seed := seedOf(1, draw)
		if seen[seed] || seed < 0 || seed >= 1<<31 {
			t.Fatalf("draw %d has the seed %d", draw, seed)
		}
		seen[seed] = true
	}
	if seen[seedOf(2, 0)] {
		t.Error("the next run seed begins within the first one's draws")
	}
}

func TestRaisingASamplePaysOnlyForNewCallsAndRevisesItsMean(t *testing.T) {
	values, calls := []float64{1, 3, math.NaN(), 8, 0}, 0
	var evals []*trace.Eval
	task := NewTask([]float64{0}, nil, []float64{2}, 1)
	task.Direction = trace.Maximize
	s := NewSession(task, &Local{
		Budget:    4,
		Objective: func(Call) Reply { calls++; return Reply{F: values[calls-1]} },
		Sink:      func(record trace.Record) { evals = append(evals, record.(*trace.Eval)) },
	})
	sample := s.NewSample([]float64{5}, s.Draws(10))
	if err := errors.Join(s.Evaluate(Request{sample, 2, trace.RoleTrial}), s.Evaluate(Request{sample, 3, ""}), s.Evaluate(Request{sample, 4, trace.RoleIterate})); err != nil {
		t.Fatal(err)
	}
	if len(evals) != 2 || evals[0].F != 2 || evals[0].SE != 1 || evals[0].X[0] != 2 {
		t.Fatalf("the first of %d evaluations is %+v", len(evals), evals[0])
	}
	if last := evals[1]; last.F != 4 || last.Samples != 3 || last.Revises != 1 || last.Calls != 4 || sample.Mean(4) != -4 {
		t.Errorf("the second is %+v, and the method sees %g", last, sample.Mean(4))
	}
	if err := s.Evaluate(Request{sample, 5, trace.RoleIterate}); !errors.Is(err, ErrBudget) || len(evals) != 2 {
		t.Errorf("past the budget: %v, with %d evaluations", err, len(evals))
	}
}

func TestMeanOfHugeValues(t *testing.T) {
	sample := Sample{Values: []float64{1e308, 1.5e308, 0.5e308}}
	if mean, deviation := sample.Mean(3), sample.StdDev(3); math.Abs(mean/1e308-1) > 1e-12 || math.Abs(deviation/0.5e308-1) > 1e-12 {
		t.Errorf("mean %g, deviation %g", mean, deviation)
	}
}

func TestAnEvaluationHasTheMeanOfEachOutputInTheUsersSign(t *testing.T) {
	replies := []Reply{
		{F: 1, Outputs: trace.Outputs{{Name: "stress", Value: 10}, {Name: "sag", Value: math.Inf(1)}}},
		{Failure: "no mesh", Outputs: trace.Outputs{{Name: "stress", Value: 1000}}},
		{F: 3, Outputs: trace.Outputs{{Name: "sag", Value: 5}, {Name: "stress", Value: 14}}},
	}
	var eval *trace.Eval
	task, calls := NewTask([]float64{0}, nil, nil, 1), 0
	task.Direction = trace.Maximize
	s := NewSession(task, &Local{
		Objective: func(Call) Reply { calls++; return replies[calls-1] },
		Sink:      func(record trace.Record) { eval = record.(*trace.Eval) },
	})
	if err := s.Evaluate(Request{s.NewSample(task.Start, 0), 3, trace.RoleTrial}); err != nil {
		t.Fatal(err)
	}
	means, errors := trace.Outputs{{Name: "stress", Value: 12}, {Name: "sag", Value: 5}}, trace.Outputs{{Name: "stress", Value: 2}}
	if !slices.Equal(eval.Outputs, means) || !slices.Equal(eval.OutputErrors, errors) {
		t.Errorf("the means are %v, and their errors %v", eval.Outputs, eval.OutputErrors)
	}
}
