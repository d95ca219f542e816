package confirm

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"dfotui/engine/solver"
	"dfotui/trace"
)

// A world is a simulator whose only variable is the candidate's place, and a log of it.
type world struct {
	truth         []float64
	own, shared   float64 // the noise that a seed does not and does give to all candidates alike
	shift         float64 // of the fresh values from the logged ones
	stress        []float64
	fails         func(i int) bool
	print         func(float64) float64
	budget, batch int
	maximize      bool
}

type result struct {
	calls     []int // by candidate
	answer    *trace.Iter
	alarmed   bool // at any time, of a contradiction
	converged string
	err       error
}

func (r result) chosen() int { return int(r.answer.X[0]) }

func (r result) spent() (calls int) {
	for _, count := range r.calls {
		calls += count
	}
	return calls
}

func draw(seed, stream int) float64 {
	return rand.New(rand.NewPCG(uint64(seed), uint64(stream))).NormFloat64()
}

func (w world) call(i, seed int) solver.Reply {
	reply := solver.Reply{F: w.truth[i] + w.own*draw(seed, i+1) + w.shared*draw(seed, 0)}
	if w.print != nil {
		reply.F = w.print(reply.F)
	}
	if w.maximize {
		reply.F = -reply.F
	}
	if w.stress != nil {
		reply.Outputs.Set("stress", w.stress[i]+draw(seed, 100+i))
	}
	return reply
}

// run logs each candidate as the luckiest of five calls, as a search would, and then confirms.
func (w world) run(seed int) result {
	plan := &trace.Confirmation{Of: "the log", Evaluations: 5 * len(w.truth), Rounding: 1e-9, Coarse: w.print != nil}
	task := solver.NewTask([]float64{0}, nil, nil, int64(seed))
	if w.maximize {
		task.Direction = trace.Maximize
	}
	for i := range w.truth {
		best := w.call(i, -1-1000*seed-10*i)
		for k := range 4 {
			if reply := w.call(i, -2-k-1000*seed-10*i); task.Direction.Sign()*(reply.F-best.F) < 0 {
				best = reply
			}
		}
		c := trace.Candidate{X: []float64{float64(i)}, F: trace.Float(best.F), Outputs: best.Outputs, Estimates: slices.Clone(best.Outputs)}
		c.Estimates.Set("", best.F)
		plan.Candidates = append(plan.Candidates, c)
	}
	r := result{calls: make([]int, len(w.truth))}
	host := &solver.Local{Budget: w.budget, Batch: w.batch}
	if w.stress != nil {
		host.Require = trace.Requirements{{Output: "stress", Limit: 10}}
	}
	host.Objective = func(call solver.Call) solver.Reply {
		i := int(call.X[0])
		if r.calls[i]++; w.fails != nil && w.fails(i) {
			return solver.Reply{Failure: "exit status 1"}
		}
		reply := w.call(i, call.Seed)
		reply.F += w.shift
		return reply
	}
	host.Sink = func(record trace.Record) {
		if iter, ok := record.(*trace.Iter); ok {
			r.answer, r.alarmed = iter, r.alarmed || iter.Findings.Contradiction != ""
		}
	}
	r.converged, r.err = Method(plan, "f").Define(nil)(solver.NewSession(task, host))
	return r
}

var ladder = []float64{101.2, 100.6, 100, 101.5, 100.9, 102, 103, 100.4, 102.5, 104}

func TestTheIntervalHoldsAndTheChoiceIsGood(t *testing.T) {
	const runs = 100
	for name, c := range map[string]struct {
		world
		regret, width float64 // the most, on average
	}{
		"ignored seeds": {world{truth: ladder, own: 1, budget: 30}, 0.25, 0.65},
		"common seeds":  {world{truth: ladder, own: 0.02, shared: 1, budget: 30}, 0.03, 0.65},
		"maximized":     {world{truth: ladder, own: 0.7, shared: 0.7, budget: 30, maximize: true}, 0.2, 0.65},
		"eight workers": {world{truth: ladder, own: 1, budget: 64, batch: 8}, 0.15, 0.5},
		"all alike":     {world{truth: slices.Repeat([]float64{100}, 10), own: 1, budget: 30}, 0, 0.7},
	} {
		var regret, width, covered, alarms, untold float64
		for seed := range runs {
			r := c.run(seed)
			if !errors.Is(r.err, solver.ErrBudget) || r.spent() != c.budget {
				t.Fatalf("%s: ended with %q and %v after %d calls", name, r.converged, r.err, r.spent())
			}
			truth := c.truth[r.chosen()]
			regret, width = regret+(truth-100)/runs, width+1.96*float64(r.answer.SE)/runs
			if math.Abs(math.Abs(float64(r.answer.F))-truth) <= 1.96*float64(r.answer.SE) {
				covered += 1.0 / runs
			}
			if truth > 100 && r.answer.Findings.Standings[2].Better <= 0.05 {
				untold += 1.0 / runs
			}
			if r.alarmed {
				alarms += 1.0 / runs
			}
		}
		t.Logf("%s: regret %.3f, half width %.2f, covered %.2f, false alarms %.3f, best ruled out %.3f", name, regret, width, covered, alarms, untold)
		if regret > c.regret || width > c.width || covered < 0.88 || alarms > 0.025 || untold > 0.1 {
			t.Errorf("%s is out of bounds", name)
		}
	}
}

func TestADeterministicSimulatorCostsThreeCalls(t *testing.T) {
	r := world{truth: slices.Sorted(slices.Values(ladder)), budget: 30}.run(1)
	if r.err != nil || r.spent() != 3 || r.chosen() != 0 || !r.answer.Findings.Deterministic || r.alarmed {
		t.Errorf("ended with %v after the calls %v, with %+v", r.err, r.calls, r.answer.Findings)
	}
}

