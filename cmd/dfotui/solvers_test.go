package main

import (
	"strings"
	"testing"

	"dfotui/engine/solver/catalog"
	"dfotui/internal/clitest"
)

func TestSolversListsOneNameALine(t *testing.T) {
	lines := strings.Split(strings.TrimSpace(clitest.Output(t, t.TempDir(), "solvers")), "\n")
	if len(lines) != len(catalog.All()) {
		t.Fatalf("got %q", lines)
	}
	for i, method := range catalog.All() {
		if words := strings.Fields(lines[i]); words[0] != method.Name || len(words) < 4 {
			t.Errorf("the line for %s is %q", method.Name, lines[i])
		}
	}
}

func TestSolversDescribesEveryOption(t *testing.T) {
	for _, method := range catalog.All() {
		page := clitest.Output(t, t.TempDir(), "solvers", method.Name)
		for _, option := range method.Options() {
			if !strings.Contains(page, "\n  "+option.Key+"="+option.Default+" ") {
				t.Errorf("no option %s in:\n%s", option.Key, page)
			}
		}
		if !strings.Contains(strings.Join(strings.Fields(page), ""), strings.ReplaceAll(method.Citation, " ", "")) {
			t.Errorf("no citation in:\n%s", page)
		}
	}
}

func TestWrongSolverOrOptionListsTheRightOnes(t *testing.T) {
	for want, args := range map[string][]string{
		"scaled-sa":       {"solvers", "simplex"},
		"max-samples":     {"run", "--problem", "rosenbrock", "--solver", "vss", "--option", "samples=3"},
		"delyon-juditsky": {"run", "--problem", "rosenbrock", "--solver", "sa", "--option", "step=fast"},
	} {
		if result := clitest.Run(t, t.TempDir(), args...); result.Status != exitUsage || !strings.Contains(result.Stderr, want) {
			t.Errorf("%q: got %+v", args, result)
		}
	}
}
