package formats

import (
	"bytes"
	"strconv"

	"dfotui/trace/internal/literal"
	"dfotui/trace/internal/parse"
	"dfotui/trace/internal/record"
	"dfotui/trace/internal/table"
)

// bayesOptState is what save_state writes in the package bayesian-optimization.
var bayesOptState = historyFormat("bayes-opt", readBayesOpt, "pbounds", "keys", "params", "target")

func readBayesOpt(h *history, line *parse.Line) bool {
	state := objectOf(line.Text)
	keys, points, targets := state.list("keys"), state.list("params"), state.list("target")
	if keys == nil || len(points) != len(targets) {
		return false
	}
	h.replace()
	h.direction = record.Maximize
	for name, text := range state.in("pbounds") {
		if bounds := literal.Items(text); len(bounds) == 2 {
			h.space[name] = ranged(table.NewCell(bounds[0]).Value, table.NewCell(bounds[1]).Value)
		}
	}
	constraints, encoded := state.list("constraint_values"), false
	for i, point := range points {
		t, values := trial{line: line.Number, objectives: numbered("target", targets[i])}, literal.Items(point)
		if i < len(constraints) {
			t.outputs = numbered("constraint", constraints[i])
		}
		encoded = encoded || len(values) != len(keys)
		for k, value := range values {
			name := "x" + strconv.Itoa(k+1)
			if len(values) == len(keys) {
				name = string(literal.Unquote(keys[k]))
			}
			t.parameters = append(t.parameters, member{name, bytes.Clone(value)})
		}
		h.trials = append(h.trials, t)
	}
	if encoded {
		h.notes = append(h.notes, "a category is saved as one 0 or 1 for each choice, without their names, so the variables are numbered; the console's table names them")
	}
	if constraints != nil && h.log.Options.Limited+h.log.Options.ConstraintCols == "" {
		h.notes = append(h.notes, "every row counts as feasible, since the state does not hold the constraint's bounds; give them with --require")
	}
	return true
}
