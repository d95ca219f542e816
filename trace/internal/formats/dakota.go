package formats

import (
	"bytes"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"dfotui/trace/internal/parse"
	"dfotui/trace/internal/record"
	"dfotui/trace/internal/table"
)

// dakota is Dakota's tabular data file: the variables, then the objectives, then the constraints.
var dakota = Format{
	Name: "dakota", Columns: true,
	Stop: record.GracefulStop{Signal: "INT", Caveat: "Dakota flushes its output and its restart file, but prints no final summary"},
	Claims: func(log *parse.Log, line *parse.Line) bool {
		marked := bytes.HasPrefix(bytes.TrimLeft(line.Text, `"`), []byte("%"))
		return marked && slices.ContainsFunc(table.HeadersIn(line, log.Options), isDakotaHeader)
	},
	New: func(log *parse.Log) Decoder {
		d := &dakotaDecoder{}
		d.Decoder = &table.Detector{Log: log, Tables: true, Claim: isDakotaHeader, Adapt: d.adapt}
		d.log = log
		return d
	},
}

type dakotaDecoder struct {
	Decoder
	log   *parse.Log
	space map[string]record.Variable
}

func (d *dakotaDecoder) Flush(final bool) error {
	err := d.Decoder.Flush(final)
	describeSpace(&d.log.Layout, d.space)
	return err
}

// dakotaResponse matches the names that Dakota gives to responses with no descriptor. Residuals may end in their experiment's number.
var dakotaResponse = regexp.MustCompile(`^(?i)(obj_fn|response_fn|least_sq_term|nln_ineq_con|nln_eq_con)(?:_\d+){0,2}$`)

// isDakotaLabel is true of the columns before the variables.
func isDakotaLabel(name string) bool {
	name = strings.ToLower(strings.TrimPrefix(name, "%"))
	return name == "eval_id" || name == "iter_no" || name == "interface"
}

func isDakotaHeader(h *table.Header) bool {
	first := strings.ToLower(strings.TrimPrefix(h.Names[0], "%"))
	return len(h.Names) > 1 && (first == "eval_id" || first == "interface" || h.Comment && slices.ContainsFunc(h.Names, dakotaResponse.MatchString))
}

func (d *dakotaDecoder) adapt(s *table.Table) {
	describeDakotaNames(s)
	problem, name, rivals := findDakotaProblem(s.Log, s.Columns)
	d.space = nil
	switch {
	case problem != nil:
		d.space = dakotaColumns{s, problem, name, true}.describe()
	case rivals != nil:
		guessDakotaResponses(s)
		s.Dialect.Notes = []string{fmt.Sprintf("%s and %s could each have written it, and differ in its objective or its constraints, "+
			"so neither is used and an infeasible point may be the best; move one away", rivals[0], rivals[1])}
	default:
		guessDakotaResponses(s)
	}
}

// describeDakotaNames gives the columns the roles that their names alone show.
func describeDakotaNames(s *table.Table) {
	s.Dialect = table.Dialect{Format: "dakota", VariablesFirst: true, Complete: true}
	for i := range s.Columns {
		c := &s.Columns[i]
		switch name := strings.ToLower(strings.TrimPrefix(c.Name, "%")); {
		case name == "eval_id", name == "iter_no" && i == 0:
			c.Role = table.RoleTrial
		case name == "interface":
			c.Role = table.RoleIgnored
		case dakotaResponse.MatchString(name):
			describeDakotaResponse(c, dakotaResponse.FindStringSubmatch(name)[1])
		case c.Role != table.RoleObjective && (c.Role != table.RoleLikeConstraint || i == 0):
			c.Role = table.RoleVariable // a descriptor such as time or n is the user's own
		}
	}
}

