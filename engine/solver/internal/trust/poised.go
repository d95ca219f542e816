package trust

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// leastPivot is ξ_acc, the threshold for taking a point into a poised set.
const leastPivot = 1e-4

// poiser runs Algorithm FindSet (Larson 2012, §3.4): Gaussian elimination on the rows of
// monomials, in which a point is chosen for each pivot polynomial in turn.
type poiser struct {
	*space
	region ball // where new points go
	outer  ball // holds all the samples, and is scaled to the unit ball
	size   int  // of the basis
	// scatter draws new points at random. It is for when the best ones have failed.
	scatter bool

	multipliers [][]float64 // for each pivot i, uⱼ(yⁱ)/uᵢ(yⁱ) for j > i
	lastPivot   float64
}

// poisedSet is the outcome of FindSet. It is poised when chosen and fresh make up the size of the basis.
type poisedSet struct {
	chosen, rest []sample    // chosen is in the order of the pivots
	fresh        [][]float64 // new points, which the set needs
}

// findSet picks a poised subset of the samples, of which the first is preferred as the constant's pivot.
// Where none will do, it makes a new point. The thesis stops at one; this stops at mostFresh, which may be 0.
func (p *poiser) findSet(samples []sample, mostFresh int) poisedSet {
	set := poisedSet{rest: slices.Clone(samples)}
	rows, handicaps := make([][]float64, len(samples)), make([]float64, len(samples))
	for k, s := range samples {
		rows[k] = monomials(p.outer.local(s.x), p.size)
		handicaps[k] = math.Pow(max(1, p.region.distance(s.x)/p.region.radius), 3)
	}
	p.multipliers = nil
	for i := range p.size {
		k := bestPivot(rows, handicaps, i, leastPivot)
		if k < 0 {
			if mostFresh == 0 {
				break
			}
			x, row := p.freshPoint()
			// Within narrow bounds no point may reach the threshold. An old one that is nearly as good as any will do.
			if k = bestPivot(rows, handicaps, i, math.Abs(row[i])/2); k < 0 {
				if set.fresh = append(set.fresh, x); len(set.fresh) == mostFresh {
					break
				}
				p.eliminate(row, rows)
				continue
			}
		}
		row := rows[k]
		set.chosen = append(set.chosen, set.rest[k])
		set.rest, rows, handicaps = slices.Delete(set.rest, k, k+1), slices.Delete(rows, k, k+1), slices.Delete(handicaps, k, k+1)
		p.eliminate(row, rows)
	}
	return set
}

// bestPivot returns the row that passes the threshold in column i and is largest there for its handicap, or -1.
func bestPivot(rows [][]float64, handicaps []float64, i int, threshold float64) int {
	best, merit := -1, 0.0
	for k, row := range rows {
		if size := math.Abs(row[i]); size >= threshold && size/handicaps[k] > merit*(1+1e-9) {
			best, merit = k, size/handicaps[k]
		}
	}
	return best
}

// eliminate makes the later pivot polynomials vanish at the point whose row is given.
func (p *poiser) eliminate(pivot []float64, rows [][]float64) {
	i := len(p.multipliers)
	p.lastPivot = math.Abs(pivot[i])
	multipliers := make([]float64, p.size-i-1)
	if finite(1 / pivot[i]) {
		floats.ScaleTo(multipliers, 1/pivot[i], pivot[i+1:])
	}
	p.multipliers = append(p.multipliers, multipliers)
	for _, row := range rows {
		floats.AddScaled(row[i+1:], -row[i], multipliers)
	}
}

// pivotPolynomial returns uᵢ, for the next pivot, as a function of the step from the centre.
func (p *poiser) pivotPolynomial() quadratic {
	i := len(p.multipliers)
	a := make([]float64, p.size)
	a[i] = 1
	for k := i - 1; k >= 0; k-- {
		a[k] = -floats.Dot(p.multipliers[k][:i-k], a[k+1:i+1])
	}
	return polynomial(a, p.dim(), p.outer.radius)
}

// freshPoint returns the point of the region at which the next pivot polynomial
// is largest in size, and the values of all the pivot polynomials there.
func (p *poiser) freshPoint() (x, row []float64) {
	u := p.pivotPolynomial()
	// Random points stand in where the bounds keep the subproblem from its global answer.
	candidates := [][]float64{p.drawIn(p.region), p.drawIn(p.region), p.drawIn(p.region)}
	if !p.scatter {
		candidates = append(candidates, p.lowestIn(p.region, u), p.lowestIn(p.region, u.negated()))
	}
	largest := -1.0
	for _, candidate := range candidates {
		if size := math.Abs(u.c + u.change(moved(candidate, -1, p.region.centre))); size > largest || x == nil {
			x, largest = candidate, size
		}
	}
	row = monomials(p.outer.local(x), p.size)
	for k, multipliers := range p.multipliers {
		floats.AddScaled(row[k+1:], -row[k], multipliers)
	}
	return x, row
}

// betterLast returns a point that would multiply the last pivot of a poised set by gain or more, or nil.
func (p *poiser) betterLast(gain float64) []float64 {
	p.multipliers = p.multipliers[:p.size-1]
	if x, row := p.freshPoint(); math.Abs(row[p.size-1]) >= gain*p.lastPivot {
		return x
	}
	return nil
}

// lowestIn returns the point of the ball, within the bounds, at which a model about its centre is lowest.
func (sp *space) lowestIn(b ball, model quadratic) []float64 {
	step := model.minimize(b.radius, sp.walls(b.centre, identity(sp.dim()), b.radius))
	return sp.confine(moved(b.centre, 1, step))
}

// drawIn returns a uniformly random point of the ball, reflected at the bounds.
func (sp *space) drawIn(b ball) []float64 {
	random, n := sp.session.Rand, sp.dim()
	x := moved(b.centre, b.radius*math.Pow(random.Float64(), 1/float64(n)), randomDirection(random, n))
	for i, v := range x {
		x[i] = 2*clamp(v, sp.lower[i], sp.upper[i]) - v
	}
	return sp.confine(x)
}
