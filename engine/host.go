package engine

import (
	"cmp"
	"errors"
	"fmt"
	"runtime/debug"
	"time"

	"dfotui/engine/sim"
	"dfotui/engine/solver"
	"dfotui/trace"
)

// errDiverged unwinds a solver that does not ask for what the trace says it asked for.
var errDiverged = errors.New("the solver has left the recorded path")

// host serves one life of a solver: from the trace as far as that goes, and then from the objective.
type host struct {
	*driver
	task     solver.Task
	builtIn  func(solver.Call) solver.Reply
	streak   streak
	prober   prober
	diverged bool
	results  chan finished

	shownReply, shownFailure bool
}

func newHost(d *driver) *host {
	h := &host{driver: d, task: taskOf(d.header), streak: streak{limit: d.header.MaxFailures}}
	h.task.Gradient = d.objective.gradient
	first := 1
	if restart := d.recording.restart; restart != nil {
		first, h.task.Start = restart.Request, restart.X
		h.task.Seed += int64(first) << 32 // new draws, so that no call is paid for twice
		h.streak.succeeded = true
	}
	d.gate.rewind(d.header, first)
	h.prober = newProber(h)
	if d.pool != nil {
		h.results = make(chan finished, cap(d.pool.idle))
	} else {
		h.builtIn = d.objective.builtIn.Objective()
	}
	return h
}

// solve turns a solver's panic into an error, so that the run still ends in good order.
func (h *host) solve() (converged string, err error) {
	defer func() {
		if fault := recover(); fault != nil {
			err = fmt.Errorf("the solver broke down, which is a bug in dfotui; the trace is whole: %v\n%s", fault, debug.Stack())
		}
	}()
	return h.method(solver.NewSession(h.task, h))
}

func (h *host) caughtUp() bool {
	_, caughtUp := h.gate.position()
	return caughtUp && !h.diverged && !h.recording.replaying()
}

// Inputs implements solver.Host.
func (h *host) Inputs() solver.Inputs {
	inputs, _ := h.gate.position()
	return inputs
}

// slot is one call of a batch, once it has its number.
type slot struct {
	request int
	result  *sim.Result // nil while in flight
	live    bool        // made now, not read from the trace
}

// Call implements solver.Host. Calls are numbered and handed over in the order asked,
// whichever finishes first, so the number of workers never shows in the trajectory.
func (h *host) Call(calls []solver.Call, done func(int, solver.Reply)) error {
	if len(calls) > 0 && h.caughtUp() {
		h.prober.consider()
	}
	slots := make([]slot, 0, len(calls))
	handed, inFlight := 0, 0
	var halt error
	for {
		for ; handed < len(slots) && slots[handed].result != nil && slots[handed].result.Fault != sim.Interrupted; handed++ {
			done(handed, h.accept(slots[handed], calls[handed]))
		}
		if h.diverged {
			halt = errDiverged
		}
		if handed == len(calls) {
			return halt
		}
		if halt == nil && len(slots) < len(calls) && inFlight < max(1, cap(h.results)) {
			switch next := h.nextTurn(); {
			case next.err != nil:
				halt = next.err
			case next.probe != nil:
				halt = h.prober.run(next.probe)
				continue
			case next.request > 0:
				slots = append(slots, h.begin(next.request, calls[len(slots)]))
				if slots[len(slots)-1].result == nil && !h.diverged {
					inFlight++
				}
				continue
			}
		}
		if inFlight == 0 && (halt != nil || len(slots) == len(calls)) {
			return cmp.Or(halt, errEnded)
		}
		select {
		case call := <-h.results:
			inFlight--
			h.land(call)
			// Nothing is in flight across a probe, so the numbers of those in flight have no gap.
			slots[len(slots)-1-(slots[len(slots)-1].request-call.request)].result = &call.Result
		case <-h.gate.changed:
		}
	}
}

func (h *host) nextTurn() turn {
	if err := h.journal.failure(); err != nil {
		h.gate.close(trace.End{Reason: trace.EndFailed, Text: err.Error()})
	}
	return h.gate.ask(h.prober.running)
}

// begin answers a call at once from the trace or a built-in problem, or else launches it.
func (h *host) begin(request int, call solver.Call) slot {
	s := slot{request: request}
	s.result, h.diverged = h.recording.recall(request, call)
	switch {
	case s.result != nil || h.diverged:
	case h.builtIn != nil:
		reply := h.builtIn(call)
		s.result = &sim.Result{F: reply.F, Gradient: reply.Gradient, Reason: cmp.Or(reply.Failure, h.objective.penaltyReason(reply.F))}
	default:
		h.pool.launch(request, call, h.results)
		s.live = true
		return s
	}
	h.gate.landed(request)
	return s
}

func (h *host) land(call finished) {
	h.gate.landed(call.request)
	if call.Fault == sim.Interrupted {
		h.gate.close(trace.End{Reason: trace.EndFailed, Text: withStderr(
			fmt.Sprintf("call %d was cut short %d times (%s); resume repeats it", call.request, maxInterruptions, call.Reason), call.Stderr)})
	}
}

// accept takes note of a call as it is handed to the solver.
func (h *host) accept(s slot, call solver.Call) solver.Reply {
	result := *s.result
	h.recording.reach(s.request)
	h.streak.add(s.request, call.X, result)
	switch {
	case !s.live:
	case result.Fault == sim.None && !h.shownReply:
		h.shownReply = true
		h.journal.write(&trace.Event{Kind: trace.EventNote, Who: whoRunner, Text: fmt.Sprintf("call %d was read from the line %s", s.request, result.Line)})
	case result.Fault != sim.None:
		if end := h.streak.tooLong(); end != nil {
			h.gate.close(*end)
		} else if !h.shownFailure {
			h.shownFailure = true
			h.journal.warn(fmt.Sprintf("call %d failed: %s%s", s.request, result.Reason, lastLine(result.Stderr)))
		}
	}
	return solver.Reply{F: result.F, Gradient: result.Gradient, Failure: result.Reason}
}

// Record implements solver.Host. What the trace holds already is checked, not written again.
func (h *host) Record(record trace.Record) {
	eval, isEval := record.(*trace.Eval)
	switch {
	case h.diverged:
	case isEval:
		h.recordEval(eval)
	case !h.recording.holds(record):
		h.journal.write(record)
	}
}

func (h *host) recordEval(eval *trace.Eval) {
	h.prober.count(eval)
	if h.recording.replaying() {
		h.diverged = !h.recording.match(eval)
		return
	}
	h.recording.number(eval)
	h.journal.write(eval)
	h.considerAutoStop()
	if h.pace > 0 && eval.Role.Searches() {
		select {
		case <-time.After(h.pace):
		case <-h.gate.ended.Done():
		}
	}
}
