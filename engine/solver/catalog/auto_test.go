package catalog

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"dfotui/engine/problem"
	"dfotui/engine/solver/internal/model"
	"dfotui/trace"
)

// frozen is noise that depends on the point alone.
func frozen(sigma float64) noise {
	return func(f float64, x []float64, _ *rand.Rand) float64 {
		var hash uint64
		for _, v := range x {
			hash = (hash ^ hash>>29 ^ math.Float64bits(v)) * 0x9e3779b97f4a7c15
		}
		return f + sigma*rand.New(rand.NewPCG(hash, 1)).NormFloat64()
	}
}

func cauchy(scale float64) noise {
	return func(f float64, _ []float64, random *rand.Rand) float64 {
		return f + scale*random.NormFloat64()/random.NormFloat64()
	}
}

func rounded(f float64, _ []float64, _ *rand.Rand) float64 { return math.Round(f*10) / 10 }

// Each case must come within its gap of the minimum, in 100(n + 1) calls, for most seeds.
func TestAutoSolves(t *testing.T) {
	zero, valley := filled(4, 0), []float64{-1.2, 1}
	times := func(factor float64) objective { return func(x []float64) float64 { return factor * ellipsoid(x) } }
	kinked := func(x []float64) float64 { return math.Abs(x[0]-1) + 3*math.Abs(x[1]+x[0]) }
	units := func(x []float64) float64 { return ellipsoid([]float64{x[0] * 1e4, x[1], x[2] / 1e3}) }
	beyond := func(x []float64) bool { return x[0]+x[1] > 1 }
	for name, c := range map[string]struct {
		trial
		minimum, gap float64
	}{
		"no noise":                {trial{start: valley, f: rosenbrock}, 0, 1e-12},
		"relative noise":          {trial{start: valley, f: rosenbrock, noise: relative(0.01)}, 0, 1e-8},
		"noise above the slope":   {trial{start: zero, f: ellipsoid, noise: additive(1)}, 0, 0.05},
		"frozen noise":            {trial{start: zero, f: ellipsoid, noise: frozen(0.1)}, 0, 0.02},
		"frozen noise in batches": {trial{start: zero, f: ellipsoid, noise: frozen(0.1), batch: 8}, 0, 0.02},
		"rounded values":          {trial{start: zero, f: ellipsoid, noise: rounded}, 0, 0.01},
		"heavy tails":             {trial{start: zero, f: ellipsoid, noise: cauchy(0.05)}, 0, 0.01},
		"a kink":                  {trial{start: []float64{3, 3}, f: kinked}, 0, 1e-3},
		"unlike units":            {trial{start: filled(3, 0), f: units, noise: additive(1e-3)}, 0, 1e-3},
		"a start of almost 0":     {trial{start: []float64{1e-9, 3, 1e-6}, f: ellipsoid, noise: additive(0.01)}, 0, 0.01},
		"loose bounds":            {trial{start: valley, lower: filled(2, -1e30), upper: filled(2, 1e30), f: rosenbrock}, 0, 1e-12},
		"huge values":             {trial{start: zero, f: times(1e200), noise: relative(0.01)}, 0, 1e190},
		"tiny values":             {trial{start: zero, f: times(1e-200), noise: additive(1e-202)}, 0, 1e-202},
		"an edge of failure":      {trial{start: zero, f: except(ellipsoid, math.NaN(), beyond), noise: additive(1e-3)}, 2.0 / 3, 0.04},
		"an edge in heavy noise":  {trial{start: zero, f: except(ellipsoid, math.NaN(), beyond), noise: additive(0.5)}, 2.0 / 3, 0.04},
		"a start in a far tail":   {trial{start: filled(2, -9), f: func(x []float64) float64 { return -math.Exp(-ellipsoid(x)) }}, -1, 1e-3},
		"a scale far too small":   {trial{start: filled(2, 0), f: func(x []float64) float64 { return ellipsoid(model.Scaled(1e-4, x)) }, noise: additive(0.03)}, 0, 0.01},
		"a cliff":                 {trial{start: zero, f: except(ellipsoid, 1e6, func(x []float64) bool { return x[0] > 1.05 }), noise: additive(0.01)}, 0, 0.01},
	} {
		t.Run(name, func(t *testing.T) {
			var gaps []float64
			for c.seed = range 3 {
				c.budget = 100 * (len(c.start) + 1)
				gaps = append(gaps, c.f(c.run(t, "auto").answer().X)-c.minimum)
			}
			if !(median(gaps) <= c.gap) {
				t.Errorf("the answers lie %v above the minimum; want %g", gaps, c.gap)
			}
		})
	}
}

