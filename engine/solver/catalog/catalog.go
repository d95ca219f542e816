// Package catalog lists the solvers by name.
package catalog

import (
	"fmt"
	"slices"
	"strings"

	"dfotui/engine/solver"
	"dfotui/engine/solver/internal/sampling"
	"dfotui/engine/solver/internal/trust"
)

// Default names the solver of a run that chooses none.
const Default = "auto"

// All returns every solver, the default first.
func All() []solver.Method {
	return slices.Concat(
		trust.Methods(),
		sampling.Methods(),
	)
}

// Lookup returns the solver of that name.
func Lookup(name string) (solver.Method, error) {
	var names []string
	for _, method := range All() {
		if strings.EqualFold(method.Name, name) {
			return method, nil
		}
		names = append(names, method.Name)
	}
	return solver.Method{}, fmt.Errorf("no solver %q; choose one of %s", name, strings.Join(names, ", "))
}
