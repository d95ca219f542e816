package formats

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"dfotui/trace/internal/number"
	"dfotui/trace/internal/parse"
)

// This file splits a Dakota input file into blocks of keywords, by the grammar in Dakota's dakota.input.summary.

// A dakotaSection is one block, such as responses. It may also be the part of one that describes a group of variables.
type dakotaSection struct {
	kind    string
	entries []dakotaEntry
}

// A dakotaEntry is a keyword, by its full and present name, with the values that follow it.
type dakotaEntry struct {
	keyword string
	values  []string // as they are written; see texts
}

const dakotaLinearKeywords = ` linear_inequality_constraint_matrix linear_inequality_lower_bounds linear_inequality_upper_bounds
	linear_equality_constraint_matrix linear_equality_targets`

// dakotaKeywords are those that matter here, by block, each with its older names after a bar.
// Dakota takes any unambiguous start of one.
var dakotaKeywords = map[string]string{
	"environment": `tabular_data|tabular_graphics_data tabular_data_file|tabular_graphics_file top_method_pointer|method_pointer`,
	"method": `id_method model_pointer method_pointer|method_pointer_list|opt_method_pointer|approx_method_pointer|global_method_pointer|local_method_pointer
		constraint_tolerance scaling moga pareto_set` + dakotaLinearKeywords, // which were here before version 6.4
	"model": `id_model variables_pointer responses_pointer sub_method_pointer|dace_method_pointer nested`,
	"variables": `id_variables active design continuous_design discrete_design_range discrete_design_set continuous_state discrete_state_range discrete_state_set
		discrete_uncertain_set histogram_point_uncertain uniform_uncertain integer string real discrete_design_set_integer discrete_design_set_real
		lower_bounds|cdv_lower_bounds|ddv_lower_bounds|uuv_lower_bounds upper_bounds|cdv_upper_bounds|ddv_upper_bounds|uuv_upper_bounds
		descriptors|cdv_descriptors|ddv_descriptors|csv_descriptors|dsv_descriptors|uuv_descriptors
		elements|set_values elements_per_variable|num_set_values scales|cdv_scales scale_types|cdv_scale_types` + dakotaLinearKeywords,
	"interface": ``,
	"responses": `id_responses descriptors|response_descriptors objective_functions|num_objective_functions sense
		calibration_terms|least_squares_terms|num_least_squares_terms response_functions|num_response_functions
		nonlinear_inequality_constraints|num_nonlinear_inequality_constraints nonlinear_equality_constraints|num_nonlinear_equality_constraints
		lower_bounds|nonlinear_inequality_lower_bounds upper_bounds|nonlinear_inequality_upper_bounds targets|nonlinear_equality_targets
		weights|multi_objective_weights|calibration_weights|least_squares_weights calibration_data|calibration_data_file|least_squares_data_file
		scales|nonlinear_inequality_scales|nonlinear_equality_scales scale_types|nonlinear_inequality_scale_types|nonlinear_equality_scale_types
		primary_scales|objective_function_scales|calibration_term_scales|least_squares_term_scales primary_scale_types|objective_function_scale_types`,
}

// dakotaBlockKinds has the environment under the name that it had before version 6 too.
const dakotaBlockKinds = `environment|strategy method model variables interface responses`

// fullKeyword returns the keyword that a word is, or else is the start of. It is empty if there is none.
func fullKeyword(word, keywords string) (full string) {
	for names := range strings.FieldsSeq(keywords) {
		present, _, _ := strings.Cut(names, "|")
		for name := range strings.SplitSeq(names, "|") {
			if name == word {
				return present
			}
			if full == "" && strings.HasPrefix(name, word) {
				full = present
			}
		}
	}
	return full
}

var dakotaToken = regexp.MustCompile(`(?:\d+\s*\*\s*)?(?:'[^']*'|"[^"]*"|[^\s=,\\'"]+)`)

