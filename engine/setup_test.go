package engine

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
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
		constraints, err := parseConstraint(written, stock)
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
		constraints, _ := parseConstraint(written, stock)
		for _, c := range constraints {
			if !c.Holds([]float64{2, 10, 0.5}) || !trace.Float(c.Bound).Finite() {
				t.Fatalf("%q became %v", written, c)
			}
		}
	})
}

func TestNoCallBreaksAKindOrAConstraint(t *testing.T) {
	t.Parallel()
	path, header := newPath(t), ofFunction("auto", 100)
	header.Variables = slices.Clone(stock)
	header.Variables[2].LogScale, header.Constraints = true, []string{"low < high"}
	options := Options{SeededFunc: func(x []float64, seed int) (float64, error) {
		return math.Pow(x[0]-9, 2) + math.Pow(x[1]-4, 2) + math.Pow(math.Log10(x[2])+2, 2) + 0.1*draws(seed).NormFloat64(), nil
	}}
	start(t, path, header, options).wait()
	run, err := Resume(t.Context(), path, Changes{Budget: new(200)}, options)
	if err == nil {
		run.job.Obey(&trace.Event{Kind: trace.EventProbe})
	}
	background(t, run, err).wait()
	calls := recordsOf[*trace.Call](t, path)
	for _, call := range calls {
		if x := call.X; x[0] != math.Round(x[0]) || x[1] != math.Round(x[1]) || x[0] >= x[1] || x[2] <= 0 {
			t.Fatalf("call %d is at %v", call.Request, x)
		}
	}
	if len(calls) <= 100 || len(eventsOf(t, path, trace.EventNoise)) == 0 || len(eventsOf(t, path, trace.EventRestart)) > 0 {
		t.Errorf("want a resume with a probe and no restart:\n%s", contentOf(t, path))
	}
}

func TestMisspeltPlaceholders(t *testing.T) {
	t.Parallel()
	for args, want := range map[string]string{
		"{rat} {size}":             "error: {rat} is not filled in",
		"{etar} {size}":            "error: {etar} is not filled in",
		"{rate} {SIZE}":            "error: {SIZE} is not filled in",
		"{rate} 2":                 "warning: the simulator is never given size",
		"{rat} {sise}":             "error: {rat} is not filled in",
		"--rate={rate:.3f} {size}": "error: {rate:.3f} is not filled in",
		"${rate} {size}":           "error: ${rate} is not filled in",
		"--rate={speed} {size}":    "error: {speed} is not a variable",
		"{a} {b}":                  "error: {a} is not a variable",
		"deck:{rate}/{siz}":        "error: {siz} is not filled in",
		"deck:{rate}/{size}/{siz}": "warning: {siz} is not filled in",
		"{x} {sed}":                "warning: {sed} is not filled in",
		"{print}":                  "",
		"echo=${rate}":             "",
		"{x} {other} {i} {seed}":   "",
	} {
		header := trace.Header{Variables: []trace.Variable{{Name: "rate"}, {Name: "size"}}, Budget: 1}
		header.Simulator = &trace.Simulator{Command: []string{"sh", "-c", "echo 1", "sh"}, Dir: t.TempDir()}
		if deck, found := strings.CutPrefix(args, "deck:"); found {
			header.Simulator.Template = "deck"
			os.WriteFile(filepath.Join(header.Simulator.Dir, "deck"), []byte(deck), 0o644)
		} else {
			header.Simulator.Command = append(header.Simulator.Command, strings.Fields(args)...)
		}
		var got string
		if run, err := Start(newPath(t), header, Options{}); err != nil {
			got = "error: " + err.Error()
		} else if s, _ := run.Wait(t.Context()); len(s.Warnings) > 0 {
			got = "warning: " + s.Warnings[0]
		}
		if !strings.HasPrefix(got, want) || want == "" && got != "" {
			t.Errorf("%s gave %q, want %q", args, got, want)
		}
	}
}

func TestAProgramThatCannotLoadCostsOneCall(t *testing.T) {
	t.Parallel()
	path, header := newPath(t), scripted(t, `[ -e mended ] || { echo "ModuleNotFoundError: No module named 'simpy'" >&2; exit 1; }; value`, 10)
	if s := start(t, path, header, Options{}).ends(t, trace.EndFailed); s.Calls != 1 || !strings.Contains(s.End.Text, "simpy") {
		t.Errorf("after %d calls: %s", s.Calls, s.End.Text)
	}
	touch(t, header, "mended")
	if resume(t, path, Changes{}).ends(t, trace.EndBudget); len(logged(header, "calls")) != 10 {
		t.Errorf("the calls %v gave a value", logged(header, "calls"))
	}
	// One that only fails at its start point is no broken set-up.
	start(t, newPath(t), scripted(t, `[ "$a $b" != "1 2" ] || { echo "ValueError: unstable" >&2; exit 1; }; value`, 30), Options{}).ends(t, trace.EndBudget)
}

func TestFailuresThatSpentTheBudgetAreMadeAgain(t *testing.T) {
	t.Parallel()
	path, header := newPath(t), scripted(t, `[ $DFOTUI_CALL -le 20 ] || [ -e mended ] || exit 3; value`, 40)
	start(t, path, header, Options{}).ends(t, trace.EndBudget)
	touch(t, header, "mended")
	if resume(t, path, Changes{}).ends(t, trace.EndBudget); len(logged(header, "calls")) != 40 {
		t.Errorf("the calls %v gave a value", logged(header, "calls"))
	}
}

func TestAValueThatIgnoresThePoint(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		script   string
		onInput  bool
		end      trace.EndReason
		warnings int
	}{
		"constant":            {"echo 3", false, trace.EndBudget, 1},
		"only of the seed":    {"echo $DFOTUI_SEED", false, trace.EndBudget, 1},
		"point never read":    {"echo $DFOTUI_SEED", true, trace.EndFailed, 1},
		"a count":             {"echo $((DFOTUI_CALL % 4 / 3))", true, trace.EndBudget, 0},
		"of one variable too": {"b=0; value", false, trace.EndBudget, 0},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			header := scripted(t, c.script, 100)
			header.Solver, header.Options = "spsa", []string{"converge=false"}
			if c.onInput {
				header.Simulator.Command = header.Simulator.Command[:4]
			}
			if s := start(t, newPath(t), header, Options{}).ends(t, c.end); strings.Count(fmt.Sprint(s.Warnings), "not depended") != c.warnings {
				t.Errorf("the warnings are %q", s.Warnings)
			}
		})
	}
}
