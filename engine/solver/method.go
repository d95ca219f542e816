package solver

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"dfotui/trace"
)

// Method describes one solver to the user, and builds it.
type Method struct {
	Name     string
	Use      string // one line on when to choose it
	Citation string
	// Define declares the options on o, and returns the method as they configure it.
	// It does no other work, since it is also called only to list them.
	Define func(o *Options) Run
	// Integer, LogScale, Constraints and Choices say which of these parts of a [Task] the method can honour.
	Integer, LogScale, Constraints, Choices bool
	// Requirements says that its search heeds those of [Inputs].
	Requirements bool
	// Async says that it can keep the workers of an [AsyncHost] busy.
	Async bool
}

// Honours returns an error that names the part of the task that the method cannot honour, if there is one.
func (m Method) Honours(task Task) error {
	var part string
	switch {
	case !m.Choices && task.hasChoices():
		return fmt.Errorf("solver %s cannot honour choices; use --solver global", m.Name)
	case !m.Integer && slices.Contains(task.Integer, true):
		part = "integer variables"
	case !m.LogScale && slices.Contains(task.LogScale, true):
		part = "a log scale"
	case !m.Constraints && len(task.Constraints) > 0:
		part = "constraints"
	default:
		return nil
	}
	return fmt.Errorf("solver %s cannot honour %s; use --solver auto", m.Name, part)
}

// Option describes one key that a method takes.
type Option struct {
	Key     string
	Default string
	Accepts string // the choices or the range
	Help    string
}

// Options lists the keys that the method takes.
func (m Method) Options() []Option {
	var o Options
	m.Define(&o)
	return o.declared
}

// Configure returns the method with the given key=value options. The last of a key wins.
func (m Method) Configure(given []string) (Run, error) {
	o := Options{given: given}
	run := m.Define(&o)
	var keys []string
	for _, option := range o.declared {
		keys = append(keys, option.Key)
	}
	for _, pair := range given {
		switch key, _, found := strings.Cut(pair, "="); {
		case len(keys) == 0:
			return nil, fmt.Errorf("solver %s takes no options, but was given %q", m.Name, pair)
		case !found || !slices.Contains(keys, key):
			return nil, fmt.Errorf("solver %s has no option %q; give key=value with one of %s", m.Name, pair, strings.Join(keys, ", "))
		}
	}
	if o.err != nil {
		return nil, fmt.Errorf("solver %s: %w", m.Name, o.err)
	}
	return run, nil
}

// Options hands a method the values that the user chose. Each getter declares its
// key, and returns the default when the value is absent or refused.
type Options struct {
	given    []string
	declared []Option
	err      error
}

// Refuse rejects a combination of options. The first refusal is the one reported.
func (o *Options) Refuse(reason string) {
	if o.err == nil {
		o.err = errors.New(reason)
	}
}

// Choice declares an option that is one of the given words. The first is the default.
func (o *Options) Choice(key, help string, choices ...string) string {
	return declare(o, Option{key, choices[0], "one of " + strings.Join(choices, ", "), help}, choices[0], func(text string) (string, bool) {
		i := slices.IndexFunc(choices, func(choice string) bool { return strings.EqualFold(choice, text) })
		return choices[max(i, 0)], i >= 0
	})
}

// Bool declares an option that is true or false.
func (o *Options) Bool(key, help string, standard bool) bool {
	return declare(o, Option{key, strconv.FormatBool(standard), "true or false", help}, standard, func(text string) (bool, bool) {
		value, err := strconv.ParseBool(text)
		return value, err == nil
	})
}

// Int declares a whole number from low to high. A default outside that range means "auto".
func (o *Options) Int(key, help string, standard, low, high int) int {
	option := Option{key, defaultText(standard, low, high), fmt.Sprintf("a whole number from %d to %d", low, high), help}
	return declare(o, option, standard, func(text string) (int, bool) {
		value, err := strconv.Atoi(text)
		return value, err == nil && value >= low && value <= high
	})
}

// Float declares a number from low to high. A default outside that range means "auto".
func (o *Options) Float(key, help string, standard, low, high float64) float64 {
	option := Option{key, defaultText(standard, low, high), fmt.Sprintf("a number from %g to %g", low, high), help}
	return declare(o, option, standard, func(text string) (float64, bool) {
		value, err := strconv.ParseFloat(text, 64)
		return value, err == nil && trace.Float(value).Finite() && value >= low && value <= high
	})
}

func defaultText[T int | float64](standard, low, high T) string {
	if standard < low || standard > high {
		return "auto"
	}
	return fmt.Sprint(standard)
}

func declare[T string | bool | int | float64](o *Options, option Option, standard T, parse func(string) (T, bool)) T {
	o.declared = append(o.declared, option)
	for _, pair := range slices.Backward(o.given) {
		text, found := strings.CutPrefix(pair, option.Key+"=")
		if !found {
			continue
		}
		value, ok := parse(text)
		if ok {
			return value
		}
		if text != option.Default {
			o.Refuse(fmt.Sprintf("option %s is %q; it must be %s", option.Key, text, option.Accepts))
		}
		break
	}
	return standard
}
