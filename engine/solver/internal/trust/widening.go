package trust

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

const (
	widenAfter  = 2   // simplex gradients with no gain
	sightedAt   = 8   // noise levels from the centre's value
	widestFrame = 1e7 // scales
	// faintFrame is the most, in scales, that the frame grows to where only averaging can show the way.
	faintFrame = 2.5
)

// widening is a descent's search for a scale at which the objective stands clear of the noise.
// There may be none: a probability or a score can lie within a few noise levels everywhere.
type widening struct {
	sighted bool      // some value has stood clear of the noise
	home    *estimate // the answer when the widening began; nil unless it is going on
	faint   bool      // an earlier widening found nothing
}

// widens reports whether nothing but noise has shown yet, so that the scales may be far too small.
func (d *descent) widens() bool {
	if d.sighted || d.faint || d.home == nil && d.stalled() <= widenAfter {
		return false
	}
	standsOut := func(s *site) bool { return math.Abs(s.mean-d.level) > sightedAt*d.noise() }
	if d.sighted = slices.ContainsFunc(d.sites, standsOut); d.sighted {
		d.home = nil
	} else if here := d.centre(); d.home == nil || here.f < d.home.f-3*d.noise()*d.unit {
		d.home = &here
	}
	return !d.sighted
}

// widenedInVain reports whether the frame has outgrown the bounds, or has left better values behind.
func (d *descent) widenedInVain() bool {
	if d.home == nil {
		return false
	}
	widest := slices.Max(floats.SubTo(make([]float64, d.dim()), d.upper, d.lower))
	return d.frame.radius() > min(widestFrame, widest) || (d.level-3*d.noise())*d.unit > d.home.f
}
