// Package global searches a whole box by Bayesian optimization, with choices and requirements.
package global

import (
	"cmp"
	"math"
	"slices"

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
	design [][]float64 // the points that are still to be called before a model chooses

	sites    []*site
	byPoint  map[string]*site
	queue    []call
	inFlight map[*solver.Sample]call
	arrived  int

	whole, near *view  // of the box, and of the best site's surroundings; each nil until there is one
	exact       []bool // for each model, whether its output is free of noise
	best        standing
	proposals   int
	repeated    bool
}

func run(session *solver.Session) (converged string, err error) {
	session.Declare(trace.MethodGlobal)
	s := &search{Session: session, box: firstBox(session.Task)}
	s.byPoint, s.inFlight = map[string]*site{}, map[*solver.Sample]call{}
	s.design = s.firstDesign()
	s.report()
	for {
		before := s.arrived
		err := s.exchange()
		if s.arrived > before && (len(s.queue) == 0 || err != nil || s.Workers() > 0) {
			s.learn()
			s.report()
		}
		if err != nil {
			return "", err
		}
	}
}

// horizon is the number of calls to plan for.
func (s *search) horizon() int { return cmp.Or(s.Inputs().Budget, usualBudget) }

// callsLeft is the number that the budget still allows to be planned. Past the budget the search goes on as if
// there were none, since it may be raised.
func (s *search) callsLeft() int {
	if budget := s.Inputs().Budget; budget > 0 && s.asked() < budget+s.width() {
		return max(budget-s.asked(), 1)
	}
	return math.MaxInt
}

// learn brings the models and the answer up to date.
func (s *search) learn() {
	if !slices.ContainsFunc(s.sites, func(at *site) bool { return at.successes() > 0 }) {
		return
	}
	s.limits = limitsOf(s.Inputs().Require.List())
	if s.best.site != nil && len(s.design) == 0 {
		s.box = s.box.widened(s.Task, s.best.site.x, edgeShare)
	}
	if s.isStale(s.whole) || !slices.Equal(s.box, s.whole.box) {
		s.whole, s.near = s.newView(s.box, s.spreadSites(), s.whole), nil
	} else {
		s.whole.condition()
	}
	s.exact = s.exact[:0]
	for k := range s.whole.models {
		s.exact = append(s.exact, s.isExact(s.whole.output(k)))
	}
	s.best = s.bestSite(s.whole, func(*site) bool { return true })
}

func (s *search) isStale(v *view) bool {
	return v == nil || float64(s.arrived) >= refitGrowth*float64(v.fittedAt) || !slices.Equal(v.limits, s.limits) ||
		len(v.sites) > int(refitGrowth*mostSites)
}

func (s *search) viewOf(*site) *view { return s.whole }

// spreadSites returns as many sites as a model can take: those nearest the best, and then always the one that
// lies farthest from those taken (Gonzalez 1985).
func (s *search) spreadSites() []*site {
	if len(s.sites) <= mostSites || s.best.site == nil {
		return slices.Clone(s.sites[max(0, len(s.sites)-mostSites):])
	}
	lengths := s.whole.lengths()
	sites := slices.Clone(s.sites)
	gaps := map[*site]float64{}
	for _, at := range sites {
		gaps[at] = s.box.distance(at.x, s.best.site.x, lengths)
	}
	slices.SortStableFunc(sites, func(a, b *site) int { return cmp.Compare(gaps[a], gaps[b]) })
	for taken := 1; taken < mostSites; taken++ {
		farthest := taken
		for i := taken; i < len(sites); i++ {
			gaps[sites[i]] = min(gaps[sites[i]], s.box.distance(sites[i].x, sites[taken-1].x, lengths))
			if taken >= mostSites/2 && gaps[sites[i]] > gaps[sites[farthest]] {
				farthest = i
			}
		}
		sites[taken], sites[farthest] = sites[farthest], sites[taken]
	}
	return sites[:mostSites]
}

// propose plans at least one more call.
func (s *search) propose() {
	if len(s.design) == 0 && s.best.site == nil {
		s.design = s.latinHypercube(s.designSize())
	}
	checks := int(checkShare * float64(s.horizon()))
	switch {
	case len(s.design) > 0:
		s.plan(s.design[0], 1, false)
		s.design = s.design[1:]
	case !s.repeated:
		s.repeated = true
		s.plan(s.best.site.x, 1, false)
	case s.callsLeft() <= checks && slices.Contains(s.exact, false):
		s.plan(s.best.site.x, min(s.callsLeft(), 1+checks/10), true)
	default:
		s.improve(s.whole)
	}
	if added := s.queue[len(s.queue)-1].site; s.whole != nil && !slices.Contains(s.whole.sites, added) {
		s.whole.sites = append(s.whole.sites, added)
	}
}

// improve plans calls at the point of a view where they are worth most.
func (s *search) improve(v *view) {
	s.proposals++
	elite := s.maximize(v, newAcquisition(v, s.best).rate, randomPoints, append(v.elite, s.best.site.x, s.best.site.x)...)
	if len(elite) == 0 {
		s.plan(s.randomPoint(v.box), 1, false)
		return
	}
	v.elite = nil
	for _, c := range elite[1:] {
		v.elite = append(v.elite, c.x)
	}
	s.plan(elite[0].x, s.replicates(elite[0]), false)
}

// replicates is the number of calls that take a fair share off what is unknown at a candidate
// (Binois and Larson 2025). It is 1 in a short run.
func (s *search) replicates(c candidate) int {
	signal := c.signal / c.doubt
	if !(signal > 0) {
		return 1
	}
	needed := replicateGain * (1 - signal) / signal
	return int(max(1, min(needed, float64(s.arrived)/callsPerReplicate, float64(s.callsLeft()))))
}
