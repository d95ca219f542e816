package sampling

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"dfotui/engine/solver"
	"dfotui/trace"
)

// approximationPlan is the choice of parts for a stochastic approximation, x ← x − a·ĝ.
// A number left at 0 is worked out from the problem.
type approximationPlan struct {
	setup
	samples       int // draws an estimate
	rule          string
	gain          float64 // a
	offset, power float64 // A and α; an offset below 0 is worked out
	intervalPower float64 // γ
	firstMove     float64
	given         constants
	threshold     float64 // C of the hybrid rule
	normalized    bool    // Andradóttir's scaling
	leastNorm     float64 // its ε
	average       bool    // answer with the mean of the iterates
	converge      bool
}

// approximation is such a run under way.
type approximation struct {
	*objective
	plan           approximationPlan
	size           int
	found          calibration
	gains          gainRule
	firstInterval  float64 // c
	probedInterval float64 // c as it began
	safeguard      safeguard

	disagreement float64 // between the two estimates of a normalized step, lately

	steps, idle int
	mean        []float64 // of the iterates
	averaged    int       // how many of them
}

func (plan approximationPlan) run(s *solver.Session) (string, error) {
	s.Declare(trace.MethodApproximation)
	a := &approximation{plan: plan, safeguard: safeguard{gainFactor: 1}}
	plan.setup.maxSamples = max(plan.samples, 2)
	least := pick(plan.normalized, 2, 1)
	o, start, err := begin(s, plan.setup, cmp.Or(plan.samples, least))
	if err != nil {
		return "", err
	}
	if o.allFixed() {
		return nothingToChoose, nil
	}
	a.objective, a.firstInterval, a.probedInterval = o, o.intervals[0], o.intervals[0]
	a.fillWorkers(least)
	if err := a.chooseGains(start.X); err != nil {
		return "", err
	}
	for here := pick(a.size == len(start.Values), start, a.newPoint(start.X, a.Draws(a.size))); a.idle < idleSteps || !plan.converge; {
		x, err := a.iterate(here)
		if err != nil {
			return "", err
		}
		here = a.newPoint(x, a.Draws(a.size))
	}
	return fmt.Sprintf("%d steps running have not moved the point", idleSteps), nil
}

// fillWorkers averages as many estimates as the batch has room for, unless the user said how many.
func (a *approximation) fillWorkers(least int) {
	batch := a.Inputs().Batch
	if a.estimator == simultaneous && a.lines == 0 {
		a.lines = max(1, (batch-1)/2)
	}
	a.size = cmp.Or(a.plan.samples, least*max(1, batch/least/a.callsPerDraw()))
	if !a.noise.Stochastic {
		a.size = least
	}
}

// plannedSteps is what the budget allows, or a thousand if there is none.
func (a *approximation) plannedSteps() int {
	if inputs := a.Inputs(); inputs.Budget > 0 {
		return max(1, (inputs.Budget-inputs.Spent)/a.size/a.callsPerDraw())
	}
	return assumedSteps
}

func (a *approximation) chooseGains(x []float64) (err error) {
	plan := a.plan
	needsConstants := slices.Contains([]string{"recursive", "cascading", "hybrid", "robust"}, plan.rule)
	if plan.gain == 0 || needsConstants || !a.paper {
		if a.found, err = a.calibrate(x); err != nil {
			return err
		}
	}
	first := pick(plan.normalized, a.found.move/2, a.found.gain)
	d := decay{offset: plan.offset, power: plan.power}
	if d.offset < 0 {
		d.offset = float64(min(max(a.plannedSteps()/10, leastOffset), mostOffset))
	}
	d.a = cmp.Or(plan.gain, first*math.Pow(1+d.offset, d.power))
	switch plan.rule {
	case "kesten":
		a.gains = kesten(d)
	case "delyon-juditsky":
		a.gains = delyonJuditsky(d)
	case "xu-dai":
		a.gains = xuDai(d)
	case "recursive":
		a.gains = recursive(a.found.constants, cmp.Or(plan.gain, a.found.firstRecursiveGain()))
	case "cascading":
		a.gains = cascading(a.found.constants, cmp.Or(plan.gain, 0.5/a.found.lipschitz))
	case "robust":
		a.gains = constantGain(cmp.Or(plan.gain, a.found.robustGain(a.plannedSteps())))
	case "constant":
		a.gains = constantGain(cmp.Or(plan.gain, first))
	default:
		a.gains = harmonic(d)
	}
	return nil
}

