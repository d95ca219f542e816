package global

import (
	"math"
	"slices"
)

// propose plans at least one more call, unless the box is exhausted.
func (s *search) propose() {
	if len(s.design) == 0 && s.best.site == nil { // every call has failed, or is still in flight
		s.design = s.latinHypercube(s.designSize())
	}
	left := float64(s.callsLeft()) / float64(s.horizon())
	switch {
	case len(s.design) > 0:
		s.plan(s.design[0], 1, false)
		s.design = s.design[1:]
	case s.measureNoise():
	case left <= checkShare && s.best.isLikely() && !s.whole.isExact():
		s.phase = checking
		s.plan(s.best.site.x, min(s.callsLeft(), s.mostReplicates()), true)
	default:
		s.choose(left <= refineShare)
	}
}

// measureNoise plans repeats after the design, and reports whether it did. The first is at the best site.
// Then, in a long run, every site is repeated until the differences between them stand clear of the noise.
func (s *search) measureNoise() (planned bool) {
	s.measured++
	switch s.measured {
	case 1:
		s.plan(s.best.site.x, 1+min(s.mostReplicates()/2, 4), false)
	case 2:
		count := min(s.whole.replicatesForShape(), s.mostReplicates()/2)
		for _, at := range s.whole.sites[:min(len(s.whole.sites), s.designSize()+1)] {
			if s.isEligible(at) && count > at.successes() {
				s.plan(at.x, count-at.successes(), false)
			}
		}
	}
	return s.measured <= 2 && len(s.queue) > 0
}

// choose takes turns between the whole box and the best site's surroundings (Diouane et al. 2023).
func (s *search) choose(refine bool) {
	s.proposals++
	v, turn := s.whole, s.proposals%nearEvery == 0
	switch {
	case !s.best.isLikely():
		s.phase = seeking
	case refine:
		s.phase, turn = refining, s.proposals%wholeEvery != 0
	default:
		s.phase = searching
	}
	switch {
	case s.outdated != nil && s.proposals%2 == 1:
		v = s.guideView()
	case turn && s.near != nil:
		v = s.near
	}
	a := s.newAcquisition(v)
	rate := a.rate
	if s.phase == refining && s.proposals%exploitEvery == 0 {
		v = s.viewOf(s.best.site)
		a = s.newAcquisition(v)
		rate = a.rateAsAnswer
	}
	if !s.callBest(a, rate) && !s.callBest(s.newAcquisition(s.whole), nil) {
		s.callAnyOther()
	}
}

// callBest plans calls at the point that rates highest, or with no rating at the one where they are worth most.
// It passes over points that could show nothing new, and reports whether it found any other.
func (s *search) callBest(a *acquisition, rate rating) bool {
	v := a.view
	if rate == nil {
		rate = a.rate
	}
	seeds := slices.Clone(v.elite)
	if v.box.holds(s.best.site.x) {
		seeds = append(seeds, s.best.site.x, s.best.site.x)
	}
	elite := s.maximize(v, rate, seeds)
	v.elite = nil
	for _, c := range elite {
		v.elite = append(v.elite, c.x)
	}
	i := slices.IndexFunc(elite, func(c candidate) bool { return !s.isSpent(c.x) })
	if i >= 0 {
		s.plan(elite[i].x, s.replicates(elite[i]), false)
	}
	return i >= 0
}

// isSpent reports whether a further call at a point would only repeat what is known or awaited.
func (s *search) isSpent(x []float64) bool {
	at := s.byPoint[key(x)]
	return at != nil && (at.pending > 0 || s.whole.isExact() || at.successes() == 0 && at.failures > 1)
}

// callAnyOther plans a call at a random new point. If there seems to be none, a search without noise is over.
func (s *search) callAnyOther() {
	for range triesForNew {
		if x := s.randomPoint(s.box); !s.isSpent(x) {
			s.plan(x, 1, false)
			return
		}
	}
	if s.exhausted = s.whole.isExact(); !s.exhausted {
		s.plan(s.best.site.x, 1, false)
	}
}

// mostReplicates is the most calls to plan at one point. It lets a long run end with no more sites than a model takes.
func (s *search) mostReplicates() int { return max(1, s.horizon()/sitesInRun) }

// replicates is the number of calls that take a fair share off what is unknown at a candidate (Binois et al. 2019).
func (s *search) replicates(c candidate) int {
	signal := c.signal / c.doubt
	if !(signal > 0) {
		return 1
	}
	needed := math.Ceil(replicateGain * (1 - signal) / signal)
	return int(clamp(needed, 1, float64(min(s.mostReplicates(), s.callsLeft()))))
}
