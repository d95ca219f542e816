package importance

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/optimize"
)

var nan = math.NaN()

func (r Result) all() []Variable { return slices.Concat(r.Numeric, r.Categorical) }

func (r Result) silent() bool {
	return !slices.ContainsFunc(r.all(), func(v Variable) bool { return !math.IsNaN(v.Share) || v.Good.Extent != Unknown })
}

// tuning is a study of a learning rate, a depth and an optimizer that matter, and a float, an integer and a category that do not.
func tuning(r *rand.Rand, shape func(rate, depth, kind float64) float64) func([]float64) Evaluation {
	return func(u []float64) Evaluation {
		depth, kind := math.Floor(8*u[1]), int(3*u[2])
		return Evaluation{
			Point{
				X:          []float64{1e-5 * math.Pow(1e4, u[0]), 1 + depth, u[3], math.Round(8 * math.Pow(64, u[4]))},
				Categories: []string{"abc"[kind : kind+1], fmt.Sprint(int(4 * u[5]))},
			},
			shape(8*square(u[0]-0.6), square(depth-5)/16, 0.3*float64(kind)) + 0.03*r.NormFloat64(),
		}
	}
}

func TestIdleVariablesRankLast(t *testing.T) {
	r := seeded(1)
	for _, c := range []struct {
		name  string
		shape func(a, b, c float64) float64
	}{
		{"sum", func(a, b, c float64) float64 { return a + b + c }},
		{"product", func(a, b, c float64) float64 { return (1 + a) * (1 + b) * (1 + c) }},
		{"heavy tail", func(a, b, c float64) float64 { return math.Exp(3 * (a + b + c)) }},
		{"diverges", func(a, b, c float64) float64 { return a + b + c + 1e12*max(a-2, 0) }},
		{"crashes", func(a, b, c float64) float64 { return a + b + c + 1e9*max(r.Float64()-0.95, 0) }},
	} {
		for _, adaptive := range []bool{false, true} {
			right := 0
			for range 10 {
				got := analyzeBest(sample(r, 100, 6, adaptive, tuning(r, c.shape)), nan)
				active := min(got.Numeric[0].Share, got.Numeric[1].Share, got.Categorical[0].Share)
				idle := max(got.Numeric[2].Share, got.Numeric[3].Share, got.Categorical[1].Share)
				if idle < 0.05 && idle < active {
					right++
				}
			}
			if right < 8 {
				t.Errorf("%s, adaptive %v: right in %d of 10", c.name, adaptive, right)
			}
		}
	}
}

func TestKinds(t *testing.T) {
	r := seeded(2)
	got := analyzeBest(sample(r, 100, 6, true, tuning(r, func(a, b, c float64) float64 { return a + b + c })), nan)
	for j, want := range []Variable{{Log: true}, {Integer: true}, {}, {Integer: true, Log: true}} {
		if v := got.Numeric[j]; v.Integer != want.Integer || v.Log != want.Log {
			t.Errorf("variable %d: integer %v, log %v", j, v.Integer, v.Log)
		}
	}
}

func TestSharesMatchTheTrueOnes(t *testing.T) {
	r := seeded(3)
	for _, c := range []struct {
		name string
		f    func(x []float64) float64
		want []float64
	}{
		{"sum", func(x []float64) float64 { return 3*x[0] + 2*x[1] + x[2] }, []float64{9. / 14, 4. / 14, 1. / 14}},
		{"interaction", func(x []float64) float64 { return (x[0] - 0.5) * (x[1] - 0.5) }, []float64{0.5, 0.5, 0}},
		{"half noise", func(x []float64) float64 { return x[0] + r.Float64() }, []float64{0.5, 0, 0}},
	} {
		for _, count := range []int{100, 20_000} {
			for j, v := range analyzeBest(sample(r, count, 3, false, plain(c.f)), nan).Numeric {
				if !(math.Abs(v.Share-c.want[j]) < 0.12) {
					t.Errorf("%s, %d rows: share %d is %.3f, want %.3f", c.name, count, j, v.Share, c.want[j])
				}
			}
		}
	}
}

