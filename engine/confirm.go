package engine

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"dfotui/engine/internal/drive"
	"dfotui/engine/internal/recheck"
	"dfotui/engine/monitor"
	"dfotui/engine/solver"
	"dfotui/engine/solver/catalog"
	"dfotui/trace"
)

// How the candidates of a confirmation are chosen.
const (
	callsPerCandidate = 3 // of the budget; with more candidates, one call of each would use up the race
	mostCandidates    = 20
	fewestCandidates  = 3    // however poor, since it takes several to show that the simulator differs
	shortlisted       = 40   // points whose true value is estimated
	distinctShare     = 0.02 // of the range tried, by which two candidates differ in some variable
	plausibleErrors   = 4    // standard errors by which a candidate may be worse than the log's answer
)

// Confirm is [Start] for a run that spends header.Budget fresh calls on the best points of a log, to say which to use
// and what it is truly worth. The header's variables are matched with the log's by name. The candidates are copied
// into the trace, so [Resume] needs no other file.
func Confirm(path string, log *Log, header trace.Header, options Options) (*Run, error) {
	header.Variables = named(header.Variables)
	warnings, err := planConfirmation(log, &header)
	if err != nil {
		return nil, SetupError{err}
	}
	run, err := Start(path, header, options)
	if err != nil {
		return nil, err
	}
	for _, warning := range warnings {
		run.journal.Warn(warning)
	}
	return run, nil
}

// planConfirmation makes a header that of a run which calls the log's best points again, and returns its warnings.
func planConfirmation(log *Log, header *trace.Header) (warnings []string, err error) {
	if header.Budget < 1 {
		return nil, errors.New("a confirmation shares out a fixed number of calls; give a --budget above 0")
	}
	m, err := importLog(log, header)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", log.Name, err)
	}
	requirements := header.Settings.Require.List()
	c := chooser{imported: m, judged: log.Snapshot, sign: header.Direction.Sign(), requirements: requirements, objectiveName: objectiveName(header)}
	if m.objective.String() == "" && header.Direction.Sign() == log.Snapshot.Direction.Sign() {
		c.judged, c.estimated = log.Snapshot.Rejudge(context.Background(), trace.Settings{Require: &requirements}), true
	}
	plan := &trace.Confirmation{Of: log.Name, Evaluations: len(m.valued()), Coarse: isCoarse(m.valued())}
	plan.Candidates = c.choose(max(fewestCandidates, min(header.Budget/callsPerCandidate, mostCandidates)))
	task := m.task
	task.Scale = slices.Repeat([]float64{1}, len(task.Start))
	check := recheck.Plan(recheck.Earlier{Evals: m.valued()}, task, drive.Required(requirements, header.Objective, header.Variables))
	plan.Rounding, plan.OutputRounding = check.Rounding, check.OutputRounding
	for i, x := range plan.Candidates[0].X {
		header.Variables[i].Start, header.Variables[i].NoStart = x, false
	}
	header.Confirm, header.Settings.AutoStop = plan, trace.AutoStopOff
	header.Solver = catalog.Confirm(plan, "").Name
	return m.warnings, nil
}

func objectiveName(header *trace.Header) string { return cmp.Or(header.Objective, "f") }

// confirmMethod checks a plan that was read from a trace.
func confirmMethod(header *trace.Header) (solver.Method, error) {
	candidates := header.Confirm.Candidates
	misfit := func(c trace.Candidate) bool { return len(c.X) != len(header.Variables) }
	if len(candidates) == 0 || len(candidates) > mostCandidates || slices.ContainsFunc(candidates, misfit) {
		return solver.Method{}, errors.New("the candidates in the header do not fit its variables; begin again with dfotui confirm")
	}
	return catalog.Confirm(header.Confirm, objectiveName(header)), nil
}

// isCoarse reports whether the values are whole numbers, or over a tenth of them tie with that of another point.
func isCoarse(evals []*trace.Eval) bool {
	firstAt, ties, whole := map[trace.Float][]float64{}, 0, true
	for _, eval := range evals {
		whole = whole && float64(eval.F) == math.Round(float64(eval.F))
		if x, seen := firstAt[eval.F]; !seen {
			firstAt[eval.F] = eval.X
		} else if !slices.Equal(x, eval.X) {
			ties++
		}
	}
	return whole || 10*ties > len(evals)
}

// chooser picks the candidates out of a log.
type chooser struct {
	*imported
	// judged is the log under the run's requirements. estimated says that it also has the run's objective and direction.
	judged        *monitor.Snapshot
	estimated     bool
	sign          float64
	requirements  trace.Requirements
	objectiveName string
}

// entry is a candidate, with what it is chosen by.
type entry struct {
	trace.Candidate
	value, se float64 // of the objective to minimize; se is NaN if unknown
	chance    float64 // of meeting the requirements
}

