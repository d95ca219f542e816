package monitor

import (
	"math"

	"dfotui/engine/stop"
	"dfotui/noiseest"
	"dfotui/trace"
)

// A review is the costly part of looking at a run. Reviews come at steps that
// depend only on how many there have been, and each stands until the next.
type review struct {
	noise      noiseest.Tracker
	trend      stop.Trend
	lineSearch bool
	doubt      stop.Doubt
	best       int // the best row at the time
}

// noReview stands before the first.
var noReview = new(review)

// Reviews are filed by moment: a row prompts one that bears on that row, but a probe one that bears only on the next.
func during(row int) int { return 2*row + 1 }
func after(rows int) int { return 2 * rows }

func (c *course) reviewAt(moment int) *review {
	if latest := c.reviews.latest(moment); latest != nil {
		return latest
	}
	return noReview
}

func (c *course) review(l *ledger) {
	count := c.steps.len
	c.nextReview = count + max(1, min(count/8, max(2*c.dim, 8)), min(count/20, 8192))
	next := *c.reviewAt(after(c.rows()))
	next.best, next.lineSearch = c.bestRow(c.rows()-1), c.lines.Mostly()
	if iter := l.iters.latest(c.rows() - 1); iter != nil && iter.Radius > 0 {
		next.lineSearch = false // a trust region's points line up along a bound
	}
	switch next.doubt = stop.NoDoubt; {
	case c.lines.Differencing() && l.iters.latest(c.rows()-1) == nil:
		next.doubt = stop.BlindDifferences
	case l.drifts(c.rows()):
		next.doubt = stop.Drift
	}
	next.noise.Observe(c.samples(l, count-noiseest.WindowSize(c.dim), count), c.sample(l, next.best), count)
	next.trend = next.trend.Extend(past{l, c}, count, c.dim)
	c.reviews.push(during(c.rows()-1), &next)
}

// samples returns the steps from first up to end.
func (c *course) samples(l *ledger, first, end int) []noiseest.Sample {
	first = max(0, first)
	samples := make([]noiseest.Sample, max(0, end-first))
	for i := range samples {
		samples[i] = c.sample(l, int(c.steps.at(first+i)))
	}
	return samples
}

func (c *course) sample(l *ledger, row int) noiseest.Sample {
	sample := noiseest.Sample{F: c.value(l, row), X: l.point(row), Calls: l.size(row), Revision: l.revises.at(row) > 0}
	if se := l.se.at(row); sample.Calls > 1 && se > 0 && !math.IsInf(se, 0) {
		sample.SE = se
	}
	return sample
}

func (c *course) takeProbe(probe *trace.Probe) {
	next := *c.reviewAt(after(c.rows()))
	next.noise.Probed(c.sign*float64(probe.F), float64(probe.Level), probe.Stochastic)
	c.reviews.push(after(c.rows()), &next)
	c.probedAt = c.steps.len
	c.probeLevel = float64(probe.Level)
}
