package main

import (
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"dfotui/internal/clitest"
)

// These tests run calls as steps. Those that need the whole cluster do not run beside others.

// meeting is a simulator that notes its CPUs and GPUs. After the start point, it answers only when so many calls have begun.
func meeting(calls int) string {
	return fmt.Sprintf(`#!/bin/sh
		[ "$SLURM_PROCID" = 0 ] || exit 0
		[ $DFOTUI_CALL = 1 ] || echo $SLURM_CPUS_ON_NODE/${SLURM_GPUS_ON_NODE:-0} >> began
		until [ $DFOTUI_CALL = 1 ] || [ $(wc -l < began) -ge %d ]; do sleep 0.1; done
		`, calls) + noisyBowl
}

func TestSlurmCallsShareTheAllocation(t *testing.T) {
	slurmWorkspace(t)
	for _, c := range []struct {
		request, flags string
		calls          int
		each, says     string // each is the CPUs and GPUs of a call on its first node
	}{
		{request: "-N1 -n4 --gres=gpu:4", calls: 4, each: "1/1"},
		{request: "-N1 -n2 --gpus=4", calls: 2, each: "1/2"},
		{request: "-N2 -n8 --gpus-per-node=4", calls: 8, each: "1/1"},
		{request: "-n2 -c2 --gpus-per-task=2", calls: 2, each: "2/2"},
		{request: "-N1 --gres=gpu:2 --cpus-per-gpu=2", calls: 2, each: "2/1"},
		{request: "-N1 -n4 --gres=gpu:2", calls: 2, each: "1/1", says: "2 GPUs for 4 tasks"},
		{request: "-N2 --exclusive", calls: 8, each: "1/0"},
		{request: "-N2 --ntasks-per-node=4 --gpus-per-node=2", flags: "--tasks-per-call=2", calls: 4, each: "2/1"},
		{request: "-N2 -n8 --gpus=8", flags: "--tasks-per-call=8", calls: 1, each: "4/4"},
	} {
		t.Run(c.request+" "+c.flags, func(t *testing.T) {
			w := slurmWorkspace(t)
			w.write("sim.sh", meeting(c.calls))
			run := fmt.Sprint("dfotui run --launcher slurm --x0=1,2,3,4 ", c.flags, " --budget ", c.calls+1, " -- ./sim.sh {x}")
			w.awaitJob(w.submit(append(strings.Fields(c.request), "--wrap", run)...), "")
			if got := w.words("began"); !slices.Equal(got, slices.Repeat([]string{c.each}, c.calls)) {
				t.Errorf("the calls had %v CPUs/GPUs, want %s", got, c.each)
			}
			s, printed := w.status("sim.jsonl"), w.read("job.out")
			if s.Calls != c.calls+1 || s.Failed != 0 || !strings.Contains(w.read("sim.jsonl"), fmt.Sprintf(`"workers":%d`, c.calls)) && c.calls > 1 || !strings.Contains(printed, c.says) {
				t.Errorf("%+v", s)
			}
		})
	}
}

func TestSlurmMPISimulator(t *testing.T) {
	w := slurmWorkspace(t)
	w.write("sim.py", `
import os, sys
from mpi4py import MPI
world = MPI.COMM_WORLD
if os.environ["DFOTUI_CALL"] == "2" and world.rank == 1: os._exit(3)
total = world.allreduce(1)
if world.rank == 0: print(total)
`)
	job := w.submit("-N1", "-n3", "--wrap", openMPI+"SLURM_MPI_TYPE=pmix dfotui run --launcher slurm --tasks-per-call 3 --x0=1 --budget 2 -- "+pythonWith(t, "mpi4py")+" sim.py")
	w.awaitJob(job, "")
	if s := w.status("sim.jsonl"); s.Best.F != 3 || s.Calls != 2 || s.Failed != 1 {
		t.Errorf("%+v", s)
	}
}

