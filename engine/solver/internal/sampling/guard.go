package sampling

import "math"

// guard keeps an approximation, whose steps nothing checks, from running away or crawling.
// It acts only on changes in f that stand clear of the noise, so near a solution the gain rule is alone.
type guard struct {
	safe     *point  // the latest iterate that was no disaster
	trust    float64 // multiplies the gain
	longest  float64 // step so far, in scales
	returned bool    // the present point is a return to safe
}

// clearChange is the number of standard deviations at which a change in f is believed.
const clearChange = 4

// level is the standard deviation of one call at p: the user's figure, or else the probe's,
// grown with |f| in case the noise is relative.
func (guard) level(a *approximation, p *point) float64 {
	f := p.Mean(a.size)
	if given := a.Inputs().Noise.At(f); given > 0 {
		return given
	}
	if !a.noise.Level.Finite() {
		return 0
	}
	return float64(a.noise.Level)
}

// retreat judges a new iterate. It returns the point to go back to if this one failed or is clearly worse.
func (a *approximation) retreat(here *point) []float64 {
	g := &a.guard
	failed := !here.usable(a.size)
	if g.safe == nil || g.returned {
		if g.returned = failed; !failed || g.safe == nil {
			g.safe = here
		}
		return pick(failed, g.safe.X, nil)
	}
	// A gain that the user gave is changed only to get out of a failing region.
	adapts := !a.paper && a.plan.gain == 0
	rise := here.Mean(a.size) - g.safe.Mean(a.size)
	clear := clearChange * g.level(a, g.safe) * math.Sqrt(2/float64(a.size))
	switch {
	case failed:
		g.trust, g.returned = g.trust*0.8, true
		return g.safe.X
	case adapts && rise > clear:
		g.trust, g.returned = g.trust/2, true
		return g.safe.X
	case adapts && rise < -clear:
		g.trust *= 1.2
	case g.trust < 1:
		g.trust = min(1, 1.05*g.trust)
	}
	g.safe = here
	return nil
}

// limit is the share of a step to take, so that none is far longer than those before it.
func (a *approximation) limit(step []float64) float64 {
	length := norm(step)
	if a.paper || length == 0 {
		return 1
	}
	allowed := min(length, max(firstReach, 2*a.guard.longest))
	a.guard.longest = allowed
	return allowed / length
}
