package trust

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

const (
	shapeRate = 0.15 // the share of the way to the model's shape that one iteration goes
	shapeSpan = 2    // the largest logarithm of a ratio of curvatures that it acts on
)

// frame is auto's trust region, the ellipsoid of the points centre + axes·u with ‖u‖ ≤ 1.
// Models are fitted in u, where a well-shaped frame makes the objective look round.
type frame struct {
	centre        []float64
	axes, inverse *mat.Dense
}

func newFrame(centre, lengths []float64) frame {
	f := frame{centre, identity(len(centre)), identity(len(centre))}
	for i, length := range lengths {
		f.axes.Set(i, i, length)
		f.inverse.Set(i, i, 1/length)
	}
	return f
}

func (f frame) local(x []float64) []float64 {
	offset, u := moved(x, -1, f.centre), make([]float64, len(x))
	for i := range u {
		u[i] = floats.Dot(f.inverse.RawRowView(i), offset)
	}
	return u
}

func (f frame) global(u []float64) []float64 { return moved(f.centre, 1, times(f.axes, u)) }

// radius is the root mean square of the semi-axes.
func (f frame) radius() float64 {
	return norm(f.axes.RawMatrix().Data) / math.Sqrt(float64(len(f.centre)))
}

func (f frame) resize(factor float64) {
	f.axes.Scale(factor, f.axes)
	f.inverse.Scale(1/factor, f.inverse)
}

// reshape takes the frame part of the way to the shape in which the model's curvature is the same
// in every direction, and keeps its volume. Curvature below floor counts as flat, and no
// direction is stretched beyond the length longest.
func (f frame) reshape(model quadratic, floor, longest float64) {
	values, vectors := model.eigen()
	n := len(values)
	logs := make([]float64, n)
	for i, v := range values {
		logs[i] = math.Log(math.Abs(v) + floor)
	}
	mean := floats.Sum(logs) / float64(n)
	if !finite(mean) {
		return
	}
	var turned mat.Dense
	turned.Mul(f.axes, vectors)
	for i := range logs {
		logs[i] = shapeRate / 2 * clamp(mean-logs[i], -shapeSpan, shapeSpan)
		logs[i] = min(logs[i], max(-shapeRate, math.Log(longest/mat.Norm(turned.ColView(i), 2))))
	}
	if excess := floats.Sum(logs); excess > 0 {
		floats.AddConst(-excess/float64(n), logs)
	}
	var inverse mat.Dense
	inverse.Mul(vectors.T(), f.inverse)
	for i := range n {
		factor := math.Exp(logs[i])
		floats.ScaleTo(f.inverse.RawRowView(i), 1/factor, inverse.RawRowView(i))
		for row := range n {
			f.axes.Set(row, i, factor*turned.At(row, i))
		}
	}
}
