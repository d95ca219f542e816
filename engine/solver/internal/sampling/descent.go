package sampling

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"dfotui/engine/solver"
	"dfotui/trace"
)

// descentPlan is the choice of parts for a line search on sample averages.
type descentPlan struct {
	setup
	direction  string
	rule       rule
	schedule   func() schedule
	minSamples int
	// tolerance ends the run at a gradient this short, in the user's units; 0 for no such test.
	tolerance float64
	// converge lets the run end when it no longer gains on the largest sample.
	converge bool
}

// descent is such a search under way.
type descent struct {
	*objective
	plan      descentPlan
	direction direction
	rule      rule
	schedule  schedule

	here       *point
	gradient   gradient
	size       int // calls a point
	floor, top int // limits on size
	sizeTest   *trace.SizeTest

	last      *move   // what led here; nil after a stall
	reach     float64 // the longest step to try, in scales
	primed    bool    // whether the direction has been given a length
	progress  progress
	incumbent *point
	heldAt    int // the sample size at which the incumbent won
}

// firstReach is the longest first step, in scales. Success lengthens it.
const firstReach = 4

func (plan descentPlan) run(s *solver.Session) (string, error) {
	o, start, err := begin(s, plan.setup, plan.minSamples)
	if err != nil {
		return "", err
	}
	if o.pinned() {
		return nothingToChoose, nil
	}
	return plan.newDescent(o, start).run()
}

func (plan descentPlan) newDescent(o *objective, start *point) *descent {
	d := &descent{objective: o, plan: plan, rule: plan.rule, schedule: plan.schedule(), here: start, reach: firstReach}
	d.direction = newDirection(plan.direction, len(o.scale), plan.paper)
	d.setSizeLimits()
	d.size = d.floor
	return d
}

// setSizeLimits spares the repeats of an objective that they cannot tell more about.
func (d *descent) setSizeLimits() {
	d.floor, d.top = d.plan.minSamples, d.plan.maxSamples
	if !d.noise.Stochastic {
		d.floor, d.top = 1, 1
	}
}

// run is Algorithm 3 of Krejić and Krklec Jerinkić, with its parts left open.
func (d *descent) run() (converged string, err error) {
	if err := d.measure(); err != nil {
		return "", err
	}
	for {
		if err := d.review(); err != nil {
			return "", err
		}
		d.report()
		if d.flat() {
			return fmt.Sprintf("the gradient is within %g on the largest sample", d.plan.tolerance), nil
		}
		if converged, err := d.iterate(); converged != "" || err != nil {
			return converged, err
		}
	}
}

func (d *descent) iterate() (converged string, err error) {
	if reason := d.settled(); reason != "" {
		return d.finishOrRestart(reason)
	}
	m, err := d.search()
	switch {
	case err != nil:
		return "", err
	case m == nil:
		return d.stall()
	}
	return "", d.advance(m)
}

// measure brings the value and the gradient here up to the sample size.
func (d *descent) measure() (err error) {
	d.gradient, err = d.estimateGradient(d.here, d.size, trace.RoleIterate)
	return err
}

// review lets the schedule enlarge the sample before a step is taken on it.
func (d *descent) review() error {
	size := d.schedule.before(d)
	if d.flat() {
		// The lack of precision can vanish at a solution, and then nothing else would raise the size.
		size, d.floor = d.top, d.top
	}
	if size <= d.size {
		return nil
	}
	d.size = min(size, d.top)
	return d.measure()
}

// flat reports whether the gradient meets a tolerance that the user gave.
func (d *descent) flat() bool {
	if d.plan.tolerance == 0 || !d.here.usable(d.size) {
		return false
	}
	g := d.gradient.projected()
	for i, scale := range d.scale {
		g[i] /= pick(scale > 0, scale, 1)
	}
	return norm(g) <= d.plan.tolerance
}

