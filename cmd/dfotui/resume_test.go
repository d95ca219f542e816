package main

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"dfotui/engine/control"
	"dfotui/internal/clitest"
	"dfotui/internal/refdata"
	"dfotui/trace"
)

func (w workspace) evaluationList(name string) (list []string) {
	for _, record := range w.records(name) {
		if eval, ok := record.(*trace.Eval); ok {
			eval.Time = 0
			list = append(list, fmt.Sprintf("%+v", *eval))
		}
	}
	return list
}

// The run has two legs: 60 calls, and then a noise edit and a budget of 160. The simulator itself
// kills the runner, at a seeded call, so that other calls are in flight at any stage.
func TestKilledAtTwentyMomentsResumesToTheSameRun(t *testing.T) {
	const workers, firstLeg, total = 3, 60, 160
	const simulator = `echo $DFOTUI_CALL >> started
		if [ -e kill.$DFOTUI_CALL ]; then rm kill.$DFOTUI_CALL; kill -9 $PPID; fi
		[ $((DFOTUI_CALL % 17)) != 0 ] && ` + noisyBowl
	for seed, solver := range []string{"auto", "vss"} {
		t.Run(solver, func(t *testing.T) {
			t.Parallel()
			legs := [][]string{
				{"run", "--trace=run.jsonl", "--x0=1,2", "--solver", solver, "--workers", strconv.Itoa(workers), "--budget", strconv.Itoa(firstLeg), "--", "sh", "-c", simulator, "sim", "{x}"},
				{"resume", "run.jsonl", "--budget", strconv.Itoa(total), "--noise-abs", "0.2"},
			}
			whole, killed := newWorkspace(t), newWorkspace(t)
			moments := rand.New(rand.NewPCG(7, uint64(seed))).Perm(total)[:20]
			for _, moment := range moments {
				killed.write(fmt.Sprint("kill.", moment+1), "")
			}
			kills := 0
			for _, leg := range legs {
				whole.output(leg...)
				for args := leg; clitest.Run(t, killed.dir, args...).Status == -1; args = []string{"resume", "run.jsonl"} {
					if kills++; killed.status("run.jsonl").State != "dead" {
						t.Fatal("a killed runner is not seen to be dead")
					}
					if kills%3 == 0 {
						killed.write("run.jsonl", killed.read("run.jsonl")+`{"type":"call","request":1,"x":[0.`)
					}
				}
			}
			got, want := killed.evaluationList("run.jsonl"), whole.evaluationList("run.jsonl")
			if !slices.Equal(got, want) || killed.status("run.jsonl").Calls != total {
				t.Fatalf("after %d kills the evaluations are\n%s\nwant\n%s", kills, strings.Join(got, "\n"), strings.Join(want, "\n"))
			}
			// Two moments that are in flight together kill only once.
			if repeated := len(killed.words("started")) - total; kills < 12 || repeated > kills*workers {
				t.Errorf("%d kills repeated %d calls", kills, repeated)
			}
			if recorded := strings.Count(killed.read("run.jsonl"), `"type":"call"`); recorded != total {
				t.Errorf("%d calls are recorded, want each of %d once", recorded, total)
			}
		})
	}
}

func TestKilledRunnerLeavesNoSimulator(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t)
	runner := w.background("run", "--trace=run.jsonl", "--x0=1", "--", "sh", "-c", "sleep 600 & echo $! > child; wait")
	child := w.process("child")
	// The runner tells its reaper of a process only once that has started.
	clitest.Eventually(t, "the call is in flight", func() bool { return control.Dial(w.path("run.jsonl")).Status().Waiting > 0.5 })
	runner.Process.Signal(syscall.SIGKILL)
	clitest.Eventually(t, "the simulator's child has gone", func() bool { return !child.Alive() })
}

func TestATraceThatLeavesItsPlaceIsPutBack(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t)
	runner := w.background("run", "--x0=1,2", "--trace=run.jsonl", "--", "sh", "-c", "echo x >> calls; sleep 0.02; "+noisyBowl, "sim", "{x}")
	w.write("other", "not a trace\n")
	for i, mishap := range []func() error{
		func() error { return os.Remove(w.path("run.jsonl")) },
		func() error { return os.Rename(w.path("run.jsonl"), w.path("moved.jsonl")) },
		func() error { return os.Rename(w.path("other"), w.path("run.jsonl")) },
		func() error {
			w.write("other", "")
			return errors.Join(os.Link(w.path("run.jsonl"), w.path("rotated")), os.Rename(w.path("other"), w.path("run.jsonl")))
		},
	} {
		w.awaitMore("run.jsonl", 3)
		if err := mishap(); err != nil {
			t.Fatal(err)
		}
		clitest.Eventually(t, "the trace is back", func() bool { return strings.Count(w.read("run.jsonl"), "written again") > i })
	}
	w.output("ctl", "run.jsonl", "stop")
	runner.Wait()
	aside, _ := filepath.Glob(w.path("run.jsonl.replaced-*"))
	if kept, made := w.evaluations("run.jsonl"), len(w.words("calls")); kept != made || len(aside) != 2 {
		t.Errorf("the trace holds %d of %d calls; set aside: %q", kept, made, aside)
	}
	if again := clitest.Run(t, w.dir, "resume", "run.jsonl", "--budget=5"); !strings.Contains(again.Stderr, "give a larger --budget") {
		t.Errorf("a resume with its budget spent: %+v", again)
	}
}

