package global

import (
	"math"
	"slices"

	"dfotui/engine/internal/surrogate"
)

// takeKnown turns the evaluations from before the run into sites.
func (s *search) takeKnown() {
	s.limits = limitsOf(s.Inputs().Require.List())
	for _, known := range s.Known {
		if !s.box.measures(known.X) || known.Outdated && known.Failed {
			continue
		}
		value, calls := s.Direction.Sign()*known.F, max(known.Calls, 1)
		switch {
		case known.Outdated:
			at := &site{x: known.X, allowed: s.Allows(known.X), all: tally{}}
			at.all.add(value, known.Outputs, calls)
			s.outdated = append(s.outdated, at)
		case known.Failed:
			s.siteAt(known.X).failures++
		default:
			s.observe(s.siteAt(known.X), value, known.Outputs, calls)
		}
	}
	s.outdated = s.spread(s.outdated, mostOutdated)
	if len(s.outdated) == 0 {
		s.outdated = nil
	}
}

// outdatedDesign returns some of the best outdated points, far apart, to be called afresh.
func (s *search) outdatedDesign() (design [][]float64) {
	sites := slices.DeleteFunc(s.byPromise(s.outdated), func(at *site) bool { return !s.isEligible(at) })
	sites = sites[:(len(sites)+2)/3]
	for _, at := range s.farthestFirst(sites, 1, min(len(sites), outdatedCalls)) {
		design = append(design, at.x)
	}
	return design
}

// guideView has the fresh sites and the outdated ones. Those are corrected by a model of how fresh calls differ
// from a model of them (Kennedy and O'Hagan 2000). It only ever chooses calls.
func (s *search) guideView() *view {
	if s.guide != nil && slices.Equal(s.guide.limits, s.limits) && s.proposals%guideEvery != 1 {
		s.condition(s.guide)
		return s.guide
	}
	corrected := make([]*site, len(s.outdated))
	for i, at := range s.outdated {
		corrected[i] = &site{x: at.x, all: tally{}}
	}
	for _, m := range s.whole.models {
		s.correct(corrected, m.output)
	}
	corrected = slices.DeleteFunc(corrected, func(at *site) bool { return at.successes() == 0 || s.byPoint[key(at.x)] != nil })
	s.guide = s.newView(s.box, append(corrected, s.whole.sites...), s.guide)
	if len(s.whole.sites) > len(s.outdated) { // by now the fresh calls know more
		s.outdated = nil
	}
	return s.guide
}

// correct gives each of the corrected sites the output that a fresh call there is expected to return.
func (s *search) correct(corrected []*site, output string) {
	outdated, fresh := observations(s.outdated, output), observations(s.whole.sites, output)
	if len(outdated) == 0 || len(fresh) == 0 {
		return
	}
	if s.outdatedModels[output] == nil {
		s.outdatedModels[output] = surrogate.Fit(s.box, outdated, surrogate.Options{})
	}
	before := predictValue(s.outdatedModels[output])
	for i, o := range fresh {
		fresh[i].Mean -= before(o.Point)
	}
	change := predictValue(surrogate.Fit(s.box, fresh, surrogate.Options{Linear: true}))
	for i, at := range s.outdated {
		if m := at.all[output]; m.count > 0 && !math.IsNaN(change(at.x)) {
			corrected[i].all[output] = moments{count: 1, terms: 1, mean: m.mean + change(at.x)}
		}
	}
}

func predictValue(model *surrogate.Model) func(x []float64) float64 {
	predictor := model.Predictor()
	return func(x []float64) float64 {
		z, _ := predictor.At(x)
		return clamp(model.Warp().From(z), -largest, largest)
	}
}
