package trust

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// sample is a point that gave a value.
type sample struct {
	x []float64
	f float64
}

// samplesOf pairs points with their values, and leaves out those that failed.
func samplesOf(points [][]float64, values []float64) []sample {
	var samples []sample
	for i, f := range values {
		if finite(f) {
			samples = append(samples, sample{points[i], f})
		}
	}
	return samples
}

// ball is a round trust region.
type ball struct {
	centre []float64
	radius float64
}

func (b ball) distance(x []float64) float64 { return floats.Distance(x, b.centre, 2) }

// holds allows for the rounding in a point that was put on the edge.
func (b ball) holds(x []float64) bool { return b.distance(x) <= b.radius*(1+1e-6) }

// local maps the ball to the unit ball.
func (b ball) local(x []float64) []float64 { return scaled(1/b.radius, moved(x, -1, b.centre)) }

// enclosing returns the smallest ball about the same centre that holds b and the samples.
func (b ball) enclosing(samples []sample) ball {
	for _, s := range samples {
		b.radius = max(b.radius, b.distance(s.x))
	}
	return b
}

// monomials returns the first size members of the basis 1, u₁ … uₙ, u₁²/2, u₁u₂ … uₙ²/2 (Larson 2012, eq. 3.3).
// The size is n + 1 for a linear model, and coefficients(n) for a quadratic one.
func monomials(u []float64, size int) []float64 {
	row := append(append(make([]float64, 0, size), 1), u...)
	for i := 0; len(row) < size; i++ {
		row = append(row, u[i]*u[i]/2)
		for _, v := range u[i+1:] {
			row = append(row, u[i]*v)
		}
	}
	return row
}

// polynomial returns the model with the given coefficients of the monomials of s/radius.
func polynomial(a []float64, n int, radius float64) quadratic {
	q := newQuadratic(n)
	q.c = a[0]
	floats.ScaleTo(q.g, 1/radius, a[1:n+1])
	for i, rest := 0, a[n+1:]; len(rest) > 0; i++ {
		for j := i; j < n; j++ {
			q.h.SetSym(i, j, rest[j-i]/radius/radius)
		}
		rest = rest[n-i:]
	}
	return q
}

// regression is a polynomial in the step from a centre, fitted by least squares.
type regression struct {
	quadratic
	// residual is the standard deviation of a value of weight 1 about the fit, and se that of the fit
	// at the centre. Both are 0 where no value is spare.
	residual, se float64
}

func unweighted(sample) float64 { return 1 }

// regress minimizes Σ (weight·(model − f))² over the polynomials of the given size (eq. 3.4), and
// takes the smallest coefficients where that leaves a choice. There must be at least one sample.
func regress(region ball, samples []sample, size int, weight func(sample) float64) regression {
	region = region.enclosing(samples)
	system, values := mat.NewDense(len(samples), size, nil), make([]float64, len(samples))
	base := samples[0].f // taken off, since a large common value would cost digits
	for i, s := range samples {
		w := weight(s)
		floats.ScaleTo(system.RawRowView(i), w, monomials(region.local(s.x), size))
		values[i] = w * clamp(s.f-base, -1e290, 1e290)
	}
	a, leverage := leastSquares(system, values)
	fit := regression{quadratic: polynomial(a, len(region.centre), region.radius)}
	fit.c += base
	if spare := len(samples) - size; spare > 0 {
		fit.residual = floats.Distance(times(system, a), values, 2) / math.Sqrt(float64(spare))
		fit.se = fit.residual * leverage
	}
	return fit
}

// leastSquares returns A⁺b, and the length of the first row of A⁺.
func leastSquares(system *mat.Dense, b []float64) (a []float64, leverage float64) {
	rows, size := system.Dims()
	if rows < size {
		return leastNorm(system, b)
	}
	// gonum stores by rows, so it factors Aᵀ = LQ much faster than A = QR.
	var lq mat.LQ
	var solution, first mat.VecDense
	lq.Factorize(system.T())
	if lq.Cond() > 1e13 || lq.SolveVecTo(&solution, true, mat.NewVecDense(rows, b)) != nil {
		return leastNorm(system, b)
	}
	unit := mat.NewVecDense(size, nil)
	unit.SetVec(0, 1)
	if lq.SolveVecTo(&first, false, unit) != nil {
		return leastNorm(system, b)
	}
	return solution.RawVector().Data[:size], mat.Norm(&first, 2)
}

// leastNorm is leastSquares for a system of less than full rank.
func leastNorm(system *mat.Dense, b []float64) (a []float64, leverage float64) {
	_, size := system.Dims()
	var svd mat.SVD
	if !svd.Factorize(system, mat.SVDThin) {
		return make([]float64, size), 0
	}
	var left, right mat.Dense
	svd.UTo(&left)
	svd.VTo(&right)
	along, rank := times(left.T(), b), svd.Rank(1e-13)
	clear(along[rank:])
	for i, value := range svd.Values(nil)[:rank] {
		along[i] /= value
		leverage = math.Hypot(leverage, right.At(0, i)/value)
	}
	return times(&right, along), leverage
}
