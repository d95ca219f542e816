package engine

import (
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"dfotui/internal/clitest"
	"dfotui/trace"
)

func interruptedCalls(t *testing.T, path string) (calls []*trace.Call) {
	for _, call := range recordsOf[*trace.Call](t, path) {
		if call.Interrupted {
			calls = append(calls, call)
		}
	}
	return calls
}

// Slurm refuses the steps of a cancelled job before it signals the runner. A real one cannot be held in
// that moment, so this srun is a stand-in that says what Slurm says then.
func TestRefusedStepsWaitForTheShutdown(t *testing.T) {
	bin := t.TempDir()
	const srun = "#!/bin/sh\necho 'srun: error: Slurm job 1 has expired' >&2\nexit 1\n"
	if err := os.WriteFile(filepath.Join(bin, "srun"), []byte(srun), 0o755); err != nil {
		t.Fatal(err)
	}
	t.Setenv("PATH", bin+string(os.PathListSeparator)+os.Getenv("PATH"))
	t.Setenv("SLURM_JOB_ID", "1")
	path, header, signals := newPath(t), scripted(t, "value", 12), make(chan os.Signal, 1)
	header.Simulator.Launcher = "slurm"

	running := start(t, path, header, Options{Signals: signals})
	clitest.Eventually(t, "a step is refused twice", func() bool { return len(interruptedCalls(t, path)) >= 2 })
	signals <- syscall.SIGTERM
	if s, tries := running.ends(t, trace.EndKilled), len(interruptedCalls(t, path)); s.Calls != 0 || s.Failed != 0 || tries != 2 {
		t.Errorf("%d of %d calls failed, after %d tries; want none, after 2", s.Failed, s.Calls, tries)
	}
}

func TestACallThatCannotStartEndsTheRunAndCostsNothing(t *testing.T) {
	t.Parallel()
	path, header := newPath(t), scripted(t, "value", 4)
	header.Simulator.Scratch = "scratch"
	touch(t, header, "scratch") // a file where the folder must go
	s := start(t, path, header, Options{}).ends(t, trace.EndFailed)
	if tries := len(interruptedCalls(t, path)); tries != 3 || s.Calls != 0 || !strings.Contains(s.End.Text, "cut short 3 times") {
		t.Errorf("%d tries and %d calls, ending with %q", tries, s.Calls, s.End.Text)
	}
	os.Remove(filepath.Join(header.Simulator.Dir, "scratch"))
	if s := resume(t, path, Changes{}).ends(t, trace.EndBudget); s.Calls != 4 || s.Failed != 0 {
		t.Errorf("after resume %d of %d failed", s.Failed, s.Calls)
	}
}
