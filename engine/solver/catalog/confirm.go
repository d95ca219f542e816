package catalog

import (
	"dfotui/engine/solver"
	"dfotui/engine/solver/internal/confirm"
	"dfotui/trace"
)

// Confirm returns the solver that carries out the plan of a confirmation. It searches for nothing, so [All] does not
// list it. objective is the name under which a requirement may limit the objective.
func Confirm(plan *trace.Confirmation, objective string) solver.Method {
	return confirm.Method(plan, objective)
}
