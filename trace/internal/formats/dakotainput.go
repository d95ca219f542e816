package formats

import (
	"cmp"
	"math"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"dfotui/trace/internal/parse"
	"dfotui/trace/internal/record"
	"dfotui/trace/internal/table"
)

// A dakotaProblem is what an input file says of the problem that its top method solves, which the tabular file leaves out.
type dakotaProblem struct {
	tabularFile string // empty if there is none
	nested      bool   // each evaluation is a study of its own
	scaled      bool   // the method sees other units than the simulator
	front       bool   // the method seeks one, and so uses no weights
	tolerance   float64

	variables []dakotaVariable
	linear    []dakotaLimit
	// unjudged is set if some linear constraints cannot be matched with their variables.
	unjudged bool

	// The responses are the primary ones, which are of one of three kinds, and then the limited ones.
	objectives, residuals, functions int
	limits                           []dakotaLimit
	descriptors                      []string
	directions                       []record.Direction // of each objective
	weights                          []float64
	hasData                          bool // which the residuals are the differences from
}

type dakotaVariable struct {
	record.Variable
	group string // the start of the names that Dakota gives to its kind
}

// A dakotaLimit is a constraint: a response, or else a weighted sum of the design variables.
type dakotaLimit struct {
	name         string // of a linear one
	lower, upper float64
	scale        float64 // what the method divides it by; NaN if it is scaled in another way
	weights      map[string]float64
}

func (p *dakotaProblem) primary() int { return p.objectives + p.residuals + p.functions }

// findDakotaProblem looks beside the log for the input file that wrote it. Two that disagree are both distrusted.
func findDakotaProblem(log *parse.Log, columns []table.Column) (found *dakotaProblem, name string, rivals []string) {
	for file, text := range filesBeside(log) {
		if !strings.Contains(strings.ToLower(text), "tabular") {
			continue
		}
		if _, echo, isOutput := strings.Cut(text, dakotaEcho); isOutput { // whose prose has words such as method
			text, _, _ = strings.Cut(echo, dakotaEchoEnd)
		}
		p := parseDakotaInput(text)
		if filepath.Base(p.tabularFile) != strings.TrimSuffix(filepath.Base(log.Path), ".gz") || p.firstResponse(columns) == table.None {
			continue
		}
		if found != nil && !p.judgesAs(found) {
			return nil, "", []string{name, file}
		}
		if found == nil {
			found, name = p, file
		}
	}
	return found, name, nil
}

// judgesAs reports whether two problems give the rows of a log the same meaning.
func (p *dakotaProblem) judgesAs(other *dakotaProblem) bool {
	sameLimit := func(a, b dakotaLimit) bool {
		return a.lower == b.lower && a.upper == b.upper && reflect.DeepEqual(a.weights, b.weights)
	}
	return p.objectives == other.objectives && p.residuals == other.residuals && p.scaled == other.scaled &&
		slices.Equal(p.directions, other.directions) && slices.Equal(p.weights, other.weights) &&
		slices.EqualFunc(p.limits, other.limits, sameLimit) && slices.EqualFunc(p.linear, other.linear, sameLimit)
}

// dakotaInput is the blocks of an input file, which point to one another by their ids.
type dakotaInput []dakotaSection

// block returns the one of a kind with that id. With no id, Dakota takes the last that has none, or else the last.
func (input dakotaInput) block(kind, id string) (found dakotaSection) {
	matched := false
	for _, b := range input {
		if matches := b.text("id_"+kind) == id; b.kind == kind && (matches || !matched) {
			found, matched = b, matches
		}
	}
	return found
}

// topMethod is the one that the environment names, or else the one that no other block points to.
func (input dakotaInput) topMethod() dakotaSection {
	if id := input.block("environment", "").text("top_method_pointer"); id != "" {
		return input.block("method", id)
	}
	pointedTo := map[string]bool{}
	for _, b := range input {
		for _, e := range b.entries {
			for i := 0; i < len(e.values) && strings.HasSuffix(e.keyword, "method_pointer"); i++ {
				pointedTo[strings.Trim(e.values[i], `'"`)] = true
			}
		}
	}
	top := slices.IndexFunc(input, func(b dakotaSection) bool { return b.kind == "method" && !pointedTo[b.text("id_method")] })
	if top < 0 {
		return dakotaSection{}
	}
	return input[top]
}

