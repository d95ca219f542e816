package drive

import (
	"fmt"
	"runtime/debug"
	"sync"
	"time"

	"dfotui/engine/internal/journal"
	"dfotui/engine/solver"
	"dfotui/trace"
)

// How long a solver may take to make its last report, once a run is ending and no call is in flight.
const stopGrace, killGrace = 2 * time.Second, 2 * journal.Tick

// gate is the host that a method sees. The method runs on a goroutine of its own, since nothing can interrupt its
// arithmetic. Closing the gate cuts it off from the run, which can then end without it.
type gate struct {
	e      *evaluator
	inside sync.Mutex // held while the method is in a call of the host
	depth  int        // of such calls, since a reply may be recorded during one; only the method's goroutine uses it
	closed bool
}

// outcome is what a method returned.
type outcome struct {
	converged string
	err       error
}

// runMethod returns when the method does, or soon after the run has ended, whatever the method is doing.
func (e *evaluator) runMethod() (converged string, err error) {
	g, finished := &gate{e: e}, make(chan outcome, 1)
	session := solver.NewSession(e.task, g)
	go func() {
		result := outcome{err: errEnded}
		defer func() { finished <- result }()
		defer recoverInto(&result.err)
		result.converged, result.err = e.Method(session)
	}()
	select {
	case result := <-finished:
		return result.converged, result.err
	case <-e.scheduler.ended.Done():
	}
	for waited := time.Duration(0); waited < e.grace(); {
		select {
		case result := <-finished:
			return result.converged, result.err
		case <-time.After(journal.Tick):
		}
		if e.Activity().InFlight == 0 {
			waited += journal.Tick
		}
	}
	g.close()
	e.journal.Write(&trace.Event{Kind: trace.EventNote, Who: journal.Runner, Text: "the solver was still working, and was not waited for; a resume loses no call"})
	return "", errEnded
}

func (e *evaluator) grace() time.Duration {
	if e.scheduler.killed.Err() != nil {
		return killGrace
	}
	return stopGrace
}

// recoverInto turns a solver's panic into an error, so that the run still ends in good order. It must be deferred.
func recoverInto(err *error) {
	if fault := recover(); fault != nil {
		*err = fmt.Errorf("the solver broke down, which is a bug in it; the trace is whole: %v\n%s", fault, debug.Stack())
	}
}

func (g *gate) close() {
	g.inside.Lock()
	defer g.inside.Unlock()
	g.closed = true
}

// pass does the work unless the gate is closed.
func (g *gate) pass(work func() error) error {
	if g.depth == 0 {
		g.inside.Lock()
		defer g.inside.Unlock()
	}
	if g.closed {
		return errEnded
	}
	g.depth++
	defer func() { g.depth-- }()
	return work()
}

// Inputs implements solver.Host.
func (g *gate) Inputs() solver.Inputs { return g.e.Inputs() }

// Call implements solver.Host.
func (g *gate) Call(calls []solver.Call, done func(int, solver.Reply)) error {
	return g.pass(func() error { return g.e.Call(calls, done) })
}

// Record implements solver.Host.
func (g *gate) Record(record trace.Record) {
	_ = g.pass(func() error { // the method learns of a closed gate at its next call
		g.e.Record(record)
		return nil
	})
}

// Submit implements solver.AsyncHost.
func (g *gate) Submit(call solver.Call) (id int, err error) {
	err = g.pass(func() (err error) {
		id, err = g.e.Submit(call)
		return err
	})
	return id, err
}

// Next implements solver.AsyncHost.
func (g *gate) Next() (id int, reply solver.Reply, err error) {
	err = g.pass(func() (err error) {
		id, reply, err = g.e.Next()
		return err
	})
	return id, reply, err
}
