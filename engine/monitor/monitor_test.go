package monitor

import (
	"math"
	"slices"
	"strings"
	"testing"

	"dfotui/engine/stop"
	"dfotui/trace"
)

func TestOddLogsGiveASensibleSnapshot(t *testing.T) {
	nan, inf := math.NaN(), math.Inf(1)
	var huge []float64
	for i := range 600 {
		huge = append(huge, math.Pow(-1, float64(i))*1.7*math.Pow(10, float64(i*37%608-300)))
	}
	for name, c := range map[string]struct {
		records []trace.Record
		best    float64
		failed  int
		reason  string
	}{
		"empty":        {nil, nan, 0, "no evaluation"},
		"header":       {[]trace.Record{&trace.Header{}}, nan, 0, "no evaluation"},
		"one row":      {values(3), 3, 0, "1 value"},
		"all failures": {values(nan, inf, -inf, 1e20, -1e99, math.MaxFloat64), nan, 6, "all 6 evaluations failed"},
		"infeasible":   {edited(values(1, 2), func(e *trace.Eval) { e.Infeasible = true }), nan, 0, "feasible"},
		"constant":     {values(slices.Repeat([]float64{5}, 600)...), 5, 0, "the same"},
		"zeros":        {values(make([]float64, 600)...), 0, 0, "the same"},
		"negative":     {values(-1, -3, -2), -3, 0, ""},
		"huge range":   {values(huge...), slices.Min(huge), 0, ""},
	} {
		s := fold(Options{}, c.records)
		shown(t, s)
		if (s.Best == nil) != math.IsNaN(c.best) || s.Best != nil && s.Best.F != c.best || s.Failed != c.failed {
			t.Errorf("%s: best %v, %d failed", name, s.Best, s.Failed)
		}
		if s.Verdict.FirstStop != 0 || !strings.Contains(s.Verdict.Reason, c.reason) || strings.Contains(s.Verdict.Reason, "NaN") {
			t.Errorf("%s: %+v", name, s.Verdict)
		}
	}
}

func TestWindowsSkipWhatEvaluationNumbersCount(t *testing.T) {
	penalty := 999.0
	options := givenNoise(1)
	options.Penalty, options.Settings.Phi2 = &penalty, &trace.Threshold{Kappa: trace.Window{Count: 3}, Mu: 1}
	s := fold(options, []trace.Record{
		&trace.Eval{F: 1}, &trace.Eval{F: 999}, &trace.Eval{F: 0, Infeasible: true}, &trace.Eval{F: 0, Role: trace.RoleProbe},
		&trace.Eval{F: 1, Number: 10}, &trace.Eval{F: 0, Role: trace.RoleDifference}, &trace.Eval{F: 1.5, Number: 4},
	})
	if s.Tests[1].FirstMet != 12 || s.Evaluations != 12 || s.Rows != 7 || s.Failed != 1 || s.Best.Eval != 1 {
		t.Errorf("φ2 met at %d, %d evaluations in %d rows, %d failed, best %v", s.Tests[1].FirstMet, s.Evaluations, s.Rows, s.Failed, s.Best)
	}
	if e := s.Evaluation(2); e.Failure == "" || s.Evaluation(7).Number != 4 {
		t.Errorf("evaluation 2 is %+v, and 7 is %+v", e, s.Evaluation(7))
	}
}

func TestALogWithNoPoints(t *testing.T) {
	records := edited(climb(1, 3, 1500, 0.01), func(e *trace.Eval) { e.X = nil })
	s := fold(Options{}, records)
	if s.Dim != 0 || s.Tests[0].Missing != "needs --dim" || s.Verdict.FirstStop != 0 || !strings.Contains(s.Verdict.Reason, "--dim") {
		t.Errorf("without --dim: %+v, %+v", s.Tests[0], s.Verdict)
	}
	s = fold(Options{Dim: 3}, records)
	if s.Tests[0].Kappa != 60 || s.Tests[2].Missing != "needs the points" || s.Verdict.State != stop.Stop || s.Best.X != nil {
		t.Errorf("with --dim: %+v, %+v", s.Tests, s.Verdict)
	}
}

