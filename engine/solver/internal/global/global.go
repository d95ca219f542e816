// Package global searches a whole box by Bayesian optimization, with choices and requirements.
package global

import (
	"math"
	"slices"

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

	sites          []*site
	byPoint        map[string]*site
	values         map[string]*distinct // by output
	outdated       []*site              // of a simulator that has changed since
	outdatedModels map[string]*surrogate.Model
	block          *block // the latest
	blocks         int
	queue          []call
	inFlight       map[*solver.Sample]call
	failureRate    float64 // of the latest calls
	arrived        int

	// The views of the box, of the best site's surroundings, and of the box with the outdated values.
	// Each is nil until there is one.
	whole, near, guide *view
	best               standing
	left               float64 // the gain that is likely left in the box; NaN if unknown
	leftAt             int     // the proposal at which it was found

	design     [][]float64 // the points that are still to be called before a model chooses
	measured   int         // how many of the steps that measure the noise have been planned
	widenings  int
	proposals  int // that a model has made
	phase      phase
	settled    bool     // the last search of the whole box promised little
	gainedAt   int      // the proposal after which the best value last gained more than its noise
	gained     standing // as it stood then
	firstSafe  float64
	quietFrom  float64
	quietSince int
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
	s := &search{Session: session, box: boxAbout(session.Task, session.Start, 1), left: math.NaN(), firstSafe: math.NaN(), phase: sampling}
	s.byPoint, s.values, s.inFlight = map[string]*site{}, map[string]*distinct{}, map[*solver.Sample]call{}
	s.outdatedModels = map[string]*surrogate.Model{}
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

// learn brings the models and the answer up to date.
func (s *search) learn() {
	if !slices.ContainsFunc(s.sites, s.isEligible) {
		return
	}
	if limits := limitsOf(s.Inputs().Require.List()); !slices.Equal(limits, s.limits) {
		s.limits, s.left, s.firstSafe, s.gained = limits, math.NaN(), math.NaN(), standing{}
		for _, at := range s.sites {
			at.climbed = false
		}
	}
	if s.isStale(s.whole) {
		s.refitWhole()
	} else {
		s.condition(s.whole)
	}
	s.best = s.whole.bestSite(s.isEligible)
	if s.proposals > 0 && len(s.design) == 0 {
		s.learnNear()
	}
	if !s.gained.isLikely() || s.best.isLikely() && s.best.value < s.gained.value-stallNoise*s.noise() {
		s.gained, s.gainedAt = s.best, s.proposals
	}
}

// isEligible reports whether a site could be the answer.
func (s *search) isEligible(at *site) bool { return at.allowed && at.successes() > 0 }

func (s *search) isStale(v *view) bool {
	changed := func(m *model) bool { return m.kind != s.values[m.output].kind() }
	return v == nil || !slices.Equal(v.limits, s.limits) || slices.ContainsFunc(v.models, changed) || float64(len(v.sites)) > refitGrowth*float64(v.fittedSites) ||
		float64(s.arrived) >= refitGrowth*float64(v.fittedAt) && v.box.freeVariables() > 0 && s.arrived >= v.fittedAt+v.fittedSites/20
}

func (s *search) refitWhole() {
	if s.best.site != nil && len(s.design) == 0 && !s.isBlind() {
		s.box = boxAbout(s.Task, s.best.site.x, 1)
	}
	s.whole = s.newView(s.box, s.spread(s.sites, mostSites), s.whole)
}

// noise is that of the mean of the calls at one site, at the best value.
func (s *search) noise() float64 {
	v := s.viewOf(s.best.site)
	if v.models[0].exact {
		return 0
	}
	model := v.models[0]
	z := model.to(s.best.value)
	return model.noise(z) * model.slope(z) / math.Sqrt(float64(s.mostReplicates()))
}
