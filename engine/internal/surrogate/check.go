package surrogate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

const (
	minExplained        = 0.25 // the squared rank correlation of held-out predictions in a model that fits
	minEvidence         = 12   // −n·log(1 − r²) that pure noise seldom reaches,
	evidencePerVariable = 2.5  // with this much more for each fitted length
)

// LeaveOneOut returns, for each observation, the mean and the standard deviation of its true warped value as the
// others predict it (R&W eq. 5.12). Its cost is cubic.
func (m *Model) LeaveOneOut() (mean, sd []float64) {
	mean, sd = make([]float64, len(m.data)), make([]float64, len(m.data))
	for i, precision := range m.precisions() {
		mean[i] = m.offset + m.scale*(m.z[i]-m.weights[i]/precision)
		sd[i] = m.scale * math.Sqrt(max(1/precision-m.noises[i], m.jitter()))
	}
	return mean, sd
}

// precisions returns the diagonal of K⁻¹.
func (m *Model) precisions() []float64 {
	n := len(m.data)
	columns, diagonal := make([]float64, n*n), make([]float64, n)
	m.factor.inverseColumns(n, columns)
	for i := range diagonal {
		column := columns[i*n:][i:n]
		diagonal[i] = floats.Dot(column, column)
	}
	return diagonal
}

// Fits says whether the held-out predictions put the observations in order better than a fit to noise could.
// Ranks keep a few wild values from deciding it. Its cost is cubic.
func (m *Model) Fits() bool {
	if len(m.data) < 2 {
		return false
	}
	predicted, _ := m.LeaveOneOut()
	r := min(stat.Correlation(ranks(predicted), ranks(m.z), nil), 1)
	evidence := -float64(len(m.z)) * math.Log1p(-r*r)
	return r > 0 && r*r >= minExplained && evidence >= minEvidence+evidencePerVariable*float64(len(m.space))
}

func ranks(x []float64) []float64 {
	order := slices.Sorted(slices.Values(x))
	r := make([]float64, len(x))
	for i, v := range x {
		k, _ := slices.BinarySearch(order, v)
		r[i] = float64(k)
	}
	return r
}
