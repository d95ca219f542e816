package main

import (
	"strings"
	"testing"

	"dfotui/engine/control"
	"dfotui/internal/clitest"
)

func TestRequirementsEditedOnTheScreenReachTheRunner(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t)
	w.write("beam.sh", "#!/bin/sh\nsleep 0.1\n"+`awk -v d="$1" 'BEGIN { print "mass=" 3*d, "stress=" 9000/d }'`+"\n")
	recorded := func(requirement string) {
		t.Helper()
		clitest.Eventually(t, "the runner records "+requirement, func() bool {
			return strings.Contains(strings.ReplaceAll(w.read("beam.jsonl"), `\u003c`, "<"), `"require":["`+requirement+`"]`)
		})
	}
	screen := w.screen("run", "--x0=depth=80", "--lower=30", "--upper=200", "--objective=mass", "--", "./beam.sh", "{x}")
	screen.WaitFor("RUNNING", "r requirements")
	screen.Type("6rs\t<= 1")
	screen.WaitFor("mass against stress", "no point to use", "apply to the run")
	screen.Type("\r")
	recorded("stress <= 1")
	screen.Type("1")
	screen.WaitFor("No point meets the requirements", "infeasible")
	screen.Type("sy")
	screen.WaitFor("ENDED")
	w.awaitState("beam.jsonl", control.NoRunner)

	screen.Type("r50\r")
	screen.WaitFor("in this view only", "≤ 150", "R resume")
	screen.Type("R")
	screen.WaitFor("It takes this view's requirements")
	screen.Type("y")
	recorded("stress <= 150")
	screen.WaitFor("RUNNING")
	screen.Type("sy")
	screen.WaitFor("ENDED")
	w.awaitState("beam.jsonl", control.NoRunner)
}