// guessDakotaResponses is for a log whose input file is not known.
func guessDakotaResponses(s *table.Table) {
	firstResponse := slices.IndexFunc(s.Columns, func(c table.Column) bool { return dakotaResponse.MatchString(c.Name) })
	if firstResponse < 0 {
		firstResponse = len(s.Columns)
	}
	if slices.ContainsFunc(s.Columns, func(c table.Column) bool { return c.Role == table.RoleConstraint }) {
		s.Dialect.Notes = []string{"the constraints are taken to have Dakota's default bound of 0, since no input file that wrote this is found; " +
			"put it beside this file, or give other limits with --require"}
	}
	// Only the input file gives an objective's sense, but a sum of squares has just one.
	if slices.ContainsFunc(s.Columns, func(c table.Column) bool { return c.Role == table.RoleResidual }) {
		s.Dialect.Direction = record.Minimize
	}
	// The objective is the response before the first constraint.
	if i := firstResponse - 1; firstResponse < len(s.Columns) && s.Columns[firstResponse].Role == table.RoleConstraint && i > 0 &&
		!slices.ContainsFunc(s.Columns, func(c table.Column) bool { return c.Rank >= table.RankCommon }) {
		s.Columns[i].Role, s.Columns[i].Rank = table.RoleObjective, table.RankObjective
	} else if firstResponse < len(s.Columns) && s.Columns[firstResponse].Role != table.RoleConstraint {
		onlyVariablesBefore(s.Columns[:firstResponse])
	}
}

func describeDakotaResponse(c *table.Column, kind string) {
	switch c.Rank = table.RankNone; kind {
	case "obj_fn":
		c.Role, c.Rank = table.RoleObjective, table.RankObjective
	case "response_fn": // of a study that does not optimize, so of several the user must choose
		c.Role, c.Rank = table.RoleObjective, table.RankCommon
	case "least_sq_term":
		c.Role = table.RoleResidual
	case "nln_eq_con":
		c.Role, c.Lower = table.RoleConstraint, 0
	default:
		c.Role = table.RoleConstraint
	}
}

// onlyVariablesBefore overrules the names of columns that are known to come before the responses.
func onlyVariablesBefore(columns []table.Column) {
	for i := range columns {
		if c := &columns[i]; c.Role != table.RoleTrial && c.Role != table.RoleIgnored {
			c.Role, c.Rank = table.RoleVariable, table.RankNone
		}
	}
}

// dakotaColumns gives a table's columns the roles that an input file states.
type dakotaColumns struct {
	*table.Table
	problem *dakotaProblem
	file    string
	// ofMethod is set for the tabular file, whose values have been scaled and weighted. The console has the simulator's own.
	ofMethod bool
}

// describe returns what is stated of the variables.
func (d dakotaColumns) describe() map[string]record.Variable {
	p := d.problem
	first, limited := p.firstResponse(d.Columns), len(d.Columns)-len(p.limits)
	onlyVariablesBefore(d.Columns[:first])
	scaled := p.scaled && d.ofMethod
	for k, limit := range p.limits {
		if scaled {
			limit.lower, limit.upper = min(limit.lower/limit.scale, limit.upper/limit.scale), max(limit.lower/limit.scale, limit.upper/limit.scale)
		}
		d.limit(&d.Columns[limited+k], limit)
	}
	d.describePrimary(first, limited)
	if scaled {
		d.note("%s turns scaling on, so the points and values here are in Dakota's scaled units, and constraints that are linear or scaled " +
			"by auto or log are not checked; for the simulator's own units, read what Dakota printed")
		return nil
	}
	for _, limit := range p.linear {
		d.addLinear(limit)
	}
	if p.unjudged {
		d.note("the linear constraints in %s cannot be matched with the design variables, so a row that breaks one counts as feasible; check the point before you use it")
	}
	space := map[string]record.Variable{}
	for _, v := range p.variables {
		space[v.Name] = v.Variable
	}
	return space
}

// note takes a text with a place for the input file's name.
func (d dakotaColumns) note(format string) {
	d.Dialect.Notes = append(d.Dialect.Notes, fmt.Sprintf(format, d.file))
}

