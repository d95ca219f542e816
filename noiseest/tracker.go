package noiseest

import (
	"math"

	"dfotui/internal/text"
)

// Tracker follows the noise level through a run. The zero value knows nothing, and a copy is independent.
//
// The trap in a run's history is that misfit looks like noise. But misfit shrinks with the
// distance between the points, and noise does not. So a level is trusted only if it comes from
// repeats, if pairs of points ten times apart in distance differ alike, or if it has held steady
// while the neighbourhood shrank or after the points had gathered where nothing else varies.
type Tracker struct {
	stretch stretch
	proven  measuredLevel // the last level that was proven
	probe   measuredLevel
	lowest  lowest
	floor   float64

	seen, fitted int     // samples in all at the last look, and at the last that could fit a model
	widestReach  float64 // as a length, not its logarithm
	widestSpread float64
	// deterministic is true once calls at one point have agreed, and until any differ.
	deterministic bool
	stochastic    bool // a probe has seen calls differ, so any that agree later do so by chance
}

// A measuredLevel is a noise level, and the value of the objective where it was found.
type measuredLevel struct {
	level, f float64
	source   Source // empty if there is none
	atMost   bool   // it may be the function's own shape
}

// applies is false once the run has gained so much that the noise may be another.
func (n measuredLevel) applies(f float64) bool { return n.source != "" && n.f-f <= outgrown*n.level }

// A stretch is a part of a run whose estimates agree.
type stretch struct {
	level  float64 // their geometric mean, the latest weighing most
	weight float64 // in windows
	length float64 // in windows, after the first windowEstimate
	reach  float64 // the widest, as a length
	source Source
	proven bool
}

// extend takes an estimate of which the given share of a window is new.
func (s *stretch) extend(w windowEstimate, fresh float64) {
	const memory = 4 // windows
	band := agreement
	if s.proven {
		band = provenAgreement
	}
	if !(w.level <= band*s.level && s.level <= band*w.level) || s.weight == 0 {
		*s = stretch{level: w.level, weight: 0.5}
	} else if s.length += fresh; s.level > 0 {
		s.weight = min(s.weight+fresh, memory)
		s.level *= math.Pow(w.level/s.level, fresh/s.weight)
	}
	s.source, s.proven = w.source, s.proven || w.proven
	if reach := math.Exp(w.reach); reach > s.reach {
		s.reach = reach
	}
}

// Observe takes the latest samples, and the best, of a run that has had count in all.
func (t *Tracker) Observe(window []Sample, best Sample, count int) {
	for _, s := range window[max(0, len(window)-(count-t.seen)):] {
		t.lowest.add(s.F)
	}
	t.lowest.add(best.F)
	t.floor, t.seen = t.lowest.floor(best.F), count

	if level, freedom := fromMeans(window, best); freedom > 0 {
		t.stretch, t.proven, t.deterministic = stretch{level: level, weight: 1, source: Repeats}, measuredLevel{}, false
		if freedom >= trustedFreedom {
			t.proven = measuredLevel{level: level, f: best.F, source: Repeats}
		}
		return
	}
	fresh := min(1, float64(count-t.fitted)/float64(len(window)))
	w := estimateWindow(window, fresh >= refitShare)
	if w.identical || w.source == Repeats {
		t.deterministic = w.identical && !t.stochastic
	}
	if w.spread == 0 && len(window) > fewestPairs && t.proven.source == "" {
		w.level = 0
	}
	if math.IsNaN(w.level) || math.IsInf(w.level, 0) {
		return
	}
	t.fitted = count
	if w.level <= nearRounding*t.floor {
		w.level, w.source = t.floor, Rounding
		w.proven = w.proven || w.spread <= 4*t.floor
	}
	if reach := math.Exp(w.reach); reach > t.widestReach {
		t.widestReach = reach
	}
	if w.source == History && t.within(w) < gathered {
		w.proven = false // in a global search even the closest pairs are far apart, and differ alike
	}
	t.stretch.extend(w, fresh)
	t.stretch.proven = t.stretch.proven || t.steady(w)
	switch {
	case t.stretch.proven:
		t.proven = measuredLevel{level: t.stretch.level, f: best.F, source: t.stretch.source}
	case t.stretch.level < t.proven.level/2:
		t.proven = measuredLevel{}
	}
}

