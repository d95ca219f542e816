package engine

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"dfotui/engine/control"
	"dfotui/engine/internal/drive"
	"dfotui/engine/internal/journal"
	"dfotui/engine/monitor"
	"dfotui/internal/text"
	"dfotui/trace"
)

// Changes are what a resume does differently. A field at its zero value keeps what the trace has.
type Changes struct {
	Budget      *int // 0 lifts the limit
	MaxTime     *float64
	MaxFailures int
	Workers     int // the batch grows with them, unless the run was given one
	Async       *bool
	// NoPenalty withdraws the penalties that the runner has guessed, and has it guess no more.
	NoPenalty bool
	Settings  trace.Settings
	// Objective is another output, or sum of them, to optimize. The earlier evaluations get their value of it from their outputs.
	Objective string
	// Simulator is given the recorded description, to change. If the command, its scripts or its template
	// differ, a few earlier points are called again. Should they disagree, the earlier values only guide the search.
	Simulator func(*trace.Simulator)
	// TrustCommand says that the user has given the simulator's command themselves.
	// Without that, a trace that someone else could have written runs nothing.
	TrustCommand bool
	// Deprecated: use TrustCommand.
	Vouched bool
}

// Resume carries on an ended or crashed run. Wait feeds the solver the recorded values,
// and calls the simulator only for what is missing.
func Resume(ctx context.Context, path string, changes Changes, options Options) (_ *Run, err error) {
	info, err := os.Stat(path)
	if err != nil {
		return nil, err
	}
	lease, err := control.Acquire(ctx, path, func(host string) {
		options.tell("%s was last run on %s; making sure that its runner is gone, which takes half a minute", path, cmp.Or(host, "another host"))
	})
	if err != nil {
		return nil, err
	}
	defer func() {
		if err != nil {
			err = errors.Join(err, lease.Release())
		}
	}()
	past, err := readPast(path)
	if err != nil {
		return nil, err
	}
	header := changes.apply(past.header)
	if header.Simulator == nil && header.Problem == nil && options.function() == nil {
		return nil, fmt.Errorf("%s: this run called a Go function, so only its own program can carry it on, by giving engine.Resume the function again", path)
	}
	if header.Simulator != nil {
		command := text.Shell(header.Simulator.Command...)
		if !changes.TrustCommand && !changes.Vouched && !trusted(info) {
			return nil, fmt.Errorf("%s: %s; if you trust it, give it again: dfotui resume %s -- %s", path, untrusted, text.Shell(path), command)
		}
		options.tell("resuming %s in %s with: %s", path, cmp.Or(header.Simulator.Dir, "."), command)
	}
	ownFolders := separateCalls(header, path)
	d, err := newDriver(header, past.history, options)
	if err == nil && !slices.Equal(commandOf(header), commandOf(&past.header)) {
		err = d.Objective.Misspelt
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	change, err := changeOf(past, header)
	if err != nil {
		return nil, SetupError{fmt.Errorf("%s: %w", path, err)}
	}
	s := past.log.Snapshot
	retryFrom := cmp.Or(past.retryFrom, past.history.BrokenFrom(s.End != nil))
	if budget := valueOr(changes.Budget, s.Tests[4].Kappa); budget > 0 && s.Calls >= budget && retryFrom == 0 {
		options.tell("%s has made %s, which spends its budget; to go on, give a larger --budget", path, text.Plural(s.Calls, "call"))
	}
	writer, err := journal.Reopen(path, lease)
	if err != nil {
		return nil, err
	}
	j := journal.New(path, writer, lease, past.monitor, past.elapsed)
	if retryFrom > 0 {
		options.tell("the calls that failed in a row from call %d on are made again", retryFrom)
		retry := past.history.Retry(retryFrom)
		j.Write(retry)
		past.history.Add(retry)
	}
	notAsync := settleAsync(d)
	d.Attach(j)
	change.tell(options)
	change.write(d, j, s) // before the new setup is recorded, so that no crash can hide the change
	event := &trace.Event{Kind: trace.EventResume, Who: control.WhoAmI(), Budget: changes.Budget, Setup: &header.Setup, NoPenalty: changes.NoPenalty}
	if changes.Workers > 0 {
		event.Batch = d.BatchFor(changes.Workers)
	}
	d.Input(event)
	d.WarnOfFixedBatch(changes.Workers, header.Async)
	for _, warning := range []string{notAsync, ownFolders} {
		if warning != "" {
			j.Warn(warning)
		}
	}
	if past.paused {
		options.tell("the run was paused, and stays so; to go on: %s", text.Shell("dfotui", "ctl", path, "continue"))
		d.Obey(&trace.Event{Kind: trace.EventPause, Who: journal.Runner, Text: "as it was before the resume"})
	}
	if changes.Settings != (trace.Settings{}) {
		d.Input(&trace.Event{Kind: trace.EventSet, Who: control.WhoAmI(), Settings: &changes.Settings})
	}
	return &Run{j, options, d}, nil
}

func commandOf(header *trace.Header) []string {
	if header.Simulator == nil {
		return nil
	}
	return header.Simulator.Command
}

// apply changes the setup. What the solver can see goes in as events, at their place in the run.
func (c Changes) apply(header trace.Header) *trace.Header {
	header.Workers = cmp.Or(c.Workers, header.Workers)
	header.Async = valueOr(c.Async, header.Async)
	header.NoPenalty = header.NoPenalty || c.NoPenalty
	header.MaxFailures = cmp.Or(c.MaxFailures, header.MaxFailures)
	header.MaxTime = valueOr(c.MaxTime, header.MaxTime)
	if header.Simulator != nil && c.Simulator != nil {
		simulator := *header.Simulator
		c.Simulator(&simulator)
		header.Simulator = &simulator
	}
	header.Simulator = withChecksum(header.Simulator)
	header.Objective = cmp.Or(c.Objective, header.Objective)
	header.Settings = header.Settings.With(c.Settings)
	return &header
}

// past is a trace, read for resuming.
type past struct {
	header    trace.Header // with the last resume's setup
	history   *drive.History
	monitor   *monitor.Monitor
	log       Log
	copied    bool // the evaluations of the header's From are all there
	elapsed   float64
	retryFrom int
	paused    bool
}

func readPast(path string) (*past, error) {
	p := &past{history: drive.NewHistory(), monitor: monitor.New(monitor.Options{})}
	err := trace.Read(path, trace.ReadOptions{}, func(batch trace.Batch) error {
		if batch.Reset {
			*p = past{history: drive.NewHistory(), monitor: p.monitor}
		}
		p.monitor.AddBatch(batch)
		for _, record := range batch.Records {
			p.add(record)
		}
		return nil
	})
	switch {
	case err != nil:
		return nil, err
	case p.header.Watched != nil:
		return nil, fmt.Errorf("%s: this is the trace of another optimizer, which dfotui cannot carry on; restart it by its own means, under `dfotui watch`, or search on with: dfotui run --from %s -- SIMULATOR", path, text.Shell(path))
	case p.header.Solver == "":
		return nil, fmt.Errorf("%s: there is no header from `dfotui run`, so nothing says how to carry this on; begin a new run with its evaluations: dfotui run --from %s -- SIMULATOR", path, text.Shell(path))
	case p.header.From != nil && !p.copied:
		return nil, fmt.Errorf("%s: the run ended while it copied %s, before any call; start it again", path, strings.Join(p.header.From, " and "))
	}
	if restart := p.history.Restart; restart != nil && len(restart.X) != len(p.header.Variables) {
		return nil, fmt.Errorf("%s: a restart record has a point of the wrong size; remove that line", path)
	}
	p.log.Name, p.log.Snapshot = "the run so far", p.monitor.Snapshot()
	p.elapsed, p.header.Settings = p.log.Snapshot.Elapsed, p.log.Snapshot.Settings
	return p, nil
}

func (p *past) add(record trace.Record) {
	p.history.Add(record)
	p.log.addCall(record)
	switch record := record.(type) {
	case *trace.Header:
		p.header = *record
	case *trace.End:
		p.retryFrom = record.RetryFrom
	case *trace.Event:
		switch record.Kind {
		case trace.EventRetry:
			p.retryFrom = 0
		case trace.EventPause, trace.EventContinue:
			p.paused = record.Kind == trace.EventPause
		case trace.EventStop, trace.EventKill:
			// Whoever stops a paused run and resumes it wants it to go on. A scheduler's signal has no such say.
			p.paused = p.paused && journal.ByScheduler(record)
		}
		p.header.NoPenalty = p.header.NoPenalty || record.NoPenalty
		p.copied = p.copied || record.Check != nil
		p.header.Objective = cmp.Or(record.Objective, p.header.Objective)
		if record.Setup != nil {
			p.header.Setup = *record.Setup
		}
	}
}
