package problem

import "math"

// The further functions that the sampling methods were published with, and the
// derivatives of those that need them. A slope function fills row with the gradient of residual i.

func freudensteinRothSlope(x []float64, i int, row []float64) {
	row[0], row[1] = 1, (10-3*x[1])*x[1]-2
	if i == 1 {
		row[1] = (3*x[1]+2)*x[1] - 14
	}
}

func jennrichSampsonSlope(x []float64, i int, row []float64) {
	k := float64(i + 1)
	row[0], row[1] = -k*math.Exp(k*x[0]), -k*math.Exp(k*x[1])
}

func osborne2Slope(x []float64, i int, row []float64) {
	t := float64(i) / 10
	decay := math.Exp(-t * x[4])
	row[0], row[4] = -decay, t*x[0]*decay
	for peak := 1; peak <= 3; peak++ {
		distance := t - x[peak+7]
		shape := math.Exp(-x[peak+4] * distance * distance)
		row[peak] = -shape
		row[peak+4] = x[peak] * shape * distance * distance
		row[peak+7] = -2 * x[peak] * shape * x[peak+4] * distance
	}
}

func biggsExp6(x, r []float64) {
	for i := range r {
		t := float64(i+1) / 10
		y := math.Exp(-t) - 5*math.Exp(-10*t) + 3*math.Exp(-4*t)
		r[i] = x[2]*math.Exp(-t*x[0]) - x[3]*math.Exp(-t*x[1]) + x[5]*math.Exp(-t*x[4]) - y
	}
}

func biggsExp6Slope(x []float64, i int, row []float64) {
	t := float64(i+1) / 10
	row[2], row[3], row[5] = math.Exp(-t*x[0]), -math.Exp(-t*x[1]), math.Exp(-t*x[4])
	row[0], row[1], row[4] = -t*x[2]*row[2], -t*x[3]*row[3], -t*x[5]*row[5]
}

func trigonometric(x, r []float64) {
	shared := float64(len(x))
	for i, value := range x {
		sin, cos := math.Sincos(value)
		shared -= cos
		r[i] = float64(i+1)*(1-cos) - sin
	}
	for i := range r {
		r[i] += shared
	}
}

func trigonometricSlope(x []float64, i int, row []float64) {
	for j, value := range x {
		row[j] = math.Sin(value)
	}
	row[i] += float64(i+1)*row[i] - math.Cos(x[i])
}

func broydenTridiagonal(x, r []float64) {
	for i, value := range x {
		r[i] = (3-2*value)*value + 1
		if i > 0 {
			r[i] -= x[i-1]
		}
		if i+1 < len(x) {
			r[i] -= 2 * x[i+1]
		}
	}
}

func broydenTridiagonalSlope(x []float64, i int, row []float64) {
	row[i] = 3 - 4*x[i]
	if i > 0 {
		row[i-1] = -1
	}
	if i+1 < len(x) {
		row[i+1] = -2
	}
}

func broydenBanded(x, r []float64) {
	for i, value := range x {
		r[i] = value*(2+5*value*value) + 1
		for j := max(0, i-5); j < min(len(x), i+2); j++ {
			if j != i {
				r[i] -= x[j] * (1 + x[j])
			}
		}
	}
}

func broydenBandedSlope(x []float64, i int, row []float64) {
	for j := max(0, i-5); j < min(len(x), i+2); j++ {
		row[j] = -1 - 2*x[j]
	}
	row[i] = 2 + 15*x[i]*x[i]
}

// andradottir is ½·ln(1 + θ²), written as the square of one residual that has θ's sign.
func andradottir(x, r []float64) {
	r[0] = math.Copysign(math.Sqrt(math.Log1p(x[0]*x[0])/2), x[0])
}

func andradottirSlope(x []float64, _ int, row []float64) {
	var r [1]float64
	andradottir(x, r[:])
	if row[0] = math.Sqrt(0.5); r[0] != 0 {
		row[0] = x[0] / (1 + x[0]*x[0]) / (2 * r[0])
	}
}
