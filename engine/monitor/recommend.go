package monitor

import (
	"math"

	"dfotui/noiseest"
	"dfotui/trace"
)

// Recommendation is the point to use, and an estimate of its true value.
// The lowest of many noisy values is biased, so F is usually a little worse than the best.
type Recommendation struct {
	F         float64
	SE        float64 // NaN if unknown
	Low, High float64 // a 95% interval; NaN if unknown
	X         []float64
}

func newRecommendation(f, se float64, x []float64) *Recommendation {
	return &Recommendation{f, se, f - 1.96*se, f + 1.96*se, x}
}

// recommend gives the solver's own answer if there is one, and else the best point.
func (s *Snapshot) recommend() *Recommendation {
	best := s.bestRow()
	answer, others := s.c.sample(s.l, best), s.around(best)
	if iter := s.Iter; iter != nil && len(iter.X) > 0 {
		if iter.F.Finite() && iter.SE > 0 {
			own := newRecommendation(float64(iter.F), optimism(iter)*float64(iter.SE), iter.X)
			if approximates(iter) && s.Noise.Trusted { // its own estimate is one step's, and the latest steps lie close
				steps := countBelow(&s.c.steps, s.Rows)
				f, se := noiseest.TrueValue(noiseest.Sample{F: math.NaN(), X: iter.X, Calls: 1}, s.c.samples(s.l, steps-reach, steps), s.Noise.Abs)
				if se < own.SE {
					return newRecommendation(s.c.sign*f, se, iter.X)
				}
			}
			return own
		}
		others = append(others, answer)
		answer = noiseest.Sample{F: s.c.sign * float64(iter.F), X: iter.X, Calls: 1}
	}
	if !s.Noise.Trusted && !math.IsNaN(answer.F) {
		// A level that may be far too high bounds the error, but must not move the value.
		return newRecommendation(s.c.sign*answer.F, s.BestNoise, answer.X)
	}
	level := s.Noise.Abs
	if then := s.j.estimate(s.c.reviewAt(during(best)), answer.F); then.Trusted && then.Abs > 3*level && s.Iter == nil {
		level = then.Abs // the noise has fallen since the best was drawn
	}
	f, se := noiseest.TrueValue(answer, others, level)
	return newRecommendation(s.c.sign*f, se, answer.X)
}

// optimism widens a solver's standard error, which leaves out that the point was chosen by the same
// estimate. That matters little for the mean of a sample, but much for the minimum of a fitted model.
func optimism(iter *trace.Iter) float64 {
	if iter.MaxSamples > 0 {
		return 1.1
	}
	return 1.75
}

// reach is how many steps away a neighbour is looked for.
const reach = 100

// around returns the steps that are likely to lie near a row: those close to it in time, and the latest.
func (s *Snapshot) around(row int) []noiseest.Sample {
	step, steps := countBelow(&s.c.steps, row), countBelow(&s.c.steps, s.Rows)
	var samples []noiseest.Sample
	for lag := 1; lag <= reach; lag++ {
		for _, other := range [...]int{step + lag, step - lag} {
			if other >= 0 && other < steps {
				samples = append(samples, s.c.sample(s.l, int(s.c.steps.at(other))))
			}
		}
	}
	return append(samples, s.c.samples(s.l, max(step+reach+1, steps-reach), steps)...)
}
