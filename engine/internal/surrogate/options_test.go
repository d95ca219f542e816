package surrogate

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func unitCube(n int) []Variable { return slices.Repeat([]Variable{{Upper: 1}}, n) }

func drawn(random *rand.Rand, n, count int, f func(i int, x []float64) float64) (data []Observation) {
	for i := range count {
		x := make([]float64, n)
		for j := range x {
			x[j] = random.Float64()
		}
		data = append(data, Observation{Point: x, Mean: f(i, x)})
	}
	return data
}

// misfit is the standard deviation of a model's errors, which leaves out an error in the level.
func misfit(m *Model, truth []Observation) float64 {
	var sum, squares float64
	for _, o := range truth {
		z, _ := m.Predictor().At(o.Point)
		miss := m.Warp().From(z) - o.Mean
		sum, squares = sum+miss/float64(len(truth)), squares+miss*miss/float64(len(truth))
	}
	return math.Sqrt(squares - sum*sum)
}

func TestBlocksCancelTheNoiseThatTheyShare(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	slope := func(_ int, x []float64) float64 { return x[0] - x[1]*x[1] }
	data, truth, shift := drawn(random, 2, 60, slope), drawn(random, 2, 200, slope), 0.0
	for i := range data {
		if i%5 == 0 {
			shift = 0.5 * random.NormFloat64()
		}
		data[i].Mean += shift + 0.1*random.NormFloat64()
		data[i].Block, data[i].BlockCalls = 1+i/5, 1
	}
	m := Fit(unitCube(2), data, Options{Shared: 0.96})
	if blind := misfit(Fit(unitCube(2), data, Options{}), truth); misfit(m, truth) > blind/2 {
		t.Errorf("the error is %g with blocks, and %g without", misfit(m, truth), blind)
	}
	for i, o := range data {
		if z, _ := m.Predictor().At(o.Point); math.Abs(z-m.Fitted(i)) > 1e-8 {
			t.Fatalf("observation %d is fitted as %g, but predicted as %g", i, m.Fitted(i), z)
		}
	}
}

func TestLinearKeepsTheMeanOfZerosAndOnes(t *testing.T) {
	data := drawn(rand.New(rand.NewPCG(1, 1)), 1, 100, func(i int, _ []float64) float64 { return float64(min(i%10, 1)) })
	m := Fit(unitCube(1), data, Options{Linear: true, Centre: new(0.95)})
	if z, _ := m.Predictor().At([]float64{0.5}); math.Abs(m.Warp().From(z)-0.9) > 0.04 {
		t.Errorf("the mean is %g, want 0.9", m.Warp().From(z))
	}
}

func TestExpMinusIsExp(t *testing.T) {
	for s := 0.0; s < 60; s += 0.0137 {
		if got, want := expMinus(s), math.Exp(-s); math.Abs(got-want) > 1e-15*want+1e-19 {
			t.Fatalf("at %g it is %g, want %g", s, got, want)
		}
	}
}
