package global

import (
	"errors"
	"math"
	"slices"

	"dfotui/engine/solver"
	"dfotui/engine/solver/internal/auto"
	"dfotui/trace"
)

// handOverDue reports whether the local solver should go on from the best site. It knows neither requirements nor
// choices, so with the first the search stays here, and with the second it stays for a while if another is as good.
func (s *search) handOverDue() bool {
	numbers := 0
	for _, v := range s.box {
		if v.Choices == 0 && v.Lower < v.Upper {
			numbers++
		}
	}
	spent := float64(s.asked()) / float64(s.horizon())
	switch {
	case s.handedOver || s.best.site == nil || numbers == 0 || len(s.Inputs().Require.List()) > 0 || len(s.queue) > 0:
		return false
	case s.asked() < leastBeforeHandOver || s.callsLeft() < max(leastAfterHandOver, handOverPerVariable*numbers):
		return false
	}
	return spent >= 2*handOverShare || (spent >= handOverShare || s.proposals >= mostBeforeHandOver) && !s.hasRival()
}

// hasRival reports whether a site with other choices may well be better than the best.
func (s *search) hasRival() bool {
	predictor := s.whole.models[0].Predictor()
	best, bestSD := predictor.At(s.best.site.x)
	return slices.ContainsFunc(s.whole.sites, func(at *site) bool {
		if !s.isEligible(at) || s.box.sameChoices(at.x, s.best.site.x) {
			return false
		}
		mean, sd := predictor.At(at.x)
		return mean-best < rivalErrors*math.Hypot(sd, bestSD)
	})
}

// errRequired ends the local solver once the user has set a requirement.
var errRequired = errors.New("there are requirements now")

// handOver runs the local solver until it converges or a requirement is set. The search then goes on with its calls.
func (s *search) handOver() error {
	s.handedOver = true
	if err := s.drain(); err != nil {
		return err
	}
	s.learn()
	s.report()
	run, err := auto.Method.Configure(nil)
	if err != nil {
		return err
	}
	s.Note("the box has been searched, so the local solver goes on from the best point, with its choices fixed")
	host := &localHost{search: s, before: s.Inputs().Spent, draws: map[int]int{}, ids: map[*solver.Sample]int{}}
	_, err = run(solver.NewSession(s.localTask(), host))
	if err != nil && !errors.Is(err, errRequired) {
		return err
	}
	s.Note("the search of the whole box goes on")
	s.phase = searching
	s.Declare(trace.MethodGlobal)
	s.whole, s.near, s.best, s.outlook = nil, nil, standing{}, newOutlook()
	if err := s.drain(); err != nil {
		return err
	}
	s.learn()
	s.report()
	return nil
}

// localTask starts at the best site, with its choices fixed and steps that suit its surroundings.
func (s *search) localTask() solver.Task {
	x, b := s.best.site.x, s.viewOf(s.best.site).box
	task := solver.Task{Start: x, Lower: slices.Clone(s.Lower), Upper: slices.Clone(s.Upper), Scale: slices.Clone(s.Scale)}
	task.Integer, task.LogScale, task.Constraints, task.Seed = s.Integer, s.LogScale, s.Constraints, s.Rand.Int64()
	for j, v := range b {
		switch {
		case v.Choices > 0:
			task.Lower[j], task.Upper[j] = x[j], x[j]
		case v.Lower == v.Upper:
		case s.IsLogScale(j):
			task.Scale[j] = localStep * math.Log10(v.Upper/v.Lower)
		case s.IsInteger(j):
			task.Scale[j] = max(b.value(j, b.position(j, x[j])+localStep)-x[j], 1)
		default:
			task.Scale[j] = max(b.value(j, b.position(j, x[j])+localStep)-x[j], leastReach*s.Scale[j])
		}
	}
	return task
}

// localHost makes the local solver's calls as the search's own, so that the sites keep them.
type localHost struct {
	search    *search
	before    int         // the calls that were made before the hand-over
	draws     map[int]int // the search's draw for each of the local solver's seeds, so that common ones stay common
	ids       map[*solver.Sample]int
	submitted int
}

func (h *localHost) sample(c solver.Call) *solver.Sample {
	s := h.search
	if _, known := h.draws[c.Seed]; !known {
		h.draws[c.Seed] = s.Draws(1)
	}
	sample := s.NewSample(c.X, h.draws[c.Seed])
	at := s.siteAt(sample.X)
	at.pending++
	s.inFlight[sample] = call{site: at}
	return sample
}

func (h *localHost) check() error {
	if len(h.search.Inputs().Require.List()) > 0 {
		return errRequired
	}
	return nil
}

func (h *localHost) Call(calls []solver.Call, done func(int, solver.Reply)) error {
	if err := h.check(); err != nil {
		return err
	}
	requests := make([]solver.Request, len(calls))
	for i, c := range calls {
		requests[i] = solver.Request{Sample: h.sample(c), N: 1, Role: trace.RoleTrial}
	}
	err := h.search.Evaluate(requests...)
	for i, request := range requests {
		h.search.receive(request.Sample)
		if values := request.Sample.Values; len(values) > 0 {
			done(i, solver.Reply{F: values[0]})
		}
	}
	return err
}

func (h *localHost) Submit(c solver.Call) (id int, err error) {
	if err := h.check(); err != nil {
		return 0, err
	}
	sample := h.sample(c)
	if err := h.search.Submit(sample, trace.RoleTrial); err != nil {
		h.search.receive(sample)
		return 0, err
	}
	h.submitted++
	h.ids[sample] = h.submitted
	return h.submitted, nil
}

func (h *localHost) Next() (id int, reply solver.Reply, err error) {
	sample, err := h.search.Next()
	if err != nil {
		return 0, reply, err
	}
	h.search.receive(sample)
	id = h.ids[sample]
	delete(h.ids, sample)
	return id, solver.Reply{F: sample.Values[0]}, nil
}

// Record passes on reports and remarks. The search has recorded the evaluations already.
func (h *localHost) Record(record trace.Record) {
	s := h.search
	switch record := record.(type) {
	case *trace.Iter:
		if record.SE > 0 || s.best.site == nil || !slices.Equal(record.X, s.best.site.x) { // else the last report knows more
			record.Phase = string(descending)
			s.Declare(record.Method)
			s.Report(*record)
		}
	case *trace.Event:
		if record.Kind == trace.EventWarning {
			s.Warn(record.Text)
		} else if record.Text != "" {
			s.Note(record.Text)
		}
	}
}

func (h *localHost) Inputs() solver.Inputs {
	in := h.search.Inputs()
	in.Spent -= h.before
	if in.Budget > 0 {
		in.Budget = max(in.Budget-h.before, 1)
	}
	return in
}
