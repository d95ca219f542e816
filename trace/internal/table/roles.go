package table

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"dfotui/trace/internal/parse"
	"dfotui/trace/internal/record"
)

// An inference gives each column of a table its role, and makes the schema and the layout that follow from those.
type inference struct {
	schema
	layout record.Layout
	notes  []string
	err    error

	table   *Table
	columns []Column
	stored  []storedRow
	roles   []Role
	open    []bool // neither the user, the format nor a known tool has given the role
	chosen  []bool // the user has
	unsure  []bool // a doubt names the column

	listed        []int // the variables, if the user has listed them
	tracked       int   // the column whose best so far is in another
	toldDirection record.Direction
	order         []int // of the stored rows, if they were not evaluated in the order that they stand in
	sortedBy      string
}

func infer(t *Table) *inference {
	count := len(t.Columns)
	p := &inference{
		table: t, columns: t.Columns, stored: t.stored, tracked: None,
		schema: schema{f: None, number: None, calls: None, clock: None},
		chosen: make([]bool, count), unsure: make([]bool, count),
	}
	for i := range t.Columns {
		p.roles = append(p.roles, t.Columns[i].shownRole(t.Rows))
		p.open = append(p.open, t.Columns[i].open)
	}
	if t.tool != nil {
		p.layout.Tool, p.failure = t.tool.name, t.tool.failure
	}
	if t.doubt != "" && t.Log.Options.Objective() == "" {
		p.layout.Guessed = true
		p.doubt(nil, "%s", t.doubt)
	}
	p.err = p.findRoles()
	p.layout.Columns = p.describeColumns()
	return p
}

func (p *inference) findRoles() error {
	if err := p.takeUsersRoles(); err != nil {
		return err
	}
	p.ignoreRareLabels()
	p.findRunningBest()
	if err := p.findObjective(); err != nil {
		return err
	}
	p.ignoreStatistics()
	p.findVariables()
	if err := p.planPoint(); err != nil {
		return err
	}
	p.planStatus()
	p.planClock()
	p.planCounters()
	p.findDirection()
	p.planNumbers()
	return p.planOutputs()
}

// where lists the columns that pass a test.
func (p *inference) where(test func(i int, c *Column) bool) (found []int) {
	for i := range p.columns {
		if test(i, &p.columns[i]) {
			found = append(found, i)
		}
	}
	return found
}

func (p *inference) having(role Role) []int {
	return p.where(func(i int, _ *Column) bool { return p.roles[i] == role })
}

// unknown lists the columns that nothing has given a role, or marked as variables.
func (p *inference) unknown() []int {
	return p.where(func(i int, c *Column) bool { return p.open[i] && p.roles[i] == RoleVariable && !c.marked })
}

func (p *inference) first(role Role) int { return slices.Index(p.roles, role) }

func (p *inference) give(role Role, columns ...int) {
	for _, i := range columns {
		p.roles[i] = role
	}
}

func (p *inference) note(format string, args ...any) {
	p.notes = append(p.notes, fmt.Sprintf(format, args...))
}

// doubt records a guess that would change the answer if it were wrong. Its text ends with the flags that settle it.
func (p *inference) doubt(columns []int, format string, args ...any) {
	for _, i := range columns {
		p.unsure[i] = true
	}
	p.layout.Doubts = append(p.layout.Doubts, fmt.Sprintf(format, args...))
}

// names lists columns in a message.
func (p *inference) names(columns ...int) string {
	var names []string
	for _, i := range columns {
		names = append(names, p.columns[i].label())
	}
	return parse.Listed(names)
}

// key names a column in a flag: by its number, if its name is not its own or would be misread there.
func (p *inference) key(i int) string {
	c := &p.columns[i]
	_, err := strconv.Atoi(c.Name)
	isShared := len(p.columns) <= manyColumns && len(p.where(func(_ int, other *Column) bool { return other.Name == c.Name })) > 1
	if err == nil || c.unnamed || isShared || strings.Contains(c.Name, ",") || c.Name != strings.TrimSpace(c.Name) {
		return strconv.Itoa(i + 1)
	}
	return c.Name
}

func (p *inference) describeColumns() []record.Column {
	described := make([]record.Column, len(p.columns))
	for i := range p.columns {
		c := &p.columns[i]
		described[i] = record.Column{
			Name: c.Name, Key: p.key(i), Role: p.publicRole(i), First: c.firstTexts,
			Numeric: c.numbers > 0, Unnamed: c.unnamed, Chosen: p.chosen[i], Doubtful: p.unsure[i],
		}
	}
	return described
}

func (p *inference) publicRole(i int) record.ColumnRole {
	switch role := p.roles[i]; {
	case i == p.f:
		return record.ColumnObjective
	case role == RoleVariable:
		return record.ColumnVariable
	case role == RoleConstraint:
		return record.ColumnConstraint
	case role.isResult():
		return record.ColumnOutput
	case role.counts(), role == roleSamples:
		return record.ColumnCounter
	case role.isStatus():
		return record.ColumnStatus
	case i == p.clock, role == RoleStart:
		return record.ColumnTime
	}
	return record.ColumnIgnored
}
