package papers

import (
	"context"
	"fmt"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"dfotui/engine/solver"
	"dfotui/engine/study"
)

// The cost of the growing schedule over that of the adaptive one, by rule, from the paper's Tables 3 and 4.
var (
	fokRatios  = []float64{125250. / 94802, 60545. / 53009, 60545. / 53009, 94310. / 44841, 71844. / 53009, 111780. / 45587}
	metaRatios = []float64{217770. / 167160, 62159. / 33606, 61408. / 33606, 66021. / 38852, 61408. / 33606, 149530. / 38852}
)

func krejicSchedules(ctx context.Context, options Options) ([]study.Table, error) {
	fit, err := regressionTable(ctx, options)
	if err != nil {
		return nil, err
	}
	noisy, err := noisyScheduleTable(ctx, options)
	return []study.Table{fit, noisy}, err
}

// regressionRow is the squared residual of one made-up observation. The paper's survey data are
// not published, so this has only their shape: four related scores near 3, and a fifth to predict.
func regressionRow(call solver.Call) solver.Reply {
	draws := rand.New(rand.NewPCG(uint64(call.Seed), 0))
	trait := draws.NormFloat64()
	score := func() float64 { return 3 + 0.5*trait + 0.5*draws.NormFloat64() }
	row := []float64{score(), score(), score(), score()}
	residual := floats.Dot(row, call.X) - score()
	floats.Scale(2*residual, row)
	return solver.Reply{F: residual * residual, Gradient: row}
}

func regressionTable(ctx context.Context, options Options) (study.Table, error) {
	replications := options.size(50, 2)
	table := study.Table{
		Name: "regression", Title: fmt.Sprintf("Evaluations to fit 746 observations in 4 variables, by the spectral gradient: %d made-up data sets", replications),
		Columns: []string{"rule", "adaptive", "growing", "ratio", "published, FOK", "published, META"},
		Notes:   []string{"The ratio is growing over adaptive, so above 1 favours the adaptive schedule. The published ratios are for other data."},
	}
	for i, rule := range allRules {
		var grids []grid
		for _, schedule := range []string{"adaptive", "growing"} {
			outcomes, err := collect(replications, func(i int) (vssOutcome, error) {
				with := []string{"direction=spectral", "max-samples=746", "tolerance=0.01", "rule=" + rule, "schedule=" + schedule}
				return runVSS(ctx, trial{options: with, start: make([]float64, 4), gradient: true, objective: regressionRow, seed: options.seed(i)}, 10_000_000)
			})
			if err != nil {
				return table, err
			}
			grids = append(grids, grid{outcomes})
		}
		adaptive, growing := grids[0], grids[1]
		ratio := adaptive.index(func(_, without int) float64 { return growing.cost(0, without) / adaptive.cost(0, without) })
		table.Rows = append(table.Rows, []study.Cell{
			study.Text(rule), adaptive.index(adaptive.cost), growing.index(growing.cost), ratio, study.Number(fokRatios[i], 3), study.Number(metaRatios[i], 3),
		})
	}
	return table, nil
}

func noisyScheduleTable(ctx context.Context, options Options) (study.Table, error) {
	problems, err := krejicProblems(options)
	if err != nil {
		return study.Table{}, err
	}
	table := study.Table{
		Name: "noisy", Title: fmt.Sprintf("Efficiency ω of each schedule against the others, by the spectral gradient: %d noisy problems", len(problems)),
		Columns: []string{"rule", "adaptive", "growing", "fixed"},
		Notes:   []string{"The paper does not make this comparison."},
	}
	for _, rule := range allRules {
		var grids []grid
		for _, schedule := range table.Columns[1:] {
			g, err := runGrid(ctx, options, problems, true, "direction=spectral", "rule="+rule, "schedule="+schedule)
			if err != nil {
				return table, err
			}
			grids = append(grids, g)
		}
		row := []study.Cell{study.Text(rule)}
		for _, g := range grids {
			row = append(row, g.efficiency(grids))
		}
		table.Rows = append(table.Rows, row)
	}
	return table, nil
}
