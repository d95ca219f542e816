package main

import (
	"os/exec"
	"slices"
	"strings"
	"testing"

	"dfotui/engine/control"
	"dfotui/internal/clitest"
)

// These tests control another optimizer. Each takes a CPU or two, so they share the cluster.

func (w workspace) jobField(job, format string) string {
	return w.slurm("squeue", "--noheader", "--array", "--jobs="+job, "--format="+format)
}

func (w workspace) attachToJob(job string) {
	w.background("attach", "log.jsonl", "--slurm-job", job, "--trace=run.jsonl")
	w.awaitState("run.jsonl", control.Running)
}

func TestSlurmStopSparesTheScript(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		request, command string
		copies           int
	}{
		{"-n1", "./opt log.jsonl", 1},
		{"-n1 --gres=gpu:1", "timeout 600 ./opt log.jsonl", 1},
		{"-N2 -n2", "srun sh -c './opt log.jsonl; true'", 2},
		{"-N2 -n2", "mpiexec.mpich -n 2 ./opt log.jsonl", 2},
		{"-n2", "mpiexec.openmpi -n 2 ./opt log.jsonl", 2},
	} {
		t.Run(c.command, func(t *testing.T) {
			w := slurmWorkspace(t)
			t.Parallel()
			w.writeOptimizer()
			w.attachToJob(w.submit(append(strings.Fields(c.request), "--wrap", openMPI+c.command+"\necho done > copied-back")...))
			w.pauseAndStop("run.jsonl", c.copies)
			if end := w.status("run.jsonl").End; !exists(w.path("copied-back")) || !strings.Contains(end.Text, "COMPLETED") {
				t.Errorf("the script was cut short: %+v", end)
			}
		})
	}
}

func TestSlurmStopReachesAnOptimizerWhoseSimulatorsAreSteps(t *testing.T) {
	w := slurmWorkspace(t)
	t.Parallel()
	w.write("opt.py", `
import subprocess
try:
    for i in range(1, 1000):
        subprocess.run(["srun", "sleep", "0.1" if i < 6 else "600"])
        print('{"f": %g, "x": [%d]}' % (1 / i, i), file=open("log.jsonl", "a"))
except KeyboardInterrupt:
    open("result", "w")
`)
	w.attachToJob(w.submit("--wrap", pythonWith(t, "subprocess")+" opt.py; echo done > copied-back"))
	clitest.Eventually(t, "the long call has begun", func() bool { return w.evaluations("run.jsonl") == 5 })
	w.output("ctl", "run.jsonl", "stop")
	w.awaitState("run.jsonl", control.NoRunner)
	if !exists(w.path("result")) || !exists(w.path("copied-back")) {
		t.Errorf("%+v", w.status("run.jsonl").End)
	}
}

func TestSlurmStopWhereTheNodesCannotBeAsked(t *testing.T) {
	w := slurmWorkspace(t)
	t.Parallel()
	w.writeOptimizer()
	w.write("bin/srun", "#!/bin/sh\necho 'srun: error: Access/permission denied' >&2; exit 1")
	// Slurm 22.05 now and then delivers one scancel twice, so this counts what was asked of it.
	scancel, _ := exec.LookPath("scancel")
	w.write("bin/scancel", "#!/bin/sh\necho \"$@\" >> asked; exec "+scancel+` "$@"`)
	job := w.submit("--wrap", "srun ./opt log.jsonl; echo done > copied-back")
	supervisor := exec.Command("sh", "-c", `PATH=$PWD/bin:$PATH exec dfotui attach log.jsonl --trace=run.jsonl --slurm-job `+job)
	supervisor.Env = w.envWithBinary()
	w.spawn(supervisor)
	w.pauseTwiceAndStop("run.jsonl", 1)
	if asked := w.read("asked"); strings.Count(asked, "INT") != 1 || !strings.Contains(asked, "--signal=INT "+job+".0") {
		t.Errorf("scancel was asked:\n%s", asked)
	}
	if w.status("run.jsonl").End.Reason != "stopped" || !slices.Equal(w.words("result"), w.words("pid")) || !exists(w.path("copied-back")) || !strings.Contains(w.read("run.jsonl"), "stopped as a whole") {
		t.Errorf("%+v", w.status("run.jsonl").End)
	}
}

