package sampling

import (
	"math"
	"slices"
)

// Limits and starting values of a difference interval, in scales.
const (
	shortestInterval = 1e-7
	longestInterval  = 4
	smoothInterval   = 1e-2
	noisyInterval    = 0.3
)

// An interval is long enough once the second difference stands this far above the
// noise, or the first difference this far. At the former, the noise in the gradient
// costs about a fortieth of the noise level in f.
const (
	clearBend  = 10
	clearSlope = 100
)

func (o *objective) resetIntervals() {
	interval := o.interval
	if interval == 0 {
		interval = pick(o.noise.independent(), noisyInterval, smoothInterval)
	}
	o.intervals = slices.Repeat([]float64{interval}, len(o.scale))
}

// tuneIntervals fits each variable's interval to the noise that its latest central
// difference met. It costs no calls, and follows noise that falls as the run goes on.
// It reports whether some difference was lost in noise, and can be longer next time.
func (o *objective) tuneIntervals(p *point, n int) (lengthened bool) {
	if o.interval > 0 || p.stencil == nil {
		return false
	}
	blur := o.blur(p, n)
	for _, arm := range p.stencil.arms {
		if arm.second == nil || arm.axis < 0 {
			continue
		}
		slope, bend := arm.differences(p, n)
		if bend.count == 0 {
			continue
		}
		rounding := roundingError(p.Values[0], arm.first.Values[0], arm.second.Values[0]) / math.Sqrt(float64(n))
		// The spread of the second difference shows noise that seeds cancel only in part.
		level := max(blur, rounding, bend.standardError()/math.Sqrt(6))
		factor := 4.0
		if bend.mean != 0 {
			factor = min(max(math.Sqrt(clearBend*level/math.Abs(bend.mean)), 0.25), 2)
		}
		if math.Abs(slope.mean) > clearSlope*level {
			factor = min(factor, 1)
		}
		before := o.intervals[arm.axis]
		o.intervals[arm.axis] = min(max(before*factor, shortestInterval), longestInterval)
		lengthened = lengthened || o.intervals[arm.axis] >= 2*before
	}
	return lengthened
}
