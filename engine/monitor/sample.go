package monitor

import (
	"math"
	"slices"

	"dfotui/engine/internal/answer"
	"dfotui/trace"
)

// A sample is the points that a run has tried, as package answer takes them. Unlike the steps, it has the infeasible ones.
// A point's coordinates are its numbers, and then the places of its choices in the choiceLog.
type sample struct {
	*answer.Sample
	l *runLog
	c *convergence

	rows    []int // that it was made from, in order
	pointOf []int // for each of those
	lastRow []int // for each point
	focus   int
	choices int // how many of the coordinates are
}

// Of a long run, a sample takes the latest rows, those about the best, and others from all through it.
const (
	sampledRows = 2048
	latestRows  = sampledRows / 2
	aroundBest  = sampledRows / 8 // on each side
)

// sampleAfter returns nil if so many rows hold no value. The focus is a row of them, which it always takes.
func (c *convergence) sampleAfter(l *runLog, rows, focus int) *sample {
	s := &sample{l: l, c: c, choices: len(l.choice.words)}
	var points [][]float64
	places := map[uint64]int{}
	for _, row := range l.sampledFrom(c.first, rows, focus) {
		if row != focus && !c.isTried(l, row) {
			continue
		}
		key := l.pointKey(row)
		place, seen := places[key]
		seen = seen && l.hasPoint(row) && l.samePoint(s.lastRow[place], row)
		switch isProbe := l.marks.at(row)&markProbe != 0; {
		case isProbe && !seen && row != focus:
			continue
		case !seen:
			place, places[key] = len(points), len(points)
			points, s.lastRow = append(points, s.coordinates(l.point(row), l.choice.places(row))), append(s.lastRow, row)
		case !isProbe:
			s.lastRow[place] = row
		}
		if row == focus {
			s.focus = place
		}
		s.rows, s.pointOf = append(s.rows, row), append(s.pointOf, place)
	}
	if points == nil {
		return nil
	}
	s.Sample = answer.NewSample(s.variables(), points, s.focus)
	return s
}

// sampledFrom lists the rows to take, from first up to end. Replicates that follow each other are taken together.
func (l *runLog) sampledFrom(first, end, focus int) (rows []int) {
	const spread, mostReplicates = sampledRows - latestRows - 2*aroundBest, 128
	stride := 1
	if end-first > sampledRows {
		stride = (end - first) / spread
	}
	for row := first; row < end; {
		rows = append(rows, row)
		next := row + stride
		for _, dense := range [...][2]int{{focus - aroundBest, focus + aroundBest}, {end - latestRows, end}} {
			if row < dense[1] {
				next = min(next, max(row+1, dense[0]))
			}
		}
		if row+1 < end && l.again.at(row+1) > 0 && l.again.at(row+1) < mostReplicates {
			next = row + 1
		} else if next < end && l.again.at(next) < mostReplicates {
			next = max(row+1, next-int(l.again.at(next)))
		}
		row = next
	}
	return rows
}

// isTried is true of a row that gave a value, unless it was infeasible for a reason that no output shows.
func (c *convergence) isTried(l *runLog, row int) bool {
	marks := l.marks.at(row)
	if marks&markDifference != 0 || c.hasFailed(l, row) {
		return false
	}
	return marks&markInfeasible == 0 || exceedsAny(c.limits.kept, l, row) || exceedsAny(c.limits.lifted, l, row)
}

// focusAfter is the row of the best point after so many rows, or else of the one nearest to feasible, or else -1.
func (c *convergence) focusAfter(rows int) int {
	if rows == 0 {
		return -1
	}
	if best := c.bestPointRow(rows - 1); best >= 0 {
		return best
	}
	return c.nearest.latest(rows) - 1
}

func (s *sample) coordinates(numbers []float64, places []int32) []float64 {
	switch {
	case len(numbers)+len(places) == 0:
		return nil
	case s.choices == 0 && len(numbers) == s.l.width:
		return numbers
	}
	point := slices.Repeat([]float64{math.NaN()}, s.l.width+s.choices)
	copy(point, numbers)
	for j, place := range places {
		if place >= 0 {
			point[s.l.width+j] = float64(place)
		}
	}
	return point
}

// pointAt takes a point of the snapshot's Space. A choice that no row has shown gets a place of its own.
func (s *sample) pointAt(space trace.Space, p trace.Point) []float64 {
	numbers, words := split(space, p)
	places := make([]int32, min(len(words), s.choices))
	for j := range places {
		if places[j] = int32(slices.Index(s.l.choice.words[j], words[j])); places[j] < 0 && words[j] != "" {
			places[j] = int32(len(s.l.choice.words[j]))
		}
	}
	return s.coordinates(numbers[:min(len(numbers), s.l.width)], places)
}

func (s *sample) variables() []answer.Variable {
	variables := make([]answer.Variable, s.l.width+s.choices)
	for j := s.l.width; j < len(variables); j++ {
		variables[j].Choice = true
	}
	space, coordinates := s.l.space()
	for i, v := range space {
		if j := coordinates[i].index; v.Choices == nil && j < s.l.width {
			variables[j].Log = v.LogScale
		}
	}
	return variables
}

// pools returns the calls at each point. Those of the objective are to be minimized, and leave out the probes.
func (s *sample) pools(of field, asObjective bool) []answer.Pool {
	pools := make([]answer.Pool, s.Len())
	for k, row := range s.rows {
		own, at := s.l.callsIn(of, row), &pools[s.pointOf[k]]
		if asObjective {
			own.Mean *= s.c.sign
		}
		switch isProbe := s.l.marks.at(row)&markProbe != 0; {
		case own.Calls == 0, isProbe && asObjective:
		case s.l.pools(row):
			*at = at.With(own)
		case own.Calls >= at.Calls: // a solver's larger sample holds the calls of its smaller one
			*at = own
		}
	}
	// In a long run, a point's earlier repeats may lie outside the sample.
	for point, row := range s.lastRow {
		if all := s.c.pools.at(row); asObjective && all.Calls > pools[point].Calls {
			pools[point] = all
		}
	}
	return pools
}

// statedCalls is the sample size that an error is taken to come from, where a log states it without one.
const statedCalls = 30

// callsIn returns the calls behind one of a row's values.
func (l *runLog) callsIn(of field, row int) answer.Pool {
	value, se, calls := l.value(of, row), l.standardError(of, row), l.size(row)
	switch {
	case math.IsNaN(value):
		return answer.Pool{}
	case calls == 1 && math.IsNaN(se):
		return answer.Pool{Calls: 1, Mean: value}
	case calls == 1:
		calls = statedCalls
	}
	return answer.Pool{Calls: calls, Mean: value, Squares: se * se * float64(calls) * float64(calls-1)}
}
