package surrogate

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
)

// mixed has a number, a number on a log scale, a choice, a number that only one choice has, and an idle number.
var mixed = []Variable{{Lower: -1, Upper: 1}, {Lower: 1e-4, Upper: 1, Log: true}, {Choices: 3}, {Upper: 10}, {Upper: 1}}

func mixedPoint(random *rand.Rand) []float64 {
	x := []float64{2*random.Float64() - 1, math.Pow(10, -4*random.Float64()), float64(random.IntN(3)), math.NaN(), random.Float64()}
	if x[2] == 1 {
		x[3] = 10 * random.Float64()
	}
	return x
}

func mixedValue(x []float64) float64 {
	y := 2*x[0]*x[0] + math.Pow(math.Log10(x[1])+2, 2)/2 + []float64{1, 0, 0.5}[int(x[2])]
	if x[2] == 1 {
		y += x[3] / 10
	}
	return y
}

func mixedData(seed uint64, n int, noise float64) []Observation {
	random := rand.New(rand.NewPCG(seed, 1))
	data := make([]Observation, n)
	for i := range data {
		x := mixedPoint(random)
		data[i] = Observation{Point: x, Mean: mixedValue(x) + noise*random.NormFloat64()}
	}
	return data
}

func pointsOf(data []Observation) (points [][]float64) {
	for _, o := range data {
		points = append(points, o.Point)
	}
	return points
}

func predict(m *Model, points [][]float64) (mean, sd []float64) {
	mean, sd = make([]float64, len(points)), make([]float64, len(points))
	m.Predictor().Predict(points, mean, sd)
	return mean, sd
}

func TestGradientMatchesDifferences(t *testing.T) {
	data := mixedData(1, 30, 0.1)
	data[3].Count, data[3].SumSquares = 4, 0.05
	for i := range 12 {
		data[i].Block, data[i].BlockCalls = 1+i%3, 1
	}
	limit := 2.0
	for _, options := range []Options{{}, {Centre: &limit}, {Noise: 0.2}, {Linear: true}, {Shared: 0.7}} {
		l := newLikelihood(mixed, data, options)
		theta := l.medians()
		for p := range theta {
			theta[p] += math.Sin(float64(3*p + 1))
		}
		got := make([]float64, len(theta))
		l.gradient(got, theta)
		for p, want := range fd.Gradient(nil, l.cost, theta, &fd.Settings{Formula: fd.Central}) {
			if math.Abs(got[p]-want) > 1e-5*(1+math.Abs(want)) {
				t.Errorf("%+v: derivative %d is %g, want %g", options, p, got[p], want)
			}
		}
	}
}

func TestPredictsUnseenPointsWithHonestErrors(t *testing.T) {
	const noise = 0.1
	m := Fit(mixed, mixedData(2, 120, noise), Options{})
	if !m.Fits() || m.Noise() < noise/1.5 || m.Noise() > noise*1.5 {
		t.Errorf("fits: %v, noise %g, want %g", m.Fits(), m.Noise(), noise)
	}
	if m.Length(4) < 4*m.Length(0) {
		t.Errorf("the idle variable has length %g, beside %g", m.Length(4), m.Length(0))
	}
	unseen := mixedData(3, 201, 0)
	mean, sd := predict(m, pointsOf(unseen))
	covered, miss := 0, 0.0
	for i, o := range unseen {
		miss += math.Abs(m.Warp().From(mean[i])-o.Mean) / float64(len(unseen))
		if math.Abs(m.Warp().To(o.Mean)-mean[i]) < 1.96*sd[i] {
			covered++
		}
	}
	if covered < 180 || miss > 1.5*noise {
		t.Errorf("%d of %d covered, with a mean error of %g", covered, len(unseen), miss)
	}
}

func TestPureNoiseDoesNotFit(t *testing.T) {
	for seed := range uint64(5) {
		if m := Fit(mixed, mixedData(seed, 50, 1000), Options{}); m.Fits() {
			t.Errorf("seed %d fits", seed)
		}
	}
}

