package sampling

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"dfotui/engine/solver"
	"dfotui/trace"
)

// setup holds the options that every method has.
type setup struct {
	// paper asks for the method as published: the variables and f keep their own
	// units, seeds are taken on trust, and none of our safeguards apply.
	paper     bool
	estimator estimator
	interval  float64 // in scales; 0 to take it from the noise
	// oneSided makes automatic differences forward ones, for as long as the noise allows.
	oneSided   bool
	lines      int // random lines a gradient; 0 for one
	maxSamples int // calls at one point
}

// objective is a session, and what a method has learnt about its noise.
type objective struct {
	*solver.Session
	setup
	scale     []float64 // 0 for a variable whose bounds coincide
	noise     noise
	intervals []float64 // for differences, one a variable, in scales
	// unrecorded keeps values off the record, for side calculations that are no part of the search.
	unrecorded bool
}

// Evaluate is the session's, but for unrecorded work.
func (o *objective) Evaluate(requests ...solver.Request) error {
	if o.unrecorded {
		for i := range requests {
			requests[i].Role = ""
		}
	}
	return o.Session.Evaluate(requests...)
}

// begin finds a point at which calls succeed, evaluates it n times, and measures the noise there.
func begin(s *solver.Session, with setup, n int) (*objective, *point, error) {
	usesAxes := with.estimator != gaussian && with.estimator != simultaneous && !(s.Gradient && with.estimator == automatic)
	if usesAxes && len(s.Start) > mostVariables {
		return nil, nil, fmt.Errorf("differences along each variable are limited to %d variables, not %d; use the solver spsa, or --gradient", mostVariables, len(s.Start))
	}
	o := &objective{Session: s, setup: with, scale: make([]float64, len(s.Start))}
	for i := range o.scale {
		if s.Lower[i] < s.Upper[i] {
			o.scale[i] = pick(with.paper, 1, s.Scale[i])
		}
	}
	start, err := o.findStart(n)
	if err != nil {
		return nil, nil, err
	}
	s.Report(start.state(n, stepOptimism))
	if err := o.measureNoise(start); err != nil {
		return nil, nil, err
	}
	return o, start, nil
}

// findStart looks ever farther from the start until a call succeeds. If none ever
// does, it is the host that ends the run.
func (o *objective) findStart(n int) (*point, error) {
	start := o.newPoint(o.Start, o.freshDraws())
	if err := o.Evaluate(start.request(n, trace.RoleIterate)); err != nil || start.usable(n) {
		return start, err
	}
	o.Warn("every call at the start point failed; looking nearby for a point that works")
	for tried := 0; ; {
		var candidates []*point
		var requests []solver.Request
		for range o.Inputs().Batch {
			// The distance doubles from half a scale to 64, and then starts again.
			x := o.moved(o.Start, math.Ldexp(0.5, tried%8), o.normalStep())
			candidate := o.newPoint(x, o.freshDraws())
			candidates, requests = append(candidates, candidate), append(requests, candidate.request(1, trace.RoleTrial))
			tried++
		}
		if err := o.Evaluate(requests...); err != nil {
			return nil, err
		}
		if i := slices.IndexFunc(candidates, func(p *point) bool { return p.usable(1) }); i >= 0 {
			return candidates[i], o.Evaluate(candidates[i].request(n, trace.RoleIterate))
		}
	}
}

// freshDraws begins a sample that shares no draw with any other, however large it grows.
func (o *objective) freshDraws() int { return o.Draws(o.maxSamples) }

// moved returns x + length·step, within the bounds. A variable whose step
// has overflowed, as the inverse of a vanishing slope can, stays where it is.
func (o *objective) moved(x []float64, length float64, step []float64) []float64 {
	to := make([]float64, len(x))
	for i := range to {
		to[i] = x[i] + length*step[i]*o.scale[i]
		if !finite(to[i]) {
			to[i] = x[i]
		}
	}
	return o.Clamp(to)
}

// stepBetween returns the step that leads from one point to another.
func (o *objective) stepBetween(from, to []float64) []float64 {
	step := make([]float64, len(from))
	for i, scale := range o.scale {
		if scale > 0 {
			step[i] = (to[i] - from[i]) / scale
		}
	}
	return step
}

func (o *objective) normalStep() []float64 {
	step := make([]float64, len(o.scale))
	for i := range step {
		step[i] = o.Rand.NormFloat64()
	}
	return step
}

// distance is the length of a step in the user's units.
func (o *objective) distance(step []float64) float64 {
	return norm(floats.MulTo(make([]float64, len(step)), step, o.scale))
}

// allFixed reports whether the bounds leave nothing to choose.
func (o *objective) allFixed() bool { return norm(o.scale) == 0 }

const nothingToChoose = "the bounds leave only one point"

func norm(v []float64) float64 { return floats.Norm(v, 2) }

func rootMeanSquare(v []float64) float64 { return norm(v) / math.Sqrt(float64(len(v))) }

func scaled(factor float64, v []float64) []float64 {
	return floats.ScaleTo(make([]float64, len(v)), factor, v)
}

func minus(a, b []float64) []float64 { return floats.SubTo(make([]float64, len(a)), a, b) }

func finite(values ...float64) bool {
	return !slices.ContainsFunc(values, func(v float64) bool { return !trace.Float(v).Finite() })
}
