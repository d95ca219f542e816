package drive

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"dfotui/engine/internal/journal"
	"dfotui/engine/sim"
	"dfotui/engine/solver"
	"dfotui/internal/proc"
	"dfotui/trace"
)

// errDiverged unwinds a solver that does not ask for what the trace says it asked for.
var errDiverged = errors.New("the solver has left the recorded path")

// evaluator serves one start of a solver: from the trace as far as that goes, and then from the objective.
type evaluator struct {
	*Driver
	task      solver.Task
	builtIn   func(solver.Call) solver.Reply
	failures  failures
	flatness  flatness
	penalties penalties
	prober    *prober
	diverged  bool

	inFlight  map[int]*slot // by number
	unmade    position      // the first after all the calls that were made
	submitted []*slot       // the asynchronous calls that the solver has not had back
	held      []*slot       // of those, the ones that no worker has taken

	shownFailure bool
}

func newEvaluator(d *Driver) *evaluator {
	e := &evaluator{Driver: d, task: d.Task, failures: failures{limit: d.Header.MaxFailures}, inFlight: map[int]*slot{}}
	e.penalties.given = map[float64]bool{}
	e.task.Gradient = d.Objective.gradient
	e.unmade = position{request: 1}
	if restart := d.History.Restart; restart != nil {
		e.unmade, e.task.Start = position{restart.Request, restart.Arrival}, restart.X
		e.task.Seed += int64(restart.Request) << 32      // new draws, so that no call is paid for twice
		e.task.Seed += int64(d.History.knownEvals) << 48 // nor drawn as in the run that they came from
		e.task.Known = d.known()
		e.failures.succeeded = d.History.Succeeded
	}
	d.scheduler.rewind(d.History.firstInputs, e.unmade)
	e.prober = newProber(e)
	if d.pool == nil {
		e.builtIn = d.Objective.builtIn.Objective()
	}
	return e
}

// solve leaves no call in flight.
func (e *evaluator) solve() (converged string, err error) {
	defer func() {
		e.prober.stop()
		for e.collect(); len(e.inFlight) > 0; e.collect() {
			<-e.scheduler.changed
		}
	}()
	defer recoverInto(&err)
	if !e.History.importing {
		converged, err = e.runMethod()
	}
	if err == nil && len(e.submitted) == 0 {
		err = e.dueChecks()
	}
	return converged, err
}

func (e *evaluator) caughtUp() bool {
	_, caughtUp := e.scheduler.current()
	return caughtUp && !e.diverged && !e.History.replaying()
}

// Inputs implements solver.Host.
func (e *evaluator) Inputs() solver.Inputs {
	inputs, _ := e.scheduler.current()
	return inputs
}

// slot is one call, once it has its number.
type slot struct {
	request int
	call    solver.Call
	async   bool
	ofProbe bool          // and asynchronous
	reply   *solver.Reply // of an asynchronous call, once it is handed over
	result  *sim.Result   // nil until it has come back
	arrival int           // then above 0 for an asynchronous call, unless it was interrupted
	live    bool          // made now, not read from the trace
}

// Call implements solver.Host. Calls are numbered and handed over in the order asked,
// whichever finishes first, so the number of workers never shows in the trajectory.
func (e *evaluator) Call(calls []solver.Call, done func(int, solver.Reply)) error {
	for e.prober.advance != nil { // a probe that began beside asynchronous calls comes first
		if _, err := e.nextArrival(true); err != nil {
			return err
		}
	}
	if len(calls) > 0 && e.caughtUp() {
		e.prober.consider()
	}
	slots := make([]*slot, 0, len(calls))
	handed := 0
	var halt error
	for {
		e.collect()
		for ; handed < len(slots) && slots[handed].result != nil && slots[handed].result.Fault != sim.Interrupted; handed++ {
			done(handed, e.accept(slots[handed]))
		}
		if e.diverged {
			halt = errDiverged
		}
		if handed == len(calls) {
			// A misled solver finishes its batch, since how much of it was in flight depends on the workers.
			if halt == nil && e.penalties.misled {
				return errMisled
			}
			return halt
		}
		waiting := slices.ContainsFunc(slots[handed:], func(s *slot) bool { return e.inFlight[s.request] != nil })
		if halt == nil && len(slots) < len(calls) && (e.pool == nil || e.pool.hasFree()) {
			e.checkJournal()
			switch next := e.scheduler.ask(e.prober.running, waiting); {
			case next.err != nil:
				halt = next.err
			case next.probe != nil:
				halt = e.prober.run(next.probe)
				continue
			case next.request > 0:
				slots = append(slots, e.begin(next.request, calls[len(slots)]))
				continue
			}
		}
		if !waiting && (halt != nil || len(slots) == len(calls)) {
			return cmp.Or(halt, errEnded)
		}
		<-e.scheduler.changed
	}
}

