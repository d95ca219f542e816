package auto

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"dfotui/engine/solver/internal/model"
)

// move takes a damped Newton step, and fits the region to the curvature.
func (a *averaging) move() {
	if a.baseline.lost(a.variances) {
		a.baseline.differences, a.target = nil, a.target*shrink*shrink
		a.retreat(a.baseline.x)
		return
	}
	n := float64(a.Dim())
	q := a.fit.quadratic()
	curvatures, directions := q.Eigen()
	slopeError := a.fit.slopeError()
	damped := model.NewQuadratic(a.Dim())
	weight := damping * math.Sqrt(n) * slopeError
	damped.G = model.Moved(q.G, -weight, a.region.local(a.unrounded))
	a.regret = 0
	for i, h := range curvatures {
		damped.H.SymRankOne(damped.H, max(h, 0)+weight, directions.ColView(i))
		a.regret += slopeError * slopeError / (2 * max(h, a.fit.curvatureError()))
	}
	a.findEdge()
	u := damped.Minimize(1, append(a.shortOfBounds(), a.edge...))
	x := allowedStep(a.Space, a.region, damped, u, a.edge)
	if !model.Finite(model.Norm(x)) {
		return
	}
	a.unrounded, u = a.region.global(u), a.region.local(x)
	decrease := max(0, -q.Change(u))
	a.regret += decrease
	blank := model.Norm(q.G) < blankAt*math.Sqrt(n)*slopeError && slices.Max(curvatures) < blankAt*a.fit.curvatureError()
	fullSpeed := model.Norm(u) > 0.9
	if fullSpeed || blank && !a.baseline.beaten(a.variances) {
		a.longest = min(mostLongest, max(a.longest, mostFactor*a.region.radius()/math.Sqrt(n)))
	}
	a.reshape(curvatures, directions, decrease)
	a.region.centre = x
	a.limitRegion()
	a.findEdge()
}

// shortOfBounds lets a step go only part of the way to a bound or a constraint, where the objective may have a pole,
// until the rest of the way is slight (Wächter and Biegler 2006, the fraction-to-the-boundary rule).
func (a *averaging) shortOfBounds() []model.Halfspace {
	limits := a.Constraints(a.region.centre, a.region.axes, 1/stepToBound)
	for i := range limits {
		if limits[i].Distance > nearBound {
			limits[i].Distance *= stepToBound
		}
	}
	return limits
}

// retreat goes back to a point that is known to be sound, with shorter steps.
func (a *averaging) retreat(x []float64) {
	a.region.centre, a.unrounded, a.edge = x, x, nil
	a.region.resize(shrink)
	a.longest = max(firstLongest, shrink*a.longest)
	a.limitRegion()
}

// leaveFailures goes back to the latest centre that gave a value. Its steps shorten unless chance was to blame.
func (a *averaging) leaveFailures() {
	a.region.centre, a.unrounded = a.called.X, a.called.X
	if a.findEdge(); len(a.edge) > 0 {
		a.retreat(a.called.X)
	}
}

// findEdge places the edge of the failures by the latest blocks.
func (a *averaging) findEdge() {
	if len(a.boundary.failures) == 0 {
		return
	}
	var points [][]float64
	draws := sortedKeys(a.blocks)
	for _, draw := range draws[max(0, len(draws)-keptBlocks):] {
		for _, t := range a.blocks[draw].arrived {
			points = append(points, a.region.local(t.X))
		}
	}
	a.edge = a.boundary.constraints(a.region, points)
}

// reshape stretches the region along each direction whose curvature is clearly below a target, and shrinks it where
// that is clearly above. The target weighs the noise, which calls for distant points, against the bias of a quadratic.
func (a *averaging) reshape(curvatures []float64, directions *mat.Dense, decrease float64) {
	n, margin := float64(a.Dim()), curvatureMargin*a.fit.curvatureError()
	centreVariance := a.centreVariance()
	for i, h := range curvatures {
		direction := mat.Col(nil, i, directions)
		variance := min(a.variances.own, centreVariance)
		// Differences that have been clean so far may still hide a rare loss, which close points would never straddle.
		if model.Norm(model.Times(a.region.axes, direction)) < firstLongest*math.Sqrt(n) {
			variance += a.variances.shared / a.fit.calls
		}
		target := a.target*math.Sqrt(variance)*math.Pow(1+a.fit.calls/100, -targetDecay) + travelCurvature*decrease
		ratio := max(1, target/(max(h, 0)+margin))
		if h-margin > target {
			ratio = target / (h - margin)
		}
		a.region.stretch(direction, model.Clamp(math.Pow(ratio, reshapeRate), 1/mostFactor, mostFactor))
	}
}

// centreVariance is that of one call near the centre, from the differences between successive centres. Unlike
// the regression's, it holds no misfit. The first guess at the noise counts as one observation until there are enough.
func (a *averaging) centreVariance() float64 {
	var squares, count float64
	if len(a.centres) < leastSeeds {
		squares, count = 1, 1
	}
	for i := max(1, len(a.centres)/3); i < len(a.centres); i++ {
		squares, count = squares+model.Square(a.centres[i]-a.centres[i-1])/2, count+1
	}
	return squares / count
}

// limitRegion keeps each variable's steps short of its range and of the longest, yet long enough to reach other integers.
func (a *averaging) limitRegion() {
	root := math.Sqrt(float64(a.Dim()))
	for j := range a.Dim() {
		along := slices.Clone(a.region.axes.RawRowView(j))
		step := floats.Norm(along, 2) / root
		least := 1e-12 * (1 + math.Abs(a.region.centre[j]))
		a.region.stretch(along, min(max(step, least), max(a.longest, mostOfWay*math.Abs(a.region.centre[j])), (a.Upper[j]-a.Lower[j])*mostOfRange)/step)
	}
	spanIntegers(a.Space, a.region, 1/(integerStep*root))
}
