// Package tui shows runs in a terminal: as a live screen, or as plain lines.
// It draws the monitor's snapshots, and computes no statistics of its own.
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
}

func (o Options) listed() bool { return len(o.Paths) != 1 || o.Discover != nil }

// Outcome is a run as it stood when the viewer left it.
type Outcome struct {
	Path     string
	Snapshot *monitor.Snapshot // nil if the file had not been read to its end
	State    control.State
	Err      error // why the file cannot be read
}

// Show takes over the terminal until the user leaves, the terminal hangs up or the
// context ends. None of these touches a run.
func Show(ctx context.Context, options Options) ([]Outcome, error) {
	ctx, cancel := signal.NotifyContext(ctx, syscall.SIGHUP)
	defer cancel()
	m := newModel(ctx, options)
	_, err := tea.NewProgram(m, tea.WithContext(ctx), tea.WithFPS(framesPerSecond)).Run()
	hungUp := ctx.Err() != nil || errors.Is(err, syscall.EIO)
	if err != nil && !hungUp && !errors.Is(err, tea.ErrInterrupted) {
		return nil, err
	}
	return m.fleet.outcomes(), nil
}
