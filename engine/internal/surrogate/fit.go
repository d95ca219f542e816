package surrogate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"
)

// Options adjust a fit. The zero value suits an objective to minimize, with unknown noise.
type Options struct {
	// Centre is where the model is to be most exact, such as a requirement's limit. If it is outside the values, the
	// nearest of them serves. Nil means the lowest value.
	Centre *float64
	// Noise is the standard deviation of one call, if it is known and positive.
	Noise float64
	// Linear leaves the values unwarped, with one noise level for all. A warp shifts the mean of values whose noise is
	// wide and skewed, such as 0 or 1.
	Linear bool
	// Shared is the correlation, from 0 to below 1, of two calls with one seed at different points of a block.
	Shared float64
	// Start is an earlier model over as many variables, from which the search for hyperparameters begins.
	Start *Model
	// Quick ends that search as soon as its gains are too small for the data to tell apart.
	Quick bool
}

const (
	maxEvaluations           = 60        // of the likelihood in one fit; most end after a third of that
	flatGradient             = 0.05      // of the log likelihood, at which no hyperparameter is worth moving
	leastGain                = 0.02      // in the log likelihood, for which three more steps are worth taking
	quickGradient, quickGain = 0.5, 0.25 // the same for a quick fit, and two steps
)

// Fit returns the model whose hyperparameters are likeliest, given the data and the priors. Data without variation
// leave the priors' medians. The space and the points are kept, and must not change afterwards.
func Fit(space []Variable, data []Observation, options Options) *Model {
	l := newLikelihood(space, data, options)
	theta := l.medians()
	if l.varied {
		if options.Start != nil && len(options.Start.lengths) == len(space) {
			warm := l.logarithms(options.Start.hyperparameters)
			if cold := l.cost(theta); l.cost(warm) < cold {
				theta = warm
			}
		}
		theta = l.minimize(theta, options.Quick)
	}
	return (&Model{space: space, hyperparameters: l.hyperparameters(theta)}).Condition(data)
}

// minimize returns the best hyperparameters that L-BFGS visits from theta.
func (l *likelihood) minimize(theta []float64, quick bool) []float64 {
	best, lowest := slices.Clone(theta), math.Inf(1)
	problem := optimize.Problem{
		Func: func(theta []float64) float64 {
			cost := l.cost(theta)
			if cost < lowest {
				lowest = cost
				copy(best, theta)
			}
			return cost
		},
		Grad: l.gradient,
	}
	settings := &optimize.Settings{
		FuncEvaluations:   maxEvaluations,
		GradientThreshold: flatGradient,
		Converger:         &optimize.FunctionConverge{Absolute: leastGain, Iterations: 3},
	}
	if quick {
		settings.GradientThreshold, settings.Converger = quickGradient, &optimize.FunctionConverge{Absolute: quickGain, Iterations: 2}
	}
	// An error says only that a line search could go no further, and the best point so far then serves.
	_, _ = optimize.Minimize(problem, theta, settings, &optimize.LBFGS{Linesearcher: &optimize.MoreThuente{}})
	return best
}

// firstWarp returns the warp's centre, with the median distance of the values from it as the width.
// It also says whether the values differ.
func firstWarp(data []Observation, centre *float64) (warp Warp, varied bool) {
	if len(data) == 0 {
		return Warp{Width: 1}, false
	}
	values := make([]float64, len(data))
	for i, o := range data {
		values[i] = o.Mean
	}
	warp.Centre = floats.Min(values)
	if centre != nil {
		warp.Centre = clamp(*centre, warp.Centre, floats.Max(values))
	}
	var distances []float64
	for _, y := range values {
		if y != warp.Centre {
			distances = append(distances, math.Abs(y-warp.Centre))
		}
	}
	if len(distances) == 0 {
		return Warp{warp.Centre, 1}, false
	}
	slices.Sort(distances)
	warp.Width = clamp(distances[len(distances)/2], 1e-290, 1e290) // so that no hyperparameter overflows
	return warp, true
}