func parseDakotaInput(text string) *dakotaProblem {
	input := dakotaInput(splitDakotaInput(text))
	environment, method := input.block("environment", ""), input.topMethod()
	p := &dakotaProblem{front: method.has("moga") || method.has("pareto_set")}
	if environment.has("tabular_data") || environment.has("tabular_data_file") {
		p.tabularFile = cmp.Or(environment.text("tabular_data_file"), "dakota_tabular.dat")
	}
	if inner := method.text("method_pointer"); inner != "" && !method.has("model_pointer") { // a hybrid or a multistart
		method = input.block("method", inner)
	}
	model := input.block("model", method.text("model_pointer"))
	variables, responses := input.block("variables", model.text("variables_pointer")), input.block("responses", model.text("responses_pointer"))
	p.nested = slices.ContainsFunc(input, func(b dakotaSection) bool { return b.has("nested") })
	p.scaled = method.has("scaling") && slices.ContainsFunc(slices.Concat(variables.entries, responses.entries), func(e dakotaEntry) bool {
		return strings.HasSuffix(e.keyword, "scales") || strings.HasSuffix(e.keyword, "scale_types")
	})
	if tolerance := valueOr(method.numbers("constraint_tolerance"), 0, 0); tolerance > 0 {
		p.tolerance = tolerance
	}
	p.readVariables(variables)
	p.readLinear(dakotaSection{entries: slices.Concat(variables.entries, method.entries)})
	p.readResponses(responses)
	return p
}

// dakotaGroups are the kinds of variable that an optimizer is usually given, with the start of their default names.
var dakotaGroups = map[string]string{
	"continuous_design": "cdv", "discrete_design_range": "ddriv", "discrete_design_set_integer": "ddsiv", "discrete_design_set_string": "ddssv",
	"discrete_design_set_real": "ddsrv", "continuous_state": "csv", "discrete_state_range": "dsriv", "discrete_state_set_integer": "dssiv",
	"discrete_state_set_string": "dsssv", "discrete_state_set_real": "dssrv", "uniform_uncertain": "uuv",
}

// readVariables splits the block at each keyword that counts a group.
func (p *dakotaProblem) readVariables(block dakotaSection) {
	var groups []dakotaSection
	set := ""
	for _, e := range block.entries {
		switch kind := e.keyword; {
		case strings.HasSuffix(kind, "_set") || kind == "histogram_point_uncertain" && e.values == nil:
			set = kind
		case kind == "integer" || kind == "string" || kind == "real":
			groups = append(groups, dakotaSection{set + "_" + kind, []dakotaEntry{e}})
		case dakotaGroups[kind] != "" || strings.Contains(kind, "_unc"):
			groups = append(groups, dakotaSection{kind, []dakotaEntry{e}})
		case groups != nil:
			last := &groups[len(groups)-1]
			last.entries = append(last.entries, e)
		}
	}
	for _, group := range groups {
		p.readGroup(group, min(group.count(group.entries[0].keyword), parse.MaxColumns-len(p.variables)))
	}
}

func (p *dakotaProblem) readGroup(group dakotaSection, count int) {
	if count == 0 {
		return
	}
	stem, names := dakotaGroups[group.kind], group.texts("descriptors")
	lower, upper := group.numbers("lower_bounds"), group.numbers("upper_bounds")
	elements, sizes := group.texts("elements"), group.numbers("elements_per_variable")
	evenShare := float64(len(elements) / count)
	for i := range count {
		v := ranged(valueOr(lower, i, math.NaN()), valueOr(upper, i, math.NaN()))
		v.Integer = strings.HasSuffix(group.kind, "_range")
		if size := min(parse.WholeNumber(valueOr(sizes, i, evenShare)), len(elements)); size > 0 {
			var cells []table.Cell
			for _, element := range elements[:size] {
				cells = append(cells, table.NewCell([]byte(element)))
			}
			v, elements = among(cells), elements[size:]
		}
		v.Name = valueOr(names, i, stem+"_"+strconv.Itoa(i+1))
		p.variables = append(p.variables, dakotaVariable{v, stem})
	}
}

