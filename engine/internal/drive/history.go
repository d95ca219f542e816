package drive

import (
	"maps"
	"slices"
	"time"

	"dfotui/engine/internal/journal"
	"dfotui/engine/sim"
	"dfotui/engine/solver"
	"dfotui/trace"
)

// History is what earlier runners wrote since the solver last began, arranged for feeding it back.
type History struct {
	firstInputs solver.Inputs // the header's
	fixedBatch  bool
	lastArrival int
	Succeeded   bool     // some call has, before or after a restart
	outputs     []string // that the calls of the whole trace have given

	importing bool // the run begins from logs, and its solver has not begun
	// Unchecked says that a check of earlier values has been asked for, and that no call has succeeded since.
	Unchecked bool
	change    *trace.Event // one that no restart has followed yet
	// The solver begins with the evaluations up to knownEvals. Those up to outdatedEvals may only guide it.
	knownEvals, outdatedEvals int

	Restart *trace.Event // nil if the solver began at the header's start point
	calls   map[int]recordedCall
	inputs  []*trace.Event
	// penalties gives each value that stands for a failure the call from which it does. They outlast a restart.
	penalties map[float64]int
	firstNew  int // the first call after all of it

	// A retry leaves the evaluations of the consecutive failures in the trace, so each begins a new attempt.
	attempts []attempt
	// sinceEval counts the other records that follow the last evaluation, by their text.
	sinceEval map[string]int
	lastEval  int // the highest number in the whole trace
	reached   int // counts the calls handed to a solver
}

type recordedCall struct {
	*trace.Call
	// optional marks a call that came after consecutive failures. The solver may not ask for it this time.
	optional bool
	after    int // the latest arrival when it was recorded, its own included
}

type attempt struct {
	from  position // of the first failure, at which it replaces the one before
	evals []*trace.Eval
}

// precedes reports whether a solver gets the call at p no later than another. Asynchronous calls go by their arrival.
func (p position) precedes(request, arrival int) bool {
	if p.arrival > 0 {
		return p.arrival <= arrival
	}
	return p.request <= request
}

// NewHistory returns that of a run that has not begun.
func NewHistory() *History {
	return &History{penalties: map[float64]int{}, calls: map[int]recordedCall{}, firstNew: 1, attempts: []attempt{{}}, sinceEval: map[string]int{}}
}

// Add is given the records of a trace in order.
func (h *History) Add(record trace.Record) {
	switch record := record.(type) {
	case *trace.Header:
		h.firstInputs, h.importing = solver.Inputs{Batch: 1}, record.From != nil
		apply(&h.firstInputs, &trace.Event{Budget: &record.Budget, Batch: record.Batch, Settings: &record.Settings, Setup: &record.Setup})
		// The first release did not say, but its default was the workers.
		h.fixedBatch = record.FixedBatch || record.Batch != record.Workers
	case *trace.Call:
		h.lastArrival = max(h.lastArrival, record.Arrival)
		h.Succeeded, h.outputs = h.Succeeded || record.Failure == "", withNames(h.outputs, record.Outputs)
		h.Unchecked = h.Unchecked && record.Failure != ""
		if !record.Interrupted {
			h.calls[record.Request] = recordedCall{Call: record, after: h.lastArrival}
			h.firstNew = max(h.firstNew, record.Request+1)
		}
	case *trace.Eval:
		if last := &h.attempts[len(h.attempts)-1]; !record.Imported {
			last.evals = append(last.evals, record)
		}
		h.lastEval, h.firstNew = max(h.lastEval+1, record.Number), max(h.firstNew, record.Calls+1)
		clear(h.sinceEval)
	case *trace.Iter:
		h.sinceEval[keyOf(record)]++
	case *trace.Event:
		h.sinceEval[keyOf(record)]++
		h.addEvent(record)
	}
}

func (h *History) addEvent(event *trace.Event) {
	switch event.Kind {
	case trace.EventRestart:
		fresh := NewHistory()
		fresh.Restart, fresh.inputs, fresh.lastEval = event, h.inputs, h.lastEval
		fresh.firstNew, fresh.reached = event.Request, event.Request-1
		fresh.penalties, fresh.firstInputs, fresh.fixedBatch, fresh.lastArrival = h.penalties, h.firstInputs, h.fixedBatch, h.lastArrival
		fresh.Succeeded, fresh.outputs = h.Succeeded, h.outputs
		fresh.Unchecked, fresh.outdatedEvals = h.Unchecked, h.outdatedEvals
		if h.importing || h.change != nil || h.knownEvals > 0 {
			fresh.knownEvals = h.lastEval
		}
		if event.NoPenalty {
			clear(fresh.penalties)
		}
		*h = *fresh
	case trace.EventChange:
		h.change, h.outdatedEvals = event, h.lastEval
		h.attempts = []attempt{{}} // the solver that made them is not run again
	case trace.EventPenalty:
		if event.Penalty != nil {
			h.penalties[*event.Penalty] = event.Request
		}
	case trace.EventRetry:
		h.retry(position{event.Request, event.Arrival})
	case trace.EventSet, trace.EventResume, trace.EventProbe:
		input := *event
		if event.Check != nil {
			h.addCheck(event.Check)
		}
		h.inputs, h.firstNew = append(h.inputs, &input), max(h.firstNew, event.Request)
	}
}