func TestASparseLogCountsWindowsInEvaluations(t *testing.T) {
	m := New(givenNoise(1))
	m.AddBatch(trace.Batch{Layout: trace.Layout{Sparse: "only the improvements"}, Records: []trace.Record{
		&trace.Eval{Number: 1, F: 9, X: []float64{0}}, &trace.Eval{Number: 5, F: 2, X: []float64{1}},
		&trace.Eval{Number: 23, F: 1.95, X: []float64{2}}, &trace.Eval{Number: 24, F: 1.9, X: []float64{3}},
	}})
	tests := m.Snapshot().Tests
	if tests[0].FirstMet != 24 || !strings.Contains(tests[1].Missing, "only the improvements") || tests[2].Missing == "" || tests[3].Ratio != 2e7 {
		t.Errorf("got %+v", tests)
	}
}

func TestOnlyAnotherOptimizersRepeatsMeetPhi3(t *testing.T) {
	for role, want := range map[trace.Role]int{"": 2, trace.RoleTrial: 5} {
		var records []trace.Record
		for _, x := range []float64{1, 1, 1, 2, 2 + 1e-9} {
			records = append(records, &trace.Eval{F: 1, X: []float64{x, x}, Role: role})
		}
		if got := fold(Options{}, records).Tests[2].FirstMet; got != want {
			t.Errorf("with the role %q, φ3 was met at %d; want %d", role, got, want)
		}
	}
}

func TestThePastCanChange(t *testing.T) {
	records := edited(climb(2, 2, 400, 0.01), func(e *trace.Eval) { e.F = -e.F })
	m := monitorOf(Options{}, records)
	if warnings := m.Snapshot().Warnings; len(warnings) != 1 || !strings.Contains(warnings[0], "--maximize") || m.Snapshot().Verdict.FirstStop != 0 {
		t.Errorf("a rising log gave the warnings %q and %+v", warnings, m.Snapshot().Verdict)
	}
	maximized := trace.Batch{Layout: trace.Layout{Direction: trace.Maximize}}
	m.AddBatch(maximized)
	requireSame(t, "a direction revealed late", m.Snapshot(), fold(Options{Direction: trace.Maximize}, records))

	change := givenNoise(0.011).Settings
	m.Add(&trace.Event{Kind: trace.EventSet, Settings: &change})
	if got, want := stops(m.Snapshot()), stops(fold(Options{Direction: trace.Maximize, Settings: change}, records)); got != want {
		t.Errorf("a recorded change gives %v, want %v", got, want)
	}

	m.AddBatch(trace.Batch{Reset: true, Records: values(4, 3)})
	requireSame(t, "a replaced file", m.Snapshot(), fold(Options{}, values(4, 3)))
	m.Add(&trace.Eval{F: 2, X: []float64{1, 2}})
	if s := m.Snapshot(); s.Dim != 2 || s.Tests[0].Kappa != 40 || s.Evaluation(2).X[0] != 1 {
		t.Errorf("after a new variable: n=%d, %+v, %+v", s.Dim, s.Tests[0], s.Evaluation(2))
	}
}

func TestAWatchedLogKeepsItsOwnLayout(t *testing.T) {
	m := New(Options{})
	m.AddBatch(trace.Batch{Layout: trace.Layout{Format: "dfotui"}, Records: slices.Concat(
		[]trace.Record{&trace.Event{Kind: trace.EventLayout, Layout: &trace.Layout{Format: "nomad"}}}, values(1, 2),
		[]trace.Record{&trace.Event{Kind: trace.EventNote}, &trace.Event{Kind: trace.EventReset}}, values(7))})
	m.AddBatch(trace.Batch{Layout: trace.Layout{Format: "dfotui"}})
	if s := m.Snapshot(); s.Layout.Format != "nomad" || s.Evaluations != 1 || s.Best.F != 7 || s.Events[0].Kind != trace.EventNote {
		t.Errorf("got %+v", s.Report(""))
	}
}

func TestALogOfIterationsAloneSaysHowToReadIt(t *testing.T) {
	for _, record := range []trace.Record{&trace.Iter{K: 1, F: 2}, &trace.Call{Request: 1, F: 2}} {
		alone := []trace.Record{record}
		if warnings := fold(Options{}, alone).Warnings; len(warnings) != 1 || !strings.Contains(warnings[0], "--format jsonl") {
			t.Errorf("%T alone gave the warnings %q", record, warnings)
		}
		for _, others := range [][]trace.Record{{&trace.Header{}}, values(1)} {
			if warnings := fold(Options{}, slices.Concat(others, alone)).Warnings; len(warnings) > 0 {
				t.Errorf("%T after %T gave the warnings %q", record, others[0], warnings)
			}
		}
	}
}

