package main

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"dfotui/engine"
	"dfotui/internal/logscale"
	"dfotui/internal/text"
	"dfotui/trace"
)

// leastLogRatio is the least span for which a log scale would change the search.
const leastLogRatio = 50

// mostLevels of a number are searched as choices. More would be too many to try one by one.
const mostLevels = 24

// guesses are what only the values of another optimizer's log say of its variables, by name.
type guesses map[string]trace.Variable

// takeVariables puts the logs' variables under those of the spec, where the flags then change them.
// A recorded command takes them in its own order.
func (f *objectiveFlags) takeVariables(logs []*engine.Log, recordedCommand bool) guesses {
	logged, guessed := stated(logs), guesses{}
	foreign := logs[0].Driven() == nil
	own, err := f.variables(nil)
	inOwnOrder := f.spec.variables != nil && !recordedCommand || foreign && err == nil && len(own) == len(logged)
	order := trace.Space(f.spec.variables)
	if order == nil {
		order = own
	}
	variables := logged
	if f.spec.variables != nil {
		variables = slices.Clone(f.spec.variables)
	}
	for i := range variables {
		v := &variables[i]
		if at := logged.Index(v.Name); at >= 0 && v.Choices == nil && !f.givesChoices(v.Name) {
			fillFrom(v, logged[at])
			if foreign && v.Choices == nil {
				guessed[v.Name] = f.guess(v, valuesOf(v.Name, logs))
			}
		} else if f.givesChoices(v.Name) {
			*v = trace.Variable{Name: v.Name, Choices: v.Choices, Start: v.Start, NoStart: v.NoStart}
		}
	}
	if !inOwnOrder || slices.ContainsFunc(variables, func(v trace.Variable) bool { return order.Index(v.Name) < 0 }) {
		order = logged
	}
	f.spec.variables = slices.SortedStableFunc(slices.Values(variables), func(a, b trace.Variable) int {
		return cmp.Compare(order.Index(a.Name), order.Index(b.Name))
	})
	return guessed
}

func (f *objectiveFlags) givesChoices(name string) bool {
	return slices.ContainsFunc(f.choices, func(list string) bool { return strings.HasPrefix(strings.TrimSpace(list), name+"=") })
}

// stated is the first log's variables with no start, and with the widest bounds and all the choices that any log has.
func stated(logs []*engine.Log) trace.Space {
	space := slices.Clone(logs[0].Snapshot.Space)
	for i := range space {
		v := &space[i]
		for _, log := range logs[1:] {
			if at := log.Snapshot.Space.Index(v.Name); at >= 0 {
				widen(v, log.Snapshot.Space[at])
			}
		}
		v.Start, v.NoStart = 0, true
		if v.Choices != nil || v.Lower != nil && v.Upper != nil {
			v.Scale = 0 // it follows the bounds, which the flags may change
		}
	}
	return space
}

func widen(v *trace.Variable, other trace.Variable) {
	if !slices.Equal(v.Levels.List(), other.Levels.List()) {
		v.Levels = nil
	}
	if v.Lower != nil && other.Lower != nil {
		v.Lower = new(min(*v.Lower, *other.Lower))
	}
	if v.Upper != nil && other.Upper != nil {
		v.Upper = new(max(*v.Upper, *other.Upper))
	}
	for _, word := range other.Choices.List() {
		if v.Choices != nil && !slices.Contains(*v.Choices, word) {
			v.Choices = new(append(slices.Clip(*v.Choices), word))
		}
	}
}

// fillFrom gives a spec's variable what it does not say itself.
func fillFrom(v *trace.Variable, logged trace.Variable) {
	if logged.Levels != nil && len(*logged.Levels) <= mostLevels {
		logged.Choices = logged.Levels
	}
	if undescribed := v.Levels != nil || v.Lower == nil && v.Upper == nil && v.NoStart; undescribed && logged.Choices != nil {
		*v = trace.Variable{Name: v.Name, Choices: logged.Choices, NoStart: true}
		return
	}
	v.Lower, v.Upper = cmp.Or(v.Lower, logged.Lower), cmp.Or(v.Upper, logged.Upper)
	v.Integer = v.Integer || logged.Integer
	v.LogScale = v.LogScale || logged.LogScale && (v.Lower == nil || *v.Lower > 0)
}

