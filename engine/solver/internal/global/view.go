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
	limits      []limit
	models      []*surrogate.Model // of the objective, and then of each limit's output
	failures    *surrogate.Model   // of the share of calls that fail; nil while none has
	exact       []bool             // for each model, whether its output is free of noise
	fittedSites int
	fittedAt    int         // the calls that had arrived
	elite       [][]float64 // the best points of the last search for a call, from which the next begins
}

// output names what model k is of.
func (v *view) output(k int) string {
	if k == 0 {
		return objective
	}
	return v.limits[k-1].output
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
	if earlier == nil || !slices.Equal(earlier.limits, v.limits) {
		earlier = &view{models: make([]*surrogate.Model, len(v.limits)+1)}
	}
	for k, start := range earlier.models {
		data := observations(v.sites, v.output(k))
		options := surrogate.Options{Start: start, Linear: s.values[v.output(k)].isCoarse()}
		if k > 0 {
			options.Centre = new(v.limits[k-1].centre())
		}
		v.models = append(v.models, surrogate.Fit(b, data, options))
		v.exact = append(v.exact, s.values[v.output(k)].isExact())
	}
	v.failures = earlier.failures
	v.fitFailures()
	v.elite = slices.DeleteFunc(slices.Clone(earlier.elite), func(x []float64) bool { return !b.holds(x) })
	return v
}

func (v *view) fitFailures() {
	start := v.failures
	v.failures = nil
	if data := v.failureShares(); data != nil {
		v.failures = surrogate.Fit(v.box, data, surrogate.Options{Start: start, Linear: true})
	}
}

// condition takes in the calls that have arrived since the fit.
func (s *search) condition(v *view) {
	for k, model := range v.models {
		v.models[k] = model.Condition(observations(v.sites, v.output(k)))
		v.exact[k] = s.values[v.output(k)].isExact()
	}
	if v.failures == nil {
		v.fitFailures()
	} else {
		v.failures = v.failures.Condition(v.failureShares())
	}
}

func (v *view) isExact() bool { return !slices.Contains(v.exact, false) }

func (v *view) predictors() (all []*surrogate.Predictor) {
	for _, model := range v.models {
		all = append(all, model.Predictor())
	}
	return all
}

// replicatesForShape is the number of calls whose mean has a noise well below the differences between the sites.
func (v *view) replicatesForShape() int {
	most := 1.0
	for k, model := range v.models {
		var all moments
		for _, o := range model.Observations() {
			all.add(model.Warp().To(o.Mean), 1)
		}
		switch {
		case v.exact[k]:
		case all.squares == 0:
			return math.MaxInt
		default:
			most = max(most, square(model.WarpedNoise(0)/clearShape)*float64(all.count)/all.squares)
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
	warp, l := v.models[k+1].Warp(), v.limits[k]
	low, high = l.low, l.high
	if !math.IsInf(low, 0) {
		low = warp.To(low)
	}
	if !math.IsInf(high, 0) {
		high = warp.To(high)
	}
	return low, high
}
