package papers

import (
	"context"
	"fmt"

	"dfotui/engine/problem"
	"dfotui/engine/solver"
	"dfotui/engine/study"
	"dfotui/trace"
)

// published is a figure of Andradóttir's §4: the mean of θ after so many gradient evaluations.
type published struct {
	evaluations int
	mean        string
}

var andradottirMethods = []struct {
	name, solver, option string
	figures              []published
}{
	{"Robbins–Monro", "sa", "step=harmonic", []published{{2000, "99.91"}}},
	{"Robbins–Monro + Kesten", "sa", "step=kesten", []published{{2000, "99.79"}}},
	{"scaled", "scaled-sa", "kesten=false", []published{{2000, "66.67"}}},
	{"scaled + Kesten", "scaled-sa", "kesten=true", []published{{500, "1.23 ± 0.26"}, {1000, "0.05 ± 0.04"}, {2000, "-0.00026 ± 0.00083"}}},
}

func andradottir(ctx context.Context, options Options) ([]study.Table, error) {
	p, err := problem.Lookup(trace.Problem{Name: "andradottir"})
	if err != nil {
		return nil, err
	}
	replications := options.size(1000, 20)
	table := study.Table{
		Name: "andradottir", Title: fmt.Sprintf("Mean of θ over %d replications, on ½·ln(1 + θ²) from θ = 100", replications),
		Columns: []string{"method", "evaluations", "mean", "published"},
		Notes:   []string{"Our ± is one standard error; the published one is a 90% interval."},
	}
	for _, method := range andradottirMethods {
		paths, err := collect(replications, func(i int) ([]float64, error) {
			return andradottirPath(ctx, p, trial{solver: method.solver, options: []string{method.option}, seed: options.seed(i)})
		})
		if err != nil {
			return nil, err
		}
		for _, figure := range method.figures {
			mean := meanOf(paths, func(path []float64) float64 { return path[figure.evaluations] })
			table.Rows = append(table.Rows, []study.Cell{study.Text(method.name), study.Count(figure.evaluations), mean, study.Text(figure.mean)})
		}
	}
	return []study.Table{table}, nil
}

// andradottirPath returns θ after each number of evaluations from 0 to 2000, which is where the next is made.
func andradottirPath(ctx context.Context, p *problem.Problem, t trial) ([]float64, error) {
	const evaluations = 2000
	path, objective := make([]float64, 0, evaluations+2), p.Objective()
	t.options = append(t.options, "paper=true", "gain=1", "converge=false")
	t.start, t.gradient = p.Start, true
	t.objective = func(call solver.Call) solver.Reply {
		path = append(path, call.X[0])
		return objective(call)
	}
	t.observe = func(_ *trace.Iter, calls int) bool { return calls <= evaluations }
	_, err := t.run(ctx)
	return path, err
}
