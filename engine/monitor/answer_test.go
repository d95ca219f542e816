package monitor

import (
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"dfotui/engine/stop"
	"dfotui/internal/synthetic"
	"dfotui/trace"
)

// search draws points from the unit square, and after a quarter of them mostly near the best so far, as TPE does.
func search(seed uint64, count int, call func(x []float64, rng *rand.Rand) *trace.Eval) (records []trace.Record) {
	rng := rand.New(rand.NewPCG(seed, 5))
	var best *trace.Eval
	for i := range count {
		x := []float64{rng.Float64(), rng.Float64()}
		if best != nil && i > count/4 && i%4 > 0 {
			for j := range x {
				x[j] = math.Abs(1 - math.Abs(1-best.X[j]-0.07*rng.NormFloat64()))
			}
		}
		eval := call(x, rng)
		eval.X, records = x, append(records, eval)
		if !eval.Infeasible && (best == nil || eval.F < best.F) {
			best = eval
		}
		eval.Infeasible = false // it only steered the search
	}
	return records
}

func dish(x []float64) float64 {
	return 2 + 8*math.Pow(x[0]-0.3, 2) + 5*math.Pow(x[1]-0.6, 2) + math.Sin(9*x[0])/4
}

func noisy(f func([]float64) float64, sigma float64) func([]float64, *rand.Rand) *trace.Eval {
	return func(x []float64, rng *rand.Rand) *trace.Eval {
		return &trace.Eval{F: trace.Float(f(x) + sigma*rng.NormFloat64())}
	}
}

var minimizing = Options{Direction: trace.Minimize}

func printedPoint(t *testing.T, s *Snapshot) (x []float64) {
	t.Helper()
	for _, v := range s.Importance() {
		value, err := strconv.ParseFloat(v.Text(), 64)
		if err != nil {
			t.Fatal(err)
		}
		x = append(x, value)
	}
	return x
}

func TestAGlobalSearchShowsItsNoiseAndANarrowInterval(t *testing.T) {
	mostly(t, 12, 1, func(seed uint64) string {
		s := fold(minimizing, search(seed, 80, noisy(dish, 0.1)))
		r, truth := s.Recommended, dish(s.Recommended.X)
		right := s.Noise.Trusted && math.Abs(math.Log2(s.Noise.Abs/0.1)) < 0.6 && s.Lucky()
		return unless(right && r.Low <= truth && truth <= r.High && r.SE < 0.08, synthetic.Spec{}, s)
	})
}

func TestASmoothGlobalSearchHasNoNoiseAndNoLuck(t *testing.T) {
	mostly(t, 8, 0, func(seed uint64) string {
		s := fold(minimizing, search(seed, 80, noisy(dish, 0)))
		return unless(!s.Noise.Trusted && !s.Lucky() && s.Recommended.F == s.Best.F && s.Recommended.SE < 0.01, synthetic.Spec{}, s)
	})
}

// A search that begins widely on a rough landscape, and then closes in on one smooth dip of it.
func TestAModelsLevelEndsWhenCloserPointsShowLess(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	records := search(1, 100, noisy(dish, 0.1))
	for i := range 45 {
		size := 0.05 * math.Pow(0.9, float64(i))
		x := []float64{0.4 + size*rng.NormFloat64(), 0.6 + size*rng.NormFloat64()}
		records = append(records, &trace.Eval{F: trace.Float(1.8 + math.Hypot(x[0]-0.4, x[1]-0.6)/10), X: x})
	}
	s := fold(minimizing, records)
	if then := s.At(100).Noise; !then.Trusted || s.Noise.Abs > 0.02 {
		t.Errorf("the noise went from %+v to %+v", then, s.Noise)
	}
}

func TestThePrintedPointKeepsItsConstraintAndItsValue(t *testing.T) {
	for seed := range uint64(20) {
		rng := rand.New(rand.NewPCG(seed, 1))
		f := func(x []float64) float64 { return math.Pow(x[0]-2.4, 2) + math.Pow(x[1]-3.5, 2) }
		records := []trace.Record{&trace.Header{Variables: []trace.Variable{{Name: "a"}, {Name: "b"}}, Constraints: []string{"1.3*a + b <= 5.55"}}}
		onLimit := func(a float64) []float64 { return []float64{a, 5.55 - 1.3*a} }
		for i := range 40 {
			x := onLimit(1.88 + rng.NormFloat64()/float64(1+i))
			x[1] -= rng.Float64() * float64(i%2) / float64(1+i)
			records = append(records, &trace.Eval{F: trace.Float(f(x)), X: x})
		}
		se, x := math.Pow(10, -1-float64(seed%10)), onLimit(1.88+rng.Float64()/100)
		s := fold(minimizing, append(records, &trace.Iter{X: x, F: trace.Float(f(x)), SE: trace.Float(se), Calibrated: true, Radius: 1}))
		printed := printedPoint(t, s)
		if 1.3*printed[0]+printed[1] > 5.55+1e-14 || math.Abs(f(printed)-f(x)) > se/2 {
			t.Errorf("%v ± %g is printed as %v, which gives %g more", x, se, printed, f(printed)-f(x))
		}
		if digits := len(s.Parameters()[0].Text()); digits > 7+int(seed%10) {
			t.Errorf("± %g needs fewer digits than %v", se, printed)
		}
	}
}

