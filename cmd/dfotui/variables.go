package main

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"dfotui/internal/text"
	"dfotui/trace"
)

// variables gathers them from the spec, a built-in problem's start, or else the flags: first those
// of --x0, then those that only the bounds name, and then the remaining choices.
func (f *objectiveFlags) variables(start []float64) (variables trace.Space, err error) {
	switch {
	case f.spec.variables != nil:
		variables = slices.Clone(f.spec.variables)
	case f.x0 != "":
		if variables, err = namedBy(f.x0); err != nil {
			return nil, fmt.Errorf("--x0: %w", err)
		}
	default:
		for i, value := range start {
			variables = append(variables, trace.Variable{Name: fmt.Sprint("x", i+1), Start: value})
		}
	}
	if f.spec.variables == nil && start == nil {
		if variables, err = f.addBounded(variables); err != nil {
			return nil, err
		}
	}
	if variables, err = addChoices(variables, f.choices); err != nil {
		return nil, fmt.Errorf("--choices: %w", err)
	}
	if err := f.setStarts(variables); err != nil {
		return nil, err
	}
	return variables, errors.Join(
		spread("--lower", f.lower, variables, numeric(setLower)),
		spread("--upper", f.upper, variables, numeric(setUpper)),
		spread("--scale", f.scale, variables, numeric(setScale)),
		mark("--integer", f.integer, variables, func(v *trace.Variable) { v.Integer = true }),
		mark("--log-scale", f.logScale, variables, func(v *trace.Variable) { v.LogScale = true }),
	)
}

// addBounded adds the variables that have bounds in place of a start. Beside --x0, both bounds must name one, or it is a slip.
func (f *objectiveFlags) addBounded(variables trace.Space) (trace.Space, error) {
	isNamed := func(list string) bool { return strings.Contains(list, "=") }
	lower, upper := f.lower, f.upper
	if !isNamed(lower) && (isNamed(upper) || len(listItems(upper)) > len(listItems(lower))) {
		lower, upper = upper, lower
	}
	if f.x0 != "" && !(isNamed(f.x0) && isNamed(lower) && isNamed(upper)) {
		return variables, nil
	}
	bounded, err := namedBy(lower)
	if err != nil {
		return nil, fmt.Errorf("--lower and --upper: %w", err)
	}
	inBoth, _ := namedBy(upper) // spread reports any error
	for _, v := range bounded {
		if variables.Index(v.Name) < 0 && (f.x0 == "" || inBoth.Index(v.Name) >= 0) {
			variables = append(variables, v)
		}
	}
	return variables, nil
}

// addChoices gives each NAME=WORD,WORD to the variable of that name, or to a new one.
func addChoices(variables trace.Space, lists []string) (trace.Space, error) {
	for _, list := range lists {
		name, words, found := strings.Cut(list, "=")
		if !found {
			return nil, fmt.Errorf("%q names no variable; write them as material=steel,oak", list)
		}
		name = strings.TrimSpace(name)
		if err := checkName(name); err != nil {
			return nil, err
		}
		var choices trace.Choices
		for word := range strings.SplitSeq(words, ",") {
			choices = append(choices, strings.TrimSpace(word))
		}
		if variables.Index(name) < 0 {
			variables = append(variables, trace.Variable{Name: name})
		}
		v := &variables[variables.Index(name)]
		before := *v
		v.Choices, v.NoStart = &choices, true
		if before.Choices != nil && !before.NoStart { // a spec's start stays if it is still a choice
			setStart(v, (*before.Choices)[int(before.Start)])
		}
	}
	return variables, nil
}

func (f *objectiveFlags) setStarts(variables trace.Space) error {
	if f.spec.variables != nil {
		return spread("--x0", f.x0, variables, setStart)
	}
	for i, item := range listItems(f.x0) {
		if _, value, named := strings.Cut(item, "="); named {
			item = value
		}
		switch v := &variables[i]; {
		case setStart(v, strings.TrimSpace(item)):
		case v.Choices != nil:
			return fmt.Errorf("--x0: %q is not a choice of %s; give one of %s", item, v.Name, strings.Join(*v.Choices, ", "))
		default:
			return fmt.Errorf("--x0: %q is not a finite number; write the point as 1,2.5 or gain=1,delay=2.5", item)
		}
	}
	return nil
}

// setStart takes a finite number, or one of the variable's choices.
func setStart(v *trace.Variable, word string) bool {
	start, err := strconv.ParseFloat(word, 64)
	ok := err == nil && trace.Float(start).Finite()
	if v.Choices != nil {
		start = float64(slices.Index(*v.Choices, word))
		ok = start >= 0
	}
	if ok {
		v.Start, v.NoStart = start, false
	}
	return ok
}

