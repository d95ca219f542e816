// Package runs follows files and their runners in the background, and keeps the latest
// snapshot and status of each. A Run is what every component draws and controls.
package runs

import (
	"context"
	"io"
	"runtime"
	"slices"
	"time"

	"dfotui/engine/monitor"
	"dfotui/internal/dburl"
	"dfotui/trace"
)

// Options are those of tui.Options that say how files are followed.
type Options struct {
	Paths   []string
	Stream  io.Reader
	Reading trace.ReadOptions
	Judging monitor.Options
	Resume  func(path string, budget int) error
	Confirm func(path string, budget int, required *trace.Requirements) (string, error)

	Replay, ReadOnly, Listed, Forget bool
}

// Set is all the runs that a viewer follows.
type Set struct {
	options Options
	All     []*Run
	// Changes holds a token when some run has news. Many changes make one redraw.
	Changes   chan struct{}
	loadSlots chan struct{}
}

// NewSet returns a set with no runs.
func NewSet(options Options) *Set {
	return &Set{options: options, Changes: make(chan struct{}, 1), loadSlots: make(chan struct{}, max(runtime.GOMAXPROCS(0)-1, 1))}
}

// Add takes on the files that are new, and returns a watcher to start for each.
func (s *Set) Add(ctx context.Context, paths []string) (watchers []func()) {
	known := make(map[string]bool, len(s.All))
	for _, r := range s.All {
		known[r.Path] = true
	}
	for _, given := range paths {
		path := dburl.Hide(given)
		if known[path] {
			continue
		}
		known[path] = true
		source := newSource(path, s.options, s.Changes)
		s.All = append(s.All, &Run{
			Path: path, Source: source, State: source.state(), Judging: s.options.Judging, reading: s.options.Reading, Opened: time.Now(),
			Replay: s.options.Replay, readOnly: s.options.ReadOnly, discovered: !slices.Contains(s.options.Paths, given),
		})
		watchers = append(watchers, func() { source.watch(ctx, s.loadSlots) })
	}
	return watchers
}

// Find returns the run of a file that has been added.
func (s *Set) Find(path string) *Run {
	return s.All[slices.IndexFunc(s.All, func(r *Run) bool { return r.Path == path })]
}

// Refresh takes the news of every run, and reports whether some verdict has just turned to stop.
func (s *Set) Refresh(now time.Time) (turned bool) {
	for _, r := range s.All {
		turned = r.refresh(now) || turned
	}
	return turned
}

// Shown leaves out the files that were found in a directory and hold no run.
func (s *Set) Shown() []*Run {
	return slices.DeleteFunc(slices.Clone(s.All), func(r *Run) bool {
		return r.discovered && r.Loaded && r.Snapshot.Rows == 0 && r.Snapshot.Header == nil && r.Candidates() == nil
	})
}

// Snapshots are the latest of each run.
func Snapshots(all []*Run) (snapshots []*monitor.Snapshot) {
	for _, r := range all {
		snapshots = append(snapshots, r.Snapshot)
	}
	return snapshots
}
