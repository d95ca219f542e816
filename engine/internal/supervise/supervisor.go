// Package supervise follows and controls an optimizer that is not ours: a program that
// it starts, a process that is already running, or a Slurm job. It copies the evaluations
// in the optimizer's log to a journal, and turns commands into signals or a stop file.
package supervise

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"sync"
	"time"

	"dfotui/engine/control"
	"dfotui/engine/internal/journal"
	"dfotui/engine/internal/slurm"
	"dfotui/internal/dburl"
	"dfotui/internal/proc"
	"dfotui/internal/text"
	"dfotui/trace"
)

const (
	// killTimeout is how long an optimizer may take over SIGTERM before it gets SIGKILL.
	killTimeout = 10 * time.Second
	// autoStopRetry spaces the attempts at an auto-stop that was refused.
	autoStopRetry = time.Minute
)

// New checks the way to stop the optimizer.
func New(watched trace.Watched) (*Supervisor, error) {
	stopper, err := newStopper(watched)
	return &Supervisor{
		watched: watched, stopper: stopper,
		nextCaveat: proc.Backoff{Min: journal.Tick, Max: 15 * time.Second}, nextPause: proc.Backoff{Min: settleTime, Max: time.Minute},
	}, err
}

// Start finds or starts the optimizer, and creates the trace.
func (s *Supervisor) Start(path string, header trace.Header, read trace.ReadOptions) (_ *journal.Journal, err error) {
	watched := &s.watched
	watched.Log = dburl.Hide(watched.Log)
	beforeStart := len(watched.Command) > 0
	switch {
	case len(watched.Command) > 0:
		if _, err := exec.LookPath(watched.Command[0]); err != nil {
			return nil, fmt.Errorf("the optimizer cannot be started: %w; check its path, and that it is executable", errors.Unwrap(err))
		}
		watched.Output = path + ".out"
	case watched.SlurmJob != "":
		var found *job
		found, err = findJob(watched.SlurmJob)
		s.target, beforeStart = found, err == nil && found.waits() && !found.Requeued
	default:
		s.target, err = findProcess(watched.PID)
	}
	if err != nil {
		return nil, err
	}
	header.Watched = withoutPasswords(*watched)
	s.journal, err = journal.Create(path, &header)
	if err != nil {
		return nil, err
	}
	s.copier = newCopier(s.journal, cmp.Or(watched.Log, watched.Output), read, beforeStart)
	s.stopper.warn = s.journal.Warn
	if s.target == nil {
		if err := s.startChild(*watched); err != nil {
			return nil, errors.Join(err, s.journal.Close(), os.Remove(path))
		}
	}
	return s.journal, nil
}

// withoutPasswords is what the trace keeps, since a worker is often given its storage's URL as an argument.
func withoutPasswords(watched trace.Watched) *trace.Watched {
	watched.Command = slices.Clone(watched.Command)
	for i, arg := range watched.Command {
		watched.Command[i] = dburl.Redact(arg)
	}
	return &watched
}

// Supervisor is the job of following and controlling another optimizer.
type Supervisor struct {
	watched trace.Watched
	journal *journal.Journal
	copier  *copier
	output  *outputLog // nil unless we started the optimizer

	mu      sync.Mutex
	target  target
	stopper *stopper
	end     *trace.End // the one that has been asked for
	// Each of these times is zero until then.
	pausedAt, stoppedAt, killedAt, exitedAt, refusedAt time.Time

	arrivals arrivals
	received int // the copier's count at the last arrival
	// disobeyed counts the evaluations that have come since the last pause or stop had time to act.
	disobeyed             int
	succeeded             bool // the optimizer is known to have ended in good order
	notice, caveat        string
	studyCaveat           string // of a pause
	nextCaveat, nextPause proc.Backoff
}

func (s *Supervisor) startChild(watched trace.Watched) (err error) {
	s.output, err = createOutputLog(watched.Output, s.journal.Warn)
	if err != nil {
		return err
	}
	s.target, err = startChild(watched.Command, s.output)
	if err != nil {
		return errors.Join(fmt.Errorf("the optimizer cannot be started: %w", err), s.output.close(), os.Remove(watched.Output))
	}
	return nil
}

