package record

import (
	"encoding/json"
	"math"
	"slices"
	"strconv"
)

// Choices are the words that a categorical variable may be.
type Choices []string

// List is nil for a variable that is a number.
func (c *Choices) List() []string {
	if c == nil {
		return nil
	}
	return *c
}

// A Point has one coordinate for each variable of a Space: a number, a whole number, or the index of a choice.
// It is NaN where a conditional variable has no value.
type Point = []float64

// A Space is the variables of a run, in order.
type Space []Variable

// Names lists the variables.
func (s Space) Names() []string {
	var names []string
	for _, v := range s {
		names = append(names, v.Name)
	}
	return names
}

// Index is the place of the variable of that name, or -1.
func (s Space) Index(name string) int {
	return slices.IndexFunc(s, func(v Variable) bool { return v.Name == name })
}

// HasChoices reports whether any variable is categorical.
func (s Space) HasChoices() bool {
	return slices.ContainsFunc(s, func(v Variable) bool { return v.Choices != nil })
}

// Numbers returns the coordinates of p that are not choices. It may be p itself.
func (s Space) Numbers(p Point) []float64 {
	if !s.HasChoices() {
		return p
	}
	var numbers []float64
	for i, value := range p {
		if i >= len(s) || s[i].Choices == nil {
			numbers = append(numbers, value)
		}
	}
	return numbers
}

// Text is the value of a variable as a simulator is given it: the word of a choice, or a number with all its digits.
// A whole number is written so that a program can read it as an integer. It is empty where there is no value.
func (v Variable) Text(coordinate float64) string {
	const maxExactInteger = 1 << 53
	switch choices := v.Choices.List(); {
	case v.Choices != nil && coordinate >= 0 && coordinate < float64(len(choices)):
		return choices[int(coordinate)]
	case v.Choices != nil, math.IsNaN(coordinate):
		return ""
	case coordinate == math.Trunc(coordinate) && math.Abs(coordinate) <= maxExactInteger:
		return strconv.FormatInt(int64(coordinate), 10)
	}
	return strconv.FormatFloat(coordinate, 'g', -1, 64)
}

// JSON is p as one object by name, with a string for a choice. A variable that has no value is left out.
func (s Space) JSON(p Point) []byte {
	var members object
	for i, v := range s[:min(len(s), len(p))] {
		switch word := v.Text(p[i]); {
		case word == "":
		case v.Choices != nil:
			quoted, _ := json.Marshal(word) // a string cannot fail
			members.add(v.Name, quoted)
		case Float(p[i]).Finite():
			members.add(v.Name, []byte(word))
		}
	}
	return members.text()
}

// object is the members of a JSON object so far, in the order that they were added.
type object []byte

func (o *object) add(name string, value []byte) {
	if len(*o) > 0 {
		*o = append(*o, ',')
	}
	quoted, _ := json.Marshal(name) // a string cannot fail
	*o = append(append(append(*o, quoted...), ':'), value...)
}

func (o object) text() []byte { return slices.Concat([]byte("{"), o, []byte("}")) }