func TestConditionalVariables(t *testing.T) {
	run := sample(seeded(4), 100, 4, false, func(u []float64) Evaluation {
		if u[0] < 0.5 {
			return Evaluation{Point{[]float64{nan, u[2], u[3]}, []string{"adam"}}, 1 + u[3]}
		}
		return Evaluation{Point{[]float64{u[1], nan, u[3]}, []string{"sgd"}}, 6*square(u[1]-0.5) + u[3]}
	})
	got := analyzeBest(run, nan)
	momentum, beta, kind := got.Numeric[0], got.Numeric[1], got.Categorical[0]
	if !(momentum.Share > 0.2 && beta.Share < 0.01 && kind.Share > 0.1) {
		t.Errorf("shares %v, %v and %v", momentum.Share, beta.Share, kind.Share)
	}
	if beta.Good.Extent != Unknown || !slices.Equal(kind.Good.Categories, []string{"sgd"}) {
		t.Errorf("an absent variable has %+v, and its parent %+v", beta.Good, kind.Good)
	}
}

func TestPureNoiseGetsNoAnswer(t *testing.T) {
	r := seeded(5)
	answered, runs := 0, 0
	for _, count := range []int{15, 20, 30, 50, 100, 300} {
		for k := range 40 {
			noise := func([]float64) float64 { return math.Exp(float64(k%3+1) * r.NormFloat64() / 2) }
			runs++
			if !analyzeBest(sample(r, count, 1+k%7, k%2 == 0, plain(noise)), nan).silent() {
				answered++
			}
		}
	}
	if answered > runs/100 {
		t.Errorf("%d of %d runs of noise were answered", answered, runs)
	}
}

func TestRunsThatCannotTell(t *testing.T) {
	r := seeded(6)
	bowl := func(x []float64) float64 { return square(x[0]-0.7) + 0.001*r.NormFloat64() }
	path := func(bend func(s float64) []float64) (run []Evaluation) {
		for i := range 100 {
			run = append(run, plain(bowl)(bend(float64(i)/100)))
		}
		return run
	}
	var replicated []Evaluation
	for _, e := range sample(r, 30, 3, false, plain(func([]float64) float64 { return r.NormFloat64() })) {
		replicated = append(replicated, e, e, e, e)
	}
	for name, run := range map[string][]Evaluation{
		"few rows":         sample(r, 12, 2, false, plain(bowl)),
		"many variables":   sample(r, 50, 30, false, plain(bowl)),
		"one point":        path(func(float64) []float64 { return []float64{1, 2} }),
		"one value":        sample(r, 50, 2, false, plain(func([]float64) float64 { return 3 })),
		"a line":           path(func(s float64) []float64 { return []float64{s, 1 - 2*s} }),
		"twins":            sample(r, 100, 1, false, func(u []float64) Evaluation { return plain(bowl)([]float64{u[0], 3 * u[0]}) }),
		"replicated noise": replicated,
	} {
		if got := analyzeBest(run, nan); !got.silent() {
			t.Errorf("%s: %+v", name, got)
		}
	}
	for j, v := range analyzeBest(path(func(s float64) []float64 { return []float64{s, s * s, math.Sin(2 * s)} }), nan).Numeric {
		if !math.IsNaN(v.Share) || v.Good.Extent == Any {
			t.Errorf("along a curve, variable %d: %+v", j, v)
		}
	}
}