// choose returns the log's best as it was logged, its recommended point, and then the best by their estimates.
// With requirements, those take turns with the best that surely meet them.
func (c chooser) choose(count int) (candidates []trace.Candidate) {
	entries := c.shortlist()
	chosen := []entry{entries[0]}
	if r := c.judged.Recommended; c.estimated && r != nil {
		if x, why := c.pointOf(r.Point); why == "" && !slices.Equal(x, entries[0].X) {
			eval := &trace.Eval{X: x, F: trace.Float(math.NaN())}
			if i := slices.IndexFunc(c.evals, func(e *trace.Eval) bool { return e.Failure == "" && slices.Equal(e.X, x) }); i >= 0 {
				eval = c.evals[i]
			}
			chosen = append(chosen, c.entry(eval, r))
		}
	}
	answer, spans := chosen[len(chosen)-1], c.spans()
	for len(chosen) < count {
		entries = slices.DeleteFunc(entries, func(e entry) bool {
			return slices.ContainsFunc(chosen, func(other entry) bool { return c.alike(e.X, other.X, spans) })
		})
		if len(entries) == 0 {
			break
		}
		enough := []float64{0.9, 0.2}[len(chosen)%2]
		next := slices.MinFunc(entries, func(a, b entry) int {
			return cmp.Or(cmp.Compare(min(b.chance, enough), min(a.chance, enough)), cmp.Compare(a.value, b.value))
		})
		hopeless := next.value-answer.value > plausibleErrors*math.Hypot(next.se, answer.se) && c.requirements == nil
		if hopeless && len(chosen) >= fewestCandidates {
			break
		}
		chosen = append(chosen, next)
	}
	for _, e := range chosen {
		candidates = append(candidates, e.Candidate)
	}
	return candidates
}

// shortlist has the best distinct points by their logged values, the very best first. Those that break a requirement come last.
func (c chooser) shortlist() (entries []entry) {
	revised := map[int]bool{}
	for _, eval := range c.evals {
		revised[eval.Revises] = true
	}
	evals := slices.DeleteFunc(c.valued(), func(eval *trace.Eval) bool { return revised[eval.Number] })
	if len(evals) == 0 {
		evals = c.valued()
	}
	byValue := func(a, b *trace.Eval) int { return cmp.Compare(c.sign*float64(a.F), c.sign*float64(b.F)) }
	byMiss := func(a, b *trace.Eval) int { return cmp.Compare(c.miss(a), c.miss(b)) }
	slices.SortStableFunc(evals, func(a, b *trace.Eval) int { return cmp.Or(byMiss(a, b), byValue(a, b)) })
	spans := c.spans()
	// take adds the first so many that are unlike the entries so far.
	take := func(evals []*trace.Eval, count int) {
		for _, eval := range evals {
			if count > 0 && !slices.ContainsFunc(entries, func(e entry) bool { return c.alike(eval.X, e.X, spans) }) {
				entries, count = append(entries, c.entry(eval, c.estimate(eval.Number))), count-1
			}
		}
	}
	take(evals, shortlisted)
	// A point that only just broke a requirement may have been unlucky.
	best := evals[0]
	take(slices.DeleteFunc(evals, func(eval *trace.Eval) bool { return byValue(eval, best) >= 0 }), shortlisted/4)
	return entries
}

// miss is how far an evaluation lies beyond the requirements, each as a share of its limit.
func (c chooser) miss(eval *trace.Eval) (miss float64) {
	for _, r := range c.requirements {
		if value := c.loggedValue(eval, r.Output); !r.Holds(value) && !math.IsNaN(value) {
			miss += max(r.Excess(value)/cmp.Or(math.Abs(r.Limit), 1), math.SmallestNonzeroFloat64)
		}
	}
	return miss
}

func (c chooser) loggedValue(eval *trace.Eval, name string) float64 {
	value, found := eval.Outputs.Value(name)
	switch i := c.space.Index(name); {
	case found:
	case name == c.objectiveName:
		return float64(eval.F)
	case i >= 0:
		return eval.X[i]
	}
	return value
}

// estimate is nil where the log cannot give one.
func (c chooser) estimate(number int) *monitor.Recommendation {
	if !c.estimated {
		return nil
	}
	return c.judged.Estimate(c.judged.At(number).Rows - 1)
}

func (c chooser) entry(eval *trace.Eval, r *monitor.Recommendation) entry {
	e := entry{Candidate: trace.Candidate{Eval: eval.Number, X: eval.X, F: eval.F}, se: math.NaN(), chance: 1}
	set := func(name string, value, se float64) {
		if trace.Float(value).Finite() {
			e.Estimates.Set(name, value)
		}
		if trace.Float(value).Finite() && trace.Float(se).Finite() {
			e.Errors.Set(name, se)
		}
	}
	set("", float64(eval.F), math.NaN())
	for _, requirement := range c.requirements {
		logged := c.loggedValue(eval, requirement.Output)
		e.Outputs.Set(requirement.Output, logged)
		set(requirement.Output, logged, math.NaN())
	}
	if c.miss(eval) > 0 {
		e.chance = 0
	}
	if r != nil {
		set("", r.F, r.SE)
		for _, output := range r.Limited {
			set(output.Name, output.F, (output.High-output.Low)/(2*1.96))
		}
		e.se = r.SE
		if !math.IsNaN(r.ChanceFeasible) {
			e.chance = r.ChanceFeasible
		}
	}
	e.value, _ = e.Estimates.Value("")
	e.value *= c.sign
	return e
}

// position is a coordinate on its variable's scale.
func (c chooser) position(x []float64, i int) float64 {
	if c.space[i].LogScale {
		return math.Log(x[i])
	}
	return x[i]
}

// spans are the widths of what the log tried.
func (c chooser) spans() []float64 {
	spans := make([]float64, len(c.space))
	for i := range spans {
		low, high := math.Inf(1), math.Inf(-1)
		for _, eval := range c.evals {
			low, high = min(low, c.position(eval.X, i)), max(high, c.position(eval.X, i))
		}
		spans[i] = high - low
	}
	return spans
}

func (c chooser) alike(a, b, spans []float64) bool {
	for i, v := range c.space {
		gap := math.Abs(c.position(a, i) - c.position(b, i))
		if gap > distinctShare*spans[i] || gap > 0 && v.Choices != nil {
			return false
		}
	}
	return true
}
