package importance

import (
	"math"
	"slices"

	"dfotui/engine/internal/surrogate"
)

// axis is a variable as the model sees it.
type axis struct {
	*column
	index  int       // of the column
	at     []float64 // by row of the model
	tried  []float64 // the distinct values there, increasing
	absent int       // rows that lack it
	// parent is the axis that decides whether this one has a value, or -1. It has one at these values of the parent.
	parent    int
	presentAt []float64
}

// newAxis fails for a variable that the rows say nothing of: one that hardly left its most common value,
// or a label that is new in most rows.
func newAxis(t *table, j int, rows []int) (axis, bool) {
	a := axis{column: &t.columns[j], index: j, parent: -1}
	if a.moves(rows) < minMoves {
		return a, false
	}
	all := sorted(a.x, rows)
	a.absent, a.tried = len(rows)-len(all), slices.Compact(all)
	for _, i := range rows {
		a.at = append(a.at, a.x[i])
	}
	label := a.categorical && 2*len(a.tried) > len(all)
	return a, !label && finite(a.span()) && a.span() > 0
}

func (a *axis) low() float64  { return a.tried[0] }
func (a *axis) high() float64 { return a.tried[len(a.tried)-1] }

// span is the width of what was tried, on the variable's scale.
func (a *axis) span() float64 { return a.scaled(a.high()) - a.scaled(a.low()) }

func (a *axis) variable() surrogate.Variable {
	if a.categorical {
		return surrogate.Variable{Choices: len(a.names)}
	}
	return surrogate.Variable{Lower: a.low(), Upper: a.high(), Log: a.log}
}

// discrete says whether nothing is known to lie between the values tried.
func (a *axis) discrete() bool { return a.categorical || len(a.tried) <= fewValues }

// level is the value at a share of the way through what was tried, however the search crowded its points.
func (a *axis) level(part float64) float64 {
	switch {
	case a.discrete():
		return a.tried[int(part*float64(len(a.tried)))]
	case a.log:
		return a.low() * math.Exp(part*a.span())
	}
	return a.low() + part*a.span()
}

// findParent looks for a discrete variable whose value alone says whether axis j has one.
func findParent(axes []axis, j int) {
	a := &axes[j]
	for p := range axes {
		if a.absent == 0 || !axes[p].discrete() || axes[p].absent >= a.absent {
			continue
		}
		var presentAt []float64
		for k, x := range a.at {
			if !math.IsNaN(x) && !slices.Contains(presentAt, axes[p].at[k]) {
				presentAt = append(presentAt, axes[p].at[k])
			}
		}
		decides := true
		for k, x := range a.at {
			decides = decides && math.IsNaN(x) != slices.Contains(presentAt, axes[p].at[k])
		}
		if decides {
			a.parent, a.presentAt = p, presentAt
			return
		}
	}
}

// present says whether axis j has a value at a point, as far as its parent and theirs decide that.
func present(axes []axis, j int, point []float64) bool {
	p := axes[j].parent
	return p < 0 || slices.Contains(axes[j].presentAt, point[p]) && present(axes, p, point)
}

// possible returns the point as a search could try it: without the variables that their parents rule out, and with
// those that they call for in the middle of their range.
func possible(axes []axis, point []float64) []float64 {
	result := slices.Clone(point)
	for j := range axes {
		if axes[j].parent >= 0 && math.IsNaN(result[j]) {
			result[j] = axes[j].level(0.5)
		}
	}
	for j := range axes {
		if !present(axes, j, result) {
			result[j] = math.NaN()
		}
	}
	return result
}