func TestSlurmStepsThatCannotStartAreExplained(t *testing.T) {
	t.Parallel()
	const run = "dfotui run --trace=run.jsonl --launcher slurm --x0=1,2 --budget 8 "
	for name, c := range map[string]struct{ request, script, file, says string }{
		"too many tasks":     {"-n1", run + "--tasks-per-call 2 -- echo 1", "job.out", "the job has 1 task"},
		"a launcher a task":  {"-n1", run + "--tasks-per-call 2 -- srun echo 1", "job.out", "leave srun and its options out"},
		"a hidden launcher":  {"--array=1-1", run + "-- sh -c 'mpiexec.mpich -n 2 true; echo 1'", "run.jsonl", `give --tasks-per-call, or keep it and use --launcher local","interrupted":true`},
		"another step":       {"-n1", "srun sh -c 'touch up; sleep 600' & until [ -e up ]; do sleep 0.1; done; " + run + "-- echo 1", "run.jsonl", "another step holds the CPUs"},
		"a refused step":     {"-n1", "SLURM_GRES=gpu:1 " + run + "-- echo 1", "run.jsonl", "Invalid generic resource"},
		"persistent workers": {"-n1", run + "--workers 3 --persistent -- sh -c 'while read seed x; do echo $seed; done'", "job.out", "8 evaluations, 0 failed"},
	} {
		t.Run(name, func(t *testing.T) {
			w := slurmWorkspace(t)
			t.Parallel()
			w.submit(c.request, "--wrap", c.script)
			clitest.Eventually(t, c.file+" says "+c.says, func() bool { return strings.Contains(w.read(c.file), c.says) })
		})
	}
}

func TestSlurmWaitingDoesNotCountTowardsTheTimeout(t *testing.T) {
	t.Parallel()
	const run = "dfotui run --trace=run.jsonl --launcher slurm --x0=1,2 --timeout 5 "
	const held = run + "--budget 1 -- sh -c 'echo $SLURM_JOB_ID > job; until [ -e go ]; do sleep 0.1; done; sleep 0.3; echo 1'"
	check := func(w workspace, calls int) {
		clitest.Eventually(w.t, "the run has ended", func() bool { return strings.Contains(w.read("run.jsonl"), `"type":"end"`) })
		if s := w.status("run.jsonl"); s.Calls != calls || s.Failed != 0 {
			w.t.Errorf("%+v", s)
		}
	}
	for _, how := range []string{"sbatch", "salloc"} {
		t.Run("suspended under "+how, func(t *testing.T) {
			w := slurmWorkspace(t)
			t.Parallel()
			if how == "sbatch" {
				w.submit("--wrap", held)
			} else {
				salloc := exec.Command("salloc", "sh", "-c", held)
				salloc.Env = w.envWithBinary()
				w.spawn(salloc)
			}
			clitest.Eventually(t, "the call has begun", func() bool { return len(w.words("job")) > 0 })
			w.slurm("scontrol", "suspend", w.words("job")[0])
			time.Sleep(7 * time.Second) // the suspension itself
			w.slurm("scontrol", "resume", w.words("job")[0])
			w.write("go", "")
			check(w, 1)
		})
	}
	t.Run("behind other calls", func(t *testing.T) {
		w := slurmWorkspace(t)
		t.Parallel()
		w.submit("--wrap", run+"--workers 4 --budget 4 -- sh -c 'sleep 1.5; echo $DFOTUI_CALL'")
		if check(w, 4); !strings.Contains(w.read("run.jsonl"), "room for 1 call") {
			t.Error("nothing says why the calls wait")
		}
	})
}

// The limit is the whole cluster's, so this runs beside no other test.
func TestSlurmStepLimitIsForetoldAndLosesNothing(t *testing.T) {
	w := slurmWorkspace(t)
	path := os.Getenv("SLURM_CONF")
	config, err := os.ReadFile(path)
	if err != nil {
		t.Skip("needs a SLURM_CONF that it can change: ", err)
	}
	configure := func(content, limit string) {
		if err := os.WriteFile(path, []byte(content), 0o644); err != nil {
			t.Fatal(err)
		}
		w.slurm("scontrol", "reconfigure")
		clitest.Eventually(t, "the limit is "+limit, func() bool {
			return regexp.MustCompile(`MaxStepCount *= ` + limit + `\n`).MatchString(w.slurm("scontrol", "show", "config"))
		})
	}
	configure(string(config)+"MaxStepCount=10\n", "10")
	defer configure(string(config), "40000")

	w.write("sim.sh", "#!/bin/sh\n"+noisyBowl)
	w.awaitJob(w.submit("--wrap", "dfotui run --launcher slurm --x0=1,2 --budget 15 -- ./sim.sh {x}"), "")
	s := w.status("sim.jsonl")
	if s.Calls != 10 || s.Failed != 0 || !strings.Contains(s.End.Text, "in a new job") {
		t.Errorf("%+v", s)
	}
	for _, warning := range []string{"cannot spend the budget", "which is soon"} {
		if !strings.Contains(w.read("sim.jsonl"), warning) {
			t.Errorf("no warning says %q", warning)
		}
	}
	w.awaitJob(w.submit("--wrap", "dfotui resume sim.jsonl"), "")
	if s := w.status("sim.jsonl"); s.Calls != 15 || s.Failed != 0 {
		t.Errorf("in a new job: %+v", s)
	}
}
