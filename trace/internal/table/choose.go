package table

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"dfotui/trace/internal/parse"
	"dfotui/trace/internal/record"
)

// takeUsersRoles takes what was said on the screen, if it still fits the table, and then the flags.
func (p *inference) takeUsersRoles() error {
	o := p.table.Log.Options
	if said := o.Roles; said != (record.Roles{}) {
		fits := (said.Width == 0 || said.Width == len(p.columns)) && p.take(said) == nil
		if fits {
			p.layout.Roles = said
		} else {
			p.note("the roles that were chosen for this file, %s, do not fit its columns now, and are passed over; choose again in dfotui attach", said.Flags())
		}
	}
	for name := range strings.Lines(o.Limited) {
		for _, i := range findNamed(p.columns, name) {
			if i != p.f && p.roles[i] != RoleConstraint {
				p.choose(RoleOutput, i)
			}
		}
	}
	return p.take(record.Roles{FCol: o.FCol, XCols: o.XCols, OutputCols: o.OutputCols, ConstraintCols: o.ConstraintCols, IgnoreCols: o.IgnoreCols})
}

// take changes nothing if it fails.
func (p *inference) take(said record.Roles) error {
	flags := []struct {
		name, value string
		role        Role
		columns     []int
	}{
		{"--ignore-cols", said.IgnoreCols, RoleIgnored, nil}, {"--output-cols", said.OutputCols, RoleOutput, nil},
		{"--constraint-cols", said.ConstraintCols, RoleConstraint, nil}, {"--x-cols", said.XCols, RoleVariable, nil},
	}
	f, sum, err := p.chooseObjective(said.FCol)
	for k := 0; k < len(flags) && err == nil; k++ {
		flag := &flags[k]
		flag.columns, err = chooseColumns(p.columns, flag.name, flag.value)
		if flag.role != RoleOutput && slices.Contains(flag.columns, f) {
			err = fmt.Errorf("%s cannot be both the objective and in %s; leave it out of one flag", p.names(f), flag.name)
		}
	}
	if err != nil {
		return err
	}
	for _, flag := range flags {
		if flag.role == RoleVariable && flag.columns != nil {
			p.listed = flag.columns
		}
		for _, i := range flag.columns {
			if flag.role != RoleOutput || p.roles[i] != RoleConstraint {
				p.choose(flag.role, i)
			}
		}
	}
	if said.FCol != "" && (f != p.f || f == None) {
		p.f, p.sum, p.toldDirection = f, sum, said.Direction
	}
	if f != None {
		p.choose(RoleObjective, f)
	} else if p.f != None && p.roles[p.f] != RoleObjective { // a flag has given the remembered objective another role
		p.f, p.toldDirection = None, ""
	}
	for _, name := range sum.Outputs() {
		p.choose(RoleOutput, findNamed(p.columns, name)[0])
	}
	return nil
}

func (p *inference) choose(role Role, i int) {
	p.roles[i], p.chosen[i], p.open[i] = role, true, false
}

// chooseObjective resolves one column, or else a weighted sum of columns.
func (p *inference) chooseObjective(choice string) (f int, _ record.Sum, _ error) {
	columns, err := chooseColumns(p.columns, "--f-col", choice)
	sum, sumErr := record.ParseSum(choice)
	isMissing := func(name string) bool { return len(findNamed(p.columns, name)) != 1 }
	switch {
	case len(columns) == 1 && p.columns[columns[0]].numbers == 0 && p.columns[columns[0]].texts > 0:
		err = fmt.Errorf("%s holds no numbers; give --f-col another column", p.names(columns...))
	case len(columns) == 1:
		return columns[0], record.Sum{}, nil
	case sumErr == nil && !sum.IsOutput() && !slices.ContainsFunc(sum.Outputs(), isMissing):
		return None, sum, nil
	case len(columns) > 1:
		err = fmt.Errorf("--f-col names %s; give one column, or a sum such as 'mass + 10*sag'", p.names(columns...))
	}
	return None, record.Sum{}, err
}

// chooseColumns resolves a flag's names, numbers and ranges to column indexes.
func chooseColumns(columns []Column, flag, choice string) (chosen []int, _ error) {
	if found := findNamed(columns, choice); found != nil || choice == "" {
		return found, nil // a name may itself hold a comma
	}
	seen := make([]bool, len(columns))
	for item := range strings.SplitSeq(choice, ",") {
		found := findNamed(columns, item)
		if found == nil {
			found = findRange(columns, item)
		}
		if found == nil {
			return nil, fmt.Errorf("no column %s among %s; give %s a name, or a number from 1 to %d",
				parse.Excerpt(item), parse.Listed(namesOf(columns)), flag, len(columns))
		}
		for _, i := range found {
			if !seen[i] {
				chosen, seen[i] = append(chosen, i), true
			}
		}
	}
	return chosen, nil
}

func namesOf(columns []Column) (names []string) {
	for i := range columns {
		names = append(names, columns[i].Name)
	}
	return names
}

// findNamed prefers the exact name. A number is always a position, and the name of a JSON object means all its members.
func findNamed(columns []Column, name string) (found []int) {
	name = strings.TrimSpace(name)
	position, err := strconv.Atoi(name)
	switch {
	case name == "", err == nil && (position < 1 || position > len(columns)):
		return nil
	case err == nil:
		return []int{position - 1}
	}
	for _, matches := range []func(Column) bool{
		func(c Column) bool { return c.Name == name },
		func(c Column) bool { return strings.EqualFold(c.Name, name) },
		func(c Column) bool { return strings.EqualFold(c.label(), name) },
	} {
		if i := slices.IndexFunc(columns, matches); i >= 0 {
			return []int{i}
		}
	}
	for i, c := range columns {
		if strings.HasPrefix(c.Name, name+".") {
			found = append(found, i)
		}
	}
	return found
}

// findRange reads 2-5 or x1-x9.
func findRange(columns []Column, item string) (found []int) {
	from, to, _ := strings.Cut(item, "-")
	first, last := findNamed(columns, from), findNamed(columns, to)
	if first == nil || last == nil {
		return nil
	}
	for i := first[0]; i <= last[0]; i++ {
		found = append(found, i)
	}
	return found
}
