package global

import (
	"math"
	"slices"
)

// learn brings the models and the answer up to date.
func (s *search) learn() {
	if !slices.ContainsFunc(s.sites, s.isEligible) {
		return
	}
	if limits := limitsOf(s.Inputs().Require.List()); !slices.Equal(limits, s.limits) {
		s.limits, s.outlook, s.gained = limits, newOutlook(), standing{}
		for _, at := range s.sites {
			at.exhausted = false
		}
	}
	if s.isStale(s.whole) {
		s.refitWhole()
	} else {
		s.condition(s.whole)
	}
	s.best = s.whole.bestSite(s.isEligible)
	if s.proposals > 0 && len(s.design) == 0 {
		s.learnNear()
	}
	if !s.gained.isLikely() || s.best.isLikely() && s.best.value < s.gained.value-s.noise() {
		s.gained, s.gainedAt = s.best, s.proposals
	}
}

// isEligible reports whether a site could be the answer.
func (s *search) isEligible(at *site) bool { return at.allowed && at.successes() > 0 }

// isStale reports whether a view needs a new fit.
func (s *search) isStale(v *view) bool {
	changedKind := func(m *model) bool { return m.kind != s.values[m.output].kind() }
	if v == nil || !slices.Equal(v.limits, s.limits) || slices.ContainsFunc(v.models, changedKind) {
		return true
	}
	moreSites := float64(len(v.sites)) > refitGrowth*float64(v.fittedSites)
	moreCalls := float64(s.arrived-v.fittedAt) >= (refitGrowth-1)*float64(max(v.fittedAt, v.fittedSites/3))
	return moreSites || moreCalls
}

func (s *search) refitWhole() {
	if s.best.site != nil && len(s.design) == 0 && !s.isBlind() {
		s.box = boxAbout(s.Task, s.best.site.x, 1)
	}
	s.whole = s.newView(s.box, s.spread(s.sites, mostSites), s.whole)
}

// noise is that of the mean of the calls at one site, at the best value.
func (s *search) noise() float64 {
	v := s.viewOf(s.best.site)
	if v.models[0].exact {
		return 0
	}
	model := v.models[0]
	z := model.to(s.best.value)
	return model.noise(z) * model.slope(z) / math.Sqrt(float64(s.mostReplicates()))
}
