package monitor

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"dfotui/engine/stop"
	"dfotui/internal/synthetic"
	"dfotui/trace"
)

func strength(x []float64) float64 { return x[0] + x[1]*(1-x[1]) }

// weighed minimizes the first variable, which also gives the strength. Its lowest feasible value is lucky.
func weighed(x []float64, rng *rand.Rand) *trace.Eval {
	seen := strength(x) + 0.05*rng.NormFloat64()
	return &trace.Eval{F: trace.Float(x[0] + 0.002*rng.NormFloat64()), Outputs: trace.Outputs{{Name: "strength", Value: seen}}, Infeasible: seen < 0.7}
}

func TestARequirementLimitsTheMeanAndNotOneCall(t *testing.T) {
	t.Parallel()
	const runs = 16
	var broken, luckyBroken, covered int
	for seed := range uint64(runs) {
		s := fold(Options{Direction: trace.Minimize, Settings: requiring(t, "strength >= 0.7")}, search(seed, 80, weighed))
		r, truth := s.Recommended, strength(s.Recommended.X)
		if s.Nearest != nil || r.ChanceFeasible < 0.8 || r.X[0] > 0.65 || r.Outputs[0] != r.Limited[0].OutputEstimate {
			t.Errorf("seed %d: %+v", seed, r)
		}
		if truth < 0.7 {
			broken++
		}
		if strength(s.Best.X) < 0.7 {
			luckyBroken++
		}
		if r.Limited[0].Low <= truth && truth <= r.Limited[0].High {
			covered++
		}
	}
	if broken > 2 || luckyBroken < runs/2 || covered < runs-2 {
		t.Errorf("of %d: %d break the requirement, beside %d of the best values; %d intervals hold", runs, broken, luckyBroken, covered)
	}
}

func TestAnOutputOfZeroOrOneGivesAYield(t *testing.T) {
	yield := func(x []float64) float64 { return 1 / (1 + math.Exp(-12*(x[0]-0.4))) }
	call := func(x []float64, rng *rand.Rand) *trace.Eval {
		passed := 0.0
		if rng.Float64() < yield(x) {
			passed = 1
		}
		return &trace.Eval{F: trace.Float(x[0]), X: x, Outputs: trace.Outputs{{Name: "pass", Value: passed}}}
	}
	options := Options{Direction: trace.Minimize, Settings: requiring(t, "pass >= 80%")}
	mostly(t, 10, 1, func(seed uint64) string {
		rng := rand.New(rand.NewPCG(seed, 3))
		var single, repeated []trace.Record
		for i := range 100 {
			single = append(single, call([]float64{rng.Float64(), rng.Float64()}, rng))
			for range 4 {
				repeated = append(repeated, call([]float64{0.05 + float64(i%10)/10}, rng))
			}
		}
		for _, records := range [][]trace.Record{single, repeated} {
			s := fold(options, records)
			r := s.Recommended
			if output := r.Limited[0]; s.Nearest != nil || yield(r.X) < 0.8 || r.X[0] > 0.85 || output.High > 1 || output.Low == output.High {
				return unless(false, synthetic.Spec{}, s)
			}
		}
		return ""
	})
}

func TestAFewPassesShowNoHighYield(t *testing.T) {
	pass := &trace.Eval{F: 1, X: []float64{1}, Outputs: trace.Outputs{{Name: "pass", Value: 1}}}
	for calls, met := range map[int]bool{5: false, 200: true} {
		s := fold(Options{Settings: requiring(t, "pass >= 99%")}, slices.Repeat([]trace.Record{pass}, calls))
		if (s.Nearest == nil) != met {
			t.Errorf("after %d passes: %+v", calls, s.Recommended.Limited)
		}
	}
}