// A probability lies within a few noise levels everywhere, and is flat far from its minimum.
func TestAutoFindsAFaintMinimumByAveraging(t *testing.T) {
	chance := func(x []float64) float64 { return 0.9 - 0.8*math.Exp(-ellipsoid(x)/12) }
	passOrFail := func(f float64, _ []float64, random *rand.Rand) float64 { return math.Ceil(f - random.Float64()) }
	for name, c := range map[string]trial{
		"no bounds":    {noise: additive(0.2)},
		"wide bounds":  {noise: additive(0.2), lower: filled(2, -5), upper: filled(2, 5)},
		"pass or fail": {noise: passOrFail, lower: filled(2, -5), upper: filled(2, 5)},
	} {
		var values []float64
		for c.seed = range 5 {
			c.start, c.f, c.budget = filled(2, 3), chance, 600
			values = append(values, chance(c.run(t, "auto").answer().X))
		}
		if median(values) > 0.15 {
			t.Errorf("%s: from 0.61 towards 0.1, the answers have %.2f", name, values)
		}
	}
}

func TestAutoStaysNearItsStartInPureNoise(t *testing.T) {
	rarelyZero := func(_ float64, _ []float64, random *rand.Rand) float64 { return math.Ceil(0.85 - random.Float64()) }
	for name, noise := range map[string]noise{"normal": additive(0.01), "mostly tied": rarelyZero} {
		for seed := range 4 {
			run := trial{start: filled(2, 3), f: func([]float64) float64 { return 1 }, noise: noise, budget: 300, seed: seed}.run(t, "auto")
			if answer := run.answer(); model.Norm(answer.X) > 30 || run.converged != "" || answer.SE < 1e-4 {
				t.Errorf("%s, seed %d: ended with %q at %+v", name, seed, run.converged, answer)
			}
		}
	}
}

func TestAutoInManyVariables(t *testing.T) {
	if testing.Short() {
		t.Skip("heavy arithmetic")
	}
	c := trial{start: filled(30, 0), f: ellipsoid, noise: relative(0.01), budget: 25 * 31, batch: 8}
	if gap := ellipsoid(c.run(t, "auto").answer().X); gap > 1e-3*ellipsoid(c.start) {
		t.Errorf("the answer lies %g above the minimum", gap)
	}
}

func TestAutoOnTheMoreWildProblems(t *testing.T) {
	if testing.Short() {
		t.Skip("heavy arithmetic")
	}
	for _, level := range []struct{ sigma, tau float64 }{{1e-3, 1e-5}, {0.1, 1e-3}} {
		var lost []string
		var count int
		for _, p := range problem.MoreWild() {
			if len(p.Start) > 5 {
				continue
			}
			count++
			exact, err := problem.Lookup(trace.Problem{Name: p.Name, Noise: "none"})
			if err != nil {
				t.Fatal(err)
			}
			run := trial{start: p.Start, f: exact.True, noise: relative(level.sigma), budget: 100 * (len(p.Start) + 1)}.run(t, "auto")
			if exact.True(run.answer().X)-exact.Minimum > level.tau*(exact.True(p.Start)-exact.Minimum) {
				lost = append(lost, p.Name)
			}
		}
		if 5*len(lost) > count {
			t.Errorf("σ = %g: of %d problems, lost %v", level.sigma, count, lost)
		}
	}
}

// Along Meyer's narrow valley the model fits badly for long, which must not pass for noise that is about to vanish.
func TestAutoStaysHonestInAHardValley(t *testing.T) {
	meyer, err := problem.Lookup(trace.Problem{Name: "meyer", Noise: "none"})
	if err != nil {
		t.Fatal(err)
	}
	var scores []float64
	for seed := range 8 {
		answer := trial{start: meyer.Start, f: meyer.True, noise: relative(1e-3), budget: 300, seed: seed}.run(t, "auto").answer()
		scores = append(scores, math.Abs((float64(answer.F)-meyer.True(answer.X))/float64(answer.SE)))
	}
	if median(scores) > 2.3 || slices.Max(scores) > 57 {
		t.Errorf("the errors are %.3g standard errors", scores)
	}
}

