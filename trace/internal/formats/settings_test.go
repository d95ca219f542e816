package formats

import (
	"math"
	"testing"
)

func FuzzAxExpression(f *testing.F) {
	for _, seed := range []string{"lift, -drag", "-1 * wing mass", "2*(lift - drag/4) + 1", "((lift", "lift * drag", "lift / 0"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, expression string) {
		for _, sum := range parseAxSums(expression, []string{"wing mass", "lift", ""}) {
			for _, term := range sum {
				if term.metric == "" || math.IsNaN(term.weight) || math.IsInf(term.weight, 0) {
					t.Fatalf("the term %v of %v is no weighted metric", term, sum)
				}
			}
		}
	})
}

func FuzzDakotaInput(f *testing.F) {
	f.Add("var discrete_design_set int 2 elements_per_variable 2 3 elements 1 2 4:2:8 continuous_d 1 lower 3*0\n linear_equality_con 1 2 3 resp obj 2 sense 'max'")
	f.Add("method id_method 'a' method_pointer 'a' variables continuous_design 99999999 upper 0:0:1 responses nonlinear_ineq 2 scale_types 'log'")
	f.Fuzz(func(t *testing.T, text string) {
		if p := parseDakotaInput(text); len(p.directions) != p.objectives || len(p.variables) > mostDakotaValues {
			t.Fatalf("%d directions of %d objectives, and %d variables", len(p.directions), p.objectives, len(p.variables))
		}
	})
}
