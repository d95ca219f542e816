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
	noise noiseest.Tracker
	trend stop.Trend
}

// noReview stands before the first.
var noReview = new(review)

func (c *course) reviewAfter(rows int) *review {
	if latest := c.reviews.latest(rows); latest != nil {
		return latest
	}
	return noReview
}

func (c *course) review(l *ledger) {
	count := c.steps.len
	c.nextReview = count + max(1, min(count/8, max(2*c.dim, 8)), min(count/20, 8192))
	next := *c.reviewAfter(c.rows())
	size := min(count, noiseest.WindowSize(c.dim))
	window := make([]noiseest.Sample, size)
	for i := range window {
		window[i] = c.sample(l, int(c.steps.at(count-size+i)))
	}
	next.noise.Observe(window, c.sample(l, c.bestRow(c.rows()-1)), count)
	next.trend = stop.Survey(past{l, c}, count, c.dim)
	c.reviews.push(c.rows(), &next)
}

func (c *course) sample(l *ledger, row int) noiseest.Sample {
	sample := noiseest.Sample{F: c.value(l, row), X: l.point(row), Calls: l.size(row), Revision: l.revises.at(row) > 0}
	if se := l.se.at(row); sample.Calls > 1 && se > 0 && !math.IsInf(se, 0) {
		sample.SE = se
	}
	return sample
}

func (c *course) takeProbe(_ *ledger, probe *trace.Probe) {
	next := *c.reviewAfter(c.rows())
	next.noise.Probed(c.sign*float64(probe.F), float64(probe.Level), probe.Stochastic)
	c.reviews.push(c.rows(), &next)
}
