package global

import (
	"math"
	"slices"
)

// designSize is the number of points that are spread over the box before a model chooses any.
func (s *search) designSize() int {
	variables, mostChoices := s.box.freeVariables(), 0
	for _, v := range s.box {
		mostChoices = max(mostChoices, v.Choices)
	}
	least := max(min(variables+2, leastDesign), mostChoices)
	most := min(designPerVariable*(variables+1), mostDesign)
	size := max(least, min(int(designShare*float64(s.horizon())), most))
	return min(size, max(2, s.horizon()/2))
}

// latinHypercube returns points that put one value in each of as many equal parts of every range
// (McKay, Beckman and Conover 1979). So the choices of a variable come equally often.
func (s *search) latinHypercube(count int) [][]float64 {
	points := make([][]float64, count)
	for i := range points {
		points[i] = make([]float64, len(s.box))
	}
	for j := range s.box {
		for i, part := range s.Rand.Perm(count) {
			points[i][j] = s.valueAt(s.box, j, (float64(part)+s.Rand.Float64())/float64(count))
		}
	}
	for i, x := range points {
		points[i] = s.allowed(x, s.Start)
	}
	return points
}

// valueAt turns a uniform position into a value, and gives the two ends of an integer's range their full share.
func (s *search) valueAt(b box, j int, position float64) float64 {
	if !s.IsInteger(j) || b[j].Log {
		return b.within(j, position)
	}
	lower, upper := math.Ceil(b[j].Lower), math.Floor(b[j].Upper)
	return min(lower+math.Floor(position*(upper-lower+1)), upper)
}

// allowed returns a point near x that keeps the integers and the linear constraints, as the point from does.
// It may change x.
func (s *search) allowed(x, from []float64) []float64 {
	for j := range x {
		if s.IsInteger(j) {
			lower, upper := s.Range(j)
			x[j] = clamp(math.Round(x[j]), lower, upper) + 0 // adding 0 turns −0 into 0
		}
	}
	if len(s.Constraints) == 0 {
		return x
	}
	return s.Repaired(x, from)
}

// firstDesign begins with the user's start, if there is one. Known points stand in for as many of the others,
// but leave a few for the parts of the box that they may never have reached.
func (s *search) firstDesign() (design [][]float64) {
	size := s.designSize()
	if known := len(s.sites) + len(s.outdated); known > 0 {
		size = max(size-known, min(size, 2))
	}
	if start := s.Repaired(s.Start, s.Start); !s.NoStart && s.byPoint[key(start)] == nil {
		design = append(design, start)
	}
	return slices.Concat(design, s.outdatedDesign(), s.latinHypercube(size))
}
