package noiseest

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// differenceTable is what the differences of values along a line say about their noise
// (ECnoise: Moré and Wild, Estimating Computational Noise, 2011).
type differenceTable struct {
	// Levels holds σ₁, σ₂, …: the noise level if differences of that order held nothing else.
	Levels []float64
	// Order is the first k at which they do, or 0 if the smooth part shows in all of them.
	Order int
	// Flat is true when half the first differences are zero: the points lie too close together.
	Flat bool
}

// Level is σₖ at the table's order, or NaN if it found none.
func (t differenceTable) Level() float64 {
	if t.Order == 0 {
		return math.NaN()
	}
	return t.Levels[t.Order-1]
}

// plateauWidth is the factor within which three successive levels must agree.
const plateauWidth = 4

// tabulate builds the table of finite values at increasing positions. It works best with at least 7.
func tabulate(positions, values []float64) differenceTable {
	var table differenceTable
	var changesSign []bool
	for order := 1; order < len(values); order++ {
		differences := unitDifferences(positions, values, order)
		table.Levels = append(table.Levels, floats.Norm(differences, 2)/math.Sqrt(float64(len(differences))))
		changesSign = append(changesSign, slices.Min(differences) < 0 && slices.Max(differences) > 0)
		if order == 1 {
			table.Flat = 2*floats.Count(func(d float64) bool { return d == 0 }, differences) >= len(differences)
		}
	}
	for k := 0; k+3 <= len(table.Levels) && !table.Flat; k++ {
		three := table.Levels[k : k+3]
		if changesSign[k] && slices.Max(three) <= plateauWidth*slices.Min(three) {
			table.Order = k + 1
			break
		}
	}
	return table
}

// unitDifferences are the divided differences of one order, each scaled so that noise
// keeps its variance. At equal spacing that is √γₖ·Δᵏf, with γₖ = (k!)²/(2k)!.
func unitDifferences(positions, values []float64, order int) []float64 {
	differences, weights := make([]float64, len(values)-order), make([]float64, order+1)
	for first := range differences {
		window := positions[first : first+order+1]
		for i := range weights {
			weights[i] = 1
			for j := range window {
				if j != i {
					weights[i] *= (window[order] - window[0]) / (window[i] - window[j])
				}
			}
		}
		norm := floats.Norm(weights, 2)
		for i, weight := range weights {
			// The weights sum to 0, so taking off one value changes only the rounding error.
			differences[first] += weight / norm * (values[first+i] - values[first])
		}
	}
	return differences
}

func isFinite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }

// finitePairs keeps the pairs in which both numbers are finite.
func finitePairs(first, second []float64) (keptFirst, keptSecond []float64) {
	for i := range first {
		if isFinite(first[i]) && isFinite(second[i]) {
			keptFirst, keptSecond = append(keptFirst, first[i]), append(keptSecond, second[i])
		}
	}
	return keptFirst, keptSecond
}
