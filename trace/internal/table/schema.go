package table

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"dfotui/trace/internal/number"
	"dfotui/trace/internal/parse"
	"dfotui/trace/internal/record"
)

// None stands for a column that a table does not have.
const None = -1

// A schema says how a table's rows become evaluations. Numbers in it are column indexes.
type schema struct {
	f            int
	residuals    []int // if there are any, f is the sum of their squares
	guessed      bool
	x            []span
	variables    []string
	constraints  []bound
	outputs      []span
	outputNames  []string
	requirements record.Requirements
	objectives   []record.Objective
	space        record.Space

	categories    []int
	categoryNames []string
	states        []stateColumn
	marks         []failureMark

	samples, standardError, deviation int
	feasible, clock, start            int
	number, calls                     int
	dates                             parse.DateOrder
	failureMark                       string

	counters     []int // the most telling first
	sorted       bool  // by the first counter
	decimalComma []int
	sparse       string
	direction    record.Direction // where the columns show it
	notes        []string
}

// A span is a column that holds one variable, or a list of them.
type span struct{ column, length int }

type bound struct {
	column       int
	lower, upper float64
	optional     bool
}

// schemaBuilder makes a schema from what is known of a table.
type schemaBuilder struct {
	schema
	dialect *Dialect
	options record.ReadOptions
	columns []Column
	rows    int
	stored  []storedRow
	roles   []Role
	chosen  []bool // by the user, as a variable or a constraint
	rare    []int  // the labels that few rows have
	tracked int    // the column whose best so far is in another
	target  int    // the column of a fixed target
}

func inferSchema(t *Table) (schema, error) {
	columns, options := t.Columns, t.Log.Options
	p := schemaBuilder{
		schema: schema{f: None, number: None, calls: None, failureMark: t.Dialect.FailureMark}, target: None, tracked: None, chosen: make([]bool, len(columns)),
		dialect: &t.Dialect, options: options, columns: columns, rows: t.Rows, stored: t.stored,
	}
	for i := range columns {
		p.roles = append(p.roles, columns[i].observedRole())
	}
	f, errF := chooseColumns(columns, "--f-col", options.FCol)
	x, errX := chooseColumns(columns, "--x-cols", options.XCols)
	constraints, errC := chooseColumns(columns, "--constraint-cols", options.ConstraintCols)
	outputs, errO := chooseColumns(columns, "--output-cols", options.OutputCols)
	if err := errors.Join(errF, errX, errC, errO); err != nil {
		return schema{}, err
	}
	p.demoteF()
	p.demoteTarget()
	p.findUnnamedCounter()
	p.ignoreBookkeeping()
	p.ignoreRareLabels()
	p.findRunningBest()
	p.findConstraints(constraints)
	p.chooseOutputs(outputs, f, x)
	for _, i := range x {
		p.roles[i], p.chosen[i] = RoleVariable, true
	}
	if err := p.setObjective(f); err != nil {
		return schema{}, err
	}
	p.findFailureMarks()
	p.ignoreStatistics()
	if err := p.setVariables(x); err != nil {
		return schema{}, err
	}
	p.samples, p.standardError, p.deviation = p.first(roleSamples), p.first(roleStandardError), p.first(roleDeviation)
	p.feasible, p.start = p.first(roleFeasible), p.first(RoleStart)
	if err := p.findOutputs(); err != nil {
		return schema{}, err
	}
	p.findSpace()
	p.noteUnusedConstraints()
	p.findNaNPoints()
	p.findDirection()
	p.findClock()
	p.findCounters()
	p.findDecimalCommas()
	p.noteAccounting()
	p.noteMissingUnits()
	return p.schema, nil
}

func (p *schemaBuilder) having(wanted Role) (found []int) {
	for i, role := range p.roles {
		if role == wanted {
			found = append(found, i)
		}
	}
	return found
}

func (p *schemaBuilder) isVariable(column int) bool {
	return slices.ContainsFunc(p.x, func(s span) bool { return s.column == column })
}

func (p *schemaBuilder) first(wanted Role) int { return slices.Index(p.roles, wanted) }

func (p *schemaBuilder) names(indexes []int) string {
	var names []string
	for _, i := range indexes {
		names = append(names, p.columns[i].label())
	}
	return parse.Listed(names)
}

