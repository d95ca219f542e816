package formats

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"dfotui/trace/internal/parse"
	"dfotui/trace/internal/record"
	"dfotui/trace/internal/table"
)

// An axSum is a weighted sum of metrics, as every objective and constraint of Ax's is. Most have one term.
type axSum []axTerm

type axTerm struct {
	weight float64
	metric string // empty for a constant
}

// name is the metric's, or else an expression such as "2*lift - drag".
func (s axSum) name() string {
	var text strings.Builder
	for i, term := range s {
		switch {
		case term.weight < 0 && i == 0:
			text.WriteString("-")
		case term.weight < 0:
			text.WriteString(" - ")
		case i > 0:
			text.WriteString(" + ")
		}
		if weight := math.Abs(term.weight); weight != 1 {
			text.WriteString(strconv.FormatFloat(weight, 'g', 6, 64) + "*")
		}
		text.WriteString(term.metric)
	}
	return text.String()
}

func (s axSum) times(factor float64) axSum {
	scaled := slices.Clone(s)
	for i := range scaled {
		scaled[i].weight *= factor
	}
	return scaled
}

func (s axSum) isConstant() bool { return len(s) == 1 && s[0].metric == "" }

// of is NaN if a metric is missing.
func (s axSum) of(results []member) (sum float64) {
	for _, term := range s {
		i := slices.IndexFunc(results, func(m member) bool { return m.name == term.metric })
		if i < 0 {
			return math.NaN()
		}
		sum += term.weight * table.NewCell(results[i].value).Value
	}
	return sum
}

// An axParser reads the expressions in which Ax keeps its objectives as they were typed, such as "-1 * cost" or "lift, -drag".
// A metric's name may hold spaces and signs, so the names that the experiment has are tried first.
type axParser struct {
	rest    string
	metrics []string // the longest first
	failed  bool
}

var (
	axNumber = regexp.MustCompile(`^(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?`)
	axName   = regexp.MustCompile(`^[\pL_][\pL\pN_.:]*`)
)

// parseAxSums returns nil for an expression that is not a list of linear ones.
func parseAxSums(expression string, metrics []string) (sums []axSum) {
	const longest = 4096 // which also bounds the depth of brackets
	p := axParser{rest: expression, metrics: metrics, failed: len(expression) > longest}
	for more := true; more && !p.failed; more = p.take(",") {
		sum := slices.DeleteFunc(p.sum(), func(term axTerm) bool { return term.metric == "" || term.weight == 0 })
		p.failed = p.failed || len(sum) == 0 || slices.ContainsFunc(sum, func(term axTerm) bool { return !record.Float(term.weight).Finite() })
		sums = append(sums, sum)
	}
	if p.failed || strings.TrimSpace(p.rest) != "" {
		return nil
	}
	return sums
}

func (p *axParser) take(text string) (found bool) {
	p.rest, found = strings.CutPrefix(strings.TrimSpace(p.rest), text)
	return found
}

func (p *axParser) sum() axSum {
	sum := p.product()
	for !p.failed {
		switch {
		case p.take("+"):
			sum = append(sum, p.product()...)
		case p.take("-"):
			sum = append(sum, p.product().times(-1)...)
		default:
			return sum
		}
	}
	return nil
}

func (p *axParser) product() axSum {
	product := p.factor()
	for !p.failed {
		divides := p.take("/")
		if !divides && !p.take("*") {
			return product
		}
		switch factor := p.factor(); {
		case factor.isConstant() && divides:
			product = product.times(1 / factor[0].weight)
		case factor.isConstant():
			product = product.times(factor[0].weight)
		case product.isConstant() && !divides:
			product = factor.times(product[0].weight)
		default:
			p.failed = true
		}
	}
	return nil
}

func (p *axParser) factor() axSum {
	p.rest = strings.TrimSpace(p.rest)
	name := axName.FindString(p.rest)
	if i := slices.IndexFunc(p.metrics, func(metric string) bool { return strings.HasPrefix(p.rest, metric) }); i >= 0 && len(p.metrics[i]) > len(name) {
		name = p.metrics[i]
	}
	switch digits := axNumber.FindString(p.rest); {
	case len(name) > len(digits):
		p.take(name)
		return axSum{{1, name}}
	case digits != "":
		p.take(digits)
		return axSum{{table.NewCell([]byte(digits)).Value, ""}}
	case p.take("-"):
		return p.factor().times(-1)
	case p.take("+"):
		return p.factor()
	case p.take("("):
		sum := p.sum()
		p.failed = p.failed || !p.take(")")
		return sum
	}
	p.failed = true
	return nil
}

