package model

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"dfotui/engine/solver"
	"dfotui/trace"
)

// Space is a session as the methods here see it: the start is the origin, each variable
// or its logarithm is measured in its scale, and those that their bounds fix are left out.
type Space struct {
	Session      *solver.Session
	Free         []int // the session's index of each variable
	Lower, Upper []float64
	Nearby       float64 // the distance, in scales, at which spare workers are sent from the points that are waited for
	origin       []float64
	scales       []Scale
	answer       []float64 // the latest that was reported, in the user's units

	overlaps        bool // the method can go on while calls are in flight
	inFlight, extra []*Trial
}

func NewSpace(s *solver.Session) *Space {
	sp := &Space{Session: s, Nearby: 1, origin: s.Repaired(s.Start, s.Start)}
	sp.answer = sp.origin
	var scales []Scale
	for i := range sp.origin {
		if lower, upper := s.Range(i); lower < upper {
			sp.Free = append(sp.Free, i)
			scales = append(scales, Scale{Step: s.Scale[i], Log: s.IsLogScale(i)})
		}
	}
	sp.setScales(scales)
	return sp
}

func (sp *Space) Dim() int { return len(sp.Free) }

// Project moves x, in place, to a near point that the task allows, and returns it.
// What is within rounding of a bound goes onto it.
func (sp *Space) Project(x []float64) []float64 {
	for i, v := range x {
		switch rounding := 1e-14 * math.Abs(v); {
		case v <= sp.Lower[i]+rounding:
			x[i] = sp.Lower[i]
		case v >= sp.Upper[i]-rounding:
			x[i] = sp.Upper[i]
		}
	}
	if s := sp.Session; len(s.Constraints) == 0 && !slices.Contains(s.Integer, true) {
		return x
	}
	return sp.moveTo(x, sp.Session.Repaired(sp.point(x), sp.answer))
}

// point is x in the user's units.
func (sp *Space) point(x []float64) []float64 {
	point := slices.Clone(sp.origin)
	for j, i := range sp.Free {
		point[i] = sp.value(j, x[j])
		if sp.IsInteger(j) {
			point[i] = math.Round(point[i]) + 0 // adding 0 turns −0 into 0
		}
	}
	return point
}

// Constraints returns the bounds and constraints that a step s from centre to centre + axes·s can meet
// with ‖s‖ ≤ reach. A log scale bends a constraint, and then its tangent stands for it.
func (sp *Space) Constraints(centre []float64, axes *mat.Dense, reach float64) []Halfspace {
	var constraints []Halfspace
	for i, v := range centre {
		row := axes.RawRowView(i)
		length := Norm(row)
		if distance := (sp.Upper[i] - v) / length; distance < reach {
			constraints = append(constraints, Halfspace{Scaled(1/length, row), distance})
		}
		if distance := (v - sp.Lower[i]) / length; distance < reach {
			constraints = append(constraints, Halfspace{Scaled(-1/length, row), distance})
		}
	}
	for _, c := range sp.Session.Constraints {
		normal := make([]float64, len(centre))
		for j, i := range sp.Free {
			floats.AddScaled(normal, c.Coefficients[i]*sp.Rate(centre, j), axes.RawRowView(j))
		}
		slack := max(0, c.Bound-floats.Dot(c.Coefficients, sp.point(centre)))
		if length := Norm(normal); slack/length < reach {
			constraints = append(constraints, Halfspace{Scaled(1/length, normal), slack / length})
		}
	}
	return constraints
}

// GivenNoise is the standard deviation that the user gave for a value f, or 0.
func (sp *Space) GivenNoise(f float64) float64 { return sp.Session.Inputs().Noise.At(f) }

// Estimate is a point with what a model takes to be the true value there.
type Estimate struct {
	X     []float64
	F, SE float64
}

// Widened returns the estimate with its standard error multiplied by a factor.
func (e Estimate) Widened(factor float64) Estimate {
	e.SE = min(factor*e.SE, math.MaxFloat64)
	return e
}

func (sp *Space) Report(answer Estimate, state trace.Iter) {
	state.X, state.F, state.SE = sp.point(answer.X), trace.Float(answer.F), trace.Float(answer.SE)
	sp.answer = sp.Session.Repaired(state.X, sp.answer)
	sp.Session.Report(state)
}

// findValue returns the start and its value or, where calls fail there, the first point to give
// one among random points at ever more varied distances.
func (sp *Space) findValue() (Estimate, error) {
	x := make([]float64, sp.Dim())
	sp.Report(Estimate{X: x, F: math.NaN()}, trace.Iter{})
	points, role := [][]float64{x}, trace.RoleIterate
	for tried := 0; ; role = trace.RoleTrial {
		values, err := sp.Evaluate(role, points...)
		if err != nil {
			return Estimate{}, err
		}
		if i := slices.IndexFunc(values, Finite); i >= 0 {
			found := Estimate{X: points[i], F: values[i]}
			sp.Report(found, trace.Iter{})
			return found, nil
		}
		points = nil
		for range sp.Batch() {
			tried++
			random := sp.Session.Rand
			distance := math.Sqrt(float64(len(x))) * math.Pow(min(float64(tried), 100), 1.25*random.Float64()-0.25)
			points = append(points, sp.Project(Scaled(distance, RandomDirection(random, len(x)))))
		}
	}
}

// A Search runs a method from a point whose value is known.
type Search func(sp *Space, start Estimate) (converged string, err error)

// Run makes its calls in batches.
func (method Search) Run(s *solver.Session) (string, error) { return method.run(NewSpace(s)) }

// RunOverlapped is for a method that can go on while calls are in flight. It waits for the last of them before it ends.
func (method Search) RunOverlapped(s *solver.Session) (string, error) {
	sp := NewSpace(s)
	sp.overlaps = sp.Dim() > 0
	converged, err := method.run(sp)
	if err == nil {
		err = sp.Drain()
	}
	if err != nil {
		return "", err
	}
	return converged, nil
}

func (method Search) run(sp *Space) (string, error) {
	sp.Session.Declare(trace.MethodModel)
	start, err := sp.findValue()
	switch {
	case err != nil:
		return "", err
	case sp.Dim() == 0:
		return "the bounds fix every variable", nil
	}
	return method(sp, start)
}
