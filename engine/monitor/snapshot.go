package monitor

import (
	"context"
	"math"
	"sort"
	"sync"

	"dfotui/engine/stop"
	"dfotui/noiseest"
	"dfotui/trace"
)

// Snapshot is a run as it stood at one moment. It and all that it points to are
// shared between goroutines, and must not be changed. Values are in the user's sign.
type Snapshot struct {
	Header    *trace.Header // nil for another optimizer's log
	Layout    trace.Layout
	Settings  trace.Settings  // every field is set
	Direction trace.Direction // never empty
	// DirectionAssumed is true if neither the user, the file, the objective's name nor the search bears it out.
	DirectionAssumed bool
	// Space is every variable, in the log's order, with the bounds that are stated and the choices that are stated or seen.
	Space     trace.Space
	Dim       int      // the variables that are numbers; 0 if unknown
	Variables []string // their names; nil if the log shows no x

	Outputs      []string           // the names of the results that evaluations have had
	Requirements trace.Requirements // the user's, and then those of the log's own that they do not replace

	Evaluations int // the number of the last one
	Rows        int // evaluations that the log holds; fewer where it leaves some out
	Calls       int
	Failed      int
	Pruned      int     // of the failed
	Infeasible  int     // evaluations that gave a value, and break a requirement
	Elapsed     float64 // seconds; 0 if the log has no times

	Best        *Point          // nil until an evaluation gives a feasible value
	Recommended *Recommendation // likewise
	// Nearest is set if no point meets the requirements, and is the one that comes closest. Where a single
	// evaluation has met them by luck, Recommended is the same.
	Nearest *Recommendation
	// Noise is that of one call at the best point.
	Noise noiseest.Estimate
	// BestNoise is ε, the noise of the best value itself: less than Noise.Abs where that value is a mean.
	BestNoise float64
	Tests     [5]stop.Test
	Verdict   stop.Verdict
	Forecast  *Forecast // nil until there are ten values

	Iter     *trace.Iter // the solver's latest state, if it reports one
	Events   []Event
	End      *trace.End // nil while the run goes on, and again after a resume
	Warnings []string

	source
	coordinates []coordinate // of Space
	analysis    *analysis
}

// Point is an evaluated point.
type Point struct {
	F    float64
	Eval int
	X    []float64 // nil if the log shows none
}

// Event is an event and the number of evaluations before it.
type Event struct {
	Eval int
	trace.Event
}

// source is a view of the layers, which may reach beyond the snapshot's rows.
type source struct {
	l        *runLog
	checks   *checks
	c        *convergence
	v        *verdictSeries
	settings trace.Settings
	earlier  *earlierView
}

// An earlierView keeps the layers of an interpretation that the run has since dropped, for a replay that is passing through it.
type earlierView struct {
	sync.Mutex
	convergence convergence
	verdicts    *verdictTracker
}

// after returns the layers as they were understood after so many rows.
func (src source) after(rows int) source {
	then := src.checks.interpretation(src.checks.findingsAt(rows))
	then.limits = src.c.limits
	if src.c.equal(then) {
		return src
	}
	view := src.earlier
	view.Lock()
	defer view.Unlock()
	if !view.convergence.equal(then) {
		view.convergence, view.verdicts = convergence{interpretation: then}, newVerdictTracker(src.v.criteria, then.dim)
	}
	view.convergence.catchUp(src.l, rows)
	view.verdicts.catchUp(src.l, &view.convergence, rows)
	c, v := view.convergence, view.verdicts.verdictSeries
	src.c, src.v = &c, &v
	return src
}

// At returns the run as it stood after the given evaluation and before the next,
// under the same settings.
func (s *Snapshot) At(eval int) *Snapshot {
	rows := s.rowsThrough(eval)
	if rows == s.Rows {
		return s
	}
	return s.after(rows).snapshot(rows)
}

func (s *Snapshot) rowsThrough(eval int) int {
	return sort.Search(s.Rows, func(row int) bool { return s.l.number(row) > eval })
}

// Rejudge returns the same history with the given settings changed, or nil if ctx ends first.
func (s *Snapshot) Rejudge(ctx context.Context, change trace.Settings) *Snapshot {
	const rowsAtOnce = 1 << 14
	next := s.source
	next.settings = s.Settings.With(change)
	if limits := limitsOf(next.settings, s.l); !limits.equal(&s.c.limits) {
		next.c = &convergence{interpretation: s.c.interpretation}
		next.c.limits = limits
	}
	v := newVerdictTracker(criteriaOf(next.settings, s.l, s.checks.unordered), s.Dim)
	for v.rows.len < s.Rows {
		if ctx.Err() != nil {
			return nil
		}
		end := min(s.Rows, v.rows.len+rowsAtOnce)
		if next.c != s.c {
			next.c.catchUp(s.l, end)
		}
		v.catchUp(s.l, next.c, end)
	}
	next.v, next.earlier = &v.verdictSeries, new(earlierView)
	return next.snapshot(s.Rows)
}

