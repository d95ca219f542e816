package global

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"

	"dfotui/engine/solver"
	"dfotui/trace"
)

// small has a choice, an integer and a requirement that binds. Its best cost is 1.25, at 0.7, 3 and the second choice.
var small = problem{
	variables: []variable{between(0, 1), whole(1, 6), oneOf(3)}, budget: 50, noise: 0.01, outputNoise: 0.01, requirements: 1,
	outputs: func(x []float64) []float64 {
		return []float64{pick(x[2], 1.5, 1, 2) + square(x[0]-0.2) + 0.2*square(x[1]-3), 1.7 - x[0]}
	},
}

// bowl has its least cost, 0, at 0.3 and 0.6 with the second choice.
var bowl = problem{
	variables: []variable{between(0, 1), between(0, 1), oneOf(2)}, budget: 40, noise: 0.01,
	outputs: cost(func(x []float64) float64 { return 4*square(x[0]-0.3) + 2*square(x[1]-0.6) + pick(x[2], 0.5, 0) }),
}

func wantCost(t *testing.T, p problem, r *played, most float64) {
	t.Helper()
	if x := r.answer().X; p.breaks(x, p.outputNoise/2) || !(p.outputs(x)[0] <= most) {
		t.Errorf("the answer %v has the outputs %v; want a cost of at most %g, and the others at most 1", x, p.outputs(x), most)
	}
}

func TestFindsTheBestChoiceWithinTheRequirement(t *testing.T) {
	r := small.play(t, 1)
	wantCost(t, small, r, 1.28)
	answer := r.answer()
	if miss := math.Abs(answer.Outputs[0].Value - small.outputs(answer.X)[1]); !(miss < 3*answer.OutputErrors[0].Value && miss < 0.02) {
		t.Errorf("the output is given as %v ± %v at %v", answer.Outputs, answer.OutputErrors, answer.X)
	}
	var phases []string
	for _, a := range r.reports {
		phases = append(phases, a.Phase)
	}
	want := []string{string(sampling), string(searching), string(refining), string(checking)}
	if phases = slices.Compact(phases); !slices.Equal(phases, want) {
		t.Errorf("the phases are %q", phases)
	}
}

func TestIntervalsHold(t *testing.T) {
	const runs = 20
	p, covered := bowl, 0.0
	p.budget, p.noise = 30, 0.1
	for seed := range int64(runs) {
		answer := p.play(t, seed).answer()
		covered += indicator(p.covers(answer))
		if float64(answer.SE) > 1.5*p.noise {
			t.Errorf("seed %d: the error is %g, with noise of %g", seed, answer.SE, p.noise)
		}
	}
	if covered < runs-3 {
		t.Errorf("%g of %d intervals hold", covered, runs)
	}
}

func TestMaximizesInTheUsersSign(t *testing.T) {
	task, host := bowl.task(1), bowl.host()
	task.Direction, host.Objective = trace.Maximize, func(call solver.Call) solver.Reply { return solver.Reply{F: 7 - bowl.reply(call).F} }
	task.Known = []solver.Known{{X: []float64{0.9, 0.1, 0}, F: 7 - 2.44}}
	r := play(t, task, host)
	if wantCost(t, bowl, r, 0.02); math.Abs(float64(r.answer().F)-7) > 0.05 {
		t.Errorf("the value is given as %g", r.answer().F)
	}
}

func TestSeeksAFeasiblePoint(t *testing.T) {
	p := problem{variables: cube(3, 0, 1), budget: 45, requirements: 1, outputs: func(x []float64) []float64 {
		return []float64{x[0], 200 * (square(x[0]-0.8) + square(x[1]-0.2) + square(x[2]-0.7))} // a 700th of the box
	}}
	r := p.play(t, 1)
	wantCost(t, p, r, 0.78)
	if !slices.ContainsFunc(r.reports, func(a report) bool { return a.Phase == string(seeking) && a.Left == nil }) {
		t.Error("never said that it was seeking")
	}
}

func TestImpossibleRequirementGivesTheNearestPoint(t *testing.T) {
	p := small
	p.budget, p.outputs = 30, func(x []float64) []float64 { return []float64{x[0], 3 - x[0]} }
	if answer := p.play(t, 1).answer(); answer.X[0] < 0.9 || answer.Left != nil {
		t.Errorf("the answer is %v, with %v left", answer.X, answer.Left)
	}
}

