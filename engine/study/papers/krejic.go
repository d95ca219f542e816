package papers

import (
	"context"
	"fmt"

	"gonum.org/v1/gonum/stat"

	"dfotui/engine/study"
)

// A column of Krejić and Krklec Jerinkić's Tables 1 and 2: one direction, and its published indices by rule.
type column struct {
	name, direction, gradient   string
	rules                       []string
	efficiency, nonmonotonicity []float64
}

var (
	allRules     = []string{"B1", "B2", "B3", "B4", "B5", "B6"}
	lenientRules = []string{"B2", "B3", "B5"}

	exactColumns = []column{
		{"NG", "gradient", "auto", allRules, []float64{.2471, .0774, .0783, .0620, .0798, .1064}, []float64{0, .4835, .4426, .4070, .4060, .3430}},
		{"SG", "spectral", "auto", allRules, []float64{.3975, .4780, .4927, .6468, .5157, .6461}, []float64{0, .2081, .2083, .1049, .1998, .1050}},
		{"BFGS", "bfgs", "auto", allRules, []float64{.5705, .5474, .5306, .4200, .5043, .4690}, []float64{0, .1616, .1708, .0998, .1722, .0944}},
		{"SR1", "sr1", "auto", lenientRules, []float64{.4750, .4401, .4725}, []float64{.2541, .2810, .2593}},
	}
	estimatedColumns = []column{
		{"SG-FD", "spectral", "central", lenientRules, []float64{.6832, .6957, .7255}, []float64{.1693, .1682, .1712}},
		{"SG-FuN", "spectral", "gaussian", lenientRules, []float64{.4536, .4164, .4286}, []float64{.1008, .1166, .1248}},
		{"BFGS-FD", "bfgs", "central", lenientRules, []float64{.7316, .7149, .6808}, []float64{.1349, .1449, .1453}},
		{"SR1-FD", "sr1", "central", lenientRules, []float64{.6995, .6576, .7156}, []float64{.2277, .2516, .2410}},
	}
)

func krejicIndices(ctx context.Context, options Options) ([]study.Table, error) {
	exact, err := indexTable(ctx, options, "exact", exactColumns)
	if err != nil {
		return nil, err
	}
	estimated, err := indexTable(ctx, options, "estimated", estimatedColumns)
	return []study.Table{exact, estimated}, err
}

func indexTable(ctx context.Context, options Options, kind string, columns []column) (study.Table, error) {
	problems, err := krejicProblems(options)
	if err != nil {
		return study.Table{}, err
	}
	var grids []grid
	for _, c := range columns {
		for _, rule := range c.rules {
			g, err := runGrid(ctx, options, problems, c.gradient == "auto", "direction="+c.direction, "gradient="+c.gradient, "rule="+rule)
			if err != nil {
				return study.Table{}, err
			}
			grids = append(grids, g)
		}
	}
	table := study.Table{
		Name: kind, Title: fmt.Sprintf("Efficiency ω and nonmonotonicity μ with %s gradients: %d problems, %d runs each", kind, len(problems), len(grids[0][0])),
		Columns: []string{"direction", "rule", "ω", "published ω", "μ", "published μ", "unsolved"},
	}
	var ours, theirs []float64
	for _, c := range columns {
		for i, rule := range c.rules {
			g := grids[len(table.Rows)]
			efficiency := g.efficiency(grids)
			ours, theirs = append(ours, efficiency.Value()), append(theirs, c.efficiency[i])
			table.Rows = append(table.Rows, []study.Cell{
				study.Text(c.name), study.Text(rule), efficiency, study.Number(c.efficiency[i], 4),
				g.nonmonotonicity(), study.Number(c.nonmonotonicity[i], 4), study.Count(g.unsolved()),
			})
		}
	}
	table.Notes = []string{fmt.Sprintf("The correlation of ω with the published ω is %.2f. An unsolved run is charged %d evaluations.",
		stat.Correlation(ours, theirs, nil), costLimit(options))}
	return table, nil
}
