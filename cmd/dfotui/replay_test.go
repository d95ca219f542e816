package main

import (
	"strings"
	"testing"

	"dfotui/internal/clitest"
)

func TestReplayTriesOtherThresholds(t *testing.T) {
	dir := dirWithLog(t)
	_, standing, _ := strings.Cut(clitest.Output(t, dir, "report", "--noise-abs", "0.01", "--phi1", "77,0.01", "log.csv"), "met at ")
	first := strings.TrimRight(strings.Fields(standing)[0], ",;")

	term := clitest.Start(t, clitest.Command(dir, "replay", "--noise-abs", "0.01", "log.csv"), 80, 24)
	term.WaitFor("REPLAY", "of 300  ▸")
	term.Type("t77")
	term.WaitFor("κ 77", "stops at "+first)
	term.Type("\r\x1b[F")
	term.WaitFor("300 of 300")
	term.Type("2")
	term.WaitFor("κ=77", "It was met at", first+".")
}

func TestReplayWithNoTerminalPrintsAtOnce(t *testing.T) {
	dir := dirWithLog(t)
	growLog(t, dir, "log.csv", "0,0,1.25") // with no newline
	got := clitest.Output(t, dir, "replay", "log.csv")
	for _, want := range []string{"minimizing f over x1, x2", "\n#30 ", "\n#301 ", "best 1.25", "\nverdict"} {
		if !strings.Contains(got, want) {
			t.Errorf("no %q in:\n%s", want, got)
		}
	}
}

func TestReplayNamesAndSkipsWhatItCannotRead(t *testing.T) {
	dir := dirWithLog(t)
	growLog(t, dir, "empty.csv", "")
	result := clitest.Run(t, dir, "replay", "absent.csv", "log.csv")
	if result.Status != exitFailure || !strings.Contains(result.Stderr, "absent.csv: there is no such file") || !strings.Contains(result.Stdout, "#300") {
		t.Errorf("got %+v", result)
	}
	if result := clitest.Run(t, dir, "replay", "empty.csv"); result.Status != exitFailure || !strings.Contains(result.Stderr, "empty.csv") {
		t.Errorf("got %+v", result)
	}
}
