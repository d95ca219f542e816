package sampling

import (
	"fmt"

	"dfotui/engine/solver"
	"dfotui/trace"
)

// descentPlan is the choice of parts for a line search on sample averages.
type descentPlan struct {
	setup
	direction    string
	memory       int     // pairs, for L-BFGS
	hessianShare float64 // of the sample, for Newton-CG
	rule         rule
	schedule     func() schedule
	minSamples   int
	fresh        bool // every iteration has draws of its own
	cautious     bool // the first trial is shorter the noisier the gradient is
	wolfe        bool // a step that ends on a steep slope is lengthened
	// tolerance ends the run at a gradient this short, in the user's units; 0 for no such test.
	tolerance float64
	// converge lets the run end when it no longer gains on the largest sample.
	converge bool
	gap      gapPlan
}

// descent is such a search under way.
type descent struct {
	*objective
	plan      descentPlan
	direction direction
	rule      rule
	schedule  schedule

	here             *point
	gradient         gradient
	size             int // calls a point
	minSize, maxSize int // limits on size
	sizeTest         *trace.SizeTest

	last         *move   // what led here; nil after a stall
	maxStep      float64 // the longest step to try, in scales
	directionSet bool    // whether the direction has been given a length
	progress     progress
	incumbent    *point
	heldAt       int // the sample size at which the incumbent won

	steps, nonmonotoneSteps int
}

func (plan descentPlan) run(s *solver.Session) (string, error) {
	s.Declare(trace.MethodSampleAverage)
	if dense := plan.direction == "bfgs" || plan.direction == "sr1"; dense && len(s.Start) > mostVariables {
		return "", fmt.Errorf("direction %s is limited to %d variables, not %d; use direction=spectral, or the solver fd-qn or spsa", plan.direction, mostVariables, len(s.Start))
	}
	o, start, err := begin(s, plan.setup, plan.minSamples)
	if err != nil {
		return "", err
	}
	if o.allFixed() {
		return nothingToChoose, nil
	}
	if plan.direction == "newton-cg" && o.noise.independent() {
		o.Warn("without common random numbers a subsampled Hessian is mostly noise; using L-BFGS instead of Newton-CG")
		plan.direction, plan.wolfe = "lbfgs", false
	}
	d := plan.newDescent(o, start)
	converged, err := d.run()
	if err != nil {
		return "", err
	}
	if d.nonmonotoneSteps > 0 {
		converged += fmt.Sprintf(" (%d of %d steps were nonmonotone)", d.nonmonotoneSteps, d.steps)
	}
	return d.conclude(converged)
}

func (plan descentPlan) newDescent(o *objective, start *point) *descent {
	d := &descent{objective: o, plan: plan, rule: plan.rule, schedule: plan.schedule(), here: start, maxStep: firstMaxStep}
	d.direction = plan.newDirection(len(o.scale))
	d.setSizeLimits()
	d.size = d.minSize
	return d
}

// setSizeLimits spares the repeats of an objective that they cannot tell more about.
func (d *descent) setSizeLimits() {
	d.minSize, d.maxSize = d.plan.minSamples, d.plan.maxSamples
	if !d.noise.Stochastic {
		d.minSize, d.maxSize = 1, 1
	}
}

// run is Algorithm 3 of Krejić and Krklec Jerinkić, with its parts left open.
func (d *descent) run() (converged string, err error) {
	for converged == "" && err == nil {
		if err := d.review(); err != nil {
			return "", err
		}
		d.report()
		if d.size == d.maxSize && d.flat() {
			return fmt.Sprintf("the gradient is within %g on the largest sample", d.plan.tolerance), nil
		}
		converged, err = d.iterate()
	}
	return converged, err
}

func (d *descent) iterate() (converged string, err error) {
	if reason := d.stagnation(); reason != "" {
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

// review measures the gradient, and lets the schedule enlarge the sample before a step is taken on it.
func (d *descent) review() error {
	for {
		if err := d.measure(); err != nil {
			return err
		}
		size := min(d.schedule.before(d), d.maxSize)
		if _, preset := d.schedule.(growing); d.flat() && !preset {
			// The lack of precision can vanish at a solution, and then nothing else would raise the size.
			size, d.minSize = d.maxSize, d.maxSize
		}
		if size <= d.size {
			return nil
		}
		d.size = size
	}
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

// report answers with the best iterate on this very sample, since a nonmonotone rule may have left it.
func (d *descent) report() {
	if !d.incumbentHolds() {
		d.incumbent, d.heldAt = d.here, d.size
	}
	if d.unrecorded {
		return
	}
	state := d.incumbent.state(d.heldAt, meanOptimism)
	state.Samples, state.MinSamples, state.MaxSamples = d.size, d.minSize, d.maxSize
	state.SizeTest = pick(d.noise.Stochastic, d.sizeTest, nil)
	if d.last != nil {
		state.Step, state.Nonmonotone = trace.Float(d.distance(d.last.step)), d.last.nonmonotone()
	}
	d.Report(state)
}

func (d *descent) incumbentHolds() bool {
	switch {
	case d.paper || d.incumbent == nil:
		return false
	case !d.here.usable(d.size):
		return true
	case d.heldAt != d.size || d.noise.Stochastic && d.incumbent.firstDraw != d.here.firstDraw:
		return false
	}
	rise := change(d.incumbent, d.here, d.size)
	return rise.mean > pick(d.noise.Stochastic, clearRise, 0.0)*max(rise.standardError(), d.unsharedError(d.here, d.size))
}

// advance takes an accepted move, chooses the next sample size and learns the curvature.
func (d *descent) advance(m *move) error {
	from, before, size := d.here, d.gradient, d.size
	d.steps++
	if m.nonmonotone() {
		d.nonmonotoneSteps++
	}
	d.tuneIntervals(from, size, norm(m.step))
	next, err := d.schedule.after(d, m)
	if err != nil {
		return err
	}
	next = min(max(next, d.minSize), d.maxSize)
	d.here, d.last = m.to, m
	d.maxStep = max(stepGrowth*norm(m.step), pick(m.alpha < 1, d.maxStep/2, d.maxStep))
	// With fresh draws, the curvature still comes from the old ones (Bollapragada and Wild, eq. 17).
	d.size = pick(d.plan.fresh, size, next)
	if err := d.updateDirection(from, before, min(size, d.size)); err != nil {
		return err
	}
	d.size = next
	if d.plan.fresh && d.noise.Stochastic {
		d.here = d.newPoint(d.here.X, d.freshDraws())
	}
	return nil
}
