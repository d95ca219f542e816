package stop

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// A Doubt is something in a run's points which says that a rest in its values will not last.
type Doubt uint8

// The doubts.
const (
	NoDoubt Doubt = iota
	// BlindDifferences: the gradients are all noise, so the search rests anywhere, until a restart or a hop.
	BlindDifferences
	// Drift: the solver's answer keeps moving one way, by steps that each gain less than the noise.
	Drift
)

func (d Doubt) String() string {
	return [...]string{"", "the optimizer's differences, 1e-8 apart, see only noise; give it a longer step", "the solver's point still drifts one way"}[d]
}

// isDefaultDifference is true of a move by √ε of a float64, or by 1e-8, as libraries take for smooth functions.
func isDefaultDifference(from, to []float64) bool {
	const low, high = 0.9e-8, 1.6e-8
	changed := 0
	for i := range from {
		if step := math.Abs(to[i] - from[i]); step != 0 {
			// One variable goes back, and the next goes out.
			if changed++; changed > 2 || !(low <= step && step <= high*max(1, math.Abs(from[i]))) {
				return false
			}
		}
	}
	return true
}

// Drifts takes a solver's answers, in scales, at even intervals. Jitter about a minimum covers
// a quarter of its path in four legs, and a random walk half.
func Drifts(answers [][]float64) bool {
	const straight, leastWay = 0.8, 0.1
	var path float64
	for i := range answers[1:] {
		path += floats.Distance(answers[i], answers[i+1], 2)
	}
	way := floats.Distance(answers[0], answers[len(answers)-1], 2)
	return way > straight*path && way > leastWay
}