// numeric makes a setter take the text of a number. A choice has nothing to set.
func numeric(set func(*trace.Variable, float64) bool) func(*trace.Variable, string) bool {
	return func(v *trace.Variable, word string) bool {
		value, err := strconv.ParseFloat(word, 64)
		return err == nil && !math.IsNaN(value) && v.Choices == nil && set(v, value)
	}
}

func setLower(v *trace.Variable, value float64) bool {
	v.Lower = finiteOrNil(value)
	return !math.IsInf(value, 1)
}

func setUpper(v *trace.Variable, value float64) bool {
	v.Upper = finiteOrNil(value)
	return !math.IsInf(value, -1)
}

func finiteOrNil(value float64) *float64 {
	if math.IsInf(value, 0) {
		return nil
	}
	return &value
}

func setScale(v *trace.Variable, value float64) bool {
	v.Scale = value
	return value > 0 && !math.IsInf(value, 0)
}

var numberRange = regexp.MustCompile(`^x?(\d+)(?:-x?(\d+))?$`)

// mark changes the variables that lists name, or give the numbers of, or all the numbers among them.
func mark(flag string, lists []string, variables trace.Space, set func(*trace.Variable)) error {
	for _, item := range strings.FieldsFunc(strings.Join(lists, ","), func(r rune) bool { return r == ',' || r == ' ' }) {
		first := 1 + variables.Index(item)
		last := first
		switch numbers := numberRange.FindStringSubmatch(item); {
		case first > 0:
		case item == "none":
			continue
		case item == "all":
			first, last = 1, len(variables)
		case numbers != nil:
			first, _ = strconv.Atoi(numbers[1])
			last, _ = strconv.Atoi(cmp.Or(numbers[2], numbers[1]))
		}
		if first < 1 || first > last || last > len(variables) {
			return fmt.Errorf("%s: %q is not a variable; give their names, numbers from 1 to %d, or all", flag, item, len(variables))
		}
		for i := first - 1; i < last; i++ {
			if variables[i].Choices == nil || first == last && item != "all" {
				set(&variables[i])
			}
		}
	}
	return nil
}

func checkName(name string) error {
	if !variableName.MatchString(name) || name == "seed" || name == "input" {
		return fmt.Errorf("%q cannot name a variable; use letters, digits and _, and not seed or input", name)
	}
	return nil
}

var variableName = regexp.MustCompile(`^[\pL_][\pL\pN_.-]*$`)

// listItems splits at commas, or at spaces if there are none, and drops brackets round the whole.
func listItems(list string) []string {
	if list = strings.Trim(list, "[]() "); !strings.ContainsAny(list, ",=") {
		return strings.Fields(list)
	}
	return strings.Split(list, ",")
}

// namedBy returns a variable with no start for each item of a list, which is NAME=VALUE or only a value.
func namedBy(list string) (trace.Space, error) {
	var variables trace.Space
	for i, item := range listItems(list) {
		name, _, named := strings.Cut(item, "=")
		if name = strings.TrimSpace(name); !named {
			name = fmt.Sprint("x", i+1)
		}
		if err := checkName(name); err != nil {
			return nil, err
		}
		if variables.Index(name) >= 0 {
			return nil, fmt.Errorf("two variables are named %s; give each its own name", name)
		}
		variables = append(variables, trace.Variable{Name: name, NoStart: true})
	}
	return variables, nil
}

// spread gives the variables that a list names their values. A list without names has
// one value for all the numeric variables, or one for each of those. A start may also have one for each choice.
func spread(flag, list string, variables trace.Space, set func(*trace.Variable, string) bool) error {
	if list == "" {
		return nil
	}
	items := listItems(list)
	var targets []*trace.Variable
	for i := range variables {
		if variables[i].Choices == nil || flag == "--x0" && len(items) == len(variables) {
			targets = append(targets, &variables[i])
		}
	}
	switch {
	case strings.Contains(list, "="):
		targets = nil
		for i, item := range items {
			name, value, _ := strings.Cut(item, "=")
			at := variables.Index(strings.TrimSpace(name))
			if at < 0 {
				return fmt.Errorf("%s: %q is not a variable; write NAME=NUMBER for each, with the names of --x0", flag, name)
			}
			targets, items[i] = append(targets, &variables[at]), value
		}
	case len(items) == 1:
		items = slices.Repeat(items, len(targets))
	case len(items) != len(targets):
		return fmt.Errorf("%s has %s for %s; give one for all, or one each, and none for a choice",
			flag, text.Plural(len(items), "number"), text.Plural(len(targets), "variable"))
	}
	for i, v := range targets {
		switch item := strings.TrimSpace(items[i]); {
		case set(v, item):
		case v.Choices != nil:
			return fmt.Errorf("%s cannot be %q for %s, which is one of %s", flag, item, v.Name, strings.Join(*v.Choices, ", "))
		default:
			return fmt.Errorf("%s cannot be %q; bounds are numbers, or -inf and inf for none, and scales are above 0", flag, item)
		}
	}
	return nil
}
