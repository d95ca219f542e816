package monitor

import (
	"math"

	"dfotui/engine/internal/answer"
	"dfotui/engine/stop"
	"dfotui/noiseest"
	"dfotui/trace"
)

// A checkpoint is the costly part of looking at a run. Checkpoints come at steps that
// depend only on how many there have been, and each stands until the next.
type checkpoint struct {
	noise      noiseest.Tracker
	modelled   *modelledNoise // nil without a model of the objective
	medians    stop.Medians
	collapsed  bool
	usualCalls int // at one point
	lineSearch bool
	doubt      stop.Doubt
	row        int // the last at the time
}

// modelledNoise is the level that a model found where the objective was f.
type modelledNoise struct {
	answer.Noise
	f float64
}

// takesModel is true where a model knows more of the noise at a value than the tracker does.
func (r *checkpoint) takesModel(f float64) bool {
	if r.modelled == nil {
		return false
	}
	tracked := r.noise.At(f)
	bound := tracked.Abs // it is newer than the model's level, and at worst too high
	if r.modelled.Trusted {
		bound *= 2 // but for chance
	}
	return !tracked.Trusted && !(bound <= r.modelled.Level)
}

// noiseAt is the noise of one call where the objective is f.
func (r *checkpoint) noiseAt(f float64) noiseest.Estimate {
	const outgrown = 30 // levels of gain, after which the noise may be another
	if !r.takesModel(f) {
		return r.noise.At(f)
	}
	estimate := noiseest.Known(r.modelled.Level, f)
	estimate.Source, estimate.Trusted = noiseest.History, r.modelled.Trusted && r.modelled.f-f <= outgrown*r.modelled.Level
	return estimate
}

func (r *checkpoint) remark(f float64) string {
	switch {
	case !r.takesModel(f):
		return r.noise.Remark(f)
	case r.noiseAt(f).Trusted:
		return "from a model of the whole search"
	}
	return "an upper bound: it may be mostly the objective's own variation"
}

// noCheckpoint stands before the first.
var noCheckpoint = new(checkpoint)

// Checkpoints are filed by moment: a row prompts one that bears on that row, but a probe one that bears only on the next.
func during(row int) int { return 2*row + 1 }
func after(rows int) int { return 2 * rows }

func (c *convergence) checkpointAt(moment int) *checkpoint {
	if latest := c.checkpoints.latest(moment); latest != nil {
		return latest
	}
	return noCheckpoint
}

// longRun is the number of steps from which checkpoints lie twice as far apart, to keep a long log quick.
const longRun = 20_000

func (c *convergence) checkpoint(l *runLog) {
	count := c.steps.len
	c.nextCheckpoint = count + max(1, min(count/8, max(2*c.dim, 8)), min(count/20, 8192))
	if count > longRun {
		c.nextCheckpoint = count + min(count/10, 32768)
	}
	next := *c.checkpointAt(after(c.rows()))
	next.row, next.lineSearch, next.collapsed = c.rows()-1, c.lines.Mostly(), c.hasCollapsed(l)
	if methodOf(l.iters.latest(c.rows()-1)) == trace.MethodModel {
		next.lineSearch = false // a trust region's points line up along a bound
	}
	switch next.doubt = stop.NoDoubt; {
	case c.lines.Differencing() && l.iters.latest(c.rows()-1) == nil:
		next.doubt = stop.BlindDifferences
	case l.drifts(c.rows()):
		next.doubt = stop.Drift
	}
	if count == 1 {
		next.noise = c.trackerAfterChange(l)
	}
	if count == scaleSteps && c.first == 0 && c.probedAt == 0 && !l.solvesLocally(c.rows()) {
		if c.logUnits = logUnits(c.samples(l, 0, count), c.dim); c.logUnits != nil {
			next.noise = noiseest.Tracker{} // its distances were on the other scale
		}
	}
	window := onScale(append(c.samples(l, count-noiseest.WindowSize(c.dim), count), c.sample(l, c.bestRow(next.row))), c.logUnits)
	next.noise.Observe(window[:len(window)-1], window[len(window)-1], count)
	next.usualCalls, c.collapsedCalls = c.usualCalls(), 0
	if next.collapsed {
		c.collapsedCalls = next.usualCalls
	}
	estimates := c.estimates
	if estimates == nil {
		estimates = c.values
	}
	next.medians = next.medians.Next(c.values, estimates, c.dim)
	c.checkpoints.push(during(c.rows()-1), &next)
}

// trackerAfterChange has seen how the run began. A level is trusted only once the search has closed in, which it may have done before the objective changed.
func (c *convergence) trackerAfterChange(l *runLog) (tracker noiseest.Tracker) {
	whole, size := c.interpretation, noiseest.WindowSize(c.dim)
	whole.first = 0
	var samples []noiseest.Sample
	for row := 0; row < c.first && len(samples) < size; row++ {
		if !whole.isStep(l, row) {
			continue
		}
		samples = append(samples, c.sample(l, row))
		if count := len(samples); count == size/4 || count == size/2 || count == size {
			tracker.Observe(samples, samples[0], count)
		}
	}
	tracker.Restart()
	return tracker
}

// samples returns the steps from first up to end.
func (c *convergence) samples(l *runLog, first, end int) []noiseest.Sample {
	first = max(0, first)
	samples := make([]noiseest.Sample, max(0, end-first))
	for i := range samples {
		samples[i] = c.sample(l, int(c.steps.at(first+i)))
	}
	return samples
}

func (c *convergence) sample(l *runLog, row int) noiseest.Sample {
	sample := noiseest.Sample{F: c.value(l, row), X: l.point(row), Calls: l.size(row), Group: int(l.choice.at(row)), Revision: l.revises.at(row) > 0}
	if sharesSeeds(l, row) {
		sample.Group = int(l.pointKey(row) >> 1) // so that only repeats are compared
	}
	if se := l.se.at(row); sample.Calls > 1 && se > 0 && !math.IsInf(se, 0) {
		sample.SE = se
	}
	return sample
}

func (c *convergence) takeProbe(probe *trace.Probe) {
	next := *c.checkpointAt(after(c.rows()))
	if f, level := c.sign*float64(probe.F), float64(probe.Level); probe.AtMost {
		next.noise.ProbedAtMost(f, level)
	} else {
		next.noise.Probed(f, level, probe.Stochastic)
	}
	c.checkpoints.push(after(c.rows()), &next)
	c.probedAt = c.steps.len
	c.probeLevel = float64(probe.Level)
}
