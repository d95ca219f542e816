package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"dfotui/engine/control"
	"dfotui/internal/clitest"
	"dfotui/internal/refdata"
	"dfotui/trace"
)

// slurmWorkspace needs a cluster that was set up for tests, so that nothing is submitted to a real one by accident.
func slurmWorkspace(t *testing.T) workspace {
	if os.Getenv("DFOTUI_TEST_SLURM") == "" {
		t.Skip("needs Slurm, with two nodes of 4 CPUs and 4 GPUs that share the temporary folder; set DFOTUI_TEST_SLURM=1 to use it")
	}
	return newWorkspace(t)
}

func (w workspace) slurm(name string, args ...string) string {
	w.t.Helper()
	command := exec.Command(name, args...)
	command.Dir = w.dir
	command.Env = w.envWithBinary()
	out, err := command.CombinedOutput()
	if err != nil {
		w.t.Fatalf("%s %q: %v\n%s", name, args, err, out)
	}
	return strings.TrimSpace(string(out))
}

func (w workspace) submit(args ...string) (job string) {
	job = w.slurm("sbatch", append([]string{"--parsable", "--output=job.out", "--open-mode=append"}, args...)...)
	w.t.Cleanup(func() {
		if w.t.Failed() {
			w.t.Logf("job %s printed:\n%s", job, w.read("job.out"))
		}
		exec.Command("scancel", job).Run()
		w.awaitJob(job, "")
	})
	return job
}

// awaitJob waits for a state; the empty one is having left the queue.
func (w workspace) awaitJob(job, state string) {
	w.t.Helper()
	clitest.Eventually(w.t, "job "+job+" is "+state, func() bool { return w.slurm("squeue", "--noheader", "--jobs="+job, "--format=%T") == state })
}

// startRequeued spares a requeued job its wait.
func (w workspace) startRequeued(job string) {
	// Slurm kills a job that starts again in the second in which its credential was revoked.
	requeued := time.Now().Unix()
	clitest.Eventually(w.t, "the second of the requeue has passed", func() bool { return time.Now().Unix() > requeued })
	// A requeued job waits two minutes, and then for the scheduler's next round, which a new job brings on.
	w.slurm("scontrol", "update", "JobId="+job, "StartTime=now")
	w.submit("--ntasks=1", "--wrap", "true")
}

func (w workspace) copyExampleJob(without string) {
	script, err := os.ReadFile(filepath.Join(refdata.Root(w.t), "examples", "job.sbatch"))
	if err != nil || !strings.Contains(string(script), without) {
		w.t.Fatalf("the example job lacks %s: %v", without, err)
	}
	w.write("job.sbatch", strings.Replace(string(script), without, "", 1))
}

// The job is examples/job.sbatch itself, with a simulator that notes its node and can be held.
func TestSlurmRunSurvivesScancelAndRequeue(t *testing.T) {
	w := slurmWorkspace(t)
	w.copyExampleJob("--async --auto-stop")
	w.write("queue.sh", "#!/bin/sh\necho $SLURMD_NODENAME >> nodes\nwhile [ -e hold ]; do echo . >> held; sleep 0.2; done\nsleep 0.3\n"+noisyBowl)
	const run = "queue.jsonl"

	job := w.submit("job.sbatch")
	w.awaitMore(run, 17)
	if nodes := slices.Compact(slices.Sorted(slices.Values(w.words("nodes")))); len(nodes) != 2 {
		t.Errorf("the calls ran on %v, want both nodes", nodes)
	}
	if result := clitest.Run(t, w.dir, "ctl", run, "pause"); result.Status != 0 || !strings.Contains(result.Stderr, "allocation") {
		t.Errorf("pause gave %+v", result)
	}
	w.awaitState(run, control.Paused)
	w.write("hold", "")
	w.output("ctl", run, "continue")
	clitest.Eventually(t, "a call is held", func() bool { return exists(w.path("held")) })
	w.slurm("scancel", job)
	w.awaitJob(job, "")
	if s := w.status(run); s.End.Reason != "killed" || s.Failed != 0 || !strings.Contains(w.read(run), `"interrupted":true`) {
		t.Fatalf("after scancel: %+v", s)
	}

	os.Remove(w.path("hold"))
	job = w.submit("job.sbatch")
	w.awaitMore(run, 8)
	w.slurm("scancel", "--batch", "--signal=USR1", job) // as Slurm does before the time limit
	w.awaitJob(job, "PENDING")
	if s := w.status(run); s.End.Reason != "stopped" {
		t.Fatalf("at the time limit: %+v", s)
	}
	w.startRequeued(job)
	w.awaitMore(run, 8)
	w.output("ctl", run, "stop")
	w.awaitJob(job, "")

	s := w.status(run)
	w.output("run", "--trace=local.jsonl", "--x0=3,3", "--lower=1.1", "--upper=5", "--batch=8", "--budget=2000", "--max-time=1", "--", "sh", "-c", noisyBowl, "sim", "{x}")
	got, want := w.evaluationList(run), w.evaluationList("local.jsonl")
	if shared := min(len(got), len(want)); s.End.Reason != "stopped" || s.Failed != 0 || shared < 20 || !slices.Equal(got[:shared], want[:shared]) {
		t.Errorf("the run differs from one that was never interrupted: %+v", s)
	}
	finished := 0
	for _, record := range w.records(run) {
		if call, ok := record.(*trace.Call); ok && !call.Interrupted {
			finished++
		}
	}
	if finished != s.Evaluations {
		t.Errorf("%d calls finished for %d evaluations", finished, s.Evaluations)
	}
}

