package importance

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// shares returns each column's share, or NaN.
func (m *model) shares() []float64 {
	shares := slices.Repeat([]float64{math.NaN()}, len(m.table.columns))
	effects, variance := m.totalEffects()
	total := variance + math.Pow(m.WarpedNoise(0), 2)
	if !m.table.local {
		total = variance + m.meanNoise()
	}
	idle, confounded := slices.Clone(shares), false
	for j, effect := range effects {
		a := &m.axes[j]
		share := effect / floats.Sum(effects) * min(variance/total, 1-1e-12) // so that rounding cannot take the sum past 1
		doubt := m.effectDoubt(j) / total
		collinearity, small := m.collinearity(j), relativeDoubt*effect/total
		onPath := collinearity > pathCollinearity
		inseparable := collinearity > lineCollinearity || onPath && doubt > max(pathDoubt, small)
		confounded = confounded || m.table.local && doubt > max(localDoubt, small) || inseparable && share > maxDoubt/2
		resolved := doubt <= maxDoubt*max(1, 4*effect/total) // a large effect stands out of more doubt
		if !resolved || share <= maxDoubt && a.hardlyVaried() {
			continue
		}
		shares[a.index] = share
		if !onPath && share < idleShare && doubt < pathDoubt {
			idle[a.index] = share
		}
	}
	if confounded { // the others may have stood in for each other, but these moved on their own and did nothing
		return idle
	}
	return shares
}

// meanNoise is the variance of a warped value about the model.
func (m *model) meanNoise() (variance float64) {
	for _, o := range m.Observations() {
		variance += math.Pow(m.WarpedNoise(m.Warp().To(o.Mean)), 2)
	}
	return variance / float64(len(m.rows))
}

// hardlyVaried says whether the values tried are too close together for the lack of an effect to mean anything.
func (c *column) hardlyVaried() bool {
	low, high := bounds(c.x)
	return !c.categorical && high-low < minSpan*math.Abs(high)
}

// totalEffects estimates each axis's total Sobol effect, and the model's variance, from a Latin hypercube (Jansen 1999).
func (m *model) totalEffects() (effects []float64, variance float64) {
	random := rand.New(rand.NewPCG(1, 1))
	design := make([][]float64, sobolPoints)
	for _, a := range m.axes {
		for s, k := range random.Perm(sobolPoints) {
			x := a.level((float64(k) + 0.5) / sobolPoints)
			if a.parent < 0 && random.IntN(len(a.at)) < a.absent {
				x = math.NaN()
			}
			design[s] = append(design[s], x)
		}
	}
	predictor := m.Predictor()
	// predict gives each point the next one's value of a variable.
	predict := func(redrawn int) []float64 {
		points, means := make([][]float64, sobolPoints), make([]float64, sobolPoints)
		for s := range points {
			point := slices.Clone(design[s])
			if redrawn >= 0 {
				point[redrawn] = design[(s+1)%sobolPoints][redrawn]
			}
			points[s] = possible(m.axes, point)
		}
		predictor.Predict(points, means, nil)
		return means
	}
	means := predict(-1)
	for j := range m.axes {
		effects = append(effects, math.Pow(floats.Distance(means, predict(j), 2), 2)/(2*sobolPoints))
	}
	return effects, stat.Variance(means, nil)
}

// effectDoubt is the variance that could hide in an axis's effect, judged through the best row that has the variable.
func (m *model) effectDoubt(j int) float64 {
	const levels = 6
	data, best := m.Observations(), -1
	for k, o := range data {
		if !math.IsNaN(o.Point[j]) && (best < 0 || o.Mean < data[best].Mean) {
			best = k
		}
	}
	if best < 0 {
		return math.Inf(1)
	}
	sum := 0.0
	for k := range levels {
		_, doubt := m.rise(data[best].Point, j, m.axes[j].level((float64(k)+0.5)/levels))
		sum += doubt * doubt
	}
	return sum / (2 * levels)
}