func (s *Supervisor) Work() trace.End {
	for ; ; time.Sleep(journal.Tick) {
		s.restoreOutput()
		if s.copier.copy() {
			s.considerAutoStop()
		}
		if end := s.check(); end != nil {
			s.journal.Restore()
			s.restoreOutput()
			s.copier.finish(end.Reason != trace.EndDetached, s.succeeded)
			if s.output != nil {
				_ = s.output.close() // it has warned of any trouble
			}
			return *end
		}
	}
}

func (s *Supervisor) restoreOutput() {
	if s.output != nil {
		s.output.restore()
	}
}

// check returns the end once the optimizer has gone, or has been let go.
func (s *Supervisor) check() *trace.End {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.studyCaveat = studyCaveat(s.copier.layout, s.watched.Log)
	if s.stopper.graceful != s.copier.layout.Stop {
		s.stopper.graceful = s.copier.layout.Stop
		s.caveat = s.stopper.caveat(s.target, s.arrivals)
	}
	if s.end != nil && s.end.Reason == trace.EndDetached {
		return s.end
	}
	exit, notice := s.target.Poll(s.end != nil)
	s.notice = notice
	if s.target.Woken() {
		s.pauseAgain()
	}
	if count := s.copier.received - s.received; count > 0 {
		s.received = s.copier.received
		s.arrivals.add(time.Now())
		if exit == nil {
			s.checkObedience(count)
		}
	}
	if exit != nil {
		return s.endAfter(exit)
	}
	if !s.killedAt.IsZero() && time.Since(s.killedAt) > killTimeout {
		s.killedAt = time.Time{}
		s.report(s.target.Kill(true))
	}
	return nil
}

// checkObedience holds evaluations that have just arrived against a pause or a stop.
func (s *Supervisor) checkObedience(count int) {
	asked := cmp.Or(s.pausedAt, s.stoppedAt)
	if asked.IsZero() || time.Since(asked) < settleTime {
		return
	}
	first := s.disobeyed == 0
	s.disobeyed += count
	if s.pausedAt.IsZero() {
		if first {
			s.journal.Warn("evaluations still arrive after the stop; the optimizer may be finishing its iteration, and kill ends it now")
		}
		_ = s.stopper.pursue(s.target, s.arrivals) // the next arrival tries again
		return
	}
	if first {
		s.journal.Warn("evaluations still arrive after the pause, which is sent again; something has woken the optimizer, or it runs out of reach")
		s.nextPause.Reset()
	}
	if s.nextPause.Due() {
		s.pauseAgain()
	}
}

// pauseAgain leaves most failures to the next arrival. An optimizer that keeps its study locked has to run.
func (s *Supervisor) pauseAgain() {
	if err := pauseOutsideLocks(s.target, s.watched.Log); errors.Is(err, errLocked) {
		s.pausedAt, s.disobeyed = time.Time{}, 0
		s.journal.Write(&trace.Event{Kind: trace.EventContinue, Who: journal.Runner, Text: err.Error()})
	}
}

// endAfter returns nil while the log may yet show that what has ended was not its writer.
func (s *Supervisor) endAfter(exit *proc.Exit) *trace.End {
	if s.exitedAt.IsZero() {
		s.exitedAt = time.Now()
	}
	if s.end != nil && s.watched.Log != "" {
		if len(s.arrivals.after(s.exitedAt.Add(settleTime))) >= 2 {
			message := fmt.Sprintf("%s, but evaluations still arrive in %s; what writes them is out of reach", exit.Text, s.watched.Log)
			s.journal.Warn(message)
			return &trace.End{Reason: trace.EndDetached, Text: message}
		}
		recent := s.arrivals.after(s.exitedAt.Add(-2 * settleTime))
		if recent.continuing() {
			return nil
		}
	}
	s.succeeded = exit.Succeeded
	s.report(s.stopper.cleanUp())
	switch {
	case s.end != nil:
		return &trace.End{Reason: s.end.Reason, Text: s.end.Text + "; " + exit.Text}
	case exit.Failed && s.output != nil:
		return &trace.End{Reason: trace.EndFailed, Text: proc.WithStderr(exit.Text, s.output.tail.Take())}
	case exit.Failed:
		return &trace.End{Reason: trace.EndFailed, Text: exit.Text}
	}
	return &trace.End{Reason: trace.EndExited, Text: exit.Text}
}

func (s *Supervisor) report(err error) {
	if err != nil {
		s.journal.Warn(err.Error())
	}
}

