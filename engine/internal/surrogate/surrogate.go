// Package surrogate is a Gaussian process over points. It knows nothing of runs, and the same input gives the same model.
//
// The notation, after Rasmussen and Williams (2006), "Gaussian Processes for Machine Learning", cited as R&W:
//
//	y         a value, in the user's units
//	z         asinh((y − c)/w): the [Warp], linear within w of its centre c and logarithmic beyond
//	k(x, x′)  amplitude·Matérn₅⸝₂(r) + 1, for z scaled to unit variance; r has a length for each variable (R&W eq. 4.17)
//	σ, ρ      one call's y has the variance σ² + ρ²(y − c)²: σ is the noise level at the centre
//	K         k at the observations, plus their noise in z on the diagonal; L is its Cholesky factor
//
// [Fit] finds the likeliest lengths, amplitude, σ, ρ and w. Its cost is the cube of the observations, so callers keep
// to a few hundred. [Model.Condition] takes in more data without a new fit, and a [Predictor] reads the model.
package surrogate

import (
	"math"
	"slices"
)

// Variable describes one coordinate of the points. A coordinate is NaN where a conditional variable has no value.
type Variable struct {
	Lower, Upper float64 // the finite range of a number, which sets its scale; points may lie outside it
	Log          bool    // distances are those of the logarithm; Lower must be positive
	Choices      int     // if not 0, the coordinate is the index of one of so many choices
}

// Observation is what the calls at one point returned. All of its numbers but the point's must be finite.
type Observation struct {
	Point      []float64
	Mean       float64
	Count      int     // of the calls; 0 means 1
	SumSquares float64 // of the calls' deviations from Mean; 0 says nothing of the noise
	// Observations with the same Block above 0 made BlockCalls of their calls with the same seeds. See [Options.Shared].
	Block, BlockCalls int
}

// sharedDeviation is the standard deviation of the part of the noise in the mean that the block has in common,
// given the variance of all of it, and the correlation of two calls with one seed.
func (o Observation) sharedDeviation(variance, correlation float64) float64 {
	if o.Block == 0 {
		return 0
	}
	return math.Sqrt(correlation * variance * min(float64(o.BlockCalls)/o.calls(), 1))
}

// eachShared gives the covariance of the noise of observation i with that of each other among the first n of its block.
func eachShared(data []Observation, deviations []float64, i, n int, take func(k int, covariance float64)) {
	for k := 0; k < n && deviations[i] > 0; k++ {
		if k != i && data[k].Block == data[i].Block {
			take(k, deviations[i]*deviations[k])
		}
	}
}

func (o Observation) calls() float64 { return float64(max(o.Count, 1)) }

// Model is a fitted process. It never changes, so goroutines may share it.
type Model struct {
	space []Variable
	hyperparameters
	data    []Observation
	columns []column
	z       []float64 // by observation, scaled to unit variance
	noises  []float64 // by observation, the variance of the noise in that z
	shared  []float64 // by observation, the standard deviation of the part of that noise which its block has in common
	factor  packed    // L
	weights []float64 // K⁻¹z
}

// hyperparameters are what Fit finds and Condition keeps.
type hyperparameters struct {
	warp            Warp
	offset, scale   float64   // the mean and the standard deviation of z in the fit
	lengths         []float64 // by variable, as a share of its range
	amplitude       float64
	correlation     float64 // of two calls with one seed
	noise, relative float64 // σ and ρ
}

// Warp is the map from values to the space in which the model predicts.
func (m *Model) Warp() Warp { return m.warp }

// Noise is the standard deviation of one call at the warp's centre, in the user's units.
// It includes what the model misses, unless [Model.NoiseTrusted] says otherwise.
func (m *Model) Noise() float64 { return m.noise }

// WarpedNoise is the standard deviation of one call in the warped space, where the warped value is z.
func (m *Model) WarpedNoise(z float64) float64 {
	return math.Hypot(m.noise/m.warp.Width/math.Cosh(z), m.relative*math.Tanh(z))
}

// Length is the distance along variable j over which the values stay alike, as a share of its range.
func (m *Model) Length(j int) float64 { return m.lengths[j] }

// Observations are the model's data, in the order given. The caller must not change them.
func (m *Model) Observations() []Observation { return m.data }

// Condition returns the model of other data, with the same hyperparameters and warp. The result does not depend on the
// data that m had, but the cost does: it is quadratic for each observation from the first that differs from m's.
// The points are kept, and must not change afterwards.
func (m *Model) Condition(data []Observation) *Model {
	n := len(data)
	c := &Model{space: m.space, hyperparameters: m.hyperparameters, data: slices.Clone(data)}
	c.columns = newColumns(c.space, data)
	c.z, c.noises, c.factor = make([]float64, n), make([]float64, n), newPacked(n)
	c.shared = make([]float64, n)
	for i, o := range data {
		z := c.warp.To(o.Mean)
		sd := c.WarpedNoise(z) / c.scale
		c.z[i], c.noises[i] = (z-c.offset)/c.scale, sd*sd/o.calls()
		c.shared[i] = o.sharedDeviation(c.noises[i], c.correlation)
	}
	same := 0
	for same < min(n, len(m.data)) && c.sameRow(m, same) {
		same++
	}
	copy(c.factor, m.factor[:packedSize(same)])
	for i := same; i < n; i++ {
		row := c.factor.row(i)
		c.covariances(row, data[i].Point)
		eachShared(data, c.shared, i, i, func(k int, covariance float64) { row[k] += covariance })
		row[i] += c.shared[i] * c.shared[i]
		c.factor.extend(i, c.noises[i]-c.shared[i]*c.shared[i]+c.jitter())
	}
	c.weights = slices.Clone(c.z)
	c.factor.forward(c.weights)
	c.factor.backward(c.weights)
	return c
}

// sameRow reports whether observation i adds the same to K in both models, if the earlier ones do.
func (m *Model) sameRow(other *Model, i int) bool {
	sameNoise := m.noises[i] == other.noises[i] && m.shared[i] == other.shared[i] && m.data[i].Block == other.data[i].Block
	return sameNoise && samePoint(m.data[i].Point, other.data[i].Point)
}

func samePoint(a, b []float64) bool {
	return slices.EqualFunc(a, b, func(u, v float64) bool { return u == v || math.IsNaN(u) && math.IsNaN(v) })
}
