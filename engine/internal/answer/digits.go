package answer

import (
	"iter"
	"math"
	"slices"
	"strconv"
)

// Leeway says how far each number of a point may move, while the quantity changes by no more than a tolerance.
// It goes by the slopes from the point's value to those at other points, so near a minimum it errs on the short side.
func (q *Quantity) Leeway(point []float64, value, tolerance float64) []float64 {
	s := q.sample
	var others []int // that differ by more than the noise, the nearest first
	for _, i := range s.around(point) {
		p := q.pools[i]
		noise := clearChange * q.noise.Level / math.Sqrt(float64(max(1, p.Calls)))
		lost := q.noise.Trusted && math.Abs(p.Mean-value) <= noise
		if p.Calls > 0 && p.Mean != value && !lost && s.sameChoices(point, s.points[i]) && s.squaredDistance(point, s.points[i]) > 0 {
			others = append(others, i)
		}
	}
	// The nearest points show the steepest slope. The rest show those across a valley or a bound that the search has followed.
	near := q.leewayAmong(point, value, tolerance, others[:min(len(others), slopePoints+2*len(point))], 1)
	far := q.leewayAmong(point, value, tolerance, others, 0.5)
	leeway := make([]float64, len(point))
	for j, v := range s.space {
		share := min(near[j], far[j], mostLeeway)
		if leeway[j] = share * (v.Upper - v.Lower); v.Log {
			leeway[j] = share * point[j] * math.Log(v.Upper/v.Lower)
		}
	}
	return leeway
}

// leewayAmong takes a quantile of the slopes to some points, with each variable in units of their spread. It returns shares of the ranges.
func (q *Quantity) leewayAmong(point []float64, value, tolerance float64, others []int, quantile float64) []float64 {
	s := q.sample
	if len(others) == 0 {
		return slices.Repeat([]float64{unseenLeeway}, len(point))
	}
	gap := func(i, j int) float64 {
		if gap := math.Abs(position(s.space[j], s.points[i][j]) - position(s.space[j], point[j])); finite(gap) {
			return gap
		}
		return 0
	}
	spreads, slopes := make([]float64, len(point)), make([]float64, len(others))
	for j := range spreads {
		for _, i := range others {
			spreads[j] = max(spreads[j], gap(i, j))
		}
	}
	for k, i := range others {
		squares := 0.0
		for j, spread := range spreads {
			if spread > 0 {
				squares += gap(i, j) / spread * gap(i, j) / spread
			}
		}
		slopes[k] = math.Abs(q.pools[i].Mean-value) / math.Sqrt(squares)
	}
	slices.Sort(slopes)
	slope := slopes[int(quantile*float64(len(slopes)-1))]
	for j := range spreads {
		spreads[j] *= tolerance / slope / math.Sqrt(float64(len(point)))
	}
	return spreads
}

// Round returns the point with as few digits in each coordinate as its leeway allows. If the point is allowed, so is the result.
func Round(point, leeway []float64, allowed func([]float64) bool) []float64 {
	rounded := slices.Clone(point)
	for j, x := range point {
		// A value that is whole or short may be one of a set, such as 1/8.
		if !finite(x) || x == math.Trunc(x) || toDigits(x, shortDigits) == x {
			continue
		}
		for candidate := range shorter(x) {
			if rounded[j] = candidate; math.Abs(candidate-x) <= leeway[j] && allowed(rounded) {
				break
			}
			rounded[j] = x
		}
	}
	return rounded
}

// shorter yields 0, and then the numbers on either side of x with ever more digits, the nearer first.
func shorter(x float64) iter.Seq[float64] {
	const fewest, most = 2, 15
	return func(yield func(float64) bool) {
		more := yield(0)
		for digits := fewest; more && digits <= most; digits++ {
			nearest := toDigits(x, digits)
			unit := math.Pow(10, math.Floor(math.Log10(math.Abs(x)))-float64(digits-1))
			more = yield(nearest) && yield(toDigits(nearest+math.Copysign(unit, x-nearest), digits))
		}
	}
}

func toDigits(x float64, digits int) float64 {
	rounded, err := strconv.ParseFloat(strconv.FormatFloat(x, 'e', digits-1, 64), 64)
	if err != nil { // it overflowed
		return x
	}
	return rounded
}

// Tried returns the least and the most that the points have in coordinate j.
func (s *Sample) Tried(j int) (low, high float64) { return s.space[j].Lower, s.space[j].Upper }

// LooksBounded says whether an end of what was tried looks like a bound: the search was near it in its first half too, and has not just got there.
func (s *Sample) LooksBounded(j int, end float64) bool {
	early, v := describe(Variable{}, s.points[:len(s.points)/2], j), s.space[j]
	gap := min(math.Abs(position(v, early.Lower)-position(v, end)), math.Abs(position(v, early.Upper)-position(v, end)))
	return len(s.points) >= firstValues && gap <= earlyShare
}

// IsAtEdge says whether x lies at one end of a variable's range, or as near as a search that draws its points is likely to come.
func (s *Sample) IsAtEdge(j int, x, end float64) bool {
	v := s.space[j]
	var values []float64
	between := 0
	for _, p := range s.points {
		if p == nil || !finite(p[j]) {
			continue
		}
		if len(values) < edgeValues && !slices.Contains(values, p[j]) {
			values = append(values, p[j])
		}
		if min(x, end) < p[j] && p[j] < max(x, end) {
			between++
		}
	}
	near := math.Abs(position(v, x)-position(v, end)) <= edgeShare && between <= len(s.points)/edgeCrowd
	return len(values) == edgeValues && (x == end || near)
}