func (h *History) addCheck(check *trace.Check) {
	h.Unchecked = true
	if h.importing && check.SharedSeeds {
		h.outdatedEvals = h.lastEval
	}
}

// Retry returns the event that has the failed calls made again, from the one with this number on. Of asynchronous
// calls, those are the ones that arrived after it, and some may have lower numbers.
func (h *History) Retry(first int) *trace.Event {
	event := &trace.Event{Kind: trace.EventRetry, Who: journal.Runner, Request: first}
	if call, found := h.calls[first]; found && call.Arrival > 0 {
		event.Arrival = call.Arrival
		for request, call := range h.calls {
			if call.Arrival >= event.Arrival {
				event.Request = min(event.Request, request)
			}
		}
	}
	return event
}

func (h *History) retry(from position) {
	maps.DeleteFunc(h.calls, func(request int, call recordedCall) bool {
		_, penalty := h.penalties[float64(call.F)]
		return from.precedes(request, call.Arrival) && (call.Failure != "" || penalty)
	})
	for number, call := range h.calls {
		call.optional = call.optional || number >= from.request
		h.calls[number] = call
	}
	for _, input := range h.inputs {
		if input.Arrival >= from.arrival {
			input.Request = min(input.Request, from.request)
		}
	}
	h.firstNew, h.attempts = from.request, append(h.attempts, attempt{from: from})
	clear(h.sinceEval)
}

func (h *History) isPenalty(f float64, request int) bool {
	from, found := h.penalties[f]
	return found && from <= request
}

// recall fills a slot with its recorded result, if there is one. Diverged means that the trace has another call by that number.
func (h *History) recall(s *slot) (diverged bool) {
	recorded, found := h.calls[s.request]
	if !found {
		return false
	}
	delete(h.calls, s.request)
	if recorded.Seed != s.call.Seed || !slices.Equal(recorded.X, s.call.X) || s.async != (recorded.Arrival > 0) {
		return !recorded.optional
	}
	s.result, s.arrival = recorded.result(), recorded.Arrival
	return false
}

func (c recordedCall) result() *sim.Result {
	result := &sim.Result{F: float64(c.F), Gradient: c.Gradient, Outputs: c.Outputs, Reason: c.Failure, Stderr: c.Stderr}
	if c.Failure != "" {
		result.Fault = sim.Failed
	}
	return result
}

// reach notes that a call is being handed to the solver.
func (h *History) reach(s *slot) {
	for h.reached++; len(h.attempts) > 1 && h.attempts[1].from.precedes(s.request, s.arrival); {
		h.attempts = h.attempts[1:]
	}
}

// replaying reports whether the trace holds evaluations that the solver has yet to arrive at.
func (h *History) replaying() bool { return len(h.attempts) > 1 || len(h.attempts[0].evals) > 0 }

// match gives an evaluation its recorded number, if it is the one that was recorded next.
func (h *History) match(eval *trace.Eval) bool {
	evals := h.attempts[0].evals
	if len(evals) == 0 {
		return false
	}
	h.attempts[0].evals = evals[1:]
	eval.Number, eval.Calls = evals[0].Number, evals[0].Calls
	return eval.Role == evals[0].Role && slices.Equal(eval.X, evals[0].X)
}

// number makes an evaluation the next of the trace.
func (h *History) number(eval *trace.Eval) {
	h.lastEval++
	eval.Number, eval.Calls = h.lastEval, h.reached
	clear(h.sinceEval)
}

// holds reports whether the trace already has this state or remark of the solver's.
func (h *History) holds(record trace.Record) bool {
	if h.replaying() || len(h.sinceEval) == 0 {
		return h.replaying()
	}
	key := keyOf(record)
	h.sinceEval[key]--
	return h.sinceEval[key] >= 0
}

// keyOf is the text of a record without its time stamps, nor the method and the error, which releases wrote otherwise.
func keyOf(record trace.Record) string {
	switch r := record.(type) {
	case *trace.Iter:
		bare := *r
		bare.Time, bare.Method, bare.SE, bare.Calibrated = 0, "", 0, false
		record = &bare
	case *trace.Event:
		bare := *r
		bare.Time, bare.At, record = 0, time.Time{}, &bare
	}
	line, _ := trace.Encode(record)
	return string(line)
}
