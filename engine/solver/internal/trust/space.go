package trust

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"dfotui/engine/solver"
	"dfotui/trace"
)

// space is a session as the methods here see it: the start is the origin, each variable
// is measured in its scale, and those that their bounds fix are left out.
type space struct {
	session      *solver.Session
	free         []int // the session's index of each variable
	lower, upper []float64
	origin       []float64
}

func newSpace(s *solver.Session) *space {
	sp := &space{session: s, origin: s.Clamp(slices.Clone(s.Start))}
	for i, start := range sp.origin {
		if s.Lower[i] < s.Upper[i] {
			sp.free = append(sp.free, i)
			sp.lower = append(sp.lower, (s.Lower[i]-start)/s.Scale[i])
			sp.upper = append(sp.upper, (s.Upper[i]-start)/s.Scale[i])
		}
	}
	return sp
}

func (sp *space) dim() int { return len(sp.free) }

func (sp *space) batch() int { return max(1, sp.session.Inputs().Batch) }

// confine moves x, in place, to the nearest point within the bounds, and returns it.
// What is within rounding of a bound goes onto it.
func (sp *space) confine(x []float64) []float64 {
	for i, v := range x {
		switch rounding := 1e-14 * math.Abs(v); {
		case v <= sp.lower[i]+rounding:
			x[i] = sp.lower[i]
		case v >= sp.upper[i]-rounding:
			x[i] = sp.upper[i]
		}
	}
	return x
}

// point is x in the user's units.
func (sp *space) point(x []float64) []float64 {
	s, point := sp.session, slices.Clone(sp.origin)
	for j, i := range sp.free {
		switch x[j] {
		case sp.lower[j]:
			point[i] = s.Lower[i]
		case sp.upper[j]:
			point[i] = s.Upper[i]
		default:
			point[i] += x[j] * s.Scale[i]
		}
	}
	return point
}

// walls returns the bounds that a step s from centre to centre + axes·s can meet with ‖s‖ ≤ reach.
func (sp *space) walls(centre []float64, axes *mat.Dense, reach float64) []wall {
	var walls []wall
	for i, v := range centre {
		row := axes.RawRowView(i)
		length := norm(row)
		if distance := (sp.upper[i] - v) / length; distance < reach {
			walls = append(walls, wall{scaled(1/length, row), distance})
		}
		if distance := (v - sp.lower[i]) / length; distance < reach {
			walls = append(walls, wall{scaled(-1/length, row), distance})
		}
	}
	return walls
}

// wholeBatches rounds a number of points up to a multiple of the batch.
func (sp *space) wholeBatches(count int) int {
	return (count + sp.batch() - 1) / sp.batch() * sp.batch()
}

// givenNoise is the standard deviation that the user gave for a value f, or 0.
func (sp *space) givenNoise(f float64) float64 { return sp.session.Inputs().Noise.At(f) }

// evaluate makes one call at each point, a batch at a time, each with a draw of its own. A failed call gives NaN.
func (sp *space) evaluate(role trace.Role, points ...[]float64) ([]float64, error) {
	s := sp.session
	values := make([]float64, 0, len(points))
	for len(values) < len(points) {
		var requests []solver.Request
		for _, x := range points[len(values):min(len(values)+sp.batch(), len(points))] {
			requests = append(requests, solver.Request{Sample: s.NewSample(sp.point(x), s.Draws(1)), N: 1, Role: role})
		}
		if err := s.Evaluate(requests...); err != nil {
			return nil, err
		}
		for _, r := range requests {
			values = append(values, r.Sample.Values[0])
		}
	}
	return values, nil
}

// estimate is a point with what a model takes to be the true value there.
type estimate struct {
	x     []float64
	f, se float64
}

func (sp *space) report(answer estimate, state trace.Iter) {
	state.X, state.F, state.SE = sp.point(answer.x), trace.Float(answer.f), trace.Float(answer.se)
	sp.session.Report(state)
}

// findValue returns the start and its value or, where calls fail there, the first point to give
// one among random points at ever more varied distances.
func (sp *space) findValue() (estimate, error) {
	x := make([]float64, sp.dim())
	sp.report(estimate{x: x, f: math.NaN()}, trace.Iter{})
	points, role := [][]float64{x}, trace.RoleIterate
	for tried := 0; ; role = trace.RoleTrial {
		values, err := sp.evaluate(role, points...)
		if err != nil {
			return estimate{}, err
		}
		if i := slices.IndexFunc(values, finite); i >= 0 {
			found := estimate{x: points[i], f: values[i]}
			sp.report(found, trace.Iter{})
			return found, nil
		}
		points = nil
		for range sp.batch() {
			tried++
			random := sp.session.Rand
			distance := math.Sqrt(float64(len(x))) * math.Pow(min(float64(tried), 100), 1.25*random.Float64()-0.25)
			points = append(points, sp.confine(scaled(distance, randomDirection(random, len(x)))))
		}
	}
}

// A search runs a method from a point whose value is known.
type search func(sp *space, start estimate) (converged string, err error)

func (method search) run(s *solver.Session) (string, error) {
	sp := newSpace(s)
	start, err := sp.findValue()
	switch {
	case err != nil:
		return "", err
	case sp.dim() == 0:
		return "the bounds fix every variable", nil
	}
	return method(sp, start)
}