func TestCountsThatTieAreNotTakenForDeterministic(t *testing.T) {
	fooled := 0
	for seed := range 100 {
		r := world{truth: ladder, own: 0.5, budget: 30, print: math.Round}.run(seed)
		if r.answer.Findings.Deterministic || r.alarmed {
			fooled++
		}
	}
	if fooled > 2 {
		t.Errorf("%d of 100 were called deterministic, or a contradiction", fooled)
	}
}

func TestAnotherSimulatorContradictsTheLog(t *testing.T) {
	for _, w := range []world{{own: 1, shift: 6}, {own: 1, shift: -6}, {shift: 0.001}} {
		w.truth, w.budget = ladder, 30
		for seed := range 10 {
			r := w.run(seed)
			if r.answer.Findings.Contradiction == "" || math.Abs(float64(r.answer.F)-w.shift-w.truth[r.chosen()]) > 1.5*w.own+1e-9 {
				t.Fatalf("%+v gave %+v", w, r.answer)
			}
			if w.own == 0 && (r.chosen() != 2 || r.spent() > 13) {
				t.Fatalf("with no noise it chose %d by the calls %v", r.chosen(), r.calls)
			}
		}
	}
}

// The best two truly break the requirement, the second only just.
func TestTheAnswerMeetsTheRequirements(t *testing.T) {
	w := world{truth: []float64{90, 92, 95, 97, 99, 105}, stress: []float64{12, 10.6, 8.7, 9.9, 6, 3}, own: 1, budget: 40}
	chosen := make([]int, len(w.truth))
	for seed := range 100 {
		chosen[w.run(seed).chosen()]++
	}
	if chosen[0]+chosen[1] > 2 || chosen[2] < 80 {
		t.Errorf("the candidates were chosen so often: %v", chosen)
	}
}

// A search leaves its answer just inside a limit, where it takes many calls to show that it is.
// If the leader kept the last calls, this one would be chosen 28 times.
func TestCallsGoToProvingABetterCandidateFeasible(t *testing.T) {
	w := world{truth: []float64{90, 100, 101, 102}, stress: []float64{9.7, 5, 5, 5}, own: 1, budget: 30}
	chosen, calls := 0, 0
	for seed := range 100 {
		r := w.run(seed)
		if calls += r.calls[0]; r.chosen() == 0 {
			chosen++
		}
	}
	if chosen < 40 || calls < 1100 {
		t.Errorf("it was chosen %d times in 100, after %d calls in all", chosen, calls)
	}
}

func TestCandidatesThatFailAreDropped(t *testing.T) {
	w := world{truth: ladder, own: 0.1, budget: 30, fails: func(i int) bool { return i == 0 || i == 2 }}
	if r := w.run(1); r.chosen() != 7 || r.calls[0] > 2 || r.calls[2] > 2 {
		t.Errorf("it chose %d by the calls %v", r.chosen(), r.calls)
	}
	w.fails = func(int) bool { return true }
	if r := w.run(1); r.err == nil || errors.Is(r.err, solver.ErrBudget) || r.answer != nil {
		t.Errorf("with every call failing it ended with %v and %+v", r.err, r.answer)
	}
}

func TestAnyBudgetAndAnyScale(t *testing.T) {
	for _, scale := range []float64{1e-200, 1, 1e200} {
		for _, budget := range []int{1, 2, 3, 4, 7, 500} {
			w := world{own: scale / 10, budget: budget, batch: 1 + budget%3}
			for _, value := range ladder {
				w.truth = append(w.truth, scale*(value-101))
			}
			r := w.run(budget)
			if r.spent() != budget || !r.answer.F.Finite() || budget == 500 && (r.chosen() != 2 || !(float64(r.answer.SE) < w.own/10)) {
				t.Errorf("scale %g, budget %d: the calls %v gave %+v", scale, budget, r.calls, r.answer)
			}
		}
	}
}

// A resume replays the solver, so a change to its tuning strands the runs that are under way. This test is what notices one.
func TestTheCallsAreUnchanged(t *testing.T) {
	stress := []float64{9, 9.5, 10.5, 8, 9.8, 7, 9, 10.2, 5, 6}
	var got []int
	for seed, w := range []world{{own: 1}, {own: 0.3, shared: 1, batch: 3}, {own: 1, stress: stress}, {own: 1, shift: 5}, {own: 0.4, print: math.Round}} {
		w.truth, w.budget = ladder, 70
		got = append(got, w.run(seed).calls...)
	}
	if want := "[3 12 34 4 7 2 2 4 1 1 2 6 39 1 2 1 1 16 1 1 5 29 6 5 5 4 4 4 4 4 6 6 30 5 6 4 1 7 4 1 3 7 42 2 4 2 1 7 1 1]"; fmt.Sprint(got) != want {
		t.Errorf("the candidates' calls are %v", got)
	}
}

// Five candidates share two seeds that happen to agree, and only the sixth has had calls enough to show the noise.
func TestTheMostCalledCandidateAlwaysCountsInTheNoise(t *testing.T) {
	q := &quantity{values: [][]float64{{0, 0.01, 2, -1, 1, -2, 0.5, 1.5}}}
	for i := range 5 {
		q.values = append(q.values, []float64{float64(i), float64(i) + 0.01})
	}
	if q.findNoise(); q.total < 0.5 {
		t.Errorf("the variance of a call is taken to be %g, and is about 1.7", q.total)
	}
}