func (p *schemaBuilder) findConstraints(chosen []int) {
	for _, i := range chosen {
		p.roles[i], p.chosen[i] = RoleConstraint, true
	}
	for _, i := range p.having(RoleConstraint) {
		p.constraints = append(p.constraints, bound{i, p.columns[i].Lower, p.columns[i].Upper, p.columns[i].Optional})
	}
}

// noteUnusedConstraints warns of the columns that may be constraints, since their sign is unknown.
func (p *schemaBuilder) noteUnusedConstraints() {
	unused := p.having(RoleLikeConstraint)
	for _, i := range p.having(RoleVariable) {
		if p.dialect.VariablesFirst && p.f != None && i > p.f && !p.chosen[i] {
			unused = append(unused, i)
		}
	}
	if unused != nil && p.options.ConstraintCols == "" && p.first(roleFeasible) == None {
		p.notes = append(p.notes, fmt.Sprintf("every row counts as feasible, whatever is in %s; name the columns that must be 0 or less with --constraint-cols", p.names(unused)))
	}
}

func (p *schemaBuilder) setObjective(chosen []int) error {
	switch {
	case len(chosen) > 1:
		return fmt.Errorf("--f-col names %s; give one column", p.names(chosen))
	case len(chosen) == 0:
		if err := p.findObjective(); err != nil || p.f == None {
			return err
		}
	case p.chosen[chosen[0]]:
		return fmt.Errorf("%s cannot be both the objective and a variable or constraint; leave it out of one flag", p.names(chosen))
	case p.columns[chosen[0]].numbers == 0 && p.columns[chosen[0]].texts > 0:
		return fmt.Errorf("%s holds no numbers; give --f-col another column", p.names(chosen))
	default:
		p.f = chosen[0]
	}
	p.roles[p.f] = RoleObjective
	p.constraints = slices.DeleteFunc(p.constraints, func(b bound) bool { return b.column == p.f })
	return nil
}

func (p *schemaBuilder) setVariables(chosen []int) error {
	var candidates, words []int
	if chosen == nil {
		chosen = slices.DeleteFunc(p.having(RoleVariable), func(i int) bool { return !p.columns[i].spelled })
	}
	if len(chosen) == 0 {
		candidates = p.parameterColumns()
		chosen, words = p.findVariables(candidates)
	}
	for _, i := range chosen {
		c := &p.columns[i]
		switch {
		case c.choice:
			p.categories = append(p.categories, i)
		case c.holdsLists():
			p.x, p.variables = append(p.x, span{i, c.length}), append(p.variables, parse.Numbered(c.label(), c.length)...)
		case c.numbers == 0 && c.texts > 0:
			p.categories = append(p.categories, i)
		default:
			p.x, p.variables = append(p.x, span{i, 1}), append(p.variables, c.label())
		}
	}
	if len(p.variables) > parse.MaxColumns {
		return parse.ErrTooWide
	}
	p.categories = append(p.categories, p.findCategories(candidates, chosen)...)
	for _, i := range p.categories {
		p.categoryNames = append(p.categoryNames, p.columns[i].label())
	}
	if words = slices.DeleteFunc(words, func(i int) bool { return slices.Contains(p.categories, i) }); len(words) > 0 {
		p.notes = append(p.notes, fmt.Sprintf("not counted as variables, because they hold more than numbers: %s; points that differ only there look alike", p.names(words)))
	}
	return nil
}

// parameterColumns are those that have no other role. A column of words that is named loss is one too.
func (p *schemaBuilder) parameterColumns() (found []int) {
	wanted := RoleVariable
	isPoint := func(i int) bool { return p.columns[i].holdsLists() && isPointName(p.columns[i].Name) }
	if p.f != None && p.columns[p.f].Rank == rankBest && (p.first(RoleVariable) == None || slices.ContainsFunc(p.having(roleBestVariable), isPoint)) {
		wanted = roleBestVariable
	}
	for i, role := range p.roles {
		switch c := &p.columns[i]; {
		case p.dialect.VariablesFirst && p.f != None && i > p.f:
		case len(p.columns) > manyColumns && (c.numbers+c.texts)*manyColumns < p.rows: // a field with a new name in each row
		case role == wanted, role == RoleObjective && c.texts > 0 && c.numbers+c.lists+c.quantities == 0 && !p.dialect.Categorical:
			found = append(found, i)
		}
	}
	return found
}

