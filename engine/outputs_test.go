package engine

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"dfotui/engine/control"
	"dfotui/engine/solver"
	"dfotui/trace"
)

func requiring(t testing.TB, text string) trace.Settings {
	require, err := trace.ParseRequirements(text)
	if err != nil {
		t.Fatal(err)
	}
	return trace.Settings{Require: &require}
}

func beam(x []float64, seed int) (trace.Outputs, error) {
	noise := float64(seed%1000) / 1e5
	return trace.Outputs{{Name: "mass", Value: x[0]*x[0] + noise}, {Name: "sag", Value: (x[1]-1)*(x[1]-1) + noise}}, nil
}

// follower steps by the limit in force and by the last output, so that its path shows both.
var follower = &solver.Method{Name: "follower", Define: func(*solver.Options) solver.Run {
	return func(s *solver.Session) (string, error) {
		for x := s.Start; ; {
			sample := s.NewSample(x, s.Draws(2))
			if err := s.Evaluate(solver.Request{Sample: sample, N: 2, Role: trace.RoleTrial}); err != nil {
				return "", err
			}
			sag, _ := sample.Outputs[1].Value("sag")
			x = []float64{s.Inputs().Require.List()[0].Limit, sag / 4}
		}
	}
}}

func TestOutputsAndChangedRequirementsAreReplayed(t *testing.T) {
	t.Parallel()
	path, header := newPath(t), ofFunction("", 10)
	header.Objective, header.Settings = "mass + 10*sag", requiring(t, "sag <= 1")
	options := Options{Method: follower, OutputsFunc: func(x []float64, seed int) (trace.Outputs, error) {
		if calls := len(recordsOf[*trace.Call](t, path)); calls == 4 {
			for _, text := range []string{"sagg <= 9", "sag <= 2"} {
				err := control.Dial(path).Do(t.Context(), control.Command{Kind: trace.EventSet, Settings: new(requiring(t, text))})
				if (err != nil) != (text == "sagg <= 9") {
					t.Errorf("setting %s: %v", text, err)
				}
			}
		}
		return beam(x, seed)
	}}
	start(t, path, header, options).ends(t, trace.EndBudget)
	options.OutputsFunc = beam
	for _, changes := range []Changes{{Budget: new(20), Settings: requiring(t, "sag <= 3")}, {Budget: new(30)}} {
		run, err := Resume(t.Context(), path, changes, options)
		background(t, run, err).ends(t, trace.EndBudget)
	}
	var limits []float64
	for _, eval := range recordsOf[*trace.Eval](t, path) {
		mass, _ := eval.Outputs.Value("mass")
		sag, _ := eval.Outputs.Value("sag")
		if gap := float64(eval.F) - mass - 10*sag; !(gap*gap < 1e-20) {
			t.Fatalf("the objective is not the sum in %+v", eval)
		}
		limits = append(limits, eval.X[0])
	}
	if limits = slices.Compact(limits); !slices.Equal(limits, []float64{1, 2, 3}) || eventsOf(t, path, trace.EventRestart) != nil {
		t.Errorf("the solver saw the limits %v, and restarted %d times", limits, len(eventsOf(t, path, trace.EventRestart)))
	}
}

func TestAWrongNameEndsTheRunSoon(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		objective, require, want string
		calls                    int
	}{
		{"Mass", "none", "is mass meant?", 1},
		{"mass", "stress <= 1", "no output stress, only mass, sag", 5},
		{"", "none", "--objective NAME", 1},
	} {
		path, header := newPath(t), ofFunction("auto", 100)
		header.Objective, header.Settings = c.objective, requiring(t, c.require)
		s := start(t, path, header, Options{OutputsFunc: beam}).ends(t, trace.EndFailed)
		if s.Calls != c.calls || !strings.Contains(s.End.Text, c.want) {
			t.Errorf("%+v ended after %d calls with %q", c, s.Calls, s.End.Text)
		}
	}
}

