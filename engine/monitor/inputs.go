package monitor

import (
	"math"
	"sort"

	"dfotui/engine/stop"
	"dfotui/noiseest"
	"dfotui/trace"
)

// inputsAt gathers what the verdict rests on after a step, but for the tests.
func (v *verdictSeries) inputsAt(l *runLog, c *convergence, r *checkpoint, row, stoppedAt int) stop.Inputs {
	in := stop.Inputs{Dim: c.dim, HasPoints: v.hasPoints, Medians: r.medians, LineSearch: r.lineSearch, Doubt: r.doubt, StoppedAt: stoppedAt}
	// The longest escape takes a pass over the gains, so it stands as it was at the checkpoint.
	for _, at := range [...]int{r.row, row} {
		in.Points = countBelow(&c.points, at)
		in.Gains = c.gains[:sort.Search(len(c.gains), func(i int) bool { return c.gains[i].Number >= l.number(at) })]
		advance(&in, l, c, at)
		v.setNoise(&in, l, c, r, c.bestPointRow(at))
		if at == r.row && in.Trusted && in.Escaped == 0 {
			in.Escaped = in.LongestEscape()
		}
	}
	setSolver(&in, l, c, l.iters.count(row))
	return in
}

// advance brings the inputs from one step to the next, in constant time.
func advance(in *stop.Inputs, l *runLog, c *convergence, row int) {
	if in.Points < c.points.len && int(c.points.at(in.Points)) == row {
		in.Points++
	}
	in.Now = stop.Gain{Point: in.Points, Number: l.number(row), Time: l.time.at(row), Best: c.progress.at(row)}
	if known := len(in.Gains); known < len(c.gains) && c.gains[known].Number < in.Now.Number {
		in.Gains = c.gains[:known+1]
	}
	in.Differences = int(l.differences.at(row) - l.differences.at(c.first))
}

func (v *verdictSeries) setNoise(in *stop.Inputs, l *runLog, c *convergence, r *checkpoint, bestPoint int) {
	// A search that now and then comes back to its best point is still as blind as its other points leave it.
	in.Best, in.Calls = c.pool(l, bestPoint).Mean, max(r.usualCalls, l.size(bestPoint))
	if !l.pools(bestPoint) {
		in.Calls = l.size(bestPoint)
	}
	estimate := v.estimate(r, in.Best)
	in.Noise = estimate.Abs / math.Sqrt(float64(in.Calls))
	in.Trusted, in.Rounding = estimate.Trusted, estimate.Source == noiseest.Rounding
	in.Modelled = estimate.Source == noiseest.History && r.takesModel(in.Best)
	in.AtZero = c.isZero(l, bestPoint)
}

// isZero is true of a row whose value has come down to 0, as the error of an exact fit does. A value that
// jumps to exactly 0 may be a lucky count or a crash, so that must follow one which was nearly 0.
func (c *convergence) isZero(l *runLog, row int) bool {
	const firstSteps, share, most, nearly = 10, 1e-18, 1e-16, 1e8
	f := c.pool(l, row).Mean
	if !(0 <= f && f <= most) || countBelow(&c.steps, row) < firstSteps {
		return false
	}
	zero := share * c.lowest.at(firstSteps-1)
	if f > 0 {
		return f <= zero
	}
	last := sort.Search(countBelow(&c.steps, row), func(step int) bool { return c.lowest.at(step+1) <= 0 })
	before := c.lowest.at(last)
	return 0 < before && before <= nearly*zero
}

// setSolver takes the last of so many iterations.
func setSolver(in *stop.Inputs, l *runLog, c *convergence, count int) {
	if count > 0 {
		iter := l.iters.items.at(count - 1)
		in.Driven, in.Samples, in.MaxSamples = true, iter.Samples, iter.MaxSamples
		in.AtFullSize = countBelow(&c.points, int(l.fullSince.at(count-1)))
		in.Box = stop.Box{Searched: iter.Method == trace.MethodGlobal, Phase: iter.Phase, Left: math.NaN()}
		if iter.Left != nil {
			in.Box.Left, in.Box.Quiet = float64(*iter.Left), iter.Quiet
		}
	}
}

// inputsAfter rebuilds what a verdictTracker knew after so many rows.
func (v *verdictSeries) inputsAfter(l *runLog, c *convergence, rows int) *stop.Inputs {
	steps := countBelow(&c.steps, rows)
	if steps == 0 {
		return new(stop.Inputs)
	}
	row, then := int(c.steps.at(steps-1)), v.rows.at(rows-1)
	in := v.inputsAt(l, c, c.checkpointAt(during(row)), row, countBelow(&c.points, int(then.stoppedRow)))
	in.Met, in.NotWorth, in.Failing = v.enabled(then.met), then.notWorth, c.failureStreak(l, rows) > 0
	in.Target, in.ReachedAt = v.target, v.reachedAt.latest(rows)
	return &in
}