// An axGoal is an OptimizationConfig.
type axGoal struct {
	objectives []axSum
	directions []record.Direction
	limits     []axLimit
	notes      []string
}

type axLimit struct {
	axSum
	record.Requirement
}

// readAxGoal takes the results of the status quo, which a relative bound is a percentage of.
func readAxGoal(config object, metrics []string, statusQuo []member) (goal axGoal) {
	objectives := config.in("objective").list("objectives")
	if objectives == nil && config.in("objective") != nil {
		objectives = [][]byte{config["objective"]}
	}
	for _, text := range objectives {
		goal.addObjective(objectOf(text), metrics)
	}
	// A client turns a constraint on one of several objectives into a threshold, and leaves what misses it off the front.
	for _, text := range slices.Concat(config.list("outcome_constraints"), config.list("objective_thresholds")) {
		goal.addLimit(objectOf(text), metrics, statusQuo)
	}
	return goal
}

// storedAxSum reads the form with one metric, or with a list of them and their weights.
func storedAxSum(fields object) (sum axSum) {
	if name := fields.in("metric").text("name"); name != "" {
		return axSum{{1, name}}
	}
	weights := fields.list("weights")
	for i, metric := range fields.list("metrics") {
		sum = append(sum, axTerm{table.NewCell(valueOr(weights, i, []byte("1"))).Value, objectOf(metric).text("name")})
	}
	return sum
}

func (g *axGoal) addObjective(fields object, metrics []string) {
	sums := parseAxSums(fields.text("expression"), metrics) // each is maximized
	minimized := fields.text("minimize") == "true"
	if sum := storedAxSum(fields); sum != nil && minimized {
		sums = []axSum{sum.times(-1)}
	} else if sum != nil {
		sums = []axSum{sum}
	}
	if sums == nil {
		g.notes = append(g.notes, fmt.Sprintf("the objective %s is not a weighted sum of metrics, so the metrics go by their names; choose one with --f-col",
			parse.Excerpt(fields.text("expression"))))
	}
	for _, sum := range sums {
		direction := record.Maximize
		if minimized && len(sum) > 1 || !slices.ContainsFunc(sum, func(term axTerm) bool { return term.weight > 0 }) {
			sum, direction = sum.times(-1), record.Minimize
		}
		if len(sum) == 1 {
			sum = axSum{{1, sum[0].metric}}
		}
		g.objectives, g.directions = append(g.objectives, sum), append(g.directions, direction)
	}
}

var axInequality = regexp.MustCompile(`^(.*)([<>])=(.*)$`)

func (g *axGoal) addLimit(fields object, metrics []string, statusQuo []member) {
	sum, atLeast, bound := storedAxSum(fields), fields.in("op").text("name") == "GEQ", fields.number("bound")
	if match := axInequality.FindStringSubmatch(fields.text("expression")); match != nil && sum == nil {
		sum, atLeast, bound = valueOr(parseAxSums(match[1], metrics), 0, nil), match[2] == ">", table.NewCell([]byte(match[3])).Value
	}
	if len(sum) == 1 && sum[0].weight != 1 {
		sum, atLeast, bound = axSum{{1, sum[0].metric}}, atLeast == (sum[0].weight > 0), bound/sum[0].weight
	}
	if fields.text("relative") == "true" {
		base := sum.of(statusQuo)
		bound = base + math.Abs(base)*bound/100
	}
	if sum == nil || math.IsNaN(bound) {
		g.notes = append(g.notes, fmt.Sprintf("the constraint on %s is no plain bound, or is relative to a status quo with no result, "+
			"so rows count as feasible whatever it says; give its limit with --require", parse.Excerpt(cmp.Or(sum.name(), fields.text("expression")))))
		return
	}
	g.limits = append(g.limits, axLimit{sum, record.Requirement{Output: sum.name(), AtLeast: atLeast, Limit: bound}})
}

// judge gives a trial its results, with a member for each sum of them that the goal has.
func (g *axGoal) judge(t *trial, results []member) {
	t.outputs = slices.Clone(results)
	take := func(sum axSum) member {
		name := sum.name()
		t.outputs = slices.DeleteFunc(t.outputs, func(m member) bool { return m.name == name })
		if value := sum.of(results); !math.IsNaN(value) {
			return member{name, strconv.AppendFloat(nil, value, 'g', -1, 64)}
		}
		return member{name: name}
	}
	for _, limit := range g.limits {
		t.infeasible = t.infeasible || !limit.Holds(limit.of(results))
		if len(limit.axSum) > 1 {
			sum := take(limit.axSum)
			t.outputs = append(t.outputs, sum)
		}
	}
	for _, objective := range g.objectives {
		t.objectives = append(t.objectives, take(objective))
	}
}
