package problem

import (
	"math"
	"math/rand/v2"
)

// defaultNoise is the model of a problem that names none.
const defaultNoise = "relative"

// Noise is a way to turn a sum of squares s = Σr² into a simulator.
type Noise struct {
	Name    string
	Formula string
	Sigma   float64 // the default σ; 0 for a model that has none

	// call is the value for these draws, mean its expectation, and level its standard deviation.
	call  func(p *Problem, x []float64, draws *rand.Rand) float64
	mean  func(p *Problem, x []float64) float64
	level func(p *Problem, x []float64) float64
	// minimum is that of mean, given the function's own.
	minimum func(least float64) float64
	// perturb adds the noise to a gradient of s. It is nil where the model offers no gradient.
	perturb func(p *Problem, x, gradient []float64, draws *rand.Rand)
}

// Noises lists the noise models, the default first.
func Noises() []Noise {
	return []Noise{
		relativeNoise, normalNoise, additiveNoise, wobbleNoise, uniformNoise, noNoise, piecewiseForm,
		n1Noise, n2Noise, relativeResidualNoise, absoluteResidualNoise, slopeNoise,
	}
}

var relativeNoise = Noise{
	Name: "relative", Formula: "(1 + s)(1 + σg)", Sigma: 1e-3,
	call: func(p *Problem, x []float64, draws *rand.Rand) float64 {
		return raised(p, x) * (1 + p.sigma*draws.NormFloat64())
	},
	level: func(p *Problem, x []float64) float64 { return p.sigma * raised(p, x) },
	mean:  raised, minimum: plusOne,
}

// normalNoise is the stochastic form of Larson 2012, §5.4.
var normalNoise = Noise{
	Name: "normal", Formula: "1 + (1 + σg)s", Sigma: 1e-3,
	call: func(p *Problem, x []float64, draws *rand.Rand) float64 {
		return 1 + (1+p.sigma*draws.NormFloat64())*smooth(p, x)
	},
	level: func(p *Problem, x []float64) float64 { return p.sigma * smooth(p, x) },
	mean:  raised, minimum: plusOne,
}

var additiveNoise = Noise{
	Name: "additive", Formula: "s + σg", Sigma: 1e-3,
	call: addNormal, mean: smooth, level: constantLevel, minimum: unchanged,
}

// wobbleDeviation is the standard deviation of wobble over a region, to one digit.
const wobbleDeviation = 0.6

var wobbleNoise = Noise{
	Name: "wobble", Formula: "1 + (1 + σw(x))s, deterministic", Sigma: 1e-3,
	call: func(p *Problem, x []float64, _ *rand.Rand) float64 {
		return 1 + (1+p.sigma*wobble(x))*smooth(p, x)
	},
	level: func(p *Problem, x []float64) float64 { return wobbleDeviation * p.sigma * smooth(p, x) },
	mean:  raised, minimum: plusOne,
}

// wobble is the deterministic noise of Moré and Wild (2009), in [-1, 1].
func wobble(x []float64) float64 {
	total, largest := 0.0, 0.0
	for _, value := range x {
		total += math.Abs(value)
		largest = max(largest, math.Abs(value))
	}
	psi := 0.9*math.Sin(100*total)*math.Cos(100*largest) + 0.1*math.Cos(math.Sqrt(sumOfSquares(x)))
	return psi * (4*psi*psi - 3)
}

// uniformNoise is the stochastic form of Larson 2012, chapter 3.
var uniformNoise = Noise{
	Name: "uniform", Formula: "(1 + σu)s", Sigma: 1e-3,
	call: func(p *Problem, x []float64, draws *rand.Rand) float64 {
		return (1 + p.sigma*uniform(draws)) * smooth(p, x)
	},
	level: func(p *Problem, x []float64) float64 { return p.sigma * smooth(p, x) / math.Sqrt(3) },
	mean:  smooth, minimum: unchanged,
}

var noNoise = Noise{
	Name: "none", Formula: "s",
	call: func(p *Problem, x []float64, _ *rand.Rand) float64 { return smooth(p, x) },
	mean: smooth, level: constantLevel, minimum: unchanged,
}

var piecewiseForm = Noise{
	Name: "piecewise", Formula: "Σ|r|, with kinks and no noise",
	call:  func(p *Problem, x []float64, _ *rand.Rand) float64 { return p.function.piecewise(x) },
	mean:  func(p *Problem, x []float64) float64 { return p.function.piecewise(x) },
	level: constantLevel,
	minimum: func(least float64) float64 {
		if least == 0 {
			return 0
		}
		return math.NaN()
	},
}