// report answers with the best iterate on this sample size, since a nonmonotone rule may have left it.
func (d *descent) report() {
	held := !d.paper && d.incumbent != nil && d.heldAt == d.size
	if held {
		rise := change(d.incumbent, d.here, d.size)
		held = !d.here.usable(d.size) || rise.mean > 3*max(rise.standardError(), d.blur(d.here, d.size))
	}
	if !held {
		d.incumbent, d.heldAt = d.here, d.size
	}
	state := trace.Iter{
		X: d.incumbent.X, F: trace.Float(d.incumbent.Mean(d.size)), SE: trace.Float(d.incumbent.standardError(d.size)),
		Samples: d.size, MinSamples: d.floor, MaxSamples: d.top, SizeTest: d.sizeTest,
	}
	if d.last != nil {
		state.Step = trace.Float(norm(floats.MulTo(make([]float64, len(d.scale)), d.last.step, d.scale)))
	}
	d.Report(state)
}

// search looks for an acceptable step from here.
func (d *descent) search() (*move, error) {
	g, f := d.gradient.projected(), d.here.Mean(d.size)
	if norm(g) == 0 || !finite(f) {
		return nil, nil
	}
	d.rule.observe(f, d.size)
	l := lineSearch{from: d.here, size: d.size, gradient: d.gradient.mean, step: d.propose(g), alpha: 1, rule: &d.rule, halvings: 60}
	l.allowed = d.rule.headroom(f) + d.slack()
	if !d.paper {
		l.halvings = pick(d.noise.independent(), 8, 16)
		floats.Scale(min(1, d.reach/norm(l.step)), l.step)
	}
	return d.backtrack(l)
}

// propose returns the full step −Hg, or a plain one if that is of no use.
func (d *descent) propose(g []float64) []float64 {
	if d.primed {
		step := scaled(-1, d.direction.times(g))
		downhill := d.gradient.keepInside(step)
		if finite(step...) && (downhill || d.paper && d.rule.lenient) {
			return step
		}
	}
	// A first step is one scale long, whatever the units of f.
	factor := pick(d.paper, 1, min(1, d.reach/firstReach)/norm(g))
	d.direction.reset(factor)
	d.primed = true
	return scaled(-factor, g)
}

// slack is ε_k. The paper's starts at max(1, |f|), which depends on the units and
// the zero of f; ours decays in the same way from the lack of precision.
func (d *descent) slack() float64 {
	if d.paper {
		return pick(d.rule.lenient, d.rule.slack, 0)
	}
	decay := pick(d.rule.lenient, d.rule.slack/d.rule.firstSlack, 0)
	return decay*d.here.imprecision(d.size) + 2*d.blur(d.here, d.size)
}

// advance takes an accepted move, chooses the next sample size and learns the curvature.
func (d *descent) advance(m *move) error {
	from, size := d.here, d.size
	d.tuneIntervals(from, size)
	next, err := d.schedule.after(d, m)
	if err != nil {
		return err
	}
	before := d.gradient
	d.here, d.last, d.size = m.to, m, min(max(next, d.floor), d.top)
	d.reach = max(4*norm(m.step), pick(m.alpha < 1, d.reach/2, d.reach))
	if err := d.measure(); err != nil {
		return err
	}
	if d.paper {
		d.direction.learn(m.step, d.gradient.free(minus(d.gradient.mean, before.mean)))
		return nil
	}
	shared := min(size, d.size)
	d.learnIfClear(m.step, d.gradientAt(from, shared), d.gradientAt(d.here, shared))
	return nil
}

// learnIfClear teaches the direction only a curvature that stands out from the noise.
func (d *descent) learnIfClear(step []float64, before, after gradient) {
	curvature := summarize(minus(after.along(step), before.along(step)))
	if math.Abs(curvature.mean) >= curvature.standardError() {
		d.direction.learn(step, after.free(before.free(minus(after.mean, before.mean))))
	}
}