func TestUnvariedIsUnknown(t *testing.T) {
	row := 0
	run := sample(seeded(7), 100, 3, false, func(u []float64) Evaluation {
		row++
		return Evaluation{Point{[]float64{u[0], 5, 5 + 1e-6*u[1], float64(row / 99)}, []string{"same", fmt.Sprint(row)}}, u[0]}
	})
	got := analyzeBest(run, nan).all()
	if !(got[0].Share > 0.99) {
		t.Errorf("the one varied variable has %v", got[0].Share)
	}
	for j, v := range got[1:] {
		if !math.IsNaN(v.Share) || v.Good.Extent != Unknown {
			t.Errorf("variable %d: %+v", j+1, v)
		}
	}
}

// A variable whose only effect is to make a few runs diverge must not be called harmless.
func TestRareDivergenceIsNotAny(t *testing.T) {
	r := seeded(8)
	for k := range 20 {
		f := func(x []float64) float64 { return square(x[0]-0.5) + 1e9*max(x[1]-0.96, 0) + 0.01*r.NormFloat64() }
		run := sample(r, 100, 3, k%2 == 0, plain(f))
		worst := slices.MaxFunc(run, byValue)
		if good := analyzeBest(run, 0.01).Numeric[1].Good; worst.Value > 1 && good.Extent != Unknown && good.High >= worst.X[1] {
			t.Errorf("run %d: %+v reaches the divergence at %v", k, good, worst.X[1])
		}
	}
}

func TestRangesAgainstTheTruth(t *testing.T) {
	const noise = 0.01
	truth := func(x []float64) float64 {
		return 3 + 5*square(x[0]-0.4) + square(x[1]-0.7) + (x[0]-0.4)*(x[1]-0.7)
	}
	for name, search := range map[string]func(seed int, f func([]float64) float64) []Evaluation{
		"random":   func(s int, f func([]float64) float64) []Evaluation { return sample(seeded(s), 100, 3, false, plain(f)) },
		"adaptive": func(s int, f func([]float64) float64) []Evaluation { return sample(seeded(s), 100, 3, true, plain(f)) },
		"CMA-ES":   func(s int, f func([]float64) float64) []Evaluation { return descend(cmaes(s), 600, 3, f) },
		"Nelder-Mead": func(_ int, f func([]float64) float64) []Evaluation {
			return descend(&optimize.NelderMead{SimplexSize: 1}, 200, 3, f)
		},
	} {
		tight, idle := 0, 0
		for seed := range 10 {
			r := seeded(100 + seed)
			run := search(seed, func(x []float64) float64 { return truth(x) + noise*r.NormFloat64() })
			best, got := slices.MinFunc(run, byValue).X, analyzeBest(run, noise)
			for j, v := range got.Numeric[:2] {
				if v.Good.Extent == Unknown {
					continue
				}
				loss := func(x float64) float64 {
					return truth(slices.Replace(slices.Clone(best), j, j+1, x)) - truth(best)
				}
				worst := max(loss(v.Good.Low), loss(v.Good.High))
				if worst > 2*noise {
					t.Errorf("%s, seed %d: variable %d loses %.3f within %+v", name, seed, j, worst, v.Good)
				}
				if worst > noise/3 {
					tight++
				}
			}
			if got.Numeric[2].Good.Extent == Any {
				idle++
			}
		}
		if tight < 16 || idle < 8 {
			t.Errorf("%s: %d of 20 ranges reach near the tolerance, and the idle variable is \"any\" in %d of 10", name, tight, idle)
		}
	}
}

func TestOvershootsDoNotMislead(t *testing.T) {
	run := descend(cmaes(1), 500, 3, func(x []float64) float64 { return square(x[0]-2) + square(x[1]) })
	run[1] = Evaluation{Point{X: []float64{1e6, 1, 40}}, 1e12}
	got := analyzeBest(run, nan).Numeric
	if !(got[0].Share > 0.1 && got[1].Share > 0.1 && got[2].Good.Extent == Any && got[0].Good.Extent == Some && got[0].Good.High < 2.1) {
		t.Errorf("%+v", got)
	}
}