func (s *Supervisor) considerAutoStop() {
	reason, due := s.journal.AutoStop()
	s.mu.Lock()
	defer s.mu.Unlock()
	if due && s.end == nil && time.Since(s.refusedAt) > autoStopRetry {
		s.stopper.graceful = s.copier.layout.Stop
		event := &trace.Event{Kind: trace.EventStop, Who: "auto-stop", Text: reason}
		s.execute(event, trace.End{Reason: trace.EndAutoStop, Text: reason})
		s.refusedAt = time.Now()
	}
}

func (s *Supervisor) Obey(event *trace.Event) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.execute(event, journal.EndFor(event))
}

// Signalled lets go of an optimizer that we did not start: whoever clears
// a login node of processes does not mean to cancel the job behind them.
func (s *Supervisor) Signalled(event *trace.Event) {
	if s.output != nil || event.Text == "SIGUSR1" {
		s.Obey(event)
		return
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.report(s.unpause())
	s.end = &trace.End{Reason: trace.EndDetached, Text: "on " + event.Text + "; the optimizer goes on"}
}

func (s *Supervisor) execute(event *trace.Event, end trace.End) {
	var err error
	switch event.Kind {
	case trace.EventProbe:
		err = errors.New("dfotui cannot call another optimizer's simulator; use `dfotui noise`")
	case trace.EventPause:
		err = s.pause()
	case trace.EventContinue:
		err = s.unpause()
	case trace.EventStop:
		err = s.stop(end)
	case trace.EventKill:
		s.report(s.unpause())
		err = s.target.Kill(false)
		if err == nil {
			s.end, s.killedAt, s.pausedAt, s.stoppedAt = &end, time.Now(), time.Time{}, time.Time{}
		}
	}
	if err != nil {
		journal.Refuse(event, err.Error())
	}
	s.journal.Write(event)
}

func (s *Supervisor) pause() error {
	if s.end != nil {
		return errors.New("the optimizer is stopping")
	}
	err := pauseOutsideLocks(s.target, s.watched.Log)
	switch {
	case errors.Is(err, errLocked):
		s.pausedAt = time.Time{}
	case !s.pausedAt.IsZero():
	case err == nil:
		s.pausedAt, s.disobeyed = time.Now(), 0
	default:
		_ = s.target.Continue() // what did stand still must not be left so under "running"
	}
	return err
}

// unpause comes before any other signal, since a stopped process would only hold that pending.
func (s *Supervisor) unpause() error {
	err := s.target.Continue()
	if err == nil && !s.pausedAt.IsZero() {
		s.pausedAt, s.disobeyed = time.Time{}, 0
	}
	return err
}

// stop does nothing the second time: a second signal would make some optimizers give up their orderly end.
func (s *Supervisor) stop(end trace.End) error {
	if s.end != nil {
		return nil
	}
	ended, err := s.target.CancelIfWaiting()
	if err == nil && !ended {
		err = s.unpause()
	}
	if err == nil && !ended {
		err = s.stopper.stop(s.target, s.arrivals)
	}
	if err != nil {
		return err
	}
	s.end, s.stoppedAt, s.pausedAt, s.disobeyed = &end, time.Now(), time.Time{}, 0
	return nil
}

func (s *Supervisor) Activity() control.Activity {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.nextCaveat.Due() {
		s.caveat = s.stopper.caveat(s.target, s.arrivals)
	}
	activity := control.Activity{
		State: journal.State(s.end != nil, !s.pausedAt.IsZero(), 0), Notice: s.notice,
		PauseCaveat: text.And(s.studyCaveat, slurm.PauseCaveat(s.watched.SlurmJob)), StopCaveat: s.caveat,
	}
	switch count := text.Count(s.disobeyed); {
	case s.disobeyed == 0:
	case activity.State == control.Stopping:
		activity.Notice = "evaluations still arrive: " + count + " since the stop"
	case s.arrivals.continuing():
		activity.State, activity.Notice = control.Pausing, "evaluations still arrive: "+count+" since the pause"
	}
	if s.output != nil {
		activity.Stderr = s.output.tail.Lines()
	}
	if err := s.journal.Failure(); err != nil { // the optimizer goes on, and its evaluations wait in memory
		activity.Stderr = append(activity.Stderr, "dfotui: "+err.Error())
	}
	return activity
}
