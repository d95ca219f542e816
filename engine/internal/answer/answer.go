// Package answer says which point to use, what its true values are, and how many of its digits to print.
// It knows nothing of runs, and the same input gives the same answer.
//
// A [Sample] holds the points that were tried, and a [Quantity] one result at each: the objective or an output.
// The best of many noisy values is lucky, so a Quantity weighs a point's own calls against what the other points
// predict there, through a [Model] or else through its nearest neighbours. It does so only as far as the noise is
// known. [Choose] then picks a point under the requirements, and [Sample.Round] shortens its digits.
package answer

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// A Pool is the independent calls at one point. The zero value has none.
type Pool struct {
	Calls         int
	Mean, Squares float64 // Squares are of the calls' deviations from Mean; NaN for a mean that came without them
}

// With joins two pools (Chan, Golub and LeVeque 1979).
func (p Pool) With(other Pool) Pool {
	if p.Calls == 0 {
		return other
	}
	calls, gap := p.Calls+other.Calls, other.Mean-p.Mean
	share := float64(other.Calls) / float64(calls)
	return Pool{calls, p.Mean + gap*share, p.Squares + other.Squares + gap*gap*share*float64(p.Calls)}
}

// Deviation is the standard deviation of one call.
func (p Pool) Deviation() float64 { return math.Sqrt(p.Squares / float64(max(1, p.Calls-1))) }

// Noise is the standard deviation of one call near the best point.
type Noise struct {
	Level float64 // NaN if unknown
	// Trusted is false where Level is only an upper bound, and there may be no noise at all.
	Trusted bool
	// Rounding is true where Level is only the precision of the values.
	Rounding bool
}

// UnknownNoise says nothing of the level.
var UnknownNoise = Noise{Level: math.NaN()}

// An Estimate is a true value and its 95% interval, which may reach further on one side. What is unknown is NaN.
type Estimate struct{ Value, Low, High float64 }

var unknown = Estimate{math.NaN(), math.NaN(), math.NaN()}

// z95 is the half width of a 95% interval, in standard errors.
const z95 = 1.96

// Normal is the estimate of a value with a standard error.
func Normal(value, se float64) Estimate { return Estimate{value, value - z95*se, value + z95*se} }

// SE is the standard error of a normal estimate with as wide an interval.
func (e Estimate) SE() float64 { return (e.High/2 - e.Low/2) / z95 }

// Times scales an estimate by a factor of either sign.
func (e Estimate) Times(factor float64) Estimate {
	low, high := factor*e.Low+0, factor*e.High+0 // adding 0 turns -0 into 0
	return Estimate{factor*e.Value + 0, min(low, high), max(low, high)}
}

// chanceBelow takes each side of the estimate for half of a normal law, so that a chance agrees with the interval.
func (e Estimate) chanceBelow(limit float64) float64 {
	side := e.High - e.Value
	if limit < e.Value {
		side = e.Value - e.Low
	}
	return distuv.UnitNormal.CDF(z95 * (limit - e.Value) / side)
}

// Within holds an estimate to a range.
func (e Estimate) Within(low, high float64) Estimate {
	return Estimate{clamp(e.Value, low, high), clamp(e.Low, low, high), clamp(e.High, low, high)}
}

func clamp(x, low, high float64) float64 { return max(low, min(x, high)) }

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }
