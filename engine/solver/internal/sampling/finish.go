package sampling

import (
	"fmt"
	"math"

	"dfotui/trace"
)

// progress watches a descent for the signs of its end.
type progress struct {
	anchor     *point // the incumbent when the present window began
	iterations int    // since then
	stalls     int    // failed searches since then
	// confirmed is the incumbent when the signs were last seen, and a restart was made to check them.
	confirmed *point
}

// patience is the number of failed searches on the largest sample that make an end.
const patience = 3

// gained reports whether the incumbent is better than an earlier point by more than noise explains.
func (d *descent) gained(earlier *point) bool {
	if len(earlier.Values) < d.size || !earlier.usable(d.size) {
		return true
	}
	rise := change(earlier, d.incumbent, d.size)
	// Common draws can resolve gains far below the error of the average, which are of no use.
	negligible := max(1e-3*d.incumbent.standardError(d.size), 1e-13*math.Abs(d.incumbent.Mean(d.size)))
	return -rise.mean > max(rise.standardError(), d.blur(d.incumbent, d.size), negligible)
}

// settled says why the descent seems to be over, or nothing. It compares f only with its own noise.
func (d *descent) settled() string {
	p := &d.progress
	if d.paper || d.size < d.top || p.anchor == nil || d.gained(p.anchor) {
		p.anchor, p.iterations = d.incumbent, 0
		p.stalls = pick(d.last == nil, p.stalls, 0)
		return ""
	}
	window := 10 + len(d.scale)/2
	if p.iterations++; p.iterations < window {
		return ""
	}
	return fmt.Sprintf("%d iterations on the largest sample gained no more than the noise", window)
}

// stall answers a search that found no step: with a plain direction, longer differences or more calls.
func (d *descent) stall() (converged string, err error) {
	lengthened := d.tuneIntervals(d.here, d.size)
	d.last, d.primed = nil, false
	d.reach = max(d.reach/16, shortestInterval)
	if !lengthened {
		if d.size == d.top {
			d.progress.stalls++
		}
		d.sizeTest = &trace.SizeTest{Name: "decrease", BoundName: "lack of precision", Bound: trace.Float(d.here.imprecision(d.size))}
		d.size = pick(d.paper, d.top, min(4*d.size, d.top))
	}
	if d.progress.stalls >= patience {
		return d.finishOrRestart("no step lowers the average of the largest sample")
	}
	if !d.here.usable(len(d.here.Values)) {
		d.here = d.newPoint(d.incumbent.X, d.freshDraws())
	}
	d.here.stencil = nil
	if d.usesGivenGradient() && len(d.here.Values) >= d.size && d.progress.stalls == 0 {
		d.here = d.newPoint(d.here.X, d.freshDraws())
	}
	return "", d.measure()
}

// finishOrRestart believes the signs of an end only the second time: the first time it
// measures the noise again and starts afresh, in case a poor interval or a poor H caused them.
func (d *descent) finishOrRestart(reason string) (converged string, err error) {
	checked := d.progress.confirmed != nil && !d.gained(d.progress.confirmed)
	if d.plan.converge && (checked || d.paper) {
		return reason, nil
	}
	x, draws := d.incumbent.X, d.incumbent.firstDraw
	d.here = d.incumbent
	if checked || d.paper {
		// Told to go on, it needs something new to work with.
		if !d.noise.Stochastic {
			x = d.moved(x, smoothInterval, d.normalStep())
		}
		draws = d.freshDraws()
		d.here = d.newPoint(x, draws)
		d.incumbent = pick(d.noise.Stochastic, nil, d.incumbent)
	} else if err := d.measureNoise(d.here); err != nil {
		return "", err
	}
	d.progress = progress{confirmed: pick(d.incumbent == nil, d.progress.confirmed, d.incumbent)}
	d.setSizeLimits()
	d.floor, d.size = d.top, d.top
	d.here.stencil, d.last, d.primed, d.reach = nil, nil, false, firstReach
	d.rule.forget()
	return "", d.measure()
}
