// Package logscale tells from the values that a search has tried whether it went by their logarithm.
package logscale

import (
	"math"
	"slices"
)

// firstValues are spread evenly by a sampler; TPE's first 10 are random.
const firstValues = 12

// Likely says whether the first values tried are likelier under a log-uniform law than a uniform one, where they span
// at least minRatio. Later values say less, since a sampler that adapts crowds them wherever the objective is good.
func Likely(values []float64, minRatio float64) bool {
	values = slices.DeleteFunc(slices.Clone(values), func(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) })
	if len(values) == 0 {
		return false
	}
	low, high := slices.Min(values), slices.Max(values)
	if low <= 0 || high < minRatio*low {
		return false
	}
	var seen []float64
	logOdds := 0.0
	for _, x := range values {
		if len(seen) < firstValues && !slices.Contains(seen, x) {
			seen = append(seen, x)
			logOdds += math.Log(high-low) - math.Log(x) - math.Log(math.Log(high)-math.Log(low))
		}
	}
	return len(seen) > 2 && logOdds > 0
}
