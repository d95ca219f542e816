package main

import (
	"encoding/json"
	"math"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"dfotui/engine/control"
	"dfotui/internal/clitest"
	"dfotui/internal/refdata"
	"dfotui/trace"
)

func TestMistakesInARunLeaveNoFile(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t)
	for _, c := range []struct {
		args, want string
		status     int
	}{
		{"", "nothing to call", exitUsage},
		{"--x0=1 echo", "goes after --", exitUsage},
		{"-- echo", "give --x0", exitUsage},
		{"--x0=1,a -- echo", `"a" is not a finite number`, exitUsage},
		{"--x0=a=1,a=2 -- echo", "two variables are named a", exitUsage},
		{"--x0=1,2 --lower=0,0,0 -- echo", "3 numbers for 2 variables", exitUsage},
		{"--x0=1,2 --lower=1.5 -- echo", "x1 starts at 1, outside its bounds", exitUsage},
		{"--x0=a=1,b=2 --upper=b=1.5 -- echo", "b starts at 2, outside its bounds", exitUsage},
		{"--x0=a=1,b=2 --lower=c=0 -- echo", `"c" is not a variable`, exitUsage},
		{"--x0=1 --auto-stop phi1 -- echo", "write --auto-stop=phi1", exitUsage},
		{"--x0=1 --noise-abs=1 --noise-rel=1% -- echo", "give --noise-abs or --noise-rel, not both", exitUsage},
		{"--x0=gain=1,delay=2 -- echo {gain} {dealy}", "write {delay}", exitFailure},
		{"--x0=1 --scale=0 -- echo", "scales are above 0", exitUsage},
		{"--x0=1 --budget=1.5 -- echo", "whole number", exitUsage},
		{"--x0=1 --timeout=soon -- echo", "90s", exitUsage},
		{"--x0=1 --phi1=20n -- echo", "20n,0.01", exitUsage},
		{"--x0=1 --solver=newton -- echo", "vss", exitUsage},
		{"--x0=1 --solver=vss --option=colour=red -- echo", "has no option", exitUsage},
		{"--x0=1 --sigma=0.1 -- echo", "built-in problems", exitUsage},
		{"--problem=rosenbrok", "rosenbrock", exitUsage},
		{"--problem=rosenbrock --x0=1", "has 2 variables", exitUsage},
		{"--x0=1 -- no-such-simulator", "was not found", exitFailure},
		{"--x0=1 --trace=no/such/run.jsonl -- echo", "--trace", exitFailure},
	} {
		result := clitest.Run(t, w.dir, append([]string{"run"}, strings.Fields(c.args)...)...)
		if left, _ := filepath.Glob(w.path("*")); result.Status != c.status || !strings.Contains(result.Stderr, c.want) || left != nil {
			t.Errorf("run %s: %+v, leaving %v; want status %d and %q", c.args, result, left, c.status, c.want)
		}
	}
}

func TestAStartNearZeroIsQueriedForASolverThatKeepsItsScales(t *testing.T) {
	t.Parallel()
	for flags, warns := range map[string]bool{"--solver=vss": true, "--solver=vss --scale=1e-4,1": false, "--solver=auto": false} {
		result := clitest.Run(t, t.TempDir(), strings.Fields("run --x0=0.001,3 --budget=2 "+flags+" -- echo {seed}")...)
		if strings.Contains(result.Stderr, "x1 takes steps of about 0.0001") != warns {
			t.Errorf("%s: %+v", flags, result)
		}
	}
}

func TestDurations(t *testing.T) {
	for typed, want := range map[string]float64{"90": 90, "1h30m": 5400, "1.5d": 129600, "1d1s": 86401, "01:30:05": 5405, "2-00:00:01": 172801, "10:00": -1, "-1s": -1, "d": -1} {
		got := -1.0
		if err := secondsFlag(&got).Set(typed); got != want || (err != nil) != (want < 0) {
			t.Errorf("%s gave %g, %v; want %g", typed, got, err, want)
		}
	}
}

