package monitor

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"dfotui/trace"
)

// A choiceLog keeps each row's choices apart from its numbers, which are all that the stopping tests measure.
// Most rows share their choices with others, so a row holds only the number of its combination.
type choiceLog struct {
	combination  column[int32] // by row, its place in combinations, plus 1; 0 if it has no choices
	combinations [][]int32     // by categorical variable, the place in words; -1 where it has no value
	words        [][]string    // by categorical variable, in the order that they came

	// The maps serve only to add rows.
	combinationOf map[string]int32
	placeOf       map[variableWord]int32
}

type variableWord struct {
	variable int
	word     string
}

// at is equal for rows with the same choices.
func (c *choiceLog) at(row int) int32 { return c.combination.at(row) }

// push takes a row's word for each categorical variable, and returns its combination.
func (c *choiceLog) push(words []string) int32 {
	var combination int32
	if key := strings.TrimRight(strings.Join(words, "\x00"), "\x00"); key != "" {
		if combination = c.combinationOf[key]; combination == 0 {
			combination = c.addCombination(key, words)
		}
	}
	c.combination.push(combination)
	return combination
}

func (c *choiceLog) addCombination(key string, words []string) int32 {
	if c.combinationOf == nil {
		c.combinationOf, c.placeOf = map[string]int32{}, map[variableWord]int32{}
	}
	places := make([]int32, len(words))
	for variable, word := range words {
		places[variable] = c.place(variable, word)
	}
	c.combinations = append(c.combinations, places)
	c.combinationOf[key] = int32(len(c.combinations))
	return int32(len(c.combinations))
}

func (c *choiceLog) place(variable int, word string) int32 {
	if word == "" {
		return -1
	}
	place, known := c.placeOf[variableWord{variable, word}]
	if !known {
		words := make([][]string, max(len(c.words), variable+1)) // snapshots share the old list
		copy(words, c.words)
		place = int32(len(words[variable]))
		words[variable] = append(words[variable], word)
		c.words, c.placeOf[variableWord{variable, word}] = words, place
	}
	return place
}

// places returns nil for a row that has no choices.
func (c *choiceLog) places(row int) []int32 {
	if combination := c.at(row); combination > 0 {
		return c.combinations[combination-1]
	}
	return nil
}

// split returns the numbers and the words of a point.
func split(space trace.Space, p trace.Point) (numbers []float64, words []string) {
	for i, v := range space[:min(len(space), len(p))] {
		if v.Choices != nil {
			words = append(words, v.Text(p[i]))
		}
	}
	return space.Numbers(p), words
}

// hasPoint is false where the log shows neither numbers nor choices.
func (l *runLog) hasPoint(row int) bool {
	return l.marks.at(row)&markNoPoint == 0 || l.choice.at(row) > 0
}

// A coordinate says where the log keeps one variable of the space.
type coordinate struct {
	index   int   // among the numbers, or among the choices
	choices []int // for each word in the choiceLog, its place in the variable's Choices; nil if that is the same
}

// space joins what the header or the log states of the variables with the choices that have been seen.
func (l *runLog) space() (space trace.Space, coordinates []coordinate) {
	space = l.statedSpace()
	numbers, choices := 0, 0
	for i, v := range space {
		if v.Choices == nil {
			coordinates, numbers = append(coordinates, coordinate{index: numbers}), numbers+1
			continue
		}
		at := coordinate{index: choices}
		if choices++; at.index < len(l.choice.words) {
			space[i].Choices, at.choices = withSeen(*v.Choices, l.choice.words[at.index])
		}
		coordinates = append(coordinates, at)
	}
	for ; numbers < l.width; numbers++ {
		space = append(space, trace.Variable{Name: fmt.Sprint("x", numbers+1)})
		coordinates = append(coordinates, coordinate{index: numbers})
	}
	for ; choices < len(l.choice.words); choices++ {
		seen, _ := withSeen(nil, l.choice.words[choices])
		space = append(space, trace.Variable{Name: fmt.Sprint("choice", choices+1), Choices: seen})
		coordinates = append(coordinates, coordinate{index: choices})
	}
	return space, coordinates
}

// statedSpace has the numbers in the order of Eval.X, and the choices in that of Eval.Categories.
func (l *runLog) statedSpace() trace.Space {
	layout := &l.layout
	if l.header != nil && (l.header.Solver != "" || len(l.header.Variables) > len(layout.Variables)+len(layout.Categories)) {
		return slices.Clone(l.header.Variables)
	}
	var numbers, choices trace.Space
	stated := map[string]int{}
	for i, v := range layout.Space {
		stated[v.Name] = i + 1
	}
	variable := func(name string, isChoice bool) trace.Variable {
		if i := stated[name] - 1; i >= 0 && isChoice == (layout.Space[i].Choices != nil) {
			return layout.Space[i]
		}
		if isChoice {
			return trace.Variable{Name: name, Choices: new(trace.Choices)}
		}
		return trace.Variable{Name: name, LogScale: slices.Contains(layout.LogScale, name)}
	}
	for _, name := range layout.Variables {
		numbers = append(numbers, variable(name, false))
	}
	for _, name := range layout.Categories {
		choices = append(choices, variable(name, true))
	}
	var space trace.Space
	for len(numbers) > 0 && len(choices) > 0 {
		if place := stated[choices[0].Name]; 0 < place && place < stated[numbers[0].Name] {
			space, choices = append(space, choices[0]), choices[1:]
		} else {
			space, numbers = append(space, numbers[0]), numbers[1:]
		}
	}
	return slices.Concat(space, numbers, choices)
}

// withSeen adds the seen words to the stated ones, and gives the place of each among them all.
func withSeen(stated trace.Choices, seen []string) (all *trace.Choices, places []int) {
	if len(stated) == 0 {
		return new(trace.Choices(slices.Clip(seen))), nil
	}
	placeOf := map[string]int{}
	for i, word := range stated {
		placeOf[word] = i
	}
	stated = slices.Clip(stated)
	for _, word := range seen {
		place, found := placeOf[word]
		if !found {
			place, stated = len(stated), append(stated, word)
		}
		places = append(places, place)
	}
	return &stated, places
}

// pointAt returns a row's point in the snapshot's Space, or nil if the log shows none. It must not be changed.
func (s *Snapshot) pointAt(row int) trace.Point {
	numbers, places := s.l.point(row), s.l.choice.places(row)
	switch {
	case !s.l.hasPoint(row):
		return nil
	case len(numbers) == len(s.Space):
		return numbers
	}
	p := make(trace.Point, len(s.Space))
	for i, at := range s.coordinates {
		switch isChoice := s.Space[i].Choices != nil; {
		case !isChoice && at.index < len(numbers):
			p[i] = numbers[at.index]
		case !isChoice || at.index >= len(places) || places[at.index] < 0:
			p[i] = math.NaN()
		case at.choices != nil:
			p[i] = float64(at.choices[places[at.index]])
		default:
			p[i] = float64(places[at.index])
		}
	}
	return p
}