// From ten times its start, Osborne's second function overflows on several sides of a noisy plateau.
func TestAutoDrawsBackFromOverflow(t *testing.T) {
	if testing.Short() {
		t.Skip("heavy arithmetic")
	}
	osborne, err := problem.Lookup(trace.Problem{Name: "osborne-2-far", Noise: "none"})
	if err != nil {
		t.Fatal(err)
	}
	for seed := range 3 {
		run := trial{start: osborne.Start, f: osborne.True, noise: relative(0.1), budget: 1200, seed: seed}.run(t, "auto")
		inARow := 0
		for _, e := range run.evals {
			if inARow++; e.Failure == "" {
				inARow = 0
			}
			if inARow == 20 { // a few more would end the run
				t.Fatalf("seed %d: 20 calls in a row had failed by call %d", seed, e.Number)
			}
		}
	}
}

func TestAutoGathersOnceItHasFinished(t *testing.T) {
	const sigma = 0.01
	run := trial{start: filled(3, 0), f: ellipsoid, noise: additive(sigma), budget: 1200}.run(t, "auto")
	for i, x := range run.points()[400:] {
		if ellipsoid(x) > 10*sigma {
			t.Fatalf("call %d is still %g noise levels above the minimum", 400+i, ellipsoid(x)/sigma)
		}
	}
	// The model holds few sites, so only repeats at them can have gone on to sharpen it.
	if gap, last := ellipsoid(run.answer().X), run.answer(); gap > sigma/50 || last.Samples < 400 {
		t.Errorf("the answer lies %g above the minimum, from %d calls", gap, last.Samples)
	}
}

func TestAutoEndsWithoutABudgetWhenCallsRepeat(t *testing.T) {
	for name, c := range map[string]trial{"no noise": {}, "frozen noise": {noise: frozen(0.01)}, "rounded values": {noise: rounded}} {
		calls := 0
		c.start, c.f = filled(3, 0), func(x []float64) float64 {
			if calls++; calls > 1000 {
				t.Fatalf("%s: still going", name)
			}
			return 5 + ellipsoid(x)
		}
		if run := c.run(t, "auto"); run.converged == "" || ellipsoid(run.answer().X) > 0.01 {
			t.Errorf("%s: ended at %v with %q", name, run.answer().X, run.converged)
		}
	}
}

func TestAutoLooksBeyondAShallowMinimum(t *testing.T) {
	// The start lies in a dimple on the side of the bowl.
	dimpled := func(x []float64) float64 { return ellipsoid(x) - math.Exp(-200*(x[0]*x[0]+x[1]*x[1])) }
	if x := (trial{start: filled(2, 0), f: dimpled, budget: 400}).run(t, "auto").answer().X; dimpled(x) > 1e-6 {
		t.Errorf("ended at %v", x)
	}
}

// The frame stretches along a variable that has no effect. Unchecked, it would do so exponentially.
func TestAutoKeepsAnIdleVariableNear(t *testing.T) {
	for _, start := range []float64{2, 1} { // the second is the minimum
		run := trial{start: filled(3, start), f: func(x []float64) float64 { return ellipsoid(x[:2]) }, noise: additive(0.01), budget: 1000}.run(t, "auto")
		if far := slices.IndexFunc(run.points(), func(x []float64) bool { return math.Abs(x[2]) > 500 }); far >= 0 {
			t.Errorf("call %d went to %v", far, run.points()[far])
		}
	}
}

func TestAutoSaysWhenThereIsNoMinimum(t *testing.T) {
	run := trial{start: filled(2, 0), f: func(x []float64) float64 { return -ellipsoid(x) }, budget: 2000, mayFail: true}.run(t, "auto")
	if run.err == nil || !strings.Contains(run.err.Error(), "without limit") {
		t.Errorf("ended with %q and %v", run.converged, run.err)
	}
}

func TestAutoAnswersWhenCutShort(t *testing.T) {
	c := trial{start: filled(10, 0), f: ellipsoid, noise: additive(0.01), budget: 15}
	if answer := c.run(t, "auto").answer(); ellipsoid(answer.X) >= ellipsoid(c.start) {
		t.Errorf("the answer is %v, though better points were seen", answer.X)
	}
}

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }
