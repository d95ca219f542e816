package global

import (
	"maps"
	"math"
	"slices"
	"strconv"

	"dfotui/engine/internal/surrogate"
	"dfotui/trace"
)

// moments gathers a mean and the sum of squares about it (Welford 1962).
type moments struct {
	count, terms  int // of the calls, and of the values that were added, each the mean of some
	mean, squares float64
}

func (m *moments) add(value float64, calls int) {
	if !trace.Float(value).Finite() {
		return
	}
	step := clamp(value, -largest, largest) - m.mean
	m.squares += step * step * float64(m.count) * float64(calls) / float64(m.count+calls)
	m.count, m.terms = m.count+calls, m.terms+1
	m.mean += step * float64(calls) / float64(m.count)
}

// distinct counts the points that have a value of an output, and keeps the first few values that differ.
type distinct struct {
	count  int
	values map[float64]bool
	// repeats counts the values at points that had one already, and varies is true once any of them differed.
	repeats int
	varies  bool
	proofs  int // repeats that agreed on a value which no other site has, unlike a shortage of 0
	asked   int // of those proofs have been planned
}

func (d *distinct) kind() kind {
	switch {
	case d == nil || len(d.values) >= min(d.count/2+1, coarseValues) && len(d.values) > 1:
		return smooth
	case len(d.values) == 1:
		return constant
	case len(d.values) == 2:
		return binary
	}
	return coarse
}

func (d *distinct) extremes() (low, high float64) {
	if d == nil {
		return 0, 0
	}
	values := slices.Sorted(maps.Keys(d.values))
	return values[0], values[len(values)-1]
}

// isExact reports whether the output is free of noise. Values that often tie need many repeats to show it,
// and one or two values never do: a rare event may not have come yet.
func (d *distinct) isExact() bool {
	switch d.kind() {
	case smooth:
		return d != nil && !d.varies && d.proofs >= exactProofs
	case coarse:
		return !d.varies && d.repeats >= exactRepeats
	}
	return false
}

// objective stands for the value to minimize among the names of the outputs, none of which is empty.
const objective = ""

// A tally has the moments of each output over some calls.
type tally map[string]moments

func (t tally) add(value float64, outputs trace.Outputs, calls int) {
	for _, output := range withObjective(value, outputs) {
		m := t[output.Name]
		m.add(output.Value, calls)
		t[output.Name] = m
	}
}

func withObjective(value float64, outputs trace.Outputs) trace.Outputs {
	return append(trace.Outputs{{Name: objective, Value: value}}, outputs...)
}

// A site is a point, and what the calls there returned.
type site struct {
	x         []float64
	allowed   bool // a known point may lie outside the bounds
	all       tally
	checks    tally // of the calls that were made to value the point, once it had been chosen
	exhausted bool  // its surroundings promise no gain over it
	block     block
	inBlock   []tally // one for each of the block's draws
	failures  int
	pending   int // calls that are planned or in flight
}

func (s *site) successes() int { return s.all[objective].count }

// observations are those of the sites that have a value of the output.
func observations(sites []*site, output string) (data []surrogate.Observation) {
	for _, at := range sites {
		m := at.all[output]
		if m.terms < m.count { // the scatter within a known mean is missing
			m.squares = 0
		}
		o := surrogate.Observation{Point: at.x, Mean: m.mean, Count: m.count, SumSquares: m.squares}
		if m.count >= at.block.calls {
			o.Block, o.BlockCalls = at.block.number, at.block.calls
		}
		if m.count > 0 {
			data = append(data, o)
		}
	}
	return data
}

// observe adds the mean of some calls to a site.
func (s *search) observe(at *site, value float64, outputs trace.Outputs, calls int) {
	at.all.add(value, outputs, calls)
	for _, output := range withObjective(value, outputs) {
		if !trace.Float(output.Value).Finite() {
			continue
		}
		if s.values[output.Name] == nil {
			s.values[output.Name] = &distinct{values: map[float64]bool{}}
		}
		d, m := s.values[output.Name], at.all[output.Name]
		if len(d.values) < coarseValues {
			d.values[output.Value] = true
		}
		if m.terms > 1 {
			d.repeats++
			d.varies = d.varies || m.squares > 0 || output.Value != m.mean
			if !d.varies && d.proofs < exactProofs && s.hasOwnValue(at, output.Name) {
				d.proofs++
			}
		} else {
			d.count++
		}
	}
}

// hasOwnValue reports whether a site has a value of an output that no other has.
func (s *search) hasOwnValue(at *site, output string) bool {
	own := at.all[output]
	ties := func(other *site) bool {
		return other != at && other.all[output].count > 0 && other.all[output].mean == own.mean
	}
	return own.count > 0 && !slices.ContainsFunc(s.sites, ties)
}

// siteAt returns the site of a point, and adds it if it is new.
func (s *search) siteAt(x []float64) *site {
	if known := s.byPoint[key(x)]; known != nil {
		return known
	}
	added := &site{x: x, allowed: s.Allows(x), all: tally{}, checks: tally{}}
	s.sites, s.byPoint[key(x)] = append(s.sites, added), added
	return added
}

func key(x []float64) string {
	var bytes []byte
	for _, v := range x {
		bytes = append(strconv.AppendUint(bytes, math.Float64bits(v+0), 16), ' ') // adding 0 turns −0 into 0
	}
	return string(bytes)
}
