package solver

import (
	"math"
	"slices"
)

// Constraint is the linear inequality Coefficients·x ≤ Bound, with one coefficient a variable.
type Constraint struct {
	Coefficients []float64
	Bound        float64
}

// excess is how far x lies beyond the bound, and size the sum of the sizes of the terms.
func (c Constraint) excess(x []float64) (excess, size float64) {
	for i, a := range c.Coefficients {
		excess, size = excess+a*x[i], size+math.Abs(a*x[i])
	}
	return excess - c.Bound, size
}

// Holds reports whether x keeps the constraint. It forgives the last bits, so that 0.1 + 0.2 ≤ 0.3.
func (c Constraint) Holds(x []float64) bool {
	excess, size := c.excess(x)
	return excess <= 1e-15*size
}

// IsInteger reports whether variable i takes whole numbers, as the index of a choice does too.
func (t Task) IsInteger(i int) bool { return i < len(t.Integer) && t.Integer[i] || t.IsChoice(i) }

// IsChoice reports whether variable i is the index of one of several choices, which have no order.
func (t Task) IsChoice(i int) bool { return i < len(t.Choices) && t.Choices[i] > 0 }

func (t Task) hasChoices() bool {
	return slices.ContainsFunc(t.Choices, func(count int) bool { return count > 0 })
}

// IsLogScale reports whether variable i is searched by its logarithm.
func (t Task) IsLogScale(i int) bool { return i < len(t.LogScale) && t.LogScale[i] }

// restricted reports whether the task asks more of a point than its bounds.
func (t Task) restricted() bool {
	return len(t.Constraints) > 0 || slices.Contains(t.Integer, true) || slices.Contains(t.LogScale, true) || t.hasChoices()
}

// Range is the least and the most that variable i may be: whole for an integer, and above 0 on a log scale.
func (t Task) Range(i int) (lower, upper float64) {
	const leastPositive = 1e-300
	lower, upper = t.Lower[i], t.Upper[i]
	if t.IsLogScale(i) {
		lower = max(lower, leastPositive)
	}
	if t.IsChoice(i) {
		lower, upper = max(lower, 0), min(upper, float64(t.Choices[i]-1))
	}
	if t.IsInteger(i) {
		lower, upper = math.Ceil(lower), math.Floor(upper)
	}
	return lower, upper
}

// Allows reports whether x keeps the bounds, the kinds of variable and the constraints.
func (t Task) Allows(x []float64) bool {
	for i, v := range x {
		if lower, upper := t.Range(i); !(lower <= v && v <= upper) || t.IsInteger(i) && v != math.Round(v) {
			return false
		}
	}
	return t.keepsConstraints(x)
}

func (t Task) keepsConstraints(x []float64) bool {
	return !slices.ContainsFunc(t.Constraints, func(c Constraint) bool { return !c.Holds(x) })
}

// Repaired returns a copy of x if the task allows it, and else an allowed point near it.
// Where none is found, it draws back towards the allowed point from.
func (t Task) Repaired(x, from []float64) []float64 {
	const halvings = 10
	x = slices.Clone(x)
	if !t.restricted() {
		return t.Clamp(x)
	}
	if t.Allows(x) {
		return t.offBoundary(x)
	}
	for range halvings {
		if near := t.nearest(x, t.stepsAt(from)); t.Allows(near) {
			return t.offBoundary(near)
		}
		if slices.Equal(x, from) {
			break
		}
		for i := range x {
			x[i] = (x[i] + from[i]) / 2
		}
	}
	return slices.Clone(from)
}

