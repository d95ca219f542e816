package runlist

import (
	"cmp"
	"math"
	"strings"

	"dfotui/engine/monitor"
	"dfotui/internal/text"
	"dfotui/tui/internal/canvas"
	"dfotui/tui/internal/describe"
	"dfotui/tui/internal/runs"
	"dfotui/tui/internal/ui"
)

// column is a column that the list can be sorted by.
type column struct {
	title   string
	right   bool
	from    int // the least width of the list at which it shows
	cell    func(*runs.Run) ui.Line
	compare func(a, b *runs.Run) int
}

// by sorts on a number, with the unknown last.
func by(key func(*monitor.Snapshot) float64) func(a, b *runs.Run) int {
	known := func(r *runs.Run) float64 { return ui.If(math.IsNaN(key(r.Snapshot)), math.Inf(1), key(r.Snapshot)) }
	return func(a, b *runs.Run) int { return cmp.Compare(known(a), known(b)) }
}

// onceValued is a cell that is blank until the run has a value.
func onceValued(cell func(*monitor.Snapshot) ui.Line) func(*runs.Run) ui.Line {
	return func(r *runs.Run) ui.Line {
		if !r.Loaded || r.Snapshot.Best == nil && r.Snapshot.Nearest == nil {
			return nil
		}
		return cell(r.Snapshot)
	}
}

const stateColumn, valueColumn = 1, 3

// columns are in their order on the screen. Sorting puts the best, the likeliest or the most first.
var columns = []column{
	{title: "run", compare: func(a, b *runs.Run) int { return compareNames(a.Path, b.Path) }},
	{"state", false, 64, func(r *runs.Run) ui.Line { return r.Phase().Line() },
		func(a, b *runs.Run) int { return cmp.Compare(a.SortPhase(), b.SortPhase()) }},
	{"verdict", false, 0, onceValued(func(s *monitor.Snapshot) ui.Line {
		several := ui.If(describe.OneOfSeveral(s) == "", "", "on 1 of "+text.Count(len(s.Layout.Objectives)))
		return ui.Words(describe.Verdict(s.Verdict.State), ui.Muted(several))
	}),
		by(func(s *monitor.Snapshot) float64 { return -float64(s.Verdict.State) })},
	{"true value", false, 0, onceValued(func(s *monitor.Snapshot) ui.Line {
		if s.Nearest != nil {
			return ui.Caution("infeasible")
		}
		value, margin := describe.Estimate(s.Recommended)
		return ui.Words(ui.Strong(value), ui.Muted(margin))
	}), by(signedValue)},
	{"chance", true, 52, onceValued(func(s *monitor.Snapshot) ui.Line {
		if describe.Lucky(s) {
			return ui.Muted("luck")
		}
		return ui.Plain(ui.If(s.Forecast == nil, "", describe.Percent(chance(s))))
	}), by(func(s *monitor.Snapshot) float64 { return -ui.If(describe.Lucky(s), 0, chance(s)) })},
	{"solver", false, 76, func(r *runs.Run) ui.Line { return ui.Muted(describe.Solver(r.Snapshot)) },
		func(a, b *runs.Run) int { return cmp.Compare(describe.Solver(a.Snapshot), describe.Solver(b.Snapshot)) }},
	{"calls", true, 76, func(r *runs.Run) ui.Line { return ui.Plain(text.Count(r.Snapshot.Calls)) },
		by(func(s *monitor.Snapshot) float64 { return -float64(s.Calls) })},
	{"best seen", true, 116, onceValued(func(s *monitor.Snapshot) ui.Line { return ui.Muted(describe.BestValue(s)) }), by(signedBest)},
	{"noise", true, 116, onceValued(func(s *monitor.Snapshot) ui.Line { return ui.Muted(text.Number(s.Noise.Abs, 2)) }),
		by(func(s *monitor.Snapshot) float64 { return s.Noise.Abs })},
	{"failed", true, 136, func(r *runs.Run) ui.Line {
		return ui.Caution(ui.If(r.Snapshot.Failed > 0, text.Count(r.Snapshot.Failed), ""))
	},
		by(func(s *monitor.Snapshot) float64 { return -float64(s.Failed) })},
	{"time", true, 136, func(r *runs.Run) ui.Line {
		return ui.Muted(ui.If(r.Snapshot.Elapsed >= 1, text.Seconds(r.Snapshot.Elapsed), ""))
	},
		by(func(s *monitor.Snapshot) float64 { return -s.Elapsed })},
}

// chance is that of the gain the user cares for, or else of a new best.
func chance(s *monitor.Snapshot) float64 {
	if s.Forecast == nil {
		return math.NaN()
	}
	return ui.If(s.Forecast.Worth > 0, s.Forecast.ChanceOfWorth, s.Forecast.Chance)
}

func signedValue(s *monitor.Snapshot) float64 {
	if s.Recommended == nil || s.Nearest != nil {
		return math.NaN()
	}
	return s.Direction.Sign() * s.Recommended.F
}

// Table lays the runs out in the list's first order, under their titles, for printing.
func Table(area canvas.Area, set *runs.Set) []ui.Line {
	var headings []ui.Column
	for _, c := range columns {
		headings = append(headings, ui.Column{Title: ui.Plain(c.title), Right: c.right})
	}
	var rows [][]ui.Line
	for _, r := range (&Model{Runs: set}).arrange() {
		rows = append(rows, cells(r, ui.Plain(r.Path), area.W))
	}
	return ui.Table(area, headings, rows)
}

// cells is a run's row in a list.
func cells(r *runs.Run, name ui.Line, width int) []ui.Line {
	row := []ui.Line{name}
	for _, c := range columns[1:] {
		row = append(row, nil)
		if width >= c.from {
			row[len(row)-1] = c.cell(r)
		}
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
