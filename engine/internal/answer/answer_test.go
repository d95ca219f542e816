package answer

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"
	"pgregory.net/rapid"

	"dfotui/internal/property"
	"dfotui/trace"
)

// sampled calls f once at each point, and puts the focus on the lowest value.
func sampled(variables []Variable, points [][]float64, f func([]float64) float64) (*Sample, []Pool) {
	var pools []Pool
	focus := 0
	for i, p := range points {
		if pools = append(pools, Pool{Calls: 1, Mean: f(p)}); pools[i].Mean < pools[focus].Mean {
			focus = i
		}
	}
	return NewSample(variables, points, focus), pools
}

// gathered has a learning rate, a share and a choice. Two thirds of the points lie about the best setting.
func gathered(rng *rand.Rand, count int) (points [][]float64) {
	for i := range count {
		p := []float64{math.Pow(10, -5*rng.Float64()), rng.Float64(), float64(rng.IntN(3))}
		if i > count/3 {
			p = []float64{math.Pow(10, -3+0.3*rng.NormFloat64()), 0.4 + 0.06*rng.NormFloat64(), 1}
		}
		points = append(points, p)
	}
	return points
}

var training = []Variable{{}, {}, {Choice: true}}

func loss(p []float64) float64 {
	return 2 + math.Pow(math.Log10(p[0])+3, 2)/2 + 4*math.Pow(p[1]-0.4, 2) + math.Abs(p[2]-1)
}

func TestTheEstimateTakesTheLuckOutOfTheBest(t *testing.T) {
	const runs, sigma = 30, 0.1
	var trusted, covered int
	var errors, luck []float64
	for seed := range uint64(runs) {
		rng := rand.New(rand.NewPCG(seed, 1))
		s, pools := sampled(training, gathered(rng, 70), func(p []float64) float64 { return loss(p) + sigma*rng.NormFloat64() })
		model := s.FitObjective(pools, 0, nil)
		if model.Noise.Trusted && math.Abs(math.Log2(model.Noise.Level/sigma)) < 0.5 {
			trusted++
		}
		q := s.Objective(pools, model, model.Noise)
		i, _ := Choose(q, nil, func(int) bool { return true })
		e, truth := q.At(i), loss(s.points[i])
		if e.Low <= truth && truth <= e.High {
			covered++
		}
		errors, luck = append(errors, math.Abs(e.Value-truth)), append(luck, loss(s.points[s.focus])-pools[s.focus].Mean)
	}
	if trusted < runs-3 || covered < runs-3 || stat.Mean(errors, nil) > stat.Mean(luck, nil)/2 {
		t.Errorf("of %d: %d levels, %d intervals; an error of %g, beside luck of %g", runs, trusted, covered, stat.Mean(errors, nil), stat.Mean(luck, nil))
	}
}

func TestWhatTheModelMissesIsNotTrustedAsNoise(t *testing.T) {
	rugged := func(p []float64) (sum float64) {
		for _, x := range p {
			sum += math.Sin(14*x) + 3*x*x
		}
		return sum
	}
	for seed := range uint64(10) {
		rng := rand.New(rand.NewPCG(seed, 2))
		points := make([][]float64, 90)
		for i := range points {
			points[i] = []float64{rng.Float64(), rng.Float64(), rng.Float64(), rng.Float64()}
		}
		s, pools := sampled(make([]Variable, 4), points, rugged)
		model := s.FitObjective(pools, 0, nil)
		if e := s.Objective(pools, model, model.Noise).At(s.focus); model.Noise.Trusted || e.Value != pools[s.focus].Mean {
			t.Errorf("seed %d: %+v, and %+v for %g", seed, model.Noise, e, pools[s.focus].Mean)
		}
	}
}

