package global

import (
	"cmp"
	"math"
	"slices"
)

// A rating gives the worth of points, and may leave out those that are worth no more than least.
type rating func(points [][]float64, least float64) []candidate

// maximize returns the points of a view that rate highest, the best first. It needs no gradient, so integers, choices
// and linear constraints are all the same to it. It rates random points and some near the seeds, and then for some
// rounds moves the best ones: at random by ever smaller steps, and along their differences (Storn and Price 1997).
func (s *search) maximize(v *view, rate rating, seeds [][]float64) []candidate {
	lengths := v.lengths()
	points := slices.Clone(seeds)
	for range randomPoints {
		points = append(points, s.randomPoint(v.box))
	}
	if len(seeds) == 0 {
		seeds = points
	}
	for range nearPoints {
		step := math.Pow(leastStep, s.Rand.Float64())
		points = append(points, s.moved(v.box, seeds[s.Rand.IntN(len(seeds))], lengths, step))
	}
	elite := best(rate(points, math.Inf(-1)))
	for round := 0; round < rounds && len(elite) > 0; round++ {
		points = points[:0]
		step := firstStep * math.Pow(leastStep/firstStep, float64(round)/float64(rounds))
		for range roundPoints {
			pick := func() []float64 { return elite[s.Rand.IntN(len(elite))].x }
			from := elite[int(square(s.Rand.Float64())*float64(len(elite)))].x
			if s.Rand.Float64() < differenceShare {
				points = append(points, s.shifted(v.box, from, pick(), pick()))
			} else {
				points = append(points, s.moved(v.box, from, lengths, step*math.Exp(s.Rand.NormFloat64())))
			}
		}
		least := math.Inf(-1)
		if len(elite) == eliteSize {
			least = elite[eliteSize-1].worth
		}
		elite = best(append(elite, rate(points, least)...))
	}
	return elite
}

// best sorts the candidates, and returns the first few that differ.
func best(candidates []candidate) (elite []candidate) {
	slices.SortStableFunc(candidates, func(a, b candidate) int { return cmp.Compare(b.worth, a.worth) })
	for _, c := range candidates {
		known := slices.ContainsFunc(elite, func(e candidate) bool { return slices.Equal(e.x, c.x) })
		if !known && len(elite) < eliteSize {
			elite = append(elite, c)
		}
	}
	return elite
}

func (s *search) randomPoint(b box) []float64 {
	x := make([]float64, len(b))
	for j := range x {
		x[j] = s.valueAt(b, j, s.Rand.Float64())
	}
	return s.allowed(x, s.Start)
}

// moved changes a few variables of a point, or all of them, by about step times their lengths.
func (s *search) moved(b box, from, lengths []float64, step float64) []float64 {
	x := slices.Clone(from)
	surely := s.Rand.IntN(len(x))
	share := math.Pow(float64(len(x)), -s.Rand.Float64())
	for j, v := range b {
		if j != surely && (v.Choices > 0 || s.Rand.Float64() > share) {
			continue
		}
		if v.Choices > 0 {
			x[j] = s.valueAt(b, j, s.Rand.Float64())
			continue
		}
		move := step * min(lengths[j], 1) * s.Rand.NormFloat64()
		x[j] = b.within(j, b.position(j, x[j])+move)
		if s.IsInteger(j) && math.Round(x[j]) == from[j] && (j == surely || s.Rand.Float64() < integerMoves) {
			x[j] = clamp(from[j]+math.Copysign(1, move), math.Ceil(v.Lower), math.Floor(v.Upper))
		}
	}
	return s.allowed(x, from)
}

// shifted moves the numbers of a point along the way from one point to another.
func (s *search) shifted(b box, from, tail, head []float64) []float64 {
	x := slices.Clone(from)
	factor := 0.3 + s.Rand.Float64()
	for j, v := range b {
		if v.Choices == 0 && head[j] != tail[j] {
			x[j] = b.within(j, b.position(j, x[j])+factor*(b.position(j, head[j])-b.position(j, tail[j])))
		}
	}
	return s.allowed(x, from)
}