// steady judges the stretch once it has taken in an estimate.
func (t *Tracker) steady(w windowEstimate) bool {
	reach := math.Exp(w.reach)
	t.widestSpread = max(t.widestSpread, w.spread)
	shrank := reach <= t.stretch.reach/shrinkage
	// Values that pile up on a floor are more often a bowl than noise that is skewed, so they must last longer.
	onlyNoise := w.spread <= featureless*t.stretch.level && (w.tail >= lowTail*t.stretch.level || t.stretch.length >= longStretch)
	if t.widestReach == 0 {
		// With no points, only time can show that the level is not still shrinking.
		return t.stretch.length >= 3 && onlyNoise && w.spread <= t.widestSpread/gathered
	}
	// Until the run has seen far more variation than the level, that may be the landscape itself.
	if t.widestSpread < gathered*t.stretch.level && w.source == History && t.within(w) < gathered*gathered {
		return false
	}
	return t.stretch.length >= 1 && (shrank || onlyNoise && t.within(w) >= shrinkage)
}

// within is how many times the window's neighbourhood goes into the widest so far, or NaN if it fitted no model.
func (t *Tracker) within(w windowEstimate) float64 { return t.widestReach / math.Exp(w.reach) }

// Restart forgets the level, as the objective has changed. It keeps how widely the search has ranged.
func (t *Tracker) Restart() { *t = Tracker{widestReach: t.widestReach, widestSpread: t.widestSpread} }

// Probed takes the result of a probe where the objective is f.
func (t *Tracker) Probed(f, level float64, stochastic bool) {
	if level >= 0 && !math.IsInf(level, 0) && !math.IsNaN(f) {
		t.stochastic = t.stochastic || stochastic
		t.probe, t.deterministic = measuredLevel{level: level, f: f, source: Probed}, !t.stochastic
	}
}

// ProbedAtMost takes a probe whose calls agreed, and whose level may be the function's own shape. That is never trusted.
func (t *Tracker) ProbedAtMost(f, level float64) {
	t.Probed(f, level, false)
	t.probe.atMost = t.probe.level == level
}

// At is the estimate where the objective is f.
func (t *Tracker) At(f float64) Estimate {
	found, trusted := t.choose(f)
	if found.source == "" {
		return newEstimate(math.NaN(), f, Unknown, false)
	}
	if found.level < t.floor {
		found.level = t.floor
	}
	return newEstimate(found.level, f, found.source, trusted)
}

func (t *Tracker) choose(f float64) (found measuredLevel, trusted bool) {
	probed := t.probe.applies(f) && !t.probe.atMost
	if t.deterministic {
		// History cannot see such noise, so it cannot correct a probe that f has left behind.
		probed = probed && math.Abs(f) >= math.Abs(t.probe.f)/2 || probed && t.probe.f-f <= 3*t.probe.level
	} else if t.stretch.weight > 0 && t.stretch.level < t.probe.level/3 {
		probed = false
	}
	proven := t.proven.applies(f)
	switch {
	case proven && (t.proven.source == Repeats || !probed || !t.deterministic):
		return t.proven, true
	case probed:
		return t.probe, true
	}
	// Of levels that may all be too high, the lowest is the best guess. That there was no noise elsewhere is none.
	found = measuredLevel{level: t.stretch.level, f: f, source: t.stretch.source}
	for _, earlier := range [...]measuredLevel{t.proven, t.probe} {
		if earlier.level > computedDigits*math.Abs(earlier.f) && earlier.source != Rounding && (found.source == "" || earlier.level < found.level) {
			found = earlier
		}
	}
	return found, false
}

// Remark says what the user should know about the estimate where the objective is f.
func (t *Tracker) Remark(f float64) string {
	const hidden = "deterministic noise looks smooth at small distances, so probe it or give its level"
	switch found, trusted := t.choose(f); {
	case found.source == "":
		return "too few values near the best"
	case found.atMost:
		return "an upper bound: the probe may have seen only the function's own shape"
	case !trusted && found.f != f:
		return "measured before the best value gained " + text.Number(found.f-f, 2) + " more"
	case !trusted && found.source == Repeats:
		return "from very few repeats"
	case !trusted:
		return "an upper bound: it may be mostly the objective's own variation"
	case found.source == Rounding && found.level > 2*computedDigits*math.Abs(f):
		return "nothing shows above the rounding of the values; more digits might show more"
	case found.source == Rounding:
		return "nothing shows above the precision of the values; " + hidden
	case t.deterministic && found.source == Probed:
		return "the noise is deterministic"
	case t.deterministic:
		return "repeats agree exactly; " + hidden
	}
	return ""
}

// Deterministic is true once calls at one point have agreed, and until any differ.
func (t *Tracker) Deterministic() bool { return t.deterministic }

// NeedsProbe is true where the level is not trusted, or where deterministic noise could hide from history.
func (t *Tracker) NeedsProbe(f float64) bool {
	found, trusted := t.choose(f)
	return !trusted || found.source == Rounding || t.deterministic && found.source != Probed
}
