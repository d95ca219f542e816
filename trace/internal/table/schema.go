package table

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"dfotui/trace/internal/number"
	"dfotui/trace/internal/parse"
	"dfotui/trace/internal/record"
)

// Tolerance is what an equality, or a measure of violation, may miss by: neither is ever met exactly.
const Tolerance = 1e-6

// A schema says how a table's rows become evaluations. Numbers in it are column indexes.
type schema struct {
	f         int
	residuals []int      // if there are any, f is the sum of their squares
	sum       record.Sum // or else this, of the outputs
	failure   string     // what a tool writes in place of f

	x, outputs  []span
	dim         int
	categories  []int
	outputNames []string
	constraints []bound
	statuses    []statusColumn
	constants   []constant

	samples, standardError, deviation int
	clock, start                      int
	dates                             parse.DateOrder
	counters                          []int // the most telling first
	number, calls                     int
	decimalComma                      []int
}

// A span is a column that holds one number, or a list of them.
type span struct{ column, length int }

type bound struct {
	column       int
	lower, upper float64
	optional     bool
}

// A constant is a column that is left out because it never changes in the sample.
type constant struct {
	column int
	name   string
	value  Cell
}

// planPoint puts the numbers and the choices in the order of their columns, or in the order that the user has listed.
func (p *inference) planPoint() error {
	variables, l := p.listed, &p.layout
	if variables == nil {
		variables = p.having(RoleVariable)
	}
	for _, i := range variables {
		c, names := &p.columns[i], []string{p.columns[i].label()}
		// Beside other variables, a list such as a network's layers is one choice.
		isPoint := c.holdsLists() && (!p.open[i] || c.marked || isPointName(c.Name) || len(variables) == 1 || !c.repeats())
		switch {
		case c.choice, c.texts > 0 && (p.table.Dialect.Categorical || !c.numeric() && !isPoint):
			p.categories, l.Categories = append(p.categories, i), append(l.Categories, c.label())
			l.Space = append(l.Space, record.Variable{Name: c.label(), Choices: &record.Choices{}})
			continue
		case c.holdsLists():
			names = parse.Numbered(c.label(), c.length)
		}
		p.x, l.Variables = append(p.x, span{i, len(names)}), append(l.Variables, names...)
		for _, name := range names {
			l.Space = append(l.Space, record.Variable{Name: name})
		}
	}
	if p.categories == nil {
		l.Space = nil // it would say no more than the names
	}
	if p.dim = len(l.Variables); p.dim > parse.MaxColumns {
		return parse.ErrTooWide
	}
	return nil
}

// planOutputs keeps those that were asked for before those that it finds, which are left out past the limit.
func (p *inference) planOutputs() error {
	isAsked := func(i int) bool { return p.chosen[i] || p.isObjective(i) }
	outputs := p.where(func(i int, c *Column) bool {
		isStatistic := p.roles[i] == RoleObjective && c.Rank == rankBest || p.open[i] && c.isConstant() && p.roles[i] != RoleLikeConstraint
		isKept := !c.open && c.Role != RoleVariable && !c.holdsWords() || (c.numeric() || c.holdsLists()) && !isStatistic
		return i != p.f && p.roles[i].isResult() && (isAsked(i) || p.roles[i] != RoleResidual && isKept)
	})
	for _, i := range p.having(RoleConstraint) {
		p.constraints = append(p.constraints, p.boundOf(i))
	}
	count := 0
	for _, asked := range []bool{true, false} {
		for _, i := range slices.DeleteFunc(slices.Clone(outputs), func(i int) bool { return isAsked(i) != asked }) {
			length := max(1, p.columns[i].length)
			count += length
			if count <= record.MaxOutputs {
				p.outputs = append(p.outputs, span{i, length})
				continue
			}
			if asked {
				return fmt.Errorf("there are over %d outputs, which is the limit; name fewer with --output-cols", record.MaxOutputs)
			}
			p.note("only %d outputs are kept, and not %s or those after it; name the ones that matter with --output-cols", len(p.outputs), p.names(i))
			break
		}
	}
	slices.SortFunc(p.outputs, func(a, b span) int { return a.column - b.column })
	for _, output := range p.outputs {
		p.describeOutput(output)
	}
	p.outputNames = p.layout.Outputs
	if l := &p.layout; l.Objectives != nil {
		l.Objectives = slices.Insert(l.Objectives, 0, record.Objective{Name: l.Objective, Direction: cmp.Or(p.toldDirection, p.table.Dialect.Direction)})
	}
	if unused := p.having(RoleLikeConstraint); unused != nil && p.constraints == nil && p.first(roleFeasible) == None {
		p.doubt(unused, "every row counts as feasible, whatever is in %s; name the columns that must be 0 or less with "+
			"--constraint-cols, set other limits with --require, or say that there are none with --output-cols", p.names(unused...))
	}
	return nil
}

