package engine

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"sync"
	"syscall"
	"time"

	"dfotui/engine/control"
	"dfotui/engine/internal/target"
	"dfotui/trace"
)

// killPatience is how long an optimizer may take over SIGTERM before it gets SIGKILL.
const killPatience = 10 * time.Second

// Supervise creates a trace for the optimizer that header.Watched describes, starting it if
// that has a command. Wait then copies its evaluations into the trace, and controls it.
func Supervise(path string, header trace.Header, read trace.ReadOptions, options Options) (*Run, error) {
	if header.Watched == nil {
		return nil, SetupError{errors.New("the header names no optimizer to watch")}
	}
	watched := *header.Watched
	header.Watched = &watched
	s := &supervisor{watched: watched}
	var err error
	if s.stopper, err = newStopper(watched); err != nil {
		return nil, SetupError{err}
	}
	switch {
	case len(watched.Command) > 0:
		if _, err := exec.LookPath(watched.Command[0]); err != nil {
			return nil, fmt.Errorf("the optimizer cannot be started: %w; check its path, and that it is executable", errors.Unwrap(err))
		}
		watched.Output = path + ".out"
	case watched.SlurmJob != "":
		s.target, err = target.Job(watched.SlurmJob)
	default:
		s.target, err = target.Adopt(watched.PID)
	}
	if err != nil {
		return nil, err
	}
	if s.journal, err = begin(path, &header); err != nil {
		return nil, err
	}
	s.copier = newCopier(s.journal, cmp.Or(watched.Log, watched.Output), read, s.target == nil)
	if s.target == nil {
		if err := s.startChild(watched); err != nil {
			return nil, errors.Join(err, s.journal.close(), os.Remove(path))
		}
	}
	return &Run{journal: s.journal, options: options, job: s}, nil
}

// supervisor is the job of following and controlling another optimizer.
type supervisor struct {
	watched trace.Watched
	journal *journal
	copier  *copier
	output  *outputLog // nil unless we started the optimizer

	mu       sync.Mutex
	target   target.Target
	stopper  *stopper
	paused   bool
	end      *trace.End // the one that has been asked for
	killedAt time.Time
}

func (s *supervisor) startChild(watched trace.Watched) (err error) {
	if s.output, err = createOutputLog(watched.Output, s.journal.warn); err != nil {
		return err
	}
	if s.target, err = target.Start(watched.Command, s.output); err != nil {
		return errors.Join(fmt.Errorf("the optimizer cannot be started: %w", err), s.output.close(), os.Remove(watched.Output))
	}
	return nil
}

func (s *supervisor) work() trace.End {
	for ; ; time.Sleep(attendEvery) {
		if s.copier.copy() {
			s.considerAutoStop()
		}
		if end := s.check(); end != nil {
			s.copier.finish(end.Reason != trace.EndDetached)
			if s.output != nil {
				_ = s.output.close() // it has warned of any trouble
			}
			return *end
		}
	}
}

// check returns the end once the optimizer has gone, or has been let go.
func (s *supervisor) check() *trace.End {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.stopper.graceful = s.copier.layout.Stop
	if s.end != nil && s.end.Reason == trace.EndDetached {
		return s.end
	}
	exit := s.target.Exit(s.end != nil)
	if exit == nil {
		if !s.killedAt.IsZero() && time.Since(s.killedAt) > killPatience {
			s.killedAt = time.Time{}
			s.report(s.target.Kill(true))
		}
		return nil
	}
	s.report(s.stopper.cleanUp())
	switch {
	case s.end != nil:
		return &trace.End{Reason: s.end.Reason, Text: s.end.Text + "; " + exit.Text}
	case exit.Failed && s.output != nil:
		return &trace.End{Reason: trace.EndFailed, Text: withStderr(exit.Text, s.output.tail.Take())}
	case exit.Failed:
		return &trace.End{Reason: trace.EndFailed, Text: exit.Text}
	}
	return &trace.End{Reason: trace.EndExited, Text: exit.Text}
}

func (s *supervisor) report(err error) {
	if err != nil {
		s.journal.warn(err.Error())
	}
}

func (s *supervisor) considerAutoStop() {
	reason, due := s.journal.autoStop()
	s.mu.Lock()
	defer s.mu.Unlock()
	if due && s.end == nil {
		s.stopper.graceful = s.copier.layout.Stop
		event := &trace.Event{Kind: trace.EventStop, Who: "auto-stop", Text: reason}
		s.carryOut(event, trace.End{Reason: trace.EndAutoStop, Text: reason})
	}
}

func (s *supervisor) obey(event *trace.Event) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.carryOut(event, endFor(event))
}

// signalled lets go of an optimizer that we did not start: whoever clears
// a login node of processes does not mean to cancel the job behind them.
func (s *supervisor) signalled(event *trace.Event) {
	if s.output != nil || event.Text == "SIGUSR1" {
		s.obey(event)
		return
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.report(s.wake())
	s.end = &trace.End{Reason: trace.EndDetached, Text: "on " + event.Text + "; the optimizer goes on"}
}

func (s *supervisor) carryOut(event *trace.Event, end trace.End) {
	var err error
	switch event.Kind {
	case trace.EventProbe:
		err = errors.New("dfotui cannot call another optimizer's simulator; use `dfotui noise`")
	case trace.EventPause:
		if s.end != nil {
			err = errors.New("the optimizer is stopping")
		} else if err = s.target.Signal(syscall.SIGSTOP); err == nil {
			s.paused = true
		}
	case trace.EventContinue:
		err = s.wake()
	case trace.EventStop:
		// A second signal would make some optimizers give up their orderly end.
		if s.end == nil {
			if err = errors.Join(s.wake(), s.stopper.stop(s.target)); err == nil {
				s.end = &end
				defer s.report(s.stopper.futile(s.target))
			}
		}
	case trace.EventKill:
		if err = errors.Join(s.wake(), s.target.Kill(false)); err == nil {
			s.end, s.killedAt = &end, time.Now()
		}
	}
	if err != nil {
		refuse(event, err.Error())
	}
	s.journal.write(event)
}

// wake comes before any other signal, since a stopped process would only hold that pending.
// It does not go by paused: someone else may have stopped the optimizer.
func (s *supervisor) wake() error {
	if _, local := s.target.Process(); !local && !s.paused && s.output == nil {
		return nil
	}
	s.paused = false
	return s.target.Signal(syscall.SIGCONT)
}

func (s *supervisor) activity() control.Activity {
	s.mu.Lock()
	defer s.mu.Unlock()
	activity := control.Activity{State: control.Running, StopCaveat: s.stopper.caveat(s.target)}
	switch {
	case s.end != nil:
		activity.State = control.Stopping
	case s.paused:
		activity.State = control.Paused
	}
	if s.output != nil {
		activity.Stderr = s.output.tail.Lines()
	}
	if err := s.journal.failure(); err != nil { // the optimizer goes on, and its evaluations wait in memory
		activity.Stderr = append(activity.Stderr, "dfotui: "+err.Error())
	}
	if s.watched.SlurmJob != "" || os.Getenv("SLURM_JOB_ID") != "" {
		activity.PauseCaveat = allocationCaveat
	}
	return activity
}
