package thesis

import (
	"cmp"
	"math"
	"slices"

	"dfotui/engine/solver"
	"dfotui/engine/solver/internal/model"
	"dfotui/trace"
)

// The ways in which wls-tr fits its model.
const (
	weightedModel      = "weighted"
	regressionModel    = "regression"
	interpolationModel = "interpolation"
)

type wlsOptions struct {
	radii
	model  string
	taylor float64 // C̄
}

// WLS is the solver wls-tr.
var WLS = solver.Method{
	Name:     "wls-tr",
	Use:      "slight or deterministic noise in up to a dozen variables; compares weighted regression with interpolation",
	Citation: "Larson 2012, chapter 3",
	Define:   defineWLS,
}

func defineWLS(o *solver.Options) solver.Run {
	options := wlsOptions{
		model:  o.Choice("model", "how the quadratic is fitted", weightedModel, regressionModel, interpolationModel),
		taylor: o.Float("c", "how fast the weights fall with distance: the C of w = 1/sqrt(C d^6 + 1)", 100, 0, 1e30),
		radii:  defineRadii(o, 1e-8),
	}
	return fullQuadratic(func(sp *model.Space, start model.Estimate) (string, error) {
		w := &wls{Space: sp, wlsOptions: options, region: ball{start.X, options.first}, set: []sample{{start.X, start.F}}}
		return w.run()
	})
}

// wls is Algorithm CSV2 with weighted regression (Larson 2012, §2.1 and chapter 3).
type wls struct {
	*model.Space
	wlsOptions
	stationarity
	region ball
	set    []sample // the centre first
	fit    regression
	// failures counts the rounds of new points in a row of which one failed.
	failures int
}

func (w *wls) run() (string, error) {
	if _, err := w.improve(w.size()); err != nil {
		return "", err
	}
	w.refit()
	for {
		if err := w.criticality(); err != nil {
			return "", err
		}
		if w.region.radius < w.least {
			return w.converged(), nil
		}
		if err := w.iterate(); err != nil {
			return "", err
		}
	}
}

func (w *wls) size() int { return model.Coefficients(w.Dim()) }

// weight is equation 3.15.
func (w *wls) weight(s sample) float64 {
	if w.model != weightedModel {
		return 1
	}
	return max(leastWeight, 1/math.Sqrt(w.taylor*math.Pow(w.region.distance(s.x)/unitLength, 6)+1))
}

// refit fits the model to the set, and reports the centre with the model's value.
func (w *wls) refit() {
	switch {
	case w.model == interpolationModel && len(w.set) > w.size():
		found := w.setFinder().findSet(w.set, 0)
		w.set = append(found.chosen, w.nearest(found.rest, w.size()-len(found.chosen))...)
	case len(w.set) > mostSubsets*w.size():
		w.set = w.nearest(w.set, mostSubsets*w.size())
	}
	w.fit = regress(w.region, w.set, w.size(), w.weight)
	answer := model.Estimate{X: w.region.centre, F: w.fit.C, SE: w.fit.se}
	w.Report(answer.Widened(optimism), trace.Iter{Radius: trace.Float(w.region.radius), Samples: len(w.set), MinSamples: w.size()})
}

// criticality is step 1: where the model looks stationary, it is certified on ever
// smaller balls until the radius is in proportion to its stationarity.
func (w *wls) criticality() error {
	before := w.region.radius
	isCritical, measure := w.measure(w.fit.Quadratic)
	for isCritical && w.region.radius >= w.least {
		certified, err := w.improve(w.Batch())
		if err != nil {
			return err
		}
		w.refit()
		isCritical, measure = w.measure(w.fit.Quadratic)
		if !certified {
			continue
		}
		if !isCritical || w.region.radius <= criticalAbove*measure {
			break
		}
		w.region.radius *= contraction
	}
	w.region.radius = min(max(w.region.radius, criticalBelow*measure), before)
	return nil
}

