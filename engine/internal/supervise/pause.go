package supervise

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"time"

	"dfotui/internal/text"
	"dfotui/trace"
)

const (
	// stopPatience bounds the wait for SIGSTOP to arrive, which through Slurm is after scancel has returned.
	stopPatience = time.Second
	// lockPatience is how long a lock is watched before it is taken for a paused process's.
	// The other workers wait meanwhile, and by Python's default they give up after 5 s.
	lockPatience = 250 * time.Millisecond
	// pausePatience bounds all the attempts, and is well below the time after which a silent runner counts as dead.
	pausePatience = 8 * time.Second
)

var errLocked = errors.New("a worker that is paused with its study locked would kill the others")

// pauseOutsideLocks pauses the optimizer, but never leaves it stopped with an Optuna study locked. A stopped
// process cannot let go of a lock, so one that is seen free for an instant is not its own. Otherwise it is woken to
// finish its commit, and stopped again. After errLocked it is running.
func pauseOutsideLocks(t target, log string) error {
	for deadline := time.Now().Add(pausePatience); ; {
		if err := t.Pause(); err != nil {
			return err
		}
		locked := lockedStudy(studyFiles(stoppedProcesses(t), log))
		if locked == nil {
			return nil
		}
		if err := t.Continue(); err != nil {
			return fmt.Errorf("it holds the lock of %s, and could not be woken: %w", locked.path, err)
		}
		if time.Now().After(deadline) {
			return fmt.Errorf("%s was locked at every attempt, and %w; try again, or stop it", locked.path, errLocked)
		}
		locked.freeWithin(lockPatience)
		// One commit often follows another, so the next attempt must not keep step with them.
		time.Sleep(rand.N(lockPatience / 4))
	}
}

// stoppedProcesses lists the optimizer's processes, once they all stand still or have had time to.
func stoppedProcesses(t target) tree {
	for deadline := time.Now().Add(stopPatience); ; time.Sleep(stopPatience / 100) {
		processes, _ := t.Processes() // those that cannot be listed show as steps, which never count as stopped
		if time.Now().After(deadline) || !slices.ContainsFunc(processes, func(p *process) bool { return !p.Stopped }) {
			return processes
		}
	}
}

func lockedStudy(files []studyFile) *studyFile {
	for _, file := range files {
		if !file.freeWithin(lockPatience) {
			return &file
		}
	}
	return nil
}

// studyCaveat is what to know before pausing a worker of an Optuna study. The log is empty if it is the console.
func studyCaveat(layout trace.Layout, log string) string {
	const harm = "another worker will mark the paused trial as failed after grace_period, and this one will die when it continues"
	var caveats []string
	switch {
	case layout.Heartbeats:
		caveats = append(caveats, "this study has heartbeats on, so "+harm)
	case layout.Format == "optuna-console":
		caveats = append(caveats, "if this study has heartbeats on, "+harm)
	}
	if file, _ := trace.Locate(log); strings.Contains(file, "://") {
		caveats = append(caveats, "a worker that is paused inside a transaction holds up the others until it continues")
	}
	return text.And(caveats...)
}
