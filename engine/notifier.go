package engine

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"time"

	"dfotui/engine/monitor"
	"dfotui/engine/stop"
	"dfotui/internal/dburl"
	"dfotui/internal/proc"
	"dfotui/internal/text"
	"dfotui/trace"
)

// notifyTimeout bounds a command that something else waits for.
const notifyTimeout = 30 * time.Second

// Notifier runs a shell command when the verdict turns to stop. The facts
// go in environment variables, so nothing from a log is ever read as shell code.
type Notifier struct {
	command, file string
	warn          func(string)
	timeout       time.Duration
	told          bool // and the run has not improved since
	everStopped   bool
	running       sync.WaitGroup
}

// NewNotifier returns a notifier for the run in a file. With no command it does nothing.
// Warn is called, from another goroutine, if the command fails.
func NewNotifier(command, file string, warn func(message string)) *Notifier {
	if u, isURL := dburl.Parse(file); isURL {
		file = u.Name()
	} else if absolute, err := filepath.Abs(file); err == nil {
		file = absolute
	}
	return &Notifier{command: command, file: file, warn: warn, timeout: notifyTimeout}
}

// skip takes what a snapshot shows as known already.
func (n *Notifier) skip(s *monitor.Snapshot) {
	n.told, n.everStopped = s.Verdict.State == stop.Stop, s.Verdict.FirstStop > 0
}

// See takes the newest snapshot. A verdict that wavers between slowing and stop tells once.
func (n *Notifier) See(s *monitor.Snapshot) {
	if s.Verdict.State != stop.Stop && s.Verdict.FirstStop > 0 && !n.everStopped {
		s = s.At(s.Verdict.FirstStop) // it came and went between two looks
	}
	n.everStopped = s.Verdict.FirstStop > 0
	switch {
	case s.Verdict.State == stop.Improving || s.Verdict.State == stop.Warming:
		n.told = false
	case s.Verdict.State == stop.Stop && !n.told && n.command != "":
		n.told = true
		n.running.Go(func() {
			late := fmt.Errorf("it took over %s; leave longer work to --on-end", text.Seconds(n.timeout.Seconds()))
			ctx, cancel := context.WithTimeoutCause(context.Background(), n.timeout, late)
			defer cancel()
			n.run(ctx, "--on-verdict", n.facts(s, s.Verdict.Reason))
		})
	}
}

// Wait returns when no command is running.
func (n *Notifier) Wait() { n.running.Wait() }

// ended runs the command for the end of a run, and waits for it. It may be a long copy, so
// it has no time limit until this process is told to leave.
func (n *Notifier) ended(ctx context.Context, signals <-chan os.Signal, s *monitor.Snapshot, end trace.End) {
	for len(signals) > 0 { // those were meant for the run
		<-signals
	}
	running, cancel := context.WithCancelCause(context.Background())
	defer cancel(nil)
	n.running.Go(func() {
		defer cancel(nil)
		n.run(running, "--on-end", append(n.facts(s, cmp.Or(end.Text, string(end.Reason))), "DFOTUI_END="+string(end.Reason)))
	})
	defer n.Wait()
	var late <-chan time.Time
	for cancelled := ctx.Done(); ; {
		select {
		case <-running.Done():
			return
		case <-late:
			cancel(fmt.Errorf("it was still running %s after dfotui was told to end", text.Seconds(n.timeout.Seconds())))
		case <-cancelled:
			cancelled, late = nil, cmp.Or(late, time.After(n.timeout))
		case signal, open := <-signals:
			switch {
			case !open:
				signals = nil
			case signal == syscall.SIGINT:
				cancel(errors.New("it was interrupted"))
			case signal == syscall.SIGTERM:
				late = cmp.Or(late, time.After(n.timeout))
			}
		}
	}
}

func (n *Notifier) run(ctx context.Context, flag string, facts []string) {
	command := exec.CommandContext(ctx, "/bin/sh", "-c", n.command)
	command.Env = append(os.Environ(), facts...)
	command.SysProcAttr = &syscall.SysProcAttr{Setsid: true}
	command.Cancel = func() error { return proc.SignalGroup(command.Process.Pid, syscall.SIGKILL) }
	command.WaitDelay = time.Second
	var stderr proc.Tail
	command.Stderr = &proc.Lines{Each: stderr.Add}
	if err := command.Run(); err != nil && (command.ProcessState == nil || !command.ProcessState.Success()) {
		n.warn(strings.TrimSpace(fmt.Sprintf("the %s command failed (%v) %s", flag, cmp.Or(context.Cause(ctx), err), stderr.Take())))
	}
}

func (n *Notifier) facts(s *monitor.Snapshot, reason string) []string {
	facts := []string{
		"DFOTUI_FILE=" + n.file,
		"DFOTUI_VERDICT=" + s.Verdict.State.String(),
		"DFOTUI_REASON=" + text.CleanLines(reason),
		fmt.Sprint("DFOTUI_EVALUATIONS=", s.Evaluations),
	}
	if !math.IsNaN(s.Noise.Abs) {
		facts = append(facts, fmt.Sprint("DFOTUI_NOISE=", s.Noise.Abs))
	}
	if s.Best != nil {
		facts = append(facts, fmt.Sprint("DFOTUI_BEST=", s.Best.F))
	}
	// A point that only comes nearest to the requirements is not handed on as the one to use.
	if r := s.Recommended; r != nil && s.Nearest == nil {
		var outputs trace.Outputs
		for _, output := range r.Outputs {
			outputs.Set(output.Name, output.F)
		}
		object, _ := outputs.MarshalJSON() // it cannot fail
		facts = append(facts, fmt.Sprint("DFOTUI_F=", r.F), "DFOTUI_X="+text.Exact(r.X, ","),
			"DFOTUI_PARAMS="+string(s.Space.JSON(r.Point)), "DFOTUI_OUTPUTS="+string(object))
	}
	return facts
}
