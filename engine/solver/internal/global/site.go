package global

import (
	"encoding/binary"
	"math"

	"dfotui/engine/internal/surrogate"
	"dfotui/trace"
)

// moments gathers a mean and the sum of squares about it (Welford 1962).
type moments struct {
	count         int
	mean, squares float64
}

func (m *moments) add(value float64) {
	if !trace.Float(value).Finite() {
		return
	}
	step := clamp(value, -largest, largest) - m.mean
	m.count++
	m.mean += step / float64(m.count)
	m.squares += step * step * float64(m.count-1) / float64(m.count)
}

// objective stands for the value to minimize among the names of the outputs, none of which is empty.
const objective = ""

// A tally has the moments of each output over some calls.
type tally map[string]moments

func (t tally) add(value float64, outputs trace.Outputs) {
	for _, output := range append(trace.Outputs{{Name: objective, Value: value}}, outputs...) {
		m := t[output.Name]
		m.add(output.Value)
		t[output.Name] = m
	}
}

// A site is a point, and what the calls there returned.
type site struct {
	x        []float64
	all      tally
	checks   tally // of the calls that were made to value the point, once it had been chosen
	failures int
	pending  int // calls that are planned or in flight
}

func (s *site) successes() int { return s.all[objective].count }

func (s *site) observation(output string) surrogate.Observation {
	m := s.all[output]
	return surrogate.Observation{Point: s.x, Mean: m.mean, Count: m.count, SumSquares: m.squares}
}

// siteAt returns the site of a point, and adds it if it is new.
func (s *search) siteAt(x []float64) *site {
	if known := s.byPoint[key(x)]; known != nil {
		return known
	}
	added := &site{x: x, all: tally{}, checks: tally{}}
	s.sites, s.byPoint[key(x)] = append(s.sites, added), added
	return added
}

func key(x []float64) string {
	var bytes []byte
	for _, v := range x {
		bytes = binary.LittleEndian.AppendUint64(bytes, math.Float64bits(v+0)) // adding 0 turns −0 into 0
	}
	return string(bytes)
}