// n1Noise and n2Noise are those of Krejić and Krklec Jerinkić.
var n1Noise = Noise{
	Name: "n1", Formula: "s + σg, with gradients", Sigma: 1,
	call: addNormal, mean: smooth, level: constantLevel, minimum: unchanged,
	perturb: func(*Problem, []float64, []float64, *rand.Rand) {},
}

var n2Noise = Noise{
	Name: "n2", Formula: "s + Σ(σgx)², with gradients", Sigma: 1,
	call: func(p *Problem, x []float64, draws *rand.Rand) float64 {
		return smooth(p, x) + square(p.sigma*draws.NormFloat64())*sumOfSquares(x)
	},
	mean:    func(p *Problem, x []float64) float64 { return smooth(p, x) + square(p.sigma)*sumOfSquares(x) },
	level:   func(p *Problem, x []float64) float64 { return math.Sqrt2 * square(p.sigma) * sumOfSquares(x) },
	minimum: func(float64) float64 { return math.NaN() },
	perturb: func(p *Problem, x, gradient []float64, draws *rand.Rand) {
		factor := 2 * square(p.sigma*draws.NormFloat64())
		for i, value := range x {
			gradient[i] += factor * value
		}
	},
}

// relativeResidualNoise and absoluteResidualNoise are eq. 18 of Bollapragada and Wild.
var relativeResidualNoise = Noise{
	Name: "residual-rel", Formula: "Σr²(1 + σg)²/(1 + σ²)", Sigma: 1e-3,
	call: func(p *Problem, x []float64, draws *rand.Rand) (total float64) {
		for _, residual := range p.function.residualsAt(x) {
			total += square(residual * (1 + p.sigma*draws.NormFloat64()))
		}
		return total / (1 + square(p.sigma))
	},
	level: func(p *Problem, x []float64) float64 {
		fourths, variance := 0.0, square(p.sigma)
		for _, residual := range p.function.residualsAt(x) {
			fourths += square(residual * residual)
		}
		return math.Sqrt(fourths*variance*(4+2*variance)) / (1 + variance)
	},
	mean: smooth, minimum: unchanged,
}

var absoluteResidualNoise = Noise{
	Name: "residual-abs", Formula: "Σ((r + σg)² - σ²)", Sigma: 1e-3,
	call: func(p *Problem, x []float64, draws *rand.Rand) (total float64) {
		for _, residual := range p.function.residualsAt(x) {
			total += square(residual+p.sigma*draws.NormFloat64()) - square(p.sigma)
		}
		return total
	},
	level: func(p *Problem, x []float64) float64 {
		return p.sigma * math.Sqrt(4*smooth(p, x)+2*float64(p.function.count)*square(p.sigma))
	},
	mean: smooth, minimum: unchanged,
}

// slopeNoise tilts the function so that its gradient has the uniform noise of
// Andradóttir's §4, with standard deviation σ.
var slopeNoise = Noise{
	Name: "slope", Formula: "s + √3·σΣux, with gradients", Sigma: 0.01,
	call: func(p *Problem, x []float64, draws *rand.Rand) float64 {
		total := smooth(p, x)
		for _, value := range x {
			total += math.Sqrt(3) * p.sigma * uniform(draws) * value
		}
		return total
	},
	level: func(p *Problem, x []float64) float64 { return p.sigma * math.Sqrt(sumOfSquares(x)) },
	perturb: func(p *Problem, _, gradient []float64, draws *rand.Rand) {
		for i := range gradient {
			gradient[i] += math.Sqrt(3) * p.sigma * uniform(draws)
		}
	},
	mean: smooth, minimum: unchanged,
}

func smooth(p *Problem, x []float64) float64 { return p.function.value(x) }

// raised stays away from 0, where a relative noise level would mean nothing.
func raised(p *Problem, x []float64) float64 { return 1 + smooth(p, x) }

func addNormal(p *Problem, x []float64, draws *rand.Rand) float64 {
	return smooth(p, x) + p.sigma*draws.NormFloat64()
}

func constantLevel(p *Problem, _ []float64) float64 { return p.sigma }
func unchanged(least float64) float64               { return least }
func plusOne(least float64) float64                 { return 1 + least }
func uniform(draws *rand.Rand) float64              { return 2*draws.Float64() - 1 }

// drawsFor gives the random numbers of one call. Neighbouring seeds are scrambled
// apart first, since solvers count their seeds up from one base.
func drawsFor(seed uint64) *rand.Rand {
	first := scramble(seed)
	return rand.New(rand.NewPCG(first, scramble(first)))
}

// scramble is one step of SplitMix64.
func scramble(z uint64) uint64 {
	z += 0x9e3779b97f4a7c15
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}
