package problem

import "math"

// The functions of Moré and Wild (2009), most of them from Moré, Garbow and
// Hillstrom (1981). Each fills r with the residuals at x.

func linearFullRank(x, r []float64) {
	shift := 2*sum(x)/float64(len(r)) + 1
	for i := range r {
		r[i] = -shift
	}
	for i, value := range x {
		r[i] += value
	}
}

func linearRank1(x, r []float64) {
	weighted := 0.0
	for j, value := range x {
		weighted += float64(j+1) * value
	}
	for i := range r {
		r[i] = float64(i+1)*weighted - 1
	}
}

// linearRank1Zero has zeros in the first and last rows and columns of its matrix.
func linearRank1Zero(x, r []float64) {
	weighted := 0.0
	for j := 1; j < len(x)-1; j++ {
		weighted += float64(j+1) * x[j]
	}
	for i := range r {
		r[i] = float64(i)*weighted - 1
	}
	r[len(r)-1] = -1
}

func rosenbrock(x, r []float64) {
	r[0] = 10 * (x[1] - x[0]*x[0])
	r[1] = 1 - x[0]
}

func helicalValley(x, r []float64) {
	turns := 0.0
	switch {
	case x[0] > 0:
		turns = math.Atan(x[1]/x[0]) / (2 * math.Pi)
	case x[0] < 0:
		turns = math.Atan(x[1]/x[0])/(2*math.Pi) + 0.5
	case x[1] != 0:
		turns = 0.25
	}
	r[0] = 10 * (x[2] - 10*turns)
	r[1] = 10 * (math.Hypot(x[0], x[1]) - 1)
	r[2] = x[2]
}

func powellSingular(x, r []float64) {
	r[0] = x[0] + 10*x[1]
	r[1] = math.Sqrt(5) * (x[2] - x[3])
	r[2] = square(x[1] - 2*x[2])
	r[3] = math.Sqrt(10) * square(x[0]-x[3])
}

func freudensteinRoth(x, r []float64) {
	r[0] = -13 + x[0] + ((5-x[1])*x[1]-2)*x[1]
	r[1] = -29 + x[0] + ((x[1]+1)*x[1]-14)*x[1]
}

func watson(x, r []float64) {
	const points = 29
	for i := range points {
		t := float64(i+1) / points
		value, slope := 0.0, 0.0
		for j := len(x) - 1; j >= 0; j-- {
			value, slope = value*t+x[j], slope*t+value
		}
		r[i] = slope - value*value - 1
	}
	r[points] = x[0]
	r[points+1] = x[1] - x[0]*x[0] - 1
}

func box3D(x, r []float64) {
	for i := range r {
		t := float64(i+1) / 10
		r[i] = math.Exp(-t*x[0]) - math.Exp(-t*x[1]) - x[2]*(math.Exp(-t)-math.Exp(-10*t))
	}
}

func jennrichSampson(x, r []float64) {
	for i := range r {
		k := float64(i + 1)
		r[i] = 2 + 2*k - math.Exp(k*x[0]) - math.Exp(k*x[1])
	}
}

func brownDennis(x, r []float64) {
	for i := range r {
		t := float64(i+1) / 5
		sin, cos := math.Sincos(t)
		r[i] = square(x[0]+t*x[1]-math.Exp(t)) + square(x[2]+x[3]*sin-cos)
	}
}

// chebyquad is the error of a quadrature with nodes x on each Chebyshev polynomial.
func chebyquad(x, r []float64) {
	clear(r)
	for _, node := range x {
		t := 2*node - 1
		previous, current := 1.0, t
		for i := range r {
			r[i] += current
			previous, current = current, 2*t*current-previous
		}
	}
	for i := range r {
		r[i] /= float64(len(x))
		if degree := i + 1; degree%2 == 0 {
			r[i] += 1 / float64(degree*degree-1)
		}
	}
}

func brownAlmostLinear(x, r []float64) {
	shift, product := sum(x)-float64(len(x)+1), 1.0
	for i, value := range x {
		r[i] = value + shift
		product *= value
	}
	r[len(r)-1] = product - 1
}

func bdqrtic(x, r []float64) {
	half, last := len(x)-4, x[len(x)-1]
	for i := range half {
		r[i] = 3 - 4*x[i]
		r[half+i] = square(x[i]) + 2*square(x[i+1]) + 3*square(x[i+2]) + 4*square(x[i+3]) + 5*square(last)
	}
}

func cube(x, r []float64) {
	r[0] = x[0] - 1
	for i := 1; i < len(x); i++ {
		r[i] = 10 * (x[i] - x[i-1]*x[i-1]*x[i-1])
	}
}

func mancino(x, r []float64) {
	for i, value := range x {
		offset := float64(i + 1 - 50)
		r[i] = 1400*value + offset*offset*offset
		for j := range x {
			v := math.Sqrt(value*value + float64(i+1)/float64(j+1))
			sin, cos := math.Sincos(math.Log(v))
			r[i] += v * (sin*square(sin*sin) + cos*square(cos*cos))
		}
	}
}

// heart8 fits two dipoles to four complex moments.
func heart8(x, r []float64) {
	first, second := complex(x[0], x[2]), complex(x[1], x[3])
	for k, measured := range [...]complex128{-0.69 - 0.044i, -1.57 - 1.31i, -2.65 + 2i, -12.6 + 9.48i} {
		misfit := first + second - measured
		r[2*k], r[2*k+1] = real(misfit), imag(misfit)
		first *= complex(x[4], x[6])
		second *= complex(x[5], x[7])
	}
}

func square(x float64) float64 { return x * x }

func sum(values []float64) (total float64) {
	for _, value := range values {
		total += value
	}
	return total
}

func sumOfSquares(values []float64) (total float64) {
	for _, value := range values {
		total += value * value
	}
	return total
}
