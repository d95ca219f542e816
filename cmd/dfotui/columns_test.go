package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"dfotui/internal/clitest"
)

const calibration = "like,k_melt,runoff,chain\n-41.5,0.31,12.1,1\n-38.5,0.52,11.8,2\n-40.5,0.47,12.6,3\n"

func wantReport(t *testing.T, command *exec.Cmd, texts ...string) {
	t.Helper()
	output, err := command.CombinedOutput()
	for _, text := range texts {
		if err != nil || !strings.Contains(string(output), text) {
			t.Errorf("%v lacks %q (%v):\n%s", command.Args[1:], text, err, output)
		}
	}
}

func TestAGuessLeadsTheReport(t *testing.T) {
	dir := t.TempDir()
	growLog(t, dir, "log.csv", calibration)
	const doubt = "that runoff is the objective is a guess; if it is, say so with --f-col runoff"
	wantReport(t, clitest.Command(dir, "report", "log.csv"), "log.csv\nin doubt     "+doubt)
	wantReport(t, clitest.Command(dir, "report", "--json", "log.csv"), `"warnings":["log.csv: `+doubt)
}

func TestAttachAsksWhichColumnIsTheObjective(t *testing.T) {
	dir := t.TempDir()
	growLog(t, dir, "log.csv", "x1,loss,cost\n0.25,3.5,7.5\n0.5,2.5,9.5\n")
	if result := clitest.Run(t, dir, "attach", "log.csv"); result.Status != exitFailure || !strings.Contains(result.Stderr, "--f-col") {
		t.Errorf("with no terminal, got %+v", result)
	}
	term := clitest.Start(t, clitest.Command(dir, "attach", "log.csv"), 80, 24)
	term.WaitFor("Which column is the objective?", "3.5  2.5", "7.5  9.5")
	term.Type("\r")
	term.WaitFor("first make one column the objective")
	term.Type("jf\r")
	term.WaitFor("remembered for this file", "Best value 7.5")
}

// A folder where the roles' file should be stands in for a read-only one, which would not stop root.
func TestRolesAreRememberedForEveryCommand(t *testing.T) {
	for _, canWrite := range []bool{true, false} {
		dir, state := t.TempDir(), t.TempDir()
		command := func(args ...string) *exec.Cmd {
			c := clitest.Command(dir, args...)
			c.Env = append(c.Environ(), "XDG_STATE_HOME="+state)
			return c
		}
		growLog(t, dir, "log.csv", calibration)
		if !canWrite {
			if err := os.MkdirAll(filepath.Join(dir, ".log.csv.dfotui-roles", "taken"), 0o755); err != nil {
				t.Fatal(err)
			}
		}
		const flags = "--f-col like --maximize --x-cols k_melt --output-cols runoff"
		term := clitest.Start(t, command("attach", "log.csv"), 80, 24)
		term.WaitFor("Which column is the objective?", "best: 11.8")
		term.Type("kkfd")
		term.WaitFor("best: -38.5 at #2", "objective, higher is better", flags)
		term.Type("\r")
		term.WaitFor("remembered for this file")
		if kept, _ := filepath.Glob(filepath.Join(state, "dfotui", "roles", "*")); len(kept) == 0 != canWrite {
			t.Errorf("the user's own folder has %q", kept)
		}
		wantReport(t, command("report", "log.csv"), "remembered   "+flags, "best         -38.5 at #2")
		wantReport(t, command("export", "log.csv"), "k_melt,output.runoff\n1,-41.5,")
		wantReport(t, command("report", "log.csv", "--f-col", "runoff"), "minimize runoff (assumed) over k_melt")

		term.Type("T")
		term.WaitFor("What each column is", "u forget")
		term.Type("u")
		term.WaitFor("Which column is the objective?")
		wantReport(t, command("report", "log.csv"), "in doubt")
	}
}

func TestLeavingTheQuestionChangesNothing(t *testing.T) {
	dir := t.TempDir()
	growLog(t, dir, "log.csv", calibration)
	term := clitest.Start(t, clitest.Command(dir, "attach", "log.csv"), 80, 24)
	term.WaitFor("Which column is the objective?")
	term.Type("kkfd")
	term.WaitFor("best: -38.5")
	term.Type("\x1b")
	term.WaitFor("Best value 11.8", "minimizing runoff")
	wantReport(t, clitest.Command(dir, "report", "log.csv"), "in doubt")
}

func TestRowsSortedByValueGetNoTrend(t *testing.T) {
	dir, rows := t.TempDir(), []string{"0.9,1", "0.3,2.5", "0.7,2.75", "0.1,4", "0.5,4.5", "0.2,7", "0.8,7.5", "0.4,8", "0.6,9.5", "0.15,11"}
	growLog(t, dir, "log.csv", "rate,loss\n"+strings.Join(rows, "\n")+"\n")
	wantReport(t, clitest.Command(dir, "report", "--json", "log.csv"), `"forecast":null`, "nothing shows the order", `"direction":"minimize"`)
	// As improvements they have an order.
	wantReport(t, clitest.Command(dir, "report", "--json", "--maximize", "log.csv"), `"forecast":{`)
}

func TestWhatHasNoEndIsRefused(t *testing.T) {
	dir := t.TempDir()
	growLog(t, dir, "deep.toml", "a = "+strings.Repeat("[", 3_000_000))
	if result := clitest.Run(t, dir, "run", "--spec", "deep.toml"); !strings.Contains(result.Stderr, "nested more than 64 deep") {
		t.Errorf("a spec of brackets gives %.300v", result.Stderr)
	}
	zeros, err := os.Open("/dev/zero")
	if err != nil {
		t.Fatal(err)
	}
	defer zeros.Close()
	report := clitest.Command(dir, "report", "-")
	report.Stdin = zeros
	if output, _ := report.CombinedOutput(); !strings.Contains(string(output), "line 1 is longer than the limit") {
		t.Errorf("a pipe with no newline gives %.300s", output)
	}
}

func TestAGridShowsNoDirection(t *testing.T) {
	log := "depth,rate,value\n"
	for i := range 60 {
		log += fmt.Sprintf("%d,%d,%v\n", i/15, i%15, 100/float64(1+i/15*i/15)+float64(i*7%5))
	}
	dir := t.TempDir()
	growLog(t, dir, "log.csv", log)
	wantReport(t, clitest.Command(dir, "report", "log.csv"), "minimize value (assumed)")
}
