package catalog

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"dfotui/engine/solver"
)

// A variant is a solver with its defaults, or with one of them changed.
type variant struct {
	name string
	run  solver.Run
}

// variants finds the choices in each solver's own list of options, so a new one is covered as it is added.
func variants(t *testing.T) (all []variant) {
	for _, method := range All() {
		add := func(options ...string) {
			run, err := method.Configure(options)
			if err != nil {
				t.Fatal(err)
			}
			all = append(all, variant{strings.Join(append([]string{method.Name}, options...), ","), run})
		}
		add()
		for _, option := range method.Options() {
			for _, choice := range choices(option) {
				if choice != option.Default && !testing.Short() {
					add(option.Key + "=" + choice)
				}
			}
		}
	}
	return all
}

// choices lists the values of an option that has only a few. A method run
// as published makes none of the promises tested here, so that one has none.
func choices(option solver.Option) []string {
	list, found := strings.CutPrefix(strings.Replace(option.Accepts, "true or false", "one of true, false", 1), "one of ")
	if !found || option.Key == "paper" {
		return nil
	}
	return strings.Split(list, ", ")
}

func scenarios() (all []scenario) {
	add := func(name string, change func(s *scenario)) {
		s := bowl()
		s.name = name
		change(&s)
		all = append(all, s)
	}
	inf := math.Inf(1)
	add("common seeds", func(*scenario) {})
	add("ignored seeds", func(s *scenario) { s.ignoreSeeds = true })
	add("no noise", func(s *scenario) { s.sigma = 0 })
	add("jumps", func(s *scenario) { s.jump = 0.1 })
	add("jumps alone", func(s *scenario) { s.jump, s.sigma = 0.1, 0 })
	add("maximize", func(s *scenario) { s.maximize = true })
	add("given gradient", func(s *scenario) { s.gradient = true })
	add("best on the bounds", func(s *scenario) {
		s.lower, s.upper, s.best = []float64{1.5, -inf, 0}, []float64{4, -1.25, 3}, []float64{1.5, -1.25, 0.5}
	})
	add("start in a corner", func(s *scenario) { s.lower, s.upper = []float64{-1, -2, -2}, []float64{3, 2, 2} })
	add("bounds coincide", func(s *scenario) {
		s.lower, s.upper, s.best = []float64{-inf, -2, -inf}, []float64{inf, -2, inf}, []float64{1, -2, 0.5}
	})
	add("one variable", func(s *scenario) { s.start, s.centre = s.start[:1], s.centre[:1] })
	add("scattered failures", func(s *scenario) {
		s.fails = func(_ []float64, draws *rand.Rand) bool { return draws.Float64() < 0.1 }
	})
	add("failing region", func(s *scenario) {
		s.fails = func(x []float64, _ *rand.Rand) bool { return x[0] < 0.9 || x[2] < 0.4 }
	})
	add("failing start", func(s *scenario) {
		s.fails = func(x []float64, _ *rand.Rand) bool { return x[0] > 2.9 }
	})
	add("two decimals", func(s *scenario) { s.print = func(f float64) float64 { return math.Round(100*f) / 100 } })
	add("tiny values", func(s *scenario) { s.print = func(f float64) float64 { return 1e-100 * f } })
	add("huge values", func(s *scenario) { s.print = func(f float64) float64 { return 1e100 * f } })
	add("budget raised unannounced", func(s *scenario) { s.claimedBudget = 40 })
	return all
}

// budget gives a method that needs few calls no more than it needs, since such methods spend the most time a call.
func budget(v variant) int {
	if strings.HasSuffix(v.name, "schedule=fixed") {
		return 10_000 // a hundred calls a point from the start
	}
	if slices.Contains([]string{"vss", "fd-qn", "saa", "sa", "scaled-sa", "spsa"}, strings.Split(v.name, ",")[0]) {
		return 3000
	}
	if v.name == Global {
		return 60
	}
	return 400
}

func TestEverySolverConforms(t *testing.T) {
	for _, v := range variants(t) {
		t.Run(v.name, func(t *testing.T) {
			for _, s := range scenarios() {
				t.Run(s.name, func(t *testing.T) { checkProgress(t, play(t, v.run, s, 1, budget(v))) })
			}
			t.Run("deterministic", func(t *testing.T) { checkDeterminism(t, v) })
			t.Run("workers", func(t *testing.T) { checkWorkers(t, v) })
			t.Run("nothing to gain", func(t *testing.T) { checkHopelessTasks(t, v) })
		})
	}
}

func checkProgress(t *testing.T, r *referee) {
	if left := r.gapLeft(); !(left <= 0.05) {
		t.Errorf("after %d calls %.2g of the gap is left, at %v (%s)", r.calls, left, r.answer, r.converged)
	}
	if r.converged != "" && r.calls <= 2*r.scenario.claimedBudget && r.gapLeft() > 1e-3 {
		t.Errorf("ended by itself after %d calls with a budget of %d: %s", r.calls, r.scenario.claimedBudget, r.converged)
	}
}

func checkDeterminism(t *testing.T, v variant) {
	first, again, other := play(t, v.run, bowl(), 7, 200), play(t, v.run, bowl(), 7, 200), play(t, v.run, bowl(), 8, 200)
	if first.digest != again.digest || !slices.Equal(first.answer, again.answer) {
		t.Errorf("two runs with one seed differ: %v and %v", first.answer, again.answer)
	}
	if first.digest == other.digest {
		t.Error("runs with different seeds made the same calls")
	}
}

func checkWorkers(t *testing.T, v variant) {
	s := bowl()
	s.batch = 4
	r := play(t, v.run, s, 1, budget(v))
	checkProgress(t, r)
	if speedup := float64(r.calls) / float64(r.rounds); speedup < 2 {
		t.Errorf("keeps only %.1f of 4 workers busy", speedup)
	}
}

// checkHopelessTasks asks only what the referee always does: no error, no spinning, no call out of bounds.
func checkHopelessTasks(t *testing.T, v variant) {
	flat, failing, pinned := bowl(), bowl(), bowl()
	flat.print = func(float64) float64 { return 0 }
	failing.fails = func([]float64, *rand.Rand) bool { return true }
	pinned.lower, pinned.upper = pinned.start, pinned.start
	play(t, v.run, flat, 1, 300)
	play(t, v.run, pinned, 1, 300)
	if r := play(t, v.run, failing, 1, 100); r.converged != "" {
		t.Errorf("converged though every call failed: %s", r.converged)
	}
}
