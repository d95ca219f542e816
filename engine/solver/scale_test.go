package solver

import (
	"math"
	"testing"
)

func TestDefaultScale(t *testing.T) {
	inf := math.Inf(1)
	for _, c := range []struct{ start, lower, upper, want float64 }{
		{3, -10, 10, 2},
		{0, 0, 1e4, 1e3},
		{5e8, 0, 1e9, 1e8},
		{-30, -inf, inf, 3},
		{30, 0, inf, 3},
		{0, -inf, inf, 0.1},
		{5e-324, -inf, inf, 0.1},
		{20, 20, 20, 2},
		{20, -1e20, 1e20, 2},
		{20, -math.MaxFloat64, math.MaxFloat64, 2},
	} {
		if got := NewTask([]float64{c.start}, []float64{c.lower}, []float64{c.upper}, 0).Scale[0]; got != c.want {
			t.Errorf("%g within [%g, %g] has the scale %g, want %g", c.start, c.lower, c.upper, got, c.want)
		}
	}
}
