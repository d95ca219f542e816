package trust

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"dfotui/trace"
)

func finite(v float64) bool { return trace.Float(v).Finite() }

func square(v float64) float64 { return v * v }

func clamp(v, low, high float64) float64 { return min(max(v, low), high) }

func norm(v []float64) float64 { return floats.Norm(v, 2) }

func scaled(factor float64, v []float64) []float64 {
	return floats.ScaleTo(make([]float64, len(v)), factor, v)
}

// moved returns from + length·direction.
func moved(from []float64, length float64, direction []float64) []float64 {
	return floats.AddScaledTo(make([]float64, len(from)), from, length, direction)
}

// between returns the point that lies the given share of the way from a to b.
func between(a, b []float64, share float64) []float64 {
	return moved(a, share, moved(b, -1, a))
}

func times(m mat.Matrix, v []float64) []float64 {
	rows, _ := m.Dims()
	product := make([]float64, rows)
	mat.NewVecDense(rows, product).MulVec(m, mat.NewVecDense(len(v), v))
	return product
}

func identity(n int) *mat.Dense {
	m := mat.NewDense(n, n, nil)
	for i := range n {
		m.Set(i, i, 1)
	}
	return m
}

// randomDirection is uniform on the unit sphere.
func randomDirection(random *rand.Rand, n int) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = random.NormFloat64()
	}
	floats.Scale(1/norm(v), v)
	return v
}

// median is the upper median, or 0 of no values. It sorts them.
func median(values []float64) float64 {
	if len(values) == 0 {
		return 0
	}
	slices.Sort(values)
	return values[len(values)/2]
}

// cholesky is the lower factor L of a positive definite matrix, by rows. Unlike
// gonum's, it grows by a row without being copied, which a fit does for every new point.
type cholesky [][]float64

// forward overwrites b with L⁻¹b, and returns it.
func (l cholesky) forward(b []float64) []float64 {
	return l.forwardFrom(0, b)
}

// forwardFrom is forward for a b whose entries before first are already solved.
func (l cholesky) forwardFrom(first int, b []float64) []float64 {
	for i := first; i < len(b); i++ {
		b[i] = (b[i] - floats.Dot(l[i][:i], b[:i])) / l[i][i]
	}
	return b
}

// backward overwrites b with L⁻ᵀb, and returns it.
func (l cholesky) backward(b []float64) []float64 {
	for i := len(b) - 1; i >= 0; i-- {
		b[i] /= l[i][i]
		floats.AddScaled(b[:i], -b[i], l[i][:i])
	}
	return b
}

// extended adds a row and column to the matrix. It takes over the row, whose last entry is the diagonal.
func (l cholesky) extended(row []float64) cholesky {
	const jitter = 1e-13 // keeps rounding from making the matrix indefinite
	last := len(l)
	solved := l.forward(row[:last])
	row[last] = math.Sqrt(max(row[last]-floats.Dot(solved, solved), 0) + jitter*row[last])
	return append(l, row)
}

// inverse returns the lower triangle of (LLᵀ)⁻¹, by rows.
func (l cholesky) inverse() [][]float64 {
	n := len(l)
	store := make([]float64, n*(n+1))
	take := func(size int) []float64 {
		part := store[:size:size]
		store = store[size:]
		return part
	}
	columns := make([][]float64, n) // of L⁻¹, from the diagonal down
	for j := range columns {
		column := take(n - j)
		column[0] = 1 / l[j][j]
		for i := j + 1; i < n; i++ {
			column[i-j] = -floats.Dot(l[i][j:i], column[:i-j]) / l[i][i]
		}
		columns[j] = column
	}
	rows := make([][]float64, n)
	for i := range rows {
		rows[i] = take(i + 1)
		for j := range rows[i] {
			rows[i][j] = floats.Dot(columns[i], columns[j][i-j:])
		}
	}
	return rows
}
