package global

import (
	"cmp"
	"math"
	"slices"
)

// smallGain is an expected gain for which the best site's surroundings are not worth a call while others are unknown.
func (s *search) smallGain() float64 {
	model := s.whole.models[0]
	z := model.to(s.best.value)
	noise := model.noise(z) / math.Sqrt(float64(s.mostReplicates()))
	return model.slope(z) * max(smallOfNoise*noise, smallOfRange*model.spread())
}

// tryRival plans a call that improves on the best site of another valley, or of other choices, and reports whether
// it did. A model that has seen one deep valley takes the rest of the box to be as shallow as its few points there,
// so expected improvement alone would never look. A site leads a valley if no better one lies near it
// (Rinnooy Kan and Timmer 1987, "Stochastic global optimization methods part II: multi level methods").
func (s *search) tryRival() bool {
	leaders := s.leaders()
	for _, leader := range leaders[:min(len(leaders), rivalTries)] {
		v := *s.whole
		v.box, v.elite = s.boxOfValley(leader.site.x), [][]float64{leader.site.x}
		a := s.newAcquisition(&v)
		a.target = math.NaN()
		if leader.isLikely() {
			a.target = v.models[0].to(leader.value)
		}
		c, found := s.bestCall(&v, a.rate)
		worthwhile := a.gain(c) > max(s.smallGain(), rivalGain*(leader.value-s.best.value))
		if found && (worthwhile || !leader.isLikely() && c.worth > math.Log(rivalChance)) {
			s.planTrial(c)
			return true
		}
		leader.site.exhausted = true
	}
	return false
}

// leaders returns those of the valleys that are still to be tried, the best first.
func (s *search) leaders() (leaders []standing) {
	standings := s.whole.standings(s.isEligible)
	for i := range standings {
		standings[i].logChance = s.whole.logChanceAt(standings[i].site.x)
	}
	slices.SortStableFunc(standings, func(a, b standing) int {
		return cmp.Compare(min(b.logChance, math.Log(likely)), min(a.logChance, math.Log(likely)))
	})
	lengths := s.lengths()
	for j := range lengths {
		if s.box[j].Choices > 0 {
			lengths[j] = min(lengths[j], rivalRadius/2)
		}
	}
	better := [][]float64{s.box.positions(s.best.site.x)}
	for _, t := range standings {
		place := s.box.positions(t.site.x)
		isNear := func(other []float64) bool { return s.box.squaredGap(place, other, lengths) < square(rivalRadius) }
		if !t.site.exhausted && !slices.ContainsFunc(better, isNear) {
			leaders = append(leaders, t)
		}
		better = append(better, place)
	}
	return leaders
}

// boxOfValley has the choices of x, and a share of each length on both sides of its numbers.
func (s *search) boxOfValley(x []float64) box {
	reaches := s.lengths()
	for j := range reaches {
		reaches[j] = min(rivalReach*reaches[j], rivalReach)
	}
	return s.boxWithin(x, reaches)
}
