package table

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strings"
	"sync"

	"dfotui/trace/internal/record"
)

// A tool is what is known of one program's tables. Its patterns are regular expressions for whole names.
type tool struct {
	name, format string
	signs        string // with spaces between them; each matches some name
	only         string // if set, it matches every name
	delimiter    byte   // if only one will do
	rules        []rule // the first to match a name gives its role; other columns go by the general evidence

	direction    record.Direction // of the columns that the rules call objectives
	likely       record.Direction // the same, if only as a rule
	exact        bool             // a variable is one even if it never changes
	resultsFirst bool
	failure      string // with or without _ and a cause after it, it stands for the objective of a failed row
}

// A rule gives a role to the names that it matches. A group in its pattern is the column's label.
type rule struct {
	role   Role
	names  string
	choice bool
}

func is(role Role, names string) rule { return rule{role: role, names: names} }

// compiled spares each start of the program the patterns that its log does not need.
var compiled sync.Map

func patternOf(names string) *regexp.Regexp {
	pattern, found := compiled.Load(names)
	if !found {
		pattern, _ = compiled.LoadOrStore(names, entire(names))
	}
	return pattern.(*regexp.Regexp)
}

// toolOf returns the tool that writes such names, or nil.
func toolOf(names []string, delimiter byte) *tool {
	isMissing := func(sign string) bool { return !slices.ContainsFunc(names, patternOf(sign).MatchString) }
	for i, tool := range tools {
		isForeign := func(name string) bool { return tool.only != "" && !patternOf(tool.only).MatchString(name) }
		fits := tool.delimiter == 0 || tool.delimiter == delimiter
		if fits && !slices.ContainsFunc(strings.Fields(tool.signs), isMissing) && !slices.ContainsFunc(names, isForeign) {
			return &tools[i]
		}
	}
	return nil
}

// recognise gives the columns the roles that a known tool has for their names, if they are that tool's.
func (t *Table) recognise(names []string, delimiter byte) {
	if t.tool = toolOf(names, delimiter); t.tool == nil {
		return
	}
	t.Dialect.Format, t.Dialect.Complete = cmp.Or(t.tool.format, t.Dialect.Format), t.tool.format != ""
	for i, name := range names {
		k := slices.IndexFunc(t.tool.rules, func(r rule) bool { return patternOf(r.names).MatchString(name) })
		if k < 0 || name == "" {
			continue
		}
		rule, c := t.tool.rules[k], &t.Columns[i]
		*c = Column{Name: name, Role: rule.role, Lower: math.Inf(-1), choice: rule.choice, summary: c.summary}
		c.Label = cmp.Or(patternOf(rule.names).FindStringSubmatch(name)[1:]...)
		c.marked = rule.role == RoleVariable
		switch {
		case rule.role != RoleObjective:
		case slices.ContainsFunc(t.Columns[:i], func(earlier Column) bool { return earlier.label() == c.label() }):
			c.Role, c.Label = RoleIgnored, ""
		default:
			c.Rank, c.Direction = RankObjective, t.tool.direction
		}
	}
}
