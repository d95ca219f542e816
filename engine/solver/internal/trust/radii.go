package trust

import (
	"fmt"

	"dfotui/engine/solver"
)

// The constants of Algorithm CSV2, as in Larson 2012, §3.5.2.
const (
	acceptable    = 1e-6 // η₀, the least ρ that a certified model's step needs
	successful    = 0.5  // η₁
	contraction   = 0.5  // γ, and ω in the criticality step
	expansion     = 2    // γ_inc
	critical      = 0.01 // ε_c
	criticalAbove = 2    // μ: a critical model's radius is brought below μς …
	criticalBelow = 0.5  // β: … but not far below βς
)

// largestDim is the most variables for which a full quadratic is fitted: the work grows as n⁶.
const largestDim = 60

// radii are the options that the two methods of the thesis share.
type radii struct{ first, least, most float64 }

func defineRadii(o *solver.Options, least float64) radii {
	r := radii{
		first: o.Float("radius", "the first radius, in units of the variables' scales", 1, 1e-12, 1e12),
		least: o.Float("min-radius", "the radius at which the run has converged", least, 1e-15, 1e12),
		most:  o.Float("max-radius", "the largest radius", 100, 1e-12, 1e12),
	}
	if r.first <= r.least || r.first > r.most {
		o.Refuse(fmt.Sprintf("radius is %g; it must be above min-radius (%g) and at most max-radius (%g)", r.first, r.least, r.most))
	}
	return r
}

func (r radii) converged() string { return fmt.Sprintf("the radius fell below %g", r.least) }

// fullQuadratic is a search that refuses, before any call, a task too large for it.
func fullQuadratic(method search) solver.Run {
	return func(s *solver.Session) (string, error) {
		if n := newSpace(s).dim(); n > largestDim {
			return "", fmt.Errorf("%d variables need %d points for each model, and this solver takes at most %d variables; use --solver auto", n, coefficients(n), largestDim)
		}
		return method.run(s)
	}
}
