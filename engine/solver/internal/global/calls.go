package global

import (
	"errors"
	"math"

	"dfotui/engine/solver"
	"dfotui/trace"
)

// A call is one that has been planned.
type call struct {
	site  *site
	check bool // it values a point that has been chosen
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
	for range count {
		s.queue = append(s.queue, call{at, check})
	}
}

// take returns the next call of the queue, as a sample with a draw of its own.
func (s *search) take() *solver.Sample {
	c := s.queue[0]
	s.queue = s.queue[1:]
	sample := s.NewSample(c.site.x, s.Draws(1))
	s.inFlight[sample] = c
	return sample
}

// exchange makes a batch of calls or, with asynchronous workers, keeps them busy until one call arrives.
func (s *search) exchange() error {
	if s.Workers() > 0 || len(s.inFlight) > 0 {
		return s.fillAndWait()
	}
	for len(s.queue) < s.width() {
		s.propose()
	}
	requests := make([]solver.Request, s.width())
	for i := range requests {
		sample := s.take()
		requests[i] = solver.Request{Sample: sample, N: 1, Role: s.inFlight[sample].role()}
	}
	err := s.Evaluate(requests...)
	for _, request := range requests {
		s.receive(request.Sample)
	}
	return err
}

// fillAndWait takes a spent budget for an error only once no call is in flight.
func (s *search) fillAndWait() error {
	for len(s.inFlight) < s.Workers() {
		if len(s.queue) == 0 {
			s.propose()
		}
		sample := s.take()
		err := s.Submit(sample, s.inFlight[sample].role())
		if err == nil {
			continue
		}
		s.receive(sample)
		if !errors.Is(err, solver.ErrBudget) || len(s.inFlight) == 0 {
			return err
		}
		break
	}
	return s.wait()
}

func (s *search) wait() error {
	sample, err := s.Next()
	if err == nil {
		s.receive(sample)
	}
	return err
}

// receive takes in a sample's call, if it was made.
func (s *search) receive(sample *solver.Sample) {
	c := s.inFlight[sample]
	delete(s.inFlight, sample)
	c.site.pending--
	if len(sample.Values) == 0 {
		return
	}
	s.arrived++
	value, outputs := sample.Values[0], sample.Outputs[0]
	if math.IsNaN(value) {
		c.site.failures++
		return
	}
	c.site.all.add(value, outputs)
	if c.check {
		c.site.checks.add(value, outputs)
	}
}

// width is the number of calls that are made at once.
func (s *search) width() int { return max(1, s.Workers(), s.Inputs().Batch) }

// asked counts the calls that have been made or planned.
func (s *search) asked() int { return s.Inputs().Spent + len(s.queue) }
