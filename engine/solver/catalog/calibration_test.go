package catalog

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"
)

// The intervals must hold, and the true errors must keep their size beside the reported ones, within a factor of 1.5.
func TestReportedErrorsAreCalibrated(t *testing.T) {
	const runs = 40
	for _, c := range []struct {
		solver, regime string
		sigma          float64
		budget         int
		spread         float64 // the root mean square of the true error, in reported ones
	}{
		{"auto", "descent", 0.01, 100, 0.6},
		{"auto", "averaging", 2, 200, 0.9},
		{"wls-tr", "", 0.1, 100, 1.8},
		{"stochastic-tr", "", 0.1, 200, 0.8},
		{"vss", "", 0.3, 400, 1.9},
		{"fd-qn", "", 0.3, 400, 1.2},
		{"saa", "", 0.3, 600, 0.9},
		{"sa", "", 0.3, 200, 0.9},
		{"scaled-sa", "", 0.3, 200, 0.5},
		{"spsa", "", 0.3, 200, 0.6},
	} {
		var squares, covered []float64
		for seed := range runs {
			answer := trial{start: filled(2, 0), f: ellipsoid, noise: additive(c.sigma), budget: c.budget, seed: seed}.run(t, c.solver).answer()
			score := (float64(answer.F) - ellipsoid(answer.X)) / answer.StandardError()
			squares, covered = append(squares, score*score), append(covered, indicator(math.Abs(score) < 1.96))
		}
		spread, coverage := math.Sqrt(stat.Mean(squares, nil)), stat.Mean(covered, nil)
		if coverage < 0.84 || spread > 1.5*c.spread || spread < c.spread/1.5 {
			t.Errorf("%s %s: the true error is %.2f of the reported one, and %.0f%% of the intervals hold", c.solver, c.regime, spread, 100*coverage)
		}
	}
}
