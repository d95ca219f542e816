package catalog

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat"
)

// hurry is the length of some tasks with mean durations |x|, and the cost of hurrying them. Each adds 2 at best.
func hurry(x []float64, r *rand.Rand) (cost float64) {
	for _, duration := range x {
		cost += math.Abs(duration)*r.ExpFloat64() + 1/math.Abs(duration)
	}
	return cost
}

func meanHurry(x []float64) (cost float64) {
	for _, duration := range x {
		cost += math.Abs(duration) + 1/math.Abs(duration)
	}
	return cost
}

func TestAutoFindsALogScaleForPositiveVariables(t *testing.T) {
	for _, bounds := range [][2]float64{{0.01, inf}, {0, 20}} {
		m := simulation{call: hurry, start: filled(10, 10), lower: bounds[0], upper: bounds[1]}
		var means []float64
		for seed := range 3 {
			means = append(means, meanHurry(m.trial(honoured, 700, seed).run(t, "auto").answer().X))
		}
		if median(means) > 21 {
			t.Errorf("within %v, the answers have the means %.1f, where 20 is possible", bounds, means)
		}
	}
}

func TestAutoStillNearsABestValueOfZero(t *testing.T) {
	cost := func(x []float64, r *rand.Rand) float64 {
		return x[0]*r.ExpFloat64() + math.Pow(x[1]-9+r.NormFloat64(), 2)/3 + 3*r.NormFloat64()
	}
	m := simulation{call: cost, start: filled(2, 5), lower: 0, upper: inf}
	if x := m.trial(honoured, 600, 1).run(t, "auto").answer().X; x[0] > 0.05 || math.Abs(x[1]-9) > 0.5 {
		t.Errorf("the answer is %v", x)
	}
}

// The pole is at the upper bound, where no log scale helps. A run can end at any step, so every answer is judged.
func TestAutoIsHonestWhileItFallsTowardsAPole(t *testing.T) {
	m := simulation{call: hurry, start: filled(8, -10), lower: -inf, upper: -0.01}
	var scores, covered []float64
	for seed := range 10 {
		for _, answer := range m.trial(honoured, 600, seed).run(t, "auto").iters {
			if answer.MaxSamples == 0 {
				continue
			}
			truth := meanHurry(answer.X)
			score := (float64(answer.F) - truth) / answer.StandardError()
			if truth > meanHurry(m.start) || score < -5 {
				t.Errorf("seed %d, step %d: %.1f ± %.1f is really %.1f", seed, answer.K, answer.F, answer.SE, truth)
			}
			scores, covered = append(scores, score), append(covered, indicator(math.Abs(score) < 1.96))
		}
	}
	if lag, coverage := stat.Mean(scores, nil), stat.Mean(covered, nil); lag > 0.5 || coverage < 0.92 {
		t.Errorf("the estimates are too high by %.2f standard errors, and %.0f%% of the intervals hold", lag, 100*coverage)
	}
}
