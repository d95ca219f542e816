package drive

import (
	"context"
	"math"
	"path/filepath"
	"sync"
	"time"

	"dfotui/engine/internal/journal"
	"dfotui/engine/sim"
	"dfotui/engine/solver"
	"dfotui/trace"
)

// shutdownGrace is how long a failure is held back in case a shutdown is behind it:
// a scheduler may signal the simulator before the runner.
const shutdownGrace = 2 * time.Second

// retryDelays are the waits before a call that was cut short, as by a lost node, is tried again. They give
// a shutdown time to arrive: Slurm refuses the steps of a cancelled job before it signals the runner.
var retryDelays = [...]time.Duration{shutdownGrace, 4 * shutdownGrace}

// maxInterruptions is how often one call may be cut short before the run ends.
const maxInterruptions = len(retryDelays) + 1

// finished is a simulator call that has come back.
type finished struct {
	request int
	arrival int // 0 unless it is asynchronous and was not interrupted
	sim.Result
}

// pool makes simulator calls side by side, and records each the moment it finishes.
type pool struct {
	Objective
	workers
	journal   *journal.Journal
	scheduler *scheduler
	needs     *needs
	calls     sync.WaitGroup

	// arriving makes one order of the arrivals' numbers, the trace and the queue, so that a crash leaves no gap in it.
	arriving    sync.Mutex
	lastArrival int
	queue       []finished
}

func newPool(o Objective, size int, j *journal.Journal, scheduler *scheduler, needs *needs) *pool {
	p := &pool{Objective: o, journal: j, scheduler: scheduler, needs: needs, lastArrival: scheduler.recorded.arrival}
	tempDir, _ := filepath.Abs(j.Lease.Folder())
	p.size, p.clock = size, j.Elapsed
	if o.simulator != nil {
		o.simulator.Warn, o.simulator.Stopping = j.Warn, scheduler.ended.Done()
	}
	p.create = func(number int) sim.Worker {
		if o.function != nil {
			return o.function
		}
		return o.simulator.NewWorker(number, tempDir)
	}
	return p
}

// launch needs a free worker. The worker is free again before the result can be collected.
func (p *pool) launch(request int, call solver.Call, async bool) {
	latest, _ := p.scheduler.state()
	w := p.take(p.needs.of(sim.Request{Number: request, X: call.X, Seed: call.Seed}, latest.Require.List()))
	p.calls.Go(func() {
		result, record := p.attempt(w)
		for _, delay := range retryDelays {
			if !record.Interrupted {
				break
			}
			p.journal.Write(record)
			if doneWithin(p.scheduler.ended, delay) {
				record = nil
				break
			}
			result, record = p.attempt(w)
		}
		p.arrive(w, finished{request: request, Result: result}, record, async)
	})
}

// arrive writes the record, unless that is nil, and queues the result. Nothing waits for the disk.
func (p *pool) arrive(w *worker, call finished, record *trace.Call, async bool) {
	p.arriving.Lock()
	if async && call.Fault != sim.Interrupted {
		p.lastArrival++
		call.arrival, record.Arrival = p.lastArrival, p.lastArrival
	}
	urgent := record != nil && p.journal.Append(record)
	p.release(w, call.Node)
	p.queue = append(p.queue, call)
	p.arriving.Unlock()
	p.scheduler.notify()
	if urgent {
		p.journal.Sync()
	}
}

// collect takes the calls that have come back, in the order of their arrival.
func (p *pool) collect() (calls []finished) {
	p.arriving.Lock()
	defer p.arriving.Unlock()
	calls, p.queue = p.queue, nil
	return calls
}

func (p *pool) attempt(w *worker) (sim.Result, *trace.Call) {
	began := time.Now()
	result := w.Call(p.scheduler.killed, w.call)
	took := time.Since(began) - sim.PlaceOf(w.Worker).Waited
	result = p.needs.settle(w.call, recordable(result))
	if p.cutShort(result, took) {
		result.Fault = sim.Interrupted
	}
	if reason := p.penaltyReason(result.F); reason != "" && result.Fault == sim.None {
		result = sim.Result{Fault: sim.Failed, Reason: reason, Outputs: result.Outputs}
	}
	if result.Fault != sim.None {
		result.F = math.NaN()
	}
	return result, &trace.Call{
		Request: w.call.Number, X: w.call.X, Seed: w.call.Seed, F: trace.Float(result.F), Gradient: result.Gradient, Worker: w.number, Node: result.Node,
		Outputs: result.Outputs, Failure: result.Reason, Interrupted: result.Fault == sim.Interrupted, Stderr: result.Stderr, Seconds: journal.Seconds(took),
	}
}

// recordable is a result as a trace will give it back, so that a resume sees the same.
func recordable(result sim.Result) sim.Result {
	result.Reason = shortened(result.Reason, maxTextBytes)
	for i, output := range result.Outputs {
		if math.IsInf(output.Value, 0) {
			result.Outputs[i].Value = math.NaN()
		}
	}
	return result
}

// cutShort decides whether a call failed only because the job is being shut down. A simulator
// that traps the signal looks like any failure, so those are held too, for as long as costs little.
func (p *pool) cutShort(result sim.Result, took time.Duration) bool {
	shutdown, grace := p.scheduler.signalled, min(shutdownGrace, took)
	switch result.Fault {
	case sim.None, sim.Interrupted:
		return false
	case sim.Signalled:
		shutdown, grace = p.scheduler.ended, shutdownGrace
	}
	return doneWithin(shutdown, grace)
}

func doneWithin(ctx context.Context, limit time.Duration) bool {
	waiting, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	<-waiting.Done()
	return ctx.Err() != nil
}

func (p *pool) close() {
	p.calls.Wait()
	p.workers.close()
	if p.simulator == nil {
		return
	}
	if line := p.simulator.Close(); line != "" {
		p.journal.Warn("a worker printed " + line + " after its last reply; if it prints two numbers a request, values have gone to the wrong points")
	}
}
