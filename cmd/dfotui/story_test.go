package main

import (
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"

	"dfotui/engine/control"
	"dfotui/internal/clitest"
)

// lineWith returns the first line of the screen that has the text.
func lineWith(screen *clitest.Terminal, text string) string {
	for line := range strings.Lines(screen.Screen()) {
		if strings.Contains(line, text) {
			return strings.TrimSpace(line)
		}
	}
	return ""
}

// steer pauses a run, tightens φ1, waits for the verdict, stops the run, and checks its replay against what it showed.
func steer(w workspace, screen *clitest.Terminal, name string) {
	screen.WaitFor("RUNNING", "Best value", "Use this point", "Noise", "Sample size", "Stopping tests")
	screen.Type(" ")
	screen.WaitFor("PAUSED")
	screen.Type("t")
	screen.WaitFor("esc cancel")
	screen.Type("25n\r")
	screen.Type("2")
	screen.WaitFor("κ=25n")
	screen.Type("1 ")
	screen.WaitFor("RUNNING")
	screen.WaitFor(" STOP ")
	screen.Type("s")
	screen.WaitFor(".jsonl?")
	screen.Type("y")
	screen.WaitFor("ENDED")
	verdict, odds, phi1 := lineWith(screen, " STOP "), lineWith(screen, "chance"), lineWith(screen, "φ1 best")
	screen.Type("q")
	if status := screen.Wait(); status != 0 || !strings.Contains(screen.Screen(), "recommended") {
		w.t.Fatalf("exit %d:\n%s", status, screen.Screen())
	}
	for _, action := range []string{"pause", "set", "continue", "stop"} {
		if !strings.Contains(w.read(name), `"kind":"`+action+`"`) {
			w.t.Errorf("the trace does not record the %s", action)
		}
	}
	replay := w.screen("replay", name)
	replay.WaitFor("REPLAY")
	replay.Type("\x1b[F") // End
	replay.WaitFor(verdict, odds, phi1)
}

func TestStoryOfTheDemo(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t)
	steer(w, w.screen("demo", "--pace=25ms"), "demo.jsonl")
}

func TestStoryOfASimulator(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t)
	w.write("bowl.sh", "#!/bin/sh\n"+noisyBowl)
	steer(w, w.screen("run", "--x0=1,2", "--", "./bowl.sh", "{x}"), "bowl.jsonl")
}

func TestAnEndedRunIsResumedAndItsLimitsChangedFromTheScreen(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t)
	w.write("bowl.sh", "#!/bin/sh\n[ -e slow ] && sleep 2\n"+noisyBowl)
	screen := w.screen("run", "--x0=1,2", "--budget=20", "--workers=4", "--", "./bowl.sh", "{x}")
	screen.WaitFor("The budget is spent.", "R to resume")
	w.write("slow", "")
	screen.Type("R")
	screen.WaitFor("doubled to 40 calls", "bowl.sh")
	screen.Type("y")
	screen.WaitFor("RUNNING", "4 workers")
	screen.Type("w")
	screen.WaitFor("calls in all")
	screen.Type("0.5\t\t9000\t\t2\r")
	screen.WaitFor("of 9,000 calls", "of gaining 0.5", "2 workers")
	screen.Type("sy")
	screen.WaitFor("ENDED")
	w.awaitState("bowl.jsonl", control.NoRunner)
}

func TestStoryOfAGrowingLog(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t)
	screen := w.screen("attach", "log.csv")
	screen.WaitFor("log.csv")
	w.write("log.csv", "f,x1,x2\n9.5,1,1\n7.25,2,1\n3")
	screen.WaitFor("7.25")
	log, err := os.OpenFile(w.path("log.csv"), os.O_APPEND|os.O_WRONLY, 0)
	if err != nil {
		t.Fatal(err)
	}
	defer log.Close()
	log.WriteString(".125,2,2\n")
	screen.WaitFor("3 evals", "3.125")
}

func TestBrokenSimulatorIsReportedOnATerminal(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t)
	for want, simulator := range map[string][]string{"was not found": {"./missing"}, "no mesh": {"sh", "-c", "echo no mesh >&2"}} {
		screen := w.screen(append([]string{"run", "--x0=1", "--"}, simulator...)...)
		if status := screen.Wait(); status != exitFailure || !strings.Contains(screen.Screen(), want) {
			t.Errorf("exit %d:\n%s", status, screen.Screen())
		}
	}
	if screen := w.screen("run", "--problem=rosenbrock", "--solver=none"); screen.Wait() != exitUsage {
		t.Errorf("wrong usage gave:\n%s", screen.Screen())
	}
}

func TestRunOutlivesItsViewers(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t)
	const name = "demo.jsonl"
	first := w.screen("demo", "--pace=50ms")
	first.WaitFor("RUNNING")
	first.HangUp()
	first.Wait()
	w.awaitMore(name, 10)

	killed, leaving, reader := w.screen("attach", name), w.screen("attach", name), w.screen("attach", "--read-only", name)
	for _, screen := range []*clitest.Terminal{killed, leaving, reader} {
		screen.WaitFor("RUNNING")
	}
	killed.Process.Signal(syscall.SIGKILL)
	reader.Type(" sy")
	leaving.Type("q")
	if leaving.Wait() != 0 || !strings.Contains(leaving.Screen(), "dfotui attach "+name) {
		t.Errorf("leaving printed:\n%s", leaving.Screen())
	}
	w.awaitMore(name, 20)

	last := w.screen("attach", name)
	last.WaitFor("RUNNING")
	last.Type("s")
	last.WaitFor(".jsonl?")
	last.Type("y")
	reader.WaitFor("ENDED")
	w.awaitState(name, control.NoRunner)
	if trace := w.read(name); strings.Count(trace, `"kind":"stop"`) != 1 || strings.Contains(trace, `"kind":"pause"`) {
		t.Error("a read-only viewer sent a command")
	}
}

func TestWatchedOptimizerOutlivesAHangUp(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t)
	screen := w.screen("watch", "--trace=run.jsonl", "--", "sh", "-c", optimizer(""))
	screen.WaitFor("RUNNING")
	screen.HangUp()
	screen.Wait()
	w.awaitMore("run.jsonl", 20)
	w.spawn(exec.Command("touch", "halt"))
	w.awaitState("run.jsonl", control.NoRunner)
	if s := w.status("run.jsonl"); s.End.Reason != "exited" {
		t.Errorf("%+v", s)
	}
}

func TestAnEndedRunIsConfirmedFromTheScreen(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t)
	w.write("bowl.sh", "#!/bin/sh\n"+noisyBowl)
	screen := w.screen("run", "--x0=1,2", "--budget=30", "--", "./bowl.sh", "{x}")
	screen.WaitFor("The budget is spent.", "R resume")
	screen.Type("C")
	screen.WaitFor("30 fresh calls", "bowl.sh")
	screen.Type("y")
	screen.WaitFor(" bowl-confirmed.jsonl  ", "ENDED")
	w.awaitState("bowl-confirmed.jsonl", control.NoRunner)
	screen.Type("q")
	if status := screen.Wait(); status != 0 || !strings.Contains(lineWith(screen, "file  "), "bowl-confirmed.jsonl") {
		t.Errorf("exit %d:\n%s", status, screen.Screen())
	}
}
