package surrogate

import (
	"cmp"
	"math"
	"slices"
)

// A fit takes whatever it cannot follow for noise. But misfit changes little between close points, and noise does.
// These were chosen on searches with known noise, and on the same searches with none.
const (
	closeDistance = 0.04 // of the range of the variable that matters most: little else happens over so short a way
	closeLengths  = 0.2  // and of its length
	gatheredShare = 0.25 // of a range, that holds the middle half of the points; those drawn at random take a half
	closeFreedom  = 3    // degrees of freedom from such points, which show a level
	repeatFreedom = 6    // from repeats, which show it within a factor of 2, 19 times in 20, whatever the fit
	closestPairs  = 12   // whose residuals must differ as noise would,
	closeScatter  = 0.5  // by this share at least; noise falls short of it about once in a hundred

	// With no close points, the model must follow nearly all of the variation, and leave residuals that are plainly unrelated.
	farFreedom = 10
	farSignal  = 12 // noise levels from the centre to the median value
	farScatter = 0.75
)

// NoiseTrusted says whether the data tell Noise from the function's shape. Its cost is cubic.
func (m *Model) NoiseTrusted() bool {
	precisions := m.precisions()
	fitted, repeated := m.noiseFreedom(precisions)
	if repeated >= repeatFreedom {
		return true
	}
	pairs := m.nearestPairs()
	all, near := repeated, repeated
	for _, pair := range pairs {
		all += fitted[pair.point]
		if pair.distance < min(closeDistance, closeLengths*slices.Min(m.lengths)) {
			near += fitted[pair.point]
		}
	}
	if near < closeFreedom && all < farFreedom || !m.Fits() {
		return false
	}
	scatter := m.pairScatter(pairs)
	resolved := m.signal() >= farSignal
	if near >= closeFreedom && scatter >= closeScatter && (resolved || m.hasGathered()) {
		return true
	}
	return all >= farFreedom && scatter >= farScatter && resolved
}

// hasGathered says whether the points crowd together in any of the numbers. If they do not, they may seem
// close only because the model has given up on most variables.
func (m *Model) hasGathered() bool {
	return slices.ContainsFunc(m.columns, func(c column) bool {
		at := slices.Sorted(slices.Values(c.at))
		return c.kind == number && at[len(at)*3/4]-at[len(at)/4] <= gatheredShare
	})
}

// MostNoise is a level that the noise at the warp's centre is unlikely to pass. Where the model can bend to follow every value,
// the data say little of the noise, and Noise may be far too low. Its cost is cubic.
func (m *Model) MostNoise() float64 {
	const leastFreedom = 0.02 // under which the prior alone has set the level, within a factor of 4 or so
	fitted, freedom := m.noiseFreedom(m.precisions())
	for _, f := range fitted {
		freedom += f
	}
	// A variance estimated with ν degrees of freedom has a relative error of √(2/ν).
	return m.noise * math.Sqrt(1+1.5*math.Sqrt(2/max(freedom, leastFreedom)))
}

// noiseFreedom is the Fisher information on σ, as degrees of freedom: from each observation's mean, and from all repeats.
func (m *Model) noiseFreedom(precisions []float64) (fitted []float64, repeated float64) {
	fitted = make([]float64, len(m.data))
	for i, o := range m.data {
		z := m.offset + m.scale*m.z[i]
		absolute := math.Pow(m.noise/m.warp.Slope(z)/m.WarpedNoise(z), 2) // the share of σ² in the noise there
		fitted[i] = math.Pow(absolute*m.noises[i]*precisions[i], 2)
		if o.SumSquares > 0 {
			repeated += absolute * absolute * (o.calls() - 1)
		}
	}
	return fitted, repeated
}

// A pair is an observation and the nearest other one. Their distance is in ranges of the variable with the shortest length.
type pair struct {
	point, nearest int
	distance       float64
}

// nearestPairs has one pair for each observation, the closest first.
func (m *Model) nearestPairs() (pairs []pair) {
	if len(m.data) < 2 || len(m.lengths) == 0 {
		return nil
	}
	squares, shortest := make([]float64, len(m.data)), slices.Min(m.lengths)
	for i, o := range m.data {
		m.distances(squares, o.Point)
		squares[i] = math.Inf(1)
		least := slices.Min(squares)
		pairs = append(pairs, pair{i, max(0, slices.Index(squares, least)), shortest * math.Sqrt(least)})
	}
	slices.SortStableFunc(pairs, func(a, b pair) int { return cmp.Compare(a.distance, b.distance) })
	return pairs
}

// pairScatter is how much the residuals differ within the closest pairs, as a share of what noise would make them.
// It takes the closer half of those by itself too, with more allowance for chance, since misfit shows there first.
func (m *Model) pairScatter(pairs []pair) float64 {
	const halfAllowance = 1.3
	residual := func(i int) float64 { return m.weights[i] * math.Sqrt(m.noises[i]) } // in noise levels
	var squares, count float64
	ofHalf := math.Inf(1)
	for k, p := range pairs {
		if slices.Contains(pairs[:k], pair{p.nearest, p.point, p.distance}) {
			continue
		}
		gap := residual(p.point) - residual(p.nearest)
		squares, count = squares+gap*gap/2, count+1
		if count == closestPairs/2 {
			ofHalf = halfAllowance * math.Sqrt(squares/count)
		}
		if count == closestPairs {
			break
		}
	}
	return min(ofHalf, math.Sqrt(squares/count))
}

// signal is the median distance of the values from the warp's centre, in noise levels.
func (m *Model) signal() float64 {
	unit, _ := firstWarp(m.data, &m.warp.Centre)
	return unit.Width / m.noise
}
