// Package auto is the default solver. It has two local searches. A descent, a trust region on a Gaussian
// process, is quick while gains stand clear of the noise. Averaging, a regression over blocks of calls
// with common random numbers, minimizes the mean when they do not. The table of tuning is tuning.go.
//
//  1. Call an initial design, which shows the noise, whether seeds are honoured, and poor scales
//     (initial.go). If no change stands clear of the noise, go to 6.
//  2. Fit a Taylor series with Gaussian coefficients to the sample set, and learn its prior from
//     the marginal likelihood (surrogate.go, samples.go, prior.go; MacKay 1992).
//  3. Minimize it within the region, the constraints and the edge of any failures (plan.go, integers.go,
//     failures.go; Moré and Sorensen 1983). Add the points that most reduce the gradient's variance,
//     counting the calls in flight as made (design.go).
//  4. Call them, move to the one that the refitted model puts lowest, and resize and reshape
//     the region (advance.go, region.go; Larson 2012, chapters 3 and 4).
//  5. Measure the noise, and repeat the oddest call (noise.go, repeats.go). On a rare loss, or a stall
//     after little gain, go to 6. Test a finished answer by a wider descent (auto.go). Else go to 2.
//  6. Call a block with one new seed: the centre, a random regular simplex around it, and
//     at times the start (blocks.go; Box 1952).
//  7. Fit a quadratic to the nearby calls by generalized least squares, with a random shift for each
//     seed and weights by distance alone (regression.go; Fuller and Battese 1973; Larson 2012, (3.15)).
//  8. Take a Newton step, damped by the slope's standard error. Fit the region to the curvature, so
//     that it stays in proportion to the noise that seeds do not cancel (steps.go).
//  9. Answer with the centre once paired calls show that it beats the start, and value it by the
//     centres' calls (answer.go). If the gain has far outgrown the noise, go to 1, and else to 6.
//  10. If a noisy run is about to end in a descent, check its answer by fresh calls (check.go).
//
// docs/appendix/trust-region-solvers.md has the sources in full.
package auto

import (
	"errors"
	"math"

	"dfotui/engine/solver"
	"dfotui/engine/solver/internal/model"
	"dfotui/trace"
)

// auto takes turns between a descent and averaging. It tests a descent's answer by a second one that starts there on a larger scale.
type auto struct {
	*model.Space
	thresholds
	start     model.Estimate
	lengths   []float64 // of the first initial design
	best      *descent
	tested    bool       // the best descent's answer has stood a wider restart
	averaging *averaging // nil during a descent
	checkedAt int        // the limit on calls before which the descent's answer was last checked
}

// Method is the solver auto.
var Method = solver.Method{
	Name:     "auto",
	Use:      "the first choice for an expensive, noisy simulator; needs no settings",
	Citation: "dfotui's own: a trust region on a Bayesian Taylor model, after Larson 2012, chapters 3 and 4",
	Define:   func(*solver.Options) solver.Run { return model.Search(run).RunOverlapped },
	Integer:  true, LogScale: true, Constraints: true, Async: true,
}

func run(sp *model.Space, start model.Estimate) (converged string, err error) {
	design, err := newInitialDesign(sp, start, firstLength, func(found model.Estimate) { sp.Report(found.Widened(optimism), trace.Iter{}) })
	if err != nil {
		return "", err
	}
	a := &auto{Space: sp, thresholds: thresholdsFor(design.seedsRepeat), start: start, lengths: design.modestLengths()}
	if design.faint() {
		a.beginAveraging(start, design.noise, nil, design.trials...)
		a.averaging.adopt(design)
	} else {
		a.best = newDescent(design)
	}
	for err == nil && converged == "" {
		if a.averaging != nil {
			err = a.average()
		} else {
			converged, err = a.descend()
		}
	}
	return converged, err
}

// firstRegion has steps in proportion to the scales, or to the way travelled if that is longer.
func (a *auto) firstRegion(centre []float64) trustRegion {
	n, lengths := float64(a.Dim()), make([]float64, a.Dim())
	for j, length := range a.lengths {
		lengths[j] = max(math.Sqrt(min(n, manyVariables))*firstStep*length, math.Sqrt(n)*firstOfWay*math.Abs(centre[j]))
	}
	return newTrustRegion(centre, lengths)
}

// beginAveraging keeps a descent's region, if it is given one that is smaller than its own first.
// The scales may change, and it moves the design's trials along.
func (a *auto) beginAveraging(from model.Estimate, noise float64, settled *trustRegion, design ...*model.Trial) {
	a.Session.Note("the noise is large beside the gains, so calls now go in blocks that share a seed, and are averaged")
	if scales, changed := scalesForAveraging(a.Space); changed {
		convert := a.Rescale(scales)
		from.X, a.start.X, settled = convert(from.X), convert(a.start.X), nil
		for _, t := range design {
			t.X = convert(t.X)
		}
	}
	region := a.firstRegion(from.X)
	if settled != nil && settled.radius() < region.radius() {
		region = *settled
	}
	a.averaging = newAveraging(a.Space, region, from, a.start, noise, a.targetPower)
}