func TestBoundsNamesAndDirection(t *testing.T) {
	t.Parallel()
	for _, solver := range []string{"auto", "vss"} {
		w := newWorkspace(t)
		out := w.output("run", "--solver", solver, "--x0=gain=1,delay=0", "--lower=-inf,-0.5", "--upper=2,inf", "--maximize", "--budget=120",
			"--", "awk", "BEGIN { print 7 - ({gain}-3)^2 - ({delay}+1)^2 }")
		for _, record := range w.records("awk.jsonl") {
			if call, ok := record.(*trace.Call); ok && (call.X[0] > 2 || call.X[1] < -0.5) {
				t.Fatalf("%s called %v", solver, call.X)
			}
		}
		if best := w.status("awk.jsonl").Best; math.Abs(best.F-5.75) > 0.01 || !strings.Contains(out, "gain=") {
			t.Errorf("%s found %+v:\n%s", solver, best, out)
		}
	}
}

func TestEachRunGetsItsOwnTrace(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t)
	for range 2 {
		w.output("run", "--problem=rosenbrock", "--budget=5")
	}
	before := w.read("rosenbrock.jsonl")
	result := clitest.Run(t, w.dir, "run", "--problem=rosenbrock", "--trace=rosenbrock.jsonl")
	if result.Status != exitFailure || w.read("rosenbrock.jsonl") != before || w.evaluations("rosenbrock-2.jsonl") != 5 {
		t.Errorf("%+v", result)
	}
}

func TestSignalsEndAHeadlessRun(t *testing.T) {
	for signal, want := range map[syscall.Signal]string{syscall.SIGINT: "stopped", syscall.SIGUSR1: "stopped", syscall.SIGTERM: "killed"} {
		t.Run(signal.String(), func(t *testing.T) {
			t.Parallel()
			w := newWorkspace(t)
			runner := w.background("demo", "--pace=20ms")
			w.awaitMore("demo.jsonl", 40)
			runner.Process.Signal(syscall.SIGHUP)
			w.awaitMore("demo.jsonl", 20)
			runner.Process.Signal(signal)
			err := runner.Wait()
			if out := runner.Stdout.(*strings.Builder).String(); err != nil || !strings.Contains(out, "recommended") || w.status("demo.jsonl").End.Reason != want {
				t.Errorf("%v:\n%s", err, out)
			}
		})
	}
}

func TestCtl(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t)
	w.background("demo", "--pace=50ms")
	w.awaitMore("demo.jsonl", 35)
	w.output("ctl", "demo.jsonl", "pause")
	w.awaitState("demo.jsonl", control.Paused)
	w.output("ctl", "demo.jsonl", "set", "phi1=7,0.5", "--noise-rel=0.1", "phi3=off")
	w.output("ctl", "demo.jsonl", "note", "mesh", "\x1b[2Jrefined")
	if out := w.output("ctl", "demo.jsonl", "status"); !strings.Contains(out, "paused") || !strings.Contains(out, "κ=7 μ=0.5") || !strings.Contains(out, "given") {
		t.Errorf("status:\n%s", out)
	}
	for _, wrong := range [][]string{{"jump"}, {"set"}, {"set", "wait=1"}, {"set", "phi1=x"}, {"note"}, {"pause", "--phi1=off"}} {
		if result := clitest.Run(t, w.dir, append([]string{"ctl", "demo.jsonl"}, wrong...)...); result.Status != exitUsage {
			t.Errorf("%v: %+v", wrong, result)
		}
	}
	w.output("ctl", "demo.jsonl", "continue")
	w.awaitMore("demo.jsonl", 5)
	if out := w.output("ctl", "demo.jsonl", "stop", "enough"); !strings.Contains(out, "recommended") {
		t.Errorf("stop printed:\n%s", out)
	}
	w.awaitState("demo.jsonl", control.NoRunner)
	var kinds []string
	for _, record := range w.records("demo.jsonl") {
		if event, ok := record.(*trace.Event); ok && event.Command != "" && event.Who != "" && !event.At.IsZero() {
			kinds = append(kinds, string(event.Kind))
		}
	}
	if got := strings.Join(kinds, " "); got != "pause set note continue stop" {
		t.Errorf("the trace records %q", got)
	}
	if result := clitest.Run(t, w.dir, "ctl", "demo.jsonl", "pause"); result.Status != exitFailure || !strings.Contains(result.Stderr, "has ended") {
		t.Errorf("%+v", result)
	}
}

