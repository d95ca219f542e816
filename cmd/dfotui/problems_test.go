package main

import (
	"strings"
	"testing"

	"dfotui/engine/problem"
	"dfotui/internal/clitest"
	"dfotui/trace"
)

func TestProblemsListsUsableNamesFirst(t *testing.T) {
	lines := strings.Split(strings.TrimSpace(clitest.Output(t, t.TempDir(), "problems")), "\n")
	if len(lines) != len(problem.All()) {
		t.Errorf("%d lines for %d problems", len(lines), len(problem.All()))
	}
	for _, line := range lines {
		if _, err := problem.Lookup(trace.Problem{Name: strings.Fields(line)[0]}); err != nil {
			t.Error(err)
		}
	}
	for line := range strings.Lines(clitest.Output(t, t.TempDir(), "problems", "--noises")) {
		if _, err := problem.Lookup(trace.Problem{Name: "bard", Noise: strings.Fields(line)[0]}); err != nil {
			t.Error(err)
		}
	}
}

func TestProblemsDescribesOne(t *testing.T) {
	if out := clitest.Output(t, t.TempDir(), "problems", "mw7"); !strings.Contains(out, "-1.2,1") || !strings.Contains(out, "25.2 at the start, 1 at the minimum") {
		t.Error(out)
	}
	if result := clitest.Run(t, t.TempDir(), "problems", "watson"); result.Status != exitUsage || !strings.Contains(result.Stderr, "watson-9") {
		t.Errorf("got %+v", result)
	}
}