// findVariables takes the columns of numbers. Where some are marked as variables, by a prefix
// such as params_ or as one list, it takes only those. Words are the columns that hold more than numbers.
func (p *schemaBuilder) findVariables(candidates []int) (variables, words []int) {
	var scalars, marked, lists []int
	for _, i := range candidates {
		c := &p.columns[i]
		isMarked := groupPrefix.MatchString(c.Name)
		switch {
		case c.holdsLists() && !p.dialect.Categorical && isPointName(c.Name), c.numeric() && isMarked && (c.texts == 0 || !p.dialect.Categorical):
			marked = append(marked, i)
		case c.holdsLists() && !p.dialect.Categorical && c.finite > 0: // such as (1,2) among decimal commas
			words = append(words, i)
		case c.holdsLists() && !p.dialect.Categorical:
			lists = append(lists, i)
		case p.dialect.Categorical && c.texts > 0:
			words = append(words, i)
		case c.numeric() || p.rows == 0:
			scalars = append(scalars, i)
		case c.numbers > 0 && c.numbers+c.quantities > c.texts/2 || c.hasUnits():
			words = append(words, i)
		}
	}
	switch {
	case marked != nil:
		return p.withoutConfig(marked, marked), words
	case scalars == nil && len(lists) == 1:
		return lists, words
	}
	return scalars, words
}

// withoutConfig prefers params to config, which beside them holds fixed settings, or the same values again.
func (p *schemaBuilder) withoutConfig(marked, all []int) []int {
	startsWith := func(prefix string) func(int) bool {
		return func(i int) bool { return strings.HasPrefix(strings.ToLower(p.columns[i].Name), prefix) }
	}
	if slices.ContainsFunc(all, startsWith("param")) && slices.ContainsFunc(marked, startsWith("config")) {
		return slices.DeleteFunc(marked, startsWith("config"))
	}
	return marked
}

// noteAccounting says so, since brackets may also mark a value as doubtful.
func (p *schemaBuilder) noteAccounting() {
	var found []int
	for i := range p.columns {
		if p.columns[i].accounting {
			found = append(found, i)
		}
	}
	if found != nil {
		p.notes = append(p.notes, fmt.Sprintf("numbers such as (1.2) or 1.2- in %s are read as negative; if they are not, save them as plain numbers", p.names(found)))
	}
}

// findDecimalCommas decides how each column's 1,234 and 1.234 are read:
// like its other numbers, or else like the rest of the table's.
func (p *schemaBuilder) findDecimalCommas() {
	points, commas := 0, 0
	for _, c := range p.columns {
		points, commas = points+c.marks[number.Point], commas+c.marks[number.Comma]
	}
	var doubtful []int
	for i, c := range p.columns {
		hasPoints, hasCommas := c.marks[number.Point] > 0, c.marks[number.Comma] > 0
		if c.marks[number.DoubtfulPoint]+c.marks[number.DoubtfulComma] == 0 || hasPoints && !hasCommas {
			continue
		}
		if hasCommas && !hasPoints || commas > points || points == 0 && c.marks[number.DoubtfulComma] > 0 {
			p.decimalComma = append(p.decimalComma, i)
		}
		if (points > 0) == (commas > 0) && hasPoints == hasCommas && (commas > 0 || c.marks[number.DoubtfulComma] > 0) {
			doubtful = append(doubtful, i)
		}
	}
	if doubtful != nil {
		mark := "point"
		if slices.Contains(p.decimalComma, doubtful[0]) {
			mark = "comma"
		}
		p.notes = append(p.notes, fmt.Sprintf("numbers such as 1,234 or 1.234 in %s can be read two ways, and are read with a decimal %s; save them without thousands separators", p.names(doubtful), mark))
	}
}

// holds reports whether a constraint's value is within its bounds. NaN is not.
func (b bound) holds(value float64) bool {
	if b.lower == b.upper {
		return math.Abs(value-b.upper) <= Tolerance*max(1, math.Abs(b.upper))
	}
	return value >= b.lower && value <= b.upper
}

// Tolerance is what an equality, or a measure of violation, may miss by: neither is ever met exactly.
const Tolerance = 1e-6
