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
	SE        float64     // NaN if unknown
	Low, High float64     // a 95% interval; NaN if unknown
	Point     trace.Point // in the snapshot's Space; nil if the log shows none
	// X has the numbers of Point, and Categories the words of its choices, with "" for one that has no value.
	X          []float64
	Categories []string
	Eval       int // the number of an evaluation at Point; 0 if there is none

	Outputs []OutputEstimate // for each of the snapshot's Outputs
	Limited []LimitedOutput  // for each of its Requirements
	// ChanceFeasible is that of all requirements holding together. It is NaN if that is unknown, or there are none.
	ChanceFeasible float64
}

// A LimitedOutput is how a point stands against one requirement.
type LimitedOutput struct {
	OutputEstimate
	Requirement trace.Requirement
	Chance      float64 // that the true mean meets it; NaN if unknown
}

// locate puts a recommendation at a point.
func (s *Snapshot) locate(r *Recommendation, p trace.Point) {
	r.Point = p
	r.X, r.Categories = split(s.Space, p)
}

func newRecommendation(f, se float64, x []float64) *Recommendation {
	return &Recommendation{F: f, SE: se, Low: f - 1.96*se, High: f + 1.96*se, X: x, ChanceFeasible: math.NaN()}
}

// recommend gives the solver's own answer if there is one, and else the point with the best mean.
func (s *Snapshot) recommend() *Recommendation {
	best := s.c.bestPointRow(s.Rows - 1)
	answer, others := s.c.meanSample(s.l, best), s.around(best)
	r := s.estimateAnswer(best, answer, others)
	// One seed's values are smooth, so nothing but a probe here could show a solver to be wrong in using only one.
	measured := s.Noise.Trusted && s.Noise.Source != noiseest.History && s.Noise.Source != noiseest.Rounding
	if s.Iter != nil && s.Iter.MaxSamples == 1 && !measured {
		r = newRecommendation(r.F, math.NaN(), r.X)
	}
	if s.Iter != nil && len(s.Iter.X) > 0 {
		s.locate(r, s.Iter.X)
		return r
	}
	s.locate(r, s.pointAt(best))
	s.estimateOutputs(r, best)
	return r
}

func (s *Snapshot) estimateAnswer(best int, answer noiseest.Sample, others []noiseest.Sample) *Recommendation {
	estimate := s.v.estimate(s.c.checkpointAt(after(s.Rows)), answer.F)
	level := s.c.callNoise(best, estimate.Abs)
	if iter := s.Iter; iter != nil && len(iter.X) > 0 {
		if iter.F.Finite() && iter.SE > 0 {
			se := iter.StandardError()
			if methodOf(iter) == trace.MethodSampleAverage && s.Noise.Source == noiseest.Repeats && s.Noise.Trusted && iter.Samples > 0 {
				// A small sample may have missed the rare large values that the run's other calls show.
				se = max(se, s.Noise.Abs/math.Sqrt(float64(iter.Samples)))
			}
			own := newRecommendation(float64(iter.F), se, iter.X)
			if methodOf(iter) == trace.MethodApproximation && s.Noise.Trusted { // its own estimate is one step's, and the latest steps lie close
				steps := countBelow(&s.c.steps, s.Rows)
				f, se := noiseest.TrueValue(noiseest.Sample{F: math.NaN(), X: s.Space.Numbers(iter.X), Calls: 1}, s.c.samples(s.l, steps-reach, steps), s.Noise.Abs)
				if se < own.SE {
					return newRecommendation(s.c.sign*f, se, iter.X)
				}
			}
			return own
		}
		others = append(others, answer)
		answer = noiseest.Sample{F: s.c.sign * float64(iter.F), X: s.Space.Numbers(iter.X), Calls: 1}
	}
	if !estimate.Trusted && !math.IsNaN(answer.F) {
		se := level / math.Sqrt(float64(s.c.calls(s.l, best)))
		return newRecommendation(s.c.sign*roughValue(answer, others, level, se), se, answer.X)
	}
	if then := s.v.estimate(s.c.checkpointAt(during(best)), answer.F); then.Trusted && then.Abs > 3*level && s.Iter == nil {
		level = s.c.callNoise(best, then.Abs) // the noise has fallen since the best was drawn
	}
	f, se := noiseest.TrueValue(answer, others, level)
	return newRecommendation(s.c.sign*f, se, answer.X)
}

// roughValue takes some of the luck out of a value whose noise level, and so its error se, may be far too high.
// The objective's own variation sets the best value about one such error below its neighbours, so only a wider gap
// counts as luck. The value moves no further than keeps the observed one in its interval, as there may be no noise.
func roughValue(answer noiseest.Sample, others []noiseest.Sample, level, se float64) float64 {
	const mostErrors = 1.9
	shrunk, _ := noiseest.TrueValue(answer, others, level)
	if luck := shrunk - answer.F - se; luck > 0 {
		return answer.F + min(luck, mostErrors*se)
	}
	return answer.F
}

// reach is how many points away a neighbour is looked for.
const reach = 100

// around returns the means at the points that are likely to lie near a row's: those close to it in time, and the latest.
func (s *Snapshot) around(row int) []noiseest.Sample {
	c, l := s.c, s.l
	point, points := countBelow(&c.points, row+1)-1, countBelow(&c.points, s.Rows)
	var samples []noiseest.Sample
	places := map[uint64]int{}
	add := func(other int) {
		if other < 0 || other >= points {
			return
		}
		last := c.lastRowAt(other, s.Rows)
		sample, key := c.meanSample(l, last), l.pointKey(last)
		place, seen := places[key]
		switch isPooled := sample.X != nil && l.pools(last); {
		case l.choice.at(last) != l.choice.at(row), isPooled && l.samePoint(last, row):
		case !isPooled || !seen:
			places[key], samples = len(samples), append(samples, sample)
		case sample.Calls > samples[place].Calls:
			samples[place] = sample
		}
	}
	for lag := 1; lag <= reach; lag++ {
		add(point + lag)
		add(point - lag)
	}
	for other := max(point+reach+1, points-reach); other < points; other++ {
		add(other)
	}
	return samples
}