// iterate is steps 2 to 5.
func (w *wls) iterate() error {
	tried, rho, err := w.tryStep()
	if err != nil {
		return err
	}
	certified := false
	if rho < successful {
		if certified, err = w.improve(w.Batch()); err != nil {
			return err
		}
	}
	if rho >= successful || rho >= acceptable && certified {
		w.region.centre, w.set = tried[0].x, slices.Concat(tried, w.set)
	} else {
		w.set = append(w.set, tried...)
	}
	switch {
	case rho >= successful:
		w.region.radius = min(expansion*w.region.radius, w.most)
	case certified: // blame the radius only when the model was sound
		w.region.radius *= contraction
	}
	w.refit()
	return nil
}

// tryStep evaluates the model's step, and fills the batch with random points of the region. It returns
// those that gave values, and the step's ρ. That is -1 if it predicted no decrease or failed; otherwise it is first.
func (w *wls) tryStep() (tried []sample, rho float64, err error) {
	points := [][]float64{w.region.lowest(w.Space, w.fit.Quadratic)}
	predictedDecrease := -w.fit.Change(model.Moved(points[0], -1, w.region.centre))
	if !(predictedDecrease > 0) {
		return nil, -1, nil
	}
	for len(points) < w.Batch() {
		points = append(points, w.region.draw(w.Space))
	}
	values, err := w.Evaluate(trace.RoleTrial, points...)
	if err != nil {
		return nil, 0, err
	}
	rho = (w.set[0].f - values[0]) / predictedDecrease
	if math.IsNaN(rho) {
		rho = -1
	}
	return samplesOf(points, values), rho, nil
}

func (w *wls) setFinder() *setFinder {
	return &setFinder{Space: w.Space, region: w.region, outer: w.region.enclosing(w.set), size: w.size(), scatter: w.failures > 0}
}

// improve is Algorithm MIA (§3.4), with up to mostFresh new points. The model is
// certified when no point was needed, and none lay beyond the kept radii.
func (w *wls) improve(mostFresh int) (certified bool, err error) {
	kept := ball{w.region.centre, keptRadii * w.region.radius}
	distant := func(s sample) bool { return !kept.holds(s.x) }
	near := !slices.ContainsFunc(w.set, distant)
	w.set = slices.DeleteFunc(w.set, func(s sample) bool {
		return w.region.distance(s.x) > w.region.radius/math.Sqrt(leastPivot)
	})
	if slices.ContainsFunc(w.set, distant) {
		w.set = w.nearest(w.set, len(w.set)-1)
	}
	p := w.setFinder()
	found := p.findSet(w.set, mostFresh)
	switch {
	case len(found.fresh) > 0:
		w.set = append(found.chosen, w.nearest(found.rest, w.size()-len(found.chosen)-len(found.fresh))...)
	case w.model == interpolationModel:
		if x := p.betterLast(leastGain); x != nil {
			w.set, found.fresh = found.chosen[:w.size()-1], [][]float64{x}
		}
	default:
		w.set = append(found.chosen, w.furtherSubsets(p, slices.DeleteFunc(found.rest, distant))...)
	}
	return near && len(found.fresh) == 0, w.add(found.fresh)
}

// furtherSubsets keeps as many poised subsets of the samples as there are, and less than one more.
func (w *wls) furtherSubsets(p *setFinder, samples []sample) (kept []sample) {
	for len(samples) >= w.size() {
		found := p.findSet(samples, 0)
		kept, samples = append(kept, found.chosen...), found.rest
		if missing := w.size() - len(found.chosen); missing > 0 {
			return append(kept, w.nearest(samples, missing)...)
		}
	}
	return append(kept, samples...)
}

// add evaluates new points for the set. Where they keep failing, the region is too large to be certified.
func (w *wls) add(points [][]float64) error {
	if len(points) == 0 {
		return nil
	}
	values, err := w.Evaluate(trace.RoleTrial, points...)
	found := samplesOf(points, values)
	w.set = append(w.set, found...)
	w.failures++
	if len(found) == len(points) {
		w.failures = 0
	} else if len(found) == 0 && w.failures%failedRounds == 0 {
		w.region.radius *= contraction
	}
	return err
}

// nearest returns up to count samples, nearest to the centre first. Ties keep their order.
func (w *wls) nearest(samples []sample, count int) []sample {
	slices.SortStableFunc(samples, func(a, b sample) int { return cmp.Compare(w.region.distance(a.x), w.region.distance(b.x)) })
	return samples[:min(count, len(samples))]
}
