package main

import (
	"encoding/base64"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"dfotui/internal/clitest"
)

// fallingRows are rows of a table of x1, x2 and f that settles at 5, with noise of 0.01.
func fallingRows(from, to int) string {
	var rows strings.Builder
	for i := from; i < to; i++ {
		random := rand.New(rand.NewPCG(uint64(i), 1))
		radius := 3*math.Exp(-float64(i)/15) + 1e-3
		x, y := radius*random.NormFloat64(), radius*random.NormFloat64()
		fmt.Fprintf(&rows, "%g,%g,%g\n", x, y, 5+x*x+y*y+0.01*random.NormFloat64())
	}
	return rows.String()
}

func growLog(t testing.TB, dir, name, content string) {
	t.Helper()
	file, err := os.OpenFile(filepath.Join(dir, name), os.O_APPEND|os.O_CREATE|os.O_WRONLY, 0o644)
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	if _, err := file.WriteString(content); err != nil {
		t.Fatal(err)
	}
}

// dirWithLog holds log.csv, with 300 falling rows.
func dirWithLog(t testing.TB) string {
	dir := t.TempDir()
	growLog(t, dir, "log.csv", "x1,x2,f\n"+fallingRows(0, 300))
	return dir
}

// inShell runs a script in a terminal, with the program as $0.
func inShell(t *testing.T, dir, script string) *clitest.Terminal {
	command := clitest.Command(dir)
	command.Path, command.Args = "/bin/sh", []string{"sh", "-c", script, clitest.Binary()}
	return clitest.Start(t, command, 80, 24)
}

func TestAttachFollowsALogFromBeforeItExistsAndRingsAtStop(t *testing.T) {
	dir := t.TempDir()
	term := clitest.Start(t, clitest.Command(dir, "attach", "--noise-abs", "0.03", "log.csv"), 80, 24)
	term.WaitFor("NO FILE", "Waiting for log.csv")
	growLog(t, dir, "log.csv", "x1,x2,f\n"+fallingRows(0, 30))
	term.WaitFor("FOLLOWING", "30 evals", "minimizing f over x1, x2", "controls off")
	bells := strings.Count(term.Raw(), "\a") // queries end with one too
	growLog(t, dir, "log.csv", fallingRows(30, 2000))
	term.WaitFor("2,000 evals", " STOP ")
	clitest.Eventually(t, "the bell rings", func() bool { return strings.Count(term.Raw(), "\a") > bells })

	term.Resize(20, 5)
	term.WaitFor("STOP FOLLOWING")
	term.Resize(160, 48)
	term.WaitFor("What stop needs", "Use this point")
	term.Type("q")
	if status := term.Wait(); status != 0 || !strings.Contains(term.Screen(), "verdict") {
		t.Errorf("status %d, with no summary on:\n%s", status, term.Screen())
	}
}

func TestAttachCopiesTheBestPoint(t *testing.T) {
	dir := t.TempDir()
	growLog(t, dir, "log.csv", "x1,x2,f\n1,2,9\n0.30000000000000004,-4,3\n")
	term := clitest.Start(t, clitest.Command(dir, "attach", "log.csv"), 80, 24)
	term.WaitFor("2 evals")
	term.Type("y")
	want := "\x1b]52;c;" + base64.StdEncoding.EncodeToString([]byte("0.30000000000000004,-4"))
	clitest.Eventually(t, "the point is sent to the clipboard", func() bool { return strings.Contains(term.Raw(), want) })
}

func TestLeavingAPipeDoesNotEndItsWriter(t *testing.T) {
	dir := dirWithLog(t)
	term := inShell(t, dir, `{ cat log.csv; until [ -e left ]; do sleep 0.05; done; cat log.csv && touch survived; } | { "$0" attach -; touch left; }`)
	term.WaitFor("stdin", "300 evals", "controls off: a pipe")
	term.Type("q")
	term.Wait()
	if _, err := os.Stat(filepath.Join(dir, "survived")); err != nil {
		t.Errorf("the writer was ended: %v", err)
	}
}

func TestAttachWithNoTerminalReturnsWhenTheRunHasEnded(t *testing.T) {
	dir := t.TempDir()
	growLog(t, dir, "run.jsonl", `{"f": 3, "x": [1]}`+"\n")
	output, err := os.Create(filepath.Join(dir, "output"))
	if err != nil {
		t.Fatal(err)
	}
	defer output.Close()
	command := clitest.Command(dir, "attach", "run.jsonl")
	if command.Stdout = output; command.Start() != nil {
		t.Fatal("it did not start")
	}
	defer command.Process.Kill()
	printed := func(text string) bool {
		content, _ := os.ReadFile(output.Name())
		return strings.Contains(string(content), text)
	}
	clitest.Eventually(t, "the first line is printed", func() bool { return printed("WARMING    best 3") })
	growLog(t, dir, "run.jsonl", `{"f": 2, "x": [0]}`+"\n"+`{"type": "end", "reason": "budget"}`+"\n")
	if err := command.Wait(); err != nil || !printed("best 2") || !printed("ended: budget") || printed("\x1b") {
		t.Errorf("it ended with %v, or its lines are wrong", err)
	}
}

func TestAttachWithNoFileOffersTheRunsHere(t *testing.T) {
	dir := t.TempDir()
	if result := clitest.Run(t, dir, "attach"); result.Status != exitFailure || !strings.Contains(result.Stderr, "no runs in this directory") {
		t.Errorf("in an empty directory, got %+v", result)
	}
	growLog(t, dir, "a.jsonl", `{"f": 3.5}`+"\n")
	growLog(t, dir, "empty.jsonl", "")
	if got := clitest.Output(t, dir, "attach"); !strings.Contains(got, "a.jsonl") || !strings.Contains(got, "3.5") || strings.Contains(got, "empty") {
		t.Errorf("got:\n%s", got)
	}
	term := clitest.Start(t, clitest.Command(dir, "attach"), 80, 24)
	term.WaitFor("1 run ", "a.jsonl")
	growLog(t, dir, "b.jsonl", `{"f": 8.25}`+"\n")
	term.WaitFor("2 runs", "b.jsonl", "8.25")
	growLog(t, dir, "a.jsonl", `{"f": 1.75}`) // it is asleep by now, and the line has no end
	term.WaitFor("1.75")
	term.Type("/b.j\r\r")
	term.WaitFor("Best value 8.25", "Noise")
}

func TestAFileThatCannotBeReadLeavesItsErrorInTheScrollback(t *testing.T) {
	dir := t.TempDir()
	growLog(t, dir, "study.db", "SQLite format 3\x00"+strings.Repeat("\x01", 200))
	term := clitest.Start(t, clitest.Command(dir, "attach", "study.db"), 80, 24)
	if status := term.Wait(); status != exitFailure || !strings.Contains(term.Screen(), "SQLite") {
		t.Errorf("status %d on:\n%s", status, term.Screen())
	}
}
