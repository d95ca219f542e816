package trust

import (
	"errors"
	"math"

	"dfotui/trace"
)

// A descent goes through these stages as it stalls. They are in simplex gradients, of n + 1 calls each.
const (
	testAfter   = 10 // its answer may be tested by a wider look
	gatherAfter = 30 // it keeps near its answer
	endAfter    = 60 // it ends, if repeats can add nothing
)

const (
	firstLength = 1 // of the frame, in scales
	widerLength = 5
	// doneShare is the share of its gain that a descent may have left, at most, before calls are spent on a wider look.
	doneShare = 3e-6
)

// auto runs a descent, and tests its answer by a second one that starts there on a larger scale.
type auto struct {
	*space
	best   *descent
	tested bool // the best descent's answer has stood a wider look
}

func runAuto(sp *space, start estimate) (converged string, err error) {
	a := &auto{space: sp}
	a.best, err = newDescent(sp, start, firstLength, func(found estimate) { sp.report(found, trace.Iter{}) })
	for err == nil && converged == "" {
		converged, err = a.step()
	}
	return converged, err
}

func (a *auto) step() (converged string, err error) {
	best := a.best
	// A look later than this would scatter the points of a run that the monitor has seen come to rest.
	resting := best.stalled() > testAfter && best.stalled() < gatherAfter
	switch {
	case norm(best.frame.centre) > 1e50:
		return "", errors.New("the objective improves without limit; set bounds, or check its sign")
	case best.widenedInVain():
		err = a.settleForAveraging()
	case best.outOfRange():
		a.best, err = a.descendAgain(max(firstLength, best.frame.radius()))
	case !a.tested && (best.resolved() || resting && best.regret < doneShare*best.gain()):
		err = a.lookWider()
	case best.resolved() && len(best.sites) == 1:
		return "calls fail at every point tried around the answer", nil
	case best.resolved():
		return "the objective no longer changes within the trust region", nil
	case !best.stochastic && best.stalled() > endAfter:
		return "repeated calls agree, and the objective has stopped improving by more than its roughness", nil
	default:
		if err = best.iterate(); err == nil {
			a.reportWith(best)
		}
	}
	return "", err
}

// descendAgain begins a descent from the answer, with nothing taken on trust from the old one.
func (a *auto) descendAgain(length float64) (*descent, error) {
	from := a.best.answer()
	values, err := a.evaluate(trace.RoleIterate, from.x)
	if err != nil {
		return nil, err
	}
	if finite(values[0]) {
		from.f = values[0]
	}
	return newDescent(a.space, from, length, func(estimate) {})
}

// settleForAveraging goes back to where the widening began, and keeps the frame small from then on.
func (a *auto) settleForAveraging() error {
	a.session.Note("no step stands clear of the noise, so progress must come from averaging many calls")
	faint, err := a.descendAgain(firstLength)
	if err == nil {
		faint.faint, faint.longest = true, faintFrame
		a.best, a.tested = faint, true
	}
	return err
}

// lookWider runs a rival descent until it does clearly better and takes over, or shows that it will not.
func (a *auto) lookWider() error {
	a.session.Note("looking wider, in case a better minimum lies near")
	a.tested = true
	old := a.best.answer()
	margin := max(old.se, a.best.noise()*a.best.unit, 1e-10*math.Abs(old.f))
	rival, err := a.descendAgain(widerLength)
	if err != nil {
		return err
	}
	for a.best != rival && rival.calls < gatherAfter*(a.dim()+1) && rival.stalled() < testAfter/2 && !rival.resolved() && !rival.widenedInVain() {
		if err := rival.iterate(); err != nil {
			return err
		}
		if found := rival.answer(); found.f < old.f-3*math.Hypot(margin, found.se) {
			a.best, a.tested = rival, false
		}
		a.reportWith(rival)
	}
	return nil
}

// reportWith reports the best answer, with the radius and the calls in the model of the descent that is at work.
func (a *auto) reportWith(working *descent) {
	var calls float64
	for _, s := range working.sites {
		calls += s.calls
	}
	a.report(a.best.answer(), trace.Iter{Radius: trace.Float(working.frame.radius()), Samples: int(calls)})
}
