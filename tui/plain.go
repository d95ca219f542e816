package tui

import (
	"cmp"
	"context"
	"io"
	"slices"
	"time"

	"dfotui/themes"
	"dfotui/tui/internal/canvas"
	"dfotui/tui/internal/describe"
	"dfotui/tui/internal/runlist"
	"dfotui/tui/internal/runs"
	"dfotui/tui/internal/ui"
)

// Print is Show for an output that is not a screen. A replay is printed at once. Otherwise it
// prints progress lines until every run has ended or died; a plain log never says that it has.
func Print(ctx context.Context, out io.Writer, options Options) ([]Outcome, error) {
	printers := make(map[*runs.Run]*Lines)
	var err error
	set := follow(ctx, options, func(set *runs.Set) (done bool) {
		all := set.Shown()
		done = !slices.ContainsFunc(all, func(r *runs.Run) bool { return !r.Finished() })
		for _, r := range all {
			if !r.Loaded || options.Replay && !done {
				continue
			}
			if printers[r] == nil {
				printers[r] = NewLines(out)
				printers[r].prefix = ui.If(options.listed(), r.Path+"  ", "")
				printers[r].introduce(r)
			}
			printers[r].report(r)
			err = cmp.Or(printers[r].err, err)
		}
		return done || err != nil
	})
	return outcomesOf(set), err
}

func (l *Lines) introduce(r *runs.Run) {
	switch s := r.Snapshot; {
	case r.Missing && !r.Replay:
		l.write("waiting for " + r.Path + " to appear")
	case r.Phase() == runs.Unfinished:
		l.write("this trace has no end and no runner; following it in case it grows")
	case s.Rows > 0 && s.Layout.Format != "dfotui":
		const roomy = 200
		l.write(s.Layout.Format + ": " + describe.Layout(canvas.New(roomy, 0, false), s).String())
	}
}

func (l *Lines) report(r *runs.Run) {
	if r.Replay {
		l.playBack(r.Snapshot)
		return
	}
	switch lost := r.Phase() == runs.Lost; {
	case lost && !l.lost:
		l.write(r.Err.Error())
	case !lost && l.lost && r.Err == nil:
		l.write(r.Path + " answers again")
	}
	l.lost = r.Phase() == runs.Lost
	l.Print(r.Snapshot)
	if r.Finished() {
		l.print(r.Snapshot, true)
	}
}

// List prints one row for each run, live ones first, and returns how many there are.
func List(ctx context.Context, out io.Writer, options Options) (count int, err error) {
	set := follow(ctx, options, func(set *runs.Set) bool {
		return !slices.ContainsFunc(set.All, func(r *runs.Run) bool { return !r.Loaded || r.Phase() == runs.Checking })
	})
	count = len(set.Shown())
	if count == 0 {
		return 0, nil
	}
	const unlimited = 1 << 20
	printer := &Lines{out: out, ascii: !themes.Unicode()}
	for _, row := range runlist.Table(canvas.New(unlimited, 0, printer.ascii), set) {
		printer.write(row.String())
	}
	return count, printer.err
}

// follow watches the runs with no screen, and calls look after each change until it returns true.
func follow(ctx context.Context, options Options, look func(*runs.Set) (done bool)) *runs.Set {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	options.Forget = false
	set := options.newSet()
	paths := options.Paths
	if options.Discover != nil {
		paths = slices.Concat(paths, options.Discover())
	}
	for _, watcher := range set.Add(ctx, paths) {
		go watcher()
	}
	for set.Refresh(time.Now()); !look(set) && ctx.Err() == nil; set.Refresh(time.Now()) {
		select {
		case <-set.Changes:
		case <-time.After(time.Second):
		case <-ctx.Done():
		}
	}
	return set
}
