package monitor

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"dfotui/engine/stop"
	"dfotui/internal/synthetic"
	"dfotui/trace"
)

var localSearches = []synthetic.Search{synthetic.NelderMead, synthetic.Compass, synthetic.CMA, synthetic.TrustRegion, synthetic.DifferentialEvolution, synthetic.Swarm}

// drawn is a run whose search, landscape, size and noise depend on its seed.
func drawn(seed uint64, evaluations int) (synthetic.Spec, *rand.Rand) {
	rng := rand.New(rand.NewPCG(seed, 12))
	return synthetic.Spec{
		Search: localSearches[int(seed)%len(localSearches)], Landscape: pick(rng, synthetic.Bowl, synthetic.Kinked, synthetic.FewMatter),
		Noise: pick(rng, synthetic.Additive, synthetic.Relative), Sigma: pick(rng, 0.002, 0.01, 0.03), Dim: 2 + rng.IntN(4), Evaluations: evaluations, Seed: seed,
	}, rng
}

func pick[T any](rng *rand.Rand, choices ...T) T { return choices[rng.IntN(len(choices))] }

// logOf is a run as a table with the given name for its objective.
func logOf(run []synthetic.Evaluation, objective string, options Options) *Monitor {
	m := New(options)
	m.AddBatch(trace.Batch{Layout: trace.Layout{Format: "table", Objective: objective}})
	for _, e := range run {
		m.Add(&trace.Eval{F: trace.Float(e.F), X: e.X})
	}
	return m
}

// checkedLog is logOf with no model, for tests of what the checks find.
func checkedLog(run []synthetic.Evaluation, objective string, options Options) *Monitor {
	m := logOf(run, objective, options)
	m.log.withoutModels = true
	return m
}

func warns(s *Snapshot, words string) bool {
	return strings.Contains(strings.Join(s.Warnings, "\n"), words)
}

func trueAt(run []synthetic.Evaluation, x []float64) float64 {
	return run[slices.IndexFunc(run, func(e synthetic.Evaluation) bool { return slices.Equal(e.X, x) })].True
}

func skipIfShort(t *testing.T) {
	if testing.Short() {
		t.Skip("it judges dozens of runs, which takes minutes under the race detector")
	}
}

// mostly requires that a check finds nothing wrong for all but a few seeds.
func mostly(t *testing.T, seeds, allowed int, check func(seed uint64) (wrong string)) {
	skipIfShort(t)
	t.Helper()
	t.Parallel()
	var faults []string
	for seed := range uint64(seeds) {
		if wrong := check(seed); wrong != "" {
			faults = append(faults, fmt.Sprintf("seed %d: %s", seed, wrong))
		}
	}
	if t.Logf("%d of %d wrong", len(faults), seeds); len(faults) > allowed {
		t.Error(strings.Join(faults, "\n"))
	}
}

func unless(right bool, spec synthetic.Spec, s *Snapshot) string {
	if right {
		return ""
	}
	return fmt.Sprintf("%v on %v, n=%d, sigma %g: %d failed, first stop %d, %.4g ± %.2g, %s %q",
		spec.Search, spec.Landscape, spec.Dim, spec.Sigma, s.Failed, s.Verdict.FirstStop, s.Recommended.F, s.Recommended.SE, s.Verdict.Reason, s.Warnings)
}

func TestReplicatesAreJudgedAsTheirMeans(t *testing.T) {
	mostly(t, 36, 0, func(seed uint64) string {
		spec, rng := drawn(seed, 0)
		spec.Replicates, spec.Landscape = pick(rng, 3, 20, 100), pick(rng, spec.Landscape, synthetic.Curved)
		spec.Evaluations = 250 * spec.Replicates
		run := spec.Run()
		s := logOf(run, "f", Options{}).Snapshot()
		right := len(s.Warnings) == 0 && math.Abs(s.Recommended.F-trueAt(run, s.Recommended.X)) < 4*s.Recommended.SE
		right = right && (spec.Replicates == 3 || s.Recommended.SE < 3*spec.Sigma*s.Recommended.F/math.Sqrt(float64(spec.Replicates)))
		if first := s.Verdict.FirstStop; first > 0 {
			lost := trueAt(run, s.At(first).Recommended.X) - trueAt(run, s.Recommended.X)
			right = right && first > (stop.ShortestWindow(spec.Dim)-1)*spec.Replicates && lost < 3*run[first-1].Level
		}
		return unless(right, spec, s)
	})
}

