package importance

import (
	"math"
	"slices"
)

// cliff is where one variable alone seems to make the objective diverge. The model cannot see that, since it leaves out wild values.
type cliff struct {
	tame        []float64 // the distinct values in rows that are not wild, increasing
	beyond      int       // wild rows in which only this variable is outside those
	categorical bool
}

// outside says whether x was tried only with wild results.
func (c *cliff) outside(x float64) bool {
	if math.IsNaN(x) || len(c.tame) == 0 {
		return false
	}
	if c.categorical {
		_, found := slices.BinarySearch(c.tame, x)
		return !found
	}
	return x < c.tame[0] || x > c.tame[len(c.tame)-1]
}

// cliffs returns one for each column. A value is wild if it is too high for the model, or far above its prediction.
func (m *model) cliffs() []cliff {
	t := m.table
	wild := make([]bool, len(t.values))
	ceiling := m.best + capSpreads*m.spread
	if t.local {
		ceiling = t.overshoot()
	}
	for _, i := range t.distinct {
		wild[i] = t.values[i] > ceiling
	}
	for _, i := range m.outliers {
		wild[i] = true
	}
	cliffs := make([]cliff, len(t.columns))
	tame := slices.DeleteFunc(slices.Clone(t.distinct), func(i int) bool { return wild[i] })
	if len(tame) == len(t.distinct) {
		return cliffs
	}
	for _, a := range m.axes {
		cliffs[a.index] = cliff{tame: slices.Compact(sorted(a.x, tame)), categorical: a.categorical}
	}
	for _, i := range t.distinct {
		var suspects []int
		for _, a := range m.axes {
			if wild[i] && cliffs[a.index].outside(a.x[i]) {
				suspects = append(suspects, a.index)
			}
		}
		if len(suspects) == 1 {
			cliffs[suspects[0]].beyond++
		}
	}
	return cliffs
}
