package monitor

import (
	"math"
	"slices"

	"dfotui/trace"
)

// marks are the facts about a row that fit in a bit.
type marks uint8

const (
	markFailure marks = 1 << iota
	markInfeasible
	markIterate
	markTrial
	markDifference
	markProbe
	markNoPoint
	markImported
)

var roleMarks = [...]struct {
	role trace.Role
	mark marks
}{{trace.RoleIterate, markIterate}, {trace.RoleTrial, markTrial}, {trace.RoleDifference, markDifference}, {trace.RoleProbe, markProbe}}

func (m marks) role() trace.Role {
	for _, pair := range roleMarks {
		if m&pair.mark != 0 {
			return pair.role
		}
	}
	return ""
}

// A runLog holds the records as they were written, with one row an evaluation.
// Like its columns, a copy of it is a view.
type runLog struct {
	f, se, time column[float64]
	x           points // the numbers of each point
	marks       column[marks]
	samples     column[int32]
	revises     column[int]
	skipped     column[int]   // evaluations that the log has left out so far
	extraCalls  column[int]   // calls so far beyond one an evaluation
	callRecords column[int]   // call records before the row
	differences column[int32] // difference points so far
	again       column[int32] // rows just before this one that have the same point
	failures    timeline[string]
	pruned      column[int32] // the rows of trials that were pruned
	imported    column[int32] // and of those that were taken over
	choice      choiceLog
	outputs     outputLog

	iters     timeline[*trace.Iter]
	fullSince column[int32] // for each iteration at its largest sample, the row since which the run has been
	events    timeline[*trace.Event]
	budgets   timeline[int]
	ends      timeline[*trace.End] // nil where a resume took the run up again

	extents struct{ samples, perPoint, iterSamples, minSamples, radius minMaxTree }

	header    *trace.Header
	layout    trace.Layout
	mixed     trace.Space        // the header's variables, if some are choices: its records then hold whole points
	watched   bool               // the layout is that of a watched optimizer's log, not of the file read
	recorded  trace.Settings     // the header's, with every change since
	required  trace.Requirements // all that the trace has recorded, the latest for each output and side
	marked    bool               // the log itself has called an evaluation infeasible
	noPenalty bool               // a resume has withdrawn the penalties that were guessed
	width     int                // of the widest point
	// withoutModels lets tests of the other layers fold thousands of runs quickly.
	withoutModels bool
	callsMade     int
	callLog       callLog
}

func (l *runLog) rows() int { return l.f.len }

func (l *runLog) number(row int) int { return row + 1 + l.skipped.at(row) }

func (l *runLog) calls(row int) int { return l.number(row) + l.extraCalls.at(row) }

// point returns the numbers of a row's point, or nil if it shows none.
func (l *runLog) point(row int) []float64 {
	if l.marks.at(row)&markNoPoint != 0 {
		return nil
	}
	return l.x.at(row)
}

// size is the number of calls that a row is the mean of. Another optimizer's sample sizes
// count only where it gives standard errors: otherwise its rows are all that can be measured.
func (l *runLog) size(row int) int {
	samples := int(l.samples.at(row))
	if samples > 1 && (l.marks.at(row).role() != "" || l.se.at(row) > 0) {
		return samples
	}
	return 1
}

// pools is true of a row that is independent of any other at its point. The means of our own solvers share calls or seeds.
func (l *runLog) pools(row int) bool {
	return l.marks.at(row)&(markIterate|markTrial) == 0 || l.size(row) == 1 && l.revises.at(row) == 0
}

// samePoint allows for variables that have no value in either row.
func (l *runLog) samePoint(row, other int) bool {
	return l.choice.at(row) == l.choice.at(other) && slices.Compare(l.point(row), l.point(other)) == 0
}

// pointKey is equal for rows at the same point.
func (l *runLog) pointKey(row int) uint64 {
	key := uint64(l.choice.at(row))
	for _, x := range l.point(row) {
		if !math.IsNaN(x) {
			key = (key ^ key>>29 ^ math.Float64bits(x+0)) * 0x9e3779b97f4a7c15
		}
	}
	return key
}

func (l *runLog) add(record trace.Record) {
	switch record := record.(type) {
	case *trace.Eval:
		l.addEval(record)
	case *trace.Header:
		l.header, l.recorded, l.required = record, record.Settings, record.Settings.Require.List()
		if space := trace.Space(record.Variables); space.HasChoices() {
			l.mixed = space
		}
		l.budgets.push(l.rows(), record.Budget)
	case *trace.Call:
		l.callLog.add(l.rows(), record)
		if !record.Interrupted {
			l.callsMade++
		}
	case *trace.Iter:
		l.addIter(record)
	case *trace.Event:
		l.addEvent(record)
	case *trace.End:
		l.ends.push(l.rows(), record)
	}
}