func TestSlurmWatchSrun(t *testing.T) {
	t.Parallel()
	t.Run("with a job of its own", func(t *testing.T) {
		w := slurmWorkspace(t)
		t.Parallel()
		w.writeOptimizer()
		w.background("watch", "--trace=run.jsonl", "--", "srun", "-n2", "./opt")
		w.pauseAndStop("run.jsonl", 2)
	})
	t.Run("beside another step", func(t *testing.T) {
		w := slurmWorkspace(t)
		t.Parallel()
		w.writeOptimizer()
		w.write("other.sh", "#!/bin/sh\necho $$ > other; exec sleep 600")
		w.submit("-n2", "--wrap", "srun -n1 -N1 --exact ./other.sh & dfotui watch --trace=run.jsonl -- srun -n1 -N1 --exact ./opt; wait")
		other := w.process("other")
		w.pauseAndStop("run.jsonl", 1)
		if !other.Alive() || isStopped(other) {
			t.Error("a step that is not the optimizer's was signalled")
		}
	})
	t.Run("in the queue", func(t *testing.T) {
		w := slurmWorkspace(t)
		t.Parallel()
		w.background("watch", "--trace=run.jsonl", "--", "srun", "--hold", "--job-name=queued-srun", "true")
		queued := func() bool { return w.slurm("squeue", "--noheader", "--name=queued-srun") != "" }
		clitest.Eventually(t, "the job is queued", queued)
		w.output("ctl", "run.jsonl", "stop")
		w.awaitState("run.jsonl", control.NoRunner)
		clitest.Eventually(t, "the job has gone", func() bool { return !queued() })
	})
}

// The optimizer works in a folder that only its job can see, as on a node's own disk.
func TestSlurmStopFileReachesANodesOwnFolder(t *testing.T) {
	w := slurmWorkspace(t)
	t.Parallel()
	if exec.Command("unshare", "--mount", "true").Run() != nil {
		t.Skip("needs the right to mount")
	}
	w.write("fit.py", `
import cma, os, time
os.chdir("scratch")
cma.fmin2(lambda x: time.sleep(0.02) or float(sum(x**2) + os.urandom(1)[0]), [1, 1], 1, {"verb_disp": 1, "verb_log": 0}, restarts=9)
`)
	w.write("scratch/shared", "")
	w.attachToJob(w.submit("--wrap", "unshare --mount sh -c 'mount -t tmpfs none scratch; "+pythonWithPycma(t)+" -uB fit.py > log.jsonl' && echo done > copied-back"))
	w.awaitMore("run.jsonl", 3)
	w.output("ctl", "run.jsonl", "stop")
	w.awaitState("run.jsonl", control.NoRunner)
	if !exists(w.path("copied-back")) {
		t.Errorf("%+v", w.status("run.jsonl").End)
	}
}

func TestSlurmPendingJobsAndArrays(t *testing.T) {
	w := slurmWorkspace(t)
	t.Parallel()
	// An earlier run has left a log that has stalled. It must not stop a job that has yet to start.
	w.write("log.csv", "x1,x2,f\n"+fallingRows(0, 2000))
	array := w.submit("--array=1-3", "--begin=now+1hour", "--wrap", "true")
	if result := clitest.Run(t, w.dir, "attach", "log.csv", "--slurm-job", array); result.Status != exitFailure || !strings.Contains(result.Stderr, array+"_1") {
		t.Fatalf("attaching to the whole array gave %+v", result)
	}
	for element, verb := range map[string]string{"_1": "stop", "_3": "kill"} {
		job, run := array+element, verb+".jsonl"
		w.background("attach", "log.csv", "--slurm-job", job, "--auto-stop", "--trace", run)
		clitest.Eventually(t, "the job is said to wait", func() bool { return strings.Contains(w.activity(run).Notice, "pending") })
		for _, verb := range []string{"pause", "continue", "pause"} {
			w.output("ctl", run, verb)
			if reason := w.jobField(job, "%r"); (reason == "JobHeldUser") != (verb == "pause") {
				t.Errorf("after %s the job waits for %s", verb, reason)
			}
		}
		w.output("ctl", run, verb)
		w.awaitState(run, control.NoRunner)
		if end := w.status(run).End; !strings.HasPrefix(end.Reason, verb) {
			t.Errorf("%s gave %+v", verb, end)
		}
	}
	if left := w.jobField(array, "%i %T"); left != array+"_2 PENDING" {
		t.Errorf("the queue holds %q", left)
	}
}

