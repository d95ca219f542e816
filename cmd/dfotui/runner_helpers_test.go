package main

import (
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"dfotui/engine/control"
	"dfotui/internal/clitest"
	"dfotui/internal/proc"
	"dfotui/trace"
)

// noisyBowl is the end of a shell simulator: it prints a noisy quadratic of $1 and $2.
const noisyBowl = `awk -v a=$1 -v b=$2 'BEGIN { srand('$DFOTUI_SEED'); printf "%.17g\n", 5 + (a-3)^2 + 2*(b+1)^2 + rand()/10 }'`

// workspace is a scratch folder whose runs are all ended with the test.
type workspace struct {
	t   *testing.T
	dir string
}

func newWorkspace(t *testing.T) workspace {
	w := workspace{t, t.TempDir()}
	t.Cleanup(func() {
		for _, path := range control.Runs(w.dir) {
			if client := control.Dial(path); client.Status().State.Live() {
				client.Send(control.Command{Kind: trace.EventKill})
				clitest.Eventually(t, "the run has ended", func() bool { return !client.Status().State.Live() })
			}
		}
	})
	return w
}

func (w workspace) path(name string) string { return filepath.Join(w.dir, name) }

func (w workspace) write(name, content string) {
	w.t.Helper()
	os.MkdirAll(filepath.Dir(w.path(name)), 0o755)
	if err := os.WriteFile(w.path(name), []byte(content), 0o755); err != nil {
		w.t.Fatal(err)
	}
}

func (w workspace) read(name string) string {
	content, _ := os.ReadFile(w.path(name))
	return string(content)
}

func (w workspace) words(name string) []string { return strings.Fields(w.read(name)) }

func (w workspace) output(args ...string) string {
	w.t.Helper()
	return clitest.Output(w.t, w.dir, args...)
}

func (w workspace) screen(args ...string) *clitest.Terminal {
	return clitest.Start(w.t, clitest.Command(w.dir, args...), 80, 24)
}

// spawn starts a command in the background, and ends it with the test.
func (w workspace) spawn(command *exec.Cmd) *exec.Cmd {
	w.t.Helper()
	command.Dir = w.dir
	if err := command.Start(); err != nil {
		w.t.Fatal(err)
	}
	w.t.Cleanup(func() {
		command.Process.Signal(syscall.SIGTERM)
		command.Wait()
	})
	return command
}

func (w workspace) background(args ...string) *exec.Cmd {
	command := clitest.Command(w.dir, args...)
	command.Stdout, command.Stderr = new(strings.Builder), new(strings.Builder)
	return w.spawn(command)
}

// process waits for a file that holds a PID.
func (w workspace) process(name string) proc.Info {
	w.t.Helper()
	clitest.Eventually(w.t, name+" is written", func() bool { return len(w.words(name)) > 0 })
	pid, _ := strconv.Atoi(w.words(name)[0])
	info, found := proc.Find(pid)
	if !found {
		w.t.Fatalf("process %d has gone already", pid)
	}
	return info
}

func (w workspace) evaluations(name string) int { return strings.Count(w.read(name), `"type":"eval"`) }

// awaitMore waits until the trace has count more evaluations than it has now.
func (w workspace) awaitMore(name string, count int) {
	w.t.Helper()
	want := w.evaluations(name) + count
	clitest.Eventually(w.t, name+" grows", func() bool { return w.evaluations(name) >= want })
}

func (w workspace) awaitState(name string, want control.State) {
	w.t.Helper()
	client := control.Dial(w.path(name))
	clitest.Eventually(w.t, name+" is "+string(want), func() bool { return client.Status().State == want })
}

// runStatus is the part of `ctl status --json` that these tests look at.
type runStatus struct {
	State              string
	Evaluations, Calls int
	Failed             int
	Format             string
	Best, Recommended  struct {
		F float64
		X []float64
	}
	Verdict struct{ State, Reason string }
	End     struct{ Reason, Text string }
}

func (w workspace) status(name string) (status runStatus) {
	w.t.Helper()
	if err := json.Unmarshal([]byte(w.output("ctl", name, "status", "--json")), &status); err != nil {
		w.t.Fatal(err)
	}
	return status
}

func (w workspace) records(name string) (records []trace.Record) {
	w.t.Helper()
	err := trace.Read(w.path(name), trace.ReadOptions{}, func(batch trace.Batch) error {
		records = append(records, batch.Records...)
		return nil
	})
	if err != nil {
		w.t.Fatal(err)
	}
	return records
}

// pythonWith returns an interpreter that has the module, or skips the test.
func pythonWith(t testing.TB, module string) string {
	for _, python := range []string{"/usr/bin/python3", "python3"} {
		if exec.Command(python, "-c", "import "+module).Run() == nil {
			return python
		}
	}
	clitest.Lacking(t, "Python with "+module)
	return ""
}
