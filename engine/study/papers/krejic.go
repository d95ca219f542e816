package papers

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"

	"dfotui/engine/problem"
	"dfotui/engine/study"
	"dfotui/trace"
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

// krejicProblems are the paper's seven functions, each with the noises N1 and N2.
func krejicProblems(options Options) (problems []*problem.Problem, err error) {
	names := []string{"freudenstein-roth", "broyden-tridiagonal", "jennrich-sampson", "biggs-exp6", "osborne-2", "trigonometric", "broyden-banded"}
	for _, name := range names[:options.size(len(names), 2)] {
		for _, noise := range []string{"n1", "n2"} {
			p, err := problem.Lookup(trace.Problem{Name: name, Noise: noise})
			if err != nil {
				return nil, err
			}
			problems = append(problems, p)
		}
	}
	return problems, nil
}

// vssOutcome is one run as the paper counts it.
type vssOutcome struct {
	cost        float64 // a value costs 1 and an exact gradient n
	nonmonotone float64 // the share of steps
	solved      bool
}

// runVSS runs vss as published. A run that does not meet the tolerance is charged the whole limit.
func runVSS(ctx context.Context, t trial, limit int) (vssOutcome, error) {
	var cost, gradientCost, steps, nonmonotone int
	t.solver, t.options = "vss", append(t.options, "paper=true")
	t.observe = func(state *trace.Iter, calls int) bool {
		if t.gradient && state.K > 0 {
			gradientCost += len(state.X) * state.Samples
		}
		if state.Step > 0 {
			steps++
		}
		if state.Nonmonotone {
			nonmonotone++
		}
		cost = calls + gradientCost
		return cost < limit
	}
	converged, err := t.run(ctx)
	outcome := vssOutcome{float64(cost), float64(nonmonotone) / float64(max(1, steps)), strings.HasPrefix(converged, "the gradient is within")}
	if !outcome.solved {
		outcome.cost = float64(limit)
	}
	return outcome, err
}

// A grid holds the outcomes of one method, by problem and then by replication.
type grid [][]vssOutcome

func runGrid(ctx context.Context, options Options, problems []*problem.Problem, exact bool, with ...string) (grid, error) {
	replications := options.size(8, 2)
	outcomes, err := collect(len(problems)*replications, func(i int) (vssOutcome, error) {
		p := problems[i/replications]
		t := trial{options: slices.Clone(with), start: p.Start, gradient: exact, objective: p.Objective(), seed: options.seed(i % replications)}
		if !exact {
			t.objective = valuesOf(p)
		}
		return runVSS(ctx, t, costLimit(options))
	})
	return slices.Collect(slices.Chunk(outcomes, replications)), err
}

// costLimit is a tenth of the paper's. A run that reaches it has an efficiency near 0 either way.
func costLimit(options Options) int { return options.size(1_000_000, 5000) }

// mean averages a figure over the replications of a problem, but for one that is left out.
func (g grid) mean(problem, without int, figure func(vssOutcome) float64) float64 {
	var values []float64
	for i, outcome := range g[problem] {
		if i != without {
			values = append(values, figure(outcome))
		}
	}
	return stat.Mean(values, nil)
}

func (g grid) cost(problem, without int) float64 {
	return g.mean(problem, without, func(o vssOutcome) float64 { return o.cost })
}

func (g grid) unsolved() (count int) {
	for _, outcome := range slices.Concat(g...) {
		if !outcome.solved {
			count++
		}
	}
	return count
}

// index averages a figure over the problems. Its standard error is the jackknife's, over the replications.
func (g grid) index(figure func(problem, without int) float64) study.Cell {
	overProblems := func(without int) (mean float64) {
		for problem := range g {
			mean += figure(problem, without) / float64(len(g))
		}
		return mean
	}
	partial := make([]float64, len(g[0]))
	for i := range partial {
		partial[i] = overProblems(i)
	}
	n := float64(len(partial))
	return study.Estimate(overProblems(-1), stat.StdDev(partial, nil)*(n-1)/math.Sqrt(n))
}

// efficiency is ω: the least cost of any rival over this method's.
func (g grid) efficiency(rivals []grid) study.Cell {
	return g.index(func(problem, without int) float64 {
		least := math.Inf(1)
		for _, rival := range rivals {
			least = min(least, rival.cost(problem, without))
		}
		return least / g.cost(problem, without)
	})
}

// nonmonotonicity is μ: the share of steps that Armijo's test would have refused.
func (g grid) nonmonotonicity() study.Cell {
	return g.index(func(problem, without int) float64 {
		return g.mean(problem, without, func(o vssOutcome) float64 { return o.nonmonotone })
	})
}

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
