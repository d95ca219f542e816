// Package noiseest estimates the noise level of an objective: from repeated calls,
// from a probe along a line, or from an optimizer's history alone.
package noiseest

import "math"

// Source says where a noise level came from.
type Source string

// The sources, in order of trust.
const (
	Given    Source = "given"
	Repeats  Source = "repeats"
	Probed   Source = "probe"
	History  Source = "history"
	Rounding Source = "rounding" // nothing shows above the precision of the values
	Unknown  Source = "unknown"
)

// Estimate is the standard deviation of one call at some point.
type Estimate struct {
	Abs    float64 // in the units of f; NaN if unknown
	Rel    float64 // as a share of |f|; NaN if unknown, or if f is 0
	Source Source
	// Trusted is false while the level may be mostly the objective's own variation.
	Trusted bool
	Remark  string // what the user should know about it, if anything
}

// Known is the estimate for a level that the user gave, where the objective is f.
func Known(level, f float64) Estimate { return newEstimate(level, f, Given, true) }

func newEstimate(level, f float64, source Source, trusted bool) Estimate {
	e := Estimate{Abs: level, Rel: level / math.Abs(f), Source: source, Trusted: trusted}
	if math.IsInf(e.Rel, 0) {
		e.Rel = math.NaN()
	}
	return e
}
