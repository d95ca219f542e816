package noiseest

import (
	"math"
	"slices"
)

// Sample is one value of a run, to be minimized.
type Sample struct {
	F        float64
	X        []float64 // nil if unknown
	Calls    int       // that F is the mean of; at least 1
	SE       float64   // of that mean; 0 if unknown
	Revision bool      // it shares calls with an earlier sample
}

// WindowSize is how many of the latest samples a Tracker wants to see.
func WindowSize(dim int) int { return min(max(20*dim, 40), 200) }

// Tracker follows the noise level through a run. The zero value knows nothing, and a copy is independent.
type Tracker struct {
	level   float64
	source  Source
	trusted bool
}

// Observe takes the latest samples of a run that has had count in all.
func (t *Tracker) Observe(window []Sample, best Sample, count int) {
	var changes []float64
	for i, s := range window {
		if s.SE > 0 {
			*t = Tracker{s.SE * math.Sqrt(float64(s.Calls)), Repeats, true}
		} else if i > 0 {
			changes = append(changes, math.Abs(s.F-window[i-1].F))
		}
	}
	if len(changes) < 8 || t.source == Repeats || t.source == Probed {
		return
	}
	slices.Sort(changes)
	level := max(changes[len(changes)/2]/0.954, 1e-15*math.Abs(best.F))
	*t = Tracker{level, History, level < 1.3*t.level && t.level < 1.3*level}
}

// Probed takes the result of a probe where the objective is f.
func (t *Tracker) Probed(f, level float64, stochastic bool) {
	if level >= 0 {
		*t = Tracker{level, Probed, true}
	}
}

// At is the estimate where the objective is f.
func (t *Tracker) At(f float64) Estimate {
	if t.source == "" {
		return newEstimate(math.NaN(), f, Unknown, false)
	}
	return newEstimate(t.level, f, t.source, t.trusted)
}
