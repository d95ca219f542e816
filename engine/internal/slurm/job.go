package slurm

import (
	"errors"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"syscall"

	"golang.org/x/sys/unix"

	"dfotui/internal/proc"
)

// State is one of the job states of squeue(1).
type State string

// The states that call for something.
const (
	Pending     State = "PENDING"
	Configuring State = "CONFIGURING" // its nodes are booting
	Running     State = "RUNNING"
	Stopped     State = "STOPPED" // by SIGSTOP
	Suspended   State = "SUSPENDED"
	gone        State = ""
)

var (
	jobID = regexp.MustCompile(`^\d+(_\d+)?$`)
	// finalStates are those that a job does not come back from.
	finalStates = []State{"BOOT_FAIL", "CANCELLED", "COMPLETED", "DEADLINE", "FAILED", "NODE_FAIL", "OUT_OF_MEMORY", "PREEMPTED", "TIMEOUT", "REVOKED"}
	// queuedStates are Pending, and the flags that squeue shows in its place.
	queuedStates = []State{Pending, "REQUEUED", "REQUEUE_FED", "REQUEUE_HOLD", "SPECIAL_EXIT", "RESV_DEL_HOLD", "EXPEDITING"}
	// runningStates are the same for Running.
	runningStates = []State{Running, "RESIZING", "SIGNALING"}
)

// Queued reports whether the job waits for nodes, or for someone to release it.
func (s State) Queued() bool { return slices.Contains(queuedStates, s) }

// Runs reports whether the job has processes, and Slurm has not stopped them.
func (s State) Runs() bool { return slices.Contains(runningStates, s) }

// Job is one job, or one element of an array, as it was at the last Refresh.
type Job struct {
	ID       string // as in 4711, or 4711_3
	Dir      string
	State    State
	Held     bool
	Requeued bool

	number       string // an element has one of its own, which is all that srun takes
	owner, nodes string
}

// Find looks up a job of this user's that has not ended.
func Find(id string) (*Job, error) {
	if !jobID.MatchString(id) {
		return nil, fmt.Errorf("%q is not a Slurm job; give its number, as in 4711, or 4711_3 for one of an array", id)
	}
	j := &Job{ID: id}
	switch err := j.Refresh(); {
	case err != nil:
		return nil, err
	case j.Exit() != nil:
		return nil, fmt.Errorf("there is no Slurm job %s in the queue; check squeue", id)
	case j.owner != strconv.Itoa(os.Getuid()):
		return nil, fmt.Errorf("the Slurm job %s is another user's; only its owner can control it", id)
	}
	return j, nil
}

// Refresh asks the controller. One that does not answer says nothing about the job.
func (j *Job) Refresh() error {
	// Without --array, the pending elements of an array share one line.
	out, err := run("squeue", "--noheader", "--array", "--states=all", "--jobs="+j.ID,
		"--Format=JobArrayID:|,JobID:|,State:|,UserID:|,NumNodes:|,RestartCnt:|,Reason:|,WorkDir:")
	if err == nil && out == "" || err != nil && strings.Contains(err.Error(), "Invalid job id") {
		j.State = gone
		return nil
	}
	if err != nil {
		return fmt.Errorf("asking for Slurm job %s: %w", j.ID, err)
	}
	first, _, several := strings.Cut(out, "\n")
	fields := strings.SplitN(first, "|", 8)
	switch {
	case len(fields) < 8:
		return fmt.Errorf("asking for Slurm job %s: squeue printed %q", j.ID, first)
	case several:
		return fmt.Errorf("%s is a whole array of Slurm jobs; name one, as in %s", j.ID, fields[0])
	}
	// One element has the number of the array, by which scancel would end them all.
	*j = Job{
		ID: fields[0], number: fields[1], State: State(fields[2]), owner: fields[3], nodes: fields[4],
		Requeued: fields[5] != "0", Held: strings.Contains(strings.ToLower(fields[6]), "held"), Dir: fields[7],
	}
	return nil
}

// Exit says how the job ended, or is nil while it may still run.
func (j *Job) Exit() *proc.Exit {
	switch {
	case j.State == gone:
		return &proc.Exit{Text: fmt.Sprintf("Slurm job %s has left the queue", j.ID)}
	case slices.Contains(finalStates, j.State):
		return &proc.Exit{Text: fmt.Sprintf("Slurm job %s is %s", j.ID, j.State), Failed: j.State != "COMPLETED" && j.State != "CANCELLED", Succeeded: j.State == "COMPLETED"}
	}
	return nil
}

// Signal reaches the batch script's process group, and every step. That takes two calls:
// whatever scancel(1) says, --full leaves the steps out. The job must be running, or scancel waits until it is.
func (j *Job) Signal(signal syscall.Signal) error {
	_, batchErr := run("scancel", "--full", "--signal="+signalName(signal), j.ID)
	_, stepsErr := run("scancel", "--signal="+signalName(signal), j.ID)
	if batchErr == nil || stepsErr == nil { // a job may have no script, or no step
		return nil
	}
	return errors.Join(batchErr, stepsErr)
}

// Cancel ends the job. Slurm follows SIGTERM with SIGKILL by itself.
func (j *Job) Cancel() error {
	_, err := run("scancel", j.ID)
	return err
}

// Hold keeps a pending job from starting.
func (j *Job) Hold() error {
	_, err := run("scontrol", "uhold", j.ID)
	return err
}

// Release undoes Hold.
func (j *Job) Release() error {
	_, err := run("scontrol", "release", j.ID)
	return err
}

func signalName(signal syscall.Signal) string {
	return strings.TrimPrefix(unix.SignalName(signal), "SIG")
}