// average goes back to a descent once the gain has far outgrown the noise.
func (a *auto) average() (err error) {
	v := a.averaging
	if err := v.iterate(); err != nil {
		return err
	}
	if -v.level > a.clearGain*v.noise() && v.baseline.beaten(v.variances) && len(v.centres) > settlingSeeds*2 {
		a.averaging, a.tested = nil, false
		a.best, err = a.descendFrom(v.answer, v.region.radius()/math.Sqrt(float64(a.Dim())))
	}
	return err
}

// lostInNoise reports whether averaging should take over from a descent that has stalled. The further the
// run has come, in noise levels, the likelier is a smooth objective, and the longer the descent is given.
func (a *auto) lostInNoise() bool {
	d := a.best
	gain := max(0, a.start.F-d.answer().F) / (d.noise() * d.unit)
	return d.stochastic && gain < a.clearGain && d.stalled() > leastStall+a.patience*gain && d.region.radius() > a.leastRadius
}

func (a *auto) descend() (converged string, err error) {
	best := a.best
	// A restart later than this would scatter the points of a run that the monitor has seen come to rest.
	resting := best.stalled() > testAfter && best.stalled() < gatherAfter
	large := a.largeLoss * max(best.gain(), best.typical)
	switch {
	case model.Norm(best.region.centre) > 1e50:
		return "", errors.New("the objective improves without limit; set bounds, or check its sign")
	case best.outOfRange():
		a.best, err = a.descendFrom(best.answer(), max(firstLength, best.region.radius()))
	case a.callsBeforeCheck() == 0:
		err = a.checkAnswer()
	case best.repeatDue():
		err = best.repeatOddest(large)
	case best.rareLoss() > large || best.rareLoss() > 0 && (best.stalled() > leastStall || best.resolved()):
		a.beginAveraging(best.answer(), lossShare*best.rareLoss()*best.unit, nil)
	case a.lostInNoise():
		a.beginAveraging(best.answer(), best.noise()*best.unit, &best.region)
	case !a.tested && (best.resolved() || resting && best.regret < doneShare*best.gain()):
		err = a.restartWider()
	case best.resolved() && len(best.sites) == 1:
		return "calls fail at every point tried around the answer", nil
	case best.resolved():
		return "the objective no longer changes within the trust region", nil
	case !best.stochastic && best.stalled() > endAfter:
		return "repeated calls agree, and the objective has stopped improving by more than its roughness", nil
	default:
		if err = best.iterate(a.callsBeforeCheck()); err == nil {
			a.report(best.answer(), best)
		}
	}
	return "", err
}

// descendFrom begins a descent with nothing taken on trust from earlier ones.
func (a *auto) descendFrom(from model.Estimate, length float64) (*descent, error) {
	values, err := a.Evaluate(trace.RoleIterate, from.X)
	if err != nil {
		return nil, err
	}
	if model.Finite(values[0]) {
		from.F = values[0]
	}
	design, err := newInitialDesign(a.Space, from, length, func(model.Estimate) {})
	if err != nil {
		return nil, err
	}
	return newDescent(design), nil
}

// restartWider runs a second descent until it does clearly better and takes over, or shows that it will not.
func (a *auto) restartWider() error {
	a.Session.Note("looking wider, in case a better minimum lies near")
	a.tested = true
	old := a.best.answer()
	margin := max(old.SE, a.best.noise()*a.best.unit, 1e-10*math.Abs(old.F))
	restart, err := a.descendFrom(old, widerLength)
	if err != nil {
		return err
	}
	for a.best != restart && restart.calls < gatherAfter*(a.Dim()+1) && restart.stalled() < testAfter/2 && !restart.resolved() && a.callsBeforeCheck() > 0 {
		if err := restart.iterate(a.callsBeforeCheck()); err != nil {
			return err
		}
		if found := restart.answer(); found.F < old.F-3*math.Hypot(margin, found.SE) {
			a.best, a.tested = restart, false
		}
		a.report(a.best.answer(), restart)
	}
	return nil
}

// report gives an answer, with the radius and the calls in the model of the descent that is at work.
func (a *auto) report(answer model.Estimate, working *descent) {
	var calls float64
	for _, s := range working.sites {
		calls += s.calls
	}
	a.Report(answer.Widened(optimism), trace.Iter{Radius: trace.Float(working.region.radius()), Samples: int(calls)})
}
