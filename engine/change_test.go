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

// withScript runs the file sim.sh, which prints a noisy quadratic plus a level.
func withScript(t *testing.T, budget int) (header trace.Header, setLevel func(level string)) {
	header = scripted(t, "", budget)
	header.Simulator.Command = []string{"sh", "sim.sh", "{x}"}
	setLevel = func(level string) {
		script := `awk -v a=$1 -v b=$2 'BEGIN { srand('$DFOTUI_SEED'); printf "%.17g\n", ` + level + ` + (a-3)^2 + 2*(b+1)^2 + rand()/10 }'`
		if err := os.WriteFile(filepath.Join(header.Simulator.Dir, "sim.sh"), []byte(script), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	setLevel("0")
	return header, setLevel
}

func TestAfterAChangeNoEarlierValueCounts(t *testing.T) {
	for _, async := range []bool{false, true} {
		t.Run(fmt.Sprint("async ", async), func(t *testing.T) {
			t.Parallel()
			path := newPath(t)
			header, setLevel := withScript(t, 40)
			header.Async, header.Workers = async, 3
			start(t, path, header, Options{}).ends(t, trace.EndBudget)
			setLevel("60")
			resume(t, path, Changes{Budget: new(60)}).ends(t, trace.EndBudget)
			s := resume(t, path, Changes{Budget: new(80)}).ends(t, trace.EndBudget)
			a, b := s.Recommended.X[0], s.Recommended.X[1]
			truth := 60.05 + (a-3)*(a-3) + 2*(b+1)*(b+1)
			// How far an asynchronous run gets in so few calls depends on their order of arrival.
			if s.Best.F < 60 || math.Abs(s.Recommended.F-truth) > 2 || !async && truth > 62 || s.Calls != 80 {
				t.Errorf("after %d calls the best is %+v, and the answer %+v", s.Calls, s.Best, s.Recommended)
			}
			if changes, restarts := eventsOf(t, path, trace.EventChange), eventsOf(t, path, trace.EventRestart); len(changes) != 1 || len(restarts) != 1 {
				t.Errorf("%d changes and %d restarts", len(changes), len(restarts))
			}
		})
	}
}

func TestAHarmlessChangeCostsTwoCallsAndABrokenOneNothingKnown(t *testing.T) {
	t.Parallel()
	pointsOf := func(path string) (points []string) {
		for _, eval := range recordsOf[*trace.Eval](t, path) {
			points = append(points, fmt.Sprint(eval.X, eval.F))
		}
		return points
	}
	whole, path := newPath(t), newPath(t)
	header, setLevel := withScript(t, 24)
	header.Solver = "stochastic-tr"
	start(t, whole, header, Options{}).ends(t, trace.EndBudget)
	resume(t, whole, Changes{Budget: new(38)}).ends(t, trace.EndBudget)

	start(t, path, header, Options{}).ends(t, trace.EndBudget)
	setLevel("(")
	if s := resume(t, path, Changes{Budget: new(40)}).ends(t, trace.EndFailed); !strings.Contains(s.End.Text, "fails at points where") {
		t.Errorf("the broken script ended it with %q", s.End.Text)
	}
	setLevel("0 + 0")
	s := resume(t, path, Changes{}).ends(t, trace.EndBudget)
	if !slices.Equal(pointsOf(path), pointsOf(whole)) || s.Outdated() != 0 {
		t.Errorf("with %d evaluations set aside, the run went\n%v\nand not\n%v", s.Outdated(), pointsOf(path), pointsOf(whole))
	}
}

func TestAnotherObjectiveCostsNoCall(t *testing.T) {
	t.Parallel()
	path, header, options := newPath(t), ofFunction("auto", 30), Options{OutputsFunc: beam}
	header.Objective = "mass"
	before := start(t, path, header, options).ends(t, trace.EndBudget)
	for changes, want := range map[*Changes]string{{Objective: "mass + sagg"}: "has an output sagg", {Settings: requiring(t, "sagg <= 1")}: "only mass, sag"} {
		if _, err := Resume(t.Context(), path, *changes, options); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	run, err := Resume(t.Context(), path, Changes{Objective: "mass + 10*sag"}, options)
	s := background(t, run, err).ends(t, trace.EndBudget)
	best := s.Evaluation(s.Best.Eval)
	mass, _ := best.Outputs.Value("mass")
	sag, _ := best.Outputs.Value("sag")
	if s.Calls != 30 || s.Imported() != before.Rows || s.Outdated() != before.Rows || s.Best.F != mass+10*sag {
		t.Errorf("%d calls, %d imported and %d set aside, with the best %+v", s.Calls, s.Imported(), s.Outdated(), best)
	}
}
