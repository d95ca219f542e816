package monitor

import (
	"math"
	"slices"

	"dfotui/engine/internal/answer"
	"dfotui/noiseest"
	"dfotui/trace"
)

// Recommendation is the point to use, and an estimate of its true value.
// The lowest of many noisy values is biased, so F is usually a little worse than the best.
type Recommendation struct {
	F         float64
	SE        float64     // NaN if unknown
	Low, High float64     // a 95% interval, which may reach further on one side; NaN if unknown
	Point     trace.Point // in the snapshot's Space; nil if the log shows none
	// X has the numbers of Point, and Categories the words of its choices, with "" for one that has no value.
	X          []float64
	Categories []string
	Eval       int // the number of an evaluation at Point; 0 if there is none

	Outputs []OutputEstimate // for each of the snapshot's Outputs
	Limited []LimitedOutput  // for each of its Requirements
	// ChanceFeasible is that of all requirements holding together. It is NaN if that is unknown, or there are none.
	ChanceFeasible float64
}

// A LimitedOutput is how a point stands against one requirement.
type LimitedOutput struct {
	OutputEstimate
	Requirement trace.Requirement
	Chance      float64 // that the true mean meets it; NaN if unknown
}

// Lucky reports whether the best value seen is clearly better than a call at the recommended point would give again.
func (s *Snapshot) Lucky() bool {
	r := s.Recommended
	if r == nil || !s.Noise.Trusted || s.Noise.Source == noiseest.Rounding || s.c.checkpointAt(after(s.Rows)).noise.Deterministic() {
		return false
	}
	return r.SE > 0 && s.c.sign*(r.F-s.Best.F) > r.SE/2
}

// newRecommendation takes an estimate of the value to be minimized.
func (s *Snapshot) newRecommendation(e answer.Estimate, p trace.Point) *Recommendation {
	e = e.Times(s.c.sign)
	r := &Recommendation{F: e.Value, SE: e.SE(), Low: e.Low, High: e.High, Point: p, ChanceFeasible: math.NaN()}
	r.X, r.Categories = split(s.Space, p)
	return r
}

// minimized undoes newRecommendation.
func (s *Snapshot) minimized(r *Recommendation) answer.Estimate {
	return answer.Estimate{Value: r.F, Low: r.Low, High: r.High}.Times(s.c.sign)
}

// recommend fills in Recommended and Nearest.
func (s *Snapshot) recommend() {
	if s.c.focusAfter(s.Rows) < 0 {
		return
	}
	r, feasibility := s.choose()
	if s.Best != nil {
		s.Recommended = r
	}
	if s.Best == nil || feasibility == answer.Unlikely {
		s.Nearest = r
	}
}

// choose gives the solver's own answer, unless the requirements speak for an evaluated point, or there is no such answer.
func (s *Snapshot) choose() (*Recommendation, answer.Feasibility) {
	if findings := s.findings(); findings != nil {
		return s.confirmedAnswer(s.c.focusAfter(s.Rows), findings)
	}
	iter := s.solversAnswer()
	if iter == nil {
		return s.focused().chooseEvaluated()
	}
	own := s.solversEstimate(iter)
	if !math.IsNaN(own.Value) && len(s.Outputs)+len(s.Requirements) == 0 {
		return s.newRecommendation(own, iter.X), answer.Sure
	}
	e := s.focused()
	if math.IsNaN(own.Value) {
		own = s.withSeedError(e.objective.Near(e.sample.pointAt(s.Space, iter.X)))
	}
	r := s.newRecommendation(own, iter.X)
	feasibility := e.addSolversOutputs(r, iter)
	if feasibility == answer.Sure && slices.Equal(s.Settings.Require.List(), s.l.recorded.Require.List()) {
		return r, feasibility
	}
	other, otherFeasibility := e.chooseEvaluated()
	rival := s.minimized(other)
	clearlyBetter := rival.Value < own.Value && !(rival.High >= own.Low)
	if otherFeasibility > feasibility || otherFeasibility == feasibility && (clearlyBetter || feasibility == answer.Unlikely) {
		return other, otherFeasibility
	}
	return r, feasibility
}

func (e *estimator) chooseEvaluated() (*Recommendation, answer.Feasibility) {
	point, feasibility := answer.Choose(e.objective, e.limits, e.allowed)
	if feasibility == answer.Unlikely {
		point, _ = answer.Choose(e.objective, e.limits, func(int) bool { return true })
	}
	r, _ := e.atPoint(point)
	if unsure := e.withSeedError(e.minimized(r)); math.IsNaN(unsure.Low) {
		r.SE, r.Low, r.High = math.NaN(), math.NaN(), math.NaN()
	}
	return r, feasibility
}

// solversAnswer is the latest iteration, if it has a point of the present objective. After a change
// that only the values showed, the solver still goes by the old ones until it restarts.
func (s *Snapshot) solversAnswer() *trace.Iter {
	if s.Iter == nil || len(s.Iter.X) == 0 {
		return nil
	}
	if s.Best != nil && s.c.isZero(s.l, s.c.bestPointRow(s.Rows-1)) {
		return nil // no estimate improves on an exact fit
	}
	if s.c.first == 0 {
		return s.Iter
	}
	reportedAt := int(s.l.iters.after.at(s.l.iters.count(s.Rows) - 1))
	for i := range s.l.events.count(reportedAt - 1) {
		if s.l.events.items.at(i).Kind == trace.EventRestart && int(s.l.events.after.at(i)) >= s.c.first {
			return s.Iter
		}
	}
	return nil
}

// solversEstimate is of the value to be minimized. It is NaN where the solver gives no error, since its F may then be one lucky call.
func (s *Snapshot) solversEstimate(iter *trace.Iter) answer.Estimate {
	if !iter.F.Finite() || !(iter.SE > 0) {
		return answer.Normal(math.NaN(), math.NaN())
	}
	f, se := s.c.sign*float64(iter.F), iter.StandardError()
	switch method := methodOf(iter); {
	case !s.Noise.Trusted:
	case method == trace.MethodSampleAverage && s.Noise.Source == noiseest.Repeats && iter.Samples > 0:
		// A small sample may have missed the rare large values that the run's other calls show.
		se = max(se, s.Noise.Abs/math.Sqrt(float64(iter.Samples)))
	case method == trace.MethodApproximation:
		// Its own estimate is one step's, and the latest steps lie close.
		const latest = 100
		steps, at := countBelow(&s.c.steps, s.Rows), noiseest.Sample{F: math.NaN(), X: s.Space.Numbers(iter.X), Calls: 1}
		if near, nearSE := noiseest.TrueValue(at, s.c.samples(s.l, steps-latest, steps), s.Noise.Abs); nearSE < se {
			f, se = near, nearSE
		}
	}
	estimate := answer.Normal(f, se)
	if s.c.history.Limit(countBelow(&s.c.inHistory, s.Rows)) == 0 && s.Rows >= fitRows[0] { // a fitted minimum can pass a loss's 0
		estimate = estimate.Within(0, math.Inf(1))
	}
	return s.withSeedError(estimate)
}

// withSeedError drops the interval while a solver uses only one seed. Its values are then smooth, and only a probe can show their error.
func (s *Snapshot) withSeedError(e answer.Estimate) answer.Estimate {
	measured := s.Noise.Trusted && s.Noise.Source != noiseest.History && s.Noise.Source != noiseest.Rounding
	if s.Iter != nil && s.Iter.MaxSamples == 1 && !measured {
		return answer.Normal(e.Value, math.NaN())
	}
	return e
}