func TestThePrintedPointKeepsARequirementAndAChoiceOfNumbers(t *testing.T) {
	records := search(1, 60, func(x []float64, _ *rand.Rand) *trace.Eval {
		return &trace.Eval{F: trace.Float(x[0] + dish(x)/100), Outputs: trace.Outputs{{Name: "load", Value: 1 / x[0]}}, Infeasible: 1/x[0] > 3}
	})
	records = append(records, &trace.Eval{F: 0.33, X: []float64{0.3333333334, 0.625}, Outputs: trace.Outputs{{Name: "load", Value: 1 / 0.3333333334}}})
	s := fold(Options{Direction: trace.Minimize, Settings: requiring(t, "load <= 3")}, records)
	if x := printedPoint(t, s); s.Recommended.Eval != 61 || 1/x[0] > 3 || x[1] != 0.625 {
		t.Errorf("#%d is printed as %v", s.Recommended.Eval, x)
	}
}

func TestAnAnswerFromBeforeAChangeIsNotRecommended(t *testing.T) {
	old := append(climb(1, 2, 200, 0.01), &trace.Iter{X: []float64{1, 1}, F: 1, SE: 1e-6, Radius: 1})
	var raised []trace.Record
	for _, record := range slices.Backward(old[160:200]) {
		raised = append(raised, &trace.Eval{F: record.(*trace.Eval).F + 60, X: record.(*trace.Eval).X})
	}
	change := []trace.Record{&trace.Event{Kind: trace.EventChange}}
	for name, records := range map[string][]trace.Record{
		"found": slices.Concat(old, raised, old[200:]), // the solver goes on with its old estimate
		"told":  slices.Concat(old, change, raised[:3]),
	} {
		if s := fold(minimizing, records); s.Recommended.F < 59 || !warns(s, "objective changed") {
			t.Errorf("%s: %+v, %q", name, s.Recommended, s.Warnings)
		}
	}
	if s := fold(minimizing, slices.Concat(old, change)); s.Recommended != nil || !strings.Contains(s.Verdict.Reason, "since the objective changed") {
		t.Errorf("with no value since: %+v, %s", s.Recommended, s.Verdict.Reason)
	}
	restarted := slices.Concat(old, change, []trace.Record{&trace.Event{Kind: trace.EventRestart}}, raised, []trace.Record{&trace.Iter{X: []float64{1, 1}, F: 60.5, SE: 0.1}})
	if r := fold(minimizing, restarted).Recommended; r.F != 60.5 {
		t.Errorf("after a restart, the solver's answer became %+v", r)
	}
}

func TestATopScoreIsKeptHoweverPoorItsNeighbours(t *testing.T) {
	for _, top := range []float64{500, 1000, 1} {
		scores := map[int]float64{20: 0.914, 33: 1, 47: 0.908, 60: 0.87, 71: 1}
		i := 0
		s := fold(Options{Direction: trace.Maximize}, search(2, 100, func(_ []float64, rng *rand.Rand) *trace.Eval {
			i++
			return &trace.Eval{F: trace.Float(top * max(scores[i], 0.02+0.03*rng.Float64()))}
		}))
		if s.Failed > 0 || s.Best.F != top {
			t.Errorf("%g: the best is %g, %q", top, s.Best.F, s.Warnings)
		}
	}
}

func TestAnIntervalMakesSense(t *testing.T) {
	repeated := func(f float64, times int) (records []trace.Record) {
		return slices.Repeat([]trace.Record{&trace.Eval{F: trace.Float(f), X: []float64{0.3, 0.6}}}, times)
	}
	spread := search(3, 14, noisy(func(x []float64) float64 { return 9 * (dish(x) - 1.7) }, 0))
	if r := fold(Options{NoPenalty: true}, slices.Concat(spread, repeated(0, 15))).Recommended; r.F != 0 || r.Low != 0 || r.High != 0 {
		t.Errorf("after 15 calls of exactly 0: %+v", r)
	}

	// A rough loss: most settings diverge, and the good ones lie close together.
	s := fold(minimizing, search(4, 40, func(_ []float64, rng *rand.Rand) *trace.Eval {
		return &trace.Eval{F: trace.Float(0.05 + 0.02*rng.Float64() + 6*max(0, rng.Float64()-0.4))}
	}))
	if r := s.Recommended; r.Low < 0 || r.High > 0.2 {
		t.Errorf("a loss of %g: %+v", s.Best.F, r)
	}

	for _, standIn := range []float64{1 << 31, 123456789} {
		records := repeated(standIn, 1)
		records = append(append(records, repeated(0.31, 1)...), search(5, 5, noisy(func(x []float64) float64 { return dish(x) / 20 }, 0))...)
		if s := fold(minimizing, records); s.Recommended.F > 2*s.Best.F {
			t.Errorf("%g stood in for a first value: %+v beside a best of %g", standIn, s.Recommended, s.Best.F)
		}
	}

	if f := fold(minimizing, search(6, 40, noisy(func([]float64) float64 { return 3.5 }, 0))).Forecast; f.High != 0 || f.Gain(40, 0.9) != 0 {
		t.Errorf("a constant log forecasts %+v", f)
	}
}

