package engine

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"dfotui/engine/control"
	"dfotui/engine/solver/catalog"
	"dfotui/internal/clitest"
	"dfotui/trace"
)

// Each solver is paused, told a noise level, probed and continued, wherever it happens to be.
// A crash anywhere after that must resume to the same run.
func TestEverySolverPausesAndResumes(t *testing.T) {
	for _, method := range catalog.All() {
		t.Run(method.Name, func(t *testing.T) {
			t.Parallel()
			path := newPath(t)
			header := builtIn(method.Name, 400)
			if method.Name == catalog.Global { // it thinks much longer about each call
				header.Budget = 70
			}
			run, err := Start(path, header, Options{})
			if err != nil {
				t.Fatal(err)
			}
			run.job.Obey(&trace.Event{Kind: trace.EventPause})
			running := background(t, run, nil)
			send(t, path, control.Command{Kind: trace.EventSet, Settings: &trace.Settings{Noise: &trace.GivenNoise{Abs: 0.02}}})
			send(t, path, control.Command{Kind: trace.EventProbe})
			clitest.Eventually(t, "the probe has run", func() bool { return len(eventsOf(t, path, trace.EventNoise)) > 0 })
			if calls := recordsOf[*trace.Eval](t, path); slices.ContainsFunc(calls, func(e *trace.Eval) bool { return e.Role != trace.RoleProbe }) {
				t.Fatal("the solver made a call while paused")
			}
			send(t, path, control.Command{Kind: trace.EventContinue})
			if _, err := running.wait(); err != nil {
				t.Fatal(err)
			}
			want, content := trajectory(t, path), contentOf(t, path)
			first := bytes.Index(content, []byte(`"kind":"continue"`))
			first += bytes.IndexByte(content[first:], '\n') + 1
			random := rand.New(rand.NewPCG(1, 2))
			for range 4 {
				crashed := cut(t, content, first+random.IntN(len(content)-first))
				if _, err := resume(t, crashed, Changes{}).wait(); err != nil {
					t.Fatal(err)
				}
				sameTrajectory(t, trajectory(t, crashed), want)
			}
		})
	}
}

