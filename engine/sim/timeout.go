package sim

import (
	"context"
	"time"
)

const (
	// clockTick is how often a call's clock looks up. A tick that is over longTick
	// late means that this process stood still, and so did a simulator in the same job.
	clockTick, longTick = 250 * time.Millisecond, time.Second
	// minStepWait keeps a short --timeout from giving up on a step that a busy controller is slow to start.
	minStepWait = 30 * time.Second
)

const timedOut = "timed out"

// overdue returns a channel that gives the result of a call that must be given up. Call done when the call is over.
func (s *Simulator) overdue(p *process) (result <-chan Result, done func()) {
	if s.spec.Timeout <= 0 && s.steps == nil {
		return nil, func() {}
	}
	ctx, cancel := context.WithCancel(context.Background())
	results := make(chan Result, 1)
	p.inCall.Store(true)
	go func() {
		fault := s.awaitStart(ctx, p)
		if fault.Fault == None {
			fault = s.awaitTimeout(ctx, p)
		}
		results <- fault
	}()
	return results, func() {
		p.inCall.Store(false)
		cancel()
	}
}

func (s *Simulator) timeout() time.Duration {
	return time.Duration(s.spec.Timeout * float64(time.Second))
}

// awaitStart waits for Slurm to start the step, or for ssh to log in. The wait is not the point's fault, so it never fails a call.
func (s *Simulator) awaitStart(ctx context.Context, p *process) Result {
	var waited stopwatch
	var hopeless time.Duration
	for !p.isStarted() {
		if !waited.tick(ctx, clockTick, p.started) {
			return gaveUp
		}
		if s.steps == nil { // a login has a limit of its own
			continue
		}
		// A call that ends makes room, but a persistent worker keeps its step.
		if hopeless += clockTick; s.steps.running() > 0 && !s.spec.Persistent {
			hopeless = 0
		}
		if waited.elapsed < stepPatience || p.isStarted() {
			continue
		}
		reason := s.steps.explainWait()
		if (s.spec.Timeout > 0 || s.spec.Persistent) && hopeless > max(s.timeout(), minStepWait) {
			return fault(Interrupted, "%s", reason)
		}
	}
	return Result{}
}

func (s *Simulator) awaitTimeout(ctx context.Context, p *process) Result {
	var clock stopwatch
	for {
		wait := clockTick
		if s.spec.Timeout > 0 {
			wait = min(wait, s.timeout()-clock.elapsed)
		}
		if !clock.tick(ctx, wait, nil) {
			return gaveUp
		}
		if s.steps != nil && clock.elapsed >= stepPatience && s.steps.deadlocked(p) {
			return fault(Interrupted, "%s", nestedStepWaits)
		}
		if s.spec.Timeout <= 0 || clock.elapsed < s.timeout() {
			continue
		}
		// Under salloc this process runs on while its job is suspended. The call then starts its time anew.
		if s.steps != nil && !clock.stoodStill {
			if since, suspended := s.steps.SinceSuspension(); suspended && since < s.timeout() {
				clock.elapsed = min(since, s.timeout()-time.Second) // which spaces out the questions
				continue
			}
		}
		return fault(Failed, "%s after %gs", timedOut, s.spec.Timeout)
	}
}

// stopwatch leaves out the time for which this process was suspended, as by scontrol suspend.
type stopwatch struct {
	elapsed    time.Duration
	stoodStill bool
}

// tick waits so long, or until early is closed. It reports false if the context has ended.
func (w *stopwatch) tick(ctx context.Context, wait time.Duration, early <-chan struct{}) bool {
	began := time.Now()
	select {
	case <-ctx.Done():
		return false
	case <-early:
	case <-time.After(wait):
	}
	if took := time.Since(began); took > wait+longTick {
		w.stoodStill = true
	} else {
		w.elapsed += took
	}
	return true
}
