package drive

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"

	"dfotui/engine/internal/journal"
	"dfotui/engine/sim"
	"dfotui/trace"
)

// needs says which outputs a call must give. It is safe for concurrent use.
type needs struct {
	journal *journal.Journal
	space   trace.Space
	likely  string // the objective of the log that the run began with

	mu        sync.Mutex
	objective trace.Sum
	settled   bool // a call has succeeded, so the objective is no longer to be guessed
	seen      []string
}

// of completes a request.
func (n *needs) of(request sim.Request, require trace.Requirements) sim.Request {
	n.mu.Lock()
	defer n.mu.Unlock()
	request.Objective, request.GuessObjective = n.objective, !n.settled
	request.Required = Required(require, n.objective.String(), n.space)
	return request
}

// Required names the outputs that have requirements. Limits on the objective and on variables need none.
func Required(require trace.Requirements, objective string, space trace.Space) (names []string) {
	for _, r := range require {
		if r.Output != "f" && r.Output != objective && space.Index(r.Output) < 0 && !slices.Contains(names, r.Output) {
			names = append(names, r.Output)
		}
	}
	return names
}

// settle takes note of a call's outputs, and holds all later calls to the first one's guess of the objective.
func (n *needs) settle(request sim.Request, result sim.Result) sim.Result {
	n.mu.Lock()
	defer n.mu.Unlock()
	n.seen = withNames(n.seen, result.Outputs)
	why := "the only output with no requirement"
	guessing := request.GuessObjective && request.Objective.String() == ""
	if _, named := result.Outputs.Value(n.likely); named && guessing && result.Fault == sim.BadProtocol {
		result, why = valuedBy(sumOf(n.likely), request, result), "as in the log"
		result.Objective = n.likely
	}
	switch {
	case result.Fault != sim.None:
		return result
	case !n.settled && result.Objective != "":
		n.objective = sumOf(result.Objective)
		n.journal.Write(&trace.Event{Kind: trace.EventNote, Who: journal.Runner, Objective: n.objective.String(),
			Text: "the objective is " + result.Objective + ", " + why + "; --objective names another"})
	case guessing && sumOf(result.Objective).String() != n.objective.String():
		// Another call has settled it in the meantime.
		result = valuedBy(n.objective, request, result)
	}
	n.settled = true
	return result
}

// valuedBy judges a reply again, under another objective.
func valuedBy(objective trace.Sum, request sim.Request, result sim.Result) sim.Result {
	request.Objective, request.GuessObjective = objective, false
	again := request.ResultOf(result.Outputs)
	again.Line, again.Node = result.Line, result.Node
	return again
}

// sumOf is one output, whatever signs its name holds.
func sumOf(name string) trace.Sum {
	sum, err := trace.ParseSum(name)
	if err != nil || name != "" && !slices.Equal(sum.Outputs(), []string{name}) {
		sum, _ = trace.ParseSum(`"` + name + `"`)
	}
	return sum
}

// withNames adds the names of the outputs that have a value.
func withNames(names []string, outputs trace.Outputs) []string {
	for _, output := range outputs {
		if !math.IsNaN(output.Value) && len(names) < trace.MaxOutputs && !slices.Contains(names, output.Name) {
			names = append(names, output.Name)
		}
	}
	return names
}

func (n *needs) hasSeen(name string) bool {
	n.mu.Lock()
	defer n.mu.Unlock()
	return slices.Contains(n.seen, name)
}

// check refuses a new requirement on an output that the calls so far lack, since every further call would fail.
func (n *needs) check(require trace.Requirements) error {
	n.mu.Lock()
	defer n.mu.Unlock()
	if !n.settled {
		return nil
	}
	return CheckNames(Required(require, n.objective.String(), n.space), n.seen)
}

// CheckNames returns an error that names the first of the needed outputs that calls have never given.
func CheckNames(needed, seen []string) error {
	for _, name := range needed {
		switch {
		case slices.Contains(seen, name):
		case seen == nil:
			return fmt.Errorf("no call has given an output %s, only a bare number", name)
		default:
			return fmt.Errorf("no call has given an output %s, only %s", name, strings.Join(seen, ", "))
		}
	}
	return nil
}

// considerUnusedPicks warns where a number that stood alone in the text may have been taken in place of an --output.
func (e *evaluator) considerUnusedPicks(result sim.Result) {
	request := e.needs.of(sim.Request{}, e.Inputs().Require.List())
	free := slices.DeleteFunc(result.Outputs.Names(), func(name string) bool { return slices.Contains(request.Required, name) })
	spec := e.Header.Simulator
	if spec.Outputs != nil && spec.ValuePattern == "" && request.Objective.String() == "" && len(free) > 0 {
		e.journal.Warn(fmt.Sprintf("the objective is the bare number on the line %s; to optimize an output, give --objective %s",
			result.Line, free[0]))
	}
}
