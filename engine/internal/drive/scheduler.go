package drive

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sync"

	"dfotui/engine/internal/journal"
	"dfotui/engine/solver"
	"dfotui/trace"
)

// errEnded unwinds the solver when the scheduler has closed. The reason is the scheduler's.
var errEnded = errors.New("the run has ended")

// A position is how far a solver has come.
type position struct {
	request int // the number of its next call
	arrival int // of the latest asynchronous result that it was given
}

// scheduler numbers the calls of a run and lets each through, or holds it back. It is where the
// operator meets the solver: an input is tied to the solver's position under the same lock
// that moves that position on, which is what lets a resume apply it at the same place.
type scheduler struct {
	journal *journal.Journal
	changed chan struct{} // signalled when waiting may be over

	// Each is done once the run is ending: for any reason; by a signal or a kill; by a kill.
	ended, signalled, killed             context.Context
	markEnded, markSignalled, markKilled context.CancelFunc

	mu       sync.Mutex
	end      *trace.End
	paused   bool
	probeNow bool // a probe that was asked for during this pause may run

	at       position
	recorded position       // the first that earlier runners left no mark at
	inputs   solver.Inputs  // as the solver sees them there
	latest   solver.Inputs  // after all the events, also those that it has yet to come to
	events   []*trace.Event // those that are inputs, by position
	applied  int            // of the events
	probes   []*trace.Event // due, oldest first
}

func newScheduler(j *journal.Journal, history *History) *scheduler {
	s := &scheduler{journal: j, changed: make(chan struct{}, 1), events: history.inputs, latest: history.firstInputs}
	s.recorded = position{history.firstNew, history.lastArrival}
	for _, event := range s.events {
		apply(&s.latest, event)
	}
	s.killed, s.markKilled = context.WithCancel(context.Background())
	s.signalled, s.markSignalled = context.WithCancel(s.killed)
	s.ended, s.markEnded = context.WithCancel(s.signalled)
	return s
}

// rewind readies the scheduler for a solver that begins at first.
func (s *scheduler) rewind(inputs solver.Inputs, first position) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.inputs, s.applied, s.at = inputs, 0, position{first.request - 1, first.arrival}
	s.applyDue()
	s.at, s.probes = first, nil
}

func (s *scheduler) applyDue() {
	for ; s.applied < len(s.events); s.applied++ {
		event := s.events[s.applied]
		if event.Request > s.at.request || event.Arrival > s.at.arrival {
			return
		}
		apply(&s.inputs, event)
		if event.Kind == trace.EventProbe {
			s.probes = append(s.probes, event)
		}
	}
}

func apply(inputs *solver.Inputs, event *trace.Event) {
	if event.Budget != nil {
		inputs.Budget = *event.Budget
	}
	if event.Batch > 0 {
		inputs.Batch = event.Batch
	}
	if event.Settings != nil {
		inputs.Noise = *cmp.Or(event.Settings.Noise, &inputs.Noise)
		inputs.Require = cmp.Or(event.Settings.Require, inputs.Require)
	}
	if event.Setup != nil {
		inputs.Async, inputs.Workers = event.Setup.Async, 0
		if inputs.Async {
			inputs.Workers = max(1, event.Setup.Workers)
		}
	}
}

// input records an event that the solver meets before it next does anything new.
func (s *scheduler) input(event *trace.Event) {
	s.mu.Lock()
	defer s.mu.Unlock()
	event.Request, event.Arrival = max(s.at.request, s.recorded.request), max(s.at.arrival, s.recorded.arrival)
	s.events = append(s.events, event)
	apply(&s.latest, event)
	s.probeNow = s.probeNow || event.Kind == trace.EventProbe && s.paused
	s.journal.Write(event)
	s.notify()
}

// decision is the scheduler's answer. If it is empty, wait for a call to finish or for a change.
type decision struct {
	request int          // make the call with this number
	probe   *trace.Event // first make this probe
	err     error        // make no more calls
}

