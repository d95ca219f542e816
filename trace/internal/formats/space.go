package formats

import (
	"math"
	"slices"
	"strconv"

	"dfotui/trace/internal/record"
	"dfotui/trace/internal/table"
)

// describeSpace adds to a layout what the optimizer states of its variables: their bounds, kinds, scales and choices.
// A variable that the log shows as a number stays one, and so does a category.
func describeSpace(layout *record.Layout, stated map[string]record.Variable) {
	if len(stated) == 0 {
		return
	}
	space := slices.Clone(layout.Space)
	if space == nil {
		for _, name := range layout.Variables {
			space = append(space, record.Variable{Name: name})
		}
	}
	layout.LogScale = nil
	for i, seen := range space {
		if v, found := stated[seen.Name]; found && (v.Choices == nil) == (seen.Choices == nil) {
			space[i] = v
			space[i].Name = seen.Name
		}
		if space[i].LogScale {
			layout.LogScale = append(layout.LogScale, seen.Name)
		}
	}
	layout.Space = space
}

// ranged is a variable between two bounds. One that is NaN or infinite is left out.
func ranged(lower, upper float64) (v record.Variable) {
	if record.Float(lower).Finite() {
		v.Lower = &lower
	}
	if record.Float(upper).Finite() {
		v.Upper = &upper
	}
	return v
}

// among is a variable that takes one of some values. If they are all numbers, it is a number between the least and the greatest.
func among(values []table.Cell) record.Variable {
	var words record.Choices
	lower, upper, whole := math.Inf(1), math.Inf(-1), len(values) > 0
	for _, value := range values {
		word := string(value.Text)
		if value.IsNumber() {
			word = record.Variable{}.Text(value.Value)
		}
		words = append(words, word)
		lower, upper, whole = min(lower, value.Value), max(upper, value.Value), whole && value.Value == math.Trunc(value.Value)
	}
	if slices.ContainsFunc(values, func(value table.Cell) bool { return !value.IsNumber() }) {
		return record.Variable{Choices: &words}
	}
	v := ranged(lower, upper)
	v.Integer, v.Levels = whole, &words
	return v
}

// stepped lists the values from lower to upper in steps, or is nil if there are too many to choose among.
func stepped(lower, upper, step float64) *record.Choices {
	const mostLevels, digits = 200, 12 // fewer digits than a float has, so that 3 × 0.1 is 0.3
	steps := math.Floor((upper-lower)/step + 1e-9)
	if !(step > 0 && steps >= 0 && steps < mostLevels) {
		return nil
	}
	var levels record.Choices
	for i := range int(steps) + 1 {
		level := lower + float64(i)*step
		if math.Abs(level) < 1e-9*step {
			level = 0
		}
		levels = append(levels, strconv.FormatFloat(level, 'g', digits, 64))
	}
	return &levels
}

// covering is a variable that allows all that two statements of it do, as when a study goes on with wider bounds.
func covering(old, new record.Variable) record.Variable {
	if old.Lower == nil || new.Lower != nil && *old.Lower < *new.Lower {
		new.Lower = old.Lower
	}
	if old.Upper == nil || new.Upper != nil && *old.Upper > *new.Upper {
		new.Upper = old.Upper
	}
	if !slices.Equal(old.Levels.List(), new.Levels.List()) {
		new.Levels = nil
	}
	new.Integer = old.Integer && new.Integer
	new.LogScale = new.LogScale && (new.Lower == nil || *new.Lower > 0)
	return new
}
