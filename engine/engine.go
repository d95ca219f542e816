// Package engine starts, resumes and supervises runs.
//
// [Start] runs a solver (package solver) against an objective: a simulator program (package sim),
// a built-in problem (package problem) or a Go function. Every call is appended to the trace (package
// trace) the moment it finishes, so [Resume] can carry a run on by feeding the solver the recorded values.
// [Supervise] instead follows another optimizer, and copies its log into a trace; package gonumopt
// does the like for the methods of gonum/optimize.
//
// All else reads that trace: package monitor turns it into the snapshots that the screen and the
// reports show. Commands come back through a folder beside it (package control).
package engine

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"dfotui/engine/internal/drive"
	"dfotui/engine/internal/journal"
	"dfotui/engine/internal/supervise"
	"dfotui/engine/monitor"
	"dfotui/engine/solver"
	"dfotui/trace"
)

// Options concern one process that starts or resumes a run. The zero value is usable.
type Options struct {
	// Signals are obeyed: SIGUSR1 and a first SIGINT stop the run, and SIGTERM and a second SIGINT kill it.
	Signals <-chan os.Signal
	// Progress is given the newest snapshot a few times a second. The run does not wait for it,
	// so its last call may come after Wait has returned.
	Progress func(*monitor.Snapshot)
	// OnVerdict is a shell command to run when the verdict turns to stop. It is ended after 30 seconds.
	OnVerdict string
	// OnEnd is a shell command to run when the run has ended, for any reason, and its trace is closed. It may
	// take any time, but SIGINT ends it, and it has 30 seconds after SIGTERM or the end of Wait's context.
	OnEnd string
	// Pace is a wait after each point tried, which makes a built-in problem slow enough to watch.
	Pace time.Duration
	// Tell is given what the user should know before a run can begin.
	Tell func(message string)

	// From are logs whose evaluations a new run begins with, matched by the variables' names. They cost no budget. A few
	// are called again, and if those disagree, they only guide the search. A variable with NoStart starts at the best of them.
	From []*Log

	// Func is the objective of a run whose header has no Problem and no Simulator. An error, a panic
	// or a value that is not finite makes a failed call. With Header.Workers above 1 it is called from
	// that many goroutines at once. It cannot be interrupted: a kill waits for the calls in flight.
	// For a variable with Choices, x holds the index of the choice.
	Func func(x []float64) (float64, error)
	// SeededFunc is Func for a function that draws its noise from a seed, which is below 2³¹.
	// Solvers repeat a seed to compare points under the same noise, which saves many calls.
	SeededFunc func(x []float64, seed int) (float64, error)
	// OutputsFunc is SeededFunc for a function with several results. Header.Objective says which to optimize,
	// and Header.Settings.Require limits the means of others. A call that lacks one of those has failed.
	OutputsFunc func(x []float64, seed int) (trace.Outputs, error)
	// Method is a solver of the caller's own. The trace records only its name,
	// so Resume must be given it again, as it must the function.
	Method *solver.Method
}

func (o Options) function() drive.Function {
	switch {
	case o.Func != nil:
		return drive.ValueFunction(func(x []float64, _ int) (float64, error) { return o.Func(x) })
	case o.SeededFunc != nil:
		return drive.ValueFunction(o.SeededFunc)
	case o.OutputsFunc != nil:
		return drive.OutputsFunction(o.OutputsFunc)
	}
	return nil
}

func (o Options) tell(format string, args ...any) {
	if o.Tell != nil {
		o.Tell(fmt.Sprintf(format, args...))
	}
}

// Run is a run that this process is in charge of: it holds the lease, and the trace is open.
type Run struct {
	journal *journal.Journal
	options Options
	job     journal.Job
}

