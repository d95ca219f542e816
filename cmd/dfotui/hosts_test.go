package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"dfotui/engine/control"
	"dfotui/internal/clitest"
	"dfotui/internal/refdata"
	"dfotui/internal/sshtest"
	"dfotui/trace"
)

// onSite prepares dfotui to use the site's ssh.
func (w workspace) onSite(site sshtest.Site, args ...string) *exec.Cmd {
	command := clitest.Command(w.dir, args...)
	command.Env = append(w.envWithBinary(site.Bin), "TMPDIR="+w.dir)
	return command
}

func (w workspace) succeed(command *exec.Cmd) {
	w.t.Helper()
	if out, err := command.CombinedOutput(); err != nil {
		w.t.Fatalf("%q: %v\n%s", command.Args, err, out)
	}
}

// callsByNode counts the calls of a run that finished, from the one of that number on.
func (w workspace) callsByNode(run string, from int) map[string]int {
	counts := map[string]int{}
	for _, record := range w.records(run) {
		if call, ok := record.(*trace.Call); ok && !call.Interrupted && call.Request >= from {
			counts[call.Node]++
		}
	}
	return counts
}

func TestHostsComeFromASpecAndChangeOnResume(t *testing.T) {
	t.Parallel()
	w, site := newWorkspace(t), sshtest.Piped(t, "")
	w.write("model/sim.sh", "#!/bin/sh\nexec > out.txt; set -- $(cat deck); "+noisyBowl)
	w.write("model/deck.tmpl", "{a} {b}")
	w.write("model/lab", "alpha 2\nbeta\n")
	w.write("model/run.toml", `command = ["./sim.sh"]
		hosts = "lab"
		template = "deck.tmpl"
		output-file = "out.txt"
		[variables.a]
		start = 1
		[variables.b]
		start = 2`)
	w.succeed(w.onSite(site, "run", "--spec", "model/run.toml", "--trace", "run.jsonl", "--budget", "8"))
	if nodes := w.callsByNode("run.jsonl", 1); len(nodes) != 2 || nodes["alpha"]+nodes["beta"] != 8 || !strings.Contains(w.read("run.jsonl"), `"workers":3`) {
		t.Errorf("the calls ran on %v", nodes)
	}
	w.write("model/lab", "gamma\n")
	w.succeed(w.onSite(site, "resume", "run.jsonl", "--budget", "10"))
	w.write("other", "delta\n")
	w.succeed(w.onSite(site, "resume", "run.jsonl", "--budget", "12", "--hosts", "other"))
	w.output("resume", "run.jsonl", "--budget", "14", "--launcher", "local")
	if nodes := w.callsByNode("run.jsonl", 9); nodes["gamma"] != 2 || nodes["delta"] != 2 || nodes[""] != 2 || w.status("run.jsonl").Failed != 0 {
		t.Errorf("after the resumes, the calls ran on %v", nodes)
	}
}

func TestTheRunnersDeathEndsRemoteProcesses(t *testing.T) {
	t.Parallel()
	site := sshtest.Piped(t, "")
	for _, protocol := range []string{"--persistent=false", "--persistent"} {
		w := newWorkspace(t)
		w.write("hosts", "alpha")
		runner := w.spawn(w.onSite(site, "run", "--hosts", "hosts", protocol, "--x0=1", "--", "sh", "-c", "sleep 600 & echo $! > pid; wait"))
		child := w.process("pid")
		runner.Process.Signal(syscall.SIGKILL)
		clitest.Eventually(t, "the simulator's child has gone", func() bool { return !child.Alive() })
	}
}

