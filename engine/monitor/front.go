package monitor

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"dfotui/trace"
)

// Results lists the objective and then the other outputs, each with the way that is better: an objective's own, or else
// the way that keeps its requirement. The direction is empty where nothing says.
func (s *Snapshot) Results() []trace.Objective {
	results := []trace.Objective{{Name: s.l.objectiveName(), Direction: s.Direction}}
	for _, name := range s.Outputs {
		if name != results[0].Name {
			results = append(results, trace.Objective{Name: name, Direction: s.directionOf(name)})
		}
	}
	return results
}

func (s *Snapshot) directionOf(output string) (direction trace.Direction) {
	for _, objective := range s.Layout.Objectives {
		if objective.Name == output {
			return cmp.Or(objective.Direction, trace.Minimize)
		}
	}
	for _, requirement := range s.Requirements {
		switch {
		case requirement.Output != output:
		case direction != "":
			return "" // it has a limit on each side
		case requirement.AtLeast:
			direction = trace.Maximize
		default:
			direction = trace.Minimize
		}
	}
	return direction
}

// A TradeOff is one result against another. Its cost grows with the run, so a screen should ask in the background.
type TradeOff struct {
	Points []TradeOffPoint // the evaluations that have both, in the log's order
	// Front has the places in Points of the feasible ones that no feasible one beats in both results, by rising X.
	// Forgone likewise has the infeasible ones that none at all beats: what the requirements cost.
	Front, Forgone []int
}

// A TradeOffPoint is one evaluation in a TradeOff.
type TradeOffPoint struct {
	Row      int
	X, Y     float64
	Feasible bool
}

// TradeOff sets two results against each other. An empty direction counts as Minimize.
func (s *Snapshot) TradeOff(x, y trace.Objective) (t TradeOff) {
	scored := s.score(x, y)
	for i, row := range scored.rows {
		t.Points = append(t.Points, TradeOffPoint{row, x.Direction.Sign() * scored.at(i)[0], y.Direction.Sign() * scored.at(i)[1], scored.feasible[i]})
	}
	t.Front = scored.undominated(true)
	t.Forgone = slices.DeleteFunc(scored.undominated(false), func(i int) bool { return scored.feasible[i] })
	if x.Direction == trace.Maximize {
		slices.Reverse(t.Front)
		slices.Reverse(t.Forgone)
	}
	return t
}

// Front returns the rows of the feasible evaluations that no other beats in every objective, from the best in the
// first objective on. It is nil unless the log has several.
func (s *Snapshot) Front() []int {
	if len(s.Layout.Objectives) < 2 {
		return nil
	}
	objectives := slices.Clone(s.Layout.Objectives)
	objectives[0] = s.Results()[0]
	scored := s.score(objectives...)
	front := scored.undominated(true)
	for k, i := range front {
		front[k] = scored.rows[i]
	}
	return front
}

// ScopedReason is the verdict's reason, which says so if it is on only one of several objectives.
func (s *Snapshot) ScopedReason() string {
	if count := len(s.Layout.Objectives); count > 1 {
		return fmt.Sprintf("on %s only, of %d objectives: %s", s.l.objectiveName(), count, s.Verdict.Reason)
	}
	return s.Verdict.Reason
}

// scores are the values of some rows in several results, each to be minimized.
type scores struct {
	rows     []int
	feasible []bool
	width    int
	values   []float64
}

func (s *scores) at(i int) []float64 { return s.values[i*s.width:][:s.width] }

func (s *Snapshot) score(results ...trace.Objective) scores {
	all := scores{width: len(results)}
	fields, values := make([]field, len(results)), make([]float64, len(results))
	for k, result := range results {
		fields[k] = s.l.field(result.Name)
	}
	revised := map[int]bool{}
	for row := range s.Rows {
		if number := s.l.revises.at(row); number > 0 {
			revised[number] = true
		}
	}
	for row := s.c.first; row < s.Rows; row++ {
		for k, result := range results {
			values[k] = result.Direction.Sign() * s.l.value(fields[k], row)
		}
		if !s.isCandidate(row) || revised[s.l.number(row)] || slices.ContainsFunc(values, func(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) }) {
			continue
		}
		all.rows, all.values = append(all.rows, row), append(all.values, values...)
		all.feasible = append(all.feasible, !s.c.limits.breaks(s.l, row))
	}
	return all
}

// isCandidate is true of a row that tried a point and gave a value. A poor value that was only guessed
// to be a failure counts, since that may be the honest price of a good value in another result.
func (s *Snapshot) isCandidate(row int) bool {
	switch {
	case s.l.marks.at(row)&(markDifference|markProbe) != 0, failedPlainly(s.l, row), s.l.f.at(row) == s.checks.penalty:
		return false
	case !s.c.hasFailed(s.l, row):
		return true
	}
	best := s.bestRow()
	return len(s.Layout.Objectives) > 1 && best >= 0 && s.c.value(s.l, row) > s.c.value(s.l, best)
}

// undominated returns the Pareto set, in lexical order. In that order only an earlier entry can dominate a
// later one, and with two results only the latest of the set can (Kung, Luccio and Preparata 1975).
func (s *scores) undominated(onlyFeasible bool) []int {
	var order []int
	for i, feasible := range s.feasible {
		if feasible || !onlyFeasible {
			order = append(order, i)
		}
	}
	slices.SortFunc(order, func(i, j int) int { return cmp.Or(slices.Compare(s.at(i), s.at(j)), i-j) })
	front := []int{}
	for _, i := range order {
		rivals := front
		if s.width == 2 {
			rivals = front[max(0, len(front)-1):]
		}
		if !slices.ContainsFunc(rivals, func(j int) bool { return dominates(s.at(j), s.at(i)) }) {
			front = append(front, i)
		}
	}
	return front
}

func dominates(a, b []float64) bool {
	better := false
	for k := range a {
		if a[k] > b[k] {
			return false
		}
		better = better || a[k] < b[k]
	}
	return better
}