// readLinear reads the matrices, which have a column for each design variable that is a number.
func (p *dakotaProblem) readLinear(block dakotaSection) {
	var names []string
	for _, group := range []string{"cdv", "ddriv", "ddsiv", "ddsrv"} {
		for _, v := range p.variables {
			if v.group == group {
				names = append(names, v.Name)
			}
		}
	}
	othersActive := block.has("active") && !block.has("design") && len(names) < len(p.variables)
	read := func(stem string, matrix, lower, upper []float64, noLower float64) {
		if len(matrix) > 0 && (othersActive || len(names) == 0 || len(matrix)%len(names) != 0) {
			p.unjudged = true
			return
		}
		for i := 0; len(matrix) > 0; i, matrix = i+1, matrix[len(names):] {
			limit := dakotaLimit{name: stem + strconv.Itoa(i+1), lower: valueOr(lower, i, noLower), upper: valueOr(upper, i, 0), weights: map[string]float64{}}
			for k, name := range names {
				limit.weights[name] = matrix[k]
			}
			p.linear = append(p.linear, limit)
		}
	}
	lower, upper := block.numbers("linear_inequality_lower_bounds"), block.numbers("linear_inequality_upper_bounds")
	read("lin_ineq_con_", block.numbers("linear_inequality_constraint_matrix"), lower, upper, math.Inf(-1))
	targets := block.numbers("linear_equality_targets")
	read("lin_eq_con_", block.numbers("linear_equality_constraint_matrix"), targets, targets, 0)
}

func (p *dakotaProblem) readResponses(block dakotaSection) {
	p.objectives, p.residuals, p.functions = block.count("objective_functions"), block.count("calibration_terms"), block.count("response_functions")
	p.descriptors, p.weights, p.hasData = block.texts("descriptors"), block.numbers("weights"), block.has("calibration_data")
	senses := block.texts("sense")
	for i := range p.objectives {
		direction := record.Minimize
		if sense := valueOr(senses, i, valueOr(senses, 0, "")); strings.HasPrefix(strings.ToLower(sense), "max") { // one may stand for all
			direction = record.Maximize
		}
		p.directions = append(p.directions, direction)
	}
	const inequalities, equalities = "nonlinear_inequality_constraints", "nonlinear_equality_constraints"
	read := func(kind, otherKind string, lower, upper []float64, noLower float64) {
		scales, types := block.from(kind, otherKind).numbers("scales"), block.from(kind, otherKind).texts("scale_types")
		for i := range block.count(kind) {
			limit := dakotaLimit{lower: valueOr(lower, i, noLower), upper: valueOr(upper, i, 0), scale: valueOr(scales, i, valueOr(scales, 0, 1))}
			switch valueOr(types, i, valueOr(types, 0, "value")) {
			case "value":
			case "none":
				limit.scale = 1
			default:
				limit.scale = math.NaN()
			}
			p.limits = append(p.limits, limit)
		}
	}
	read(inequalities, equalities, block.numbers("lower_bounds"), block.numbers("upper_bounds"), math.Inf(-1))
	read(equalities, inequalities, block.numbers("targets"), block.numbers("targets"), 0)
}

// firstResponse is the place of the column after the variables, or none if the columns are not this problem's.
//
// The tabular file has what the method saw. So several objectives, or residuals, may be summed into one column,
// and there may be a set of residuals for each experiment.
func (p *dakotaProblem) firstResponse(columns []table.Column) int {
	if p.primary() == 0 {
		return table.None
	}
	// By their names.
	first := len(columns) - p.primary() - len(p.limits)
	hasName := func(c table.Column, name string) bool { return strings.EqualFold(c.Name, name) }
	if first >= 1 && (p.descriptors != nil && slices.EqualFunc(columns[first:], p.descriptors, hasName) ||
		p.descriptors == nil && dakotaResponse.MatchString(columns[first].Name) && !dakotaResponse.MatchString(columns[first-1].Name)) {
		return first
	}
	// By the number of variables.
	first = slices.IndexFunc(columns, func(c table.Column) bool { return !isDakotaLabel(c.Name) }) + len(p.variables)
	primary := len(columns) - first - len(p.limits)
	isSummed, isRepeated := primary == 1 && p.objectives+p.residuals > 1, p.hasData && primary > 0 && primary%p.primary() == 0
	isMissing := func(v dakotaVariable) bool {
		return v.group != "" && !slices.ContainsFunc(columns, func(c table.Column) bool { return c.Name == v.Name })
	}
	if len(p.variables) == 0 || !isSummed && !isRepeated || slices.ContainsFunc(p.variables, isMissing) {
		return table.None
	}
	return first
}