func TestLearnsWhereCallsFail(t *testing.T) {
	p := bowl
	p.budget, p.outputs = 60, func(x []float64) []float64 {
		if x[0] < 0.45 {
			return []float64{math.NaN()}
		}
		return bowl.outputs(x)
	}
	r := p.play(t, 1)
	wantCost(t, p, r, 0.15)
	if failed := len(slices.DeleteFunc(r.evals[30:], func(e *trace.Eval) bool { return e.Failure == "" })); failed > 12 {
		t.Errorf("%d of the last 30 calls failed", failed)
	}
}

func TestKeepsAFlagThatMustAlwaysHold(t *testing.T) {
	p := bowl
	p.requirements, p.outputs = 1, func(x []float64) []float64 { return append(bowl.outputs(x), 1+indicator(x[0] < 0.45)) }
	r := p.play(t, 1)
	if wantCost(t, p, r, 0.2); r.answer().Outputs[0].Value != 1 {
		t.Errorf("the flag is given as %v", r.answer().Outputs)
	}
}

func TestGivesNoErrorBeforeItHasSeenTheNoise(t *testing.T) {
	p := bowl
	p.budget = 20 // the first five points are spread over the box
	for _, a := range p.play(t, 1).reports {
		if (a.calls <= 5) != (a.SE == 0) {
			t.Fatalf("after %d calls the error is %g", a.calls, a.SE)
		}
	}
}

// The shortage is always 0 at the best points, where the first repeat is made.
func TestAnOutputThatTiesIsNotTakenForExact(t *testing.T) {
	p := problem{variables: cube(2, 0, 1), budget: 40, requirements: 1}
	p.outputs = func([]float64) []float64 { return nil } // only its calls are looked at
	p.sample = func(x []float64, random *rand.Rand) []float64 {
		return []float64{x[0] + x[1]/10, max(0, 20*x[0]-6+random.NormFloat64())}
	}
	for seed := range int64(3) {
		for _, a := range p.play(t, seed).reports {
			if len(a.OutputErrors) > 0 && a.OutputErrors[0].Value == 0 {
				t.Fatalf("seed %d: after %d calls it is given as exactly %v", seed, a.calls, a.Outputs)
			}
		}
	}
}

func TestKeepsLinearConstraints(t *testing.T) {
	task := bowl.task(1)
	task.Constraints = []solver.Constraint{{Coefficients: []float64{-1, -1, 0}, Bound: -1.2}}
	task.Start = []float64{0.7, 0.7, 0}
	r := play(t, task, bowl.host()) // the session refuses a call that breaks one
	wantCost(t, bowl, r, 0.14)      // the least is 0.12
}

func TestEndsOnceASmallSpaceIsKnown(t *testing.T) {
	p := problem{variables: []variable{whole(1, 4), oneOf(3)}, budget: 100,
		outputs: cost(func(x []float64) float64 { return math.Sin(3*x[0] + 1.1*x[1]) })}
	for _, workers := range []int{1, 4} {
		r, _ := p.playOnCluster(t, 1, workers)
		if wantCost(t, p, r, math.Sin(11.2)); r.converged == "" || len(r.evals) > 20 {
			t.Errorf("%d workers: ended after %d calls with %q", workers, len(r.evals), r.converged)
		}
	}
}

func TestWorkersCallDifferentPoints(t *testing.T) {
	p := small
	p.budget = 80
	r, c := p.playOnCluster(t, 1, 8)
	wantCost(t, p, r, 1.28)
	if checks := int(checkShare * float64(p.budget)); c.doubled > checks+1 {
		t.Errorf("%d calls began where another was running", c.doubled)
	}
	if work := float64(p.budget) * math.Exp(0.5); c.now > work/4 {
		t.Errorf("took %.0f for work of about %.0f", c.now, work)
	}
}

func TestFollowsAChangedRequirement(t *testing.T) {
	p, host := small, small.host()
	host.Budget, host.Require = 70, nil
	calls := 0
	host.Objective = func(call solver.Call) solver.Reply {
		if calls++; calls == 35 {
			host.Require = p.require()
		}
		return p.reply(call)
	}
	r := play(t, p.task(1), host)
	if wantCost(t, p, r, 1.28); r.reports[34].X[0] > 0.4 {
		t.Errorf("before the change the answer was %v", r.reports[34].X)
	}
}

func TestKnownEvaluationsSaveCalls(t *testing.T) {
	task, host := small.task(2), small.host()
	task.Known, host.Budget = knownOf(small.play(t, 1), false), 4
	outside := solver.Known{X: []float64{1.5, 3, 1}, F: -5, Outputs: trace.Outputs{{Name: "a", Value: 0.2}}}
	task.Known = append(task.Known, outside, solver.Known{X: []float64{math.NaN(), 1, 1}}, solver.Known{X: []float64{0.9, 5, 0}, F: 2.79})
	wantCost(t, small, play(t, task, host), 1.35)
}

