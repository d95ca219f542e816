package global

import (
	"math"
	"slices"

	"dfotui/trace"
)

// A limit is the range that the requirements leave to the mean of one output.
type limit struct {
	output    string
	low, high float64 // infinite where there is none
}

func limitsOf(requirements trace.Requirements) (limits []limit) {
	for _, r := range requirements {
		k := slices.IndexFunc(limits, func(l limit) bool { return l.output == r.Output })
		if k < 0 {
			k, limits = len(limits), append(limits, limit{r.Output, math.Inf(-1), math.Inf(1)})
		}
		l, end := &limits[k], r.Limit
		switch {
		case r.AtLeast && r.Strict:
			l.low = max(l.low, math.Nextafter(end, math.Inf(1)))
		case r.AtLeast:
			l.low = max(l.low, end)
		case r.Strict:
			l.high = min(l.high, math.Nextafter(end, math.Inf(-1)))
		default:
			l.high = min(l.high, end)
		}
	}
	return limits
}

func (l limit) holds(value float64) bool { return l.low <= value && value <= l.high }

// centre is where the output's model has to be most exact.
func (l limit) centre() float64 {
	switch {
	case math.IsInf(l.low, -1):
		return l.high
	case math.IsInf(l.high, 1):
		return l.low
	}
	return l.low/2 + l.high/2
}

// logChance is the logarithm of the chance that a normal value lies between low and high.
func logChance(mean, sd, low, high float64) float64 {
	sd = max(sd, 1/largest)
	below, above := (high-mean)/sd, (mean-low)/sd
	if below > above {
		below, above = above, below
	}
	inside := logNormalCDF(below)
	if above > 10 && below > 0 {
		return inside
	}
	return inside + math.Log1p(-min(math.Exp(logNormalCDF(-above)-inside), 1-1e-12))
}

// logNormalCDF is log Φ(u). Far below 0 it uses the first term of Mills's ratio.
func logNormalCDF(u float64) float64 {
	if u > -30 {
		return math.Log(math.Erfc(-u/math.Sqrt2) / 2)
	}
	u = max(u, -largest)
	return logNormalDensity(u) - math.Log(-u)
}

func logNormalDensity(u float64) float64 { return -u*u/2 - math.Log(2*math.Pi)/2 }

// logImprovement is the logarithm of the amount by which a normal value is expected to fall below a target.
// It stays finite where that amount underflows (Ament et al. 2023).
func logImprovement(mean, sd, target float64) float64 {
	u := clamp((target-mean)/sd, -largest, largest)
	if u < -20 {
		return math.Log(sd) + logNormalDensity(u) - 2*math.Log(-u)
	}
	return math.Log(sd * (math.Exp(logNormalDensity(u)) + u*math.Erfc(-u/math.Sqrt2)/2))
}
