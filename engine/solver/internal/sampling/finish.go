package sampling

import (
	"fmt"
	"math"
	"slices"

	"dfotui/trace"
)

// progress watches a descent for the signs of its end.
type progress struct {
	anchor     *point // the incumbent when the present window began
	iterations int    // since then
	stalls     int    // failed searches on the largest sample since then
	// confirmed is the incumbent when the signs were last seen, and a restart was made to check them.
	confirmed *point
	polished  bool // there is nothing left to check
}

// negligible is a gain of no use: common draws can resolve far less than the error of the average.
func (d *descent) negligible() float64 {
	value := summarize(d.here.Values[:d.size])
	return max(negligibleShare*value.standardError(), lastBits*math.Abs(value.mean))
}

// gained reports whether the incumbent is better than an earlier point by more than noise explains.
func (d *descent) gained(earlier *point) bool {
	n := min(len(earlier.Values), d.heldAt)
	rise := change(earlier, d.incumbent, n)
	return n < d.heldAt || -rise.mean > max(rise.standardError(), d.unsharedError(d.incumbent, n), d.negligible())
}

// stagnation says why the descent seems to be over, or nothing. It compares f only with its own noise.
func (d *descent) stagnation() string {
	p := &d.progress
	if d.paper {
		p.stalls = pick(d.last == nil, p.stalls, 0)
		return ""
	}
	if d.size < d.maxSize || p.anchor == nil || d.gained(p.anchor) {
		p.anchor, p.iterations, p.stalls = d.incumbent, 0, 0
		return ""
	}
	window := stagnantIterations + len(d.scale)/2
	p.iterations++
	if p.iterations < window {
		return ""
	}
	return fmt.Sprintf("%d iterations on the largest sample gained no more than the noise", window)
}

// stall answers a search that found no step: with a plain direction, better differences or more calls.
func (d *descent) stall() (converged string, err error) {
	retry := d.tuneIntervals(d.here, d.size, 0)
	if d.forwardDifferences() && d.estimator == automatic && !d.usesGivenGradient() && !d.paper {
		d.oneSided, retry = false, true
		d.intervalsFromProbe()
	}
	d.last, d.directionSet = nil, false
	d.maxStep = max(d.maxStep/stallShrink, slices.Max(d.intervals))
	switch {
	case retry:
	case d.size < d.maxSize:
		d.sizeTest = &trace.SizeTest{Name: "decrease", BoundName: "lack of precision", Bound: trace.Float(d.here.imprecision(d.size))}
		d.size = min(stallGrowth*d.size, d.maxSize)
	default:
		d.progress.stalls++
		if d.progress.stalls >= patience {
			return d.finishOrRestart("no step lowers the average of the largest sample")
		}
	}
	d.here.stencil = nil
	if !d.here.usable(len(d.here.Values)) || d.plan.fresh && d.noise.Stochastic {
		d.here = d.newPoint(d.incumbent.X, d.freshDraws())
	}
	return "", nil
}

// finishOrRestart believes the signs of an end only once a restart has gained nothing.
func (d *descent) finishOrRestart(reason string) (converged string, err error) {
	was := d.progress
	checked := d.paper || d.unrecorded || was.polished || was.confirmed != nil && !d.gained(was.confirmed)
	d.progress = progress{confirmed: d.incumbent}
	d.here, d.oneSided = d.incumbent, d.oneSided && d.paper
	switch {
	case !checked:
		// Long differences see past a ripple. The samples follow stochastic noise, but other noise needs a new probe.
		if !d.noise.Stochastic {
			err = d.measureNoise(d.here)
		}
		d.setIntervals(1)
	case !d.noise.Stochastic && d.noise.Level > 0:
		// A probe can take the function's own shape for noise, so the last try does without its level.
		d.noise.Level, d.progress.polished = 0, true
		d.setIntervals(smoothInterval / 10)
	case d.plan.converge:
		return reason, nil
	case d.noise.Stochastic:
		// Told to go on, it needs something new to work with: from now on, new draws every iteration.
		d.plan.fresh, d.progress.polished = true, true
		d.here, d.last = d.newPoint(d.here.X, d.freshDraws()), nil
		return "", nil
	default:
		d.here = d.newPoint(d.moved(d.here.X, smoothInterval, d.normalStep()), d.freshDraws())
	}
	d.setSizeLimits()
	d.minSize, d.size = d.maxSize, d.maxSize
	d.here.stencil, d.last, d.directionSet, d.maxStep = nil, nil, false, firstMaxStep
	d.rule.forget()
	return "", err
}

// conclude values the answer on fresh draws, since an average that has been minimized is biased low.
func (d *descent) conclude(converged string) (string, error) {
	if d.plan.gap.replications > 0 {
		return d.boundGap(converged)
	}
	if d.paper || !d.noise.Stochastic {
		return converged, nil
	}
	_, err := d.valueAnswer(d.maxSize)
	return pick(err == nil, converged, ""), err
}

// valueAnswer evaluates the incumbent on n fresh draws, and reports that value.
func (d *descent) valueAnswer(n int) (trace.Iter, error) {
	answer := d.newPoint(d.incumbent.X, d.Draws(n))
	if err := d.Evaluate(answer.request(n, trace.RoleIterate)); err != nil {
		return trace.Iter{}, err
	}
	state := answer.state(n, meanOptimism)
	state.Samples, state.MinSamples, state.MaxSamples = d.size, d.minSize, d.maxSize
	d.Report(state)
	return state, nil
}
