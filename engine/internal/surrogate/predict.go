package surrogate

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// Predictor reads a model without allocating. It holds work space, so each goroutine needs its own.
type Predictor struct {
	model  *Model
	row    []float64
	solved [][batch]float64
}

// Predictor returns a new Predictor.
func (m *Model) Predictor() *Predictor {
	return &Predictor{model: m, row: make([]float64, len(m.data)), solved: make([][batch]float64, len(m.data))}
}

// Predict writes the mean and the standard deviation of the true warped value at each point (R&W eqs. 2.25 and 2.26).
// The noise of a call is not in it. With a nil sd, a point's cost is linear in the observations instead of quadratic.
func (p *Predictor) Predict(points [][]float64, mean, sd []float64) {
	m := p.model
	for first := 0; first < len(points); first += batch {
		group := points[first:min(first+batch, len(points))]
		clear(p.solved)
		for k, point := range group {
			m.covariances(p.row, point)
			mean[first+k] = m.offset + m.scale*floats.Dot(p.row, m.weights)
			for i, covariance := range p.row {
				p.solved[i][k] = covariance
			}
		}
		if sd == nil {
			continue
		}
		m.factor.forwardBatch(p.solved, 0)
		for k := range group {
			variance := m.amplitude + constant
			for i := range p.solved {
				variance -= p.solved[i][k] * p.solved[i][k]
			}
			sd[first+k] = m.scale * math.Sqrt(max(variance, m.jitter()))
		}
	}
}

// Fitted is the mean that Predict gives at observation i, at far less cost.
func (m *Model) Fitted(i int) float64 {
	noise := (m.noises[i] + m.jitter()) * m.weights[i]
	eachShared(m.data, m.shared, i, len(m.data), func(k int, covariance float64) { noise += covariance * m.weights[k] })
	return m.offset + m.scale*(m.z[i]-noise)
}

// At is Predict for one point.
func (p *Predictor) At(point []float64) (mean, sd float64) {
	var means, sds [1]float64
	p.Predict([][]float64{point}, means[:], sds[:])
	return means[0], sds[0]
}
