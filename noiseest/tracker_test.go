package noiseest

import (
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"
)

// A history is a made-up run: its points close in on the origin, from a distance of 1 to last.
type history struct {
	dim, count int
	last       float64
	value      func(rng *rand.Rand, x []float64) float64
	shown      func(x []float64) []float64 // what the log holds of a point; nil for all of it
	onLine     bool
}

func (h history) samples(seed uint64) []Sample {
	rng := rand.New(rand.NewPCG(seed, 5))
	samples := make([]Sample, h.count)
	for i := range samples {
		x, size := make([]float64, h.dim), math.Pow(h.last, float64(i)/float64(h.count))
		for j := range x {
			if x[j] = size * rng.NormFloat64(); h.onLine {
				x[j] = x[0] * float64(j+1)
			}
		}
		samples[i] = Sample{F: h.value(rng, x), X: x, Calls: 1}
		if h.shown != nil {
			samples[i].X = h.shown(x)
		}
	}
	return samples
}

// follow feeds a tracker as a monitor would, and returns it with the best value.
func follow(samples []Sample, each func(Estimate)) (t *Tracker, best float64) {
	t, lowest := new(Tracker), samples[0]
	size := WindowSize(len(lowest.X))
	for i, s := range samples {
		if s.F < lowest.F {
			lowest = s
		}
		if count := i + 1; count%20 == 0 || count == len(samples) {
			t.Observe(samples[max(0, count-size):count], lowest, count)
			if each != nil {
				each(t.At(lowest.F))
			}
		}
	}
	return t, lowest.F
}

func squares(x []float64) (sum float64) {
	for _, value := range x {
		sum += value * value
	}
	return sum
}

func noisyBowl(rng *rand.Rand, x []float64) float64 { return 2 + squares(x) + 0.01*rng.NormFloat64() }

func TestHistoryFindsTheLevel(t *testing.T) {
	for name, c := range map[string]struct {
		history
		want   float64
		source Source
	}{
		"additive": {history{4, 800, 1e-4, noisyBowl, nil, false}, 0.01, History},
		"hidden under the slope": {history{4, 1200, 0.01, func(rng *rand.Rand, x []float64) float64 {
			return squares(x) + 1e-7*rng.NormFloat64()
		}, nil, false}, 1e-7, History},
		"changing with f": {history{3, 800, 1e-5, func(rng *rand.Rand, x []float64) float64 {
			return (1e-3 + squares(x)) * (1 + 0.05*rng.NormFloat64())
		}, nil, false}, 5e-5, History},
		"heavy tails": {history{3, 800, 1e-4, func(rng *rand.Rand, x []float64) float64 {
			studentT3 := rng.NormFloat64() / math.Sqrt(squares([]float64{rng.NormFloat64(), rng.NormFloat64(), rng.NormFloat64()})/3)
			return squares(x) + 0.01*studentT3
		}, nil, false}, 0.01 * math.Sqrt(3), History},
		"badly scaled": {history{3, 800, 1e-4, noisyBowl, func(x []float64) []float64 {
			return []float64{1e9 * x[0], 5 + 1e-6*x[1], x[2]}
		}, false}, 0.01, History},
		"a variable with no value": {history{3, 800, 1e-4, noisyBowl, func(x []float64) []float64 {
			return append(x, math.NaN())
		}, false}, 0.01, History},
		"on a line":      {history{6, 800, 1e-4, noisyBowl, nil, true}, 0.01, History},
		"no points":      {history{3, 1000, 1e-5, noisyBowl, func([]float64) []float64 { return nil }, false}, 0.01, History},
		"40 variables":   {history{40, 1500, 1e-4, noisyBowl, nil, false}, 0.01, History},
		"200 variables":  {history{200, 800, 1e-4, noisyBowl, nil, false}, 0.01, History},
		"repeated point": {history{2, 40, 1e-9, func(rng *rand.Rand, _ []float64) float64 { return rng.NormFloat64() }, func([]float64) []float64 { return []float64{1, 2} }, false}, 1, Repeats},
		"no noise":       {history{3, 800, 1e-14, func(_ *rand.Rand, x []float64) float64 { return 2 + squares(x) }, nil, false}, 2 * arithmeticError, Rounding},
		"four digits": {history{3, 800, 1e-4, func(_ *rand.Rand, x []float64) float64 {
			rounded, _ := strconv.ParseFloat(strconv.FormatFloat(2+squares(x), 'g', 4, 64), 64)
			return rounded
		}, nil, false}, 1e-3 / math.Sqrt(12), Rounding},
	} {
		for seed := range uint64(3) {
			tracker, best := follow(c.samples(seed), nil)
			if e := tracker.At(best); !e.Trusted || e.Source != c.source || !(e.Abs >= c.want/2 && e.Abs <= 2*c.want) {
				t.Errorf("%s, seed %d: got %+v, want %g from %s", name, seed, e, c.want, c.source)
			}
		}
	}
}

