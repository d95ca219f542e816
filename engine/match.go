package engine

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"dfotui/engine/internal/constraint"
	"dfotui/engine/internal/drive"
	"dfotui/engine/internal/recheck"
	"dfotui/engine/solver"
	"dfotui/internal/text"
	"dfotui/trace"
)

// imported is a log in the variables and the objective of another run.
type imported struct {
	*Log
	evals    []*trace.Eval // with the numbers that they have in the log
	calls    []*trace.Call
	warnings []string

	space   trace.Space
	task    solver.Task
	columns []int // for each of the run's variables, its place in the log's
	// objective makes the value out of the outputs. It is empty where the log's own values are the run's.
	objective trace.Sum
	alias     string // the output that the log's value is
	// present has each combination of choices under which a variable has had a value.
	present map[conditional]bool
}

type conditional struct {
	variable int
	choices  string
}

// importLog matches by name. It leaves out, and counts, the evaluations that the run could not have made.
func importLog(log *Log, header *trace.Header) (*imported, error) {
	m := &imported{Log: log, space: header.Variables, task: unconstrainedTask(header)}
	for _, remark := range slices.Concat(log.Snapshot.Layout.Doubts, log.Remarks) {
		m.warn("%s", remark)
	}
	var err error
	if m.task.Constraints, err = constraintsWithNoStart(*header); err != nil {
		return nil, err
	}
	if err := m.matchVariables(); err != nil {
		return nil, err
	}
	if err := m.matchObjective(header); err != nil {
		return nil, err
	}
	leftOut := map[string]int{}
	for row := log.Snapshot.Outdated(); row < log.Snapshot.Rows; row++ {
		if why := m.addRow(row); why != "" {
			leftOut[why]++
		}
	}
	var reasons []string
	for _, why := range slices.Sorted(maps.Keys(leftOut)) {
		reasons = append(reasons, fmt.Sprintf("%s %s", text.Plural(leftOut[why], "evaluation"), why))
	}
	if m.valued() == nil {
		reasons = append(reasons, "no others with a value")
		return nil, fmt.Errorf("no evaluation can be used: there are %s", strings.Join(reasons, ", and "))
	}
	if reasons != nil {
		m.warn("the run leaves out %s", strings.Join(reasons, ", and "))
	}
	m.addCalls()
	m.considerRequirements(header)
	return m, nil
}

// constraintsWithNoStart reads them before the start is known. Only a variable with bounds may lack one, so each is lent some.
func constraintsWithNoStart(header trace.Header) ([]solver.Constraint, error) {
	header.Variables = slices.Clone(header.Variables)
	for i, v := range header.Variables {
		header.Variables[i].Lower, header.Variables[i].Upper = cmp.Or(v.Lower, new(0.0)), cmp.Or(v.Upper, new(0.0))
	}
	return constraint.All(&header)
}

func (m *imported) warn(format string, args ...any) {
	m.warnings = append(m.warnings, m.Name+": "+fmt.Sprintf(format, args...))
}

func (m *imported) matchObjective(header *trace.Header) error {
	s, logged := m.Snapshot, m.Objective()
	sum, err := trace.ParseSum(header.Objective)
	if err != nil {
		return fmt.Errorf("--objective: %w", err)
	}
	available := trace.Outputs{{Name: logged}}
	for _, name := range s.Outputs {
		available.Set(name, 0)
	}
	_, missing := sum.Of(available)
	switch {
	case header.Objective == "":
	case header.Objective == logged:
		if sum.IsOutput() {
			m.alias = logged
		}
	case missing == "":
		m.objective, m.alias = sum, logged
		return nil
	case !sum.IsOutput() || m.Driven() != nil && logged != "":
		return fmt.Errorf("no evaluation has an output %s, only %s; check --objective", missing, strings.Join(available.Names(), ", "))
	default:
		m.alias = header.Objective
		m.warn("it has no output %s, so its own objective is taken for that; --f-col names another", header.Objective)
	}
	stated := m.Driven() != nil || s.Layout.Direction != ""
	switch differs := s.Direction.Sign() != header.Direction.Sign(); {
	case differs && stated:
		return fmt.Errorf("the log's direction is to %s, and this run's is the other; give --%[1]s, or another --objective", s.Direction)
	case differs && !s.DirectionAssumed:
		m.warn("its search seems to %s, and this run goes the other way; if that is a slip, give --%[1]s", s.Direction)
	}
	return nil
}