func TestAnExactFitReadsAsFinished(t *testing.T) {
	descent := func(floor float64) (records []trace.Record) {
		for i := range 90 {
			size := math.Pow(0.7, float64(i))
			x := []float64{1 + size*math.Cos(float64(i)), 1 + size*math.Sin(float64(i))}
			records = append(records, &trace.Eval{F: trace.Float(floor + 24*size*size), X: x})
		}
		return records
	}
	s := fold(minimizing, descent(0))
	if v := s.Verdict; v.State != stop.Stop || s.At(v.FirstStop).Best.F > 1e-16 || v.FirstStop > 75 || s.Forecast.Chance != 0 || s.Lucky() {
		t.Errorf("at a minimum of 0: %+v, %+v", v, s.Forecast)
	}
	if v := fold(minimizing, slices.Concat(descent(0)[:20], values(0))).Verdict; v.State == stop.Stop {
		t.Errorf("after a leap to 0: %+v", v)
	}
	probed := &trace.Event{Kind: trace.EventNoise, Probe: &trace.Probe{F: 5, Level: 1e-15}}
	if v := fold(minimizing, append(descent(5), probed, descent(5)[89], &trace.End{Reason: trace.EndConverged})).Verdict; v.State != stop.Stop || v.FirstStop == 0 {
		t.Errorf("once the solver has converged with no noise: %+v", v)
	}
}

func TestAProbeThatDoubtsItselfIsNotTrusted(t *testing.T) {
	for _, atMost := range []bool{false, true} {
		records := climb(1, 2, 20, 0)
		probe := &trace.Probe{F: trace.Float(fold(minimizing, records).Best.F), Level: 0.42, AtMost: atMost}
		s := fold(minimizing, append(records, &trace.Event{Kind: trace.EventNoise, Probe: probe}))
		if s.Noise.Trusted == atMost || s.Lucky() {
			t.Errorf("at most: %v gives %+v, lucky: %v", atMost, s.Noise, s.Lucky())
		}
	}
}

// The noise falls tenfold long after the stop, and its new level is at first only a guess.
func TestAStopNeverStandsBesideAGuessedNoise(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	records := climb(1, 2, 700, 0.01)
	for range 200 {
		x := []float64{1 + 1e-3*rng.NormFloat64(), 1 + 1e-3*rng.NormFloat64()}
		records = append(records, &trace.Eval{F: trace.Float(bowl(x) + 1e-3*rng.NormFloat64()), X: x})
	}
	s, guessed := fold(minimizing, records), 0
	for row := s.Verdict.FirstStop; row < s.Rows; row++ {
		if e := s.Row(row); !e.NoiseTrusted {
			if guessed++; e.State == stop.Stop {
				t.Fatalf("at %d the verdict is stop, with a guessed noise of %g", e.Number, e.Noise)
			}
		}
	}
	if s.Verdict.FirstStop == 0 || guessed == 0 {
		t.Errorf("the first stop is %d, and the noise is guessed for %d rows after it", s.Verdict.FirstStop, guessed)
	}
}

func TestAPointOnABoundIsNamed(t *testing.T) {
	slope := func(x []float64) float64 { return 3*math.Pow(x[0]-0.3, 2) - x[1] }
	header := &trace.Header{Variables: []trace.Variable{{Name: "a", Lower: new(0.0), Upper: new(1.0)}, {Name: "b", Lower: new(0.0), Upper: new(1.0)}}}
	for want, records := range map[string][]trace.Record{
		"b is at its upper bound (1)":      append([]trace.Record{header}, search(1, 120, noisy(slope, 0))...),
		"x2 is at the highest value tried": search(1, 120, noisy(slope, 0)),
	} {
		if s := fold(minimizing, records); !strings.HasPrefix(s.BoundNote(), want) || len(s.Report("").Recommended.Bounds) != 1 {
			t.Errorf("got %q, want %q", s.BoundNote(), want)
		}
	}
	// A descent is always at the end of its path.
	for _, records := range [][]trace.Record{search(1, 120, noisy(dish, 0)), climb(1, 2, 30, 0), climb(2, 3, 300, 0)} {
		if note := fold(minimizing, records).BoundNote(); note != "" {
			t.Errorf("inside the box: %s", note)
		}
	}
}
