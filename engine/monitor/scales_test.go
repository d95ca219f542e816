package monitor

import (
	"math"
	"math/rand/v2"
	"testing"

	"dfotui/trace"
)

// A random search over two log scales, of a valley in a plateau. Its variation is ten times the noise.
func TestAPlateauOverLogScalesIsNotTakenForNoise(t *testing.T) {
	const level = 0.012
	for seed := range uint64(6) {
		m, random := New(Options{Direction: trace.Minimize}), rand.New(rand.NewPCG(seed, 1))
		for range 70 {
			a, b := -3+7*random.Float64(), -6+7*random.Float64()
			f := 0.5 - 0.4*math.Exp(-(a+b+1)*(a+b+1)/6-(a-1.5)*(a-1.5)/30) + level*random.NormFloat64()
			m.Add(&trace.Eval{F: trace.Float(f), X: []float64{math.Pow(10, a), math.Pow(10, b)}})
		}
		if noise := m.Snapshot().Noise; noise.Trusted && noise.Abs > 2*level {
			t.Errorf("seed %d: trusts a level of %g", seed, noise.Abs)
		}
	}
}