func TestSlurmPausedRunHoldsItsJobAndStaysPaused(t *testing.T) {
	w := slurmWorkspace(t)
	w.copyExampleJob("--auto-stop")
	w.write("queue.sh", "#!/bin/sh\nsleep 0.1\n"+noisyBowl)
	const run = "queue.jsonl"
	job := w.submit("job.sbatch")
	w.awaitMore(run, 10)
	w.output("ctl", run, "pause")
	w.awaitState(run, control.Paused)
	before := w.status(run).Calls
	w.slurm("scancel", "--batch", "--signal=USR1", job)
	clitest.Eventually(t, "the job is held", func() bool {
		return strings.Contains(w.jobField(job, "%r"), "held") && w.jobField(job, "%T") != "COMPLETING"
	})
	w.slurm("scontrol", "release", job)
	w.startRequeued(job)
	w.awaitState(run, control.Paused)
	if after := w.status(run).Calls; after != before {
		t.Errorf("%d calls were made while paused", after-before)
	}
	w.output("ctl", run, "continue")
	w.awaitMore(run, 10)
	if !strings.Contains(w.read(run), `"node":"`) {
		t.Error("no call names its node")
	}
}

func TestSlurmPersistentWorkers(t *testing.T) {
	w := slurmWorkspace(t)
	w.write("sim.sh", "#!/bin/sh\necho $SLURMD_NODENAME >> nodes\nwhile read DFOTUI_SEED a b; do set -- $a $b; "+noisyBowl+"; done")
	job := w.submit("--nodes=2", "--ntasks=4", "--cpus-per-task=2", "--wrap", "dfotui run --launcher slurm --persistent --x0=1,2 --budget 40 -- ./sim.sh")
	w.awaitJob(job, "")
	if s, nodes := w.status("sim.jsonl"), w.words("nodes"); s.Calls != 40 || s.Failed != 0 || len(nodes) != 4 || slices.Min(nodes) == slices.Max(nodes) {
		t.Errorf("workers started on %v: %+v", nodes, s)
	}
}

func TestSlurmJobOfAnotherOptimizer(t *testing.T) {
	w := slurmWorkspace(t)
	w.write("opt.sh", "#!/bin/sh\ntrap 'echo interrupted > result; exit' INT\n"+optimizer(">> log.jsonl"))
	job := w.submit("--wrap", "./opt.sh")
	child := w.process("pid")
	supervisor := w.background("attach", "log.jsonl", "--slurm-job", job, "--trace=run.jsonl")
	w.awaitMore("run.jsonl", 5)
	w.output("ctl", "run.jsonl", "pause")
	clitest.Eventually(t, "the optimizer stands still", func() bool { return isStopped(child) })
	w.output("ctl", "run.jsonl", "continue")
	w.awaitMore("run.jsonl", 10)
	w.output("ctl", "run.jsonl", "pause")
	w.output("ctl", "run.jsonl", "stop")
	w.awaitState("run.jsonl", control.NoRunner)
	if err := supervisor.Wait(); err != nil || w.read("result") != "interrupted\n" || w.status("run.jsonl").End.Reason != "stopped" {
		t.Errorf("%v; the optimizer wrote %q", err, w.read("result"))
	}
}
