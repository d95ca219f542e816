package monitor

import (
	"slices"
	"testing"

	"dfotui/engine/importance"
	"dfotui/internal/synthetic"
	"dfotui/trace"
)

// A short search may never prove its noise level, and its best value is the luckiest of many.
func TestAnIntervalAllowsForLuckAndForNoNoise(t *testing.T) {
	skipIfShort(t)
	t.Parallel()
	for sigma, least := range map[float64]float64{0: 0.95, 2: 0.85} {
		runs, covered := 0, 0
		for search := synthetic.NelderMead; search <= synthetic.Uniform; search++ {
			for landscape := synthetic.Bowl + synthetic.Landscape(search%2); landscape <= synthetic.FewMatter; landscape += 2 {
				run := synthetic.Spec{Search: search, Landscape: landscape, Noise: synthetic.Additive, Sigma: sigma, Dim: 2 + int(landscape)%3, Evaluations: 80, Seed: 41}.Run()
				r := logOf(run, "f", Options{Direction: trace.Minimize}).Snapshot().Recommended
				if truth := trueAt(run, r.X); r.Low <= truth && truth <= r.High {
					covered++
				}
				runs++
			}
		}
		if t.Logf("noise %g: %d of %d", sigma, covered, runs); float64(covered) < least*float64(runs) {
			t.Errorf("with noise %g, %d of %d intervals hold the true value", sigma, covered, runs)
		}
	}
}

func TestAnyIsNotSaidOfBoundsThatWereHardlyTried(t *testing.T) {
	run := synthetic.Spec{Search: synthetic.Uniform, Landscape: synthetic.Bowl, Dim: 2, Evaluations: 100, Seed: 1}.Run()
	for upper, want := range map[float64]importance.Extent{1: importance.Any, 100: importance.Some} {
		m := New(Options{})
		m.Add(&trace.Header{Variables: []trace.Variable{{Name: "a"}, {Name: "b"}, {Name: "idle", Lower: new(0.0), Upper: &upper}}})
		for i, e := range run {
			m.Add(&trace.Eval{F: trace.Float(e.F), X: append(slices.Clone(e.X), float64(i*37%100)/100)})
		}
		if got := m.Snapshot().Importance()[2].Good; got.Extent != want {
			t.Errorf("with 0 to 1 tried of 0 to %g: %+v", upper, got)
		}
	}
}
