package engine

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"dfotui/trace"
)

var stock = []trace.Variable{{Name: "low", Start: 2, Integer: true}, {Name: "high", Start: 10, Integer: true}, {Name: "low-rate", Start: 0.5}}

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
