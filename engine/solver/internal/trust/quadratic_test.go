package trust

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func seeded(seed int) *rand.Rand { return rand.New(rand.NewPCG(uint64(seed), 1)) }

func inUnitBall(random *rand.Rand, n int) []float64 {
	return scaled(math.Pow(random.Float64(), 1/float64(n)), randomDirection(random, n))
}

func randomQuadratic(random *rand.Rand, n int, convex bool) quadratic {
	q := newQuadratic(n)
	q.c, q.g = random.NormFloat64(), scaled(3*random.Float64(), randomDirection(random, n))
	for range n {
		curvature := 4 * random.NormFloat64()
		if convex {
			curvature = math.Abs(curvature)
		}
		q.h.SymRankOne(q.h, curvature, mat.NewVecDense(n, randomDirection(random, n)))
	}
	return q
}

// The conditions of Moré and Sorensen are necessary and sufficient for a global minimum.
func TestBallStepIsOptimal(t *testing.T) {
	for seed := range 400 {
		random := seeded(seed)
		q, radius := randomQuadratic(random, 1+seed%7, seed%3 == 0), math.Exp(2*random.NormFloat64())
		values, vectors := q.eigen()
		if lowest := mat.Col(nil, 0, vectors); seed%2 == 0 { // at or near the hard case
			q.g = moved(q.g, float64(seed%4)*1e-10-floats.Dot(q.g, lowest), lowest)
		}
		s, lambda := q.minimizeInBall(radius)
		residual := norm(moved(q.gradient(s), lambda, s))
		if norm(s) > radius*(1+1e-9) || lambda < max(0, -values[0]) || residual > 1e-7*(1+radius) || lambda*(radius-norm(s)) > 1e-7 {
			t.Errorf("seed %d: ‖s‖ = %g of %g, λ = %g, lowest curvature %g, residual %g", seed, norm(s), radius, lambda, values[0], residual)
		}
	}
}

func TestHardCaseReachesTheEdge(t *testing.T) {
	q := quadratic{g: []float64{0, 3}, h: mat.NewSymDense(2, []float64{-2, 0, 0, 1})}
	s, lambda := q.minimizeInBall(2)
	if !floats.EqualApprox([]float64{math.Abs(s[0]), s[1], lambda}, []float64{math.Sqrt(3), -1, 2}, 1e-9) {
		t.Errorf("s = %v, λ = %g; want (±√3, −1) and 2", s, lambda)
	}
}

func TestModelWithoutSlopeOrNumbersGivesNoStep(t *testing.T) {
	for _, v := range []float64{0, math.NaN(), math.Inf(1)} {
		q := quadratic{g: []float64{v, 0}, h: mat.NewSymDense(2, []float64{v, 0, 0, 0})}
		if s := q.minimize(1, []wall{{[]float64{1, 0}, 0}}); norm(s) != 0 {
			t.Errorf("with %g: s = %v", v, s)
		}
	}
}

func TestStepWithinWalls(t *testing.T) {
	for seed := range 200 {
		random, n, convex := seeded(seed), 1+seed%4, seed%5 != 0
		q := randomQuadratic(random, n, convex)
		walls := make([]wall, 1+seed%6)
		for i := range walls {
			walls[i] = wall{randomDirection(random, n), max(0, random.Float64()-0.3)}
		}
		allowed := func(s []float64) bool {
			return norm(s) <= 1+1e-9 && !slices.ContainsFunc(walls, func(w wall) bool { return floats.Dot(w.normal, s) > w.distance+1e-9 })
		}
		s := q.minimize(1, walls)
		if !allowed(s) || q.change(s) > 0 {
			t.Fatalf("seed %d: step %v changes the model by %g; allowed: %v", seed, s, q.change(s), allowed(s))
		}
		for range 500 {
			if other := inUnitBall(random, n); convex && allowed(other) && q.change(other) < q.change(s)-1e-9 {
				t.Fatalf("seed %d: %v gives %g, below the step's %g", seed, other, q.change(other), q.change(s))
			}
		}
	}
}
