package engine

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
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
		return nil, fmt.Errorf("no evaluation can be used: there are %s", strings.Join(append(reasons, "no others with a value"), ", and "))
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

func (m *imported) matchVariables() error {
	logged := m.Snapshot.Space
	for _, v := range m.space {
		column := logged.Index(v.Name)
		if column < 0 {
			return fmt.Errorf("the log has no variable %s, only %s; use its names, or leave that one out", v.Name, strings.Join(logged.Names(), ", "))
		}
		if err := matchChoices(v, logged[column]); err != nil {
			return err
		}
		m.columns = append(m.columns, column)
	}
	m.present = map[conditional]bool{}
	firstValue := map[int]float64{}
	for row := range m.Snapshot.Rows {
		point := m.Snapshot.Row(row).Point
		choices := m.choicesAt(point)
		for column, value := range point {
			if math.IsNaN(value) {
				continue
			}
			m.present[conditional{column, choices}] = true
			if first, found := firstValue[column]; found && first != value && !slices.Contains(m.columns, column) {
				return fmt.Errorf("the log also varies %s, which is no variable of this run; add it, or if it is a result, name the variables with --x-cols", logged[column].Name)
			}
			firstValue[column] = value
		}
	}
	return nil
}

// matchChoices lets a run add choices, or drop some. Where it does both, a word is more likely spelt another way.
func matchChoices(v, logged trace.Variable) error {
	if v.Choices == nil && logged.Choices != nil {
		return fmt.Errorf("%s is a number here, but one of %s in the log; give it --choices", v.Name, strings.Join(*logged.Choices, ", "))
	}
	isNew := func(word string) bool { return !slices.Contains(logged.Choices.List(), word) }
	for _, word := range logged.Choices.List() {
		if !slices.Contains(*v.Choices, word) && slices.ContainsFunc(*v.Choices, isNew) {
			return fmt.Errorf("the log has the choice %q for %s, which is not one of %s; add it, or spell the choices as the log does",
				word, v.Name, strings.Join(*v.Choices, ", "))
		}
	}
	return nil
}

func (m *imported) choicesAt(point trace.Point) string {
	var words []string
	for column, value := range point {
		if v := m.Snapshot.Space[column]; v.Choices != nil {
			words = append(words, v.Text(value))
		}
	}
	return strings.Join(words, "\x00")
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

// pointOf returns a logged point in the run's variables, or else why the run could not call it.
func (m *imported) pointOf(logged trace.Point) (x trace.Point, why string) {
	if len(logged) != len(m.Snapshot.Space) {
		return nil, "with no point"
	}
	for i, v := range m.space {
		value, err := m.coordinate(i, logged)
		if err != nil {
			return nil, err.Error()
		}
		switch lower, upper := boundsOf(v); {
		case value < lower, value > upper, v.LogScale && value <= 0:
			return nil, "with " + v.Name + " outside its bounds"
		case v.Integer && value != math.Round(value):
			return nil, "where " + v.Name + " is not a whole number"
		}
		x = append(x, value)
	}
	if !m.task.Allows(x) {
		return nil, "against a --constraint"
	}
	return x, ""
}

// coordinate gives any value to a variable that the point's choices have switched off.
func (m *imported) coordinate(i int, logged trace.Point) (float64, error) {
	v, column := m.space[i], m.columns[i]
	value := logged[column]
	switch {
	case math.IsNaN(value) && !m.present[conditional{column, m.choicesAt(logged)}] && v.NoStart:
		return middleOf(v), nil
	case math.IsNaN(value) && !m.present[conditional{column, m.choicesAt(logged)}]:
		return v.Start, nil
	case !trace.Float(value).Finite():
		return 0, errors.New("with no value of " + v.Name)
	case v.Choices == nil:
		return value, nil
	}
	word := m.Snapshot.Space[column].Text(value)
	if index := slices.Index(*v.Choices, word); index >= 0 {
		return float64(index), nil
	}
	// A number may be spelt another way, or be off by the rounding of a step.
	isLogged := func(choice string) bool {
		number, err := strconv.ParseFloat(choice, 64)
		return err == nil && m.Snapshot.Space[column].Choices == nil && math.Abs(number-value) <= 1e-11*max(math.Abs(value), 1e-4)
	}
	if index := slices.IndexFunc(*v.Choices, isLogged); index >= 0 {
		return float64(index), nil
	}
	return 0, fmt.Errorf("with %s=%s, which is not one of its choices", v.Name, word)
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
	if m.Snapshot.Infeasible > 0 && m.Snapshot.Requirements == nil {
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