func TestTheBestMeanIsRecommendedInAnyOrder(t *testing.T) {
	mostly(t, 40, 3, func(seed uint64) string {
		rng := rand.New(rand.NewPCG(seed, 3))
		points, calls := 2+rng.IntN(30), 10+rng.IntN(40)
		var run []synthetic.Evaluation
		for i := range points * calls { // the first point is better by five standard errors
			run = append(run, synthetic.Evaluation{X: []float64{float64(i % points)}, F: 7 + 5*min(1, float64(i%points))/math.Sqrt(float64(calls)) + rng.NormFloat64()})
		}
		if seed%2 == 0 {
			rng.Shuffle(len(run), func(i, j int) { run[i], run[j] = run[j], run[i] })
		}
		s := logOf(run, "loss", Options{}).Snapshot()
		r, lowest := s.Recommended, slices.Min(synthetic.Values(run))
		return unless(r.X[0] == 0 && math.Abs(r.F-7) < 3*r.SE && r.SE < 2/math.Sqrt(float64(calls)) && s.Best.F == lowest && s.Verdict.FirstStop == 0, synthetic.Spec{}, s)
	})
}

func TestPointsThatDifferInACategoryAreNotReplicates(t *testing.T) {
	var records []trace.Record
	for i := range 30 {
		records = append(records, &trace.Eval{F: trace.Float(float64(i%3) + 2 + float64(i)/1000), X: []float64{1}, Categories: []string{fmt.Sprint("kind", i%3)}})
	}
	if r := fold(Options{}, records).Recommended; math.Abs(r.F-2) > 0.05 || !slices.Equal(r.Categories, []string{"kind0"}) {
		t.Errorf("got %+v", r)
	}
}

func TestAnUnlistedPenaltyIsJudgedAsIfItWereNamed(t *testing.T) {
	mostly(t, 72, 1, func(seed uint64) string {
		spec, rng := drawn(seed, 600)
		penalty, rate, wall := pick(rng, 9999, 1e10, -999, 1e6, 99999.9, -1, 2147483647), pick(rng, 0.02, 0.1, 0.3), math.NaN()
		spec.Alter = func(call int, x []float64, f float64) float64 {
			if call == 0 {
				wall = x[0]
			}
			if rng.Float64() < rate || seed%3 == 0 && x[0] > wall && call < 100 {
				return math.NaN()
			}
			return f
		}
		run := spec.Run()
		named := checkedLog(run, "f", Options{}).Snapshot()
		for i := range run {
			if math.IsNaN(run[i].F) {
				run[i].F = penalty
			}
		}
		s := checkedLog(run, "f", Options{}).Snapshot()
		same := s.Failed == named.Failed && s.Recommended.F == named.Recommended.F && s.Verdict.Reason == named.Verdict.Reason
		return unless(same && warns(s, "--penalty") && checkedLog(run, "f", Options{NoPenalty: true}).Snapshot().Failed == 0, spec, s)
	})
}

// A population that is still spread out may have no values near enough to tell by.
func TestOneCrashLoggedAsZeroIsNotRecommended(t *testing.T) {
	mostly(t, 72, 4, func(seed uint64) string {
		spec, rng := drawn(seed, 600)
		run := spec.Run()
		run[rng.IntN(1+rng.IntN(len(run)))].F = 0
		s := checkedLog(run, "f", Options{}).Snapshot()
		return unless(s.Failed == 1 && s.Recommended.F > 0.5 && warns(s, "--penalty 0"), spec, s)
	})
}

