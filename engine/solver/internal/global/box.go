package global

import (
	"math"
	"slices"

	"dfotui/engine/internal/surrogate"
	"dfotui/engine/solver"
)

// A box is a finite range for each variable. A position runs from 0 to 1 across a range, on its scale.
type box []surrogate.Variable

// firstBox is the task's bounds. A side that has none lies some steps from the start.
func firstBox(task solver.Task) box {
	b := make(box, len(task.Start))
	for j, start := range task.Start {
		lower, upper := task.Range(j)
		v := surrogate.Variable{Lower: lower, Upper: upper, Log: task.IsLogScale(j)}
		switch reach := openSteps * task.Scale[j]; {
		case task.IsChoice(j):
			v.Choices, v.Log = task.Choices[j], false
		case isBounded(task, j):
		case v.Log:
			factor := math.Pow(10, min(reach/2, 100))
			v.Lower, v.Upper = max(lower, start/factor), min(upper, start*factor)
		default:
			v.Lower, v.Upper = max(lower, start-reach), min(upper, start+reach)
		}
		b[j] = v
	}
	return b
}

// isBounded is false where a bound is missing, or dwarfs the steps so that it only stands for none, as ±1e20 does.
func isBounded(task solver.Task, j int) bool {
	lower, upper := task.Range(j)
	if task.IsLogScale(j) {
		return math.Log10(upper)-math.Log10(lower) < looseDecades || task.NoStart
	}
	width := upper - lower
	return width <= looseSteps*task.Scale[j] || task.NoStart && !math.IsInf(width, 0)
}

func (b box) position(j int, x float64) float64 {
	v := b[j]
	switch {
	case v.Lower == v.Upper:
		return 0.5
	case v.Log:
		return math.Log(x/v.Lower) / math.Log(v.Upper/v.Lower)
	}
	return (x - v.Lower) / (v.Upper - v.Lower)
}

// value undoes position. It is exact at both ends.
func (b box) value(j int, position float64) float64 {
	v := b[j]
	switch {
	case position == 1:
		return v.Upper
	case v.Log:
		return v.Lower * math.Pow(v.Upper/v.Lower, position)
	}
	return v.Lower + position*(v.Upper-v.Lower)
}

// within is value, kept to the range.
func (b box) within(j int, position float64) float64 {
	return clamp(b.value(j, clamp(position, 0, 1)), b[j].Lower, b[j].Upper)
}

// holds reports whether x lies in the box.
func (b box) holds(x []float64) bool {
	for j, v := range b {
		if !(v.Lower <= x[j] && x[j] <= v.Upper) {
			return false
		}
	}
	return true
}

// freeVariables counts those with more than one value.
func (b box) freeVariables() (count int) {
	for _, v := range b {
		if v.Lower < v.Upper {
			count++
		}
	}
	return count
}

// widened doubles a range on each side that x is near, as far as the task's bounds allow
// (Shahriari, Bouchard-Côté and de Freitas 2016, "Unbounded Bayesian optimization via regularization", §3.1).
func (b box) widened(task solver.Task, x []float64, near float64) box {
	wider := slices.Clone(b)
	for j := range b {
		if isBounded(task, j) {
			continue
		}
		lower, upper := task.Range(j)
		position := b.position(j, x[j])
		if position <= near {
			wider[j].Lower = max(lower, b.value(j, -1), -farthest)
		}
		if position >= 1-near {
			wider[j].Upper = min(upper, b.value(j, 2), farthest)
		}
	}
	return wider
}

// distance is that between two points, with each variable measured in its length, which is a share of its range.
func (b box) distance(x, y, lengths []float64) float64 {
	var sum float64
	for j, v := range b {
		var gap float64
		switch {
		case x[j] == y[j]:
		case v.Choices > 0:
			gap = 1
		default:
			gap = b.position(j, x[j]) - b.position(j, y[j])
		}
		sum += square(gap / lengths[j])
	}
	return math.Sqrt(sum)
}

func clamp(x, low, high float64) float64 { return max(low, min(x, high)) }

func square(x float64) float64 { return x * x }
