package trust

import (
	"math"

	"dfotui/trace"
)

// auto runs one descent to its end, and then tests its answer by second descents from there on other scales.
type auto struct {
	*space
	best *descent
	// lookedWider and lookedCloser say which tests the best descent has passed.
	lookedWider bool
}

func runAuto(sp *space, start estimate) (string, error) {
	first, err := newDescent(sp, start, firstLength, func(found estimate) { sp.report(found, trace.Iter{}) })
	if err != nil {
		return "", err
	}
	a := &auto{space: sp, best: first}
	for err == nil {
		best := a.best
		stalled := best.stalled() > stallAt && best.stalled() < gatherAt
		switch {
		case !a.lookedWider && (best.resolved() || stalled && best.regret < restartRegret*(best.start-best.level)):
			a.lookedWider = true
			err = a.challenge(wideRadius, "looking wider, in case a better minimum lies near")
		case best.resolved():
			return "the objective no longer changes within the trust region", nil
		case !best.stochastic && best.stalled() > 2*gatherAt:
			return "the objective is deterministic, and has stopped improving by more than its roughness", nil
		default:
			if err = best.iterate(); err == nil {
				a.reportFrom(best)
			}
		}
	}
	return "", err
}

// challenge runs a new descent from the answer, until it does better and takes over, or shows that it will not.
func (a *auto) challenge(length float64, why string) error {
	a.session.Note(why)
	best := a.best
	rival, err := newDescent(a.space, best.answer(), length, func(estimate) {})
	if err != nil {
		return err
	}
	for rival.calls < int(3*stallAt)*(a.dim()+1) && !rival.resolved() && rival.stalled() < stallAt/2 {
		if err := rival.iterate(); err != nil {
			return err
		}
		old, next := best.answer(), rival.answer()
		noise := best.noise() * best.unit
		lower := next.f < old.f-3*math.Hypot(max(old.se, noise), next.se)-1e-10*math.Abs(old.f)
		if lower {
			a.best, a.lookedWider = rival, false
			a.reportFrom(rival)
			return nil
		}
		a.reportFrom(rival)
	}
	return nil
}

// reportFrom reports the best answer, with the radius and sample size of the descent that is at work.
func (a *auto) reportFrom(working *descent) {
	var calls float64
	for _, s := range working.sites {
		calls += s.calls
	}
	a.report(a.best.answer(), trace.Iter{Radius: trace.Float(working.frame.radius()), Samples: int(calls)})
}
