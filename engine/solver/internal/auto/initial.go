package auto

import (
	"cmp"
	"math"
	"slices"

	"dfotui/engine/solver/internal/model"
	"dfotui/trace"
)

// initialDesign is the first calls around a point: some repeats, and a pair of calls along each variable. The pairs share
// a seed with one repeat. A scale is only a guess, so a pair is made again where it proves far too short or too long.
type initialDesign struct {
	*model.Space
	centre  model.Estimate
	anchor  *model.Trial   // the repeat that shares the pairs' seed
	trials  []*model.Trial // all that have arrived
	lengths []float64      // of the pair along each variable
	changes []float64      // the larger change that each pair found; NaN if both calls failed
	// unsettled marks the pairs that were not waited for. Their lengths stay as they are.
	unsettled []bool
	noise     float64 // a first guess at the standard deviation
	// seedsRepeat is true if two calls with one point and seed agreed.
	seedsRepeat bool
	// improved is told of each value that is clearly the lowest yet, in case the run ends during the initial design.
	improved func(model.Estimate)
	lowest   float64
}

func newInitialDesign(sp *model.Space, centre model.Estimate, length float64, improved func(model.Estimate)) (*initialDesign, error) {
	n := sp.Dim()
	s := &initialDesign{Space: sp, centre: centre, noise: sp.GivenNoise(centre.F), improved: improved, lowest: centre.F}
	s.lengths, s.changes, s.anchor = make([]float64, n), make([]float64, n), sp.NewTrial(centre.X, trace.RoleTrial)
	s.unsettled, sp.Nearby = make([]bool, n), length
	variables := make([]int, n)
	for i := range n {
		variables[i], s.lengths[i] = i, min(length, s.room(i))
		if sp.IsInteger(i) {
			s.lengths[i] = max(s.lengths[i], sp.Spacing(centre.X, i))
		}
	}
	twin, pairs := new(*s.anchor), s.pairs(variables)
	if err := s.call(slices.Concat([]*model.Trial{s.anchor, sp.NewTrial(centre.X, trace.RoleTrial)}, pairs, []*model.Trial{twin})); err != nil {
		return nil, err
	}
	s.measure(variables, pairs)
	s.seedsRepeat = math.Abs(twin.F-s.anchor.F) <= 1e-9*math.Abs(twin.F) // threads may add in another order
	if s.seedsRepeat {
		s.trials = slices.DeleteFunc(s.trials, func(t *model.Trial) bool { return t == twin })
	}
	if err := s.repeatTies(); err != nil {
		return nil, err
	}
	err := s.rescale()
	s.trials = append(s.trials, sp.TakeExtra()...)
	return s, err
}

// sortedChanges are those of the pairs that gave a value, or else a single 0.
func (s *initialDesign) sortedChanges() []float64 {
	changes := slices.DeleteFunc(slices.Sorted(slices.Values(s.changes)), math.IsNaN)
	if len(changes) == 0 {
		return []float64{0}
	}
	return changes
}

// faint reports whether no pair stands clear of the noise.
func (s *initialDesign) faint() bool {
	return slices.Max(s.sortedChanges()) < thresholdsFor(s.seedsRepeat).faintChange*s.noise
}

// repeatTies repeats the centre until a call differs, if the values are counts or passes and
// failures. Those often agree by chance, which would pass for an objective with no noise.
func (s *initialDesign) repeatTies() error {
	whole := !slices.ContainsFunc(s.trials, func(t *model.Trial) bool { return model.Finite(t.F) && t.F != math.Trunc(t.F) })
	tied := slices.ContainsFunc(s.trials, func(t *model.Trial) bool { return t.F == s.centre.F && !slices.Equal(t.X, s.centre.X) })
	for repeats := 0; whole && tied && s.noise == 0 && repeats < mostTies; repeats += s.Width() {
		var trials []*model.Trial
		for range min(s.Width(), mostTies) {
			trials = append(trials, s.NewTrial(s.centre.X, trace.RoleTrial))
		}
		if err := s.call(trials); err != nil {
			return err
		}
	}
	return nil
}

// late reports whether a trial is still in flight.
func (s *initialDesign) late(t *model.Trial) bool { return slices.Contains(s.InFlight(), t) }

func (s *initialDesign) call(trials []*model.Trial) error {
	size := s.Batch()
	if s.Async() {
		size = max(1, len(trials))
	}
	for batch := range slices.Chunk(trials, size) {
		err := s.CompleteMost(batch, func(t *model.Trial) bool { return slices.Equal(t.X, s.centre.X) })
		if err != nil {
			return err
		}
		batch = slices.DeleteFunc(slices.Clone(batch), s.late)
		s.trials = append(s.trials, batch...)
		for _, t := range batch {
			switch {
			case !model.Finite(t.F):
			case slices.Equal(t.X, s.centre.X):
				s.noise = max(s.noise, math.Abs(t.F/2-s.centre.F/2)*math.Sqrt2)
			case t.F < s.lowest-firstLuck*s.noise:
				s.lowest = t.F
				s.improved(model.Estimate{X: t.X, F: t.F, SE: s.noise})
			}
		}
	}
	return nil
}

