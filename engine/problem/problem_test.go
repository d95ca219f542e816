package problem

import (
	"encoding/json"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/floats/scalar"
	"gonum.org/v1/gonum/stat"

	"dfotui/engine/solver"
	"dfotui/internal/refdata"
	"dfotui/trace"
)

func lookup(t *testing.T, name, noise string) *Problem {
	t.Helper()
	p, err := Lookup(trace.Problem{Name: name, Noise: noise})
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func TestMoreWildMatchesTheReferenceValues(t *testing.T) {
	data, err := os.ReadFile(refdata.Path(t, "data/morewild.json"))
	if err != nil {
		t.Fatal(err)
	}
	var reference struct {
		Problems []struct {
			X0, X1 []float64
			F0     float64 `json:"f_x0"`
			F1     float64 `json:"f_x1"`
			Least  float64 `json:"f_min"`
		}
	}
	if err := json.Unmarshal(data, &reference); err != nil || len(reference.Problems) != len(MoreWild()) {
		t.Fatalf("%d reference problems: %v", len(reference.Problems), err)
	}
	for i, want := range reference.Problems {
		p := lookup(t, MoreWild()[i].Name, "none")
		if !floats.EqualApprox(p.Start, want.X0, 1e-13) {
			t.Errorf("%s starts at %v, want %v", p.Name, p.Start, want.X0)
		}
		if f0, f1 := p.Call(p.Start, 1), p.Call(want.X1, 2); !scalar.EqualWithinRel(f0, want.F0, 1e-11) || !scalar.EqualWithinRel(f1, want.F1, 1e-11) {
			t.Errorf("%s gives %v and %v, want %v and %v", p.Name, f0, f1, want.F0, want.F1)
		}
		if !scalar.EqualWithinAbsOrRel(p.Minimum, want.Least, 1e-14, 1e-8) {
			t.Errorf("%s has minimum %v, want %v", p.Name, p.Minimum, want.Least)
		}
	}
}

func TestPublishedValues(t *testing.T) {
	atStart := map[string]float64{
		"rosenbrock": 24.2, "mw8": 1795769, "helical-valley": 2500, "powell-singular": 215, "freudenstein-roth": 400.5,
		"jennrich-sampson": 4171.306, "biggs-exp6": 0.7790701, "osborne-2": 2.093420, "trigonometric": 0.007075759,
		"broyden-tridiagonal": 21, "broyden-banded": 360, "chebyquad-30": 0.05874383, "andradottir": math.Log(10001) / 2,
	}
	for name, want := range atStart {
		if p := lookup(t, name, "none"); !scalar.EqualWithinRel(p.True(p.Start), want, 1e-6) {
			t.Errorf("%s starts at %v, want %v", name, p.True(p.Start), want)
		}
	}
	roots := map[string][]float64{
		"rosenbrock": {1, 1}, "helical-valley": {1, 0, 0}, "freudenstein-roth": {5, 4}, "box-3d": {1, 10, 1},
		"biggs-exp6": {1, 10, 1, 5, 4, 3}, "cube-5": filled(5, 1), "brown-almost-linear": filled(10, 1),
	}
	for name, x := range roots {
		if f := lookup(t, name, "none").True(x); f > 1e-28 {
			t.Errorf("%s is %v at its root", name, f)
		}
	}
}

func TestNoiseHasItsStatedMeanAndLevel(t *testing.T) {
	const draws = 20_000
	for _, noise := range Noises() {
		p, err := Lookup(trace.Problem{Name: "freudenstein-roth", Noise: noise.Name, Sigma: min(noise.Sigma*300, 0.3)})
		if err != nil {
			t.Fatal(err)
		}
		errors, level := make([]float64, draws), p.Level(p.Start)
		for seed := range errors {
			x := slices.Clone(p.Start)
			if noise.Name == "wobble" {
				nearby := drawsFor(uint64(seed))
				x[0], x[1] = x[0]+0.05*uniform(nearby), x[1]+0.05*uniform(nearby)
			}
			errors[seed] = p.Call(x, seed) - p.True(x)
		}
		mean, deviation := stat.MeanStdDev(errors, nil)
		bias, tolerance := 4*level/math.Sqrt(draws), 0.05
		if noise.Name == "wobble" {
			bias, tolerance = level/4, 0.15
		}
		if math.Abs(mean) > bias || math.Abs(deviation-level) > tolerance*level {
			t.Errorf("%s: errors have mean %g and deviation %g, want 0 and %g", noise.Name, mean, deviation, level)
		}
		if level > 0 && math.Abs(stat.Correlation(errors[1:], errors[:draws-1], nil)) > 0.03 {
			t.Errorf("%s: neighbouring seeds are correlated", noise.Name)
		}
	}
}

func TestPiecewiseForm(t *testing.T) {
	if got := lookup(t, "rosenbrock", "piecewise").Call([]float64{-1, 2}, 0); got != 12 {
		t.Errorf("got %v, want |10| + |2|", got)
	}
	if p := lookup(t, "jennrich-sampson", "piecewise"); p.True([]float64{-3, -1}) != 110 {
		t.Errorf("got %v, want Σ2i, the value at the origin", p.True([]float64{-3, -1}))
	}
}

func TestGradientsMatchDifferences(t *testing.T) {
	checked := 0
	for _, f := range functions {
		for _, noise := range []string{"n1", "n2", "slope"} {
			p := lookup(t, f.name, noise)
			if !p.HasGradient {
				continue
			}
			checked++
			x := slices.Clone(p.Start)
			for i := range x {
				x[i] += 0.01 * float64(i+1)
			}
			want := fd.Gradient(nil, func(x []float64) float64 { return p.Call(x, 7) }, x, &fd.Settings{Formula: fd.Central})
			if got := p.Gradient(x, 7); floats.Distance(got, want, 2) > 1e-6*floats.Norm(want, 2) {
				t.Errorf("%s with %s: got %v, want %v", p.Name, noise, got, want)
			}
		}
	}
	if checked != 3*10 {
		t.Errorf("%d gradients were checked", checked)
	}
}

func TestObjectiveKeepsOrIgnoresSeeds(t *testing.T) {
	for _, ignore := range []bool{false, true} {
		p, _ := Lookup(trace.Problem{Name: "rosenbrock", IgnoreSeeds: ignore})
		objective, call := p.Objective(), solver.Call{X: p.Start, Seed: 5}
		first := objective(call).F
		if repeats := objective(call).F == first; repeats == ignore {
			t.Errorf("ignoring seeds %v: repeats %v", ignore, repeats)
		}
		if p.Objective()(call).F != first {
			t.Errorf("ignoring seeds %v: a second run differs from the first", ignore)
		}
	}
}

func TestObjectiveFailsCleanly(t *testing.T) {
	objective := lookup(t, "jennrich-sampson", "").Objective()
	for _, x := range [][]float64{{1e3, 1}, {math.NaN(), 1}, {1}} {
		if objective(solver.Call{X: x}).Failure == "" {
			t.Errorf("no failure at %v", x)
		}
	}
}

func TestEveryProblemIsFoundByItsSpec(t *testing.T) {
	for _, p := range All() {
		found, err := Lookup(p.Spec())
		if err != nil || found.function != p.function || found.Spec() != p.Spec() {
			t.Errorf("%+v: %v", p.Spec(), err)
		}
	}
}

func TestWrongSpecsSayWhatIsValid(t *testing.T) {
	for want, spec := range map[string]trace.Problem{
		"watson-6, watson-6-far, watson-9": {Name: "watson"},
		"did you mean rosenbrock":          {Name: "rosenbrok"},
		"mw1 to mw53":                      {Name: "mw54"},
		"'dfotui problems' lists":          {},
		"relative, normal, additive":       {Name: "bard", Noise: "loud"},
		"above 0":                          {Name: "bard", Sigma: -1},
		"has no size":                      {Name: "bard", Noise: "none", Sigma: 1},
	} {
		if _, err := Lookup(spec); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v: got %v, want %q", spec, err, want)
		}
	}
}
