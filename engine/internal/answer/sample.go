package answer

import (
	"cmp"
	"math"
	"slices"

	"dfotui/engine/internal/surrogate"
)

// A Variable describes one coordinate of the points.
type Variable struct {
	Choice bool // the coordinate is the index of a choice
	Log    bool // it is known to be searched by its logarithm
}

// A Sample is the distinct points of a search, in the order that they were first tried.
type Sample struct {
	points [][]float64          // each is nil if unknown, and else NaN where a variable has no value
	space  []surrogate.Variable // with the range that the points cover
	focus  int
	// nearest lists the known points from the focus outwards, and modelled those that a Model takes, in order.
	nearest, modelled []int
}

// NewSample keeps the points. The focus is the one about which the estimates matter most, such as the best so far.
func NewSample(variables []Variable, points [][]float64, focus int) *Sample {
	s := &Sample{points: points, focus: focus}
	for j, v := range variables {
		s.space = append(s.space, describe(v, points, j))
	}
	s.nearest = s.around(points[focus])
	s.modelled = s.selectForModel()
	return s
}

// Len is the number of points.
func (s *Sample) Len() int { return len(s.points) }

// describe finds the range and the scale of variable j.
func describe(v Variable, points [][]float64, j int) surrogate.Variable {
	described := surrogate.Variable{Lower: math.Inf(1), Upper: math.Inf(-1)}
	var first []float64
	for _, p := range points {
		if p == nil || !finite(p[j]) {
			continue
		}
		described.Lower, described.Upper = min(described.Lower, p[j]), max(described.Upper, p[j])
		if len(first) < firstValues && !slices.Contains(first, p[j]) {
			first = append(first, p[j])
		}
	}
	switch {
	case first == nil:
		return surrogate.Variable{}
	case v.Choice:
		described.Choices = int(described.Upper) + 1
	case described.Lower > 0:
		described.Log = v.Log || looksLogarithmic(first, described.Lower, described.Upper)
	}
	return described
}

// looksLogarithmic says whether values are likelier under a log-uniform law than under a uniform one.
func looksLogarithmic(values []float64, low, high float64) bool {
	logOdds := 0.0
	for _, x := range values {
		logOdds += math.Log((high - low) / x / math.Log(high/low))
	}
	return high > leastLogRatio*low && logOdds > 0
}

// position is a number's place in its variable's range, from 0 to 1.
func position(v surrogate.Variable, x float64) float64 {
	if v.Log {
		return math.Log(x/v.Lower) / math.Log(v.Upper/v.Lower)
	}
	return (x/2 - v.Lower/2) / (v.Upper/2 - v.Lower/2)
}

// squaredDistance counts another choice, or a missing value, as much as half of a range.
func (s *Sample) squaredDistance(a, b []float64) (sum float64) {
	for j, v := range s.space {
		if a[j] == b[j] || math.IsNaN(a[j]) && math.IsNaN(b[j]) {
			continue
		}
		gap := position(v, a[j]) - position(v, b[j])
		if v.Choices > 0 || !finite(gap) {
			gap = 0.5
		}
		sum += gap * gap
	}
	return sum
}

// around lists the known points by their distance from a point.
func (s *Sample) around(point []float64) (order []int) {
	if point == nil {
		return nil
	}
	distances := make([]float64, len(s.points))
	for i, p := range s.points {
		if p != nil {
			order, distances[i] = append(order, i), s.squaredDistance(point, p)
		}
	}
	slices.SortFunc(order, func(i, k int) int { return cmp.Or(cmp.Compare(distances[i], distances[k]), i-k) })
	return order
}

// selectForModel takes the points nearest to the focus, and others from all through the search.
// It never goes by their values, since the lowest of noisy values would hide the noise.
func (s *Sample) selectForModel() []int {
	if len(s.nearest) <= mostModelled {
		return slices.Sorted(slices.Values(s.nearest))
	}
	selected := slices.Clone(s.nearest[:nearestModelled])
	rest := slices.Sorted(slices.Values(s.nearest[nearestModelled:]))
	const others = mostModelled - nearestModelled
	for k := range others {
		selected = append(selected, rest[k*len(rest)/others])
	}
	slices.Sort(selected)
	return selected
}

// Ranges says whether the search still ranges widely: in most variables, its latest points cover much of what all have.
func (s *Sample) Ranges() bool {
	latest := s.points[len(s.points)-min(len(s.points), max(firstValues, len(s.points)/2)):]
	wide, narrow := 0, 0
	for j, v := range s.space {
		if !(v.Lower < v.Upper) {
			continue
		}
		late := describe(Variable{}, latest, j)
		if v.Choices > 0 && late.Lower < late.Upper || position(v, late.Upper)-position(v, late.Lower) >= wideShare {
			wide++
		} else {
			narrow++
		}
	}
	return wide > 0 && wide >= narrow
}