func TestALogScaleIsSeenInTheFirstValues(t *testing.T) {
	s, _ := sampled(training, gathered(rand.New(rand.NewPCG(1, 1)), 70), loss)
	if !s.space[0].Log || s.space[1].Log || s.space[2].Choices != 3 {
		t.Errorf("got %+v", s.space)
	}
}

func TestTheLowestValuesBoundTheNoise(t *testing.T) {
	const runs = 400
	under := 0
	for seed := range uint64(runs) {
		rng, pools := rand.New(rand.NewPCG(seed, 3)), make([]Pool, 20+seed)
		for i := range pools {
			pools[i] = Pool{Calls: 1, Mean: rng.NormFloat64()}
		}
		if most := mostNoise(pools); most < 1 {
			under++
		} else if most > 7 {
			t.Errorf("seed %d: a level of 1 is bounded by %g", seed, most)
		}
	}
	if under > runs/25 {
		t.Errorf("the bound is under the level in %d of %d", under, runs)
	}
}

func TestTwoLimitsOnOneOutputAreNotIndependent(t *testing.T) {
	limits := []Limit{
		{Requirement: trace.Requirement{Output: "gain", Limit: 1}},
		{Requirement: trace.Requirement{Output: "gain", Limit: -1, AtLeast: true}},
		{Requirement: trace.Requirement{Output: "heat", Limit: 0}},
	}
	var standings []Standing
	for _, l := range limits {
		standings = append(standings, l.Given(Normal(0, 1)))
	}
	if got := Together(limits, standings); math.Abs(got-0.6827/2) > 1e-3 {
		t.Errorf("within one deviation, and an even chance: %g", got)
	}
}

func TestAnyValuesGiveAnOrderedInterval(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		number := rapid.OneOf(rapid.Float64(), rapid.Float64Range(-2, 2), rapid.SampledFrom([]float64{0, 1}))
		coordinate := rapid.OneOf(number, rapid.Just(math.NaN()))
		points := rapid.SliceOfN(rapid.SliceOfN(coordinate, 2, 2), 1, 24).Draw(t, "points")
		s, pools := sampled(make([]Variable, 2), points, func([]float64) float64 { return number.Draw(t, "value") })
		requirement := trace.Requirement{Output: "y", Limit: number.Draw(t, "limit")}
		model := s.FitOutput(pools, &requirement.Limit)
		limit := Limit{Requirement: requirement, Of: s.Output(pools, model, false)}
		objective := s.Objective(pools, model, Noise{Level: math.Abs(number.Draw(t, "noise")), Trusted: rapid.Bool().Draw(t, "trusted")})
		i, _ := Choose(objective, []Limit{limit}, func(int) bool { return true })
		standing := limit.At(i)
		for _, e := range []Estimate{objective.At(i), standing.Estimate} {
			if math.IsNaN(e.Value) || e.Low > e.Value || e.High < e.Value || standing.Chance < 0 || standing.Chance > 1 {
				t.Fatalf("%+v, %+v", e, standing)
			}
		}
		objective.Leeway(points[i], pools[i].Mean, 1)
	})
}

func TestRoundingKeepsItsLeewayAndWhatIsAllowed(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		point := rapid.SliceOfN(rapid.Float64Range(-1e6, 1e6), 3, 3).Draw(t, "point")
		leeway := rapid.SliceOfN(rapid.Float64Range(0, 10), 3, 3).Draw(t, "leeway")
		allowed := func(p []float64) bool { return 1.3*p[0]+p[1] <= 1.3*point[0]+point[1] }
		rounded := Round(point, leeway, allowed)
		for j := range point {
			if math.Abs(rounded[j]-point[j]) > leeway[j] || !allowed(rounded) {
				t.Fatalf("got %v", rounded)
			}
		}
	})
	got := Round([]float64{0.915312, 0.915312, 0.125, 3e-9 / 7}, []float64{0.01, 1e-4, 0.1, 1e-3}, func([]float64) bool { return true })
	if want := []float64{0.92, 0.9153, 0.125, 0}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
