package problem

import "math"

// The functions that fit a model to measurements, with the measurements as
// Moré, Garbow and Hillstrom (1981) print them.

var (
	bardY = []float64{
		0.14, 0.18, 0.22, 0.25, 0.29, 0.32, 0.35, 0.39, 0.37, 0.58, 0.73, 0.96, 1.34, 2.1, 4.39,
	}
	kowalikOsborneU = []float64{
		4, 2, 1, 0.5, 0.25, 0.167, 0.125, 0.1, 0.0833, 0.0714, 0.0625,
	}
	kowalikOsborneY = []float64{
		0.1957, 0.1947, 0.1735, 0.16, 0.0844, 0.0627, 0.0456, 0.0342, 0.0323, 0.0235, 0.0246,
	}
	meyerY = []float64{
		34780, 28610, 23650, 19630, 16370, 13720, 11540, 9744, 8261, 7030, 6005, 5147, 4427, 3820, 3307, 2872,
	}
	osborne1Y = []float64{
		0.844, 0.908, 0.932, 0.936, 0.925, 0.908, 0.881, 0.85, 0.818, 0.784, 0.751, 0.718, 0.685, 0.658, 0.628,
		0.603, 0.58, 0.558, 0.538, 0.522, 0.506, 0.49, 0.478, 0.467, 0.457, 0.448, 0.438, 0.431, 0.424, 0.42, 0.414,
		0.411, 0.406,
	}
	osborne2Y = []float64{
		1.366, 1.191, 1.112, 1.013, 0.991, 0.885, 0.831, 0.847, 0.786, 0.725, 0.746, 0.679, 0.608, 0.655, 0.616,
		0.606, 0.602, 0.626, 0.651, 0.724, 0.649, 0.649, 0.694, 0.644, 0.624, 0.661, 0.612, 0.558, 0.533, 0.495,
		0.5, 0.423, 0.395, 0.375, 0.372, 0.391, 0.396, 0.405, 0.428, 0.429, 0.523, 0.562, 0.607, 0.653, 0.672,
		0.708, 0.633, 0.668, 0.645, 0.632, 0.591, 0.559, 0.597, 0.625, 0.739, 0.71, 0.729, 0.72, 0.636, 0.581,
		0.428, 0.292, 0.162, 0.098, 0.054,
	}
)

func bard(x, r []float64) {
	for i, y := range bardY {
		u, v := float64(i+1), float64(15-i)
		r[i] = y - x[0] - u/(v*x[1]+min(u, v)*x[2])
	}
}

func kowalikOsborne(x, r []float64) {
	for i, u := range kowalikOsborneU {
		r[i] = kowalikOsborneY[i] - x[0]*u*(u+x[1])/(u*(u+x[2])+x[3])
	}
}

func meyer(x, r []float64) {
	for i, y := range meyerY {
		r[i] = x[0]*math.Exp(x[1]/(float64(50+5*i)+x[2])) - y
	}
}

func osborne1(x, r []float64) {
	for i, y := range osborne1Y {
		t := float64(10 * i)
		r[i] = y - x[0] - x[1]*math.Exp(-t*x[3]) - x[2]*math.Exp(-t*x[4])
	}
}

// osborne2 is a decay and three peaks, each with its height, sharpness and position.
func osborne2(x, r []float64) {
	for i, y := range osborne2Y {
		t := float64(i) / 10
		r[i] = y - x[0]*math.Exp(-t*x[4])
		for peak := 1; peak <= 3; peak++ {
			r[i] -= x[peak] * math.Exp(-x[peak+4]*square(t-x[peak+7]))
		}
	}
}
