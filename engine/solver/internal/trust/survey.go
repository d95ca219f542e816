package trust

import (
	"cmp"
	"math"
	"slices"

	"dfotui/trace"
)

// survey is the first look around a point: a repeat, and a pair of calls along each variable.
// A scale is only a guess, so a pair is made again where it proves far too short or too long.
type survey struct {
	*space
	centre  estimate
	lengths []float64   // of the pair along each variable
	changes []float64   // the larger change that each pair found; NaN if both calls failed
	points  [][]float64 // all that were evaluated, from the centre on
	values  []float64
	noise   float64 // a first guess at the standard deviation
	// improved is told of each value that is clearly the lowest yet, in case the run ends during the survey.
	improved func(estimate)
	lowest   float64
}

func takeSurvey(sp *space, centre estimate, length float64, improved func(estimate)) (*survey, error) {
	n := sp.dim()
	s := &survey{space: sp, centre: centre, noise: sp.givenNoise(centre.f), improved: improved, lowest: centre.f}
	s.lengths, s.changes = make([]float64, n), make([]float64, n)
	s.points, s.values = [][]float64{centre.x}, []float64{centre.f}
	variables := make([]int, n)
	for i := range n {
		variables[i], s.lengths[i] = i, min(length, s.room(i))
	}
	if err := s.measure(variables, centre.x, centre.x); err != nil {
		return nil, err
	}
	if err := s.doubtTies(); err != nil {
		return nil, err
	}
	return s, s.rescale()
}

// doubtTies repeats the centre until a call differs, if the values are counts or passes and
// failures. Those often agree by chance, which would pass for an objective with no noise.
func (s *survey) doubtTies() error {
	const mostRepeats = 40
	whole := !slices.ContainsFunc(s.values, func(f float64) bool { return finite(f) && f != math.Trunc(f) })
	tied := slices.Contains(s.values[3:], s.centre.f)
	for repeats := 0; whole && tied && s.noise == 0 && repeats < mostRepeats; repeats += s.batch() {
		if err := s.call(slices.Repeat([][]float64{s.centre.x}, s.batch())); err != nil {
			return err
		}
	}
	return nil
}

func (s *survey) call(points [][]float64) error {
	for batch := range slices.Chunk(points, s.batch()) {
		values, err := s.evaluate(trace.RoleTrial, batch...)
		if err != nil {
			return err
		}
		s.points, s.values = append(s.points, batch...), append(s.values, values...)
		for _, found := range samplesOf(batch, values) {
			switch {
			case slices.Equal(found.x, s.centre.x):
				s.noise = max(s.noise, math.Abs(found.f/2-s.centre.f/2)*math.Sqrt2)
			case found.f < s.lowest-4*s.noise:
				s.lowest = found.f
				s.improved(estimate{found.x, found.f, s.noise})
			}
		}
	}
	return nil
}

// A start value near 0 gives a tiny scale that says nothing of the variable.
// A scale is in doubt when it goes this many times into 1.
const doubtfulScale = 1000

// userUnit is the length of 1, in the user's units, along variable i.
func (s *survey) userUnit(i int) float64 { return 1 / s.session.Scale[s.free[i]] }

// room is the longest that a pair along variable i may be.
func (s *survey) room(i int) float64 { return (s.upper[i] - s.lower[i]) / 3 }

// measure evaluates the given points, and then the pairs along the given variables.
func (s *survey) measure(variables []int, points ...[]float64) error {
	for _, i := range variables {
		for _, step := range []float64{s.lengths[i], -s.lengths[i]} {
			x := slices.Clone(s.centre.x)
			if x[i]+step < s.lower[i] || x[i]+step > s.upper[i] {
				step *= -2
			}
			x[i] += step
			points = append(points, s.confine(x))
		}
	}
	if err := s.call(points); err != nil {
		return err
	}
	values := s.values[len(s.values)-2*len(variables):]
	for k, i := range variables {
		a, b := math.Abs(values[2*k]-s.centre.f), math.Abs(values[2*k+1]-s.centre.f)
		if s.changes[i] = a; math.IsNaN(a) || b > a {
			s.changes[i] = b
		}
	}
	return nil
}

// rescale lengthens the pairs that saw nothing above the noise or next to nothing beside the others,
// and shortens those that failed or dwarf the others.
func (s *survey) rescale() error {
	first := slices.Clone(s.lengths)
	usual := median(slices.DeleteFunc(slices.Clone(s.changes), math.IsNaN))
	faint, glaring := max(2*s.noise, 1e-3*usual), 1e4*max(usual, s.noise)
	tooShort := func(i int) bool {
		if s.userUnit(i) > doubtfulScale { // it must prove itself beyond any luck of the noise
			return s.changes[i] <= max(faint, 15*s.noise)
		}
		return s.changes[i] <= faint
	}
	tooLong := func(i int) bool { return math.IsNaN(s.changes[i]) || s.changes[i] > glaring && glaring > 0 }
	shortened := make([]bool, len(first))
	for round := range 6 {
		var again []int
		for i, length := range s.lengths {
			longest := min(s.room(i), max(10*first[i], s.userUnit(i)))
			switch {
			case tooLong(i):
				s.lengths[i], shortened[i] = length/10, true
			case tooShort(i) && !shortened[i] && length < longest:
				s.lengths[i] = min(longest, length*math.Pow(3, float64(round+1)))
			default:
				continue
			}
			again = append(again, i)
		}
		if err := s.measure(again); err != nil {
			return err
		}
	}
	for i, length := range s.lengths {
		if tooShort(i) { // the variable may have no effect: do not send it far for nothing
			s.lengths[i] = min(length, 10*first[i])
		}
	}
	return nil
}

// unit is a power of two near the changes that the survey saw. Values are divided by it, so that their squares stay in range.
func (s *survey) unit() float64 {
	changes := slices.DeleteFunc(slices.Clone(s.changes), func(v float64) bool { return !(v > 0) })
	size := max(cmp.Or(median(changes), math.Abs(s.centre.f), 1), 1e-30*math.Abs(s.centre.f))
	return math.Ldexp(1, min(1023, math.Ilogb(size)))
}
