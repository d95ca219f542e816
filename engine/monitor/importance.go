package monitor

import (
	"cmp"
	"math"
	"slices"
	"strings"
	"sync"

	"dfotui/engine/importance"
	"dfotui/trace"
)

// A Variable is a number or a category that the search chooses, with what the run shows about it.
type Variable struct {
	Name        string
	Categorical bool
	// Index is its place in a point's X, or in its Categories.
	Index int
	// Value is that at the recommended point, or Category for a categorical one; NaN and "" if it has none there.
	Value    float64
	Category string
	importance.Variable

	printed *float64 // Value as it is shown
}

// Text is the recommended value, with only the digits that matter. Together, the texts of a point keep its limits and its stated value.
func (v Variable) Text() string {
	if v.Categorical || math.IsNaN(v.Value) {
		return v.Category
	}
	return trace.Variable{}.Text(v.shown())
}

func (v Variable) shown() float64 { return *cmp.Or(v.printed, &v.Value) }

// GoodText is the values that are about as good as the recommended one: "2.4 to 3.1", "adam, sgd" or "any". It is empty if unknown.
func (v Variable) GoodText() string {
	switch {
	case v.Good.Extent == importance.Any:
		return "any"
	case v.Good.Extent == importance.Unknown:
		return ""
	case v.Categorical:
		return strings.Join(v.Good.Categories, ", ")
	}
	low, high := v.FormatRange(v.shown())
	if v.Good.Low == v.shown() {
		low = v.Text()
	}
	if v.Good.High == v.shown() {
		high = v.Text()
	}
	if low == high {
		return low
	}
	return low + " to " + high
}

// analysis is computed once for a snapshot, and only if it is asked for.
type analysis struct {
	sync.Once
	variables []Variable

	focusing     sync.Once
	estimator    *estimator
	presenting   sync.Once
	presentation presentation
}

// Parameters lists the variables with their recommended values, the numeric ones first. It is quick, and leaves what matters unknown.
func (s *Snapshot) Parameters() (variables []Variable) {
	var point trace.Point
	if r := cmp.Or(s.Nearest, s.Recommended); r != nil {
		point = r.Point
	}
	var choices []Variable
	for i, stated := range s.Space {
		v := Variable{Name: stated.Name, Categorical: stated.Choices != nil, Index: s.coordinates[i].index, Value: math.NaN()}
		v.Share = math.NaN()
		value := math.NaN()
		if i < len(point) {
			value = point[i]
		}
		if v.Categorical {
			v.Category = stated.Text(value)
			choices = append(choices, v)
		} else {
			v.Value = value
			if printed := s.presentation().printed; printed != nil {
				v.printed = &printed[i]
			}
			variables = append(variables, v)
		}
	}
	return append(variables, choices...)
}

// ParametersAfter is Parameters with what the Importance of an earlier snapshot of the run found, which is then quick too.
// The ranges are kept only if they all still hold the point.
func (s *Snapshot) ParametersAfter(earlier []Variable) []Variable {
	variables := s.Parameters()
	if len(variables) != len(earlier) {
		return variables
	}
	holds := true
	for i, v := range variables {
		switch good := earlier[i].Good; {
		case good.Extent == importance.Unknown:
		case v.Categorical:
			holds = holds && (good.Extent == importance.Any || slices.Contains(good.Categories, v.Category))
		default:
			holds = holds && good.Low <= v.shown() && v.shown() <= good.High
		}
	}
	for i := range variables {
		if variables[i].Variable = earlier[i].Variable; !holds {
			variables[i].Good = importance.Range{}
		}
	}
	return variables
}

// Importance is Parameters with each one's share and good range, where the run can tell. The first call
// takes some tens of milliseconds, however long the run, so a screen should make it in the background.
func (s *Snapshot) Importance() []Variable {
	s.analysis.Do(func() { s.analysis.variables = s.analyze() })
	return s.analysis.variables
}

func (s *Snapshot) analyze() []Variable {
	variables := s.Parameters()
	if s.Recommended == nil || variables == nil {
		return variables
	}
	c, l := s.c, s.l
	var evaluations []importance.Evaluation
	mean := func(point int) float64 { return c.pool(l, c.lastRowAt(point, s.Rows)).Mean }
	for _, point := range importance.Rows(countBelow(&c.points, s.Rows), len(variables), mean) {
		row := c.lastRowAt(point, s.Rows)
		numbers, words := split(s.Space, s.pointAt(row))
		evaluations = append(evaluations, importance.Evaluation{Point: importance.Point{X: numbers, Categories: words}, Value: mean(point)})
	}
	noise := math.NaN()
	if in := s.v.inputsAfter(l, c, s.Rows); in.Trusted && !in.Rounding {
		noise = in.Noise
	}
	result := importance.Analyze(evaluations, importance.Point{X: s.Recommended.X, Categories: s.Recommended.Categories}, noise)
	for i, v := range variables {
		found := result.Numeric
		if v.Categorical {
			found = result.Categorical
		}
		if v.Index < len(found) {
			variables[i].Variable = found[v.Index]
		}
		if good := &variables[i].Good; good.Extent == importance.Any && !v.Categorical && s.mostlyUntried(v.Index, *good) {
			good.Extent = importance.Some
		}
	}
	s.keepLimits(variables)
	return variables
}

// mostlyUntried reports whether the values tried span under half of a variable's bounds, so that "any" would claim too much.
func (s *Snapshot) mostlyUntried(index int, tried importance.Range) bool {
	v := s.Space[s.Space.Index(s.Variables[index])]
	switch {
	case v.Lower == nil || v.Upper == nil:
		return false
	case v.LogScale:
		return 2*math.Log(tried.High/tried.Low) < math.Log(*v.Upper / *v.Lower)
	}
	return 2*(tried.High-tried.Low) < *v.Upper-*v.Lower
}
