package noiseest_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"dfotui/internal/property"
	"dfotui/noiseest"
)

type simulator func(x []float64, draw int) float64

func (s simulator) call(trials []noiseest.Trial) ([]float64, error) {
	values := make([]float64, len(trials))
	for i, trial := range trials {
		values[i] = s(trial.X, trial.Draw)
	}
	return values, nil
}

func (s simulator) probe(t *testing.T, site noiseest.Site) noiseest.Measurement {
	t.Helper()
	found, err := noiseest.Probe(site, s.call)
	if err != nil {
		t.Fatal(err)
	}
	return found
}

// hashedNormal is a normal deviate that depends on every bit of the draw and the point.
func hashedNormal(draw int, x ...float64) float64 {
	state := uint64(draw)
	for _, value := range x {
		state = rand.NewPCG(state, math.Float64bits(value)).Uint64()
	}
	return rand.New(rand.NewPCG(state, state*0x9e3779b97f4a7c15)).NormFloat64()
}

func roundTo(digits int, f float64) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(f, 'g', digits, 64), 64)
	return rounded
}

// bowl has the curvature 2 in every direction, and is 15 at bowlSite.
func bowl(x []float64) float64 { return 1 + floats.Dot(x, x) }

var bowlSite = noiseest.Site{X: []float64{1, 2, 3}, Scale: []float64{1, 1, 1}}

func withinTwofold(got, want float64) bool { return got >= want/2 && got <= want*2 }

func TestProbeSeesThatPassesAndFailuresAreChance(t *testing.T) {
	passes := simulator(func(_ []float64, draw int) float64 { return float64(min(1, (draw+1)%7)) })
	if found := passes.probe(t, bowlSite); !found.Stochastic || !withinTwofold(found.Level, 0.35) {
		t.Errorf("got %+v", found)
	}
}

func TestProbeSeesChanceThatRoundingMostlyHides(t *testing.T) {
	rounded := simulator(func(x []float64, draw int) float64 { return roundTo(3, bowl(x)+0.1*float64(draw%7/6)) })
	if found := rounded.probe(t, bowlSite); !found.Stochastic {
		t.Errorf("got %+v", found)
	}
}

func TestProbeTellsTheKindsOfNoiseApart(t *testing.T) {
	const sigma = 1e-3
	fresh := rand.New(rand.NewPCG(1, 1))
	cases := map[string]struct {
		simulator                  simulator
		level, leftInDifferences   float64
		stochastic, repeat, common bool
	}{
		"common seeds": {func(x []float64, d int) float64 { return bowl(x) + sigma*hashedNormal(d) }, sigma, 1e-15, true, true, true},
		"seed ignored": {func(x []float64, _ int) float64 { return bowl(x) + sigma*fresh.NormFloat64() }, sigma, sigma, true, false, false},
		"seed repeats, but not nearby": {
			func(x []float64, d int) float64 { return bowl(x) + sigma*hashedNormal(d, x...) }, sigma, sigma, true, true, false},
		"common seeds, six digits": {
			func(x []float64, d int) float64 { return roundTo(6, bowl(x)+0.1*hashedNormal(d)) }, 0.1, 2.9e-5, true, true, true},
		"common seeds, threads": {
			func(x []float64, d int) float64 { return bowl(x) + sigma*hashedNormal(d) + 1e-9*fresh.NormFloat64() }, sigma, 1e-9, true, false, true},
		"deterministic": {func(x []float64, _ int) float64 { return bowl(x) + sigma*hashedNormal(0, x...) }, sigma, sigma, false, true, false},
		"deterministic, threads": {
			func(x []float64, _ int) float64 { return bowl(x) + sigma*hashedNormal(0, x...) + 1e-14*fresh.Float64() }, sigma, sigma, false, true, false},
		"deterministic, f = 0": {func(x []float64, _ int) float64 {
			return bowl(x) - 15 + sigma*(hashedNormal(0, x...)-hashedNormal(0, bowlSite.X...))
		}, sigma, sigma, false, true, false},
		"stochastic, f = 0": {func(x []float64, _ int) float64 { return bowl(x) - 15 + sigma*fresh.NormFloat64() }, sigma, sigma, true, false, false},
		"four digits":       {func(x []float64, _ int) float64 { return roundTo(4, 10+bowl(x)) }, 2.9e-3, 2.9e-3, false, true, false},
	}
	for name, c := range cases {
		fresh = rand.New(rand.NewPCG(1, 1))
		got := c.simulator.probe(t, bowlSite)
		interval := math.Pow(8, 0.25) * math.Sqrt(c.leftInDifferences/2)
		if !withinTwofold(got.Level, c.level) || !withinTwofold(got.Interval, interval) ||
			got.Stochastic != c.stochastic || got.SeedsRepeat != c.repeat || got.CommonSeeds != c.common {
			t.Errorf("%s: got %+v, want level %g and interval %g", name, got, c.level, interval)
		}
	}
}

func TestProbeOfASmoothFunctionFindsRoundingError(t *testing.T) {
	got := simulator(func(x []float64, _ int) float64 { return bowl(x) }).probe(t, bowlSite)
	if got.F != 15 || got.Stochastic || !(got.Level > 0 && got.Level < 1e-14) || got.Interval > 1e-6 || got.Calls >= 30 {
		t.Errorf("got %+v", got)
	}
}