func TestTheOnlyFreeOutputStaysTheObjective(t *testing.T) {
	t.Parallel()
	path, header, options := newPath(t), ofFunction("auto", 6), Options{OutputsFunc: beam}
	header.Settings, header.Workers = requiring(t, "sag <= 9"), 3
	start(t, path, header, options).ends(t, trace.EndBudget)
	run, err := Resume(t.Context(), path, Changes{Budget: new(12), Settings: requiring(t, "mass <= 9")}, options)
	if s := background(t, run, err).ends(t, trace.EndBudget); s.Header.Objective != "mass" {
		t.Errorf("the objective is %q", s.Header.Objective)
	}
	for _, call := range recordsOf[*trace.Call](t, path) {
		if mass, _ := call.Outputs.Value("mass"); float64(call.F) != mass {
			t.Fatalf("the call is %+v", call)
		}
	}
}

func TestWorkersNeverShareAnOutputFile(t *testing.T) {
	t.Parallel()
	path, header := newPath(t), scripted(t, "echo a=$a > out; sleep 0.02", 12)
	header.Objective, header.Workers, header.Simulator.OutputFile = "a", 4, "out"
	start(t, path, header, Options{}).ends(t, trace.EndBudget)
	for _, call := range recordsOf[*trace.Call](t, path) {
		if float64(call.F) != call.X[0] {
			t.Fatalf("the call is %+v", call)
		}
	}
}

func TestAFunctionCannotHangTheRunOrSpoilTheTrace(t *testing.T) {
	t.Parallel()
	path, calls := newPath(t), 0
	start(t, path, ofFunction("auto", 8), Options{Func: func(x []float64) (float64, error) {
		switch calls++; calls {
		case 2:
			runtime.Goexit()
		case 3:
			return 0, errors.New(strings.Repeat("é", 10<<20))
		case 4:
			panic(strings.Repeat("x", 20<<20))
		}
		return x[0], nil
	}}).ends(t, trace.EndBudget)
	recorded := recordsOf[*trace.Call](t, path)
	for i, want := range []string{"never returned", "éé…", "xx…"} {
		if len(recorded) != 8 || !strings.HasSuffix(recorded[i+1].Failure, want) {
			t.Fatalf("%d calls were read, and call %d should end in %q", len(recorded), i+2, want)
		}
	}
}

func TestTheEndHookGetsThePointByNameAndTakesItsTime(t *testing.T) {
	t.Parallel()
	header := trace.Header{Variables: []trace.Variable{{Name: "wall", Start: 3}, {Name: "wood", Choices: &trace.Choices{"oak", `o"ak`}, Start: 1}}, Budget: 1}
	header.Objective = "mass"
	once := &solver.Method{Name: "once", Choices: true, Define: func(*solver.Options) solver.Run {
		return func(s *solver.Session) (string, error) {
			return "done", s.Evaluate(solver.Request{Sample: s.NewSample(s.Start, 0), N: 1, Role: trace.RoleTrial})
		}
	}}
	exact := func(x []float64, _ int) (trace.Outputs, error) { return beam(x, 0) }
	s := start(t, newPath(t), header, Options{Method: once, OutputsFunc: exact}).ends(t, trace.EndConverged)

	got := filepath.Join(t.TempDir(), "got")
	var warned string
	hook := NewNotifier(`sleep 0.3; echo "$DFOTUI_X $DFOTUI_PARAMS $DFOTUI_OUTPUTS" > '`+got+`'`, "run.jsonl", func(m string) { warned = m })
	hook.timeout = time.Millisecond
	hook.ended(t.Context(), nil, s, *s.End)
	if want := `3 {"wall":3,"wood":"o\"ak"} {"mass":9,"sag":0}` + "\n"; string(contentOf(t, got)) != want || warned != "" {
		t.Errorf("the hook got %s, with the warning %q", contentOf(t, got), warned)
	}

	hook.command = "sleep 600"
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	if hook.ended(cancelled, nil, s, *s.End); !strings.Contains(warned, "told to end") {
		t.Errorf("after a cancel, the warning is %q", warned)
	}
	signals := make(chan os.Signal)
	go func() { signals <- syscall.SIGINT }()
	if hook.ended(t.Context(), signals, s, *s.End); !strings.Contains(warned, "interrupted") {
		t.Errorf("after SIGINT, the warning is %q", warned)
	}
}
