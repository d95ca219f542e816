// Package catalog lists the built-in solvers by name. Their code is under engine/solver/internal:
// auto is the default, global searches a whole box, thesis has Larson's trust-region methods,
// and sampling those that average many calls.
package catalog

import (
	"fmt"
	"strings"

	"dfotui/engine/solver"
	"dfotui/engine/solver/internal/auto"
	"dfotui/engine/solver/internal/global"
	"dfotui/engine/solver/internal/sampling"
	"dfotui/engine/solver/internal/thesis"
)

// The solvers of a run that chooses none.
const (
	Default = "auto"
	// Global takes its place where there are choices or requirements, or a variable has no start.
	Global = "global"
)

// All returns every solver, the default first.
func All() []solver.Method {
	return []solver.Method{
		auto.Method, global.Method,
		thesis.WLS, thesis.Stochastic,
		sampling.VSS, sampling.FDQN, sampling.SAA, sampling.SA, sampling.ScaledSA, sampling.SPSA,
	}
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
