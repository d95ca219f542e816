package catalog

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"dfotui/engine/solver"
	"dfotui/trace"
)

// A scenario is a simulator and a task, made by changing a noisy bowl.
type scenario struct {
	name                string
	start, lower, upper []float64
	centre              []float64 // of the bowl
	best                []float64 // within the bounds; nil for the centre
	sigma               float64
	jump                float64 // for one seed, the value moves in steps of this size, as a count of events does
	ignoreSeeds         bool
	maximize, gradient  bool
	fails               func(x []float64, draws *rand.Rand) bool
	print               func(f float64) float64
	batch               int
	// claimedBudget is what the solver is told, if it is less than it gets.
	claimedBudget int
}

func bowl() scenario {
	return scenario{start: []float64{3, -2, 2}, centre: []float64{1, -1, 0.5}, sigma: 0.02}
}

// height is the noise-free value, less its minimum without bounds.
func (s scenario) height(x []float64) (height float64) {
	for i, value := range x {
		height += float64(i+2) / 2 * (value - s.centre[i]) * (value - s.centre[i])
	}
	return height
}

// reply shifts the bowl and moves its centre at random, so that common seeds do not remove all the noise.
func (s scenario) reply(call solver.Call, number int) solver.Reply {
	if s.fails != nil && s.fails(call.X, rand.New(rand.NewPCG(uint64(number), 1))) {
		return solver.Reply{Failure: "exit status 1"}
	}
	if s.ignoreSeeds {
		call.Seed = number
	}
	draws := rand.New(rand.NewPCG(uint64(call.Seed), 2))
	reply := solver.Reply{F: 5 + s.height(call.X) + s.sigma*draws.NormFloat64()}
	if s.jump > 0 {
		reply.F += s.jump*math.Floor(s.height(call.X)/s.jump+draws.Float64()) - s.height(call.X)
	}
	for i, value := range call.X {
		tilt := s.sigma * draws.NormFloat64()
		reply.F += tilt * value
		if s.gradient {
			reply.Gradient = append(reply.Gradient, float64(i+2)*(value-s.centre[i])+tilt)
		}
	}
	if s.maximize {
		reply.F = -reply.F
	}
	if s.print != nil {
		reply.F = s.print(reply.F)
	}
	return reply
}

// referee is a Host that checks what every solver owes it, whatever the scenario.
type referee struct {
	solver.Local
	t        *testing.T
	scenario scenario
	task     solver.Task

	calls, rounds int // rounds are what the calls would take on as many workers as the batch
	idle          int // requests since the last call
	answer        []float64
	digest        uint64 // of every call
	converged     string
}

// mostIdle is the number of requests without a call at which a solver is taken to be spinning.
const mostIdle = 2000

func play(t *testing.T, run solver.Run, s scenario, seed int64, budget int) *referee {
	t.Helper()
	r := &referee{t: t, scenario: s, task: solver.NewTask(slices.Clone(s.start), s.lower, s.upper, seed)}
	r.task.Gradient = s.gradient
	if s.maximize {
		r.task.Direction = trace.Maximize
	}
	r.Local = solver.Local{Objective: r.answerCall, Sink: r.check, Budget: budget, Batch: s.batch}
	var err error
	switch r.converged, err = run(solver.NewSession(r.task, r)); {
	case err != nil && !errors.Is(err, solver.ErrBudget):
		t.Fatalf("failed after %d calls: %v", r.calls, err)
	case (err == nil) == (r.converged == ""):
		t.Fatalf("ended with the reason %q and the error %v; it must give just one", r.converged, err)
	case !slices.Equal(r.task.Start, s.start):
		t.Fatalf("changed the task's start to %v", r.task.Start)
	}
	return r
}

func (r *referee) Call(calls []solver.Call, done func(int, solver.Reply)) error {
	r.request()
	workers := max(1, r.Batch)
	r.rounds += (min(len(calls), r.Budget-r.calls) + workers - 1) / workers
	return r.Local.Call(calls, done)
}

func (r *referee) Inputs() solver.Inputs {
	inputs := r.Local.Inputs()
	if r.scenario.claimedBudget > 0 {
		inputs.Budget = r.scenario.claimedBudget
	}
	return inputs
}

func (r *referee) request() {
	if r.idle++; r.idle > mostIdle {
		r.t.Fatalf("spins without making calls, after call %d", r.calls)
	}
}

func (r *referee) answerCall(call solver.Call) solver.Reply {
	r.calls, r.idle = r.calls+1, 0
	r.checkPoint("a call", call.X)
	for _, value := range call.X {
		r.digest = r.digest*31 + math.Float64bits(value) + uint64(call.Seed)
	}
	return r.scenario.reply(call, r.calls)
}

func (r *referee) check(record trace.Record) {
	r.request()
	if state, ok := record.(*trace.Iter); ok {
		r.checkPoint("the answer", state.X)
		r.answer = state.X
	}
}

func (r *referee) checkPoint(what string, x []float64) {
	for i, value := range x {
		if !(r.task.Lower[i] <= value && value <= r.task.Upper[i]) {
			r.t.Fatalf("%s is at %v, outside the bounds, after call %d", what, x, r.calls)
		}
	}
}

// gapLeft is the share of the start's excess over the best value that the answer still has.
func (r *referee) gapLeft() float64 {
	if r.answer == nil {
		r.t.Fatal("never reported an answer")
	}
	least := 0.0
	if r.scenario.best != nil {
		least = r.scenario.height(r.scenario.best)
	}
	return (r.scenario.height(r.answer) - least) / (r.scenario.height(r.scenario.start) - least)
}
