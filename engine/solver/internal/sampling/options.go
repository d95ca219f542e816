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
	return o.Bool("converge", "end when nothing more is gained; false goes on with fresh draws until the run is stopped", true)
}
