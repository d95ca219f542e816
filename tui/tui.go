// Package tui shows runs in a terminal: as a live screen ([Show]), or as plain lines ([Print], [List]).
// It draws the monitor's snapshots, and computes no statistics of its own.
//
// A [monitor.Snapshot] reaches the screen in four steps, through packages under internal:
//
//  1. runs follows each file in the background, and keeps its latest snapshot.
//  2. The Bubble Tea model in this package wakes, and picks the snapshot to draw: the latest,
//     the player's in a replay, or the editor's preview.
//  3. It draws the header, and leaves the rest to tabs, or to runlist for several runs.
//     They take their charts from plot, their wording from describe, and boxes and tables from ui.
//  4. All of it lands on a canvas, whose cells a theme turns into styled text.
//
// A key goes the other way. Each component gives its rows of one table (keys), which also
// fills the footer and the help. Commands reach the runner through controls.
package tui

import (
	"context"
	"errors"
	"io"
	"os/signal"
	"syscall"

	tea "charm.land/bubbletea/v2"

	"dfotui/engine/control"
	"dfotui/engine/monitor"
	"dfotui/themes"
	"dfotui/trace"
	"dfotui/tui/internal/runs"
	"dfotui/tui/internal/ui"
)

// framesPerSecond is also how often Bubble Tea wakes for half a second after each frame, which is most of an idle viewer's cost.
const framesPerSecond = 40

// Options say what to show, and how.
type Options struct {
	// Paths are the files to show. With several, the screen opens on their list.
	Paths []string
	// Stream, if set, is read in place of the only path, which then just names it.
	Stream io.Reader
	// Discover, if set, is asked now and then for further files, and the list is always
	// shown. Those that turn out to hold no run are left out of it.
	Discover func() []string

	Reading trace.ReadOptions
	Judging monitor.Options

	Replay   bool
	ReadOnly bool
	Theme    themes.Name
	// Mouse takes clicks and the wheel, at the price of the terminal's own selection of text.
	Mouse bool
	// Forget lets Show drop the history of listed runs whose files stand still, which saves most of a long list's memory.
	Forget bool
	// Resume, if set, starts a runner that carries an ended run on, and outlives the viewer. A budget of 0 keeps the run's own.
	Resume func(path string, budget int) error
	// Confirm, if set, starts a runner that spends so many fresh calls on a run's best points, and returns its trace.
	// The requirements are those that were set in the view, or nil for the run's own.
	Confirm func(path string, budget int, required *trace.Requirements) (string, error)
}

func (o Options) listed() bool { return len(o.Paths) != 1 || o.Discover != nil }

func (o Options) newSet() *runs.Set {
	return runs.NewSet(runs.Options{Paths: o.Paths, Stream: o.Stream, Reading: o.Reading, Judging: o.Judging,
		Resume: o.Resume, Confirm: o.Confirm, Forget: o.Forget, Replay: o.Replay, ReadOnly: o.ReadOnly, Listed: o.listed()})
}

// Outcome is a run as it stood when the viewer left it.
type Outcome struct {
	Path     string
	Snapshot *monitor.Snapshot // nil if the file had not been read to its end, or was forgotten
	State    control.State
	Err      error // why the file cannot be read
}

// Show takes over the terminal until the user leaves, the terminal hangs up or the
// context ends. None of these touches a run.
func Show(ctx context.Context, options Options) ([]Outcome, error) {
	ctx, cancel := signal.NotifyContext(ctx, syscall.SIGHUP)
	defer cancel()
	m := newModel(ctx, options)
	_, err := tea.NewProgram(m, tea.WithContext(ctx), tea.WithOutput(&m.traffic), tea.WithFPS(framesPerSecond)).Run()
	hungUp := ctx.Err() != nil || errors.Is(err, syscall.EIO)
	if err != nil && !hungUp && !errors.Is(err, tea.ErrInterrupted) {
		return nil, err
	}
	return outcomesOf(m.runs), nil
}

func outcomesOf(set *runs.Set) (outcomes []Outcome) {
	for _, r := range set.Shown() {
		outcomes = append(outcomes, Outcome{Path: r.Path, Snapshot: ui.If(r.Loaded && !r.Asleep, r.Snapshot, nil), State: r.Status.State, Err: r.Err})
	}
	return outcomes
}