// boundOf is 0 or less, unless the format gives the limits.
func (p *inference) boundOf(i int) bound {
	c := &p.columns[i]
	if c.Role != RoleConstraint {
		return bound{column: i, lower: math.Inf(-1)}
	}
	slack := 0.0
	if c.Lower == c.Upper {
		slack = Tolerance * max(1, math.Abs(c.Upper))
	}
	return bound{i, c.Lower - slack, c.Upper + slack, c.Optional}
}

func (p *inference) describeOutput(output span) {
	c, l := &p.columns[output.column], &p.layout
	names := []string{c.label()}
	if output.length > 1 {
		names = parse.Numbered(c.label(), output.length)
	}
	l.Outputs = append(l.Outputs, names...)
	if p.f != None && p.isObjective(p.f) && p.isObjective(output.column) {
		l.Objectives = append(l.Objectives, record.Objective{Name: names[0], Direction: cmp.Or(c.Direction, p.table.Dialect.Direction)})
	}
	limits := p.boundOf(output.column)
	for _, name := range names {
		if p.roles[output.column] == RoleConstraint && !math.IsInf(limits.lower, 0) {
			l.Requirements = append(l.Requirements, record.Requirement{Output: name, AtLeast: true, Limit: limits.lower})
		}
		if p.roles[output.column] == RoleConstraint && !math.IsInf(limits.upper, 0) {
			l.Requirements = append(l.Requirements, record.Requirement{Output: name, Limit: limits.upper})
		}
	}
}

// planNumbers decides how each column's 1,234 and 1.234 are read: like its other numbers, or else like
// the rest of the table's. It warns of the numbers that can be read in two ways.
func (p *inference) planNumbers() {
	points, commas := 0, 0
	for i := range p.columns {
		points += p.columns[i].marks[number.Point]
		commas += p.columns[i].marks[number.Comma]
	}
	var doubtful []int
	for i := range p.columns {
		c := &p.columns[i]
		if c.withUnits > 0 && c.withUnits+c.count(Cell.isZero) < c.finite && (i == p.f || p.roles[i] == RoleVariable) {
			p.note("only some numbers in %s have a unit, and the others are taken to be in %s too; give them all one", p.names(i), c.unit)
		}
		hasPoints, hasCommas, hasGroups := c.marks[number.Point] > 0, c.marks[number.Comma] > 0, c.marks[number.DoubtfulComma] > 0
		if !hasGroups && c.marks[number.DoubtfulPoint] == 0 || hasPoints && !hasCommas {
			continue
		}
		if hasCommas && !hasPoints || commas > points || points == 0 && hasGroups {
			p.decimalComma = append(p.decimalComma, i)
		}
		if (points > 0) == (commas > 0) && hasPoints == hasCommas && (commas > 0 || hasGroups) {
			doubtful = append(doubtful, i)
		}
	}
	if doubtful != nil {
		mark := map[bool]string{true: "comma", false: "point"}[slices.Contains(p.decimalComma, doubtful[0])]
		p.note("numbers such as 1,234 or 1.234 in %s can be read two ways, and are read with a decimal %s; save them without thousands separators", p.names(doubtful...), mark)
	}
	if found := p.where(func(_ int, c *Column) bool { return c.accounting }); found != nil {
		p.note("numbers such as (1.2) or 1.2- in %s are read as negative; if they are not, save them as plain numbers", p.names(found...))
	}
}
