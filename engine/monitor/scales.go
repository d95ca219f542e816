package monitor

import (
	"math"
	"slices"

	"dfotui/internal/logscale"
	"dfotui/noiseest"
)

// On a linear scale, the points of a search by logarithms seem to lie ever closer together while their values
// differ alike, which is just what noise looks like. So the noise tracker is given such variables by their logarithm.
const (
	scaleSteps    = 12  // show how a variable is searched, and come before any level is trusted from history
	leastLogRatio = 100 // between the ends of a variable's first values; a local search seldom begins so widely
)

// logUnits has the least of the first values for each variable that is searched by its logarithm, and else 0. It is nil if none is.
func logUnits(first []noiseest.Sample, dim int) (units []float64) {
	for j := range dim {
		var values []float64
		for _, s := range first {
			if j < len(s.X) && !math.IsNaN(s.X[j]) {
				values = append(values, s.X[j])
			}
		}
		if logscale.Likely(values, leastLogRatio) {
			if units == nil {
				units = make([]float64, dim)
			}
			units[j] = slices.Min(values)
		}
	}
	return units
}

// onScale uses asinh, which is the logarithm above a variable's unit, and also takes a later value of 0 or less.
func onScale(samples []noiseest.Sample, units []float64) []noiseest.Sample {
	if units == nil {
		return samples
	}
	for i := range samples {
		x := slices.Clone(samples[i].X)
		for j, unit := range units[:min(len(units), len(x))] {
			if unit > 0 {
				x[j] = math.Asinh(x[j] / unit)
			}
		}
		samples[i].X = x
	}
	return samples
}