func TestInputsInMidBatchReplayAtTheirPlace(t *testing.T) {
	t.Parallel()
	path, header := newPath(t), scripted(t, `[ $DFOTUI_CALL -lt 41 ] || { echo >> held; until [ -e go ]; do sleep 0.02; done; }; value`, 130)
	header.Solver, header.Workers = "vss", 3
	running := start(t, path, header, Options{})
	clitest.Eventually(t, "a call is held", func() bool { return exists(filepath.Join(header.Simulator.Dir, "held")) })
	send(t, path, control.Command{Kind: trace.EventProbe})
	send(t, path, control.Command{Kind: trace.EventSet, Settings: &trace.Settings{Noise: &trace.GivenNoise{Abs: 0.5}}})
	touch(t, header, "go")
	running.ends(t, trace.EndBudget)

	want, content := trajectory(t, path), contentOf(t, path)
	edit := bytes.Index(content, []byte(`"kind":"set"`))
	edit += bytes.IndexByte(content[edit:], '\n')
	for _, size := range []int{edit, edit + (len(content)-edit)/5, len(content) - 500} {
		crashed := cut(t, content, size)
		resume(t, crashed, Changes{Workers: 2}).ends(t, trace.EndBudget)
		sameTrajectory(t, trajectory(t, crashed), want)
	}
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

func TestRaisedBudgetPaysOnlyForNewCalls(t *testing.T) {
	t.Parallel()
	path, header := newPath(t), scripted(t, "value", 20)
	start(t, path, header, Options{}).ends(t, trace.EndBudget)
	resume(t, path, Changes{}).ends(t, trace.EndBudget)
	s := resume(t, path, Changes{Budget: new(35)}).ends(t, trace.EndBudget)
	if calls := logged(header, "calls"); len(calls) != 35 || s.Calls != 35 || s.Tests[4].Kappa != 35 {
		t.Errorf("%d calls made, %d counted, a budget of %d; want 35 of each", len(calls), s.Calls, s.Tests[4].Kappa)
	}
}

func TestAnotherPathRestartsFromTheBestPoint(t *testing.T) {
	t.Parallel()
	for name, header := range map[string]trace.Header{"simulator": scripted(t, "value", 30), "built-in": builtIn("auto", 30)} {
		t.Run(name, func(t *testing.T) {
			path := newPath(t)
			before := start(t, path, header, Options{}).ends(t, trace.EndBudget)
			// Another scale stands in for another version of the solver.
			content := regexp.MustCompile(`"scale":[\d.]+`).ReplaceAll(contentOf(t, path), []byte(`"scale":0.37`))
			path = cut(t, content, len(content))
			after := resume(t, path, Changes{Budget: new(60)}).ends(t, trace.EndBudget)

			restarts := eventsOf(t, path, trace.EventRestart)
			if len(restarts) != 1 || restarts[0].Request != 31 || !slices.Equal(restarts[0].X, before.Recommended.X) {
				t.Fatalf("restarts %+v; want one at call 31 from %v", restarts, before.Recommended.X)
			}
			if after.Calls != 60 || after.Evaluations <= before.Evaluations || !strings.Contains(strings.Join(after.Warnings, ""), "best recorded point") {
				t.Errorf("%d calls, %d evaluations, warnings %q", after.Calls, after.Evaluations, after.Warnings)
			}
			content = contentOf(t, path)
			crashed := cut(t, content, len(content)-1500)
			resume(t, crashed, Changes{}).ends(t, trace.EndBudget)
			sameTrajectory(t, trajectory(t, crashed), trajectory(t, path))
		})
	}
}

func TestResumeRetriesTheStreakThatEndedTheRun(t *testing.T) {
	t.Parallel()
	const script = `if [ $DFOTUI_CALL -gt 12 ] && [ ! -e mended ]; then echo no licence >&2; exit 3; fi; value`
	path, header := newPath(t), scripted(t, script, 40)
	header.MaxFailures, header.Workers = 6, 2
	s := start(t, path, header, Options{}).ends(t, trace.EndFailed)
	if !strings.Contains(s.End.Text, "exit status 3") || !strings.Contains(s.End.Text, "no licence") {
		t.Errorf("the end does not give the cause: %s", s.End.Text)
	}
	resume(t, path, Changes{}).ends(t, trace.EndFailed)
	touch(t, header, "mended")
	mended := resume(t, path, Changes{}).ends(t, trace.EndBudget)
	if calls := logged(header, "calls"); len(calls) != 40 {
		t.Errorf("%d calls gave a value, want 40: %v", len(calls), calls)
	}
	whole := start(t, newPath(t), header, Options{}).ends(t, trace.EndBudget)
	if !slices.Equal(mended.Iter.X, whole.Iter.X) {
		t.Errorf("ended at %v; a run with no failures ends at %v", mended.Iter.X, whole.Iter.X)
	}
	resume(t, path, Changes{Budget: new(45)}).ends(t, trace.EndBudget)
	if restarts := eventsOf(t, path, trace.EventRestart); len(restarts) > 0 {
		t.Error("the retried streak does not replay")
	}
}

func TestOneRunnerATrace(t *testing.T) {
	t.Parallel()
	path := newPath(t)
	running := start(t, path, builtIn("auto", 0), Options{Pace: time.Second})
	link, moved := path+".link", path+".moved"
	if err := errors.Join(os.Symlink(path, link), os.Link(path, moved)); err != nil {
		t.Fatal(err)
	}
	for name, want := range map[string]string{path: "is running it", link: "is running it", moved: "another process is writing"} {
		if _, err := Resume(t.Context(), name, Changes{}, Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("resuming %s gave %v, want %q", name, err, want)
		}
	}
	if _, err := Start(path, builtIn("auto", 0), Options{}); err == nil || !strings.Contains(err.Error(), "never overwritten") {
		t.Errorf("starting over it gave %v", err)
	}
	send(t, path, control.Command{Kind: trace.EventStop})
	running.ends(t, trace.EndStopped)
}

func TestTraceOfAnotherUserRunsNothing(t *testing.T) {
	t.Parallel()
	path, header := newPath(t), scripted(t, "value", 3)
	start(t, path, header, Options{}).ends(t, trace.EndBudget)
	if os.Chown(path, os.Geteuid()+1, -1) != nil && os.Chmod(path, 0o666) != nil {
		t.Fatal("cannot give the trace away")
	}
	if _, err := Resume(t.Context(), path, Changes{Budget: new(5)}, Options{}); err == nil || !strings.Contains(err.Error(), "give it again") {
		t.Fatalf("got %v", err)
	}
	resume(t, path, Changes{Budget: new(5), TrustCommand: true}).ends(t, trace.EndBudget)
	if calls := logged(header, "calls"); len(calls) != 5 {
		t.Errorf("calls %v", calls)
	}
}

func TestReportsWithoutAMethodAreNotWrittenAgain(t *testing.T) {
	t.Parallel()
	path := newPath(t)
	start(t, path, builtIn("vss", 200), Options{}).ends(t, trace.EndBudget)
	content := regexp.MustCompile(`"method":"[^"]*",`).ReplaceAll(contentOf(t, path), nil)
	last := bytes.LastIndex(content, []byte(`"type":"iter"`))
	path = cut(t, content, last+bytes.IndexByte(content[last:], '\n')+1)
	before := len(recordsOf[*trace.Iter](t, path))
	resume(t, path, Changes{}).ends(t, trace.EndBudget)
	if after := len(recordsOf[*trace.Iter](t, path)); after != before {
		t.Errorf("%d reports became %d", before, after)
	}
}
