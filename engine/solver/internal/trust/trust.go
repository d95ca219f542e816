// Package trust holds the solvers that fit a model of the objective within a trust region.
package trust

import "dfotui/engine/solver"

// Methods returns the trust-region solvers, the default first.
func Methods() []solver.Method {
	return []solver.Method{{
		Name:     "auto",
		Use:      "the first choice for an expensive, noisy simulator; needs no settings",
		Citation: "dfotui's own: a trust region on a Bayesian Taylor model, after Larson 2012, chapters 3 and 4",
		Define:   func(*solver.Options) solver.Run { return search(runAuto).run },
	}, {
		Name:     "wls-tr",
		Use:      "slight or deterministic noise in up to a dozen variables; compares weighted regression with interpolation",
		Citation: "Larson 2012, chapter 3",
		Define:   defineWLS,
	}, {
		Name:     "stochastic-tr",
		Use:      "independent noise in a few variables, when calls are cheap; no single value decides a step",
		Citation: "Larson 2012, chapter 4",
		Define:   defineStochastic,
	}}
}