// ask is called before each call of a batch. Probing says that the batch is part of a probe, and waiting that some of it is in flight.
func (s *scheduler) ask(probing, waiting bool) decision {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.end != nil {
		return decision{err: errEnded}
	}
	s.applyDue()
	probeDue := !probing && len(s.probes) > 0
	s.probeNow = s.probeNow && (probing || probeDue || s.applied < len(s.events))
	spent := beyond(s.inputs, s.at.request) && beyond(s.latest, s.at.request)
	switch {
	case spent && !waiting: // until then, the budget may yet be raised
		return decision{err: solver.ErrBudget}
	case spent, s.paused && !s.probeNow, probeDue && waiting:
		return decision{}
	}
	return s.step(probeDue)
}

func beyond(inputs solver.Inputs, request int) bool {
	return inputs.Budget > 0 && request > inputs.Budget
}

func (s *scheduler) step(probeDue bool) decision {
	if probeDue {
		probe := s.probes[0]
		s.probes = s.probes[1:]
		return decision{probe: probe}
	}
	s.at.request++
	return decision{request: s.at.request - 1}
}

// takeCheck returns the next check of earlier values that is due, or nil.
func (s *scheduler) takeCheck() *trace.Event {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.applyDue()
	i := slices.IndexFunc(s.probes, func(probe *trace.Event) bool { return probe.Check != nil })
	if i < 0 {
		return nil
	}
	check := s.probes[i]
	s.probes = slices.Delete(s.probes, i, i+1)
	return check
}

// number is ask for an asynchronous call. It holds nothing back: mayStart does that, unseen by the solver.
func (s *scheduler) number(probing bool) decision {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.applyDue()
	return s.step(!probing && len(s.probes) > 0)
}

// mayStart says whether a numbered call may go to a worker now. The error is set if it never may, as things stand.
func (s *scheduler) mayStart(request int, ofProbe bool) (bool, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	switch {
	case s.end != nil:
		return false, errEnded
	case beyond(s.latest, request):
		return false, solver.ErrBudget
	}
	return !s.paused || ofProbe && s.probeNow, nil
}

// hand moves on to an asynchronous result, or stays if arrival is 0, unless it returns a probe to begin first.
func (s *scheduler) hand(arrival int, probing bool) (probe *trace.Event) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.applyDue()
	if !probing && len(s.probes) > 0 {
		return s.step(true).probe
	}
	s.at.arrival = max(s.at.arrival, arrival)
	return nil
}

// current gives the inputs in force, and says whether the solver has asked for all the recorded calls.
func (s *scheduler) current() (inputs solver.Inputs, caughtUp bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	inputs = s.inputs
	inputs.Spent = s.at.request - 1
	return inputs, s.at.request >= s.recorded.request
}

// state gives the inputs after the latest event, and whether the run is paused.
func (s *scheduler) state() (latest solver.Inputs, paused bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.latest, s.paused
}

// draining reports whether the calls in flight are the last.
func (s *scheduler) draining() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.end != nil || beyond(s.latest, s.at.request)
}

// probeWaiting reports whether a probe has been asked for and has not begun.
func (s *scheduler) probeWaiting() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return len(s.probes) > 0 || slices.ContainsFunc(s.events[s.applied:], func(event *trace.Event) bool { return event.Kind == trace.EventProbe })
}

// skipRecorded gives up on the calls that earlier runners made, and returns the first position after them and reached.
func (s *scheduler) skipRecorded(reached position) position {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.at = position{max(reached.request, s.recorded.request), max(reached.arrival, s.recorded.arrival)}
	return s.at
}

func (s *scheduler) setPaused(paused bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.paused, s.probeNow = paused, false
	s.notify()
}

// close lets no more calls through. The first reason stands, but a kill outranks a stop.
func (s *scheduler) close(end trace.End) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.end == nil || end.Reason == trace.EndKilled && s.end.Reason != trace.EndFailed {
		s.end = &end
	}
	s.markEnded()
	if end.Reason == trace.EndKilled {
		s.markKilled()
	}
	s.notify()
}

// ending is why the scheduler has closed, or nil.
func (s *scheduler) ending() *trace.End {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.end
}

func (s *scheduler) notify() {
	select {
	case s.changed <- struct{}{}:
	default:
	}
}
