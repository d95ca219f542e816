package noiseest

import (
	"cmp"
	"math"
	"slices"
)

// fromMeans pools the standard errors of the latest means whose values are near the best. It returns the
// standard deviation of one call and its degrees of freedom.
func fromMeans(window []Sample, best Sample) (level float64, freedom int) {
	const enoughFreedom, several = 200, 10
	var means []Sample
	for _, s := range window {
		if s.SE > 0 {
			means = append(means, s)
		}
	}
	if len(means) == 0 {
		return math.NaN(), 0
	}
	if best.SE > 0 && !slices.ContainsFunc(means, func(s Sample) bool { return s.F == best.F && s.SE == best.SE }) {
		means = slices.Insert(means, 0, best)
	}
	deviation := func(s Sample) float64 { return s.SE * math.Sqrt(float64(s.Calls)) }
	byGap := func(a, b Sample) int { return cmp.Compare(math.Abs(a.F-best.F), math.Abs(b.F-best.F)) }
	closest := slices.MinFunc(means, byGap)
	unit := deviation(closest)
	if closest.Calls == 2 && len(means) >= 4*several {
		// Two calls often agree by chance, and no other mean would then count as near.
		var deviations []float64
		for _, s := range slices.SortedStableFunc(slices.Values(means), byGap)[:several] {
			deviations = append(deviations, deviation(s))
		}
		unit = max(unit, quantile(deviations, 0.7))
	}
	var squares float64
	for _, s := range slices.Backward(means) {
		if math.Abs(s.F-closest.F) <= 3*unit && freedom < enoughFreedom {
			share := deviation(s) / unit
			squares += float64(s.Calls-1) * share * share
			freedom += s.Calls - 1
		}
	}
	return unit * math.Sqrt(squares/float64(freedom)), freedom
}

// repeatedPairs pairs each sample with the last one before it at the same point.
func repeatedPairs(window []Sample) []pair {
	var pairs []pair
	last := make(map[uint64]int, len(window)) // the latest index for each point's hash
	for i, s := range window {
		if len(s.X) == 0 {
			continue
		}
		hash := uint64(s.Group)
		for _, x := range s.X {
			hash = (hash ^ hash>>29 ^ math.Float64bits(x)) * 0x9e3779b97f4a7c15
		}
		j, seen := last[hash]
		if seen && !s.Revision && s.Group == window[j].Group && slices.Equal(s.X, window[j].X) {
			pairs = append(pairs, newPair(s, window[j], 0))
		}
		last[hash] = i
	}
	return pairs
}