func TestAnEmptiedTraceEndsTheRun(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t)
	result := clitest.Run(t, w.dir, "run", "--x0=1,2", "--trace=run.jsonl", "--", "sh", "-c", "[ $DFOTUI_CALL != 9 ] || : > run.jsonl; "+noisyBowl, "sim", "{x}")
	if result.Status != exitFailure || !strings.Contains(result.Stderr, "emptied") || !strings.Contains(result.Stdout, "recommended") {
		t.Errorf("got %+v", result)
	}
}

// A limit on the size of files is a full disk that needs no privileges.
func TestFullDiskLosesNothing(t *testing.T) {
	t.Parallel()
	w, whole := newWorkspace(t), newWorkspace(t)
	args := []string{"run", "--trace=run.jsonl", "--x0=1,2", "--budget=60", "--workers=2", "--", "sh", "-c", "echo . >> started;" + noisyBowl, "sim", "{x}"}
	limited := exec.Command("sh", append([]string{"-c", `ulimit -f 16; exec "$@"`, "sh", clitest.Binary()}, args...)...)
	limited.Dir, limited.Env = w.dir, append(clitest.Command(w.dir).Env, "TMPDIR="+t.TempDir())
	out, _ := limited.CombinedOutput()
	rescue := regexp.MustCompile(`then run: (cat .*) && dfotui resume`).FindSubmatch(out)
	if limited.ProcessState.ExitCode() != exitFailure || !strings.Contains(string(out), "the trace cannot be written") || rescue == nil {
		t.Fatalf("exit %d:\n%s", limited.ProcessState.ExitCode(), out)
	}
	if !strings.HasSuffix(w.read("run.jsonl"), "}\n") || w.status("run.jsonl").Evaluations == 0 {
		t.Fatal("the trace is not readable")
	}
	w.spawn(exec.Command("sh", "-c", string(rescue[1]))).Wait()
	w.output("resume", "run.jsonl")
	whole.output(args...)
	if calls := len(w.words("started")); calls != 60 || !slices.Equal(w.evaluationList("run.jsonl"), whole.evaluationList("run.jsonl")) {
		t.Errorf("%d calls were made for a budget of 60, or the run differs", calls)
	}
}

func TestResumeShowsItsCommandAndKeepsANewOne(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t)
	if result := clitest.Run(t, w.dir, "run", "--trace=run.jsonl", "--x0=1", "--budget=3", "--", "echo", "no number"); result.Status != exitFailure {
		t.Fatalf("%+v", result)
	}
	w.output("resume", "run.jsonl", "--", "echo", "{x}")
	result := clitest.Run(t, w.dir, "resume", "run.jsonl", "--budget=5")
	if result.Status != 0 || !strings.Contains(result.Stderr, "echo '{x}'") || w.status("run.jsonl").Best.F > 1 {
		t.Errorf("%+v", result)
	}
	w.write("log.csv", "f,x\n1,2\n")
	if result := clitest.Run(t, w.dir, "resume", "log.csv"); result.Status != exitFailure || w.read("log.csv") != "f,x\n1,2\n" || exists(w.path("log.csv.ctl")) {
		t.Errorf("resuming a log: %+v", result)
	}
}

func TestTraceOfVersion1StillResumes(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t)
	if err := os.CopyFS(w.dir, os.DirFS(filepath.Join(refdata.Root(t), "trace", "testdata", "version1"))); err != nil {
		t.Fatal(err)
	}
	if s := w.status("driven.jsonl"); s.Evaluations != 65 || s.Calls != 120 || s.Failed != 1 || s.End.Reason != "budget" {
		t.Errorf("%+v", s)
	}
	w.output("resume", "driven.jsonl", "--budget=130", "--", "sh", "-c", "echo . >> calls; echo 9.5")
	w.output("resume", "built-in.jsonl", "--budget=40")
	if calls := len(w.words("calls")); calls != 10 || w.status("built-in.jsonl").Calls != 40 || w.status("watched.jsonl").Best.F != 2.25 {
		t.Errorf("%d calls were made for 10 more of budget, or another trace reads differently", calls)
	}
}
