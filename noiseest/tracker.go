package noiseest

import (
	"math"

	"dfotui/internal/text"
)

// Tracker follows the noise level through a run. The zero value knows nothing, and a copy is independent.
//
// In a run's history, a model's misfit looks like noise. But misfit shrinks with the distance
// between the points, and noise does not. So a level is proven, and trusted, only if it comes from
// repeats, if close pairs differ as much as pairs ten times as far apart, or if it has held steady
// while the neighbourhood shrank or while the values showed nothing but noise.
type Tracker struct {
	streak streak
	proven measuredLevel // the last level that was proven
	probe  measuredLevel
	lowest lowest
	floor  float64 // the rounding error of the values

	seen, fitted int     // the run's count of samples at the last Observe, and at the last that gave a level
	widestRadius float64 // of any window so far
	widestSpread float64 // likewise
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

// applies is false if there is no level, or f has improved so much that the noise may have changed.
func (n measuredLevel) applies(f float64) bool { return n.source != "" && n.f-f <= staleGain*n.level }

// A streak is a series of successive window estimates that agree.
type streak struct {
	level  float64 // their geometric mean, the latest weighing most
	weight float64 // of that mean, in windows
	length float64 // in windows, after the first estimate
	radius float64 // the widest of their neighbourhoods
	source Source
	proven bool
}

// extend adds an estimate, or starts a new streak if it disagrees. Fresh is the share of its window that is new.
func (s *streak) extend(w windowEstimate, fresh float64) {
	const memory = 4 // windows
	band := agreement
	if s.proven {
		band = provenAgreement
	}
	agrees := w.level <= band*s.level && s.level <= band*w.level
	if agrees && s.weight != 0 {
		s.length += fresh
		if s.level > 0 {
			s.weight = min(s.weight+fresh, memory)
			s.level *= math.Pow(w.level/s.level, fresh/s.weight)
		}
	} else {
		*s = streak{level: w.level, weight: 0.5}
	}
	s.source, s.proven = w.source, s.proven || w.proven
	if w.radius > s.radius {
		s.radius = w.radius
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
		t.streak = streak{level: level, weight: 1, source: Repeats}
		t.proven, t.deterministic = measuredLevel{}, false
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
	if !isFinite(w.level) {
		return
	}
	t.fitted = count
	if w.level <= nearRounding*t.floor {
		w.level, w.source = t.floor, Rounding
		w.proven = w.proven || w.spread <= 4*t.floor
	}
	if w.radius > t.widestRadius {
		t.widestRadius = w.radius
	}
	if w.source == History && t.contraction(w) < localRatio {
		w.proven = false // in a global search even the closest pairs are far apart, and differ alike
	}
	t.streak.extend(w, fresh)
	if !t.streak.proven {
		t.widestSpread = max(t.widestSpread, w.spread)
		t.streak.proven = t.heldSteady(w)
	}
	switch {
	case t.streak.proven:
		t.proven = measuredLevel{level: t.streak.level, f: best.F, source: t.streak.source}
	case t.streak.level < t.proven.level/2:
		t.proven = measuredLevel{}
	}
}

// heldSteady is true if the streak, whose latest estimate is w, has lasted where misfit would have fallen.
func (t *Tracker) heldSteady(w windowEstimate) bool {
	shrank := w.radius <= t.streak.radius/shrinkage
	// Values with no tail below them are more often near a smooth minimum than skewed noise, so they must last longer.
	hasLowTail := w.tail >= lowTail*t.streak.level
	onlyNoise := w.spread <= noiseOnlySpread*t.streak.level && (hasLowTail || t.streak.length >= longStreak)
	if t.widestRadius == 0 {
		// With no points, only time can show that the level is not still shrinking.
		return t.streak.length >= 3 && onlyNoise && w.spread <= t.widestSpread/localRatio
	}
	// Until the run has seen far more variation than the level, the level may be the objective's own variation.
	if t.widestSpread < localRatio*t.streak.level && w.source == History && t.contraction(w) < localRatio*localRatio {
		return false
	}
	return t.streak.length >= 1 && (shrank || onlyNoise && t.contraction(w) >= shrinkage)
}

// contraction is the widest radius so far divided by the window's, or NaN if that fitted no model.
func (t *Tracker) contraction(w windowEstimate) float64 { return t.widestRadius / w.radius }

// Restart forgets the level, as the objective has changed. It keeps how widely the search has ranged.
func (t *Tracker) Restart() { *t = Tracker{widestRadius: t.widestRadius, widestSpread: t.widestSpread} }

// Probed takes the result of a probe where the objective is f.
func (t *Tracker) Probed(f, level float64, stochastic bool) {
	if level >= 0 && isFinite(level) && !math.IsNaN(f) {
		t.stochastic = t.stochastic || stochastic
		t.probe, t.deterministic = measuredLevel{level: level, f: f, source: Probed}, !t.stochastic
	}
}

// ProbedAtMost takes a probe whose calls agreed, and whose level is only an upper bound. That is never trusted.
func (t *Tracker) ProbedAtMost(f, level float64) {
	t.Probed(f, level, false)
	t.probe.atMost = t.probe.level == level // false if Probed refused the level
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

// probeApplies is true if the last probe's level can be trusted where the objective is f.
func (t *Tracker) probeApplies(f float64) bool {
	if !t.probe.applies(f) || t.probe.atMost {
		return false
	}
	if t.deterministic {
		// History cannot see such noise to correct the probe, so f must still be close to the probe's.
		return math.Abs(f) >= math.Abs(t.probe.f)/2 || t.probe.f-f <= 3*t.probe.level
	}
	historyIsFarLower := t.streak.weight > 0 && t.streak.level < t.probe.level/3
	return !historyIsFarLower
}

// choose picks the level to report where the objective is f: a proven one, else the probe's, else a guess.
// For deterministic noise the probe comes first, unless the proven level is from repeats.
func (t *Tracker) choose(f float64) (found measuredLevel, trusted bool) {
	probed, proven := t.probeApplies(f), t.proven.applies(f)
	switch {
	case proven && (t.proven.source == Repeats || !probed || !t.deterministic):
		return t.proven, true
	case probed:
		return t.probe, true
	}
	// Every level left may be too high, so the lowest is the best guess.
	// An earlier one that was only rounding error says nothing of the noise here.
	found = measuredLevel{level: t.streak.level, f: f, source: t.streak.source}
	for _, earlier := range [...]measuredLevel{t.proven, t.probe} {
		wasNoise := earlier.level > arithmeticError*math.Abs(earlier.f) && earlier.source != Rounding
		if wasNoise && (found.source == "" || earlier.level < found.level) {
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
	case found.source == Rounding && found.level > 2*arithmeticError*math.Abs(f):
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
