package engine

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"dfotui/trace"
)

func (m *imported) matchVariables() error {
	logged := m.Snapshot.Space
	for _, v := range m.space {
		column := logged.Index(v.Name)
		if column < 0 {
			return fmt.Errorf("the log has no variable %s, only %s; use its names, or leave that one out",
				v.Name, strings.Join(logged.Names(), ", "))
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
				return fmt.Errorf("the log also varies %s, which is no variable of this run; "+
					"add it, or if it is a result, name the variables with --x-cols", logged[column].Name)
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
