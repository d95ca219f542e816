package table

import (
	"regexp"
	"slices"
	"strings"

	"dfotui/trace/internal/number"
)

// findVariables decides which of the remaining columns are variables. The others become outputs, or are ignored.
func (p *inference) findVariables() {
	// A column of words that is named loss is a choice among losses.
	p.give(RoleVariable, p.where(func(i int, c *Column) bool {
		return p.open[i] && i != p.f && p.roles[i] == RoleObjective && c.holdsWords()
	})...)
	if p.table.Dialect.VariablesFirst && p.f != None {
		p.give(RoleLikeConstraint, p.where(func(i int, _ *Column) bool { return p.roles[i] == RoleVariable && i > p.f && !p.chosen[i] })...)
	}
	if p.listed != nil {
		p.listed = slices.DeleteFunc(p.listed, func(i int) bool { return p.roles[i] != RoleVariable })
		p.keepOnly(p.listed)
		return
	}
	p.ignoreBestPoint()
	// Beside params, a config holds fixed settings, or the same values again.
	isIn := func(group string) func(int) bool {
		return func(i int) bool {
			return p.columns[i].marked && strings.HasPrefix(strings.ToLower(p.columns[i].Name), group)
		}
	}
	if variables := p.having(RoleVariable); slices.ContainsFunc(variables, isIn("param")) {
		p.ignoreSome(isIn("config"))
	}
	marked := p.where(func(i int, c *Column) bool {
		return p.roles[i] == RoleVariable && (c.marked || c.holdsLists() && isPointName(c.Name))
	})
	if marked != nil && len(p.unknown()) > 0 {
		p.keepOnly(marked)
	}
	p.ignoreOtherText()
	if p.table.tool == nil || !p.table.tool.exact {
		p.ignoreConstants()
	}
	p.findResults()
}

// keepOnly makes outputs of the columns of numbers that are not among the variables.
func (p *inference) keepOnly(variables []int) {
	kept := map[int]bool{}
	for _, i := range variables {
		kept[i] = true
	}
	for _, i := range p.having(RoleVariable) {
		switch c := &p.columns[i]; {
		case kept[i]:
		case p.open[i] && !c.marked && c.numeric() && !c.isConstant():
			p.roles[i] = RoleOutput
		default:
			p.roles[i] = RoleIgnored
		}
	}
}

// ignoreSome ignores the variables that pass a test, unless all do. It returns them.
func (p *inference) ignoreSome(test func(i int) bool) []int {
	variables := p.having(RoleVariable)
	found := slices.DeleteFunc(slices.Clone(variables), func(i int) bool { return !test(i) })
	if len(found) == len(variables) {
		return nil
	}
	p.give(RoleIgnored, found...)
	return found
}

// ignoreBestPoint keeps columns such as best_x only if f is the best value too, and they are its point.
func (p *inference) ignoreBestPoint() {
	best := slices.DeleteFunc(p.unknown(), func(i int) bool { return append(wordsOf(p.columns[i].Name), "")[0] != "best" })
	holdsPoint := slices.ContainsFunc(best, func(i int) bool { return p.columns[i].holdsLists() })
	switch {
	case p.f == None || p.columns[p.f].Rank != rankBest:
		p.give(RoleIgnored, best...)
	case holdsPoint:
		p.keepOnly(best)
	default:
		p.ignoreSome(func(i int) bool { return slices.Contains(best, i) })
	}
}

// ignoreConstants leaves out what never changes, and what only counts the rows. The coordinates x1, x2 stay together.
func (p *inference) ignoreConstants() {
	mayGo := func(i int) bool {
		return (p.open[i] || p.table.tool != nil) && !numberedVariable.MatchString(p.columns[i].Name) && !p.columns[i].holdsLists()
	}
	counts := p.ignoreSome(func(i int) bool {
		c := &p.columns[i]
		isLong := c.countsRows() && c.falls == 0 && c.rises >= stepsOfCounter && !isPointName(c.Name)
		return mayGo(i) && !c.marked && isLong
	})
	if len(counts) > 0 && counts[0] == 0 && p.columns[0].countsInOnes() {
		p.roles[0] = roleIndex
	}
	for _, i := range p.ignoreSome(func(i int) bool { return mayGo(i) && p.columns[i].isConstant() }) {
		p.constants = append(p.constants, constant{i, p.columns[i].label(), p.columns[i].values[0].Cell})
	}
}

var (
	// A column whose name ends in one of these words is about the row, and is no setting of the simulation.
	remarkName = entire(`id uid uuid guid hash sha commit key path file filename dir directory folder logdir url uri host hostname
		node machine ip worker user owner author pid job run trial experiment exp study project session gpu device queue partition
		date day time timestamp notes? comments? remarks? description message msg info log tags? label reason warnings? status state
		result outcome phase stage step event level logger source origin action operation move procedure generation best improved
		accepted cached done finished completed terminated stopped feasible pareto final`)
	remarkWholeName = entire(`(arm|trial|run|experiment|job|node|user)?name`)
	// So is a column with these values, or with paths or sentences.
	remarkValues = WordSet(`reflect reflection expand expansion contract contraction shrink accept accepted reject rejected improved
		init initial eval trial success failed running info debug`)
	pathOrSentence = regexp.MustCompile(`[/\\@]|\S\.[a-z]{2,5}$|\s\S+\s+\S+\s|^.{41}`)
)

// ignoreOtherText keeps of the unknown columns those of numbers, those of choices, and a list that stands alone.
func (p *inference) ignoreOtherText() {
	unknown := p.unknown()
	hasNumbers := slices.ContainsFunc(unknown, func(i int) bool { return p.columns[i].numeric() })
	lists := slices.DeleteFunc(slices.Clone(unknown), func(i int) bool { return !p.columns[i].holdsLists() })
	var mixed []int
	for _, i := range unknown {
		c := &p.columns[i]
		isPoint := c.holdsLists() && c.finite == 0 && (isPointName(c.Name) || !hasNumbers && len(lists) == 1)
		if c.numeric() || p.table.Rows == 0 || isPoint || c.isChoice() {
			continue
		}
		p.roles[i] = RoleIgnored
		if c.numbers > 0 && c.numbers+c.quantities > c.texts/2 || c.hasUnits() {
			mixed = append(mixed, i)
		}
	}
	if mixed != nil {
		p.note("not counted as variables, because they hold more than numbers: %s; points that differ only there look alike", p.names(mixed...))
	}
}

// isChoice reports whether a column that nothing marks is plainly a parameter: a few short words, which come again.
func (c *Column) isChoice() bool {
	words, cells := wordsOf(c.Name), c.filled()
	if c.numbers+c.lists == 0 {
		cells += freeChoices
	}
	isRemark := func(v Cell) bool {
		return v.isOneOf(remarkValues) || v.Kind == number.Text && !isList(v.Text) && pathOrSentence.Match(v.Text)
	}
	switch {
	case len(c.values) < 2 || 2*len(c.values) > cells || c.stamps > 0 || c.quantities > 0 && (c.numbers > 0 || c.hasUnits()):
		return false
	case len(words) == 0 || remarkName.MatchString(words[len(words)-1]) || remarkWholeName.MatchString(strings.Join(words, "")):
		return false
	}
	return 2*c.count(isRemark) < c.texts
}