func TestWarningsAboutAGivenLevel(t *testing.T) {
	records := climb(4, 2, 400, 0.01)
	for level, want := range map[float64]int{0: 0, 0.0005: 1, 0.003: 0, 0.03: 0, 0.2: 1} {
		if s := fold(givenNoise(level), records); len(s.Warnings) != want || level > 0 && s.Noise.Abs != level {
			t.Errorf("given %g: the level is %g, with the warnings %q", level, s.Noise.Abs, s.Warnings)
		}
	}
}

func TestArithmeticErrorsDoNotContradictAGivenLevel(t *testing.T) {
	records := edited(climb(4, 2, 400, 0.01), func(e *trace.Eval) { e.F += 1e10 })
	if own := fold(Options{}, records).Noise; !own.Trusted || own.Abs > 0.02 {
		t.Fatalf("the scatter reads as %+v", own)
	}
	if s := fold(givenNoise(0.2), records); len(s.Warnings) > 0 {
		t.Errorf("got the warnings %q", s.Warnings)
	}
}

func TestTheBudgetTestFollowsAResume(t *testing.T) {
	budget := 20
	m := monitorOf(Options{}, []trace.Record{
		&trace.Header{Budget: 10}, &trace.Eval{F: 2, Calls: 4}, &trace.Eval{F: 1, Calls: 8}, &trace.End{Reason: trace.EndBudget},
	})
	if s := m.Snapshot(); !s.Tests[4].MetNow || s.Tests[4].FirstMet != 2 || s.At(1).Tests[4].MetNow || s.At(1).End != nil {
		t.Errorf("at the end: %+v", s.Tests[4])
	}
	m.Add(&trace.Event{Kind: trace.EventResume, Budget: &budget})
	if s := m.Snapshot(); s.Tests[4].MetNow || s.Tests[4].Kappa != 20 || s.End != nil {
		t.Errorf("after the resume: %+v, ended %v", s.Tests[4], s.End)
	}
}

func TestTheBestIsTakenAmongComparableSamples(t *testing.T) {
	mean := func(f float64, samples, revises int) trace.Record {
		return &trace.Eval{F: trace.Float(f), Role: trace.RoleTrial, Samples: samples, SE: 1 / math.Sqrt(float64(samples)), Revises: revises}
	}
	s := fold(Options{}, []trace.Record{
		mean(9, 3, 0),      // lucky
		mean(10.1, 100, 0), // takes over
		mean(10.2, 100, 0),
		mean(9.2, 3, 0),    // within its own error
		mean(10.3, 150, 2), // revises the best, which leaves the third
		mean(5, 3, 0),      // far beyond its error
		mean(6, 100, 6),
	})
	for i, want := range []int{1, 2, 2, 2, 3, 6, 7} {
		if got := s.Row(i).BestEval; got != want {
			t.Errorf("after evaluation %d the best is %d, want %d", i+1, got, want)
		}
	}
	if math.Abs(s.Noise.Abs-1) > 1e-9 || math.Abs(s.BestNoise-0.1) > 1e-9 {
		t.Errorf("the noise is %g a call and %g in the best", s.Noise.Abs, s.BestNoise)
	}
}

func TestBinsHoldStatesThroughEmptyColumns(t *testing.T) {
	s := fold(Options{}, values(5, 3))
	best, seen := s.Bins(SeriesBest, 1, 3, 6), s.Bins(SeriesValues, 1, 3, 6)
	if best[1].Last != 5 || best[2].Last != 5 || best[3].Last != 3 || !math.IsNaN(best[5].Last) || !math.IsNaN(seen[2].Last) {
		t.Errorf("the best is %v and the values %v", best, seen)
	}
	if s.Has(SeriesSamples) || !s.Has(SeriesPerPoint) || s.EvaluationAt(AxisCalls, 1.5) != 1 {
		t.Error("Has or EvaluationAt is wrong")
	}
}

func TestCostOfStoppingEarly(t *testing.T) {
	if got, want := fold(givenNoise(0.5), values(9, 5, 4, 6)).Cost(2), (Cost{Evaluations: 2, Saved: 0.5, Loss: 1, NoiseLevels: 2}); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
}