// userUnit is the length of 1, in the user's units, along variable i. A log scale has no such length.
func (s *initialDesign) userUnit(i int) float64 {
	if s.Scale(i).Log {
		return 0
	}
	return 1 / s.Scale(i).Step
}

// room is the longest that a pair along variable i may be.
func (s *initialDesign) room(i int) float64 { return (s.Upper[i] - s.Lower[i]) / 3 }

// pairs returns the two trials along each of the given variables.
func (s *initialDesign) pairs(variables []int) (trials []*model.Trial) {
	for _, i := range variables {
		for _, step := range []float64{s.lengths[i], -s.lengths[i]} {
			x := slices.Clone(s.centre.X)
			if x[i]+step < s.Lower[i] || x[i]+step > s.Upper[i] {
				step *= -2
			}
			x[i] += step
			trials = append(trials, &model.Trial{X: s.Project(x), Draw: s.anchor.Draw, Role: trace.RoleTrial, F: math.NaN()})
		}
	}
	return trials
}

// measure takes the changes from pairs that have been called.
func (s *initialDesign) measure(variables []int, pairs []*model.Trial) {
	middle := s.anchor.F
	if math.IsNaN(middle) {
		middle = s.centre.F
	}
	for k, i := range variables {
		a, b := math.Abs(pairs[2*k].F-middle), math.Abs(pairs[2*k+1].F-middle)
		s.changes[i] = a
		if math.IsNaN(a) || b > a {
			s.changes[i] = b
		}
		s.unsettled[i] = s.late(pairs[2*k]) || s.late(pairs[2*k+1])
	}
}

// rescale lengthens the pairs that saw nothing above the noise or next to nothing beside the others,
// and shortens those that failed or dwarf the others.
func (s *initialDesign) rescale() error {
	first, faint := slices.Clone(s.lengths), s.faint()
	usual := median(s.sortedChanges())
	weak, dominant := max(2*s.noise, 1e-3*usual), 1e4*max(usual, s.noise)
	tooShort := func(i int) bool {
		if s.userUnit(i) > doubtfulScale { // it must prove itself beyond any luck of the noise
			return s.changes[i] <= max(weak, 15*s.noise)
		}
		return s.changes[i] <= weak && !faint
	}
	tooLong := func(i int) bool { return math.IsNaN(s.changes[i]) || s.changes[i] > dominant && dominant > 0 }
	shortened := make([]bool, len(first))
	for round := range 6 {
		var again []int
		for i, length := range s.lengths {
			longest := min(s.room(i), max(10*first[i], s.userUnit(i)))
			switch {
			case s.unsettled[i]:
				continue
			case tooLong(i) && !s.IsInteger(i):
				s.lengths[i], shortened[i] = length/10, true
			case tooShort(i) && !shortened[i] && length < longest:
				s.lengths[i] = min(longest, length*math.Pow(3, float64(round+1)))
			default:
				continue
			}
			again = append(again, i)
		}
		pairs := s.pairs(again)
		if err := s.call(pairs); err != nil {
			return err
		}
		s.measure(again, pairs)
	}
	for i, length := range s.lengths {
		if tooShort(i) && !faint { // the variable may have no effect: do not send it far for nothing
			s.lengths[i] = min(length, 10*first[i])
		}
	}
	return nil
}

// modestLengths leaves out the lengthening of pairs, which noise alone can cause, unless the scale was in doubt.
func (s *initialDesign) modestLengths() []float64 {
	lengths := slices.Clone(s.lengths)
	for i := range lengths {
		if s.userUnit(i) <= doubtfulScale {
			lengths[i] = min(lengths[i], firstLength)
		}
	}
	return lengths
}

// unit is a power of two near the changes that the initial design saw. Values are divided by it, so that their squares stay in range.
func (s *initialDesign) unit() float64 {
	changes := slices.DeleteFunc(slices.Clone(s.changes), func(v float64) bool { return !(v > 0) })
	size := max(cmp.Or(median(changes), math.Abs(s.centre.F), 1), 1e-30*math.Abs(s.centre.F))
	return math.Ldexp(1, min(1023, math.Ilogb(size)))
}

// median is the upper median, or 0 of no values. It sorts them.
func median(values []float64) float64 {
	if len(values) == 0 {
		return 0
	}
	slices.Sort(values)
	return values[len(values)/2]
}
