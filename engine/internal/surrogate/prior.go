package surrogate

import "math"

// prior is a normal law for the logarithm of a hyperparameter.
type prior struct{ median, spread float64 }

// The priors. A value's unit is the median distance of the values from the warp's centre.
var (
	// Lengths grow with the root of the number of variables, so that more variables do not mean a rougher function
	// (Hvarfner, Hellsten and Nardi 2024, "Vanilla Bayesian optimization performs great in high dimensions").
	lengthPrior = prior{0.35, 1.2}
	// A smooth function seen over less than a length needs an amplitude far above the values' variance.
	amplitudePrior = prior{1, 2}
	// The noise is anything from rounding to all of the variation.
	noisePrior = prior{0.05, 2.5}
	// Most noise grows little with the value.
	relativePrior = prior{0.02, 1.5}
	// The width of the warp.
	widthPrior = prior{1, 1.5}
)

// linearWidth is so wide that the warp is a straight line over the values.
const linearWidth = 1e6

// leastWidth is the narrowest warp, in noise levels.
const leastWidth = 5

// reach is how many spreads from its median a hyperparameter may go. Values that tie would draw some without end.
const reach = 5

// cost returns minus the log density at the logarithm t, but for a constant, and its derivative.
func (p prior) cost(t float64) (cost, slope float64) {
	d := (t - math.Log(p.median)) / p.spread
	return d * d / 2, d / p.spread
}

// limit keeps the logarithm t within reach.
func (p prior) limit(t float64) float64 {
	middle := math.Log(p.median)
	return clamp(t, middle-reach*p.spread, middle+reach*p.spread)
}
