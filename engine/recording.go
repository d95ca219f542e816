package engine

import (
	"maps"
	"slices"
	"time"

	"dfotui/engine/sim"
	"dfotui/engine/solver"
	"dfotui/trace"
)

// recording is what earlier runners wrote since the solver last began, arranged for feeding it back.
type recording struct {
	restart  *trace.Event // nil if the solver began at the header's start point
	calls    map[int]recordedCall
	inputs   []*trace.Event
	frontier int // the first call after all of it

	// A retry leaves the evaluations of the failed streak in the trace, so each begins a new take.
	takes []take
	// sinceEval counts the other records that follow the last evaluation, by their text.
	sinceEval map[string]int
	lastEval  int // the highest number in the whole trace
	reached   int // the last call handed to the solver
}

type recordedCall struct {
	*trace.Call
	// spare marks a call that came after a failed streak. The solver may not ask for it this time.
	spare bool
}

type take struct {
	from  int // the call at which it replaces the one before
	evals []*trace.Eval
}

func newRecording() *recording {
	return &recording{calls: map[int]recordedCall{}, frontier: 1, takes: []take{{}}, sinceEval: map[string]int{}}
}

// add takes the records of a trace in order.
func (r *recording) add(record trace.Record) {
	switch record := record.(type) {
	case *trace.Call:
		if !record.Interrupted {
			r.calls[record.Request] = recordedCall{Call: record}
			r.frontier = max(r.frontier, record.Request+1)
		}
	case *trace.Eval:
		last := &r.takes[len(r.takes)-1]
		last.evals = append(last.evals, record)
		r.lastEval, r.frontier = max(r.lastEval+1, record.Number), max(r.frontier, record.Calls+1)
		clear(r.sinceEval)
	case *trace.Iter:
		r.sinceEval[timeless(record)]++
	case *trace.Event:
		r.sinceEval[timeless(record)]++
		r.addEvent(record)
	}
}

func (r *recording) addEvent(event *trace.Event) {
	switch event.Kind {
	case trace.EventRestart:
		fresh := newRecording()
		fresh.restart, fresh.inputs, fresh.lastEval = event, r.inputs, r.lastEval
		fresh.frontier, fresh.reached = event.Request, event.Request-1
		*r = *fresh
	case trace.EventRetry:
		r.retry(event.Request)
	case trace.EventSet, trace.EventResume, trace.EventProbe:
		input := *event
		r.inputs, r.frontier = append(r.inputs, &input), max(r.frontier, event.Request)
	}
}

func (r *recording) retry(from int) {
	maps.DeleteFunc(r.calls, func(request int, call recordedCall) bool { return request >= from && call.Failure != "" })
	for request, call := range r.calls {
		r.calls[request] = recordedCall{call.Call, call.spare || request >= from}
	}
	for _, input := range r.inputs {
		input.Request = min(input.Request, from)
	}
	r.frontier, r.takes = from, append(r.takes, take{from: from})
	clear(r.sinceEval)
}

// recall returns the recorded result of a call, or nil. Diverged means that the trace has another call by that number.
func (r *recording) recall(request int, call solver.Call) (result *sim.Result, diverged bool) {
	recorded, found := r.calls[request]
	if !found {
		return nil, false
	}
	delete(r.calls, request)
	if recorded.Seed != call.Seed || !slices.Equal(recorded.X, call.X) {
		return nil, !recorded.spare
	}
	result = &sim.Result{F: float64(recorded.F), Gradient: recorded.Gradient, Reason: recorded.Failure, Stderr: recorded.Stderr}
	if recorded.Failure != "" {
		result.Fault = sim.Failed
	}
	return result, false
}

// reach notes that a call is being handed to the solver.
func (r *recording) reach(request int) {
	for r.reached = request; len(r.takes) > 1 && r.takes[1].from <= request; {
		r.takes = r.takes[1:]
	}
}

// replaying reports whether the trace holds evaluations that the solver has yet to arrive at.
func (r *recording) replaying() bool { return len(r.takes) > 1 || len(r.takes[0].evals) > 0 }

// match gives an evaluation its recorded number, if it is the one that was recorded next.
func (r *recording) match(eval *trace.Eval) bool {
	evals := r.takes[0].evals
	if len(evals) == 0 {
		return false
	}
	r.takes[0].evals = evals[1:]
	eval.Number, eval.Calls = evals[0].Number, evals[0].Calls
	return eval.Role == evals[0].Role && slices.Equal(eval.X, evals[0].X)
}

// number makes an evaluation the next of the trace.
func (r *recording) number(eval *trace.Eval) {
	r.lastEval++
	eval.Number, eval.Calls = r.lastEval, r.reached
	clear(r.sinceEval)
}

// holds reports whether the trace already has this state or remark of the solver's.
func (r *recording) holds(record trace.Record) bool {
	if r.replaying() || len(r.sinceEval) == 0 {
		return r.replaying()
	}
	key := timeless(record)
	r.sinceEval[key]--
	return r.sinceEval[key] >= 0
}

// timeless is the text of a record without its time stamps.
func timeless(record trace.Record) string {
	switch r := record.(type) {
	case *trace.Iter:
		bare := *r
		bare.Time, record = 0, &bare
	case *trace.Event:
		bare := *r
		bare.Time, bare.At, record = 0, time.Time{}, &bare
	}
	line, _ := trace.Encode(record)
	return string(line)
}
