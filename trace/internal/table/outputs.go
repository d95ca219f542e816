package table

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"dfotui/trace/internal/parse"
	"dfotui/trace/internal/record"
)

// chooseOutputs takes the columns that the user names as outputs, or sets a requirement on.
func (p *schemaBuilder) chooseOutputs(outputs, f, x []int) {
	for name := range strings.Lines(p.options.Limited) {
		name = strings.TrimSpace(name)
		if i := slices.IndexFunc(p.columns, func(c Column) bool { return c.Name == name || c.label() == name }); i >= 0 {
			outputs = append(outputs, i)
		}
	}
	for _, i := range outputs {
		if p.roles[i] != RoleConstraint && !slices.Contains(f, i) && !slices.Contains(x, i) {
			p.roles[i], p.chosen[i] = RoleOutput, true
		}
	}
}

// declaresObjectives reports whether the format, and not just a name, says which columns are objectives.
func (d *Dialect) declaresObjectives() bool {
	return !slices.Contains([]string{DelimitedName, JSONLinesName, LabelledName}, d.Format)
}

func (p *schemaBuilder) isObjective(i int) bool {
	return p.dialect.declaresObjectives() && p.columns[i].Role == RoleObjective && p.columns[i].Rank == RankObjective
}

func (p *schemaBuilder) isOutput(i int) bool {
	c, role := &p.columns[i], p.roles[i]
	switch {
	case i == p.f:
		return false
	case role == RoleConstraint, role == RoleOutput && (p.chosen[i] || c.spelled), p.isObjective(i):
		return true
	case role == RoleLikeConstraint:
		return c.numeric() || c.holdsLists()
	case role == RoleVariable:
		return p.dialect.VariablesFirst && p.f != None && i > p.f && !p.chosen[i] && c.numeric()
	}
	return (role == RoleOutput || role == RoleObjective && c.Rank != rankBest) && c.numeric()
}

// findOutputs keeps those that were asked for before those that it finds, which are left out past the limit.
func (p *schemaBuilder) findOutputs() error {
	var asked, found []span
	for i := range p.columns {
		c := &p.columns[i]
		switch {
		case !p.isOutput(i):
		case p.roles[i] == RoleOutput && (p.chosen[i] || c.spelled), p.isObjective(i):
			asked = append(asked, span{i, max(1, c.length)})
		default:
			found = append(found, span{i, max(1, c.length)})
		}
	}
	count := 0
	for k, output := range slices.Concat(asked, found) {
		if count += output.length; count <= record.MaxOutputs {
			p.outputs = append(p.outputs, output)
			continue
		}
		if k < len(asked) {
			return fmt.Errorf("there are over %d outputs, which is the limit; name fewer with --output-cols", record.MaxOutputs)
		}
		p.notes = append(p.notes, fmt.Sprintf("only %d outputs are kept, and not %s or those after it; name the ones that matter with --output-cols",
			len(p.outputs), p.names([]int{output.column})))
		break
	}
	slices.SortFunc(p.outputs, func(a, b span) int { return a.column - b.column })
	for _, output := range p.outputs {
		p.nameOutput(output)
	}
	if p.objectives != nil && p.f != None {
		first := record.Objective{Name: cmp.Or(p.columns[p.f].Label, p.columns[p.f].Name), Direction: cmp.Or(p.columns[p.f].Direction, p.dialect.Direction)}
		p.objectives = slices.Insert(p.objectives, 0, first)
	}
	return nil
}

func (p *schemaBuilder) nameOutput(output span) {
	c := &p.columns[output.column]
	names := []string{c.label()}
	if output.length > 1 {
		names = parse.Numbered(c.label(), output.length)
	}
	p.outputNames = append(p.outputNames, names...)
	if p.isObjective(output.column) && p.f != None && p.isObjective(p.f) {
		p.objectives = append(p.objectives, record.Objective{Name: names[0], Direction: cmp.Or(c.Direction, p.dialect.Direction)})
	}
	if p.roles[output.column] != RoleConstraint {
		return
	}
	lower, upper := c.Lower, c.Upper
	if lower == upper {
		slack := Tolerance * max(1, math.Abs(upper))
		lower, upper = lower-slack, upper+slack
	}
	for _, name := range names {
		if !math.IsInf(lower, 0) {
			p.requirements = append(p.requirements, record.Requirement{Output: name, AtLeast: true, Limit: lower})
		}
		if !math.IsInf(upper, 0) {
			p.requirements = append(p.requirements, record.Requirement{Output: name, Limit: upper})
		}
	}
}

// findSpace puts the numbers and the choices in the order of their columns.
func (p *schemaBuilder) findSpace() {
	if p.categories == nil {
		return
	}
	names, categories := p.variables, p.categories
	addChoices := func(before int) {
		for ; len(categories) > 0 && categories[0] < before; categories = categories[1:] {
			p.space = append(p.space, record.Variable{Name: p.columns[categories[0]].label(), Choices: &record.Choices{}})
		}
	}
	for _, span := range p.x {
		addChoices(span.column)
		for _, name := range names[:span.length] {
			p.space = append(p.space, record.Variable{Name: name})
		}
		names = names[span.length:]
	}
	addChoices(len(p.columns))
}

// readOutputs leaves out those that the row has no value for. True and false are 1 and 0.
func (c *converter) readOutputs(r *Row) record.Outputs {
	const rowsAtOnce = 64
	names := c.schema.outputNames
	if cap(c.outputs) < len(names) {
		c.outputs = make(record.Outputs, 0, rowsAtOnce*len(names))
	}
	outputs := c.outputs[:0]
	for _, span := range c.schema.outputs {
		cell := r.At(span.column)
		values, ok := cell.list(c.scratch[:0])
		switch {
		case ok:
		case isTrue(cell):
			values = append(values[:0], 1)
		case isFalse(cell):
			values = append(values[:0], 0)
		default:
			values = values[:0]
		}
		for k, value := range values[:min(len(values), span.length)] {
			outputs = append(outputs, record.Output{Name: names[k], Value: value})
		}
		c.scratch, names = values, names[span.length:]
	}
	if len(outputs) == 0 {
		return nil
	}
	c.outputs = outputs[len(outputs):]
	return slices.Clip(outputs)
}
