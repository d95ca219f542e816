package recheck

import (
	"math"
	"math/rand/v2"
	"strconv"
	"testing"

	"dfotui/engine/solver"
	"dfotui/trace"
)

type simulator func(x []float64, random *rand.Rand) (f, stress float64)

func bowl(x []float64) float64 { return 20*(x[0]-0.3)*(x[0]-0.3) + 5*(x[1]-0.8)*(x[1]-0.8) }

func noisy(shift float64) simulator {
	return func(x []float64, random *rand.Rand) (float64, float64) {
		return bowl(x) + shift + random.NormFloat64(), x[0]
	}
}

func exact(digits int, stress float64) simulator {
	return func(x []float64, _ *rand.Rand) (float64, float64) {
		f, _ := strconv.ParseFloat(strconv.FormatFloat(100+bowl(x), 'g', digits, 64), 64)
		return f, stress * x[0]
	}
}

// trial checks a log of 60 random points, and returns the finding and the calls that it took.
func trial(seed int, before, now simulator, noise float64) (differs bool, calls int) {
	random := rand.New(rand.NewPCG(uint64(seed), 7))
	earlier := Earlier{Noise: noise}
	for range 60 {
		x := []float64{random.Float64(), random.Float64()}
		f, stress := before(x, random)
		earlier.Evals = append(earlier.Evals, &trace.Eval{X: x, F: trace.Float(f), Outputs: trace.Outputs{{Name: "stress", Value: stress}}})
	}
	check := Plan(earlier, solver.NewTask([]float64{0, 0}, []float64{0, 0}, []float64{1, 1}, 1), []string{"stress"})
	fresh := make([][]solver.Reply, len(check.Points))
	var finding Finding
	for _, stage := range Stages {
		for i, point := range check.Points[:stage.Points] {
			for ; len(fresh[i]) < stage.Calls; calls++ {
				f, stress := now(point.X, random)
				fresh[i] = append(fresh[i], solver.Reply{F: f, Outputs: trace.Outputs{{Name: "stress", Value: stress}}})
			}
		}
		if finding = Compare(check, fresh); finding.Sure {
			break
		}
	}
	return finding.Differs, calls
}

func TestHowOftenAChangeIsFound(t *testing.T) {
	coin := func(x []float64, random *rand.Rand) (float64, float64) { return bowl(x), float64(random.IntN(2)) }
	swapped := func(x []float64, random *rand.Rand) (float64, float64) {
		return 3*bowl([]float64{x[1], x[0]}) + random.NormFloat64(), x[0]
	}
	relative := func(x []float64, random *rand.Rand) (float64, float64) {
		return bowl(x) * math.Exp(random.NormFloat64()/5), x[0]
	}
	for _, c := range []struct {
		name                   string
		before, now            simulator
		noise                  float64
		least, most, mostCalls float64
	}{
		{"the same noisy one", noisy(0), noisy(0), 0, 0, 0.04, 7.5},
		{"the same, with its noise known", noisy(0), noisy(0), 1, 0, 0.03, 7.5},
		{"noise that grows with the value", relative, relative, 0, 0, 0.09, 8},
		{"a yield", coin, coin, 0, 0, 0.03, 7},
		{"a log with four digits", exact(4, 1), exact(17, 1), 0, 0, 0, 2.5},
		{"a shift of 2 noise levels", noisy(0), noisy(2), 1, 0.7, 1, 12},
		{"a shift of 3", noisy(0), noisy(3), 1, 0.9, 1, 12},
		{"a shift of 4, with the noise unknown", noisy(0), noisy(4), 0, 0.9, 1, 12},
		{"swapped variables", noisy(0), swapped, 0, 0.93, 1, 10},
		{"only the stress is 1% higher", exact(17, 1), exact(17, 1.01), 0, 1, 1, 6},
	} {
		const trials = 200
		var found, calls float64
		for seed := range trials {
			differs, spent := trial(seed, c.before, c.now, c.noise)
			if calls += float64(spent); differs {
				found++
			}
		}
		t.Logf("%s: found %.1f%%, in %.1f calls", c.name, 100*found/trials, calls/trials)
		if found/trials < c.least || found/trials > c.most || calls/trials > c.mostCalls {
			t.Errorf("%s: want from %g to %g, in at most %g calls", c.name, c.least, c.most, c.mostCalls)
		}
	}
}

func TestASmallLogIsCheckedWhole(t *testing.T) {
	var earlier Earlier
	for n := 1; n <= 9; n++ {
		earlier.Evals = append(earlier.Evals, &trace.Eval{X: []float64{float64(n)}, F: trace.Float(n)})
		check := Plan(earlier, solver.NewTask([]float64{0}, nil, nil, 1), nil)
		if len(check.Points) != min(n, mostPoints) || n > 1 && check.Points[0].F == 1 {
			t.Errorf("of %d points, the plan has %+v", n, check.Points)
		}
	}
}

func TestSeedsAreSharedOnlyWhereTheValuesDependOnThem(t *testing.T) {
	for name, c := range map[string]struct {
		seeds  int
		noise  func(call, seed int) int
		shared bool
	}{
		"common seeds":   {2, func(_, seed int) int { return seed }, true},
		"a seed a call":  {99, func(_, seed int) int { return seed }, false},
		"no noise":       {2, func(_, _ int) int { return 0 }, false},
		"seeds are idle": {2, func(call, _ int) int { return call }, false},
	} {
		var calls []*trace.Call
		for i := range 12 {
			calls = append(calls, &trace.Call{X: []float64{float64(i / 3)}, Seed: i % c.seeds, F: trace.Float(c.noise(i, i%c.seeds))})
		}
		if shareSeeds(calls) != c.shared {
			t.Errorf("%s: want %t", name, c.shared)
		}
	}
}