func splitDakotaInput(text string) (blocks []dakotaSection) {
	for _, token := range dakotaToken.FindAllString(text, -1) {
		word := strings.ToLower(token)
		isKeyword := word[0] >= 'a' && word[0] <= 'z' && word != "inf" && word != "infinity" && word != "nan"
		var block *dakotaSection
		if len(blocks) > 0 {
			block = &blocks[len(blocks)-1]
		}
		// Among the variables, "int" is short for integer.
		kind := fullKeyword(word, dakotaBlockKinds)
		switch {
		case kind != "" && !(block != nil && block.kind == "variables" && fullKeyword(word, "integer string") != ""):
			blocks = append(blocks, dakotaSection{kind: kind})
		case block == nil, strings.HasPrefix(token, "---"): // a rule around the console's echo
		case isKeyword:
			if full := fullKeyword(word, dakotaKeywords[block.kind]); full != "" {
				word = full
			}
			block.entries = append(block.entries, dakotaEntry{keyword: word})
		case len(block.entries) > 0:
			last := &block.entries[len(block.entries)-1]
			last.values = append(last.values, token)
		}
	}
	return blocks
}

// mostDakotaValues bounds what a few bytes such as 99999*1 can make of one input file's lists.
const mostDakotaValues = parse.MaxColumns

// texts spells out 3*'a', and the ranges 1:4 and 0:2:8.
func (e dakotaEntry) texts() (texts []string) {
	for _, token := range e.values {
		times := 1
		if count, rest, found := strings.Cut(token, "*"); found && parse.IsDigit(token[0]) {
			times, _ = strconv.Atoi(strings.TrimSpace(count))
			token = strings.TrimSpace(rest)
		}
		for range min(times, mostDakotaValues-len(texts)) {
			texts = appendDakotaValue(texts, token)
		}
	}
	return texts
}

func appendDakotaValue(texts []string, token string) []string {
	parts := strings.Split(token, ":")
	if len(parts) < 2 || len(parts) > 3 || strings.ContainsAny(token, `'"`) {
		return append(texts, strings.Trim(token, `'"`))
	}
	first, step, last := dakotaNumber(parts[0]), 1.0, dakotaNumber(parts[len(parts)-1])
	if len(parts) == 3 {
		step = dakotaNumber(parts[1])
	}
	const roundoff = 1e-9
	for k := 0.0; k <= (last-first)/step+roundoff && len(texts) < mostDakotaValues; k++ {
		texts = append(texts, strconv.FormatFloat(first+k*step, 'g', 15, 64))
	}
	return texts
}

// dakotaNumber takes 1e30 and beyond for infinite, as Dakota does in a bound.
func dakotaNumber(text string) float64 {
	const big = 1e30
	value, _ := number.Parse([]byte(text), false)
	if math.Abs(value) >= big {
		return math.Inf(int(math.Copysign(1, value)))
	}
	return value
}

func (b dakotaSection) has(keyword string) bool {
	return slices.ContainsFunc(b.entries, func(e dakotaEntry) bool { return e.keyword == keyword })
}

// texts gives the values of a keyword's first entry.
func (b dakotaSection) texts(keyword string) []string {
	for _, e := range b.entries {
		if e.keyword == keyword {
			return e.texts()
		}
	}
	return nil
}

func (b dakotaSection) text(keyword string) string { return append(b.texts(keyword), "")[0] }

func (b dakotaSection) numbers(keyword string) (values []float64) {
	for _, text := range b.texts(keyword) {
		values = append(values, dakotaNumber(text))
	}
	return values
}

func (b dakotaSection) count(keyword string) int {
	count, _ := strconv.Atoi(b.text(keyword))
	return min(max(count, 0), mostDakotaValues)
}

// from is the part of a block that begins with a keyword, and ends before another.
func (b dakotaSection) from(keyword, end string) dakotaSection {
	start := slices.IndexFunc(b.entries, func(e dakotaEntry) bool { return e.keyword == keyword })
	if start < 0 {
		return dakotaSection{}
	}
	entries := b.entries[start:]
	if stop := slices.IndexFunc(entries, func(e dakotaEntry) bool { return e.keyword == end }); stop > 0 {
		entries = entries[:stop]
	}
	return dakotaSection{keyword, entries}
}

// valueOr is for a list that may be left out.
func valueOr[T any](values []T, i int, otherwise T) T {
	if i < len(values) {
		return values[i]
	}
	return otherwise
}