func TestRealConstantsAreNotFailures(t *testing.T) {
	for name, alter := range map[string]func(f float64, rng *rand.Rand) float64{
		"a cap":              func(f float64, _ *rand.Rand) float64 { return min(f, 100) },
		"an optimum of 0":    func(f float64, _ *rand.Rand) float64 { return max(0, f-1.5) },
		"a count down to 0":  func(f float64, _ *rand.Rand) float64 { return max(0, math.Floor(f-1)) },
		"an accuracy of 1":   func(f float64, _ *rand.Rand) float64 { return -min(1, math.Round(200/(1+f))/100) },
		"a rare large loss":  func(f float64, rng *rand.Rand) float64 { return f + 1000*math.Floor(rng.Float64()+0.03) },
		"0, or a large loss": func(f float64, rng *rand.Rand) float64 { return (f + 1000) * math.Floor(rng.Float64()+0.05) },
	} {
		t.Run(name, func(t *testing.T) {
			mostly(t, 48, 1, func(seed uint64) string {
				spec, rng := drawn(seed, 400)
				spec.Search = pick(rng, spec.Search, spec.Search, synthetic.Powell, synthetic.Uniform, synthetic.Restarts)
				spec.Alter = func(_ int, _ []float64, f float64) float64 { return alter(f, rng) }
				s := checkedLog(spec.Run(), "f", Options{}).Snapshot()
				return unless(s.Failed == 0 && !warns(s, "changed"), spec, s)
			})
		})
	}
}

func TestAChangedObjectiveIsJudgedFromWhereItChanged(t *testing.T) {
	mostly(t, 72, 8, func(seed uint64) string {
		spec, rng := drawn(seed, 1200)
		spec.Noise, spec.Landscape = synthetic.Additive, synthetic.Bowl
		at, shift := 700+rng.IntN(300), spec.Sigma*pick(rng, -200.0, -15, 8, 15, 200)
		spec.Alter = func(call int, _ []float64, f float64) float64 { return f + shift*float64(min(1, call/at)) }
		run := spec.Run()
		m := checkedLog(run, "f", Options{})
		s := m.Snapshot()
		requireSame(t, "the run before the change", s.At(at), checkedLog(run[:at], "f", Options{}).Snapshot())
		right := math.Abs(s.Recommended.F-shift-trueAt(run, s.Recommended.X)) < 4*spec.Sigma
		return unless(right && warns(s, fmt.Sprintf("changed at evaluation %d:", at+1)), spec, s)
	})
}

func TestTheDirectionComesFromTheNameOrTheSearch(t *testing.T) {
	mostly(t, 60, 6, func(seed uint64) string {
		spec, rng := drawn(seed, 0)
		spec.Evaluations, spec.Search = pick(rng, 60, 150, 1000), pick(rng, spec.Search, spec.Search, spec.Search, synthetic.Annealing)
		run := spec.Run()
		low := checkedLog(run, "value", Options{}).Snapshot()
		for i := range run {
			run[i].F = 5 - run[i].F
		}
		high := checkedLog(run, "value", Options{}).Snapshot()
		if low.Direction != trace.Minimize || high.Direction != trace.Maximize && !(high.DirectionAssumed && warns(high, "--maximize")) {
			t.Errorf("seed %d: a wrong direction is stated as a fact", seed)
		}
		if high.Direction != trace.Maximize {
			return unless(false, spec, high)
		}
		stopping := Options{Settings: trace.Settings{AutoStop: "phi4", Phi4: &trace.Threshold{Kappa: trace.Window{Count: 2}, Mu: 1e9}}}
		_, dueAgainst := checkedLog(run, "loss", stopping).AutoStop()
		_, dueWith := checkedLog(run, "reward", stopping).AutoStop()
		against, told := checkedLog(run, "loss", Options{}).Snapshot(), checkedLog(run, "reward", Options{Direction: trace.Minimize}).Snapshot()
		if dueAgainst || !dueWith || !against.DirectionAssumed || !warns(against, "--maximize") || told.Direction != trace.Minimize || told.DirectionAssumed {
			t.Errorf("seed %d: auto-stop is due %v against the data and %v with them: %q", seed, dueAgainst, dueWith, against.Warnings)
		}
		return unless(!low.DirectionAssumed && len(low.Warnings) == 0, spec, low)
	})
}

