package papers

import (
	"context"
	"fmt"
	"math/rand/v2"

	"dfotui/engine/solver"
	"dfotui/engine/study"
	"dfotui/trace"
)

// A knownProblem has an optimality gap that can be written down.
type knownProblem struct {
	name  string
	start []float64
	call  func(x []float64, draws *rand.Rand) float64
	gap   func(x []float64) float64
	// roughTolerance ends the search early, so that there is a real gap to bound.
	roughTolerance float64
}

var knownProblems = []knownProblem{
	{
		// The distance to a random point, weighted: the mean is x₁² + 2x₂² + 3.
		name: "quadratic", start: []float64{3, -2}, roughTolerance: 6,
		call: func(x []float64, draws *rand.Rand) float64 {
			a, b := x[0]-draws.NormFloat64(), x[1]-draws.NormFloat64()
			return a*a + 2*b*b
		},
		gap: func(x []float64) float64 { return x[0]*x[0] + 2*x[1]*x[1] },
	},
	{
		// Demand is uniform from 0 to 100; a unit left over costs 1 and a unit short 3. The best order is 75.
		name: "newsvendor", start: []float64{30}, roughTolerance: 1.2,
		call: func(x []float64, draws *rand.Rand) float64 {
			demand := 100 * draws.Float64()
			return max(x[0]-demand, 3*(demand-x[0]))
		},
		gap: func(x []float64) float64 {
			within := min(max(x[0], 0), 100)
			return (within-75)*(within-75)/50 + max(x[0]-within, 3*(within-x[0]))
		},
	},
}

type boundedGap struct{ gap, bound float64 }

func gapCoverage(ctx context.Context, options Options) ([]study.Table, error) {
	runs := options.size(400, 15)
	table := study.Table{
		Name: "gap", Title: fmt.Sprintf("The gap bound of saa from 10 replications of 50 draws: %d runs each", runs),
		Columns: []string{"problem", "answer", "confidence", "held", "true gap", "bound"},
	}
	for _, p := range knownProblems {
		for _, answer := range []struct {
			name      string
			tolerance float64
		}{{"converged", 0}, {"rough", p.roughTolerance}} {
			for _, confidence := range []float64{0.95, 0.5} {
				results, err := collect(runs, func(i int) (boundedGap, error) { return p.bound(ctx, options.seed(i), answer.tolerance, confidence) })
				if err != nil {
					return nil, err
				}
				table.Rows = append(table.Rows, []study.Cell{
					study.Text(p.name), study.Text(answer.name), study.Number(confidence, 2), meanOf(results, boundedGap.held),
					meanOf(results, func(r boundedGap) float64 { return r.gap }), meanOf(results, func(r boundedGap) float64 { return r.bound }),
				})
			}
		}
	}
	return []study.Table{table}, nil
}

// held is 1 if the bound was true, and 0 if it was not or none was given.
func (r boundedGap) held() float64 {
	if r.gap <= r.bound {
		return 1
	}
	return 0
}

func (p knownProblem) bound(ctx context.Context, seed int64, tolerance, confidence float64) (result boundedGap, err error) {
	t := trial{solver: "saa", start: p.start, seed: seed}
	t.options = []string{"schedule=fixed", "max-samples=50", "replications=10", fmt.Sprint("tolerance=", tolerance), fmt.Sprint("confidence=", confidence)}
	t.objective = func(call solver.Call) solver.Reply {
		return solver.Reply{F: p.call(call.X, rand.New(rand.NewPCG(uint64(call.Seed), 0)))}
	}
	t.observe = func(state *trace.Iter, _ int) bool {
		result = boundedGap{p.gap(state.X), float64(state.Gap)}
		return true
	}
	_, err = t.run(ctx)
	return result, err
}
