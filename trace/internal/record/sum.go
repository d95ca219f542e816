package record

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

// A Sum is an objective made of outputs: one of them, or a weighted sum such as "mass + 10*sag".
type Sum struct {
	text  string
	terms []term
}

type term struct {
	weight float64
	output string
}

const (
	sumNumber = `(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?`
	// A name with other signs in it stands in double quotes.
	sumName = `"[^"]+"|[\pL_][\pL\pN_.]*`
)

// leadingTerm matches a sign, and then 10*sag, 10 sag, sag*10 or sag/10.
var leadingTerm = regexp.MustCompile(`^\s*([+-]?)\s*(?:(` + sumNumber + `)\s*\*?\s*)?(` + sumName + `)\s*(?:([*/])\s*(` + sumNumber + `))?\s*`)

// ParseSum reads an objective. Text that is no sum is the name of one output, such as "val loss" or "v(out)".
func ParseSum(text string) (Sum, error) {
	text = strings.TrimSpace(text)
	if terms := parseTerms(strings.NewReplacer("−", "-", "×", "*", "·", "*").Replace(text)); terms != nil || text == "" {
		return Sum{text, terms}, nil
	}
	if strings.ContainsAny(text, "*^<>") || strings.Contains(text, " + ") || strings.Contains(text, " / ") {
		return Sum{}, fmt.Errorf("%.80q is neither an output nor a weighted sum of outputs, such as 'mass + 10*sag'; have the simulator work out anything else", text)
	}
	return Sum{text, []term{{1, text}}}, nil
}

// parseTerms returns nil for text that is not a sum.
func parseTerms(text string) (terms []term) {
	for text != "" {
		match := leadingTerm.FindStringSubmatch(text)
		if match == nil || terms != nil && match[1] == "" || len(terms) == MaxOutputs {
			return nil
		}
		weight := factor(match[2]) * factor(match[5])
		if match[4] == "/" {
			weight = factor(match[2]) / factor(match[5])
		}
		if match[1] == "-" {
			weight = -weight
		}
		if !Float(weight).Finite() {
			return nil
		}
		terms, text = append(terms, term{weight, strings.Trim(match[3], `"`)}), text[len(match[0]):]
	}
	return terms
}

func factor(digits string) float64 {
	if digits == "" {
		return 1
	}
	value, _ := strconv.ParseFloat(digits, 64) // out of range gives infinity, which is refused
	return value
}

// String is the text that the sum was read from. It is empty for the zero Sum.
func (s Sum) String() string { return s.text }

// Outputs names the terms.
func (s Sum) Outputs() []string {
	var names []string
	for _, t := range s.terms {
		names = append(names, t.output)
	}
	return names
}

// IsOutput reports whether the sum is one output as it stands.
func (s Sum) IsOutput() bool { return len(s.terms) == 1 && s.terms[0].weight == 1 }

// Of returns the sum's value, or else the first output that is missing. An output whose
// name is the whole text comes first, so that val-loss can be a name and not a difference.
func (s Sum) Of(outputs Outputs) (value float64, missing string) {
	if whole, found := outputs.Value(s.text); found {
		return whole, ""
	}
	for _, t := range s.terms {
		part, found := outputs.Value(t.output)
		if !found {
			return part, t.output
		}
		value += t.weight * part
	}
	return value, ""
}
