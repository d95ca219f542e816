package monitor

import (
	"cmp"
	"math"
	"slices"

	"dfotui/engine/importance"
	"dfotui/engine/internal/constraint"
	"dfotui/engine/solver"
	"dfotui/trace"
)

// A value in a good range is at least this likely to meet the requirements, or nearly as likely as the recommended one.
const sureChance, nearlyAsLikely = 0.9, 0.95

// ranges are the good ranges of the variables around a point, by their place in the space.
type ranges struct {
	point     trace.Point
	variables []*Variable
}

// keepLimits narrows the good ranges until they keep the run's linear constraints and its requirements.
func (s *Snapshot) keepLimits(variables []Variable) {
	r := ranges{s.presentation().printed, make([]*Variable, len(s.Space))}
	for i := range variables {
		v := &variables[i]
		r.variables[s.Space.Index(v.Name)] = v
		if v.Good.Extent != importance.Unknown && !v.Categorical {
			v.Good.Low, v.Good.High = min(v.Good.Low, v.shown()), max(v.Good.High, v.shown())
		}
	}
	constraints, err := constraint.All(s.Header)
	if err != nil || s.Nearest != nil || len(r.point) != len(s.Space) || slices.Contains(r.variables, nil) {
		for i := range variables {
			variables[i].Good = importance.Range{}
		}
		return
	}
	if len(s.Requirements) > 0 || s.Infeasible > 0 {
		r.keepRequirements(s.Space, s.chanceFeasible())
	}
	for _, c := range constraints {
		r.keepConstraint(c)
	}
}

// keepConstraint makes every combination of the ranges keep a constraint. Its variables share the slack equally,
// and what one does not need goes to the others.
func (r ranges) keepConstraint(c solver.Constraint) {
	type use struct {
		place int
		end   *float64 // the one that moves towards the bound
		need  float64
	}
	var uses []use
	slack := c.Bound
	for i, a := range c.Coefficients {
		if a == 0 {
			continue
		}
		slack -= a * r.point[i]
		good := &r.variables[i].Good
		end := &good.High
		if a < 0 {
			end = &good.Low
		}
		if good.Extent != importance.Unknown {
			uses = append(uses, use{i, end, a * (*end - r.point[i])})
		}
	}
	slices.SortStableFunc(uses, func(a, b use) int { return cmp.Compare(a.need, b.need) })
	for k, u := range uses {
		a := c.Coefficients[u.place]
		if share := max(0, slack) / float64(len(uses)-k); u.need > share {
			r.narrow(u.place, u.end, r.point[u.place]+share/a)
		}
		slack -= a * (*u.end - r.point[u.place])
	}
}

// narrow moves one end of a range in to x, or to the whole number before it.
func (r ranges) narrow(place int, end *float64, x float64) {
	v := r.variables[place]
	if v.Integer {
		x = r.point[place] + math.Trunc(x-r.point[place])
	}
	*end, v.Good.Extent = x, importance.Some
}

// keepRequirements ends each range where, with the other variables as recommended, the requirements become doubtful.
// Where their chance is unknown, so is the range.
func (r ranges) keepRequirements(space trace.Space, chance func(trace.Point) float64) {
	least := min(sureChance, nearlyAsLikely*chance(r.point))
	for place, v := range r.variables {
		meets := func(x float64) bool {
			moved := slices.Clone(r.point)
			moved[place] = x
			return chance(moved) >= least
		}
		switch good := &v.Good; {
		case good.Extent == importance.Unknown:
		case math.IsNaN(least):
			*good = importance.Range{}
		case v.Categorical:
			breaks := func(word string) bool { return !meets(float64(slices.Index(space[place].Choices.List(), word))) }
			if slices.ContainsFunc(good.Categories, breaks) {
				good.Extent, good.Categories = importance.Some, slices.DeleteFunc(slices.Clone(good.Categories), breaks)
			}
		default:
			for _, end := range []*float64{&good.Low, &good.High} {
				if x := farthest(r.point[place], *end, meets); x != *end {
					r.narrow(place, end, x)
				}
			}
		}
	}
}

// farthest returns how far from one number towards another a condition keeps holding.
func farthest(from, to float64, holds func(x float64) bool) float64 {
	const strides, halvings = 8, 10
	good := from
	for k := 1.0; k <= strides; k++ {
		next := from + k/strides*(to-from)
		if holds(next) {
			good = next
			continue
		}
		for range halvings {
			if middle := (good + next) / 2; holds(middle) {
				good = middle
			} else {
				next = middle
			}
		}
		return good
	}
	return to
}
