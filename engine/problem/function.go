package problem

import (
	"math"
	"slices"
)

// A function is a sum of squared residuals, before any noise is added.
type function struct {
	name, about string
	residuals   func(x, r []float64)
	slope       func(x []float64, i int, row []float64) // nil where no paper needs a gradient
	count       int                                     // of residuals
	start       []float64
	minimum     float64
	// clipped is set where the piecewise form replaces x by max(x, 0), as Moré and Wild do.
	clipped bool
	noise   string // the default model, if it is not defaultNoise
}

// far is the same function, started ten times as far from the origin.
func (f function) far() function {
	f.name, f.about = f.name+"-far", f.name+" from 10 times its start"
	f.start = slices.Clone(f.start)
	for i := range f.start {
		f.start[i] *= 10
	}
	return f
}

func (f function) reaching(minimum float64) function {
	f.minimum = minimum
	return f
}

func (f function) clip() function {
	f.clipped = true
	return f
}

func (f function) with(slope func(x []float64, i int, row []float64)) function {
	f.slope = slope
	return f
}

func (f function) under(noise string) function {
	f.noise = noise
	return f
}

func define(name, about string, residuals func(x, r []float64), count int, start ...float64) function {
	return function{name: name, about: about, residuals: residuals, count: count, start: start}
}

func (f *function) residualsAt(x []float64) []float64 {
	r := make([]float64, f.count)
	f.residuals(x, r)
	return r
}

func (f *function) value(x []float64) float64 { return sumOfSquares(f.residualsAt(x)) }

func (f *function) gradient(x []float64) []float64 {
	gradient, row := make([]float64, len(x)), make([]float64, len(x))
	for i, residual := range f.residualsAt(x) {
		clear(row)
		f.slope(x, i, row)
		for j, slope := range row {
			gradient[j] += 2 * residual * slope
		}
	}
	return gradient
}

// piecewise is the sum of the residuals' sizes.
func (f *function) piecewise(x []float64) (total float64) {
	if f.clipped {
		x = slices.Clone(x)
		for i := range x {
			x[i] = max(x[i], 0)
		}
	}
	for _, residual := range f.residualsAt(x) {
		total += math.Abs(residual)
	}
	return total
}