// valuesOf lists the finite values that a numeric variable has had, in order.
func valuesOf(name string, logs []*engine.Log) (values []float64) {
	for _, log := range logs {
		s := log.Snapshot
		column := s.Space.Index(name)
		if column < 0 || s.Space[column].Choices != nil {
			continue
		}
		for row := range s.Rows {
			if point := s.Row(row).Point; point != nil && trace.Float(point[column]).Finite() {
				values = append(values, point[column])
			}
		}
	}
	return values
}

// guess keeps a variable within the values that were tried, where nothing bounds it: the simulator is known to take
// those. If neither the log nor a spec describes it, they also show its kind. It returns what it has set.
func (f *objectiveFlags) guess(v *trace.Variable, values []float64) (guessed trace.Variable) {
	if values == nil {
		return guessed
	}
	if v.Lower == nil && v.Upper == nil && f.spec.variables == nil {
		isFraction := func(value float64) bool { return value != math.Round(value) }
		guessed.Integer = f.integer == nil && !v.Integer && !slices.ContainsFunc(values, isFraction)
		guessed.LogScale = f.logScale == nil && !v.LogScale && logscale.Likely(values, leastLogRatio)
		v.Integer, v.LogScale = v.Integer || guessed.Integer, v.LogScale || guessed.LogScale
	}
	if v.Lower == nil {
		v.Lower = new(slices.Min(values))
		guessed.Lower = v.Lower
	}
	if v.Upper == nil {
		v.Upper = new(slices.Max(values))
		guessed.Upper = v.Upper
	}
	return guessed
}

// settle withdraws the guesses that the flags contradict, and tells of those that stand.
func (g guesses) settle(variables trace.Space) (remarks []string) {
	var described []string
	for i := range variables {
		v, guessed := &variables[i], g[variables[i].Name]
		if v.Levels != nil {
			remarks = append(remarks, fmt.Sprintf("it keeps %s to %d values, but the run takes those between them too; "+
				"--choices lists the only ones", v.Name, len(*v.Levels)))
			v.Levels = nil
		}
		lowerStands, upperStands := guessed.Lower != nil && v.Lower == guessed.Lower, guessed.Upper != nil && v.Upper == guessed.Upper
		if lowerStands && !v.NoStart {
			v.Lower = new(min(*v.Lower, v.Start))
		}
		if upperStands && !v.NoStart {
			v.Upper = new(max(*v.Upper, v.Start))
		}
		if guessed.LogScale && (v.Lower == nil || *v.Lower <= 0) {
			v.LogScale = false
		}
		if guessed.Integer && v.Start != math.Round(v.Start) {
			v.Integer = false
		}
		if lowerStands || upperStands || guessed.Integer && v.Integer || guessed.LogScale && v.LogScale {
			described = append(described, describeRange(*v))
		}
	}
	const mostNamed = 8
	if len(described) > mostNamed {
		described = append(described[:mostNamed], "…")
	}
	if described == nil {
		return remarks
	}
	return append(remarks, "it does not describe every variable, so the search keeps to what it tried: "+strings.Join(described, "; ")+
		". --lower, --upper, --integer and --log-scale change that")
}

func describeRange(v trace.Variable) string {
	lower, upper := *cmp.Or(v.Lower, new(math.Inf(-1))), *cmp.Or(v.Upper, new(math.Inf(1)))
	words := fmt.Sprintf("%s from %s to %s", v.Name, text.Number(lower, 4), text.Number(upper, 4))
	if v.Integer {
		words += ", whole"
	}
	if v.LogScale {
		words += ", on a log scale"
	}
	return words
}