// Wait carries the run to its end, and returns how it stood then. Call it once. Ending the
// context kills the run. The error is that of a failed run, or of keeping its trace.
func (r *Run) Wait(ctx context.Context) (*monitor.Snapshot, error) {
	notifier := NewNotifier(r.options.OnVerdict, r.journal.Path, r.journal.Warn)
	if _, driven := r.job.(*drive.Driver); driven { // a resumed run has told of its past already
		notifier.skip(r.journal.Snapshot())
	}
	newest := make(chan *monitor.Snapshot, 1)
	go func() {
		for snapshot := range newest {
			if r.options.Progress != nil {
				r.options.Progress(snapshot)
			}
		}
	}()
	end := r.journal.Run(ctx, r.job, r.options.Signals, func(snapshot *monitor.Snapshot) {
		notifier.See(snapshot)
		select {
		case <-newest:
		default:
		}
		newest <- snapshot
	})
	close(newest)
	notifier.See(r.journal.Snapshot())
	snapshot, err := r.journal.Finish(end, notifier.Wait)
	if r.options.OnEnd != "" {
		atEnd := NewNotifier(r.options.OnEnd, r.journal.Path, func(message string) { r.options.tell("%s", message) })
		atEnd.ended(ctx, r.options.Signals, snapshot, end)
	}
	if err == nil && end.Reason == trace.EndFailed {
		err = errors.New(end.Text)
	}
	return snapshot, err
}

// Start creates the trace of a new run of header.Solver on header.Problem, header.Simulator
// or options.Func. What the header leaves out takes its default. Nothing is called until Wait.
func Start(path string, header trace.Header, options Options) (*Run, error) {
	typed := header.Variables
	if options.Method != nil && header.Solver == "" {
		header.Solver = options.Method.Name
	}
	header.Variables, header.From = named(header.Variables), nil
	earlier, err := importAll(options.From, &header)
	if err != nil {
		return nil, SetupError{err}
	}
	if err := complete(&header); err != nil {
		return nil, SetupError{err}
	}
	ownFolders := separateCalls(&header, path)
	d, err := newDriver(&header, drive.NewHistory(), options)
	if err != nil {
		return nil, err
	}
	if err := d.Objective.Misspelt; err != nil {
		return nil, err
	}
	notAsync := settleAsync(d)
	j, err := journal.Create(path, &header)
	if err != nil {
		return nil, err
	}
	d.History.Add(&header)
	for _, warning := range []string{d.Objective.Warning, doubtfulScale(typed, &header), unheededRequirements(&header), notAsync, ownFolders} {
		if warning != "" {
			j.Warn(warning)
		}
	}
	for _, warning := range earlier.warnings {
		j.Warn(warning)
	}
	if len(options.From) > 0 {
		d.LikelyObjective = options.From[0].Objective()
	}
	d.Attach(j)
	earlier.write(d)
	return &Run{j, options, d}, nil
}

// settleAsync turns Async off in a run that cannot use it, and then returns the warning.
func settleAsync(d *drive.Driver) (warning string) {
	why := d.WhyNotAsync()
	if why == "" || !d.Header.Async {
		return ""
	}
	d.Header.Async = false
	return "--async has no effect: " + why
}

func newDriver(header *trace.Header, history *drive.History, options Options) (*drive.Driver, error) {
	if err := checkSource(header, options); err != nil {
		return nil, SetupError{err}
	}
	task, err := taskOf(header)
	if err != nil {
		return nil, SetupError{err}
	}
	method, err := methodOf(header, options.Method)
	if err != nil {
		return nil, SetupError{err}
	}
	run, err := method.Configure(header.Options)
	if err = cmp.Or(err, method.Honours(task)); err != nil {
		return nil, SetupError{err}
	}
	objective, err := drive.NewObjective(header, options.function())
	if err != nil && header.Simulator == nil {
		err = SetupError{err}
	}
	return &drive.Driver{Header: header, Task: task, Method: run, CanAsync: method.Async, Objective: objective, History: history, Pace: options.Pace}, err
}

// Supervise creates a trace for the optimizer that header.Watched describes, starting it if
// that has a command. Wait then copies its evaluations into the trace, and controls it.
func Supervise(path string, header trace.Header, read trace.ReadOptions, options Options) (*Run, error) {
	if header.Watched == nil {
		return nil, SetupError{errors.New("the header names no optimizer to watch")}
	}
	s, err := supervise.New(*header.Watched)
	if err != nil {
		return nil, SetupError{err}
	}
	j, err := s.Start(path, header, read)
	if err != nil {
		return nil, err
	}
	return &Run{j, options, s}, nil
}

// SetupError is a mistake in what a run was asked to do, such as an unknown solver.
type SetupError struct{ error }

// Unwrap returns the mistake itself.
func (e SetupError) Unwrap() error { return e.error }