func TestARandomSearchOrASweepShowsNoDirection(t *testing.T) {
	mostly(t, 100, 1, func(seed uint64) string {
		spec, rng := drawn(seed, 0)
		spec.Search, spec.Evaluations = synthetic.Uniform, 10+rng.IntN(300)
		run := spec.Run()
		for i := 0; seed%4 == 0 && i < len(run); i++ {
			run[i] = synthetic.Evaluation{X: []float64{float64(i / 3), float64(i % 3)}, F: math.Sqrt(float64(i)) + rng.Float64()}
		}
		s, named := checkedLog(run, "value", Options{}).Snapshot(), checkedLog(run, "cost", Options{}).Snapshot()
		return unless(s.DirectionAssumed && s.Direction == trace.Minimize && warns(s, "--maximize") && !named.DirectionAssumed && named.Warnings == nil, spec, s)
	})
}

func TestTheReasonLeadsWithTheNews(t *testing.T) {
	mostly(t, 24, 0, func(seed uint64) string {
		spec, rng := drawn(seed, 0)
		spec.Evaluations = pick(rng, 30, 100, 900)
		run, streak := spec.Run(), 4+rng.IntN(spec.Evaluations/2)
		m := checkedLog(run, "f", Options{})
		m.AddBatch(trace.Batch{Layout: trace.Layout{Ended: "rho has reached rhoend"}})
		if s := m.Snapshot(); !strings.HasPrefix(s.Verdict.Reason, "the optimizer says that it has ended (rho has") || strings.Contains(s.At(9).Verdict.Reason, "ended") {
			return unless(false, spec, s)
		}
		for i := range streak {
			run[len(run)-1-i].F = math.NaN()
		}
		s := checkedLog(run, "f", Options{}).Snapshot()
		return unless(strings.HasPrefix(s.Verdict.Reason, fmt.Sprintf("the last %d evaluations failed", streak)) && s.Verdict.State != stop.Improving, spec, s)
	})
}

func TestACollapsedSearchIsToldToRestart(t *testing.T) {
	mostly(t, 12, 0, func(seed uint64) string {
		spec, rng := drawn(seed, 1000)
		spec.Search, spec.Replicates = pick(rng, synthetic.NelderMead, synthetic.CMA), 1+int(seed%2)
		run := spec.Run()[:60+rng.IntN(200)]
		before, last := checkedLog(run[:60], "f", Options{}).Snapshot(), run[len(run)-1]
		for range 900 {
			x := slices.Clone(last.X)
			floats.AddConst(1e-12*float64(rng.IntN(1+int(seed%3))), x)
			run = append(run, synthetic.Evaluation{X: x, F: last.True + last.Level*rng.NormFloat64()})
		}
		s := checkedLog(run, "f", Options{}).Snapshot()
		return unless(strings.HasPrefix(s.Verdict.Reason, "the search has collapsed") && strings.Contains(s.Verdict.Reason, "restart") && !strings.Contains(before.Verdict.Reason, "collapsed"), spec, s)
	})
}

