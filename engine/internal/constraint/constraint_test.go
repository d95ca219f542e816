package constraint

import (
	"fmt"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"dfotui/internal/property"
	"dfotui/trace"
)

var stock = []trace.Variable{{Name: "low", Start: 2, Integer: true}, {Name: "high", Start: 10, Integer: true}, {Name: "low-rate", Start: 0.5}}

func TestConstraintsAsPeopleWriteThem(t *testing.T) {
	for written, want := range map[string]string{
		"low + 1 <= high":             "[{[1 -1 0] -1}]",
		"high>=low+1":                 "[{[1 -1 0] -1}]",
		"low < high":                  "[{[1 -1 0] -1}]",
		"2 low ≤ high − 1e0":          "[{[2 -1 0] -1}]",
		"{x1}*2 =< x2/2":              "[{[2 -0.5 0] 0}]",
		"-(low - 3*(high+1)) >= -low": "[{[0 -3 0] 3}]",
		"0 <= high-low <= 9.5":        "[{[1 -1 0] 0} {[-1 1 0] 9.5}]",
		"low-rate <= low - low-rate":  "[{[-1 0 2] 0}]",
		"low-rate < 1.5":              "[{[0 0 1] 1.499999998}]",
		"low-rate < 0.50000000001":    "[{[0 0 1] 0.500000000005}]",

		"low + 9 <= high":  "the start point breaks it, with low=2, high=10",
		"low-rate < 0.5":   "the start point breaks it",
		"low * high <= 50": "not linear",
		"1/low <= 1":       "not linear",
		"low^2 <= 9":       "not linear",
		"log(low) <= 9":    "not linear",
		"lo <= high":       "lo is not a variable; they are low, high, low-rate",
		"x4 <= 1":          "x4 is not a variable",
		"low + 8 == high":  "only inequalities",
		"low + high":       "compares nothing",
		"low <= ":          "it ends where",
		"(low <= 3":        "not closed",
		"low <= 2,5":       `",5" cannot follow`,
		"low/0 <= 1":       "divides by 0",
		"low <= 1e999":     "too large",
		"low - low <= 1":   "does not depend",
	} {
		constraints, err := parse(written, stock)
		got := strings.NewReplacer("-0 ", "0 ", "-0]", "0]", "-0}", "0}").Replace(fmt.Sprint(constraints))
		if err != nil {
			got = err.Error()
		}
		if !strings.Contains(got, want) {
			t.Errorf("%q gave %s, want %s", written, got, want)
		}
	}
}

func TestAnyConstraintThatIsTakenHoldsAtTheStart(t *testing.T) {
	pieces := rapid.SampledFrom(strings.Fields("low high low-rate x2 2 0 .5 1e308 + - * / ( ) <= < >= = é"))
	property.Check(t, func(t *rapid.T) {
		written := strings.Join(rapid.SliceOfN(pieces, 0, 9).Draw(t, "pieces"), "")
		constraints, _ := parse(written, stock)
		for _, c := range constraints {
			if !c.Holds([]float64{2, 10, 0.5}) || !trace.Float(c.Bound).Finite() {
				t.Fatalf("%q became %v", written, c)
			}
		}
	})
}
