package papers

import (
	"context"
	"fmt"
	"math"
	"slices"

	"dfotui/engine/problem"
	"dfotui/engine/study"
	"dfotui/trace"
)

// A chebyquadCase is one panel of Bollapragada and Wild's Figure 1.
type chebyquadCase struct {
	problem         *problem.Problem
	samples, budget int
	least           float64 // F⋆
}

// chebyquadRun holds F − F⋆ after a tenth, three tenths and all of the budget, and the last sample size.
type chebyquadRun struct {
	errors  [3]float64
	samples int
}

func bollapragada(ctx context.Context, options Options) ([]study.Table, error) {
	least, err := chebyquadMinimum(ctx)
	if err != nil {
		return nil, err
	}
	var tables []study.Table
	for _, level := range []struct {
		sigma           float64
		samples, budget int
	}{{1e-3, 64, 1_000_000}, {1e-5, 2, options.size(100_000, 5000)}}[options.size(0, 1):] {
		table := study.Table{
			Name:    fmt.Sprint("sigma-", level.sigma),
			Title:   fmt.Sprintf("F − F* on Chebyquad (d = 30) with σ = %g, by the calls made: %d runs", level.sigma, options.size(5, 2)),
			Columns: []string{"noise", "method", fmt.Sprint(level.budget / 10), fmt.Sprint(3 * level.budget / 10), fmt.Sprint(level.budget), "last sample"},
			Notes:   []string{fmt.Sprintf("F* is %.12f, from a run without noise. The paper gives 0.0174, and plots of single runs.", least)},
		}
		for _, noise := range []string{"residual-abs", "residual-rel"} {
			p, err := problem.Lookup(trace.Problem{Name: "chebyquad-30", Noise: noise, Sigma: level.sigma})
			if err != nil {
				return nil, err
			}
			rows, err := chebyquadCase{p, level.samples, level.budget, least}.rows(ctx, options)
			if err != nil {
				return nil, err
			}
			table.Rows = append(table.Rows, rows...)
		}
		tables = append(tables, table)
	}
	return tables, nil
}

// chebyquadMinimum finds F⋆ to more digits than the problem's own Minimum has, since the solvers come closer than those.
func chebyquadMinimum(ctx context.Context) (least float64, err error) {
	p, err := problem.Lookup(trace.Problem{Name: "chebyquad-30", Noise: "none"})
	if err != nil {
		return 0, err
	}
	t := trial{solver: "fd-qn", options: []string{"gradient=central"}, start: p.Start, objective: p.Objective()}
	t.observe = func(state *trace.Iter, _ int) bool {
		least = float64(state.F)
		return true
	}
	_, err = t.run(ctx)
	return least, err
}

func (c chebyquadCase) rows(ctx context.Context, options Options) (rows [][]study.Cell, err error) {
	power, err := c.tuneGain(ctx, options)
	if err != nil {
		return nil, err
	}
	for _, method := range []struct {
		name    string
		options []string
	}{{"FD-Norm", []string{"variant=norm"}}, {"FD-IPQN", []string{"variant=inner-product"}}, {fmt.Sprintf("FD-SG, 2^%d", power), baseline(power)}} {
		runs, err := collect(options.size(5, 2), func(i int) (chebyquadRun, error) { return c.run(ctx, options.seed(i), method.options) })
		if err != nil {
			return nil, err
		}
		row := []study.Cell{study.Text(c.problem.Spec().Noise), study.Text(method.name)}
		for i := range runs[0].errors {
			row = append(row, meanOf(runs, func(r chebyquadRun) float64 { return r.errors[i] }))
		}
		rows = append(rows, append(row, meanOf(runs, func(r chebyquadRun) float64 { return float64(r.samples) })))
	}
	return rows, nil
}

func baseline(power int) []string {
	return []string{"variant=fd-sg", fmt.Sprint("gain=", math.Ldexp(1, power))}
}

// tuneGain finds the j from −20 to 10 for which FD-SG with the gain 2^j ends lowest, on a seed of its own.
func (c chebyquadCase) tuneGain(ctx context.Context, options Options) (power int, err error) {
	lowest, highest := options.size(-20, -10), options.size(10, -7)
	errors, err := collect(highest-lowest+1, func(i int) (float64, error) {
		run, err := c.run(ctx, options.seed(1000), baseline(lowest+i))
		return run.errors[2], err
	})
	return lowest + slices.Index(errors, slices.Min(errors)), err
}

func (c chebyquadCase) run(ctx context.Context, seed int64, with []string) (result chebyquadRun, err error) {
	const diverged = 1e6
	t := trial{solver: "fd-qn", start: c.problem.Start, objective: c.problem.Objective(), seed: seed}
	t.options = slices.Concat(with, []string{"paper=true", fmt.Sprint("min-samples=", c.samples), fmt.Sprint("max-samples=", c.budget/32)})
	t.observe = func(state *trace.Iter, calls int) bool {
		excess := c.problem.True(state.X) - c.least
		for i, tenths := range []int{1, 3, 10} {
			if calls <= tenths*c.budget/10 {
				result.errors[i], result.samples = excess, state.Samples
			}
		}
		return calls < c.budget && excess < diverged
	}
	_, err = t.run(ctx)
	return result, err
}