// addRow returns why it left the row out, if it did.
func (m *imported) addRow(row int) (why string) {
	logged := m.Snapshot.Row(row)
	if logged.Failure == "pruned" {
		return "that pruning cut short"
	}
	x, why := m.pointOf(logged.Point)
	if why != "" {
		return why
	}
	eval := &trace.Eval{
		Number: logged.Number, F: logged.F, X: x, Role: logged.Role, Revises: logged.Revises, Failure: logged.Failure,
		Outputs: logged.Outputs, OutputErrors: logged.OutputErrors, Imported: true,
	}
	if logged.Role != "" || logged.SE > 0 {
		eval.Samples, eval.SE = logged.Samples, logged.SE
	}
	if logged.Infeasible && m.Snapshot.Requirements == nil {
		eval.Failure = "the log marks it infeasible"
	}
	if eval.Failure == "" && !m.revalue(eval) {
		return "with no value of " + m.objective.String()
	}
	m.evals = append(m.evals, eval)
	return ""
}

// revalue makes the run's objective an evaluation's value, and reports whether it has one.
func (m *imported) revalue(eval *trace.Eval) bool {
	own, _ := trace.ParseSum(m.alias)
	if _, found := eval.Outputs.Value(m.alias); own.IsOutput() && !found {
		eval.Outputs = append(slices.Clip(eval.Outputs), trace.Output{Name: m.alias, Value: float64(eval.F)})
		if eval.SE > 0 {
			eval.OutputErrors = append(slices.Clip(eval.OutputErrors), trace.Output{Name: m.alias, Value: eval.SE})
		}
	}
	if m.objective.String() == "" {
		return true
	}
	f, missing := m.objective.Of(eval.Outputs)
	eval.F, eval.SE = trace.Float(f), 0
	// The error of a sum is at most the sum of its terms' errors, however those are correlated.
	for i, term := range eval.OutputErrors {
		alone := slices.Clone(eval.OutputErrors)
		for j := range alone {
			alone[j].Value = 0
		}
		alone[i] = term
		if part, lacking := m.objective.Of(alone); lacking == "" {
			eval.SE += math.Abs(part)
		}
	}
	return missing == "" && eval.F.Finite()
}

func (m *imported) addCalls() {
	if m.Snapshot.Outdated() > 0 && !slices.ContainsFunc(m.Snapshot.Events, isChange) {
		return // the monitor found a change that the runner never saw, so some calls are of the earlier simulator
	}
	for _, call := range m.Log.calls {
		x, why := m.pointOf(call.X)
		eval := &trace.Eval{F: call.F, Outputs: call.Outputs}
		if why == "" && m.revalue(eval) {
			m.calls = append(m.calls, &trace.Call{X: x, Seed: call.Seed, F: eval.F, Outputs: eval.Outputs})
		}
	}
}

func (m *imported) considerRequirements(header *trace.Header) {
	for _, name := range drive.Required(header.Settings.Require.List(), header.Objective, header.Variables) {
		if !slices.Contains(m.Snapshot.Outputs, name) && name != m.alias {
			m.warn("it has no output %s, so none of its points can be shown to meet that requirement", name)
		}
	}
	if m.Snapshot.Infeasible > 0 && m.Snapshot.Requirements == nil && !hasRequirements(header) {
		m.warn("it marks %s infeasible, but not by what limit; unless --require gives that, the run's new points may break it",
			text.Plural(m.Snapshot.Infeasible, "evaluation"))
	}
}

func (m *imported) valued() (evals []*trace.Eval) {
	for _, eval := range m.evals {
		if eval.Failure == "" {
			evals = append(evals, eval)
		}
	}
	return evals
}

// dropSeen removes the evaluations that an earlier log has too, as when one run began from the other.
func (m *imported) dropSeen(seen map[string]bool) {
	key := func(eval *trace.Eval) string { return fmt.Sprint(eval.X, eval.F) }
	m.evals = slices.DeleteFunc(m.evals, func(eval *trace.Eval) bool { return seen[key(eval)] })
	for _, eval := range m.evals {
		seen[key(eval)] = true
	}
}

// plan is nil if there is nothing to check.
func (m *imported) plan(d *drive.Driver) *trace.Check {
	earlier := recheck.Earlier{Name: m.Name, Evals: m.valued(), Calls: m.calls}
	if earlier.Evals == nil {
		return nil
	}
	if noise := m.Snapshot.Noise; noise.Trusted && noise.Abs > 0 && m.objective.String() == "" {
		earlier.Noise = noise.Abs
	}
	return recheck.Plan(earlier, d.Task, drive.Required(d.Header.Settings.Require.List(), d.Header.Objective, d.Header.Variables))
}
