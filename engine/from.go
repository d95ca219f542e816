package engine

import (
	"cmp"
	"fmt"
	"os"
	"slices"

	"dfotui/engine/internal/drive"
	"dfotui/engine/monitor"
	"dfotui/internal/dburl"
	"dfotui/internal/proc"
	"dfotui/internal/text"
	"dfotui/trace"
)

// maxImported is more than a solver could learn from, and keeps the copy to seconds.
const maxImported = 200_000

// A Log is the evaluations of an earlier run, of dfotui or of another optimizer. See [Options].From.
type Log struct {
	// Name is its path, with no password.
	Name     string
	Snapshot *monitor.Snapshot
	// Remarks are what the caller has assumed from it. The run records them as warnings.
	Remarks []string

	path  string
	calls []*trace.Call // those that gave a value, since the simulator last changed
}

// ReadLog reads any log or trace that [monitor.Load] does. It never writes to it.
func ReadLog(path string, read trace.ReadOptions, options monitor.Options) (*Log, error) {
	log := &Log{Name: dburl.Redact(path), path: path}
	m := monitor.New(options)
	err := trace.Read(path, read, func(batch trace.Batch) error {
		m.AddBatch(batch)
		if batch.Reset {
			log.calls = nil
		}
		for _, record := range batch.Records {
			log.addCall(record)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	log.Snapshot = m.Snapshot()
	switch s := log.Snapshot; {
	case s.Rows == s.Failed:
		return nil, fmt.Errorf("%s: no evaluation has a value, so there is nothing to begin from", log.Name)
	case len(s.Space) == 0:
		return nil, fmt.Errorf("%s: the log shows no points, so its values cannot guide a search; if it has them, name them with --x-cols",
			log.Name)
	case s.Rows > maxImported:
		return nil, fmt.Errorf("%s: there are %s evaluations, and a run takes over %s at most; begin at its best point with --x0",
			log.Name, text.Count(s.Rows), text.Count(maxImported))
	}
	return log, nil
}

func (l *Log) addCall(record trace.Record) {
	switch record := record.(type) {
	case *trace.Call:
		if record.Failure == "" && !record.Interrupted {
			l.calls = append(l.calls, record)
		}
	case *trace.Event:
		switch {
		case record.Kind == trace.EventChange:
			l.calls = nil
		case record.Penalty != nil:
			l.calls = slices.DeleteFunc(l.calls, func(call *trace.Call) bool { return float64(call.F) == *record.Penalty })
		}
	}
}

// Driven returns the header of a run of dfotui's own, or else nil.
func (l *Log) Driven() *trace.Header {
	if header := l.Snapshot.Header; header != nil && header.Solver != "" {
		return header
	}
	return nil
}

// Objective names what the log's values are; it may be empty.
func (l *Log) Objective() string {
	if header := l.Driven(); header != nil {
		return header.Objective
	}
	return l.Snapshot.Layout.Objective
}

// Simulator is the one that a driven run last called, or nil.
// As with [Resume], it is an error if someone else could have written it.
func (l *Log) Simulator() (*trace.Simulator, error) {
	header := l.Driven()
	if header == nil || header.Simulator == nil {
		return nil, nil
	}
	simulator := header.Simulator
	for _, event := range l.Snapshot.Events {
		if event.Setup != nil {
			simulator = cmp.Or(event.Setup.Simulator, simulator)
		}
	}
	if info, err := os.Stat(l.path); err != nil || !trusted(info) {
		return nil, fmt.Errorf("%s: %s; if you trust it, give it again after --: %s", l.Name, untrusted, text.Shell(simulator.Command...))
	}
	return new(*simulator), nil
}

const untrusted = "another user owns this trace or can write to it, so its command is not run"

func trusted(info os.FileInfo) bool { return proc.OwnFile(info) && info.Mode().Perm()&0o022 == 0 }

// takeOver is what a run begins with.
type takeOver struct {
	logs     []*imported
	warnings []string
}

// importAll matches the logs with a header whose variables have their names. A variable that
// has neither a start nor both bounds is given the coordinate of the best point.
func importAll(logs []*Log, header *trace.Header) (*takeOver, error) {
	all, seen := new(takeOver), map[string]bool{}
	for _, log := range logs {
		part, err := importLog(log, header)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", log.Name, err)
		}
		part.dropSeen(seen)
		all.logs, header.From = append(all.logs, part), append(header.From, log.Name)
		all.warnings = append(all.warnings, part.warnings...)
	}
	if len(logs) == 0 {
		return all, nil
	}
	sign := header.Direction.Sign()
	best := slices.MinFunc(all.logs[0].valued(), func(a, b *trace.Eval) int {
		return cmp.Compare(sign*float64(a.F), sign*float64(b.F))
	})
	for i, v := range header.Variables {
		if v.NoStart && v.Choices == nil && (v.Lower == nil || v.Upper == nil || v.LogScale && *v.Lower <= 0) {
			header.Variables[i].Start, header.Variables[i].NoStart = best.X[i], false
		}
	}
	return all, nil
}

// write copies the evaluations into the trace, and then asks for their checks, which shows a resume that the copy is whole.
func (t *takeOver) write(d *drive.Driver) {
	for _, log := range t.logs {
		d.Import(log.evals)
	}
	for _, log := range t.logs {
		if check := log.plan(d); check != nil {
			count := text.Plural(len(log.evals), "evaluation")
			d.Check(check, count+" taken over from "+log.Name+", and a few are called again")
		}
	}
}
