package formats

import (
	"cmp"
	"fmt"
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"dfotui/trace/internal/number"
)

// dakotaInput is what a Dakota input file says of the responses, which its tabular file leaves out.
type dakotaInput struct {
	name, tabularFile string
	blocks            int // responses blocks
	// These count the responses of each kind.
	objectives, residuals, inequalities, equalities int
	lower, upper, targets                           []float64
	descriptors                                     []string
	maximize, weighted                              bool
}

// findDakotaInput looks beside the log for the input file that wrote it. Two that disagree are both distrusted.
func findDakotaInput(log *Log, columns []column) (found dakotaInput, ok bool) {
	for name, text := range filesBeside(log) {
		if !strings.Contains(text, "tabular_") || !strings.Contains(text, "responses") {
			continue
		}
		input := parseDakotaInput(text)
		if filepath.Base(input.tabularFile) != strings.TrimSuffix(filepath.Base(log.Path), ".gz") || !input.fits(columns) {
			continue
		}
		if input.name = found.name; ok && fmt.Sprint(input) != fmt.Sprint(found) {
			return dakotaInput{}, false
		}
		found, ok = input, true
		found.name = name
	}
	return found, ok
}

var dakotaToken = regexp.MustCompile(`'[^']*'|"[^"]*"|[^\s=,\\]+`)

func parseDakotaInput(text string) dakotaInput {
	input := dakotaInput{tabularFile: "dakota_tabular.dat"}
	tokens, inResponses := dakotaToken.FindAllString(text, -1), false
	for i, token := range tokens {
		switch keyword := strings.ToLower(token); keyword {
		case "responses":
			inResponses = true
			input.blocks++
		case "environment", "strategy", "method", "model", "variables", "interface":
			inResponses = false
		case "tabular_data_file", "tabular_graphics_file":
			input.tabularFile = cmp.Or(append(quotedTokens(tokens[i+1:]), "")[0], input.tabularFile)
		default:
			if inResponses && token[0] > '9' {
				input.set(strings.TrimPrefix(keyword, "num_"), tokens[i+1:])
			}
		}
	}
	return input
}

func (d *dakotaInput) set(keyword string, values []string) {
	count := 0
	if len(values) > 0 {
		count, _ = strconv.Atoi(values[0])
		count = min(max(count, 0), maxColumns)
	}
	switch keyword {
	case "objective_functions":
		d.objectives = count
	case "calibration_terms", "least_squares_terms":
		d.residuals = count
	case "nonlinear_inequality_constraints":
		d.inequalities = count
	case "nonlinear_equality_constraints":
		d.equalities = count
	case "lower_bounds", "nonlinear_inequality_lower_bounds":
		d.lower = numberTokens(values)
	case "upper_bounds", "nonlinear_inequality_upper_bounds":
		d.upper = numberTokens(values)
	case "targets", "nonlinear_equality_targets":
		d.targets = numberTokens(values)
	case "descriptors", "response_descriptors":
		d.descriptors = quotedTokens(values)
	case "sense":
		d.maximize = strings.HasPrefix(strings.ToLower(append(quotedTokens(values), "")[0]), "max")
	case "weights", "calibration_data", "calibration_data_file", "least_squares_data_file":
		d.weighted = true
	}
}

func quotedTokens(tokens []string) (texts []string) {
	for _, token := range tokens {
		if token[0] != '\'' && token[0] != '"' {
			break
		}
		texts = append(texts, strings.Trim(token, `'"`))
	}
	return texts
}

// numberTokens reads a list, in which 3*0.5 stands for three values.
func numberTokens(tokens []string) (values []float64) {
	for _, token := range tokens {
		times := 1
		if count, rest, repeated := strings.Cut(token, "*"); repeated {
			times, _ = strconv.Atoi(count)
			token = rest
		}
		value, kind := number.Parse([]byte(token), false)
		if kind != number.Numeric || times < 1 || len(values)+min(times, maxColumns) > maxColumns {
			break
		}
		values = append(values, slices.Repeat([]float64{value}, min(times, maxColumns))...)
	}
	return values
}

func (d *dakotaInput) responses() int {
	return d.objectives + d.residuals + d.inequalities + d.equalities
}

func (d *dakotaInput) fits(columns []column) bool {
	first := len(columns) - d.responses()
	if d.blocks != 1 || d.objectives+d.residuals == 0 || first < 1 {
		return false
	}
	if d.descriptors == nil {
		return dakotaResponse.MatchString(columns[first].name) && !dakotaResponse.MatchString(columns[first-1].name)
	}
	return slices.EqualFunc(columns[first:], d.descriptors, func(c column, name string) bool { return strings.EqualFold(c.name, name) })
}

func (d *dakotaInput) describe(s *sheet) {
	first := len(s.columns) - d.responses()
	onlyVariablesBefore(s.columns[:first])
	valueOr := func(values []float64, i int, otherwise float64) float64 {
		if i < len(values) {
			return values[i]
		}
		return otherwise
	}
	for k := range d.responses() {
		c, constraint := &s.columns[first+k], k-d.objectives-d.residuals
		switch {
		case k < d.objectives:
			describeDakotaResponse(c, "obj_fn")
		case constraint < 0:
			describeDakotaResponse(c, "least_sq_term")
		case constraint < d.inequalities:
			c.role, c.lower, c.upper = roleConstraint, valueOr(d.lower, constraint, math.Inf(-1)), valueOr(d.upper, constraint, 0)
		default:
			target := valueOr(d.targets, constraint-d.inequalities, 0)
			c.role, c.lower, c.upper = roleConstraint, target, target
		}
	}
	if d.maximize && d.objectives == 1 {
		s.dialect.direction = maximize
	}
	if d.weighted && d.residuals > 0 && s.log.Options.FCol == "" {
		s.dialect.notes = []string{fmt.Sprintf("%s gives weights or data, which the plain sum of squares here leaves out; to follow one term, give --f-col", d.name)}
	}
}
