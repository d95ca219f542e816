package noiseest

import (
	"math"
	"slices"
)

// quantile returns the value at that share of the way up. It sorts values, which must not be empty.
func quantile(values []float64, share float64) float64 {
	slices.Sort(values)
	return values[int(share*float64(len(values)))]
}

// scatter estimates the standard deviation of errors with mean 0 from their absolute sizes, which it sorts.
// In units of a first, robust estimate, it clips sizes at tailCut and drops those from outlierCut up.
// So heavy-tailed noise mostly counts, and a step far up a slope does not.
func scatter(sizes []float64) float64 {
	const normalQuantile = 0.9674 // two thirds of a standard normal's absolute values lie below this
	rough := quantile(sizes, 2.0/3) / normalQuantile
	if rough == 0 || math.IsInf(rough, 0) {
		return rough
	}
	var squares, count float64
	for _, size := range sizes {
		if share := size / rough; share < outlierCut {
			squares += min(share*share, tailCut*tailCut)
			count++
		}
	}
	return rough * math.Sqrt(squares/count)
}

// A metric measures distance in units of each variable's own spread, so that their scales do not matter.
// It holds one weight a variable, which is 0 for those that do not vary.
type metric []float64

// newMetric returns the samples' metric and centre. Both come from quantiles, which a few far points do not move.
func newMetric(samples []Sample, dim int) (weights metric, centre []float64) {
	const enough = 24 // evenly spaced samples
	weights, centre = make(metric, dim), make([]float64, dim)
	values := make([]float64, 0, enough)
	for j := range dim {
		values = values[:0]
		for i := len(samples) - 1; i >= 0; i -= 1 + (len(samples)-1)/enough {
			if samples[i].has(j) {
				values = append(values, samples[i].X[j])
			}
		}
		if len(values) == 0 {
			continue
		}
		centre[j] = quantile(values, 0.5)
		spread := values[len(values)*7/8] - values[len(values)/8]
		// For a variable that seldom moves, use the first sample that is off the centre.
		for i := 0; spread == 0 && i < len(samples); i++ {
			if samples[i].has(j) {
				spread = math.Abs(samples[i].X[j] - centre[j])
			}
		}
		if spread > 1e-150 {
			weights[j] = 1 / spread
		}
	}
	return weights, centre
}

// squaredDistance is infinite between points that do not have values for the same variables.
func (m metric) squaredDistance(a, b []float64) float64 {
	if len(a) != len(b) || len(a) == 0 {
		return math.Inf(1)
	}
	var sum float64
	for j, weight := range m[:len(a)] {
		if d := (a[j] - b[j]) * weight; !math.IsNaN(d) {
			sum += d * d
		} else if math.IsNaN(a[j]) != math.IsNaN(b[j]) {
			return math.Inf(1)
		}
	}
	return sum
}