func TestMisfitIsNeverTrusted(t *testing.T) {
	kinked := func(_ *rand.Rand, x []float64) (sum float64) {
		for _, value := range x {
			sum += math.Abs(value)
		}
		return sum
	}
	for name, h := range map[string]history{
		"closing in":               {5, 1500, 1e-6, kinked, nil, false},
		"random search":            {8, 1500, 1, kinked, nil, false},
		"random search, no points": {8, 1500, 1, kinked, func([]float64) []float64 { return nil }, false},
	} {
		for seed := range uint64(3) {
			follow(h.samples(seed), func(e Estimate) {
				if e.Trusted {
					t.Fatalf("%s, seed %d: trusted %+v where there is no noise", name, seed, e)
				}
			})
		}
	}
}

func TestMeansFarFromTheBestDoNotCount(t *testing.T) {
	tracker, best := follow([]Sample{{F: 1, Calls: 25, SE: 0.01}, {F: 1.01, Calls: 100, SE: 0.005}, {F: 220, Calls: 100, SE: 1.1}}, nil)
	if e := tracker.At(best); math.Abs(e.Abs-0.05) > 1e-12 || e.Source != Repeats || !e.Trusted {
		t.Errorf("got %+v", e)
	}
}

func TestAProbeShowsWhatHistoryCannot(t *testing.T) {
	smooth := history{2, 600, 1e-12, func(_ *rand.Rand, x []float64) float64 { return 2 + squares(x) }, nil, false}
	tracker, best := follow(smooth.samples(1), nil)
	if !tracker.NeedsProbe(best) || !strings.Contains(tracker.Remark(best), "probe") {
		t.Errorf("before the probe: %+v, %q", tracker.At(best), tracker.Remark(best))
	}
	tracker.Probed(best, 1e-3, false)
	if e := tracker.At(best); e.Abs != 1e-3 || e.Source != Probed || !e.Trusted || tracker.NeedsProbe(best) {
		t.Errorf("after the probe: %+v", e)
	}
	if e := tracker.At(best - 1); e.Trusted || !tracker.NeedsProbe(best-1) {
		t.Errorf("after a further gain of 1,000 levels: %+v", e)
	}
}

func TestTheIntervalForTheLowestValueIsHonest(t *testing.T) {
	const runs = 100
	for _, last := range []float64{1e-3, 0.03, 0.3} {
		var covered, bias, rawBias, width float64
		for seed := range uint64(runs) {
			samples, best := history{2, 150, last, noisyBowl, nil, false}.samples(seed), 0
			for i, s := range samples {
				if s.F < samples[best].F {
					best = i
				}
			}
			at := samples[best]
			samples[best] = samples[0]
			value, se := TrueValue(at, samples[1:], 0.01)
			truth := 2 + squares(at.X)
			if math.Abs(value-truth) <= 1.96*se {
				covered++
			}
			bias, rawBias, width = bias+(value-truth)/runs, rawBias+(at.F-truth)/runs, width+se/runs
		}
		if covered < 0.85*runs || math.Abs(bias) > math.Abs(rawBias)/2 || width > 0.015 {
			t.Errorf("closing in to %g: covered %g of %d, bias %g against %g, standard error %g", last, covered, runs, bias, rawBias, width)
		}
	}
}

// Seen from afar, a funnel varies alike at every scale, much as noise does.
func TestAGlobalSearchDoesNotTakeTheLandscapeForNoise(t *testing.T) {
	funnel := history{dim: 4, count: 600, last: 0.03, value: func(_ *rand.Rand, x []float64) (f float64) {
		for _, value := range x {
			f += math.Log(math.Abs(value))
		}
		return f
	}}
	for seed := range uint64(5) {
		follow(funnel.samples(seed), func(e Estimate) {
			if e.Trusted {
				t.Fatalf("seed %d: trusted %+v", seed, e)
			}
		})
	}
}