// A lone best value far below the rest makes a tolerance by which all the others are alike.
func TestASpikeGivesNoRanges(t *testing.T) {
	run := sample(seeded(9), 80, 3, false, plain(func(x []float64) float64 { return x[0] + x[1] + x[2] }))
	run[50].Value = -1000
	for j, v := range analyzeBest(run, nan).Numeric {
		if v.Good.Extent != Unknown {
			t.Errorf("variable %d: %+v", j, v)
		}
	}
}

// Whatever the input, the result is well formed and the same twice.
func TestOddInputs(t *testing.T) {
	odd := []float64{nan, math.Inf(1), math.Inf(-1), 0, -1, 1e308, -1e308, 5e-324, 1e-300, 1e12}
	ranges := 0
	for seed := range 150 {
		r := seeded(seed)
		rate, scale := []float64{0, 0.01, 0.3}[seed%3], []float64{1, 1, 1, 1e300, 1e-300, -1}[r.IntN(6)]
		spoil := func(x float64) float64 {
			if r.Float64() < rate {
				return odd[r.IntN(len(odd))]
			}
			return x
		}
		run := sample(r, r.IntN(60)*(1+seed%50/49*30), 3, seed%2 == 0, func(u []float64) Evaluation {
			p := Point{[]float64{spoil(u[0] * scale), spoil(math.Floor(20 * u[1])), spoil(math.Exp(9 * u[2]))}, []string{[]string{"", "a", "b"}[r.IntN(3)]}}
			if r.Float64() < rate {
				p = Point{X: p.X[:r.IntN(3)]}
			}
			return Evaluation{p, spoil((u[0] + square(u[2])) * scale)}
		})
		var at Point
		if len(run) > 0 && seed%7 > 0 {
			at = run[r.IntN(len(run))].Point
			at.X = append(slices.Clone(at.X), 1)
			at.X[0] = spoil(at.X[0])
		}
		noise := odd[r.IntN(len(odd))]
		got := Analyze(run, at, noise)
		if fmt.Sprint(got) != fmt.Sprint(Analyze(run, at, noise)) {
			t.Fatalf("seed %d: two results", seed)
		}
		sum := 0.0
		for _, v := range got.all() {
			if !math.IsNaN(v.Share) {
				sum += math.Abs(v.Share)
			}
		}
		if sum > 1 {
			t.Errorf("seed %d: shares sum to %v", seed, sum)
		}
		for j, v := range got.Numeric {
			if v.Good.Extent == Unknown {
				continue
			}
			ranges++
			tried := func(beyond func(x float64) bool) bool {
				return slices.ContainsFunc(run, func(e Evaluation) bool { return j < len(e.X) && finite(e.X[j]) && beyond(e.X[j]) })
			}
			within := tried(func(x float64) bool { return x <= v.Good.Low }) && tried(func(x float64) bool { return x >= v.Good.High })
			if !(within && v.Good.Low <= at.X[j] && at.X[j] <= v.Good.High) {
				t.Errorf("seed %d: %+v around %v", seed, v.Good, at.X[j])
			}
		}
	}
	if ranges < 25 {
		t.Errorf("only %d ranges were checked", ranges)
	}
}

func TestRows(t *testing.T) {
	for _, c := range []struct{ count, variables, most int }{{0, 0, 0}, {1000, 10, 1000}, {1001, 10, 1000}, {1e6, 10, 1000}, {1e4, 1000, 112}} {
		best := c.count * 2 / 3
		rows := Rows(c.count, c.variables, func(i int) float64 { return math.Abs(float64(i - best)) })
		increasing := slices.IsSorted(rows) && len(slices.Compact(slices.Clone(rows))) == len(rows)
		if !increasing || len(rows) > c.most || len(rows) < c.most/2 || c.count > 0 && !slices.Contains(rows, best) {
			t.Errorf("%+v: %d rows, increasing %v", c, len(rows), increasing)
		}
	}
}