func (src source) snapshot(rows int) *Snapshot {
	l := src.l
	s := &Snapshot{
		source: src, analysis: new(analysis), Header: l.header, Layout: l.layout, Settings: src.settings,
		Direction: src.checks.direction(src.checks.findingsAt(rows)), Dim: src.c.dim, Infeasible: countBelow(&src.c.infeasible, rows),
		DirectionAssumed: src.checks.assumed(src.checks.findingsAt(rows)), Rows: rows, Failed: countBelow(&src.c.failed, rows),
		Pruned: countBelow(&l.pruned, rows), Iter: l.iters.latest(rows), End: l.ends.latest(rows),
	}
	s.fillNames()
	s.count()
	s.findBest()
	s.recommend()
	s.fillTests()
	s.fillVerdict()
	s.Warnings = s.warnings()
	return s
}

func (s *Snapshot) fillNames() {
	s.Space, s.coordinates = s.l.space()
	for _, v := range s.Space {
		if v.Choices == nil {
			s.Variables = append(s.Variables, v.Name)
		}
	}
	s.Outputs = s.l.outputs.namesAfter(s.Rows)
	s.Requirements = s.Settings.Require.List().Over(s.Layout.Requirements)
}

// count fills in the counters, the clock and the events.
func (s *Snapshot) count() {
	l := s.l
	if s.Calls = l.callsMade; s.Rows < l.rows() {
		s.Calls = l.callRecords.at(s.Rows)
	}
	if last := s.Rows - 1; last >= 0 {
		s.Evaluations, s.Calls, s.Elapsed = l.number(last), max(s.Calls, l.calls(last)), l.time.at(last)
	}
	for i := range l.events.count(s.Rows) {
		event := Event{Event: *l.events.items.at(i)}
		if rows := int(l.events.after.at(i)); rows > 0 {
			event.Eval = l.number(rows - 1)
		}
		s.Events, s.Elapsed = append(s.Events, event), max(s.Elapsed, event.Time)
	}
	if s.End != nil {
		s.Elapsed = max(s.Elapsed, s.End.Time)
	}
}

func (s *Snapshot) bestRow() int {
	if s.Rows == 0 {
		return -1
	}
	return s.c.bestRow(s.Rows - 1)
}

func (s *Snapshot) findBest() {
	best, checkpoint := s.bestRow(), s.c.checkpointAt(after(s.Rows))
	if best < 0 {
		s.Noise, s.BestNoise = s.v.estimate(checkpoint, math.NaN()), math.NaN()
		return
	}
	s.Best = &Point{F: s.l.f.at(best), Eval: s.l.number(best), X: s.l.point(best)}
	s.Noise = s.v.estimate(checkpoint, s.c.value(s.l, best))
	if s.Noise.Source != noiseest.Given {
		s.Noise.Remark = checkpoint.remark(s.c.value(s.l, best))
	}
	s.BestNoise = s.Noise.Abs / math.Sqrt(float64(s.l.size(best)))
}

func (s *Snapshot) fillTests() {
	for i, test := range s.v.tests {
		if s.Rows > 0 {
			now := s.v.rows.at(s.Rows - 1)
			test.MetNow, test.Ratio = now.met[i], float64(now.ratios[i])
		}
		if first := s.v.firstMet[i]; first <= s.Evaluations {
			test.FirstMet = first
		}
		test.ExplainGap(countBelow(&s.c.steps, s.Rows), s.BestNoise)
		s.Tests[i] = test
	}
	s.Tests[4] = s.budgetTest()
}

func (s *Snapshot) budgetTest() stop.Test {
	budget, calls := s.l.budget(s.Rows), s.Calls
	if s.End != nil && s.End.Reason == trace.EndBudget {
		// The last calls may belong to an evaluation that was never finished.
		calls = max(calls, budget)
	}
	test := stop.Budget(budget, calls)
	if test.MetNow && s.Rows > 0 {
		test.FirstMet = s.l.number(sort.Search(s.Rows-1, func(row int) bool { return s.l.calls(row) >= budget }))
	}
	return test
}
