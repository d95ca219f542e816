package trust

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// quadratic is the model c + gᵀs + ½sᵀHs of a step s.
type quadratic struct {
	c float64
	g []float64
	h *mat.SymDense
}

func newQuadratic(n int) quadratic {
	return quadratic{g: make([]float64, n), h: mat.NewSymDense(n, nil)}
}

// coefficients is the number that a quadratic in n variables has.
func coefficients(n int) int { return (n + 1) * (n + 2) / 2 }

// meanCurvature is the mean size of the curvatures along the axes.
func (q quadratic) meanCurvature() float64 {
	var sum float64
	for i := range q.g {
		sum += math.Abs(q.h.At(i, i))
	}
	return sum / float64(len(q.g))
}

// change is the model's value at s less its value at 0.
func (q quadratic) change(s []float64) float64 {
	return floats.Dot(q.g, s) + floats.Dot(s, times(q.h, s))/2
}

func (q quadratic) gradient(s []float64) []float64 {
	slope := times(q.h, s)
	floats.Add(slope, q.g)
	return slope
}

func (q quadratic) negated() quadratic {
	var h mat.SymDense
	h.ScaleSym(-1, q.h)
	return quadratic{-q.c, scaled(-1, q.g), &h}
}

// eigen returns the eigenvalues of H in rising order, and its eigenvectors as columns.
// An H that is not finite counts as zero.
func (q quadratic) eigen() ([]float64, *mat.Dense) {
	var decomposed mat.EigenSym
	if !finite(mat.Sum(q.h)) || !decomposed.Factorize(q.h, true) {
		return make([]float64, len(q.g)), identity(len(q.g))
	}
	var vectors mat.Dense
	decomposed.VectorsTo(&vectors)
	return decomposed.Values(nil), &vectors
}

// minimizeInBall returns the global minimizer over ‖s‖ ≤ radius, and the λ for which
// (H + λI)s = −g (Moré and Sorensen 1983).
func (q quadratic) minimizeInBall(radius float64) (s []float64, lambda float64) {
	values, vectors := q.eigen()
	g := times(vectors.T(), q.g)
	s = make([]float64, len(g))
	size := max(-values[0], values[len(g)-1], norm(g)/radius)
	if size == 0 || !finite(size) {
		return s, 0
	}
	// Searching in the excess of λ over its least value keeps the digits that matter near the hard case.
	least := max(0, -values[0])
	lengthAt := func(excess float64) float64 {
		for i := range s {
			s[i] = -g[i] / (values[i] + least + excess)
		}
		return norm(s)
	}
	excess := 1e-15 * size
	if length := lengthAt(excess); length <= radius {
		if least > excess { // the hard case: the lowest eigenvector makes up the length
			s[0] = math.Copysign(math.Sqrt(s[0]*s[0]+(radius-length)*(radius+length)), s[0])
		}
		return times(vectors, s), least
	}
	// Newton's method on 1/‖s‖ − 1/radius rises to the root without passing it.
	for range 100 {
		length := lengthAt(excess)
		if length <= radius*(1+1e-12) {
			break
		}
		var slope float64
		for i, v := range s {
			slope += v / length * v / length / (values[i] + least + excess)
		}
		excess += (length/radius - 1) / slope
	}
	floats.Scale(radius/norm(s), s)
	return times(vectors, s), least + excess
}

// A wall confines a step to normal·s ≤ distance. The normal has length 1, and
// the distance is not negative, so that the zero step is always allowed.
type wall struct {
	normal   []float64
	distance float64
}

// minimize returns a minimizer over the part of the ball that the walls leave, by an
// active-set method. It is the global one if H is positive semidefinite or no wall is met.
func (q quadratic) minimize(radius float64, walls []wall) []float64 {
	s := make([]float64, len(q.g))
	best := slices.Clone(s)
	var held []wall
	for range 2*len(walls) + 1 {
		target, lambda := q.minimizeOnFace(radius, held, s)
		share, met := firstWall(s, target, walls)
		s = between(s, target, share)
		if q.change(s) < q.change(best) {
			best = s
		}
		if met >= 0 {
			held = append(held, walls[met])
			continue
		}
		loose := q.loosestWall(s, lambda, held)
		if loose < 0 {
			break
		}
		held = slices.Delete(held, loose, loose+1)
	}
	return best
}

// minimizeOnFace minimizes over the points of the ball that lie on the held walls, as s does.
func (q quadratic) minimizeOnFace(radius float64, held []wall, s []float64) ([]float64, float64) {
	n := len(s)
	if len(held) == 0 {
		return q.minimizeInBall(radius)
	}
	if len(held) >= n {
		return s, 0
	}
	var qr mat.QR
	var basis, reduced mat.Dense
	qr.Factorize(normalsOf(held))
	qr.QTo(&basis)
	along := basis.Slice(0, n, len(held), n)
	foot := slices.Clone(s)
	floats.Sub(foot, times(along, times(along.T(), s)))
	room := radius*radius - floats.Dot(foot, foot)
	if room <= 0 {
		return s, 0
	}
	reduced.Product(along.T(), q.h, along)
	face := quadratic{g: times(along.T(), q.gradient(foot)), h: mat.NewSymDense(n-len(held), reduced.RawMatrix().Data)}
	step, lambda := face.minimizeInBall(math.Sqrt(room))
	floats.Add(foot, times(along, step))
	return foot, lambda
}

// firstWall returns the share of the way from s to target that is free, and the wall that ends it, or -1.
func firstWall(s, target []float64, walls []wall) (share float64, met int) {
	share, met = 1, -1
	rounding := 1e-10 * (norm(s) + norm(target))
	for i, w := range walls {
		from, to := floats.Dot(w.normal, s), floats.Dot(w.normal, target)
		if to-from <= rounding {
			continue
		}
		if free := max(0, w.distance-from) / (to - from); free < share {
			share, met = free, i
		}
	}
	return share, met
}

// loosestWall returns the held wall with the most negative multiplier at s, or -1 if none has one.
func (q quadratic) loosestWall(s []float64, lambda float64, held []wall) int {
	if len(held) == 0 {
		return -1
	}
	slope := q.gradient(s)
	floats.AddScaled(slope, lambda, s)
	var pull mat.VecDense
	if pull.SolveVec(normalsOf(held), mat.NewVecDense(len(s), slope)) != nil {
		return -1
	}
	if i := floats.MaxIdx(pull.RawVector().Data); pull.AtVec(i) > 1e-10*norm(slope) {
		return i
	}
	return -1
}

func normalsOf(walls []wall) *mat.Dense {
	normals := mat.NewDense(len(walls[0].normal), len(walls), nil)
	for j, w := range walls {
		normals.SetCol(j, w.normal)
	}
	return normals
}
