package tui

import (
	"cmp"
	"math"
	"strings"

	"dfotui/engine/monitor"
	"dfotui/internal/text"
)

// listColumn is a column that the list can be sorted by.
type listColumn struct {
	title   string
	right   bool
	cell    func(*run) line
	compare func(a, b *run) int
}

// by sorts on a number, with the unknown last.
func by(key func(*monitor.Snapshot) float64) func(a, b *run) int {
	known := func(r *run) float64 { return choose(math.IsNaN(key(r.Snapshot)), math.Inf(1), key(r.Snapshot)) }
	return func(a, b *run) int { return cmp.Compare(known(a), known(b)) }
}

// judged is a cell that is blank until the run has a value.
func judged(cell func(*monitor.Snapshot) line) func(*run) line {
	return func(r *run) line {
		if !r.read || r.Snapshot.Best == nil {
			return nil
		}
		return cell(r.Snapshot)
	}
}

const stateColumn = 1

var listColumns = []listColumn{
	{title: "run", compare: func(a, b *run) int { return compareNames(a.path, b.path) }},
	{"state", false, func(r *run) line { return r.phase().line() },
		func(a, b *run) int { return cmp.Compare(a.liveliness(), b.liveliness()) }},
	{"verdict", false, judged(func(s *monitor.Snapshot) line { return verdictWord(s.Verdict.State) }),
		by(func(s *monitor.Snapshot) float64 { return -float64(s.Verdict.State) })},
	{"best", true, judged(func(s *monitor.Snapshot) line { return plain(text.Number(s.Best.F, 6)) }), by(signedBest)},
	{"noise", true, judged(func(s *monitor.Snapshot) line { return plain(text.Number(s.Noise.Abs, 2)) }),
		by(func(s *monitor.Snapshot) float64 { return s.Noise.Abs })},
	{"evals", true, func(r *run) line { return plain(text.Count(r.Snapshot.Evaluations)) },
		by(func(s *monitor.Snapshot) float64 { return -float64(s.Evaluations) })},
}

// liveliness puts live runs first, and is coarse so that rows keep their places as runs load, pause or are stopped.
func (r *run) liveliness() phase {
	switch p := r.phase(); {
	case r.seenLive || p == following && !r.Grew.IsZero():
		return running
	case p == loading || p == following || p == saved:
		return ended
	default:
		return p
	}
}

// cells is a run's row in a list.
func (r *run) cells(name line) []line {
	row := []line{name}
	for _, c := range listColumns[1:] {
		row = append(row, c.cell(r))
	}
	return row
}

func signedBest(s *monitor.Snapshot) float64 {
	if s.Best == nil {
		return math.NaN()
	}
	return s.Direction.Sign() * s.Best.F
}

// compareNames puts job-9 before job-10.
func compareNames(a, b string) int {
	same := 0
	for same < min(len(a), len(b)) && a[same] == b[same] {
		same++
	}
	same = len(strings.TrimRight(a[:same], "0123456789"))
	digits := func(s string) int { return len(s[same:]) - len(strings.TrimLeft(s[same:], "0123456789")) }
	if digits(a) > 0 && digits(b) > 0 && digits(a) != digits(b) {
		return cmp.Compare(digits(a), digits(b))
	}
	return strings.Compare(a, b)
}