// exampleJob copies a job script, with a simulator beside it, and has it run out of time when the file "late" appears.
func (w workspace) exampleJob(name string) {
	script, err := os.ReadFile(filepath.Join(refdata.Root(w.t), "examples", name))
	const deadline = "[ $SECONDS -lt $stop_after ]"
	if err != nil || !strings.Contains(string(script), deadline) {
		w.t.Fatalf("%s lacks %s: %v", name, deadline, err)
	}
	w.write(name, strings.NewReplacer(deadline, "! rm late 2>/dev/null", "--auto-stop", "").Replace(string(script)))
	w.write("queue.sh", "#!/bin/sh\nsleep 0.3\n"+noisyBowl)
}

// No PBS or LSF is to be had, so the scripts get only the variables that those would set.
func TestTheJobScriptsGoOnUnlessPaused(t *testing.T) {
	t.Parallel()
	site := sshtest.Piped(t, "")
	for script, c := range map[string]struct {
		hosts  string
		status int
		qsub   string
	}{
		"job.pbs": {hosts: "PBS_NODEFILE=nodes", qsub: "job.pbs\n"},
		"job.lsf": {hosts: "LSB_MCPU_HOSTS=alpha 1 beta 1", status: 99},
	} {
		t.Run(script, func(t *testing.T) {
			t.Parallel()
			const run = "queue.jsonl"
			w := newWorkspace(t)
			w.exampleJob(script)
			w.write("nodes", "alpha\nbeta\n")
			w.write("bin/qsub", "#!/bin/sh\necho $1 >> submitted")
			job := func(meanwhile func()) (status int) {
				command := exec.Command("bash", script)
				command.Env = append(w.envWithBinary(site.Bin, w.path("bin")), c.hosts, "PBS_O_WORKDIR="+w.dir)
				w.spawn(command)
				w.awaitMore(run, 3)
				meanwhile()
				w.write("late", "")
				command.Wait()
				return command.ProcessState.ExitCode()
			}
			if status := job(func() {}); status != c.status || w.read("submitted") != c.qsub {
				t.Errorf("out of time, it left with %d and submitted %q", status, w.read("submitted"))
			}
			status := job(func() {
				w.output("ctl", run, "pause")
				w.awaitState(run, control.Paused)
			})
			if status != 0 || w.read("submitted") != c.qsub || len(w.callsByNode(run, 1)) != 2 {
				t.Errorf("paused, it left with %d and submitted %q; the calls ran on %v", status, w.read("submitted"), w.callsByNode(run, 1))
			}
		})
	}
}

func TestGridEngineJobIsRequeuedAndResumes(t *testing.T) {
	if os.Getenv("DFOTUI_TEST_GRIDENGINE") == "" {
		t.Skip("needs a Grid Engine for tests, as .ci/with-gridengine starts; set DFOTUI_TEST_GRIDENGINE=1 to use it")
	}
	const run = "queue.jsonl"
	w, site := newWorkspace(t), sshtest.Piped(t, "")
	w.exampleJob("job.sge")
	qsub := exec.Command("qsub", "-o", "job.out", "job.sge")
	qsub.Dir, qsub.Env = w.dir, w.envWithBinary(site.Bin)
	w.succeed(qsub)
	t.Cleanup(func() {
		if exec.Command("qdel", "dfotui").Run(); t.Failed() {
			t.Log(w.read("job.out"))
		}
	})
	w.awaitMore(run, 10)
	w.write("late", "")
	clitest.Eventually(t, "the job has started again", func() bool { return strings.Contains(w.read(run), `"kind":"resume"`) })
	w.awaitMore(run, 10)
	w.output("ctl", run, "stop")
	clitest.Eventually(t, "the job has left the queue", func() bool {
		listed, err := exec.Command("qstat").Output()
		return err == nil && len(listed) == 0
	})
	host, _ := os.Hostname()
	s, nodes := w.status(run), w.callsByNode(run, 1)
	if s.End.Reason != "stopped" || s.Failed != 0 || nodes[host] != s.Calls || !slices.Contains(strings.Split(w.read(run), ","), `"workers":8`) {
		t.Errorf("%+v, on %v", s, nodes)
	}
}