func TestAVerdictNeitherWaversNorContradictsItself(t *testing.T) {
	mostly(t, 36, 0, func(seed uint64) string {
		spec, rng := drawn(seed, 1500)
		spec.Noise = pick(rng, synthetic.Additive, synthetic.HeavyTailed, synthetic.Skewed)
		spec.Alter = func(call int, _ []float64, f float64) float64 {
			if seed%4 == 0 && call > 10 && call < 300 {
				return math.NaN()
			}
			return f
		}
		s := logOf(spec.Run(), "f", Options{}).Snapshot()
		left := 0
		for row := 1; row < s.Rows; row++ {
			if s.Row(row-1).State == stop.Stop && s.Row(row).State != stop.Stop {
				left++
			}
			if row%97 != 0 {
				continue
			}
			then := s.At(row + 1)
			v := then.Verdict
			allHold := !slices.ContainsFunc(v.Evidence, func(e stop.Evidence) bool { return !e.Holds })
			repeatsATest := slices.ContainsFunc(v.Evidence, func(e stop.Evidence) bool { return e.Name == then.Tests[0].Meaning() })
			wrongQuarter := slices.ContainsFunc(v.Outlook, func(line string) bool {
				return strings.Contains(line, "a quarter") && !strings.Contains(line, fmt.Sprintf("last %d evaluations", (row+4)/4))
			})
			if v.State != then.Row(row).State || v.State == stop.Stop && !allHold || repeatsATest || wrongQuarter {
				return fmt.Sprintf("at %d: %+v", row+1, v)
			}
		}
		return unless(left <= 2, spec, s)
	})
}

func TestASolverOnOneSeedClaimsNoPrecision(t *testing.T) {
	records := []trace.Record{
		&trace.Header{Solver: "vss"}, &trace.Eval{F: 50, X: []float64{0, 0}, Role: trace.RoleIterate, Samples: 3},
		&trace.Event{Kind: trace.EventNoise, Probe: &trace.Probe{F: 50, Level: 1e-14}},
	}
	for _, record := range climb(1, 2, 600, 0) {
		records = append(records, record, &trace.Iter{X: record.(*trace.Eval).X, F: record.(*trace.Eval).F, Samples: 1, MaxSamples: 1})
	}
	s := fold(Options{}, records)
	if early := s.At(12); !math.IsNaN(s.Recommended.SE) || !math.IsNaN(early.Recommended.SE) || early.Noise.Abs < 1e-9 {
		t.Errorf("the answer is %+v, and early on %+v with the noise %+v", s.Recommended, early.Recommended, early.Noise)
	}
}

func TestACollapsedSearchKeepsItsReplicatesTogether(t *testing.T) {
	run := synthetic.Spec{Search: synthetic.NelderMead, Noise: synthetic.Additive, Sigma: 0.1, Dim: 2, Evaluations: 3000, Replicates: 20, Seed: 2}.Run()
	rng, last := rand.New(rand.NewPCG(1, 1)), run[len(run)-1]
	for range 9000 {
		run = append(run, synthetic.Evaluation{X: last.X, F: last.True + 0.1*rng.NormFloat64()})
	}
	s := logOf(run, "f", Options{}).Snapshot()
	if !strings.Contains(s.Verdict.Reason, "collapsed") || s.Verdict.State != stop.Stop || strings.Contains(s.Forecast.Gains(), "real") || s.Forecast.High > 0.05 {
		t.Errorf("%+v, with the forecast %s; %s", s.Verdict, s.Forecast.Odds(), s.Forecast.Gains())
	}
}

func TestASmallSampleDoesNotHideARareLoss(t *testing.T) {
	var records []trace.Record
	for i := range 10 {
		records = append(records, &trace.Eval{F: 3, SE: 0.5, Samples: 100, X: []float64{float64(i)}, Role: trace.RoleTrial})
	}
	records = append(records, &trace.Iter{Method: trace.MethodSampleAverage, X: []float64{1}, F: 1, SE: 0.005, Samples: 4, MaxSamples: 100})
	if r := fold(Options{}, records).Recommended; r.High < 3 {
		t.Errorf("got %+v", r)
	}
}
