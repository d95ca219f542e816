package surrogate

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// packed is a symmetric or lower triangular matrix, stored as the rows of its lower triangle. Unlike gonum's Cholesky,
// a factor in this form grows by a row in place, and solves without allocating.
type packed []float64

func packedSize(n int) int { return n * (n + 1) / 2 }

func newPacked(n int) packed { return make(packed, packedSize(n)) }

func (p packed) row(i int) []float64 { return p[packedSize(i):][:i+1] }

// extend turns row i of a covariance matrix into that of its Cholesky factor L, given the earlier rows of L.
// noise is added to the diagonal. It is also the least that the pivot can be, which only rounding would pass.
func (p packed) extend(i int, noise float64) {
	row := p.row(i)
	p.forward(row[:i])
	row[i] = math.Sqrt(max(row[i]-floats.Dot(row[:i], row[:i]), 0) + noise)
}

// forward replaces b by L⁻¹b.
func (p packed) forward(b []float64) {
	for i := range b {
		row := p.row(i)
		b[i] = (b[i] - floats.Dot(row[:i], b[:i])) / row[i]
	}
}

// backward replaces b by L⁻ᵀb.
func (p packed) backward(b []float64) {
	for i := len(b) - 1; i >= 0; i-- {
		row := p.row(i)
		b[i] /= row[i]
		floats.AddScaled(b[:i], -b[i], row[:i])
	}
}

// batch is how many vectors forwardBatch solves for at once. Their sums do not wait on each other.
const batch = 4

// forwardBatch replaces each vector of b by L⁻¹b. The entries before first must be zero.
func (p packed) forwardBatch(b [][batch]float64, first int) {
	for i := first; i < len(b); i++ {
		row := p.row(i)
		s0, s1, s2, s3 := b[i][0], b[i][1], b[i][2], b[i][3]
		solved := b[first:i]
		for k, l := range row[first:i][:len(solved)] {
			v := &solved[k]
			s0 -= l * v[0]
			s1 -= l * v[1]
			s2 -= l * v[2]
			s3 -= l * v[3]
		}
		inverse := 1 / row[i]
		b[i] = [batch]float64{s0 * inverse, s1 * inverse, s2 * inverse, s3 * inverse}
	}
}

// inverseColumns writes the columns of L⁻¹, of order n, one after another into n² entries.
func (p packed) inverseColumns(n int, columns []float64) {
	b := make([][batch]float64, n)
	for first := 0; first < n; first += batch {
		count := min(batch, n-first)
		clear(b)
		for k := range count {
			b[first+k][k] = 1
		}
		p.forwardBatch(b, first)
		for k := range count {
			for i := first; i < n; i++ {
				columns[(first+k)*n+i] = b[i][k]
			}
		}
	}
}

// invert writes (LLᵀ)⁻¹, of order n, to inverse. work has n² entries.
func (p packed) invert(n int, inverse packed, work []float64) {
	p.inverseColumns(n, work)
	for j := range n {
		row, column := inverse.row(j), work[j*n:][j:n]
		for k := range row {
			row[k] = floats.Dot(column, work[k*n:][j:n])
		}
	}
}
