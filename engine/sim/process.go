package sim

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"slices"
	"sync/atomic"
	"syscall"
	"time"

	"golang.org/x/sys/unix"

	"dfotui/engine/internal/slurm"
	"dfotui/engine/internal/ssh"
	"dfotui/internal/proc"
)

const (
	// termGrace lets mpirun or srun take down what they started, before SIGKILL.
	termGrace = 2 * time.Second
	// outputGrace bounds the wait for output from children that outlive the simulator.
	outputGrace = time.Second
)

// shutdownSignals are those that a scheduler, a terminal or an operator ends a job with.
var shutdownSignals = []syscall.Signal{syscall.SIGTERM, syscall.SIGKILL, syscall.SIGINT, syscall.SIGHUP, syscall.SIGUSR1, syscall.SIGUSR2}

// process is one started simulator, in a process group of its own.
type process struct {
	command *exec.Cmd    // nil on another host,
	session *ssh.Session // where this stands for it
	stderr  proc.Tail
	exited  chan struct{} // closed once the whole group has been ended
	inCall  atomic.Bool

	// On this machine started is closed at once. Under Slurm, step and nodes are set by then.
	started     chan struct{}
	step, nodes string
	lost        atomic.Bool // Slurm has said so since the last call
	outOfSteps  atomic.Bool
}

func (p *process) isStarted() bool {
	select {
	case <-p.started:
		return true
	default:
		return false
	}
}

type processSpec struct {
	args, env []string
	dir       string
	worker    int
	stdin     io.Reader
	stdout    io.Writer
	deck      string      // the path of the input deck, if there is one
	slot      *ssh.Slot   // nil unless it runs through ssh
	ends      []io.Closer // of its pipes, to close once they are of no use here
}

func (spec processSpec) workerEnv() []string {
	return []string{fmt.Sprint("DFOTUI_WORKER=", spec.worker)}
}

func (spec processSpec) release() {
	for _, end := range spec.ends {
		end.Close()
	}
}

func (s *Simulator) start(spec processSpec) (*process, error) {
	if spec.slot != nil {
		return s.startRemote(spec)
	}
	defer spec.release()
	args := spec.args
	p := &process{exited: make(chan struct{}), started: make(chan struct{})}
	if s.steps != nil {
		args = slices.Concat(s.steps.Srun, args)
	} else {
		close(p.started)
	}
	p.command = exec.Command(args[0], args[1:]...)
	outcome := slurm.Outcome{Tasks: s.spec.TasksPerCall}
	stderr := &proc.Lines{Each: func(line string) {
		switch step, nodes, found := slurm.Started(line); {
		case !found:
			p.stderr.Add(line)
			s.stderr.Add(line)
			if s.steps != nil && outcome.Lost(line) {
				p.lost.Store(true)
				p.outOfSteps.Store(p.outOfSteps.Load() || slurm.OutOfSteps(line))
			}
		case !p.isStarted():
			p.step, p.nodes = step, nodes
			close(p.started)
			if s.steps != nil {
				s.steps.checkLimit(step)
			}
		}
	}}
	p.command.Dir, p.command.Stdin, p.command.Stdout, p.command.Stderr = spec.dir, spec.stdin, spec.stdout, stderr
	p.command.Env = slices.Concat(p.command.Environ(), spec.env, spec.workerEnv())
	p.command.WaitDelay = outputGrace
	// Its own session keeps Ctrl-C and a hang-up from it: those are the runner's to interpret.
	p.command.SysProcAttr = &syscall.SysProcAttr{Setsid: true}
	s.reaper.start()
	if err := p.command.Start(); err != nil {
		return nil, explainStart(err)
	}
	group := p.command.Process.Pid
	s.reaper.add(group)
	if s.steps != nil {
		s.steps.add(p)
	}
	go func() {
		_ = p.command.Wait() // ProcessState has the outcome
		_ = proc.SignalGroup(group, syscall.SIGKILL)
		s.reaper.remove(group)
		stderr.Flush()
		if s.steps != nil {
			s.steps.remove(p)
		}
		close(p.exited)
	}()
	return p, nil
}

