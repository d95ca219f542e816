package global

import (
	"math"
	"slices"

	"dfotui/engine/internal/surrogate"
	"dfotui/engine/solver"
)

// A box is a finite range for each variable. A position runs from 0 to 1 across a range, on its scale.
type box []surrogate.Variable

// boxAbout is the task's bounds. Where a variable lacks one, its range holds the start and some steps each way from x,
// so that it follows the best point, and grows with the way that this has come. widths is 1, or more to look further.
func boxAbout(task solver.Task, x []float64, widths float64) box {
	b := make(box, len(x))
	for j, start := range task.Start {
		lower, upper := task.Range(j)
		v := surrogate.Variable{Lower: lower, Upper: upper, Log: task.IsLogScale(j)}
		switch reach := openSteps * task.Scale[j]; {
		case task.IsChoice(j):
			v.Choices, v.Log = task.Choices[j], false
		case isBounded(task, j):
		case v.Log:
			factor := math.Pow(10, min(widths*reach/2, looseDecades))
			v.Lower, v.Upper = min(x[j]/factor, start), max(x[j]*factor, start)
		case lower > 0 && reach <= 2*start: // a positive size is likelier to be off by a factor than by a sum
			factor := math.Pow(openFactor, min(widths, looseDecades))
			v.Lower, v.Upper, v.Log = min(x[j]/factor, start), max(x[j]*factor, start), true
		default:
			reach = max(reach*math.Pow(openFactor, min(widths, looseDecades)-1), math.Abs(x[j]-start))
			v.Lower, v.Upper = x[j]-reach, x[j]+reach
		}
		if !isBounded(task, j) {
			v.Lower, v.Upper = max(v.Lower, lower, min(-farthest, start)), min(v.Upper, upper, max(farthest, start))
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

// positions leaves a choice as its index.
func (b box) positions(x []float64) []float64 {
	positions := slices.Clone(x)
	for j, v := range b {
		if v.Choices == 0 {
			positions[j] = b.position(j, x[j])
		}
	}
	return positions
}

// squaredGap is the squared distance between two points' positions, with each variable measured in its length.
func (b box) squaredGap(p, q, lengths []float64) (sum float64) {
	for j, v := range b {
		gap := p[j] - q[j]
		if v.Choices > 0 && gap != 0 {
			gap = 1
		}
		sum += square(gap / lengths[j])
	}
	return sum
}

// measures reports whether x has a position on every range, within it or not.
func (b box) measures(x []float64) bool {
	return len(x) == len(b) && !slices.ContainsFunc(b.positions(x), func(p float64) bool { return !(math.Abs(p) < farthest) })
}

func (b box) sameChoices(x, y []float64) bool {
	for j, v := range b {
		if v.Choices > 0 && x[j] != y[j] {
			return false
		}
	}
	return true
}

func clamp(x, low, high float64) float64 { return max(low, min(x, high)) }

func square(x float64) float64 { return x * x }
