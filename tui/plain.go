package tui

import (
	"context"
	"io"
	"slices"
	"time"

	"dfotui/themes"
	"dfotui/tui/internal/canvas"
)

// Print is Show for an output that is not a screen. A replay is printed at once. Otherwise it
// prints progress lines until every run has ended or died; a plain log never says that it has.
func Print(ctx context.Context, out io.Writer, options Options) ([]Outcome, error) {
	printers := make(map[*run]*Lines)
	var err error
	f := follow(ctx, options, func(f *fleet) (done bool) {
		runs := f.shown()
		done = !slices.ContainsFunc(runs, func(r *run) bool { return !r.finished() })
		for _, r := range runs {
			if !r.read || options.Replay && !done {
				continue
			}
			if printers[r] == nil {
				printers[r] = NewLines(out)
				printers[r].prefix = choose(options.listed(), r.path+"  ", "")
				printers[r].introduce(r)
			}
			if printers[r].report(r); printers[r].err != nil {
				err = printers[r].err
			}
		}
		return done || err != nil
	})
	return f.outcomes(), err
}

// finished reports whether nothing more will come of a run.
func (r *run) finished() bool {
	switch r.phase() {
	case ended, saved, dead:
		return r.read && !r.Loading
	case ambiguous, unreadable:
		return r.Snapshot.Rows == 0 || r.replay
	}
	return r.replay && r.read
}

func (l *Lines) introduce(r *run) {
	switch s := r.Snapshot; {
	case r.Missing && !r.replay:
		l.write("waiting for " + r.path + " to appear")
	case r.phase() == unfinished:
		l.write("this trace has no end and no runner; following it in case it grows")
	case s.Rows > 0 && s.Layout.Format != "dfotui":
		const roomy = 200
		l.write(s.Layout.Format + ": " + understood(canvas.New(roomy, 0, false), s).String())
	}
}

func (l *Lines) report(r *run) {
	if r.replay {
		l.playBack(r.Snapshot)
	} else if l.Print(r.Snapshot); r.finished() {
		l.print(r.Snapshot, true)
	}
}

// List prints one row for each run, live ones first, and returns how many there are.
func List(ctx context.Context, out io.Writer, options Options) (count int, err error) {
	f := follow(ctx, options, func(f *fleet) bool {
		return !slices.ContainsFunc(f.runs, func(r *run) bool { return !r.read || r.phase() == checking })
	})
	runs := new(runList).arrange(f.shown())
	if len(runs) == 0 {
		return 0, nil
	}
	var columns []column
	for _, c := range listColumns {
		columns = append(columns, column{title: plain(c.title), right: c.right})
	}
	var rows [][]line
	for _, r := range runs {
		rows = append(rows, r.cells(plain(r.path)))
	}
	const unlimited = 1 << 20
	printer := &Lines{out: out, ascii: !themes.Unicode()}
	for _, row := range tabulate(canvas.New(unlimited, 0, printer.ascii), columns, rows) {
		printer.write(row.String())
	}
	return len(runs), printer.err
}

// follow watches the runs with no screen, and calls look after each change until it returns true.
func follow(ctx context.Context, options Options, look func(*fleet) (done bool)) *fleet {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	f := newFleet(options)
	paths := options.Paths
	if options.Discover != nil {
		paths = slices.Concat(paths, options.Discover())
	}
	for _, watcher := range f.add(ctx, paths) {
		go watcher()
	}
	for f.refresh(time.Now()); !look(f) && ctx.Err() == nil; f.refresh(time.Now()) {
		select {
		case <-f.changes:
		case <-time.After(time.Second):
		case <-ctx.Done():
		}
	}
	return f
}
