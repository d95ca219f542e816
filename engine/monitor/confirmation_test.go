package monitor

import (
	"math"
	"slices"
	"testing"

	"dfotui/engine/stop"
	"dfotui/trace"
)

func TestAConfirmationIsWordedFromItsFindings(t *testing.T) {
	plan := &trace.Confirmation{Of: "log.csv"}
	for i, logged := range []trace.Float{30, 29, 28, 27} {
		plan.Candidates = append(plan.Candidates, trace.Candidate{Eval: 11 + i, X: []float64{float64(i)}, F: logged})
	}
	findings := &trace.Findings{Chosen: 1, Standings: []trace.Standing{
		{Calls: 3, F: 24, SE: 0.5, Feasible: 1},
		{Calls: 12, F: 26, SE: 0.25, Feasible: 1},
		{Calls: 5, F: 25.8, SE: 0.4, Feasible: 1, Better: 0.3},
		{Calls: 5, F: 28, SE: 0.4, Feasible: 0.4, Better: 0.4},
	}}
	m := New(Options{})
	m.Add(&trace.Header{Direction: trace.Maximize, Solver: "confirm", Variables: []trace.Variable{{Name: "a"}}, Confirm: plan})
	m.Add(&trace.Eval{F: 26, X: []float64{1}, Samples: 12, SE: 0.2, Role: trace.RoleTrial})
	m.Add(&trace.Eval{F: 28, X: []float64{3}, Samples: 5, SE: 0.3, Role: trace.RoleTrial})
	m.Add(&trace.Iter{Method: trace.MethodSelection, X: []float64{1}, F: 26, SE: 0.25, Calibrated: true, Findings: findings})
	if v := m.Snapshot().Verdict; v.State != stop.Warming {
		t.Errorf("before the end the verdict is %+v", v)
	}
	m.Add(&trace.End{Reason: trace.EndBudget})
	s := m.Snapshot()
	want := []string{
		"#13 cannot be told from it",
		"#14 did better, but may break a requirement",
		"the log's best, 30 at #11, is really 24 ± 0.98, so about 6 of it was luck",
	}
	if s.Verdict.Reason != "#12 is confirmed by 12 fresh calls; use it" || !slices.Equal(s.Verdict.Outlook, want) {
		t.Errorf("the verdict is %q, with %q", s.Verdict.Reason, s.Verdict.Outlook)
	}
	if r := s.Recommended; r.X[0] != 1 || r.F != 26 || math.Abs(r.High-26.49) > 1e-9 {
		t.Errorf("the answer is %+v", r)
	}
}