func (l *runLog) addIter(iter *trace.Iter) {
	since := l.rows()
	if last := l.iters.items.len - 1; last >= 0 && l.iters.items.at(last).Samples >= iter.MaxSamples {
		since = int(l.fullSince.at(last))
	}
	l.iters.push(l.rows(), iter)
	l.fullSince.push(int32(since))
	l.extents.iterSamples.push(positive(iter.Samples))
	l.extents.minSamples.push(positive(iter.MinSamples))
	l.extents.radius.push(positive(iter.Radius))
}

func (l *runLog) addEvent(event *trace.Event) {
	switch {
	case event.Kind == trace.EventLayout && event.Layout != nil:
		l.layout, l.watched = *event.Layout, true
		return
	case event.Kind == trace.EventReset:
		l.dropRows()
	case event.Kind == trace.EventSet && event.Settings != nil:
		l.recorded = l.recorded.With(*event.Settings)
		if require := event.Settings.Require; require != nil && len(*require) == 0 {
			l.required = nil // they were lifted on purpose
		}
		l.required = l.recorded.Require.List().Over(l.required)
	case event.Kind == trace.EventResume:
		l.ends.push(l.rows(), nil)
	case event.Kind == trace.EventRetry && event.Request > 0:
		l.callsMade = min(l.callsMade, event.Request-1)
	}
	if event.Objective != "" && l.header != nil {
		header := *l.header
		header.Objective, l.header = event.Objective, &header
	}
	l.noPenalty = l.noPenalty || event.NoPenalty
	if event.Budget != nil {
		l.budgets.push(l.rows(), *event.Budget)
	}
	l.events.push(l.rows(), event)
}

// dropRows forgets a watched optimizer's run, and keeps what its supervisor recorded.
func (l *runLog) dropRows() {
	old := *l
	*l = runLog{header: old.header, layout: old.layout, watched: old.watched, recorded: old.recorded}
	l.budgets.push(0, old.budget(old.rows()))
	for i := range old.events.items.len {
		l.events.push(0, old.events.items.at(i))
	}
}

func (l *runLog) addEval(eval *trace.Eval) {
	x, words := eval.X, eval.Categories
	if l.mixed != nil {
		x, words = split(l.mixed, eval.X)
	}
	row, choice := l.rows(), l.choice.push(words)
	var number, calls, again int
	var time float64
	var differences int32
	if row > 0 {
		number, calls, time = l.number(row-1), l.calls(row-1), l.time.at(row-1)
		differences = l.differences.at(row - 1)
		if (len(x) > 0 || choice > 0) && choice == l.choice.at(row-1) && slices.Equal(x, l.point(row-1)) {
			again = int(l.again.at(row-1)) + 1
		}
	}
	// Numbers and times never run backwards, whatever the log says. Calls do where failed ones are refunded.
	step := min(max(1, eval.Number-number), math.MaxInt32)
	samples := min(max(0, eval.Samples), math.MaxInt32)
	if eval.Calls > 0 {
		calls = eval.Calls
	} else if !eval.Imported {
		calls += step - 1 + max(1, samples)
	}
	if eval.Time > time && trace.Float(eval.Time).Finite() {
		time = eval.Time
	}
	number += step

	if eval.Role == trace.RoleDifference {
		differences++
	}
	l.differences.push(differences)
	if eval.Failure != "" {
		l.failures.push(row, eval.Failure)
	}
	if eval.Failure == "pruned" {
		l.pruned.push(int32(row))
	}
	if eval.Imported {
		l.imported.push(int32(row))
	}
	l.marked = l.marked || eval.Infeasible
	l.f.push(float64(eval.F))
	l.se.push(eval.SE)
	l.time.push(time)
	l.x.push(x)
	if len(eval.Outputs) > 0 {
		l.outputs.push(row, eval)
	}
	l.marks.push(marksOf(eval, x))
	l.samples.push(int32(samples))
	l.revises.push(eval.Revises)
	l.skipped.push(number - row - 1)
	l.extraCalls.push(calls - number)
	l.callRecords.push(l.callsMade)
	l.again.push(int32(again))
	l.extents.samples.push(l.searchSamples(row))
	l.extents.perPoint.push(l.perPoint(row))
	l.width = max(l.width, len(x))
}

func marksOf(eval *trace.Eval, numbers []float64) (m marks) {
	if eval.Failure != "" {
		m |= markFailure
	}
	if eval.Infeasible {
		m |= markInfeasible
	}
	if eval.Imported {
		m |= markImported
	}
	if len(numbers) == 0 {
		m |= markNoPoint
	}
	if eval.Role != "" {
		for _, pair := range roleMarks {
			if eval.Role == pair.role {
				m |= pair.mark
			}
		}
	}
	return m
}

func (l *runLog) searchSamples(row int) float64 {
	if l.marks.at(row)&markProbe != 0 {
		return math.NaN()
	}
	return positive(l.samples.at(row))
}

func (l *runLog) perPoint(row int) float64 {
	if l.marks.at(row)&(markNoPoint|markProbe) != 0 {
		return math.NaN()
	}
	return float64(l.again.at(row) + 1)
}

// positive turns the zero that stands for "not given" into NaN.
func positive[T int | int32 | trace.Float](value T) float64 {
	if value > 0 {
		return float64(value)
	}
	return math.NaN()
}
