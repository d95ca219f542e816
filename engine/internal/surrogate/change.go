package surrogate

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// Change returns how much higher the true warped value is at one point than at another, and the standard deviation of
// that. It is far below the points' own where they are close, since their errors are then alike (R&W eq. 2.24).
func (m *Model) Change(from, to []float64) (mean, sd float64) {
	before, difference := make([]float64, len(m.data)), make([]float64, len(m.data))
	m.covariances(before, from)
	m.covariances(difference, to)
	floats.Sub(difference, before)
	mean = floats.Dot(difference, m.weights)

	origin := Model{hyperparameters: m.hyperparameters}
	for _, c := range m.columns {
		c.at = []float64{c.position(from)}
		origin.columns = append(origin.columns, c)
	}
	var own, shared [1]float64
	origin.covariances(own[:], from)
	origin.covariances(shared[:], to)
	m.factor.forward(difference)
	variance := 2*(own[0]-shared[0]) - floats.Dot(difference, difference)
	return m.scale * mean, m.scale * math.Sqrt(max(variance, 0))
}
