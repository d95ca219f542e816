package trust

import (
	"math"
	"slices"
	"strings"
	"testing"

	"dfotui/trace"
)

func TestImprovementEndsInACertificate(t *testing.T) {
	for _, model := range []string{weightedModel, interpolationModel} {
		w := &wls{space: spaceOf(2, nil, nil, bowl), wlsOptions: wlsOptions{model: model}, region: ball{[]float64{0, 0}, 1}}
		for _, v := range []float64{0, 1e-7, 0.5, 5, 8, 500} {
			w.set = append(w.set, sample{[]float64{v, -v}, bowl([]float64{v, -v})})
		}
		for calls, certified := 0, false; !certified; calls++ {
			before := w.session.Inputs().Spent
			var err error
			if certified, err = w.improve(1); err != nil || calls > 40 || w.session.Inputs().Spent > before+1 {
				t.Fatalf("%s: call %d left %v, %v", model, calls, w.set, err)
			}
		}
		far := slices.ContainsFunc(w.set, func(s sample) bool { return norm(s.x) > keptRadii })
		if len(w.set) < 6 || far || norm(w.set[0].x) != 0 {
			t.Errorf("%s: certified %v", model, w.set)
		}
	}
}

func TestWeightsFollowTheThesis(t *testing.T) {
	w := &wls{wlsOptions: wlsOptions{model: weightedModel, taylor: 100}, region: ball{[]float64{1, 1}, 7}}
	at := sample{x: []float64{1, 1 + 2*unitLength}}
	if got, want := w.weight(at), 1/math.Sqrt(6401); math.Abs(got-want) > 1e-15 {
		t.Errorf("the weight is %g, want %g", got, want)
	}
	if w.model = regressionModel; w.weight(at) != 1 {
		t.Errorf("plain regression has the weight %g", w.weight(at))
	}
}

func TestEveryModelOfWLSSolvesRosenbrock(t *testing.T) {
	for _, model := range []string{weightedModel, regressionModel, interpolationModel} {
		run := trial{start: []float64{-1.2, 1}, f: rosenbrock, budget: 3000}.run(t, "wls-tr", "model="+model)
		if gap := rosenbrock(run.answer().X); gap > 1e-9 || run.converged == "" {
			t.Errorf("%s: f = %g after %d calls; converged: %q", model, gap, len(run.evals), run.converged)
		}
		most := slices.MaxFunc(run.iters, func(a, b *trace.Iter) int { return a.Samples - b.Samples }).Samples
		if (most == 6) != (model == interpolationModel) {
			t.Errorf("%s: the largest set has %d points", model, most)
		}
	}
}

func TestThesisMethodsDoNotTakeSmallValuesForConvergence(t *testing.T) {
	for _, name := range []string{"wls-tr", "stochastic-tr"} {
		run := trial{start: []float64{0, 0}, f: func(x []float64) float64 { return 1e-12 * bowl(x) }, budget: 500}.run(t, name)
		if x := run.answer().X; bowl(x) > 1e-6 {
			t.Errorf("%s ended at %v", name, x)
		}
	}
}

// The criticality step is what finds the way down where the gradient vanishes.
func TestWLSLeavesASaddle(t *testing.T) {
	saddle := func(x []float64) float64 { return x[0]*x[0] + square(x[1]*x[1]-1) }
	if run := (trial{start: []float64{0, 0}, f: saddle, budget: 1000}).run(t, "wls-tr"); saddle(run.answer().X) > 1e-9 {
		t.Errorf("ended at %v", run.answer().X)
	}
}

func TestStochasticCountsFollowTheTheorem(t *testing.T) {
	s := &stochastic{space: spaceOf(2, nil, nil, nil), fit: regression{residual: 0.1}}
	for radius, want := range map[float64]float64{1: 15.03, 0.1: 1.503e7, 0.01: 2.133e13} {
		s.region.radius = radius
		if got := s.needed(6, 3, radius); math.Abs(got/want-1) > 0.005 {
			t.Errorf("at radius %g: %g points, want %g", radius, got, want)
		}
	}
}

func TestStochasticSampleGrowsToItsCap(t *testing.T) {
	run := trial{start: []float64{0, 0}, f: bowl, noise: additive(0.01), budget: 1500}.run(t, "stochastic-tr", "cap=7")
	var sizes []int
	for _, state := range run.iters {
		if state.Samples > 0 {
			sizes = append(sizes, state.Samples)
		}
	}
	if sizes[0] != 12 || slices.Max(sizes) != 42 || run.answer().Samples != 42 {
		t.Errorf("sizes %v; want them to grow from 12 to 42", sizes)
	}
}

// A start whose one value is far too low would hold a method that compares raw values.
func TestLuckyStartIsLeft(t *testing.T) {
	for _, name := range []string{"auto", "stochastic-tr"} {
		calls := 0
		lucky := func(x []float64) float64 {
			if calls++; calls == 1 {
				return bowl(x) - 4
			}
			return bowl(x)
		}
		run := trial{start: []float64{0, 0}, f: lucky, noise: additive(0.01), budget: 1000}.run(t, name)
		if gap := bowl(run.answer().X); gap > 0.01 {
			t.Errorf("%s: the answer is %g above the minimum", name, gap)
		}
	}
}

func TestThesisMethodsRefuseWhatTheyCannotDo(t *testing.T) {
	for _, name := range []string{"wls-tr", "stochastic-tr"} {
		run := trial{start: filled(largestDim+1, 0), f: bowl, budget: 10, mayFail: true}.run(t, name)
		if run.err == nil || !strings.Contains(run.err.Error(), "--solver auto") || len(run.evals) > 0 {
			t.Errorf("%s: %v, after %d calls", name, run.err, len(run.evals))
		}
		if _, err := methodNamed(name).Configure([]string{"radius=2000"}); err == nil || !strings.Contains(err.Error(), "max-radius") {
			t.Errorf("%s took a radius above its largest: %v", name, err)
		}
	}
}
