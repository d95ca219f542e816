package supervise

import (
	"fmt"
	"slices"
	"strings"
	"syscall"
	"time"

	"dfotui/engine/internal/slurm"
	"dfotui/internal/proc"
)

// job is an optimizer that runs as a Slurm job. Slurm may requeue, suspend or resume it at any
// time, so the job keeps what was asked for, and carries that out again whenever it looks.
type job struct {
	*slurm.Job
	nextLook proc.Backoff

	paused, pausedOthers bool
	held                 bool // by us
	woken                bool // it was seen to run after a pause
}

func findJob(id string) (*job, error) {
	found, err := slurm.Find(id)
	// The controller serves the whole cluster, so it is asked often only after a command.
	return &job{Job: found, nextLook: proc.Backoff{Min: time.Second, Max: 15 * time.Second}}, err
}

func (j *job) waits() bool { return j.State.Queued() || j.State == slurm.Configuring }

// look refreshes the state before a command.
func (j *job) look() error {
	j.nextLook.Reset()
	return j.Refresh()
}

func (j *job) Pause() error {
	if err := j.look(); err != nil {
		return err
	}
	j.paused, j.woken = true, false
	if j.State == slurm.Stopped || j.State.Runs() {
		return j.pauseAll()
	}
	return j.holdIfQueued()
}

func (j *job) holdIfQueued() (err error) {
	if j.State.Queued() && !j.Held {
		err = j.Hold()
		j.held = err == nil
	}
	return err
}

func (j *job) Woken() bool {
	woken := j.woken
	j.woken = false
	return woken
}

// pauseAll is done if Slurm has taken the signal. Should the rest fail and matter, evaluations will show it.
func (j *job) pauseAll() error {
	err := j.Signal(syscall.SIGSTOP)
	if err == nil {
		count, _ := j.signalOtherGroups(syscall.SIGSTOP)
		j.pausedOthers = j.pausedOthers || count > 0
	}
	return err
}

func (j *job) continueAll() error {
	if _, err := j.signalOtherGroups(syscall.SIGCONT); err != nil && j.pausedOthers {
		return err
	}
	j.pausedOthers = false
	return j.Signal(syscall.SIGCONT)
}

// signalOtherGroups reaches what Slurm does not: the processes that have left the script's process group, as under timeout.
func (j *job) signalOtherGroups(signal syscall.Signal) (count int, err error) {
	processes, err := j.Job.Processes()
	script := slices.IndexFunc(processes, func(p slurm.Process) bool { return p.Step == slurm.Batch })
	if script < 0 {
		return 0, err
	}
	group := processes[script].Group
	processes = slices.DeleteFunc(processes, func(p slurm.Process) bool { return p.Step != slurm.Batch || p.Group == group })
	if len(processes) == 0 {
		return 0, nil
	}
	return len(processes), j.SignalProcesses(processes, signal)
}

// Continue leaves a suspended job alone: Slurm wakes all its processes when it resumes it.
func (j *job) Continue() error {
	err := j.look()
	switch {
	case err != nil:
	case j.held && j.State.Queued():
		err = j.Release()
	case j.State == slurm.Stopped, j.State.Runs() && j.paused:
		err = j.continueAll()
	}
	if err == nil {
		j.paused, j.held, j.woken = false, false, false
	}
	return err
}

func (j *job) CancelIfWaiting() (ended bool, err error) {
	switch err := j.look(); {
	case err != nil:
		return false, err
	case j.State == slurm.Suspended:
		return false, fmt.Errorf("the Slurm job %s is suspended, and takes no signal; stop it when it runs again, or kill it", j.ID)
	case j.waits():
		return true, j.Cancel()
	}
	return !j.State.Runs() && j.State != slurm.Stopped, nil
}

func (j *job) Processes() (tree, error) {
	steps, err := slurm.Steps(j.ID)
	if err != nil {
		return nil, err
	}
	steps = slices.DeleteFunc(steps, func(step slurm.Step) bool { return step.Pending })
	found, err := processesOf(j.Job, steps)
	return found.link(), err
}

// processesOf lists the processes of these steps. A step that shows none, as when
// the job is nil or its nodes cannot be asked, stands for them as a whole.
func processesOf(job *slurm.Job, steps []slurm.Step) (found tree, err error) {
	var listed []slurm.Process
	if job != nil {
		listed, err = job.Processes()
	}
	for _, step := range steps {
		before := len(found)
		for _, p := range listed {
			if p.Step == step.ID {
				found = append(found, &process{Process: p, job: job, step: step})
			}
		}
		if len(found) == before {
			found = append(found, &process{Process: slurm.Process{Info: proc.Info{Age: step.Age}}, step: step})
		}
	}
	return found, err
}

func (j *job) LocalProcesses() tree { return nil }

// Kill leaves force to Slurm.
func (j *job) Kill(force bool) error {
	if force {
		return nil
	}
	j.nextLook.Reset()
	return j.Cancel()
}

func (j *job) Poll(ending bool) (exit *proc.Exit, notice string) {
	if j.Exit() == nil && j.nextLook.Due() && j.Refresh() == nil {
		// The next look tries again.
		switch {
		case ending && j.waits():
			_ = j.Cancel()
		case !ending && j.paused:
			j.woken = j.State.Runs()
			_ = j.holdIfQueued()
		}
	}
	switch {
	case ending:
	case j.held:
		notice = fmt.Sprintf("Slurm job %s is held in the queue until you continue", j.ID)
	case j.waits() && j.Held:
		notice = fmt.Sprintf("Slurm job %s is pending, and held until scontrol release", j.ID)
	case j.waits(), j.State == slurm.Suspended:
		notice = fmt.Sprintf("Slurm job %s is %s", j.ID, strings.ToLower(string(j.State)))
	}
	return j.Exit(), notice
}

func (j *job) Dir() string { return j.Job.Dir }
