package global

import (
	"math"
	"slices"
)

// propose plans at least one more call, unless the box is exhausted.
func (s *search) propose() {
	if len(s.design) == 0 && s.isBlind() {
		if len(s.inFlight) < len(s.sites)/2 {
			s.widenings++
		}
		s.box = boxAbout(s.Task, s.Start, 1+float64(s.widenings)/2)
		s.design = s.latinHypercube(max(s.designSize()/3, 2))
	}
	left := float64(s.callsLeft()) / float64(s.horizon())
	for len(s.design) > 0 && !s.isBlind() && s.byPoint[key(s.design[0])] != nil {
		s.design = s.design[1:]
	}
	switch {
	case len(s.design) > 0:
		s.plan(s.design[0], 1, false)
		s.design = s.design[1:]
	case s.measureNoise(), s.proveExact():
	case left <= checkShare && s.best.isLikely() && !s.whole.isExact():
		s.phase = checking
		s.plan(s.best.site.x, min(s.callsLeft(), s.mostReplicates()), true)
	default:
		s.choose(left <= refineShare || left <= refineInLongRun && s.isLong() && len(s.limits) > 0)
	}
}

// isBlind reports whether the calls give no hint of where to go: none has succeeded, or the same value of an output
// has broken its limit every time. More of the box is then sampled, and it grows where it has no bounds.
func (s *search) isBlind() bool {
	return s.best.site == nil || slices.ContainsFunc(s.limits, func(l limit) bool {
		only, _ := s.values[l.output].extremes()
		return s.values[l.output].kind() == constant && !l.holds(only)
	})
}

// measureNoise plans repeats after the design, and reports whether it did. The first is at the best site.
// Then, in a long run, the better sites are repeated until the differences between them stand clear of the noise.
func (s *search) measureNoise() (planned bool) {
	s.measured++
	switch s.measured {
	case 1:
		s.plan(s.best.site.x, 1+min(s.mostReplicates()/2, 4), false)
	case 2:
		count := min(s.whole.replicatesForShape(), s.mostReplicates()/2)
		for _, at := range s.byPromise(s.whole.sites)[:min(len(s.whole.sites), s.designSize())/2] {
			if s.isEligible(at) && count > at.successes() {
				s.plan(at.x, count-at.successes(), false)
			}
		}
	}
	return s.measured <= 2 && len(s.queue) > 0
}

// proveExact plans one more repeat if an output's repeats have all agreed, but are too few to show that it has no noise.
func (s *search) proveExact() (planned bool) {
	for _, m := range s.whole.models {
		d := s.values[m.output]
		if m.kind != smooth || d == nil || d.varies || d.repeats == 0 || max(d.proofs, d.asked) >= exactProofs {
			continue
		}
		d.asked = max(d.proofs, d.asked) + 1
		for _, at := range s.byPromise(s.whole.sites) {
			if s.isEligible(at) && s.hasOwnValue(at, m.output) {
				s.plan(at.x, 1, false)
				return true
			}
		}
	}
	return false
}

// choose takes turns between the whole box, the best site's surroundings (Diouane et al. 2023) and other valleys.
func (s *search) choose(refine bool) {
	s.proposals++
	stalled := s.settled || s.proposals-s.gainedAt > stallExtra+s.box.freeVariables()
	switch {
	case !s.best.isLikely():
		s.phase = seeking
	case refine:
		s.phase = refining
	default:
		s.phase = searching
	}
	var planned bool
	switch turn := s.proposals; {
	case s.outdated != nil && turn%2 == 1:
		planned = s.improve(s.guideView())
	case s.phase == refining && turn%exploitEvery == 0:
		planned = s.tryAnswer(s.viewOf(s.best.site))
	case s.phase == refining && turn%wholeEvery != 0:
		planned = s.improve(s.viewOf(s.best.site))
	case s.phase == searching && stalled && turn%rivalEvery < rivalTurns:
		planned = s.tryRival()
	case s.phase != refining && turn%nearEvery == 0 && s.near != nil:
		planned = s.improve(s.near)
	}
	if !planned && !s.improveWhole() {
		s.callAnyOther()
	}
}

// improveWhole plans the calls that are worth most in the whole box, and notes whether they promise much.
func (s *search) improveWhole() (planned bool) {
	a := s.newAcquisition(s.whole)
	c, found := s.bestCall(s.whole, a.rate)
	s.settled = !found || a.gain(c) < s.smallGain()
	if found {
		s.planTrial(c)
	}
	return found
}

func (s *search) improve(v *view) (planned bool) {
	c, found := s.bestCall(v, s.newAcquisition(v).rate)
	if found {
		s.planTrial(c)
	}
	return found
}

// tryAnswer plans calls at the point that the models would recommend. They have seeds of their own,
// since it is the level of the outputs there that decides, and shared seeds would tell less of that.
func (s *search) tryAnswer(v *view) (planned bool) {
	c, found := s.bestCall(v, s.newAcquisition(v).rateAsAnswer)
	if found {
		s.plan(c.x, s.replicates(c), false)
	}
	return found
}

// bestCall returns the point of a view that rates highest, among those that could show something new.
func (s *search) bestCall(v *view, rate rating) (c candidate, found bool) {
	seeds := slices.Clone(v.elite)
	if v.box.holds(s.best.site.x) {
		seeds = append(seeds, s.best.site.x, s.best.site.x)
	}
	elite := s.maximize(v, rate, seeds)
	v.elite = nil
	for _, c := range elite {
		v.elite = append(v.elite, c.x)
	}
	if i := slices.IndexFunc(elite, func(c candidate) bool { return !s.isSpent(c.x) }); i >= 0 {
		return elite[i], true
	}
	return c, false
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

// isLong reports whether the budget allows several calls at each point.
func (s *search) isLong() bool { return s.mostReplicates() >= leastBlockCalls }

// replicates is the number of calls that take a fair share off what is unknown at a candidate (Binois et al. 2019).
func (s *search) replicates(c candidate) int {
	signal := c.signal / c.doubt
	if !(signal > 0) {
		return 1
	}
	needed := math.Ceil(replicateGain * (1 - signal) / signal)
	return int(clamp(needed, 1, float64(min(s.mostReplicates(), s.callsLeft()))))
}
