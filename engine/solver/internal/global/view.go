package global

import (
	"math"
	"slices"

	"dfotui/engine/internal/surrogate"
)

// A view is a box, the sites that bear on it, and the models of what their calls returned.
type view struct {
	box         box
	sites       []*site
	valued      []*site // those that the objective's model has, in its order
	limits      []limit
	models      []*model // of the objective, and then of each limit's output
	failures    *model   // of the share of calls that fail; nil while none has
	safe        float64  // as in a standing
	fittedSites int
	fittedAt    int         // the calls that had arrived
	elite       [][]float64 // the best points of the last search for a call, from which the next begins
}

// failureShares returns nil if no call has failed.
func (v *view) failureShares() (data []surrogate.Observation) {
	if !slices.ContainsFunc(v.sites, func(at *site) bool { return at.failures > 0 }) {
		return nil
	}
	for _, at := range v.sites {
		if calls := at.failures + at.successes(); calls > 0 {
			data = append(data, surrogate.Observation{Point: at.x, Mean: float64(at.failures) / float64(calls), Count: calls})
		}
	}
	return data
}

// newView fits the models. The fits begin from those of an earlier view, if that is not nil.
func (s *search) newView(b box, sites []*site, earlier *view) *view {
	v := &view{box: b, sites: sites, limits: s.limits, fittedAt: s.arrived, fittedSites: len(sites)}
	v.safe = safe
	if s.isLong() {
		v.safe = safeInLongRun
	}
	if earlier == nil || !slices.Equal(earlier.limits, v.limits) {
		earlier = &view{models: make([]*model, len(v.limits)+1)}
	}
	var options surrogate.Options
	v.models = append(v.models, s.fit(b, sites, objective, options, earlier.models[0]))
	for k, l := range v.limits {
		options.Centre = new(l.centre())
		v.models = append(v.models, s.fit(b, sites, l.output, options, earlier.models[k+1]))
	}
	s.noteCalls(v)
	v.failures = earlier.failures
	v.learnFailures(true)
	v.elite = slices.DeleteFunc(slices.Clone(earlier.elite), func(x []float64) bool { return !b.holds(x) })
	return v
}

// noteCalls finds the sites that have values, and the outputs that are free of noise. A limit that allows only one of
// two values can be met only where there is none, so there a repeat that agrees is taken to show it.
func (s *search) noteCalls(v *view) {
	for k, m := range v.models {
		d := s.values[m.output]
		m.exact = d.isExact() || k > 0 && m.isAlways(v.limits[k-1]) && d.repeats > 0 && !d.varies
	}
	v.valued = slices.DeleteFunc(slices.Clone(v.sites), func(at *site) bool { return at.successes() == 0 })
}

// learnFailures fits the chance that a call fails, or only takes in the latest calls.
func (v *view) learnFailures(refit bool) {
	data := v.failureShares()
	switch earlier := v.failures; {
	case data == nil:
		v.failures = nil
	case refit || earlier == nil:
		v.failures = &model{kind: binary, high: 1}
		var options surrogate.Options
		if earlier != nil {
			options.Start = earlier.Model
		}
		v.failures.fitOdds(v.box, data, options)
	default:
		v.failures = &model{kind: binary, high: 1, Model: earlier.conditionOdds(data)}
	}
}

// condition takes in the calls that have arrived since the fit.
func (s *search) condition(v *view) {
	for k, model := range v.models {
		v.models[k] = model.conditioned(v.sites)
	}
	s.noteCalls(v)
	v.learnFailures(false)
}

func (v *view) isExact() bool {
	return !slices.ContainsFunc(v.models, func(m *model) bool { return !m.exact })
}

func (v *view) predictors() (all []*surrogate.Predictor) {
	for _, model := range v.models {
		all = append(all, model.Predictor())
	}
	return all
}

// replicatesForShape is the number of calls whose mean has a noise well below the differences between the sites.
func (v *view) replicatesForShape() int {
	most := 1.0
	for _, m := range v.models {
		if !m.exact && m.kind != constant && len(m.Observations()) > 0 {
			most = max(most, square(m.noise(m.Fitted(0))/clearShape/max(m.spread(), 1/largest)))
		}
	}
	return int(min(most, math.MaxInt32))
}

// lengths has, for each variable, the shortest distance over which a model changes, as a share of the box.
func (v *view) lengths() []float64 {
	lengths := make([]float64, len(v.box))
	for j := range lengths {
		lengths[j] = longestLength
		for _, model := range v.models {
			lengths[j] = min(lengths[j], model.Length(j))
		}
	}
	return lengths
}

// warpedLimit is limit k in the space where its model predicts.
func (v *view) warpedLimit(k int) (low, high float64) {
	return v.models[k+1].warpedLimit(v.limits[k])
}
