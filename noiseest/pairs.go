package noiseest

import (
	"cmp"
	"math"
	"slices"
)

// A pair is two samples that are close in place, or else in time.
type pair struct {
	distance float64
	change   float64 // the difference in value, scaled so that noise alone gives it the deviation of one call
	middle   float64 // the mean value; choosing pairs by it does not bias their change
}

func newPair(a, b Sample, distance float64) pair {
	change := math.Abs(a.F-b.F) / math.Sqrt(1/float64(a.Calls)+1/float64(b.Calls))
	return pair{distance: distance, change: change, middle: a.F/2 + b.F/2}
}

// closePairs pairs each sample with the nearest other point among those just before it, closest pairs first.
func closePairs(samples []Sample, m metric) []pair {
	lags := min(max(100/len(m), 3), 10)
	pairs := make([]pair, 0, len(samples))
	for i, s := range samples {
		nearest, least := -1, math.Inf(1)
		for j := i - 1; j >= max(0, i-lags); j-- {
			if d := m.squaredDistance(s.X, samples[j].X); d < least && d > 0 && s.Group == samples[j].Group {
				nearest, least = j, d
			}
		}
		if nearest >= 0 {
			pairs = append(pairs, newPair(s, samples[nearest], math.Sqrt(least)))
		}
	}
	slices.SortFunc(pairs, func(a, b pair) int { return cmp.Compare(a.distance, b.distance) })
	return pairs
}

// successivePairs pairs each sample with the one before it, for runs whose points are unknown.
func successivePairs(samples []Sample) []pair {
	var pairs []pair
	for i := 1; i < len(samples); i++ {
		pairs = append(pairs, newPair(samples[i], samples[i-1], 0))
	}
	return pairs
}

// below keeps the pairs whose mean value is at most limit.
func below(pairs []pair, limit float64) []pair {
	return slices.DeleteFunc(slices.Clone(pairs), func(p pair) bool { return p.middle > limit })
}

// scatterOf is the noise level that the pairs' changes imply.
func scatterOf(pairs []pair) float64 {
	changes := make([]float64, len(pairs))
	for i, p := range pairs {
		changes[i] = p.change
	}
	return scatter(changes)
}

// nugget finds the level at which the differences between pairs stop shrinking with their distance, as in
// a variogram. It starts from the closest pairs, and adds further groups while they differ about as much.
// It also returns how many pairs it used, and their span: the farthest group's distance over the closest's.
func nugget(pairs []pair) (level, span float64, count int) {
	group := max(fewestPairs, len(pairs)/8)
	if len(pairs) < group {
		return math.NaN(), 0, 0
	}
	count, level = group, scatterOf(pairs[:group])
	for count+group <= len(pairs) && scatterOf(pairs[count:count+group]) <= sameScatter*level {
		count += group
		level = scatterOf(pairs[:count])
	}
	return level, pairs[count-1-group/2].distance / pairs[group/2].distance, count
}