func TestASolversAnswerGivesWayToTheRequirements(t *testing.T) {
	run := func(recorded trace.Settings, x ...float64) *Snapshot {
		header := &trace.Header{Solver: "global", Variables: []trace.Variable{{Name: "a"}, {Name: "b"}}, Settings: recorded}
		iter := &trace.Iter{Method: trace.MethodGlobal, X: x, F: trace.Float(x[0]), SE: 0.002, Calibrated: true}
		iter.Outputs, iter.OutputErrors = trace.Outputs{{Name: "strength", Value: strength(x)}}, trace.Outputs{{Name: "strength"}}
		return fold(Options{}, slices.Concat([]trace.Record{header}, search(1, 80, weighed), []trace.Record{iter}))
	}
	asked := requiring(t, "strength >= 0.7")
	if r := run(asked, 0.05, 0.5).Recommended; strength(r.X) < 0.68 || r.Eval == 0 {
		t.Errorf("a solver that ignores the requirement gives %+v", r)
	}
	s := run(asked, 0.55, 0.5)
	if r := s.Recommended; r.X[0] != 0.55 || math.Abs(r.Limited[0].F-0.8) > 0.05 || r.ChanceFeasible < 0.9 {
		t.Errorf("an answer that meets it became %+v", r)
	}
	if output := s.Recommended.Limited[0]; !(output.High-output.Low > 0.02) {
		t.Errorf("a noisy output is exact on the solver's word: %+v", output)
	}
	if r := s.Rejudge(t.Context(), requiring(t, "strength >= 0.95")).Recommended; strength(r.X) < 0.93 {
		t.Errorf("under a stricter limit: %+v", r)
	}
	if r := s.Rejudge(t.Context(), requiring(t, "none")).Recommended; r.X[0] > 0.2 {
		t.Errorf("with the limit lifted: %+v", r)
	}
	if out := s.Rejudge(t.Context(), requiring(t, "strength >= 2")); out.Nearest == nil || strength(out.Nearest.X) < 1.05 || out.Nearest.ChanceFeasible > 0.01 {
		t.Errorf("under a limit out of reach: %+v", out.Nearest)
	}
}

func TestALongLogFindsItsNearestPointAnywhere(t *testing.T) {
	m := New(Options{Settings: requiring(t, "gap <= 0")})
	for i := range 20_000 {
		m.Add(&trace.Eval{F: 1, X: []float64{float64(i)}, Outputs: trace.Outputs{{Name: "gap", Value: 1 + math.Abs(float64(i-7777))}}})
	}
	if r := m.Snapshot().Nearest; r.Eval != 7778 {
		t.Errorf("got %+v", r)
	}
}

func TestATargetIsReachedByTheTrueValue(t *testing.T) {
	const least = 2.0 // of the dish, nearly
	aiming := func(target float64) Options {
		return Options{Direction: trace.Minimize, Settings: trace.Settings{Target: &trace.Target{Value: target}, AutoStop: trace.AutoStopVerdict}}
	}
	mostly(t, 8, 0, func(seed uint64) string {
		records := search(seed, 80, noisy(dish, 0.1))
		if s := fold(aiming(least-0.08), records); s.v.reachedAt.items.len > 0 {
			return "a target that only luck reaches: " + s.Verdict.Reason
		}
		s := fold(aiming(least+0.3), records)
		first := s.Verdict.FirstStop
		if s.Verdict.State != stop.Stop {
			return "a target well within reach: " + s.Verdict.Reason
		}
		live := monitorOf(aiming(least+0.3), records[:first])
		requireSame(t, "the moment of the stop", s.At(first), live.Snapshot())
		reason, due := live.AutoStop()
		lifted := s.Rejudge(t.Context(), trace.Settings{Target: &trace.Target{Off: true}})
		return unless(due && strings.Contains(reason, "target of 2.3") && dish(s.At(first).Recommended.X) < least+0.3 && !strings.Contains(lifted.Verdict.Reason, "target"), synthetic.Spec{}, s)
	})
}

func TestWorthLeavesLuckOut(t *testing.T) {
	records := search(1, 130, noisy(dish, 0.1))
	options := Options{Direction: trace.Minimize, Settings: trace.Settings{Worth: new(0.1)}}
	f := fold(options, records).Forecast
	seen := f.over(f.Evaluations).ChanceOf(0.1)
	if !(f.ChanceOfWorth < seen/2) || !strings.Contains(f.WorthOdds(), "beyond luck") {
		t.Errorf("%s, where a value seen has %.2f", f.WorthOdds(), seen)
	}
	if odds := fold(options, search(1, 130, noisy(dish, 0))).Forecast.WorthOdds(); strings.Contains(odds, "luck") {
		t.Errorf("with no noise: %s", odds)
	}
}
