package importance

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"dfotui/engine/internal/surrogate"
)

// model is the surrogate of some rows, over the variables that moved in them.
type model struct {
	*surrogate.Model
	table        *table
	rows         []int
	axes         []axis
	best, spread float64 // the lowest value, and a typical one's height above it
	outliers     []int   // rows far above what the others predict, which the model leaves out
	spike        bool    // the best value is as far below
}

// fit returns nil if the rows are too few, their values all alike, or the model does not predict held-out values.
func fit(t *table, rows []int) *model {
	if len(rows) < minRows {
		return nil
	}
	varied := 0
	for j := range t.columns {
		if t.columns[j].moves(rows) >= minMoves {
			varied++
		}
		if varied > maxVariables || varied*rowsPerVariable > len(rows) {
			return nil
		}
	}
	m := &model{table: t, rows: t.thin(rows)}
	var space []surrogate.Variable
	for j := range t.columns {
		if a, ok := newAxis(t, j, m.rows); ok {
			m.axes, space = append(m.axes, a), append(space, a.variable())
		}
	}
	for j := range m.axes {
		findParent(m.axes, j)
	}
	values := sorted(t.values, m.rows)
	m.best = values[0]
	for _, p := range []float64{0.6, 0.9, 1} { // the later ones serve where most values tie for best
		if m.spread == 0 {
			m.spread = quantile(values, p) - m.best
		}
	}
	if t.local { // overshoots are already left out, and nothing is to be capped
		m.spread = values[len(values)-1] - m.best
	}
	if len(m.axes) == 0 || m.spread <= 0 || !finite(m.spread) {
		return nil
	}
	m.Model = surrogate.Fit(space, m.observations(), surrogate.Options{})
	for round := 0; round < outlierRounds && m.dropOutliers(); round++ {
		m.Model = surrogate.Fit(space, m.observations(), surrogate.Options{Start: m.Model})
	}
	if !m.Fits() {
		return nil
	}
	return m
}

func (m *model) observations() []surrogate.Observation {
	data := make([]surrogate.Observation, len(m.rows))
	for k, i := range m.rows {
		data[k].Mean = min(m.table.values[i], m.best+capSpreads*m.spread)
		for _, a := range m.axes {
			data[k].Point = append(data[k].Point, a.x[i])
		}
	}
	return data
}

// dropOutliers leaves out the rows that lie far above their leave-one-out prediction, both in spreads and beside the
// other rows' misses. It reports whether there were any.
func (m *model) dropOutliers() bool {
	predicted, doubts := m.LeaveOneOut()
	data := m.Observations()
	misses, sizes := make([]float64, len(data)), make([]float64, len(data))
	for k, o := range data {
		z := m.Warp().To(o.Mean)
		misses[k] = (z - predicted[k]) / math.Hypot(doubts[k], m.WarpedNoise(z))
		sizes[k] = math.Abs(misses[k])
	}
	slices.Sort(sizes)
	limit := outlierSigmas * quantile(sizes, 0.5) / normalQuartile
	var kept []int
	for k, i := range m.rows {
		gap := data[k].Mean - m.Warp().From(predicted[k])
		if misses[k] > limit && gap > m.spread {
			m.outliers = append(m.outliers, i)
		} else {
			kept = append(kept, i)
		}
		m.spike = m.spike || data[k].Mean == m.best && misses[k] < -limit && gap < -m.spread/2
	}
	m.rows = kept
	return len(kept) < len(data)
}

// normalQuartile is the median size of a standard normal number.
const normalQuartile = 0.6745

// axisOf returns the place of a column among the axes, or -1.
func (m *model) axisOf(column int) int {
	return slices.IndexFunc(m.axes, func(a axis) bool { return a.index == column })
}

// recommended is the recommended point.
func (m *model) recommended() []float64 {
	point := make([]float64, len(m.axes))
	for j, a := range m.axes {
		point[j] = a.recommended
	}
	return point
}

// rise is how much higher the warped value is once variable j has moved from base to x, and the standard error of that.
func (m *model) rise(base []float64, j int, x float64) (mean, doubt float64) {
	moved := slices.Clone(base)
	moved[j] = x
	return m.Change(possible(m.axes, base), possible(m.axes, moved))
}

// collinearity is the share of a number's variation that a linear fit to the other numbers explains.
// Near 1, they could stand in for it (Belsley, Kuh and Welsch 1980, "Regression diagnostics", chapter 3).
func (m *model) collinearity(j int) float64 {
	var basis [][]float64
	residual := func(a *axis) (rest []float64, left float64) {
		if a.categorical || a.absent > 0 {
			return nil, 1
		}
		for _, x := range a.at {
			rest = append(rest, (a.scaled(x)-a.scaled(a.low()))/a.span())
		}
		floats.AddConst(-floats.Sum(rest)/float64(len(rest)), rest)
		floats.Scale(1/floats.Norm(rest, 2), rest)
		for _, unit := range basis {
			floats.AddScaled(rest, -floats.Dot(rest, unit), unit)
		}
		return rest, floats.Dot(rest, rest)
	}
	for k := range m.axes {
		if rest, left := residual(&m.axes[k]); k != j && rest != nil && left > 1e-12 {
			floats.Scale(1/math.Sqrt(left), rest)
			basis = append(basis, rest)
		}
	}
	_, left := residual(&m.axes[j])
	return 1 - left
}
