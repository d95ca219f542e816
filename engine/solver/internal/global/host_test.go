package global

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"dfotui/engine/solver"
	"dfotui/trace"
)

func (p problem) task(seed int64) solver.Task {
	task := solver.Task{Seed: seed, NoStart: true}
	for _, v := range p.variables {
		task.Start = append(task.Start, v.at(0.5))
		task.Lower, task.Upper = append(task.Lower, v.lower), append(task.Upper, v.upper)
		task.Integer, task.LogScale = append(task.Integer, v.whole), append(task.LogScale, v.log)
		task.Choices = append(task.Choices, v.choices)
	}
	for j, start := range p.start {
		task.Start[j], task.NoStart = start, false
		if task.Choices[j] == 0 {
			task.Lower[j], task.Upper[j] = min(task.Lower[j], start/4), math.Inf(1)
		}
		if p.variables[j].whole || p.variables[j].lower < 2 {
			task.Lower[j] = p.variables[j].lower
		}
	}
	task.Scale = task.DefaultScale()
	return task
}

// at is the value at a position from 0 to 1.
func (v variable) at(position float64) float64 {
	position = clamp(position, 0, 1)
	switch {
	case v.log && v.whole:
		return math.Round(v.lower * math.Pow(v.upper/v.lower, position))
	case v.log:
		return v.lower * math.Pow(v.upper/v.lower, position)
	case v.whole || v.choices > 0:
		return min(v.lower+math.Floor(position*(v.upper-v.lower+1)), v.upper)
	}
	return v.lower + position*(v.upper-v.lower)
}

func (p problem) reply(call solver.Call) solver.Reply {
	mixed := uint64(0)
	for _, v := range call.X {
		mixed = mixed*0x9e3779b97f4a7c15 + math.Float64bits(v)
	}
	random := rand.New(rand.NewPCG(uint64(call.Seed), mixed))
	outputs, outputNoise := p.outputs(call.X), p.outputNoise
	if p.sample != nil {
		outputs, outputNoise = p.sample(call.X, rand.New(rand.NewPCG(uint64(call.Seed), 1))), 0
	}
	reply := solver.Reply{F: outputs[0] + p.noise*random.NormFloat64()}
	for k, value := range outputs[1:] {
		reply.Outputs.Set(outputNames[k], value+outputNoise*random.NormFloat64())
	}
	return reply
}

// breaks reports whether a point fails, or breaks a requirement by more than a margin.
func (p problem) breaks(x []float64, margin float64) bool {
	outputs := p.outputs(x)
	return math.IsNaN(outputs[0]) || slices.ContainsFunc(outputs[1:], func(v float64) bool { return v > 1+margin })
}

// A report is one of the solver's, with the calls that had been made.
type report struct {
	trace.Iter
	calls int
}

// A played run has all that a test may ask about.
type played struct {
	reports   []report
	evals     []*trace.Eval
	notes     []string
	converged string
}

func (r *played) answer() report { return r.reports[len(r.reports)-1] }

func (r *played) keep(record trace.Record) {
	switch record := record.(type) {
	case *trace.Iter:
		r.reports = append(r.reports, report{*record, len(r.evals)})
	case *trace.Eval:
		r.evals = append(r.evals, record)
	case *trace.Event:
		r.notes = append(r.notes, record.Text)
	}
}

func (p problem) host() *solver.Local {
	return &solver.Local{Objective: p.reply, Budget: p.budget, Require: p.require()}
}

func (p problem) play(t testing.TB, seed int64) *played { return play(t, p.task(seed), p.host()) }

func play(t testing.TB, task solver.Task, host *solver.Local) *played {
	t.Helper()
	r := new(played)
	host.Sink = r.keep
	r.drive(t, task, host)
	return r
}

func (r *played) drive(t testing.TB, task solver.Task, host solver.Host) {
	t.Helper()
	var err error
	if r.converged, err = run(solver.NewSession(task, host)); err != nil && !errors.Is(err, solver.ErrBudget) {
		t.Fatal(err)
	}
}

// A gap runs from the least cost that meets the requirements to the usual best of ten random points that do.
type gap struct{ least, usual float64 }

func (p problem) gap() gap {
	random := rand.New(rand.NewPCG(1, 1))
	costAt := func(positions []float64) float64 {
		x := make([]float64, len(positions))
		for j, v := range p.variables {
			x[j] = v.at(positions[j])
		}
		if p.breaks(x, 0) {
			return math.Inf(1)
		}
		return p.outputs(x)[0]
	}
	draw := func() []float64 {
		for {
			positions := make([]float64, len(p.variables))
			for j := range positions {
				positions[j] = random.Float64()
			}
			if !math.IsInf(costAt(positions), 1) {
				return positions
			}
		}
	}
	bests := slices.Repeat([]float64{math.Inf(1)}, 101)
	for i := range 10 * len(bests) {
		bests[i/10] = min(bests[i/10], costAt(draw()))
	}
	slices.Sort(bests)
	least := math.Inf(1)
	for range 6 {
		least = min(least, evolve(random, draw, costAt))
	}
	return gap{least, bests[len(bests)/2]}
}

// evolve returns the least cost that differential evolution finds.
func evolve(random *rand.Rand, draw func() []float64, costAt func([]float64) float64) float64 {
	const size = 40
	members, costs := make([][]float64, size), make([]float64, size)
	for i := range members {
		members[i] = draw()
		costs[i] = costAt(members[i])
	}
	for step := range 400 * size {
		i, trial := step%size, slices.Clone(members[step%size])
		a, b, c := members[random.IntN(size)], members[random.IntN(size)], members[random.IntN(size)]
		for j := range trial {
			if random.Float64() < 0.8 {
				trial[j] = clamp(a[j]+0.6*(b[j]-c[j]), 0, 1)
			}
		}
		if cost := costAt(trial); cost <= costs[i] {
			members[i], costs[i] = trial, cost
		}
	}
	return slices.Min(costs)
}

// left is the share of the gap that a point leaves, from 0.3% to all, which is also what a broken requirement leaves.
func (p problem) left(g gap, x []float64) float64 {
	if p.breaks(x, p.outputNoise/2) {
		return 1
	}
	return clamp((p.outputs(x)[0]-g.least)/(g.usual-g.least), 0.003, 1)
}

// covers reports whether a report's 95% interval holds the true cost.
func (p problem) covers(r report) bool {
	return math.Abs(p.outputs(r.X)[0]-float64(r.F)) <= 1.96*float64(r.SE)+1e-9
}
