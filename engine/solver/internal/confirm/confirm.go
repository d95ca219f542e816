// Package confirm chooses among a log's best points by fresh calls. It is ranking and selection after a search
// (Boesel, Nelson and Kim 2003, "Using ranking and selection to 'clean up' after simulation optimization").
//
//  1. Call the log's best point with two seeds, and the next with one. If all three repeat the log, the
//     simulator is deterministic, and the log's answer stands (agreement.go).
//  2. Call each contender once more. The k-th call of every candidate has the same seed.
//  3. Estimate each candidate's objective and required outputs from the fresh calls, with the log's own
//     estimates as a prior unless the calls contradict the log (quantity.go).
//  4. Keep the leader and those likeliest to beat it, about half as many each round (standings.go; Karnin,
//     Koren and Somekh 2013, "Almost optimal exploration in multi-armed bandits"). Go to 2.
//  5. Spend the end of the budget on the leader. Its value is the mean of its fresh calls alone, since its
//     logged value is what got it chosen.
//
// Each round is planned anew from the budget then in force, so a larger one brings dropped candidates back.
package confirm

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"dfotui/engine/solver"
	"dfotui/trace"
)

// Name is the solver's, in a trace.
const Name = "confirm"

// Method returns the solver that carries a plan out. objective is the name under which a requirement limits the objective.
func Method(plan *trace.Confirmation, objective string) solver.Method {
	run := func(s *solver.Session) (string, error) { return newRace(s, plan, objective).run() }
	return solver.Method{
		Name: Name, Define: func(*solver.Options) solver.Run { return run },
		Integer: true, LogScale: true, Constraints: true, Choices: true, Requirements: true,
	}
}

// race is the candidates and their fresh calls.
type race struct {
	*solver.Session
	plan      *trace.Confirmation
	objective string
	samples   []*solver.Sample // by candidate
}

func newRace(s *solver.Session, plan *trace.Confirmation, objective string) *race {
	r := &race{Session: s, plan: plan, objective: objective}
	// The log may be of a run with this very seed, or of an earlier confirmation, so their draws are passed over.
	firstDraw := 1<<30 + plan.Evaluations%(1<<16)<<12
	for _, c := range plan.Candidates {
		r.samples = append(r.samples, s.NewSample(c.X, firstDraw))
	}
	return r
}

func (r *race) run() (converged string, err error) {
	r.Declare(trace.MethodSelection)
	for round := r.opening(); ; {
		err := r.call(round)
		table := r.judge()
		r.report(table)
		switch {
		case err != nil:
			return "", err
		case table.settled():
			return "calls with different seeds agree, so more would show nothing", nil
		}
		if round = r.nextRound(table); round == nil {
			return "", errors.New("the simulator fails at every candidate, though the log has values there; check the command and the order of its variables")
		}
	}
}

// opening is step 1. Workers that it would leave idle begin on the other candidates.
func (r *race) opening() []int {
	round := []int{0, 0}
	for i := 1; i < min(len(r.samples), max(2, r.Inputs().Batch-1)); i++ {
		round = append(round, i)
	}
	return round
}

// nextRound names a candidate once for each call that it is to get. It is nil if they have all failed.
func (r *race) nextRound(table *table) []int {
	in := r.Inputs()
	racing := raceShare*float64(in.Budget) - float64(in.Spent)
	if in.Budget == 0 {
		racing = math.Inf(1)
	}
	contenders := table.contenders(int(min(math.Ceil(racing*keptShare), float64(len(r.samples)))))
	if contenders == nil {
		return nil
	}
	// Those that have had fewer calls go first, so that all are compared on the same seeds.
	fewest := len(r.samples[slices.MinFunc(contenders, r.byCalls)].Values)
	round := slices.DeleteFunc(slices.Clone(contenders), func(i int) bool { return len(r.samples[i].Values) > fewest })
	// A long confirmation takes longer rounds, which keeps its trace and its arithmetic small.
	size := max(in.Batch, int(roundShare*float64(in.Spent)))
	for len(round) < size {
		round = append(round, contenders[len(round)%len(contenders)])
	}
	if left := in.Budget - in.Spent; left > 0 {
		round = round[:min(len(round), left)]
	}
	return round
}

func (r *race) byCalls(i, k int) int {
	return cmp.Compare(len(r.samples[i].Values), len(r.samples[k].Values))
}

func (r *race) call(round []int) error {
	var requests []solver.Request
	for _, i := range round {
		at := slices.IndexFunc(requests, func(q solver.Request) bool { return q.Sample == r.samples[i] })
		if at < 0 {
			at = len(requests)
			requests = append(requests, solver.Request{Sample: r.samples[i], N: len(r.samples[i].Values), Role: trace.RoleTrial})
		}
		requests[at].N++
	}
	if in := r.Inputs(); in.Budget == in.Spent+1 { // a request that the budget cuts short would leave no evaluation
		requests[0].N = len(requests[0].Sample.Values) + 1
	}
	return r.Evaluate(requests...)
}

// report gives the leader as the answer, once it has a value.
func (r *race) report(table *table) {
	if table.leader < 0 {
		return
	}
	findings, sample := table.findings(), r.samples[table.leader]
	standing := findings.Standings[table.leader]
	state := trace.Iter{X: sample.X, F: standing.F * trace.Float(r.Direction.Sign()), Samples: standing.Calls - standing.Failed, Findings: findings}
	if standing.SE.Finite() {
		state.SE = standing.SE
	}
	means, _ := sample.OutputMeans(len(sample.Values))
	for _, output := range means {
		state.Outputs.Set(output.Name, output.Value)
		if se := r.quantity(output.Name).standardError(table.leader); se > 0 {
			state.OutputErrors.Set(output.Name, se)
		}
	}
	r.Report(state)
}
