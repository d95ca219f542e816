// Package engine runs a solver against an objective, or supervises another
// optimizer, and keeps the trace of the run.
package engine

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"time"

	"dfotui/engine/control"
	"dfotui/engine/monitor"
	"dfotui/trace"
)

// Options concern one process that takes up a run. The zero value is usable.
type Options struct {
	// Signals are obeyed: SIGUSR1 and a first SIGINT stop the run, and SIGTERM and a second SIGINT kill it.
	Signals <-chan os.Signal
	// Progress is given the newest snapshot a few times a second. The run does not wait for it,
	// so its last call may come after Wait has returned.
	Progress func(*monitor.Snapshot)
	// OnVerdict is a shell command to run when the verdict turns to stop.
	OnVerdict string
	// Pace is a wait after each point tried, which makes a built-in problem slow enough to watch.
	Pace time.Duration
	// Tell is given what the user should know before a run can be taken up.
	Tell func(message string)
}

func (o Options) tell(format string, args ...any) {
	if o.Tell != nil {
		o.Tell(fmt.Sprintf(format, args...))
	}
}

// Run is a run that this process has taken up: it holds the lease, and the trace is open.
type Run struct {
	journal *journal
	options Options
	job     job
}

// A job is the work of a run. Its methods but for work are called from another goroutine.
type job interface {
	// work returns when the run is over and nothing of it is left running.
	work() trace.End
	// obey acts on an event that holds a command, and records it.
	obey(event *trace.Event)
	// signalled is obey for a stop or a kill that did not come through the control folder.
	signalled(event *trace.Event)
	activity() control.Activity
}

// Wait carries the run to its end, and returns how it stood then. Call it once. Ending the
// context kills the run. The error is that of a failed run, or of keeping its trace.
func (r *Run) Wait(ctx context.Context) (*monitor.Snapshot, error) {
	leave := r.attend(ctx)
	end := r.job.work()
	leave()
	r.journal.keepInPlace()
	r.journal.write(&end)
	snapshot := r.journal.snapshot()
	err := r.journal.close()
	if err == nil && end.Reason == trace.EndFailed {
		err = errors.New(end.Text)
	}
	return snapshot, err
}

// begin creates a trace under its lease, and writes the header.
func begin(path string, header *trace.Header) (*journal, error) {
	writer, err := trace.Create(path)
	if errors.Is(err, fs.ErrExist) {
		return nil, fmt.Errorf("%s: %w, and a trace is never overwritten; name another with --trace, or carry it on with `dfotui resume`", path, fs.ErrExist)
	}
	if err != nil {
		return nil, fmt.Errorf("creating the trace: %w; name another place with --trace", err)
	}
	header.Version, header.Started = trace.Version, now()
	header.Settings = trace.DefaultSettings().With(header.Settings)
	lease, err := control.Acquire(context.Background(), path, nil)
	if err == nil {
		if err = writer.Write(header); err != nil {
			err = errors.Join(err, lease.Release())
		}
	}
	if err != nil {
		return nil, errors.Join(err, writer.Close(), os.Remove(path))
	}
	fold := monitor.New(monitor.Options{})
	fold.Add(header)
	return newJournal(path, writer, lease, fold, 0), nil
}

func now() time.Time { return time.Now().Truncate(time.Second) }
