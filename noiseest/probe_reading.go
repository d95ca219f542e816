package noiseest

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// lineReading is the difference table of one line.
type lineReading struct {
	differenceTable
	line              probeLine
	spacing           float64
	f                 float64 // at the site
	positions, values []float64
}

// change is how far the values stray from the one at the site.
func (r lineReading) change() float64 {
	return max(slices.Max(r.values)-r.f, r.f-slices.Min(r.values))
}

// reliableAlone is true when f changes by at most half along the line, and the level is small beside f.
// Otherwise the table may show the function's own shape, or the noise of other values.
func (r lineReading) reliableAlone() bool {
	return r.change() <= 0.5*math.Abs(r.f) && r.Level() <= 0.02*math.Abs(r.f)
}

// curvature uses the ends of the line and its middle.
func (r lineReading) curvature(level float64) float64 {
	pick := func(all []float64) []float64 { return []float64{all[0], all[len(all)/2], all[len(all)-1]} }
	return r.line.curvature(pick(r.positions), pick(r.values), level)
}

// pooledLevel is the noise level of readings, or NaN if their tables found none. The table
// decides whether there is noise and from which order on; its own σₖ is left aside, because
// overlapping differences carry less information, and may hold up to four times the noise.
func pooledLevel(readings ...lineReading) float64 {
	var parts []float64
	for _, r := range readings {
		parts = append(parts, r.noiseParts()...)
	}
	return floats.Norm(parts, 2) / math.Sqrt(float64(len(parts)))
}

// noiseParts are the orthogonalParts of degrees above the table's order, which hold only noise.
// Leading ones that stand out from the rest are dropped, as they still hold some of the smooth part.
func (r lineReading) noiseParts() []float64 {
	const fewest, standsOut = 3, 3
	if r.Order == 0 {
		return nil
	}
	parts := orthogonalParts(r.positions, r.values)[r.Order+1:]
	for len(parts) > fewest &&
		math.Abs(parts[0]) > standsOut*floats.Norm(parts[1:], 2)/math.Sqrt(float64(len(parts)-1)) {
		parts = parts[1:]
	}
	return parts
}

// orthogonalParts are the coefficients of the values in the orthonormal polynomials
// of the positions, by degree. Noise adds its own variance to each, independently.
func orthogonalParts(positions, values []float64) []float64 {
	shifted := slices.Clone(values)
	floats.AddConst(-values[0], shifted)
	parts := make([]float64, len(values))
	var basis [][]float64
	next := slices.Repeat([]float64{1}, len(values))
	for degree := range parts {
		for range 2 { // once leaves too much rounding error
			for _, earlier := range basis {
				floats.AddScaled(next, -floats.Dot(next, earlier), earlier)
			}
		}
		floats.Scale(1/floats.Norm(next, 2), next)
		parts[degree] = floats.Dot(next, shifted)
		basis = append(basis, next)
		next = floats.MulTo(make([]float64, len(next)), next, positions)
	}
	return parts
}
