package stop

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"dfotui/trace"
)

// wanderingSteps makes a run whose steps shrink, grow again, repeat and tie, so that every test comes and goes.
func wanderingSteps(rng *rand.Rand, count, dim int) []Step {
	steps := make([]Step, count)
	x, size := make([]float64, dim), 1.0
	var best Step
	for i := range steps {
		if size *= 0.9; rng.IntN(150) == 0 {
			size = math.Pow(10, -3*rng.Float64())
		}
		if rng.IntN(5) > 0 {
			x = slices.Clone(x)
			for j := range x {
				x[j] += max(size, 1e-4) * rng.NormFloat64()
			}
		}
		f := math.Round(1000*(size*rng.Float64()-float64(i*(i/200%2))*1e-3)) / 1000
		moved := i == 0 || f < best.F
		if moved {
			best = Step{F: f, X: x}
		}
		steps[i] = Step{Position: i + 1, F: f, X: x, Best: best.F, Progress: best.F, BestX: best.X, Moved: moved, Noise: 0.01, Trusted: true}
	}
	return steps
}

// byDefinition gives the statistic of one test over a full window.
func byDefinition(test int, window []Step) (statistic float64) {
	last := window[len(window)-1]
	if test == 0 {
		return (window[0].Best - last.Best) / float64(len(window))
	}
	for j, step := range window {
		switch test {
		case 1:
			statistic = max(statistic, math.Abs(step.F-last.Best))
		case 2:
			for _, other := range window[:j] {
				statistic = max(statistic, euclidean(step.X, other.X))
			}
		case 3:
			statistic = max(statistic, euclidean(step.BestX, last.BestX))
		}
	}
	return statistic
}

func euclidean(a, b []float64) (sum float64) {
	for i := range a {
		sum += (a[i] - b[i]) * (a[i] - b[i])
	}
	return math.Sqrt(sum)
}

func TestTrackerAgreesWithTheDefinitions(t *testing.T) {
	var outcomes [4][2]int
	for seed := range uint64(40) {
		rng := rand.New(rand.NewPCG(seed, 1))
		dim := []int{1, 2, 5, 50}[seed%4]
		var thresholds [4]trace.Threshold
		for i, mu := range []float64{0.01, 10, 2e-3, 2e-3} {
			thresholds[i] = trace.Threshold{Kappa: trace.Window{Count: 2 + rng.IntN(min(70, 1000/dim))}, Mu: mu * math.Exp(rng.NormFloat64())}
		}
		tests := Configure(thresholds, Log{Dim: dim, HasPoints: true})
		tracker, steps := NewTracker(tests), wanderingSteps(rng, 500, dim)
		for i := range steps {
			ratios, met := tracker.Add(&steps[i])
			for k, test := range tests {
				if i+1 < test.Kappa {
					if met[k] || !math.IsNaN(ratios[k]) {
						t.Fatalf("seed %d: %s has the ratio %g after %d of %d values", seed, test.Name, ratios[k], i+1, test.Kappa)
					}
					continue
				}
				limit := test.Mu
				if k < 2 {
					limit *= steps[i].Noise
				}
				statistic := byDefinition(k, steps[i+1-test.Kappa:i+1])
				want, least := statistic/limit, 1-1e-12
				if k >= 2 && test.Kappa > exactPoints(dim) {
					least = 0
				}
				if met[k] != (statistic <= limit) || met[k] != (ratios[k] <= 1) || ratios[k] > want*(1+1e-12) || ratios[k] < want*least {
					t.Fatalf("seed %d, step %d: %s gives %g (met: %v), but its definition %g", seed, i+1, test.Name, ratios[k], met[k], want)
				}
				if met[k] {
					outcomes[k][1]++
				} else {
					outcomes[k][0]++
				}
			}
		}
	}
	for k, counts := range outcomes {
		if min(counts[0], counts[1]) < 500 {
			t.Errorf("φ%d was unmet and met %v times: too one-sided to prove anything", k+1, counts)
		}
	}
}

func TestAnUntrustedLevelMeetsNoTest(t *testing.T) {
	threshold := trace.Threshold{Kappa: trace.Window{Count: 2}, Mu: 1}
	tracker := NewTracker(Configure([4]trace.Threshold{threshold, threshold, threshold, threshold}, Log{}))
	tracker.Add(&Step{Position: 1, Noise: 1})
	if ratios, met := tracker.Add(&Step{Position: 2, F: 0.5, Noise: 1}); met != [4]bool{} || ratios[1] != 0.5 {
		t.Errorf("got the ratios %v, met %v", ratios, met)
	}
}

func TestDistanceWithMissingValues(t *testing.T) {
	nan, inf := math.NaN(), math.Inf(1)
	for _, c := range []struct {
		a, b []float64
		want float64
	}{
		{[]float64{0, nan, 0}, []float64{3, nan, 4}, 5},
		{[]float64{0, nan}, []float64{2}, 2},
		{[]float64{0, nan}, []float64{0, 0}, inf},
		{[]float64{nan}, []float64{nan}, inf},
		{nil, nil, inf},
		{[]float64{inf, 1}, []float64{inf, 2}, 1},
	} {
		if got := distance(c.a, c.b); got != c.want {
			t.Errorf("distance(%v, %v) = %g, want %g", c.a, c.b, got, c.want)
		}
	}
}
