// Package importance tells which variables of a run matter, and how far each may move from the recommended point.
//
// Both are read from the Gaussian process of engine/internal/surrogate, fitted to about a hundred evaluations without those that
// lie far above their leave-one-out prediction. A variable's share is its total Sobol effect in that model (Jansen 1999) over the
// ranges tried, scaled so that the shares and the noise sum to 1. Its good range is read along that variable alone, through the
// recommended point. Nothing is said unless the model predicts held-out values, and nothing of a variable whose effect stays
// uncertain or that moved only together with others.
package importance

import "math"

// Point is a setting of the variables.
type Point struct {
	X          []float64 // NaN where a conditional variable is absent
	Categories []string  // "" where a conditional variable is absent
}

// Evaluation is a point and its value. Lower is better.
type Evaluation struct {
	Point
	Value float64
}

// Range is the values of one variable that are about as good as the recommended one: with the other variables as
// recommended, they make the objective worse by no more than [Result.Tolerance]. The zero Range is unknown.
type Range struct {
	Extent Extent
	// Low and High bound a numeric variable's good values. They enclose the recommended value and lie within what was tried.
	// They err on the narrow side: a value beyond them may be as good, but the run does not show it.
	Low, High float64
	// Categories are a categorical variable's good values, in order of first appearance.
	Categories []string
}

// Extent says how much of what was tried is good.
type Extent int

const (
	Unknown Extent = iota // the run cannot tell
	Some                  // the values in the Range
	Any                   // all that were tried, which the Range then holds
)

// Variable is what a run shows about one variable.
type Variable struct {
	Share   float64 // of the variation in the objective, from 0 to 1; NaN where the run cannot tell
	Good    Range
	Integer bool // only whole numbers were tried
	Log     bool // the values tried are spread on a logarithmic scale
}

// Result has a Variable for each entry of [Point.X] and of [Point.Categories].
type Result struct {
	Numeric, Categorical []Variable
	// Tolerance is how much worse a value may be and still be about as good. It is the noise level where that is known. Otherwise
	// it is a twentieth of the way from the best value to the median, or the scatter about the model if that is more.
	// It is NaN if no range is known.
	Tolerance float64
}

// Analyze finds each variable's share and good range. The evaluations are in the order of the run; of a long run, those that
// [Rows] names are enough. noise is the standard deviation of one value, or NaN. With an empty recommended point there are
// shares but no ranges. Evaluations without a finite value are left out, and a coordinate that is missing or infinite is absent.
// The same input gives the same result, and the input is neither changed nor kept.
func Analyze(evaluations []Evaluation, recommended Point, noise float64) Result {
	t := newTable(evaluations, recommended)
	variables := make([]Variable, len(t.columns))
	for j, c := range t.columns {
		variables[j] = Variable{Share: math.NaN(), Integer: c.integer, Log: c.log}
	}
	result := Result{Numeric: variables[:t.numeric:t.numeric], Categorical: variables[t.numeric:], Tolerance: math.NaN()}

	m := fit(t, t.below(t.overshoot()))
	if m == nil {
		return result
	}
	cliffs := m.cliffs()
	for j, share := range m.shares() {
		if share > maxDoubt || cliffs[j].beyond < 2 { // one wild value at the end of a range may be chance
			variables[j].Share = share
		}
	}
	judge := newJudge(m, noise)
	for j := range variables {
		variables[j].Good = judge.goodRange(j, variables[j].Share, cliffs[j])
		if variables[j].Good.Extent != Unknown {
			result.Tolerance = judge.tolerance
		}
	}
	return result
}