func TestNoiseCommand(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t)
	var found probeReport
	out := w.output("noise", "--json", "--x0=1,2", "--", "sh", "-c", "echo . >> calls;"+noisyBowl, "sim", "{x}")
	truth := 0.1 / math.Sqrt(12)
	if err := json.Unmarshal([]byte(out), &found); err != nil || math.Abs(math.Log2(float64(found.Abs)/truth)) > 1 || found.Kind != "stochastic" || !found.CommonSeeds {
		t.Errorf("%s: %v", out, err)
	}
	if left, _ := filepath.Glob(w.path("*")); len(w.words("calls")) != found.Calls || found.Calls > 30 || len(left) != 1 {
		t.Errorf("%d calls were made, %d reported, and %v is left", len(w.words("calls")), found.Calls, left)
	}
	if out := w.output("noise", "--problem=rosenbrock", "--noise=wobble"); !strings.Contains(out, "deterministic") || !strings.Contains(out, "--noise-abs") {
		t.Errorf("got:\n%s", out)
	}
}

func TestConfigFile(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t)
	const config = ".config/dfotui/config.toml"
	w.write(config, "\ufefftheme = \"light\"\r\nphi1 = \"33,0.5\"\r\nphi2 = \"44,2\"\r\n")
	w.output("run", "--problem=rosenbrock", "--budget=5", "--phi2=55,3")
	w.write("log.csv", "f,x1\n1,2\n")
	if out := w.output("report", "log.csv"); !strings.Contains(out, "κ=44 μ=2") {
		t.Errorf("a log is not judged by the configured thresholds:\n%s", out)
	}
	w.write(config, `phi1 = "66,1"`)
	if out := w.output("report", "rosenbrock.jsonl"); !strings.Contains(out, "κ=33 μ=0.5") || !strings.Contains(out, "κ=55 μ=3") {
		t.Errorf("the trace did not record what was in force:\n%s", out)
	}
	for content, want := range map[string]string{"\nphi1 = 20n": "config.toml:2", `phi1 = "20n"`: "config.toml:1", `ph1 = "off"`: "no setting", `theme = "pink"`: "dark"} {
		w.write(config, content)
		if result := clitest.Run(t, w.dir, "report", "log.csv"); result.Status != exitFailure || !strings.Contains(result.Stderr, want) {
			t.Errorf("%q: %+v", content, result)
		}
		w.output("ctl", "rosenbrock.jsonl", "status")
	}
}

func TestExamples(t *testing.T) {
	example := func(name string) string { return filepath.Join(refdata.Root(t), "examples", name) }
	t.Run("queue", func(t *testing.T) {
		t.Parallel()
		w := newWorkspace(t)
		w.output("run", "--x0=3,3", "--lower=1.1", "--upper=5", "--budget=200", "--", example("queue.sh"), "{x}")
		x := w.status("queue.jsonl").Recommended.X
		if cost := 1/(x[0]-1) + 1/(x[1]-1) + x[0] + 4*x[1]; cost > 11.3 {
			t.Errorf("%v costs %g in the long run; the least is 11", x, cost)
		}
	})
	t.Run("inventory", func(t *testing.T) {
		t.Parallel()
		w, python := newWorkspace(t), pythonWith(t, "random")
		w.output("run", "--trace=each.jsonl", "--x0=1000,1000", "--lower=0", "--budget=4", "--", python, example("inventory.py"), "{x}")
		w.output("run", "--trace=kept.jsonl", "--x0=1000,1000", "--lower=0", "--budget=4", "--persistent", "--", python, example("inventory.py"))
		if each, kept := w.status("each.jsonl"), w.status("kept.jsonl"); each.Best.F != kept.Best.F || each.Failed+kept.Failed > 0 {
			t.Errorf("the two protocols differ: %+v, %+v", each, kept)
		}
	})
	t.Run("scipy", func(t *testing.T) {
		t.Parallel()
		w := newWorkspace(t)
		w.output("watch", "--", pythonWith(t, "scipy"), example("scipy_optimize.py"))
		if s := w.status("scipy_optimize.jsonl"); s.Evaluations != 2000 || s.Verdict.State != "stop" || !strings.Contains(w.read("scipy_optimize.jsonl.out"), "ended at") {
			t.Errorf("%+v", s)
		}
	})
}