func (d dakotaColumns) limit(c *table.Column, limit dakotaLimit) {
	c.Role, c.Rank = table.RoleConstraint, table.RankNone
	c.Lower, c.Upper = limit.lower-d.problem.tolerance, limit.upper+d.problem.tolerance
	if math.IsNaN(c.Lower) || math.IsNaN(c.Upper) {
		c.Role = table.RoleOutput
	}
}

func (d dakotaColumns) describePrimary(first, end int) {
	p := d.problem
	isSummed := end-first == 1 && p.objectives+p.residuals > 1
	for i := first; i < end; i++ {
		switch c := &d.Columns[i]; {
		case isSummed: // with the sign that makes it one to minimize
			describeDakotaResponse(c, "obj_fn")
			c.Direction = record.Minimize
		case p.objectives > 0:
			describeDakotaResponse(c, "obj_fn")
			c.Direction = p.directions[i-first]
		case p.residuals > 0:
			describeDakotaResponse(c, "least_sq_term")
		default:
			describeDakotaResponse(c, "response_fn")
		}
	}
	chosen := d.Log.Options.Objective()
	switch weighted := len(p.weights) == end-first && end-first > 1; {
	case p.functions > 0:
	case p.objectives > 1 && weighted && !p.front && chosen == "":
		d.sumUp(first, "weighted sum of the objectives", func(k int, f float64) float64 { return p.weights[k] * p.directions[k].Sign() * f })
	case p.residuals > 1 && weighted && !d.ofMethod && chosen == "":
		d.sumUp(first, "weighted sum of squares", func(k int, r float64) float64 { return p.weights[k] * r * r })
	case p.objectives == 1:
		d.Dialect.Direction = p.directions[0]
	case isSummed || p.residuals > 0:
		d.Dialect.Direction = record.Minimize
	}
	// Where Dakota has taken the data off, it adds the experiment's number to the names.
	hasDifferences := d.ofMethod && (isSummed || d.Columns[first].Name == valueOr(p.descriptors, 0, "least_sq_term_1")+"_1")
	if p.hasData && !hasDifferences && chosen == "" {
		d.note("%s gives data, which the sum of squares here leaves out; read the tabular_data file, or follow one term with --f-col")
	}
}

// sumUp makes the primary responses outputs, and adds an objective with a term for each.
func (d dakotaColumns) sumUp(first int, name string, term func(k int, value float64) float64) {
	count := len(d.problem.weights)
	for k := range count {
		d.Columns[first+k].Role, d.Columns[first+k].Rank = table.RoleOutput, table.RankNone
	}
	d.Dialect.Direction = record.Minimize
	d.Columns = append(d.Columns, table.Column{Name: name, Role: table.RoleObjective, Rank: table.RankObjective, Compute: func(r *table.Row) (sum float64) {
		for k := range count {
			sum += term(k, r.At(first+k).Value)
		}
		return sum
	}})
}

// addLinear adds a column for a linear constraint, since Dakota writes none.
func (d dakotaColumns) addLinear(limit dakotaLimit) {
	weights := make([]float64, len(d.Columns))
	for i, c := range d.Columns {
		weights[i] = limit.weights[c.Name]
	}
	c := table.Column{Name: limit.name, Compute: func(r *table.Row) float64 {
		sum, size := 0.0, 0.0
		for i, weight := range weights {
			if weight != 0 {
				sum, size = sum+weight*r.At(i).Value, size+math.Abs(weight*r.At(i).Value)
			}
		}
		// Dakota writes 10 digits, which must not put a point on the boundary outside it.
		const printed = 1e-9
		if nearest := min(max(sum, limit.lower), limit.upper); math.Abs(sum-nearest) <= printed*size {
			return nearest
		}
		return sum
	}}
	d.limit(&c, limit)
	d.Columns = append(d.Columns, c)
}