// offBoundary moves an allowed point a little inside a constraint that it keeps only to within rounding,
// if a continuous variable can give way, since the simulator may round the other way. The start stays as it was typed.
func (t Task) offBoundary(x []float64) []float64 {
	const rounding, margin = 1e-14, 1e-12
	for _, c := range t.Constraints {
		excess, size := c.excess(x)
		if excess <= -rounding*size || slices.Equal(x, t.Start) {
			continue
		}
		inside, steps := slices.Clone(x), t.stepsAt(x)
		for i := range steps {
			if t.IsInteger(i) {
				steps[i] = 0
			}
		}
		t.moveAgainst(c, excess+margin*size, inside, steps)
		if t.Allows(inside) {
			x = inside
		}
	}
	return x
}

// nearest projects x onto the constraints, and then rounds one integer at a time and lets the other variables make up for it.
func (t Task) nearest(x, steps []float64) []float64 {
	x = slices.Clone(x)
	t.project(x, steps)
	for i, v := range x {
		if !t.IsInteger(i) {
			continue
		}
		x[i], steps[i] = math.Round(v)+0, 0 // adding 0 turns −0 into 0
		before := slices.Clone(x)
		if !t.project(x, steps) {
			copy(x, before)
			x[i] = math.Floor(v) + math.Ceil(v) - x[i]
			t.project(x, steps)
		}
	}
	return x
}

// project moves x, in place, within the bounds and onto each broken constraint in turn (Agmon 1954), with distances
// measured in steps. It aims a little inside, so that a simulator that adds the terms in another order agrees.
func (t Task) project(x, steps []float64) (kept bool) {
	const sweeps, margin = 200, 1e-12
	for sweep := range sweeps {
		for i := range x {
			lower, upper := t.Range(i)
			x[i] = min(max(x[i], lower), upper)
		}
		if t.keepsConstraints(x) {
			return true
		}
		for _, c := range t.Constraints {
			if c.Holds(x) {
				continue
			}
			excess, size := c.excess(x)
			if sweep < sweeps/2 { // two opposite constraints leave no inside
				excess += margin * size
			}
			if !t.moveAgainst(c, excess, x, steps) {
				return false
			}
		}
	}
	return false
}

// moveAgainst lowers the constraint's sum by excess, with the variables that their bounds leave free to.
func (t Task) moveAgainst(c Constraint, excess float64, x, steps []float64) (moved bool) {
	direction := make([]float64, len(x))
	var rate float64
	for i, a := range c.Coefficients {
		if lower, upper := t.Range(i); a > 0 && x[i] > lower || a < 0 && x[i] < upper {
			direction[i] = a * steps[i] * steps[i]
			rate += a * direction[i]
		}
	}
	for i := range x {
		move := excess / rate * direction[i]
		if t.IsLogScale(i) { // the other variables should give way before this one falls by orders of magnitude
			move = min(move, x[i]/2)
		}
		if direction[i] != 0 && rate > 0 {
			x[i] -= move
		}
	}
	return rate > 0
}

// stepsAt is each variable's typical step at x, in the user's units.
func (t Task) stepsAt(x []float64) []float64 {
	steps := slices.Clone(t.Scale)
	for i := range steps {
		if t.IsLogScale(i) {
			steps[i] *= math.Ln10 * x[i]
		}
	}
	return steps
}

// boxAround returns bounds about the allowed point x, within which every point is allowed.
// The integers are fixed, and the variables of a constraint share its slack.
func (t Task) boxAround(x []float64) (lower, upper []float64) {
	lower, upper = slices.Clone(x), slices.Clone(x)
	for i := range x {
		if !t.IsInteger(i) {
			lower[i], upper[i] = t.Range(i)
		}
		if t.IsLogScale(i) {
			lower[i] = max(lower[i], x[i]/10)
		}
	}
	for _, c := range t.Constraints {
		excess, _ := c.excess(x)
		share := max(0, -excess) / float64(len(x)+1)
		for i, a := range c.Coefficients {
			switch {
			case a > 0:
				upper[i] = min(upper[i], x[i]+share/a)
			case a < 0:
				lower[i] = max(lower[i], x[i]+share/a)
			}
		}
	}
	return lower, upper
}
