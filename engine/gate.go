package engine

import (
	"context"
	"errors"
	"sync"
	"time"

	"dfotui/engine/control"
	"dfotui/engine/solver"
	"dfotui/trace"
)

// errEnded unwinds the solver when the gate has closed. The reason is the gate's.
var errEnded = errors.New("the run has ended")

// gate numbers the calls of a run and lets each through, or holds it back. It is where the
// operator meets the solver: an input is tied to the next call's number under the same lock
// that hands that number out, which is what lets a resume apply it at the same place.
type gate struct {
	journal *journal
	changed chan struct{} // nudged when waiting may be over

	// Each is done once the run is ending: for any reason; by a signal or a kill; by a kill.
	ended, signalled, killed             context.Context
	markEnded, markSignalled, markKilled context.CancelFunc

	mu       sync.Mutex
	end      *trace.End
	paused   bool
	probeNow bool // a probe that was asked for during this pause may run
	inFlight map[int]time.Time

	next     int // the number of the next call
	frontier int // the first call that earlier runners left no mark at
	inputs   solver.Inputs
	events   []*trace.Event // those that are inputs, by Request
	applied  int            // of the events
	probes   []*trace.Event // due, oldest first
}

func newGate(journal *journal) *gate {
	g := &gate{journal: journal, changed: make(chan struct{}, 1), inFlight: map[int]time.Time{}}
	g.killed, g.markKilled = context.WithCancel(context.Background())
	g.signalled, g.markSignalled = context.WithCancel(g.killed)
	g.ended, g.markEnded = context.WithCancel(g.signalled)
	return g
}

// rewind readies the gate for a solver whose first call has the given number.
func (g *gate) rewind(header *trace.Header, first int) {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.inputs = solver.Inputs{Budget: header.Budget, Batch: max(1, header.Batch)}
	if header.Settings.Noise != nil {
		g.inputs.Noise = *header.Settings.Noise
	}
	g.applied = 0
	g.applyUpTo(first - 1)
	g.next, g.probes = first, nil
}

func (g *gate) applyUpTo(request int) {
	for ; g.applied < len(g.events) && g.events[g.applied].Request <= request; g.applied++ {
		event := g.events[g.applied]
		if event.Budget != nil {
			g.inputs.Budget = *event.Budget
		}
		if event.Settings != nil && event.Settings.Noise != nil {
			g.inputs.Noise = *event.Settings.Noise
		}
		if event.Kind == trace.EventProbe {
			g.probes = append(g.probes, event)
		}
	}
}

// input records an event that takes effect at the next call that is really made.
func (g *gate) input(event *trace.Event) {
	g.mu.Lock()
	defer g.mu.Unlock()
	event.Request = max(g.next, g.frontier)
	g.events = append(g.events, event)
	g.probeNow = g.probeNow || event.Kind == trace.EventProbe && g.paused
	g.journal.write(event)
	g.nudge()
}

// turn is the gate's answer. If it is empty, wait for a call to finish or for a change.
type turn struct {
	request int          // make the call with this number
	probe   *trace.Event // first make this probe
	err     error        // make no more calls
}

// ask is called before each call. Probing says that the call is part of a probe.
func (g *gate) ask(probing bool) turn {
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.end != nil {
		return turn{err: errEnded}
	}
	g.applyUpTo(g.next)
	probeDue := !probing && len(g.probes) > 0
	g.probeNow = g.probeNow && (probing || probeDue || g.applied < len(g.events))
	switch {
	case g.inputs.Budget > 0 && g.next > g.inputs.Budget:
		return turn{err: solver.ErrBudget}
	case g.paused && !g.probeNow, probeDue && len(g.inFlight) > 0:
		return turn{}
	case probeDue:
		probe := g.probes[0]
		g.probes = g.probes[1:]
		return turn{probe: probe}
	}
	g.inFlight[g.next] = time.Now()
	g.next++
	return turn{request: g.next - 1}
}

func (g *gate) landed(request int) {
	g.mu.Lock()
	defer g.mu.Unlock()
	delete(g.inFlight, request)
}

// position gives the inputs in force, and says whether the run is past all that was recorded.
func (g *gate) position() (inputs solver.Inputs, caughtUp bool) {
	g.mu.Lock()
	defer g.mu.Unlock()
	inputs = g.inputs
	inputs.Spent = g.next - 1
	return inputs, g.next >= g.frontier
}

// probeWaiting reports whether a probe has been asked for and has not begun.
func (g *gate) probeWaiting() bool {
	g.mu.Lock()
	defer g.mu.Unlock()
	for _, event := range g.events[g.applied:] {
		if event.Kind == trace.EventProbe {
			return true
		}
	}
	return len(g.probes) > 0
}

// skipRecorded gives up on the calls that earlier runners made, and returns the first after them.
func (g *gate) skipRecorded() int {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.next = max(g.next, g.frontier)
	return g.next
}

func (g *gate) setPaused(paused bool) {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.paused, g.probeNow = paused, false
	g.nudge()
}

// close lets no more calls through. The first reason stands, but a kill outranks a stop.
func (g *gate) close(end trace.End) {
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.end == nil || end.Reason == trace.EndKilled && g.end.Reason != trace.EndFailed {
		g.end = &end
	}
	if g.markEnded(); end.Reason == trace.EndKilled {
		g.markKilled()
	}
	g.nudge()
}

// ending is why the gate has closed, or nil.
func (g *gate) ending() *trace.End {
	g.mu.Lock()
	defer g.mu.Unlock()
	return g.end
}

func (g *gate) nudge() {
	select {
	case g.changed <- struct{}{}:
	default:
	}
}

func (g *gate) activity() control.Activity {
	g.mu.Lock()
	defer g.mu.Unlock()
	activity := control.Activity{State: control.Running, InFlight: len(g.inFlight), CanProbe: true}
	for _, began := range g.inFlight {
		activity.Waiting = max(activity.Waiting, toMicroseconds(time.Since(began).Seconds()))
	}
	switch {
	case g.end != nil:
		activity.State = control.Stopping
	case g.paused && len(g.inFlight) > 0:
		activity.State = control.Pausing
	case g.paused:
		activity.State = control.Paused
	}
	return activity
}
