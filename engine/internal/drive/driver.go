// Package drive runs a solver against an objective, and resumes such a run.
//
// The solver asks an evaluator for calls. The scheduler numbers each, or holds it back while the run
// is paused or ending. The [History] answers those that the trace already has, which is all there is
// to resuming, and the pool makes the others on its workers. The journal gets each call as it
// finishes; the solver gets a batch in the order asked, and asynchronous calls in the recorded order of
// their arrival. What it makes of them goes to the journal too.
package drive

import (
	"cmp"
	"errors"
	"os"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"dfotui/engine/control"
	"dfotui/engine/internal/journal"
	"dfotui/engine/internal/slurm"
	"dfotui/engine/solver"
	"dfotui/internal/text"
	"dfotui/trace"
)

// Driver is the job of running a solver against an objective.
type Driver struct {
	Header    *trace.Header
	Task      solver.Task
	Method    solver.Run
	CanAsync  bool // of the method
	Objective Objective
	History   *History
	// LikelyObjective is taken if the header has none, and a reply names it among several outputs.
	LikelyObjective string
	Pace            time.Duration // a wait after each point tried

	journal   *journal.Journal
	scheduler *scheduler
	needs     *needs
	pool      *pool // nil for a built-in problem
	began     time.Time

	// These are copied from the history, which only the solver's goroutine may read.
	firstBatch int
	fixedBatch bool

	shownReply     bool
	warnedOfIdling atomic.Bool

	mu        sync.Mutex
	setup     trace.Setup // the header's, with the operator's changes
	stopTimer func() bool
}

// Attach readies the driver to work, with a journal to write to.
func (d *Driver) Attach(j *journal.Journal) {
	d.journal, d.scheduler = j, newScheduler(j, d.History)
	d.firstBatch, d.fixedBatch = d.History.firstInputs.Batch, d.History.fixedBatch
	d.began, d.setup, d.stopTimer = time.Now(), d.Header.Setup, func() bool { return false }
	d.needs = &needs{journal: j, space: d.Header.Variables, objective: d.Objective.sum, settled: d.History.Succeeded}
	d.needs.seen, d.needs.likely = slices.Clone(d.History.outputs), d.LikelyObjective
	if d.Objective.builtIn == nil {
		d.pool = newPool(d.Objective, max(1, d.Header.Workers), j, d.scheduler, d.needs)
	}
}

// Input records an event that the solver will see from the next new call on.
func (d *Driver) Input(event *trace.Event) { d.scheduler.input(event) }

// Import writes evaluations that cost no call. Each has the number that it had where it is from.
func (d *Driver) Import(evals []*trace.Eval) {
	numbers := map[int]int{}
	for _, eval := range evals {
		own := *eval
		own.Number, own.Revises = d.History.lastEval+1, numbers[eval.Revises]
		numbers[eval.Number] = own.Number
		d.journal.Write(&own)
		d.History.Add(&own)
	}
}

// Check has some earlier points called again before any new one.
func (d *Driver) Check(check *trace.Check, why string) {
	d.History.addCheck(check)
	d.Input(&trace.Event{Kind: trace.EventProbe, Who: journal.Runner, Text: why, Check: check})
}

func (d *Driver) Work() trace.End {
	if d.pool != nil {
		defer d.pool.close()
	}
	d.startTimer()
	defer func() {
		d.mu.Lock()
		defer d.mu.Unlock()
		d.stopTimer()
	}()
	for {
		e := newEvaluator(d)
		if d.History.change != nil {
			d.restart(e, d.nextStart(), "from the best point that is known")
			continue
		}
		if d.Header.NoPenalty && len(d.History.penalties) > 0 {
			d.restart(e, d.bestOfPenalized(), "the solver had taken real values for a penalty")
			continue
		}
		converged, err := e.solve()
		switch {
		case d.History.change != nil, d.History.importing && err == nil:
			d.restart(e, d.nextStart(), "from the best point that is known")
		case errors.Is(err, errDiverged) || err == nil && !e.caughtUp():
			d.journal.Warn("the solver does not ask for the recorded points, as can happen under another version or on another CPU; it goes on from the best recorded point, with the history kept")
			d.restart(e, d.bestPoint(), "")
		case errors.Is(err, errMisled) && d.scheduler.ending() == nil:
			d.restart(e, e.bestRealPoint(), "the solver had taken a penalty for a real value")
		default:
			return d.conclude(e, converged, err)
		}
	}
}