func TestOutdatedEvaluationsGuideButDoNotCount(t *testing.T) {
	coarse := bowl
	coarse.outputs = func(x []float64) []float64 { return []float64{0.8*bowl.outputs(x)[0] + 0.1*x[0] - 3} }
	task, host := bowl.task(2), bowl.host()
	task.Known, host.Budget = knownOf(coarse.play(t, 1), true), 14
	r := play(t, task, host)
	wantCost(t, bowl, r, 0.02)
	for _, a := range r.reports {
		if a.F < -0.2 {
			t.Fatalf("after %d calls the value is given as %g", a.calls, a.F)
		}
	}
}

func TestHandsOverWithTheChoicesFixedAndSeedsInCommon(t *testing.T) {
	p := named("suppliers")
	p.budget = 1000
	host, seeds := p.host(), map[int]bool{}
	host.Objective = func(call solver.Call) solver.Reply {
		seeds[call.Seed] = true
		return p.reply(call)
	}
	r := play(t, p.task(1), host)
	first := slices.IndexFunc(r.reports, func(a report) bool { return a.Phase == string(descending) })
	if first < 0 || len(r.evals) != p.budget || len(seeds) > p.budget*4/5 {
		t.Fatalf("handed over at report %d, with %d seeds in %d calls", first, len(seeds), len(r.evals))
	}
	for _, e := range r.evals[r.reports[first].calls:] {
		if e.X[5] != r.reports[first].X[5] {
			t.Fatalf("the local solver called %v", e.X)
		}
	}
	wantCost(t, p, r, -200)
}

func TestARequirementEndsTheHandOver(t *testing.T) {
	p := problem{variables: cube(1, 0, 1), budget: 420, noise: 0.05, outputNoise: 0.01, requirements: 1,
		outputs: func(x []float64) []float64 { return []float64{square(x[0] - 0.2), 1.7 - x[0]} }}
	host, calls := p.host(), 0
	host.Require, host.Objective = nil, func(call solver.Call) solver.Reply {
		if calls++; calls == 380 {
			host.Require = p.require()
		}
		return p.reply(call)
	}
	r := play(t, p.task(1), host)
	if wantCost(t, p, r, 0.3); !strings.Contains(strings.Join(r.notes, "\n"), "local solver") || r.answer().Method != trace.MethodGlobal {
		t.Errorf("ended as %s, with the notes %q", r.answer().Method, r.notes)
	}
}

// The start never meets the service level, a call says only whether it did, and there are no upper bounds.
func TestMeetsAServiceLevel(t *testing.T) {
	p := named("short")
	p.budget = 1000
	wantCost(t, p, p.play(t, 1), 1.12*p.gap().least)
}

func TestSaysHowMuchIsLeft(t *testing.T) {
	p := bowl
	p.budget = 60
	r := p.play(t, 1)
	for _, a := range r.reports {
		if a.Left != nil && float64(*a.Left) < p.outputs(a.X)[0]-p.noise {
			t.Errorf("after %d calls %g is said to be left, but %g is", a.calls, *a.Left, p.outputs(a.X)[0])
		}
	}
	if answer := r.answer(); answer.Left == nil || float64(*answer.Left) > 3*p.noise || answer.Quiet < 10 {
		t.Errorf("ends with %v left, for %d calls", answer.Left, answer.Quiet)
	}
}

func TestLogarithmsMatchTheirIntegrals(t *testing.T) {
	density := func(u float64) float64 { return math.Exp(logNormalDensity(u)) }
	for _, u := range []float64{-32, -25, -19, -3, 0, 2} {
		gain := quad.Fixed(func(v float64) float64 { return (u - v) * density(v) }, u-12, u, 400, nil, 0)
		if got := logImprovement(5, 2, 5+2*u); math.Abs(got-math.Log(2*gain)) > 0.01 {
			t.Errorf("at %g the improvement is %g, want %g", u, got, math.Log(2*gain))
		}
		chance := quad.Fixed(density, u-0.1, u, 400, nil, 0)
		below, above := logChance(0, 1, u-0.1, u), logChance(0, 1, -u, 0.1-u)
		if math.Abs(below-math.Log(chance)) > 0.01 || math.Abs(above-below) > 1e-9 {
			t.Errorf("at %g the chances are %g and %g, want %g", u, below, above, math.Log(chance))
		}
	}
}
