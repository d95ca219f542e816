package supervise

import (
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"dfotui/engine/control"
	"dfotui/engine/internal/slurm"
	"dfotui/internal/clitest"
	"dfotui/internal/proc"
	"dfotui/trace"
)

// watched is a shell script under a supervisor that is at work.
type watched struct {
	*Supervisor
	t    *testing.T
	dir  string // the script's $0
	done chan struct{}
	end  trace.End
}

// printing is the end of a script that prints an evaluation every so often.
const printing = `i=0; while :; do i=$((i+1)); echo "{\"f\": -$i, \"x\": [$i]}"; sleep 0.05; done`

func watch(t *testing.T, spec trace.Watched, script string) *watched {
	t.Helper()
	w := &watched{t: t, dir: t.TempDir(), done: make(chan struct{})}
	spec.Command = []string{"sh", "-c", script, w.dir}
	var err error
	if w.Supervisor, err = New(spec); err != nil {
		t.Fatal(err)
	}
	j, err := w.Start(filepath.Join(w.dir, "run.jsonl"), trace.Header{}, trace.ReadOptions{})
	if err != nil {
		t.Fatal(err)
	}
	go func() {
		defer close(w.done)
		w.end = w.Work()
	}()
	t.Cleanup(func() {
		w.obey(trace.EventKill)
		<-w.done
		j.Close()
	})
	return w
}

func (w *watched) obey(kind trace.EventKind) *trace.Event {
	event := &trace.Event{Kind: kind, Who: "test"}
	w.Obey(event)
	return event
}

func (w *watched) read(name string) string {
	content, _ := os.ReadFile(filepath.Join(w.dir, name))
	return string(content)
}

func (w *watched) evaluations() int { return strings.Count(w.read("run.jsonl"), `"type":"eval"`) }

func (w *watched) awaitEvaluations(count int) {
	w.t.Helper()
	clitest.Eventually(w.t, "evaluations are copied", func() bool { return w.evaluations() >= count })
}

func TestPauseContinueAndStop(t *testing.T) {
	t.Parallel()
	w := watch(t, trace.Watched{}, `trap 'echo once >> "$0/result"; exit' INT; `+printing)
	w.awaitEvaluations(3)
	w.obey(trace.EventPause)
	if state := w.Activity().State; state != control.Paused || !standsStill(w.target) {
		t.Fatalf("the state is %s, and the script stands still: %t", state, standsStill(w.target))
	}
	w.obey(trace.EventContinue)
	w.awaitEvaluations(w.evaluations() + 3)
	w.obey(trace.EventPause)
	w.obey(trace.EventStop)
	w.obey(trace.EventStop)
	<-w.done
	if printed := strings.Count(w.read("run.jsonl.out"), "\n"); w.end.Reason != trace.EndStopped || w.read("result") != "once\n" || w.evaluations() != printed {
		t.Errorf("%+v, with the result %q, and %d of %d evaluations", w.end, w.read("result"), w.evaluations(), printed)
	}
}

func TestAStopFileIsTakenBack(t *testing.T) {
	t.Parallel()
	file := filepath.Join(t.TempDir(), "halt")
	w := watch(t, trace.Watched{StopFile: file}, "until [ -e '"+file+"' ]; do sleep 0.05; done")
	w.obey(trace.EventStop)
	if <-w.done; w.end.Reason != trace.EndStopped || exists(file) {
		t.Errorf("%+v; the file is still there: %t", w.end, exists(file))
	}
}

func TestAFailedOptimizerKeepsItsEvaluationsAndItsLastWords(t *testing.T) {
	t.Parallel()
	w := watch(t, trace.Watched{}, `echo '{"f": 2, "x": [1]}'; echo '{"f": 1, "x": [2]}'; echo out of memory >&2; exit 3`)
	if <-w.done; w.end.Reason != trace.EndFailed || !strings.Contains(w.end.Text, "out of memory") || w.evaluations() != 2 {
		t.Errorf("%+v, with %d evaluations", w.end, w.evaluations())
	}
}

func TestWhatCannotBeDoneIsRefused(t *testing.T) {
	t.Parallel()
	w := watch(t, trace.Watched{StopFile: filepath.Join(t.TempDir(), "unread")}, "exec sleep 600")
	w.obey(trace.EventStop)
	for _, kind := range []trace.EventKind{trace.EventProbe, trace.EventPause} {
		if event := w.obey(kind); event.Kind != trace.EventWarning || !strings.Contains(event.Text, "refused") {
			t.Errorf("%s gave %+v", kind, event)
		}
	}
}

func TestWhoGetsTheStop(t *testing.T) {
	type member struct {
		name   string
		parent int // the PID, which is the place in the list from 1
		age    time.Duration
	}
	for want, members := range map[string][]member{
		"python3 solver": {{"bash", 0, time.Hour}, {"timeout", 1, time.Hour}, {"tee", 1, time.Hour}, {"python3", 2, time.Hour}, {"solver", 4, time.Second}},
		"bash solver":    {{"bash", 0, time.Hour}, {"solver", 1, time.Second}},
		"fit fit":        {{"mpiexec.hydra", 0, time.Hour}, {"fit", 1, time.Hour}, {"fit", 1, time.Hour}},
	} {
		var processes tree
		for i, m := range members {
			info := proc.Info{ID: proc.ID{PID: i + 1}, Parent: m.parent, Name: m.name, Age: m.age}
			processes = append(processes, &process{Process: slurm.Process{Info: info, Address: slurm.AddressOn("node", i+1)}})
		}
		var names []string
		for _, p := range processes.link().recipients(syscall.SIGINT, time.Minute, nil) {
			names = append(names, p.Name)
		}
		if got := strings.Join(names, " "); got != want {
			t.Errorf("of %v, the signal goes to %q, want %q", members, got, want)
		}
	}
}