func explainStart(err error) error {
	switch {
	case errors.Is(err, syscall.ENOEXEC):
		return fmt.Errorf("%w; a script needs a first line such as #!/bin/sh", err)
	case errors.Is(err, fs.ErrNotExist):
		return fmt.Errorf("%w; if the file is there, check the interpreter on its first line, and that its lines do not end in CRLF", err)
	}
	return err
}

// end takes the whole group down, and waits until it has gone.
func (p *process) end() {
	if p.session != nil {
		p.session.End()
		<-p.exited
		return
	}
	for _, signal := range []syscall.Signal{syscall.SIGTERM, syscall.SIGKILL} {
		if p.exitsWithin(0) {
			return
		}
		_ = proc.SignalGroup(p.command.Process.Pid, signal)
		p.exitsWithin(termGrace)
	}
	<-p.exited
}

func (p *process) exitsWithin(d time.Duration) bool {
	select {
	case <-p.exited:
		return true
	default:
	}
	select {
	case <-p.exited:
		return true
	case <-time.After(d):
		return false
	}
}

func (p *process) awaitStarted(d time.Duration) {
	if p.isStarted() {
		return
	}
	select {
	case <-p.started:
	case <-p.exited:
	case <-time.After(d):
	}
}

// work is a count that changes while the process computes. Known is false if its host was too slow to tell.
func (p *process) work() (count uint64, known bool) {
	if p.session != nil {
		return p.session.Work()
	}
	return proc.GroupWork(p.command.Process.Pid), true
}

// status has the code -1 for a process that a signal ended. Shells and srun give 128 plus the signal instead.
func (p *process) status() (code int, signal syscall.Signal) {
	if p.session != nil {
		return p.session.Status(), syscall.Signal(p.session.Status() - 128)
	}
	status := p.command.ProcessState.Sys().(syscall.WaitStatus)
	if status.Signaled() {
		return -1, status.Signal()
	}
	return status.ExitStatus(), syscall.Signal(status.ExitStatus() - 128)
}

// exitFault says what the exit status means for a call. Its Fault is None for status 0.
func (p *process) exitFault() Result {
	code, signal := p.status()
	reason := fmt.Sprint("exit status ", code)
	if code < 0 {
		reason = "ended by " + unix.SignalName(signal)
	}
	switch {
	case code == 0:
		return Result{}
	case !p.isStarted() && p.outOfSteps.Load():
		return fault(Interrupted, "the job has started all the steps that Slurm's MaxStepCount allows; %s", stepLimitRemedy)
	case !p.isStarted():
		return fault(Interrupted, "Slurm could not start the step")
	case p.lost.Load():
		return fault(Interrupted, "Slurm could not run the step to its end")
	case slices.Contains(shutdownSignals, signal):
		return Result{Fault: Signalled, Reason: reason}
	case code == 126 || code == 127:
		return fault(BadProtocol, "%s, so a command was not found or is not executable", reason)
	}
	return Result{Fault: Failed, Reason: reason}
}

// explained adds the node, and to a result that has no value, the error output since the last call.
func (p *process) explained(result Result) Result {
	if result.Fault == None { // srun may pass the reply on before the line that names the node
		p.awaitStarted(outputGrace)
	}
	if result.Fault != None && p.session != nil && p.session.Lost() {
		result = hostLost
	}
	p.lost.Store(false)
	if p.isStarted() {
		result.Node = p.nodes
	}
	if stderr := p.stderr.Take(); result.Fault != None {
		result.Stderr = stderr
	}
	return result
}

// freshDir makes a folder under parent that no call has used, so that none reads another's leftovers.
func freshDir(parent, name string) (string, error) {
	if err := os.MkdirAll(parent, 0o755); err != nil {
		return "", err
	}
	dir := parent + "/" + name
	for attempt := 2; ; attempt++ {
		if err := os.Mkdir(dir, 0o755); !errors.Is(err, fs.ErrExist) {
			return dir, err
		}
		dir = fmt.Sprintf("%s/%s.%d", parent, name, attempt)
	}
}