func TestRepeatsAndKnownNoiseSetTheLevel(t *testing.T) {
	data := mixedData(4, 12, 0)
	if got := Fit(mixed, data, Options{Noise: 0.37}).Noise(); math.Abs(got-0.37) > 1e-12 {
		t.Errorf("a known noise of 0.37 became %g", got)
	}
	for i := range data {
		data[i].Count, data[i].SumSquares = 11, 10*0.3*0.3
	}
	if got := Fit(mixed, data, Options{}).Noise(); math.Abs(got-0.3) > 0.02 {
		t.Errorf("repeats that scatter by 0.3 gave %g", got)
	}
}

func TestConditionDoesNotDependOnEarlierData(t *testing.T) {
	data, points := mixedData(5, 40, 0.1), pointsOf(mixedData(6, 7, 0))
	m := Fit(mixed, data[:30], Options{})
	data[20].Count = 2
	grownMean, grownSD := predict(m.Condition(data), points)
	freshMean, freshSD := predict(m.Condition(nil).Condition(data), points)
	if !slices.Equal(grownMean, freshMean) || !slices.Equal(grownSD, freshSD) {
		t.Errorf("grown %v ± %v, fresh %v ± %v", grownMean, grownSD, freshMean, freshSD)
	}
}

func TestLeaveOneOutEqualsLeavingOneOut(t *testing.T) {
	data := mixedData(9, 22, 0.1)
	m := Fit(mixed, data, Options{})
	means, sds := m.LeaveOneOut()
	for i, o := range data {
		mean, sd := m.Condition(slices.Delete(slices.Clone(data), i, i+1)).Predictor().At(o.Point)
		if math.Abs(mean-means[i]) > 1e-6 || math.Abs(sd-sds[i]) > 1e-6 {
			t.Errorf("observation %d: %g ± %g, want %g ± %g", i, means[i], sds[i], mean, sd)
		}
	}
}

func TestPredictDoesNotAllocate(t *testing.T) {
	data := mixedData(10, 20, 0.1)
	p, points := Fit(mixed, data, Options{}).Predictor(), pointsOf(data)
	mean, sd := make([]float64, len(points)), make([]float64, len(points))
	if count := testing.AllocsPerRun(3, func() { p.Predict(points, mean, sd); p.At(points[0]) }); count > 0 {
		t.Errorf("%g allocations", count)
	}
}

func TestOddDataGiveFinitePredictions(t *testing.T) {
	space := []Variable{{Upper: 1}, {Lower: 2, Upper: 2}}
	for _, values := range [][]float64{
		{}, {3}, {0, 0, 0, 0}, {0, 0, 0, 0, 0, 0, 1}, {1, 2, 3, 1e300}, {-1.7e308, 0, 1.7e308}, {5e-324, 0, 1e-320},
	} {
		for _, step := range []float64{0, 0.1} {
			var data []Observation
			for i, y := range values {
				data = append(data, Observation{Point: []float64{step * float64(i), 2}, Mean: y})
			}
			m := Fit(space, data, Options{})
			mean, sd := m.Predictor().At([]float64{0.25, 2})
			if math.IsNaN(mean+sd) || math.IsInf(mean+sd, 0) || sd <= 0 || m.NoiseTrusted() {
				t.Errorf("%v, %g apart: %g ± %g, noise trusted: %v", values, step, mean, sd, m.NoiseTrusted())
			}
		}
	}
}

func BenchmarkFit(b *testing.B) {
	for _, n := range []int{50, 150, 300} {
		data := mixedData(1, n, 0.1)
		for _, start := range []*Model{nil, Fit(mixed, data[:n*100/115], Options{})} {
			b.Run(fmt.Sprintf("n=%d/warm=%v", n, start != nil), func(b *testing.B) {
				for b.Loop() {
					Fit(mixed, data, Options{Start: start})
				}
			})
		}
	}
}

func BenchmarkPredictThousand(b *testing.B) {
	points, mean, sd := pointsOf(mixedData(2, 1000, 0)), make([]float64, 1000), make([]float64, 1000)
	for _, n := range []int{50, 150} {
		p := Fit(mixed, mixedData(1, n, 0.1), Options{}).Predictor()
		b.Run(fmt.Sprint("n=", n), func(b *testing.B) {
			for b.Loop() {
				p.Predict(points, mean, sd)
			}
		})
	}
}