// The last element to start has the number of the whole array.
func TestSlurmOneElementOfARunningArray(t *testing.T) {
	w := slurmWorkspace(t)
	t.Parallel()
	w.writeOptimizer()
	array := w.submit("--array=1-2", "--wrap", `[ $SLURM_ARRAY_TASK_ID = 2 ] || { echo $$ > other; exec sleep 600; }; srun ./opt log.jsonl`)
	other := w.process("other")
	w.attachToJob(array + "_2")
	w.pauseAndStop("run.jsonl", 1)
	if !other.Alive() || isStopped(other) || strings.Contains(w.read("run.jsonl"), "as a whole") {
		t.Errorf("the other element was signalled, or the optimizer was not singled out:\n%s", w.output("report", "run.jsonl"))
	}
}

func TestSlurmPauseOutlastsSuspensionAndRequeue(t *testing.T) {
	w := slurmWorkspace(t)
	t.Parallel()
	w.writeOptimizer()
	job := w.submit("--requeue", "--wrap", "srun ./opt log.jsonl")
	w.attachToJob(job)
	w.awaitMore("run.jsonl", 5)

	w.slurm("scontrol", "suspend", job)
	if result := clitest.Run(t, w.dir, "ctl", "run.jsonl", "stop"); result.Status != exitFailure || !strings.Contains(result.Stderr, "suspended") {
		t.Errorf("stopping a suspended job gave %+v", result)
	}
	w.output("ctl", "run.jsonl", "pause")
	w.slurm("scontrol", "resume", job)
	w.awaitJob(job, "STOPPED")
	w.awaitStandstill(1)

	w.slurm("scontrol", "requeue", job)
	clitest.Eventually(t, "the job is held", func() bool { return strings.Contains(w.activity("run.jsonl").Notice, "held") })
	if state, reason := w.activity("run.jsonl").State, w.jobField(job, "%r"); state == control.Running || reason != "JobHeldUser" {
		t.Errorf("the run is %s, and the job waits for %s", state, reason)
	}
	w.output("ctl", "run.jsonl", "continue")
	w.startRequeued(job)
	clitest.Eventually(t, "the optimizer has started again", func() bool { return len(w.words("pid")) == 2 })
	w.awaitMore("run.jsonl", 30)
	w.output("ctl", "run.jsonl", "kill")
	w.awaitJob(job, "")
}

func TestSlurmStopCancelsAJobThatWasRequeuedAndHeld(t *testing.T) {
	w := slurmWorkspace(t)
	t.Parallel()
	w.writeOptimizer()
	job := w.submit("--requeue", "--wrap", "./opt log.jsonl")
	w.attachToJob(job)
	w.awaitMore("run.jsonl", 5)
	w.slurm("scontrol", "requeuehold", "State=SpecialExit", job) // Slurm 22.05 shows a plain one as PENDING
	w.awaitJob(job, "SPECIAL_EXIT")
	w.output("ctl", "run.jsonl", "stop")
	w.awaitJob(job, "")
	w.awaitState("run.jsonl", control.NoRunner)
	if end := w.status("run.jsonl").End; end.Reason != "stopped" {
		t.Errorf("%+v", end)
	}
}

// The worker stays in its transaction until it has been stopped and woken once. Only its open files tell of its database.
func TestSlurmPauseLeavesTheStudyUnlocked(t *testing.T) {
	w := slurmWorkspace(t)
	t.Parallel()
	python := pythonWith(t, "sqlite3")
	w.write("opt.py", `
import os, signal, sqlite3, time
signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGCONT])
study = sqlite3.connect("study.db", isolation_level=None)
study.execute("CREATE TABLE studies (study_id, study_name)")
study.execute("INSERT INTO studies VALUES (1, 'shared')")
study.execute("BEGIN IMMEDIATE")
print(os.getpid(), file=open("pid", "w"), flush=True)
signal.sigwait([signal.SIGCONT])
study.execute("COMMIT")
time.sleep(600)
`)
	w.attachToJob(w.submit("--wrap", "srun "+python+" opt.py"))
	worker := w.process("pid")
	w.output("ctl", "run.jsonl", "pause")
	const write = "import sqlite3, sys; sqlite3.connect(sys.argv[1], timeout=0).execute('BEGIN EXCLUSIVE')"
	if out, err := exec.Command(python, "-c", write, w.path("study.db")).CombinedOutput(); err != nil || !isStopped(worker) {
		t.Errorf("the worker stands still: %t; another gets: %s", isStopped(worker), out)
	}
}
