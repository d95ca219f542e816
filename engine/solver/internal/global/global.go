// Package global searches a whole box by Bayesian optimization (Jones, Schonlau and Welch 1998), with choices and
// requirements. Its models are those of package surrogate. The table of tuning is tuning.go.
//
//  1. Call the start, if there is one, and a Latin hypercube (design.go). Known evaluations take the place of most of
//     it (known.go). Where a bound is missing, the box follows the best point (box.go). Repeat the best point, to
//     see the noise.
//  2. Fit a Gaussian process to the objective, to each limited output, and to whether calls fail (view.go, model.go).
//     Fit a second set to the best point's surroundings (near.go; Eriksson et al. 2019).
//  3. Answer with the point of lowest posterior mean among those likely enough to meet the requirements (answer.go),
//     and say how much better a point of the box may still be (outlook.go; Makarova et al. 2022).
//  4. Call the point of greatest expected improvement, times its chance of being feasible (acquire.go, maximize.go;
//     Gardner et al. 2014; Ament et al. 2023), by turns in the box and in those surroundings (propose.go).
//     Calls in flight count as made (Ginsbourger et al. 2010). Go to 2.
//  5. While the best value stalls, give half of the turns to other valleys and choices (rival.go; Rinnooy Kan and
//     Timmer 1987).
//  6. Late in the budget, keep to the surroundings, and call what the models would recommend. Spend the last calls
//     at the answer, to value it.
//
// With a long budget a point gets several calls, on seeds that a few points share (block.go). The models take a
// bounded number of points, so the cost of a call stays level. If there are no requirements, the solver auto
// takes over from the best point, with its choices fixed (handover.go).
//
// docs/appendix/global-solver.md has the sources in full.
package global

import (
	"dfotui/engine/internal/surrogate"
	"dfotui/engine/solver"
	"dfotui/trace"
)

// Method is the solver global.
var Method = solver.Method{
	Name:     "global",
	Use:      "searches the whole box; the default with choices, requirements or no start",
	Citation: "Jones, Schonlau and Welch 1998; Gardner et al. 2014; Ament et al. 2023",
	Define:   func(*solver.Options) solver.Run { return run },
	Integer:  true, LogScale: true, Constraints: true, Choices: true, Requirements: true, Async: true,
}

// search is the state of a run.
type search struct {
	*solver.Session
	box    box
	limits []limit

	// What the calls have returned.
	sites       []*site
	byPoint     map[string]*site
	values      map[string]*distinct // by output
	arrived     int
	failureRate float64 // of the latest calls

	// What a simulator returned that has changed since, and by output a model of that.
	outdated       []*site
	outdatedModels map[string]*surrogate.Model

	// The calls to come.
	design     [][]float64 // the points that are still to be called before a model chooses
	queue      []call
	inFlight   map[*solver.Sample]call
	block      block // the latest
	blockSites int   // that it has

	// The views of the box, of the best site's surroundings, and of the box with the outdated values.
	// Each is nil until there is one.
	whole, near, guide *view
	best               standing
	outlook            outlook

	// How far the search has come.
	phase      phase
	widenings  int      // of a box that showed nothing
	measured   int      // how many of the steps that measure the noise have been planned
	proposals  int      // that a model has made
	gained     standing // the best, when it last gained more than its noise
	gainedAt   int      // the proposals by then
	settled    bool     // the last search of the whole box promised little
	handedOver bool
	exhausted  bool // no point is left that could tell more
}

// A phase says what the search is doing, in the words of the screen.
type phase string

const (
	sampling   phase = "sampling the box"
	seeking    phase = "seeking a point that meets the requirements"
	searching  phase = "searching the box"
	refining   phase = "refining the best point"
	checking   phase = "checking the answer"
	descending phase = "finishing with the local solver"
)

func run(session *solver.Session) (converged string, err error) {
	session.Declare(trace.MethodGlobal)
	s := &search{
		Session: session, box: boxAbout(session.Task, session.Start, 1), outlook: newOutlook(), phase: sampling,
		byPoint: map[string]*site{}, values: map[string]*distinct{}, inFlight: map[*solver.Sample]call{},
		outdatedModels: map[string]*surrogate.Model{},
	}
	s.takeKnown()
	s.design = s.firstDesign()
	s.learn()
	s.report()
	for !s.exhausted || len(s.inFlight)+len(s.queue) > 0 {
		before := s.arrived
		if s.handOverDue() {
			if err := s.handOver(); err != nil {
				return "", err
			}
		}
		completed, err := s.exchange()
		if completed || err != nil && s.arrived > before {
			s.learn()
			s.report()
		}
		if err != nil {
			return "", err
		}
	}
	return "repeated calls agree, and every point that could do better has been called", nil
}

// horizon is the number of calls to plan for.
func (s *search) horizon() int {
	in := s.Inputs()
	if in.Budget > 0 && in.Spent < in.Budget+s.width() {
		return in.Budget
	}
	return max(usualBudget, 2*in.Spent)
}

// callsLeft is the number that are still to be planned. It is never 0, since a resume may raise the budget.
func (s *search) callsLeft() int { return max(s.horizon()-s.asked(), 1) }
