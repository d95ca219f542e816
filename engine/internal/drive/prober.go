package drive

import (
	"iter"

	"dfotui/engine/internal/journal"
	"dfotui/engine/solver"
	"dfotui/trace"
)

const (
	// NoiseProbe is the solver name of a run that is one probe and nothing else.
	NoiseProbe = "noise-probe"
	// probeShare is the part of the budget that unasked noise probes may take.
	probeShare = 0.05
	// A probe of fewer calls than minProbeCalls cannot fill a difference table.
	minProbeCalls, maxProbeCalls = 10, 30
)

// prober measures the noise when the operator or the monitor asks: between the calls of a batch, or
// beside asynchronous ones, since a probe takes many rounds of few calls. It is its session's host.
type prober struct {
	*evaluator
	// session has draws of its own, so a probe changes no value that the solver sees.
	session *solver.Session
	running bool
	spent   int // calls, the solver's own probes included

	// Beside asynchronous calls a probe is a coroutine: advance runs it until it has to wait. Both are nil otherwise.
	advance func()
	wait    func(struct{}) bool
	stop    func()
}

func newProber(e *evaluator) *prober {
	task := e.task
	task.Seed = ^task.Seed
	p := &prober{evaluator: e, stop: func() {}}
	p.session = solver.NewSession(task, p)
	return p
}

func (p *prober) count(eval *trace.Eval) {
	if eval.Role == trace.RoleProbe {
		p.spent += max(1, eval.Samples)
	}
}

// allowance is the calls that probes may still take. With no budget it grows with the run.
func (p *prober) allowance() int {
	inputs := p.Inputs()
	if inputs.Budget == 0 {
		return int(probeShare*float64(inputs.Spent)) - p.spent
	}
	return min(int(probeShare*float64(inputs.Budget))-p.spent, (inputs.Budget-inputs.Spent)/2)
}

// consider asks for a probe if history has not shown the noise level. It is called between batches,
// where the monitor has seen the same records whatever the workers did, and before each asynchronous call.
func (p *prober) consider() {
	if p.running || p.History.importing || p.Header.Solver == NoiseProbe || p.Header.Confirm != nil || p.allowance() < minProbeCalls {
		return
	}
	if x, wanted := p.journal.WantsProbe(); wanted && !p.scheduler.probeWaiting() {
		p.scheduler.input(&trace.Event{Kind: trace.EventProbe, Who: journal.Runner, X: x, Text: "history does not show the noise level"})
	}
}

func (p *prober) run(probe *trace.Event) error {
	p.running = true
	defer func() { p.running = false }()
	if probe.Check != nil {
		return p.check(probe.Check)
	}
	calls := maxProbeCalls
	if probe.Who == journal.Runner {
		calls = min(calls, max(minProbeCalls, p.allowance()))
	}
	_, err := p.session.ProbeNoise(probe.X, calls)
	return err
}

// begin starts a probe that goes on beside asynchronous calls.
func (p *prober) begin(probe *trace.Event) {
	next, stop := iter.Pull(func(wait func(struct{}) bool) {
		p.wait = wait
		_ = p.run(probe) // the evaluator or the scheduler has the cause of a failure
		p.advance, p.wait = nil, nil
	})
	p.advance, p.stop = func() { next() }, stop
	p.advance()
}

// Call implements solver.Host.
func (p *prober) Call(calls []solver.Call, done func(int, solver.Reply)) error {
	if p.wait == nil {
		return p.evaluator.Call(calls, done)
	}
	slots := make([]*slot, len(calls))
	for i, call := range calls {
		slots[i] = p.submit(call, true)
	}
	for i, s := range slots {
		for s.reply == nil {
			if !p.wait(struct{}{}) {
				return errEnded
			}
		}
		done(i, *s.reply)
	}
	return nil
}
