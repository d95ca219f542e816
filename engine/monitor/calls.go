package monitor

import (
	"slices"
	"strings"

	"dfotui/trace"
)

// A FinishedCall is where and when one call of a simulator ran. Times are seconds on the run's clock.
type FinishedCall struct {
	Worker     int
	Node       string // empty if it is not known
	Began, End float64
	Failed     bool
}

// callLog keeps the little of a run's calls that a viewer shows. Like the ledger, a copy of it is a view.
type callLog struct {
	recent []FinishedCall
	failed timeline[*failedCall]
}

type failedCall struct {
	x      []float64
	stderr string
}

// keptCalls gives each of 256 workers a few.
const keptCalls = 1024

func (c *callLog) add(rows int, call *trace.Call) {
	if call.Interrupted {
		return
	}
	if call.Failure != "" {
		c.failed.push(rows, &failedCall{slices.Clone(call.X), strings.Clone(call.Stderr)})
	}
	if len(c.recent) == 2*keptCalls {
		c.recent = append(make([]FinishedCall, 0, 2*keptCalls), c.recent[keptCalls:]...)
	}
	c.recent = append(c.recent, FinishedCall{max(call.Worker, 1), call.Node, call.Time - call.Seconds, call.Time, call.Failure != ""})
}

// RecentCalls are the last thousand or so, oldest first. Further back in a replay there are none.
func (s *Snapshot) RecentCalls() []FinishedCall {
	calls := s.l.callLog.recent
	for s.Rows < s.l.rows() && len(calls) > 0 && calls[len(calls)-1].End > s.Elapsed {
		calls = calls[:len(calls)-1]
	}
	return slices.Clip(calls)
}

// CallTimes gives the median seconds of the recent calls that succeeded, and the time past which
// one is a straggler. Both are 0 until a few have finished.
func (s *Snapshot) CallTimes() (usual, straggler float64) {
	const fewest, stragglerFactor = 5, 3
	var seconds []float64
	for _, call := range s.RecentCalls() {
		if !call.Failed {
			seconds = append(seconds, call.End-call.Began)
		}
	}
	if len(seconds) < fewest {
		return 0, 0
	}
	slices.Sort(seconds)
	usual = seconds[len(seconds)/2]
	return usual, stragglerFactor * usual
}

// ErrorOutput is the end of what the simulator wrote when it last failed at a row's point, or "".
func (s *Snapshot) ErrorOutput(row int) string {
	failed, x := &s.l.callLog.failed, s.pointAt(row)
	last := failed.count(row) - 1
	for i := last; i >= max(last-keptCalls, 0); i-- {
		if call := failed.items.at(i); slices.Equal(call.x, x) {
			return call.stderr
		}
	}
	return ""
}

// BudgetSeconds is how long the rest of the budget would take at the latest pace, or 0 if that is unknown.
func (s *Snapshot) BudgetSeconds() float64 {
	perEvaluation := s.l.lateRate(s.Rows, func(row int) float64 { return float64(s.l.calls(row)) })
	if perEvaluation == 0 {
		return 0
	}
	return float64(max(s.l.budget(s.Rows)-s.Calls, 0)) / perEvaluation * s.l.pace(s.Rows)
}