// iterate estimates the gradient at a point, and returns the next point.
func (a *approximation) iterate(here *point) ([]float64, error) {
	a.steps++
	a.decayInterval()
	g, err := a.estimateGradient(here, a.size, trace.RoleIterate)
	if err != nil {
		return nil, err
	}
	if back := a.fallBack(here); back != nil {
		a.report(a.safeguard.safe, 0)
		return back, nil
	}
	if err := a.trackNoise(here); err != nil {
		return nil, err
	}
	estimate := g.projected()
	a.followInterval(here)
	if a.plan.normalized {
		estimate = a.normalize(g)
	}
	step := scaled(-a.safeguard.gainFactor*a.gains(estimate), estimate)
	if a.plan.rule == "hybrid" && norm(estimate) > cmp.Or(a.plan.threshold, clearGradient*a.found.noise) {
		if step, err = a.armijoStep(here, g, step); err != nil {
			return nil, err
		}
	}
	x := a.moved(here.X, a.limit(step), step)
	step = a.stepBetween(here.X, x)
	a.idle = pick(norm(step) < idleLength, a.idle+1, 0)
	a.report(here, a.distance(step))
	return x, nil
}

// normalize divides each of two independent estimates by the length of the other (Andradóttir, Algorithm 2).
func (a *approximation) normalize(g gradient) []float64 {
	first, second := g.free(g.part(0, a.size/2)), g.free(g.part(a.size/2, a.size))
	// Dividing by a length that is only noise makes wild steps. ε comes from earlier estimates, so it adds no bias.
	least := cmp.Or(a.plan.leastNorm, max(leastNormShare*a.found.length, a.disagreement))
	a.disagreement += (norm(minus(first, second)) - a.disagreement) / float64(min(a.steps, 4))
	sum := scaled(1/max(least, norm(second)), first)
	floats.AddScaled(sum, 1/max(least, norm(first)), second)
	return sum
}

// armijoStep backtracks along a gradient that stands clear of the noise, and falls back
// on the step of the gain rule (after Krejić, Lužanin and Stojkovska).
func (a *approximation) armijoStep(here *point, g gradient, fallback []float64) ([]float64, error) {
	armijo := rules["B1"]
	l := lineSearch{from: here, size: a.size, gradient: g.mean, step: scaled(-1, g.projected()), rule: &armijo, halvings: hybridHalvings}
	l.alpha = pick(a.paper, 1, 4*a.safeguard.gainFactor*a.found.gain)
	m, err := a.backtrack(l)
	if m == nil {
		return fallback, err
	}
	return m.step, nil
}

func (a *approximation) report(here *point, distance float64) {
	state := here.state(a.size, stepOptimism)
	state.Step = trace.Float(distance)
	if a.size == 1 || a.safeguard.level > 0 { // a few calls say little of their own spread
		state.SE = trace.Float(pick(a.noise.Stochastic, stepOptimism*a.safeguard.level/math.Sqrt(float64(a.size)), 0))
	}
	if a.plan.average {
		a.averaged++
		if a.mean == nil {
			a.mean = slices.Clone(here.X)
		}
		floats.AddScaled(a.mean, 1/float64(a.averaged), minus(here.X, a.mean))
		state.X, state.F, state.SE = a.mean, trace.Float(math.NaN()), 0
	}
	a.Report(state)
}