func (d *Driver) conclude(e *evaluator, converged string, err error) trace.End {
	if end := d.scheduler.ending(); end != nil {
		return *end
	}
	// A solver that meets nothing but failures may give up, or use up a small budget, before the limit on failures is reached.
	if end := e.failures.asCause(errors.Is(err, solver.ErrBudget)); end != nil {
		return *end
	}
	switch {
	case errors.Is(err, solver.ErrBudget):
		latest, _ := d.scheduler.state()
		return trace.End{Reason: trace.EndBudget, Text: "the budget of " + text.Plural(latest.Budget, "call") + " is spent"}
	case err != nil:
		return trace.End{Reason: trace.EndFailed, Text: shortened(err.Error(), maxTextBytes)}
	}
	return trace.End{Reason: trace.EndConverged, Text: shortened(converged, maxTextBytes)}
}

// restart begins the solver again from x, after all the recorded calls.
func (d *Driver) restart(e *evaluator, x []float64, why string) {
	first := d.scheduler.skipRecorded(e.unmade)
	event := &trace.Event{Kind: trace.EventRestart, Who: journal.Runner, Text: why, NoPenalty: d.Header.NoPenalty, Request: first.request, Arrival: first.arrival, X: x}
	d.journal.Write(event)
	d.History.Add(event)
}

func (d *Driver) bestPoint() []float64 {
	s := d.journal.Snapshot()
	if best := cmp.Or(s.Recommended, s.Nearest); best != nil && len(best.Point) == len(d.Task.Start) {
		return d.Task.Repaired(best.Point, d.Task.Start)
	}
	return d.Task.Start
}

func (d *Driver) Obey(event *trace.Event) {
	switch event.Kind {
	case trace.EventProbe:
		event.X = d.bestPoint()
		d.scheduler.input(event)
		return
	case trace.EventSet:
		if d.refuses(event) {
			return
		}
		d.scheduler.input(event)
		d.considerAutoStop()
		return
	case trace.EventPause:
		d.scheduler.setPaused(true)
	}
	// The event goes first, so that nothing it causes stands before it in the trace.
	d.journal.Write(event)
	switch event.Kind {
	case trace.EventContinue:
		d.scheduler.setPaused(false)
	case trace.EventStop, trace.EventKill:
		d.scheduler.close(journal.EndFor(event))
	}
	if _, paused := d.scheduler.state(); d.pool != nil {
		d.pool.rest(paused || d.scheduler.ending() != nil)
	}
}

// refuses records a warning in place of a change whose requirements no call could meet.
func (d *Driver) refuses(event *trace.Event) bool {
	if event.Settings == nil {
		return false
	}
	err := d.needs.check(event.Settings.Require.List())
	if err != nil {
		journal.Refuse(event, err.Error())
		d.journal.Write(event)
	}
	return err != nil
}

func (d *Driver) Signalled(event *trace.Event) {
	d.Obey(event)
	d.scheduler.markSignalled()
}

func (d *Driver) considerAutoStop() {
	if reason, due := d.journal.AutoStop(); due {
		d.scheduler.close(trace.End{Reason: trace.EndAutoStop, Text: reason})
	}
}

func (d *Driver) Activity() control.Activity {
	setup := d.currentSetup()
	latest, paused := d.scheduler.state()
	activity := control.Activity{CanProbe: true, CanAsync: d.WhyNotAsync() == ""}
	activity.Limits = &control.Limits{Budget: &latest.Budget, Workers: setup.Workers, MaxTime: &setup.MaxTime, Async: &setup.Async}
	if d.pool != nil {
		d.pool.describe(&activity, nodeOf(setup.Simulator))
	}
	activity.State = journal.State(d.scheduler.ending() != nil, paused, activity.InFlight)
	if d.Objective.simulator != nil {
		activity.Stderr = d.Objective.simulator.Stderr()
		describeDropouts(&activity, d.Objective.simulator.Dropouts())
	}
	activity.PauseCaveat = slurm.PauseCaveat("")
	return activity
}

// nodeOf is the host that makes the calls, or "" if a launcher chooses one for each.
func nodeOf(simulator *trace.Simulator) string {
	if simulator != nil && simulator.Launcher != "" && simulator.Launcher != "local" {
		return ""
	}
	host, _ := os.Hostname()
	return host
}