func (e *evaluator) checkJournal() {
	if err := e.journal.Failure(); err != nil {
		e.scheduler.close(trace.End{Reason: trace.EndFailed, Text: err.Error()})
	}
}

// begin answers a call at once from the trace or a built-in problem, or else launches it.
func (e *evaluator) begin(request int, call solver.Call) *slot {
	s := &slot{request: request, call: call}
	e.recall(s)
	switch {
	case s.result != nil || e.diverged:
	case e.builtIn != nil:
		reply := e.builtIn(call)
		s.result = &sim.Result{F: reply.F, Gradient: reply.Gradient, Reason: cmp.Or(reply.Failure, e.Objective.penaltyReason(reply.F))}
		e.unmade.request = request + 1
	default:
		e.launch(s)
	}
	return s
}

func (e *evaluator) recall(s *slot) {
	e.diverged = e.History.recall(s) || e.diverged
	if s.result != nil {
		e.unmade.request = max(e.unmade.request, s.request+1)
	}
}

func (e *evaluator) launch(s *slot) {
	s.live, e.inFlight[s.request] = true, s
	e.unmade.request = max(e.unmade.request, s.request+1)
	e.pool.launch(s.request, s.call, s.async)
}

// collect fills the slots of the calls that have come back.
func (e *evaluator) collect() {
	if len(e.inFlight) == 0 {
		return
	}
	for _, call := range e.pool.collect() {
		s := e.inFlight[call.request]
		s.result, s.arrival = &call.Result, call.arrival
		e.unmade.arrival = max(e.unmade.arrival, call.arrival)
		delete(e.inFlight, call.request)
		if call.Fault == sim.Interrupted {
			e.scheduler.close(trace.End{Reason: trace.EndFailed, Text: proc.WithStderr(
				fmt.Sprintf("call %d was cut short %d times (%s); resume repeats it", call.request, maxInterruptions, call.Reason), call.Stderr)})
		}
	}
}

// accept takes note of a call as it is handed to the solver.
func (e *evaluator) accept(s *slot) solver.Reply {
	e.History.reach(s)
	result, penalty := e.screen(e.History.reached, s.call.X, *s.result)
	e.failures.add(s.request, s.call.X, result)
	if result.Fault == sim.None {
		e.considerFlatness(s, result.F)
	}
	if s.live {
		e.considerIdling()
	}
	switch {
	case !s.live:
	case result.Fault == sim.None && !e.shownReply && e.Objective.simulator != nil:
		e.shownReply = true
		e.journal.Write(&trace.Event{Kind: trace.EventNote, Who: journal.Runner, Text: fmt.Sprintf("call %d was read from the line %s", s.request, result.Line)})
		e.considerUnusedPicks(result)
	case result.Fault != sim.None:
		if end := e.failures.tooMany(e.needs.hasSeen); end != nil {
			e.scheduler.close(*end)
		} else if !e.shownFailure && !penalty {
			e.shownFailure = true
			e.journal.Warn(fmt.Sprintf("call %d failed: %s%s", s.request, result.Reason, lastLine(result.Stderr)))
		}
	}
	return solver.Reply{F: result.F, Gradient: result.Gradient, Outputs: result.Outputs, Failure: result.Reason}
}

// Record implements solver.Host. What the trace holds already is checked, not written again.
func (e *evaluator) Record(record trace.Record) {
	if event, isEvent := record.(*trace.Event); isEvent {
		event.Text = shortened(event.Text, maxTextBytes)
	}
	eval, isEval := record.(*trace.Eval)
	switch {
	case e.diverged:
	case isEval:
		e.recordEval(eval)
	case !e.History.holds(record):
		e.journal.Write(record)
	}
}

func (e *evaluator) recordEval(eval *trace.Eval) {
	e.prober.count(eval)
	if e.History.replaying() {
		e.diverged = !e.History.match(eval)
		return
	}
	e.History.number(eval)
	e.journal.Write(eval)
	e.considerAutoStop()
	if e.Pace > 0 && eval.Role.Searches() {
		select {
		case <-time.After(e.Pace):
		case <-e.scheduler.ended.Done():
		}
	}
}
