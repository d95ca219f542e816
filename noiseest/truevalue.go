package noiseest

import (
	"cmp"
	"math"
	"slices"
)

// TrueValue estimates the noise-free value at a sample's point, and the standard error of that,
// from other samples of the same run. The level is the noise of one call.
//
// The lowest of many noisy values is biased low. Its nearest neighbours were not chosen by their
// values, so the estimate shrinks towards their mean, the more so the less they differ from one
// another beyond the noise (empirical Bayes). Without points, the first of the others are the nearest.
func TrueValue(at Sample, others []Sample, level float64) (value, se float64) {
	noise := level / math.Sqrt(float64(at.Calls))
	if math.IsNaN(at.F) {
		return valueNear(at, others, level)
	}
	if !(noise > 0) || math.IsInf(noise, 0) {
		return at.F, noise
	}
	// From here on, values are measured from the sample's, in units of its noise.
	var gaps, variances []float64
	for _, s := range nearest(at, others, 40) {
		gaps = append(gaps, (s.F-at.F)/noise)
		variances = append(variances, float64(at.Calls)/float64(s.Calls))
	}
	shift, variance := 0.5, 1.25 // if no neighbourhood helps; the lowest value is still biased low
	for _, count := range [...]int{3, 6, 12, 24, 40} {
		count = min(count, len(gaps))
		if count < 3 {
			break
		}
		s, v, shared := shrink(gaps[:count], variances[:count], at.Calls < manyCalls)
		if shared {
			// The neighbours share the sample's error, and a solver tends to settle where that error is low.
			shift, variance = 1, 1
			break
		}
		if v < variance {
			shift, variance = s, v
		}
	}
	// Taking the neighbourhood with the least variance understates the error.
	return at.F + shift*noise, choiceMargin * math.Sqrt(variance) * noise
}

// shrink gives the posterior mean and variance of a value that was seen as 0 ± 1,
// among neighbours that were seen as the gaps, with the given error variances.
// Shared is true if they differ far less than independent errors would make them.
func shrink(gaps, variances []float64, heavyTails bool) (mean, variance float64, shared bool) {
	count := float64(len(gaps))
	var centre, spread, noise float64
	for i, gap := range gaps {
		centre += gap / count
		noise += variances[i] / count
	}
	for _, gap := range gaps {
		spread += (gap - centre) * (gap - centre) / (count - 1)
	}
	// The variance of their true values is never taken as less than a sample this size could miss.
	prior := max(spread-noise, leastPrior/math.Sqrt(count)) + max(spread, noise)/count
	shared = count >= 6 && spread < noise/sharedError
	// A value far below its neighbours is either heavy-tailed noise, or really lower.
	// If it may be really lower, the neighbours say nothing about it.
	usualGap := 3 * math.Sqrt(prior+1)
	weakNeighbours := count < 6 || spread > min(count/3, 9)*noise // too few, or on a slope
	if centre > usualGap && !heavyTails || centre > 2*usualGap && weakNeighbours {
		return 0, math.Inf(1), shared
	}
	ownWeight := prior / (prior + 1)
	if centre > usualGap {
		// It is unclear how much of so large a gap is real.
		return centre - ownWeight*usualGap, min(ownWeight*centre/usualGap, 1), shared
	}
	return (1 - ownWeight) * centre, ownWeight, shared
}

// nearest returns up to count of the others, the closest first.
func nearest(at Sample, others []Sample, count int) []Sample {
	type neighbour struct {
		Sample
		distance float64
	}
	m, _ := newMetric(others, len(at.X))
	var neighbours []neighbour
	for _, s := range others {
		neighbours = append(neighbours, neighbour{s, m.squaredDistance(at.X, s.X)})
	}
	slices.SortStableFunc(neighbours, func(a, b neighbour) int { return cmp.Compare(a.distance, b.distance) })
	var closest []Sample
	for _, n := range neighbours {
		// An exact copy of the value came from a cache or a deterministic simulator, and adds nothing.
		if len(closest) < count && (n.F != at.F || n.distance > 0) {
			closest = append(closest, n.Sample)
		}
	}
	return closest
}

// valueNear estimates the value at a point that has none of its own, by the mean of its neighbours.
func valueNear(at Sample, others []Sample, level float64) (value, se float64) {
	neighbours := nearest(at, others, 12)
	if len(neighbours) == 0 {
		return math.NaN(), math.NaN()
	}
	for _, s := range neighbours {
		value += s.F / float64(len(neighbours))
	}
	var spread, noise float64
	for _, s := range neighbours {
		spread = math.Hypot(spread, (s.F-value)/math.Sqrt(float64(len(neighbours))))
		noise = math.Hypot(noise, level/math.Sqrt(float64(s.Calls*len(neighbours))))
	}
	// What the neighbours differ by beyond their noise is real, and the point may lie anywhere within it.
	excess := math.Sqrt(max(0, spread-noise)) * math.Sqrt(spread+noise)
	return value, math.Hypot(excess, choiceMargin*noise/math.Sqrt(float64(len(neighbours))))
}
