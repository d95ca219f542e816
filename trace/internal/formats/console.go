package formats

import "slices"

// adaptToConsole recognises the progress tables of some optimizers, whose headers do not tell all.
func (t *table) adaptToConsole() {
	startsWith := func(names ...string) bool {
		return slices.Equal(t.header.names[:min(len(names), len(t.header.names))], names)
	}
	switch {
	case t.delimiter == '|' && startsWith("", "iter", "target"): // bayes_opt
		t.dialect.direction = maximize
	case startsWith("Run", "Obj", "Grad", "Delta", "rho", "Iter", "Evals"): // print_progress in Py-BOBYQA and DFO-LS
		t.showsNoPoint()
		t.columns[0].role, t.columns[1].rank = roleIgnored, rankBest // a soft restart counts as a Run
	case t.delimiter == '|' && startsWith("n_gen", "n_eval"): // pymoo
		t.showsNoPoint()
		t.columns[0].role = roleGeneration
	}
}

// showsNoPoint is for a table of a minimizer's own state.
func (t *table) showsNoPoint() {
	t.dialect.direction, t.dialect.everyGapCounts = minimize, true
	for i := range t.columns {
		if t.columns[i].role == roleVariable {
			t.columns[i].role = roleIgnored
		}
	}
}
