package global

import (
	"errors"
	"math"
	"slices"

	"dfotui/engine/solver"
	"dfotui/trace"
)

// A call is one that has been planned.
type call struct {
	site    *site
	check   bool // it values a point that has been chosen
	inBlock int  // which draw of its site's block it uses, from 1; 0 for one of its own
}

func (c call) role() trace.Role {
	if c.check {
		return trace.RoleIterate
	}
	return trace.RoleTrial
}

// plan adds calls at a point to the queue.
func (s *search) plan(x []float64, count int, check bool) {
	at := s.siteAt(x)
	at.pending += count
	for _, v := range []*view{s.whole, s.near, s.guide} {
		if v != nil && (v != s.near || v.box.holds(x)) && !slices.Contains(v.sites, at) {
			v.sites = append(v.sites, at)
		}
	}
	for range count {
		s.queue = append(s.queue, call{site: at, check: check})
	}
}

// take returns the next call of the queue, as a sample.
func (s *search) take() *solver.Sample {
	c := s.queue[0]
	s.queue = s.queue[1:]
	draw := s.Draws(1)
	if c.inBlock > 0 {
		draw = c.site.block.firstDraw + c.inBlock - 1
	}
	sample := s.NewSample(c.site.x, draw)
	s.inFlight[sample] = c
	return sample
}

// exchange makes a batch of calls or, with asynchronous workers, keeps them busy until one call arrives.
// It reports whether some site now has all the calls that were planned for it.
func (s *search) exchange() (completed bool, err error) {
	if s.Workers() > 0 || len(s.inFlight) > 0 {
		return s.fillAndWait()
	}
	for len(s.queue) < s.width() && !s.exhausted {
		s.propose()
	}
	requests := make([]solver.Request, min(s.width(), len(s.queue)))
	for i := range requests {
		sample := s.take()
		requests[i] = solver.Request{Sample: sample, N: 1, Role: s.inFlight[sample].role()}
	}
	err = s.Evaluate(requests...)
	for _, request := range requests {
		completed = s.receive(request.Sample) || completed
	}
	return completed, err
}

// fillAndWait takes a spent budget for an error only once no call is in flight.
func (s *search) fillAndWait() (completed bool, err error) {
	for len(s.inFlight) < s.Workers() {
		if len(s.queue) == 0 && !s.exhausted {
			s.propose()
		}
		if len(s.queue) == 0 {
			break
		}
		sample := s.take()
		err := s.Submit(sample, s.inFlight[sample].role())
		if err == nil {
			continue
		}
		s.receive(sample)
		if !errors.Is(err, solver.ErrBudget) || len(s.inFlight) == 0 {
			return false, err
		}
		break
	}
	return s.wait()
}

// wait takes in the next call to arrive, if any is in flight.
func (s *search) wait() (completed bool, err error) {
	if len(s.inFlight) == 0 {
		return false, nil
	}
	sample, err := s.Next()
	if err != nil {
		return false, err
	}
	return s.receive(sample), nil
}

func (s *search) drain() (err error) {
	for len(s.inFlight) > 0 && err == nil {
		_, err = s.wait()
	}
	return err
}

// receive takes in a sample's call, if it was made, and reports whether that was the last one planned at its site.
func (s *search) receive(sample *solver.Sample) (completed bool) {
	c := s.inFlight[sample]
	delete(s.inFlight, sample)
	c.site.pending--
	if len(sample.Values) == 0 {
		return false
	}
	s.arrived++
	s.failureRate *= 1 - failureMemory
	if value, outputs := sample.Values[0], sample.Outputs[0]; math.IsNaN(value) {
		c.site.failures++
		s.failureRate += failureMemory
	} else {
		s.observe(c.site, value, outputs, 1)
		if c.inBlock > 0 {
			c.site.inBlock[c.inBlock-1] = tally{}
			c.site.inBlock[c.inBlock-1].add(value, outputs, 1)
		}
		if c.check {
			c.site.checks.add(value, outputs, 1)
		}
	}
	return c.site.pending == 0 || c.check
}

// width is the number of calls that are made at once.
func (s *search) width() int { return max(1, s.Workers(), s.Inputs().Batch) }

// asked counts the calls that have been made or planned.
func (s *search) asked() int { return s.Inputs().Spent + len(s.queue) }
