package engine

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"time"

	"dfotui/engine/control"
	"dfotui/engine/solver"
	"dfotui/internal/text"
	"dfotui/trace"
)

// Start creates the trace of a new run of header.Solver on header.Problem or header.Simulator.
// What the header leaves out takes its default. Nothing is called until Wait.
func Start(path string, header trace.Header, options Options) (*Run, error) {
	typed := header.Variables
	if err := complete(&header); err != nil {
		return nil, SetupError{err}
	}
	d, err := newDriver(&header, newRecording(), options)
	if err != nil {
		return nil, err
	}
	journal, err := begin(path, &header)
	if err != nil {
		return nil, err
	}
	if simulator := d.objective.simulator; simulator != nil && simulator.Warning != "" {
		journal.warn(simulator.Warning)
	}
	if warning := doubtfulScale(typed, &header); warning != "" {
		journal.warn(warning)
	}
	return d.takeUp(journal, options), nil
}

// SetupError is a mistake in what a run was asked to do, such as an unknown solver.
type SetupError struct{ error }

// Unwrap returns the mistake itself.
func (e SetupError) Unwrap() error { return e.error }

// driver is the job of running one of our own solvers.
type driver struct {
	header    *trace.Header
	method    solver.Run
	objective objective
	recording *recording
	pace      time.Duration

	journal *journal
	gate    *gate
	pool    *pool // nil for a built-in problem
}

func newDriver(header *trace.Header, recording *recording, options Options) (d *driver, err error) {
	d = &driver{header: header, recording: recording, pace: options.Pace}
	if err = checkVariables(header); err == nil {
		d.method, err = methodOf(header)
	}
	if err != nil {
		return nil, SetupError{err}
	}
	if d.objective, err = objectiveOf(header); err != nil && header.Simulator == nil {
		err = SetupError{err}
	}
	return d, err
}

func (d *driver) takeUp(journal *journal, options Options) *Run {
	d.journal, d.gate = journal, newGate(journal)
	d.gate.frontier, d.gate.events = d.recording.frontier, d.recording.inputs
	if d.objective.simulator != nil {
		d.pool = newPool(d.objective, max(1, d.header.Workers), journal, d.gate)
	}
	return &Run{journal: journal, options: options, job: d}
}

func (d *driver) work() trace.End {
	if d.pool != nil {
		defer d.pool.close()
	}
	if limit := d.header.MaxTime; limit > 0 {
		timer := time.AfterFunc(time.Duration(limit*float64(time.Second)), func() {
			d.gate.close(trace.End{Reason: trace.EndMaxTime, Text: "the time limit of " + text.Seconds(limit) + " has passed"})
		})
		defer timer.Stop()
	}
	for {
		h := newHost(d)
		converged, err := h.solve()
		if errors.Is(err, errDiverged) || err == nil && !h.caughtUp() {
			d.restart()
			continue
		}
		return d.conclude(h, converged, err)
	}
}

func (d *driver) conclude(h *host, converged string, err error) trace.End {
	if end := d.gate.ending(); end != nil {
		return *end
	}
	// A solver that meets nothing but failures may give up, or use up a small budget, before the streak is long.
	if end := h.streak.blame(errors.Is(err, solver.ErrBudget)); end != nil {
		return *end
	}
	switch {
	case errors.Is(err, solver.ErrBudget):
		return trace.End{Reason: trace.EndBudget, Text: "the budget of " + text.Plural(h.Inputs().Budget, "call") + " is spent"}
	case err != nil:
		return trace.End{Reason: trace.EndFailed, Text: err.Error()}
	}
	return trace.End{Reason: trace.EndConverged, Text: converged}
}

// restart begins the solver again from the best recorded point, when it no longer retraces its steps.
func (d *driver) restart() {
	d.journal.warn("the solver does not ask for the recorded points, as can happen under another version or on another CPU; it goes on from the best recorded point, with the history kept")
	event := &trace.Event{Kind: trace.EventRestart, Who: whoRunner, Request: d.gate.skipRecorded(), X: d.bestPoint()}
	d.journal.write(event)
	d.recording.add(event)
}

func (d *driver) bestPoint() []float64 {
	task := taskOf(d.header)
	if best := d.journal.snapshot().Recommended; best != nil && len(best.X) == len(task.Start) {
		return task.Clamp(slices.Clone(best.X))
	}
	return task.Start
}

func (d *driver) obey(event *trace.Event) {
	switch event.Kind {
	case trace.EventProbe:
		event.X = d.bestPoint()
		d.gate.input(event)
		return
	case trace.EventSet:
		d.gate.input(event)
		d.considerAutoStop()
		return
	case trace.EventPause:
		d.gate.setPaused(true)
	}
	// The event goes first, so that nothing it causes stands before it in the trace.
	d.journal.write(event)
	switch event.Kind {
	case trace.EventContinue:
		d.gate.setPaused(false)
	case trace.EventStop, trace.EventKill:
		d.gate.close(endFor(event))
	}
}

func (d *driver) signalled(event *trace.Event) {
	d.obey(event)
	d.gate.markSignalled()
}

// endFor is the end that a stop or a kill leads to.
func endFor(event *trace.Event) trace.End {
	end := trace.End{Reason: trace.EndStopped, Text: strings.TrimSpace(fmt.Sprintf("by %s %s", event.Who, event.Text))}
	if event.Command != "" && event.Text != "" {
		end.Text = fmt.Sprintf("by %s: %s", event.Who, event.Text)
	}
	if event.Kind == trace.EventKill {
		end.Reason = trace.EndKilled
	}
	return end
}

func (d *driver) considerAutoStop() {
	if reason, due := d.journal.autoStop(); due {
		d.gate.close(trace.End{Reason: trace.EndAutoStop, Text: reason})
	}
}

func (d *driver) activity() control.Activity {
	activity := d.gate.activity()
	if d.pool != nil {
		activity.Stderr = d.objective.simulator.Stderr()
	}
	if os.Getenv("SLURM_JOB_ID") != "" {
		activity.PauseCaveat = allocationCaveat
	}
	return activity
}

const allocationCaveat = "a paused job still spends its allocation"
