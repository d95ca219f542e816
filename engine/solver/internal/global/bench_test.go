package global

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"dfotui/engine/solver"
)

const benchSeeds = 4

// BenchmarkAnswers gives the geometric mean of the share of the gap that is left, and the shares of runs whose
// interval holds and whose answer breaks a requirement.
func BenchmarkAnswers(b *testing.B) {
	sets := [][]problem{tuningProblems, heldOutProblems, monteCarloProblems}
	for i, name := range []string{"tuning", "held-out", "monte-carlo"} {
		b.Run(name, func(b *testing.B) {
			var logLeft, covered, broken, runs float64
			for _, p := range sets[i] {
				g := p.gap()
				for seed := range int64(benchSeeds * b.N) {
					answer := p.play(b, seed+1).answer()
					logLeft, runs = logLeft+math.Log(p.left(g, answer.X)), runs+1
					covered += indicator(p.covers(answer))
					broken += indicator(p.breaks(answer.X, p.outputNoise/2))
				}
			}
			b.ReportMetric(100*math.Exp(logLeft/runs), "%left")
			b.ReportMetric(100*covered/runs, "%covered")
			b.ReportMetric(100*broken/runs, "%broken")
		})
	}
}

// BenchmarkWorkers gives the time that eight workers take to leave a tenth of the gap, as a share of one worker's.
// It is the geometric mean over the problems of the ratio of the median times.
func BenchmarkWorkers(b *testing.B) {
	var logRatio, problems float64
	for _, p := range heldOutProblems {
		g, times := p.gap(), map[int][]float64{}
		p.budget += p.budget / 2
		for seed := range int64(5 * b.N) {
			for _, workers := range []int{1, 8} {
				times[workers] = append(times[workers], p.timeToReach(b, g, 0.1, seed+1, workers))
			}
		}
		ratio := median(times[8]) / median(times[1])
		b.Logf("%s: %.2f", p.name, ratio)
		if !math.IsInf(median(times[1]), 1) {
			logRatio, problems = logRatio+math.Log(ratio), problems+1
		}
	}
	b.ReportMetric(math.Exp(logRatio/problems), "of-one-worker")
}

// BenchmarkCall gives the solver's own time for each call. testdata/gpsampler.py times Optuna's GPSampler on the same problems.
func BenchmarkCall(b *testing.B) {
	for _, name := range []string{"levy", "cantilever"} {
		for _, budget := range []int{200, 2000} {
			b.Run(fmt.Sprint(name, "/", budget), func(b *testing.B) {
				p := named(name)
				p.budget = budget
				calls := 0
				for seed := range int64(b.N) {
					calls += len(p.play(b, seed+1).evals)
				}
				b.ReportMetric(b.Elapsed().Seconds()*1000/float64(calls), "ms/call")
			})
		}
	}
}

func named(name string) problem {
	all := slices.Concat(tuningProblems, heldOutProblems, monteCarloProblems)
	return all[slices.IndexFunc(all, func(p problem) bool { return p.name == name })]
}

// knownOf is a run's evaluations, as another run would take them over.
func knownOf(r *played, outdated bool) (known []solver.Known) {
	for _, e := range r.evals {
		known = append(known, solver.Known{X: e.X, F: float64(e.F), Outputs: e.Outputs, Failed: e.Failure != "", Outdated: outdated})
	}
	return known
}
