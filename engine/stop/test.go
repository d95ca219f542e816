// Package stop holds the stopping tests φ1 to φ5 of Larson (2012, chapter 5), exactly
// as published, and the verdict that weighs them with further evidence.
//
// Values are to be minimized. The tests count steps: evaluations that looked for a better point and
// gave a feasible value. A Tracker computes them. The verdict counts points, with the calls at each
// as one mean. It is a function of plain Inputs: Judge gives its state, and Explain its words.
package stop

import (
	"fmt"
	"math"
	"strings"

	"dfotui/internal/text"
	"dfotui/trace"
)

// Test is one stopping test: its setting, and how it stands.
type Test struct {
	Name    string // "phi1" to "phi5"
	Kappa   int    // κ; 0 if unknown
	Mu      float64
	Enabled bool // a test that is not is still computed, but stops nothing
	MetNow  bool
	// FirstMet is the number of the evaluation at which it first held, or 0.
	FirstMet int
	// Ratio is its statistic ÷ its limit, so 1 or less when it is met, and NaN if unknown.
	Ratio float64
	// Missing says why there is no ratio.
	Missing string
}

var meanings = map[string]string{
	"phi1": "best has stalled",
	"phi2": "values near best",
	"phi3": "points coincide",
	"phi4": "best point at rest",
	"phi5": "budget spent",
}

// Symbol is the test's name in print, such as "φ1".
func (t Test) Symbol() string { return strings.Replace(t.Name, "phi", "φ", 1) }

// Meaning says in a few words what holds when the test is met.
func (t Test) Meaning() string { return meanings[t.Name] }

// Standing says in a few words how the test stands: "met at #1,203" or "not met, at 3.1× its limit".
func (t Test) Standing() string {
	const far = 1000 // past which the ratio tells a reader nothing
	first := "#" + text.Count(t.FirstMet)
	var now string
	switch {
	case t.MetNow && t.FirstMet == 0:
		return "met"
	case t.MetNow:
		return "met at " + first
	case t.Missing != "":
		now = t.Missing
	case t.Ratio < 1:
		now = "awaits a trusted noise level"
	case t.Name == "phi5":
		now = fmt.Sprintf("%.0f%% used", math.Floor(100/t.Ratio))
	case t.Ratio > far:
		now = "far from met"
	default:
		now = "not met, at " + text.Number(t.Ratio, 2) + "× its limit"
	}
	if t.FirstMet > 0 {
		now += "; was met at " + first
	}
	return now
}

// Log is what the tests need to know about a log.
type Log struct {
	Dim       int // 0 if unknown
	HasPoints bool
	Sparse    string // what it holds, where that is not every evaluation
}

// Configure returns φ1 to φ4 before any step. Those that the log cannot support have Missing set.
func Configure(thresholds [4]trace.Threshold, log Log) (tests [4]Test) {
	for i, threshold := range thresholds {
		t := Test{Name: fmt.Sprint("phi", i+1), Mu: threshold.Mu, Enabled: !threshold.Off, Ratio: math.NaN()}
		if log.Dim > 0 || !threshold.Kappa.PerVariable {
			t.Kappa = threshold.Kappa.Size(log.Dim)
		}
		usesPoints, usesEveryRow := i == 2 || i == 3, i == 1 || i == 2
		switch {
		case usesEveryRow && log.Sparse != "":
			t.Missing = "does not apply to " + log.Sparse
		case usesPoints && !log.HasPoints:
			t.Missing = "needs the points"
		case t.Kappa == 0:
			t.Missing = "needs --dim"
		}
		tests[i] = t
	}
	return tests
}

// ExplainGap sets Missing for a test that has no ratio yet after so many steps.
func (t *Test) ExplainGap(steps int, noise float64) {
	switch usesNoise := t.Name == "phi1" || t.Name == "phi2"; {
	case t.Missing != "" || !math.IsNaN(t.Ratio):
	case usesNoise && math.IsNaN(noise) && steps >= t.Kappa:
		t.Missing = "needs the noise level"
	default:
		t.Missing = fmt.Sprintf("%s of %s values", text.Count(steps), text.Count(t.Kappa))
	}
}

// Budget returns φ5, which is met once the budget of simulator calls is spent.
func Budget(budget, calls int) Test {
	if budget <= 0 {
		return Test{Name: "phi5", Ratio: math.NaN(), Missing: "no budget"}
	}
	return Test{Name: "phi5", Kappa: budget, Enabled: true, MetNow: calls >= budget, Ratio: float64(budget) / float64(max(1, calls))}
}