func TestProbeWidensPastRounding(t *testing.T) {
	site := noiseest.Site{X: bowlSite.X, Scale: []float64{0.01, 0.01, 0.01}}
	got := simulator(func(x []float64, _ int) float64 { return roundTo(3, bowl(x)) }).probe(t, site)
	if !withinTwofold(got.Level, 0.1/math.Sqrt(12)) {
		t.Errorf("got %+v", got)
	}
}

func TestProbeSeesNoiseThatVanishesAtTheSite(t *testing.T) {
	got := simulator(func(x []float64, d int) float64 { return bowl(x) + (x[0]-1)*hashedNormal(d) }).probe(t, bowlSite)
	if !got.Stochastic || !got.CommonSeeds || got.F != 15 || got.Remark == "" {
		t.Errorf("got %+v", got)
	}
}

func TestProbeSaysWhenItCannotMeasure(t *testing.T) {
	failing := simulator(func([]float64, int) float64 { return math.NaN() }).probe(t, bowlSite)
	if !math.IsNaN(failing.Level) || failing.Remark == "" || failing.Calls != 8 {
		t.Errorf("every call fails: got %+v", failing)
	}
	constant := simulator(func([]float64, int) float64 { return 7 }).probe(t, bowlSite)
	if constant.Level != 0 || constant.Interval != 0 || constant.Remark == "" {
		t.Errorf("constant: got %+v", constant)
	}
	fixed := noiseest.Site{X: bowlSite.X, Scale: bowlSite.Scale, Lower: bowlSite.X, Upper: bowlSite.X}
	if got := simulator(func(x []float64, _ int) float64 { return bowl(x) }).probe(t, fixed); !math.IsNaN(got.Level) || got.Remark == "" {
		t.Errorf("no room: got %+v", got)
	}
}

func TestProbeStopsAtTheFirstError(t *testing.T) {
	stopped, batches := errors.New("stopped"), 0
	_, err := noiseest.Probe(bowlSite, func(trials []noiseest.Trial) ([]float64, error) {
		if batches++; batches == 2 {
			return nil, stopped
		}
		return simulator(func(_ []float64, d int) float64 { return hashedNormal(d) }).call(trials)
	})
	if err != stopped || batches != 2 {
		t.Errorf("got %v after %d batches", err, batches)
	}
}

func TestProbeRefusesAnImpossibleSite(t *testing.T) {
	one := []float64{1}
	for _, site := range []noiseest.Site{{}, {X: one}, {X: one, Scale: []float64{0}}, {X: one, Scale: one, Upper: []float64{0}}, {X: []float64{math.NaN()}, Scale: one}} {
		if _, err := noiseest.Probe(site, nil); err == nil {
			t.Errorf("%+v was accepted", site)
		}
	}
}

func TestProbeKeepsItsPromises(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		site := noiseest.Site{MaxCalls: rapid.IntRange(1, 60).Draw(t, "calls")}
		room := rapid.SampledFrom([]float64{0, 1e-9, 0.1, 5, math.Inf(1)})
		for range rapid.IntRange(1, 4).Draw(t, "n") {
			x := rapid.Float64Range(-10, 10).Draw(t, "x")
			site.X, site.Scale = append(site.X, x), append(site.Scale, rapid.Float64Range(1e-6, 10).Draw(t, "scale"))
			site.Lower, site.Upper = append(site.Lower, x-room.Draw(t, "below")), append(site.Upper, x+room.Draw(t, "above"))
		}
		size := rapid.SampledFrom([]float64{0, 1e-300, 1, -1e300}).Draw(t, "size")
		seeded, hashed := rapid.IntRange(0, 1).Draw(t, "seeded"), rapid.IntRange(0, 1).Draw(t, "hashed")
		failAbove := rapid.SampledFrom([]float64{9, 1, 0}).Draw(t, "failAbove")
		run := func() (asked []noiseest.Trial, found noiseest.Measurement) {
			found, err := noiseest.Probe(site, simulator(func(x []float64, d int) float64 {
				if asked = append(asked, noiseest.Trial{X: slices.Clone(x), Draw: d}); hashedNormal(len(asked), x...) > failAbove {
					return math.NaN()
				}
				return size * (bowl(x) + 0.01*hashedNormal(d*seeded, x[:hashed]...))
			}).call)
			if err != nil {
				t.Fatal(err)
			}
			return asked, found
		}
		asked, found := run()
		if again, _ := run(); !reflect.DeepEqual(asked, again) || found.Calls != len(asked) || len(asked) > site.MaxCalls {
			t.Fatalf("%d trials, then %d; got %+v", len(asked), len(again), found)
		}
		if !(found.Interval >= 0 && found.Interval <= 1) || math.IsInf(found.Level, 0) || math.IsNaN(found.Level) && found.Remark == "" {
			t.Fatalf("got %+v", found)
		}
		for _, trial := range asked {
			for i, x := range trial.X {
				if !(x >= site.Lower[i] && x <= site.Upper[i]) {
					t.Fatalf("%v is out of bounds", trial.X)
				}
			}
		}
	})
}
