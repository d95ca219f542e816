package tui

import (
	"context"
	"runtime"
	"slices"
	"time"
)

const discoverEvery = 3 * time.Second

// fleet is all the runs that a viewer follows.
type fleet struct {
	options Options
	runs    []*run
	// changes holds a token when some run has news. Many changes make one redraw.
	changes chan struct{}
	turns   chan struct{}
}

func newFleet(options Options) *fleet {
	return &fleet{options: options, changes: make(chan struct{}, 1), turns: make(chan struct{}, max(runtime.GOMAXPROCS(0)-1, 1))}
}

// add takes on the files that are new, and returns a watcher to start for each.
func (f *fleet) add(ctx context.Context, paths []string) (watchers []func()) {
	known := make(map[string]bool, len(f.runs))
	for _, r := range f.runs {
		known[r.path] = true
	}
	for _, path := range paths {
		if known[path] {
			continue
		}
		known[path] = true
		source := newSource(path, f.options, func() {
			select {
			case f.changes <- struct{}{}:
			default:
			}
		})
		f.runs = append(f.runs, &run{
			path: path, source: source, sight: source.sight(), judging: f.options.Judging, opened: time.Now(),
			replay: f.options.Replay, readOnly: f.options.ReadOnly, discovered: !slices.Contains(f.options.Paths, path),
		})
		watchers = append(watchers, func() { source.watch(ctx, f.turns) })
	}
	return watchers
}

// refresh takes the news of every run, and reports whether some verdict has just turned to stop.
func (f *fleet) refresh(now time.Time) (turned bool) {
	for _, r := range f.runs {
		turned = r.refresh(now) || turned
	}
	return turned
}

// shown leaves out the files that were found in a directory and hold no run.
func (f *fleet) shown() []*run {
	return slices.DeleteFunc(slices.Clone(f.runs), func(r *run) bool {
		return r.discovered && r.read && r.Snapshot.Rows == 0 && r.Snapshot.Header == nil && r.candidates() == nil
	})
}

func (f *fleet) outcomes() []Outcome {
	var outcomes []Outcome
	for _, r := range f.shown() {
		outcomes = append(outcomes, Outcome{Path: r.path, Snapshot: choose(r.read, r.Snapshot, nil), State: r.status.State, Err: r.Err})
	}
	return outcomes
}
