package record

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// A Requirement limits the mean of an output. Its text is "stress <= 200".
type Requirement struct {
	Output  string
	AtLeast bool // the limit is a lower one
	Strict  bool // the limit itself does not meet it
	Limit   float64
}

// Excess is how far a value lies beyond the limit; below 0 inside it.
func (r Requirement) Excess(value float64) float64 {
	if r.AtLeast {
		return r.Limit - value
	}
	return value - r.Limit
}

// Holds reports whether a value meets the requirement. NaN does not.
func (r Requirement) Holds(value float64) bool {
	return r.Excess(value) < 0 || !r.Strict && value == r.Limit
}

// Comparison is one of <=, >=, < and >.
func (r Requirement) Comparison() string {
	sign := "<"
	if r.AtLeast {
		sign = ">"
	}
	if r.Strict {
		return sign
	}
	return sign + "="
}

func (r Requirement) String() string {
	return r.Output + " " + r.Comparison() + " " + strconv.FormatFloat(r.Limit, 'g', -1, 64)
}

// MarshalText writes the form that the flag takes.
func (r Requirement) MarshalText() ([]byte, error) { return []byte(r.String()), nil }

// UnmarshalText reads what MarshalText writes, whatever signs the output's name holds.
func (r *Requirement) UnmarshalText(data []byte) error {
	match := writtenRequirement.FindStringSubmatch(string(data))
	if match == nil {
		return fmt.Errorf("%.80q is not a requirement; %s", data, requirementExample)
	}
	limit, isNumber := parseLimit(match[3])
	if !isNumber {
		return fmt.Errorf("%.80q has no number for its limit; %s", data, requirementExample)
	}
	*r = newRequirement(match[1], match[2], limit)
	return nil
}

func newRequirement(output, comparison string, limit float64) Requirement {
	return Requirement{Output: output, AtLeast: comparison[0] == '>', Strict: len(comparison) == 1, Limit: limit}
}

// Requirements are those that must all hold.
type Requirements []Requirement

// List is nil where none are set.
func (r *Requirements) List() Requirements {
	if r == nil {
		return nil
	}
	return *r
}

// String gives the form that ParseRequirements takes.
func (r Requirements) String() string {
	if len(r) == 0 {
		return "none"
	}
	texts := make([]string, len(r))
	for i, requirement := range r {
		texts[i] = requirement.String()
	}
	return strings.Join(texts, ", ")
}

// Over returns the requirements, and then those of others that are on a different output or on its other side.
func (r Requirements) Over(others Requirements) Requirements {
	all := slices.Clone(r)
	for _, other := range others {
		replaced := slices.ContainsFunc(r, func(own Requirement) bool { return own.Output == other.Output && own.AtLeast == other.AtLeast })
		if !replaced {
			all = append(all, other)
		}
	}
	return all
}

const (
	requirementExample = "write an output, <= or >=, and a number, as in 'stress <= 200', with quotes to keep the shell from it"
	// maxRequirements allows a limit on each side of every output.
	maxRequirements = 2 * MaxOutputs
)

var (
	typesetComparisons = strings.NewReplacer("≤", "<=", "≥", ">=", "=<", "<=", "=>", ">=", "−", "-")
	writtenRequirement = regexp.MustCompile(`(?s)^(.*?) ?([<>]=?) ?([^<>]+)$`)
	comparisons        = regexp.MustCompile(`[<>]=?`)
	// requirementSeparator does not take the comma of 1,000 or 0,5, so that those are refused and not cut in two.
	requirementSeparator = regexp.MustCompile(`;|\s+and\s+|&&|,\s+|,\b\D|,[^\w\s]|,$`)
)

// ParseRequirements reads a list such as "stress <= 200, 0.1 <= sag <= 0.8, yield >= 95%", or "none".
func ParseRequirements(text string) (Requirements, error) {
	all := Requirements{}
	if word := strings.ToLower(strings.TrimSpace(text)); word == "none" || word == "off" {
		return all, nil
	}
	for _, item := range splitRequirements(typesetComparisons.Replace(text)) {
		chain, err := parseChain(item)
		if err != nil {
			return nil, fmt.Errorf("%.80q %w", item, err)
		}
		if all = append(all, chain...); len(all) > maxRequirements {
			return nil, fmt.Errorf("there are over %d requirements, which is the limit", maxRequirements)
		}
	}
	if len(all) == 0 {
		return nil, errors.New("there is no requirement; " + requirementExample + "; or none")
	}
	return all, all.Check()
}

// splitRequirements leaves a separator alone until a comparison has come, since it is then part of a name, as in v(a,b).
func splitRequirements(text string) (items []string) {
	start := 0
	for _, at := range requirementSeparator.FindAllStringIndex(text, -1) {
		if !comparisons.MatchString(text[start:at[0]]) {
			continue
		}
		items, start = append(items, strings.TrimSpace(text[start:at[0]])), at[1]
		if text[at[0]] == ',' {
			start = at[0] + 1
		}
	}
	if last := strings.TrimSpace(text[start:]); last != "" {
		items = append(items, last)
	}
	return items
}

// parseChain reads NAME <= 5, 5 >= NAME or 1 <= NAME <= 5.
func parseChain(item string) (chain Requirements, err error) {
	sides, signs := comparisons.Split(item, -1), comparisons.FindAllString(item, -1)
	switch {
	case len(signs) == 0 && strings.Contains(item, "="):
		return nil, errors.New("is an equation, which a noisy output never meets; give a range, as in '9.9 <= gain <= 10.1'")
	case len(signs) == 0 || len(signs) > 2:
		return nil, errors.New("is not a requirement; " + requirementExample)
	}
	for i, sign := range signs {
		name, number := strings.TrimSpace(sides[i]), sides[i+1]
		if _, numberFirst := parseLimit(name); numberFirst {
			name, number = strings.TrimSpace(number), name
			sign = strings.NewReplacer("<", ">", ">", "<").Replace(sign)
		}
		limit, isNumber := parseLimit(number)
		_, nameIsNumber := parseLimit(name)
		if !isNumber || name == "" || nameIsNumber {
			return nil, errors.New("does not compare an output with a plain number; " + requirementExample)
		}
		chain = append(chain, newRequirement(name, sign, limit))
	}
	if len(chain) == 2 && chain[0].Output != chain[1].Output {
		return nil, errors.New("has two outputs; put a comma between their requirements")
	}
	return chain, nil
}

// parseLimit takes 95% for 0.95, and inf for no limit.
func parseLimit(text string) (limit float64, isNumber bool) {
	digits, percent := strings.CutSuffix(strings.TrimSpace(text), "%")
	limit, err := strconv.ParseFloat(strings.TrimSpace(digits), 64)
	if percent {
		limit /= 100
	}
	return limit, err == nil && !math.IsNaN(limit)
}

// Check finds two requirements that no value could meet together.
func (r Requirements) Check() error {
	for _, low := range r {
		for _, high := range r {
			opposed := low.AtLeast && !high.AtLeast && low.Output == high.Output
			if opposed && (low.Limit > high.Limit || low.Limit == high.Limit && (low.Strict || high.Strict)) {
				return fmt.Errorf("no value meets both %s and %s; check their signs", low, high)
			}
		}
	}
	return nil
}
