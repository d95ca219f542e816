package slurm

import (
	"strings"
	"testing"
)

// Only 22.05 is there to run, so the later forms follow _log_msg and _handle_signal_container in Slurm's source.
func TestOutcomeTellsALostStepFromAFailedOne(t *testing.T) {
	const step = "error: *** STEP 7.3 ON n1 CANCELLED AT 2025-10-23T14:31:08 "
	const rankFailed = "srun: error: n1: task 1: Exited with exit code 3\n"
	prefixes := []string{"slurmstepd: ", "slurmstepd-n1: ", "[2025-10-23T14:31:08.412] ", "[Oct 23 14:31:08] ", "", "progress 41%[1761229868] "}
	for _, c := range []struct {
		before, notice string
		tasks          int
		lost           bool
	}{
		{"", step + "***", 1, true},
		{"", step + "DUE to SIGNAL Terminated ***", 1, true},
		{"", step + "DUE to SIGNAL Killed ***", 4, true},
		{"", step + "DUE TO TIME LIMIT ***", 1, true},
		{"", step + "DUE TO PREEMPTION ***", 1, true},
		{"", step + "DUE TO JOB REQUEUE ***", 1, true},
		{rankFailed, step + "DUE TO NODE FAILURE, SEE SLURMCTLD LOG FOR DETAILS ***", 4, true},
		{rankFailed, "error: *** JOB 7 ON n1 CANCELLED AT 2025-10-23T14:31:08 ***", 4, true},
		{"", step + "DUE TO TASK FAILURE ***", 1, false},
		{"", step + "DUE TO TASK FAILURE ***\n" + step + "DUE to SIGNAL Killed ***", 4, false},
		{rankFailed, step + "***", 4, false},
		{"", "error: Detected 1 oom_kill event in StepId=7.3.", 1, false},
	} {
		for _, prefix := range prefixes {
			if output := c.before + prefix + c.notice; isLost(output, c.tasks) != c.lost {
				t.Errorf("of %d tasks, lost is not %t after:\n%s", c.tasks, c.lost, output)
			}
		}
	}
	if isLost("[2025-10-23T14:31:08] error: the licence has expired", 1) {
		t.Error("a simulator's own log was taken for Slurm's")
	}
	if !isLost("srun: error: Node failure on n1", 1) {
		t.Error("a lost node was taken for the simulator's failure")
	}
}

func isLost(output string, tasks int) (lost bool) {
	outcome := Outcome{Tasks: tasks}
	for line := range strings.SplitSeq(output, "\n") {
		lost = outcome.Lost(line) || lost
	}
	return lost
}
