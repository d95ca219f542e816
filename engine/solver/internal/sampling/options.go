package sampling

import (
	"fmt"

	"dfotui/engine/solver"
)

func declareInterval(o *solver.Options, standard float64) float64 {
	return o.Float("interval", "the difference interval, in scales; auto fits it to the noise", standard, 1e-15, 1e6)
}

// declareSizes lets either limit give way to the other when only that one is given.
func declareSizes(o *solver.Options, least, most int) (int, int) {
	low := o.Int("min-samples", "calls a point at first, and at least", least, 2, largestSample)
	high := o.Int("max-samples", "calls a point at most", max(most, low), 2, largestSample)
	if low > high && low != least {
		o.Refuse(fmt.Sprintf("min-samples is %d, above max-samples, %d; lower the one or raise the other", low, high))
	}
	return min(low, high), high
}

func declareConverge(o *solver.Options) bool {
	return o.Bool("converge", "end when nothing more is gained; false goes on, with fresh draws, until the run is stopped", true)
}

func declarePaper(o *solver.Options, settings string) bool {
	return o.Bool("paper", "run as published, in the units of x and f and with no noise probe: "+settings, false)
}

func declareEstimator(o *solver.Options, help string, others ...estimator) estimator {
	choices := []string{string(automatic)}
	for _, other := range others {
		choices = append(choices, string(other))
	}
	return estimator(o.Choice("gradient", help, choices...))
}

func declareTolerance(o *solver.Options, standard float64) float64 {
	return o.Float("tolerance", "end once the gradient on the largest sample is this short; 0 for no such test", standard, 0, 1e300)
}

func declareTheta(o *solver.Options) float64 {
	return o.Float("theta", "θ of the variance test: the gradient's error may be this share of its length", 0.9, 1e-3, 10)
}

func declareMemory(o *solver.Options) int {
	return o.Int("memory", "curvature pairs that L-BFGS keeps", 10, 1, 1000)
}
