package noiseest

import (
	"math"
	"slices"
)

// Sample is one value of a run, to be minimized.
type Sample struct {
	F        float64
	X        []float64 // nil if unknown
	Calls    int       // that F is the mean of; at least 1
	SE       float64   // of that mean; 0 if unknown
	Group    int       // one for each set of categories; samples of different groups are never the same point
	Revision bool      // it shares calls with an earlier sample
}

// has reports whether the sample has a finite value for a variable.
func (s *Sample) has(variable int) bool {
	return variable < len(s.X) && isFinite(s.X[variable])
}

func sortedValues(samples []Sample) []float64 {
	values := make([]float64, len(samples))
	for i, s := range samples {
		values[i] = s.F
	}
	slices.Sort(values)
	return values
}

// WindowSize is how many of a run's latest samples a Tracker needs to see.
func WindowSize(dim int) int { return max(pairsSize(dim), modelSize(dim)) }

// pairsSize is how many of the latest samples are searched for close pairs.
func pairsSize(dim int) int { return min(max(pairsPerVariable*dim, fewestPaired), mostPaired) }

// A windowEstimate is the noise level in one window of samples. The objective's own variation
// can only add to that level, so it is an upper bound unless proven.
type windowEstimate struct {
	level  float64 // NaN if the window says nothing
	source Source
	proven bool    // the level has been shown to be noise
	spread float64 // of the values themselves, as a standard deviation
	tail   float64 // from their median down to the lowest
	radius float64 // of the neighbourhood that the model was fitted to; NaN if none was
	// identical is true when calls at one point gave one value.
	identical bool
}

// estimateWindow measures the noise in a window: from repeats if there are enough, else from
// close pairs, and from a model's residuals if the pairs are not conclusive and mayFit allows.
func estimateWindow(window []Sample, mayFit bool) windowEstimate {
	const normalInterdecile = 2.563 // standard deviations from the 10th to the 90th percentile
	recent := window
	dim := len(window[len(window)-1].X)
	if dim > 0 {
		recent = window[max(0, len(window)-pairsSize(dim)):]
	}
	values := sortedValues(recent)
	low, high := quantile(values, 0.1), values[len(values)*9/10]
	w := windowEstimate{
		level: math.NaN(), source: History, radius: math.NaN(),
		spread: (high - low) / normalInterdecile, tail: values[len(values)/2] - values[0],
	}
	if dim == 0 {
		if len(window) > fewestPairs {
			w.level = scatterOf(successivePairs(window))
		}
		return w
	}

	m, _ := newMetric(recent, dim)
	pairs, repeats := closePairs(recent, m), repeatedPairs(window)
	// Noise may change with f, so only pairs near the best values count, if there are enough.
	level, span, count := nugget(pairs)
	limit, enoughNearBest := math.Inf(1), true
	if !math.IsNaN(level) {
		limit = low + nearLevels*level
		if kept := below(pairs, limit); len(kept) < fewestPairs {
			enoughNearBest = false
		} else if len(kept) < len(pairs) {
			level, span, count = nugget(kept)
		}
	}
	w.level = level

	differing := slices.DeleteFunc(slices.Clone(repeats), func(p pair) bool { return p.change == 0 })
	w.identical = len(repeats) > 0 && len(differing) == 0
	repeats, differing = below(repeats, limit), below(differing, limit)
	if 2*len(differing) > len(repeats) {
		// A few repeats are enough only where the close pairs give no level, or a far higher one.
		repeatLevel := scatterOf(repeats)
		pairsWillDo := level < 3*repeatLevel
		if len(repeats) >= manyRepeats || len(repeats) >= fewestRepeats && !pairsWillDo {
			w.level, w.source, w.proven = repeatLevel, Repeats, len(repeats) >= trustedFreedom
			return w
		}
	}

	// Differences that do not grow with the distance are noise.
	flat := enoughNearBest && span >= flatSpan && count >= 2*fewestPairs
	conclusive := flat && span >= sureSpan && count >= 3*fewestPairs
	if conclusive || level == 0 {
		w.proven = flat
		return w
	}
	if !mayFit {
		w.level = math.NaN()
		return w
	}

	window = window[max(0, len(window)-modelSize(dim)):]
	m, centre := newMetric(window, dim)
	model := fitModel(window, m, centre)
	w.radius = model.radius(m, centre)
	residual := model.level()
	w.proven = flat && !(residual < level/modelMargin)
	if residual < modelMargin*level || math.IsNaN(level) {
		w.level = residual
	}
	return w
}
