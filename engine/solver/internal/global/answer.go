package global

import (
	"cmp"
	"math"
	"slices"

	"dfotui/trace"
)

// An estimate is of an output's true mean at a point, in the user's units.
type estimate struct{ mean, se float64 }

// A standing is what is believed of a site.
type standing struct {
	site      *site
	value     float64 // of the objective
	logChance float64 // of meeting every requirement
	safe      float64 // the chance at which it may be recommended as meeting them
}

// isSafe reports whether the site may be recommended as meeting the requirements.
func (t standing) isSafe() bool { return t.site != nil && t.logChance >= math.Log(t.safe) }

// isLikely reports whether the site more likely meets them than not.
func (t standing) isLikely() bool { return t.site != nil && t.logChance > math.Log(likely) }

// beats prefers a safe site, then among safe ones the lower value, and among others the better chance.
func (t standing) beats(other standing) bool {
	switch {
	case t.site == nil || other.site == nil:
		return t.site != nil
	case t.isSafe() && other.isSafe():
		return t.value < other.value
	}
	return t.logChance > other.logChance
}

// logChanceAt is that of a point's meeting every requirement, by the models.
func (v *view) logChanceAt(x []float64) (sum float64) {
	for k := range v.limits {
		mean, sd := v.models[k+1].Predictor().At(x)
		low, high := v.warpedLimit(k)
		sum += logChance(mean, sd, low, high)
	}
	return sum
}

// standings gives the values of a view's eligible sites, the lowest first.
func (v *view) standings(eligible func(*site) bool) (standings []standing) {
	model := v.models[0]
	for i, at := range v.valued {
		value := model.from(model.Fitted(i))
		if v.models[0].exact {
			value = at.all[objective].mean
		}
		if eligible(at) {
			standings = append(standings, standing{site: at, value: value, safe: v.safe})
		}
	}
	slices.SortStableFunc(standings, func(a, b standing) int { return cmp.Compare(a.value, b.value) })
	return standings
}

// bestSite returns the standing of the best of a view's eligible sites.
func (v *view) bestSite(eligible func(*site) bool) (best standing) {
	for _, t := range v.standings(eligible) {
		for k := 0; k < len(v.limits) && (best.site == nil || t.logChance > best.logChance); k++ {
			t.logChance += v.logChanceOf(k, t.site)
		}
		if t.beats(best) {
			best = t
		}
		if best.isSafe() {
			break
		}
	}
	return best
}

// logChanceOf is that of a site's keeping limit k.
func (v *view) logChanceOf(k int, at *site) float64 {
	l := v.limits[k]
	mean, sd := v.models[k+1].Predictor().At(at.x)
	low, high := v.warpedLimit(k)
	seen := at.all[l.output]
	switch {
	case !v.models[k+1].exact || seen.count == 0:
		return logChance(mean, limitDoubt*sd, low, high)
	case l.holds(seen.mean):
		return 0
	}
	// The distance from the limit still ranks the sites that break it.
	return logChance(v.models[k+1].to(seen.mean), 1, low, high)
}

// estimateAt gives output k of a view at a site. The model's error is widened, since the site was chosen by the same
// model. Calls that were made after the choice are free of that, and as they gather they take the model's place.
func (s *search) estimateAt(v *view, k int, at *site) estimate {
	model, output := v.models[k], v.models[k].output
	if (model.exact || model.kind == constant) && at.all[output].count > 0 {
		return estimate{at.all[output].mean, 0}
	}
	z, sd := model.Predictor().At(at.x)
	slope := model.slope(z)
	modelled := estimate{model.from(z), modelDoubt * (1 + fewCalls/float64(max(s.arrived, len(v.valued)))) * sd * slope}
	if k > 0 {
		modelled.se = limitDoubt * sd * slope
	}
	if own := at.all[output]; k == 0 && own.count > 1 { // a model rounds off a sharp minimum, which the calls there show
		misfit := square(own.mean-modelled.mean) - square(model.noise(z)*slope)/float64(own.count)
		modelled.se = math.Hypot(modelled.se, math.Sqrt(max(misfit, 0)))
	}
	checks := at.checks[output]
	if checks.count == 0 {
		return modelled
	}
	calls := float64(checks.count)
	variance := (checks.squares + noiseWeight*square(model.noise(z)*slope)) / (calls - 1 + noiseWeight)
	if model.kind == binary { // a few calls that all agree do not show less noise
		variance = max(variance, square(model.noise(z)*slope))
	}
	checked := estimate{checks.mean, math.Sqrt(variance/calls) * (1 + 1/(calls+noiseWeight))}
	agrees := math.Abs(checked.mean-modelled.mean) < contradiction*math.Hypot(checked.se, modelled.se)
	if agrees && (checked.se > modelled.se || k > 0) { // the chance of keeping a limit rests on the model too
		return modelled
	}
	return checked
}

// report records the answer, with the estimates of its outputs.
func (s *search) report() {
	state := trace.Iter{X: s.Start, F: trace.Float(math.NaN()), Phase: string(s.phase)}
	if at := s.best.site; at != nil {
		v := s.viewOf(at)
		value := s.estimateAt(v, 0, at)
		state.X, state.F, state.SE = at.x, trace.Float(value.mean), trace.Float(value.se)
		s.updateOutlook(value.mean)
		if o := s.outlook; !math.IsNaN(o.left) {
			state.Left, state.Quiet = new(trace.Float(o.left)), s.arrived-o.quietSince
		}
		measured := s.values[objective].repeats > 0
		if !measured { // the noise is still the prior's guess, and so would any error be
			state.F, state.SE = trace.Float(at.all[objective].mean), 0
		}
		for k, l := range v.limits {
			output := s.estimateAt(v, k+1, at)
			if measured && v.models[k+1].kind != constant { // else its error is unknown, and 0 would say that there is none
				state.Outputs.Set(l.output, output.mean)
				state.OutputErrors.Set(l.output, output.se)
			}
		}
	}
	s.Report(state)
}
