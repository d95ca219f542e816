package table

import (
	"slices"
	"strings"

	"dfotui/trace/internal/record"
)

// findResults looks for results among the unknown columns. The variables of a table stand together, so the columns
// beyond a known result are results too, as are those at the edge that are named like one. Each is a doubt.
func (p *inference) findResults() {
	if p.f == None || p.table.Rows == 0 {
		return
	}
	unknown := slices.DeleteFunc(p.unknown(), func(i int) bool { return !p.columns[i].numeric() && !p.columns[i].isBoolean() })
	// A part of the objective, such as error_flow, and a constraint such as g1 need no place to tell them.
	others := slices.DeleteFunc(slices.Clone(unknown), func(i int) bool {
		c := &p.columns[i]
		if c.numeric() && c.maybe == RoleLikeConstraint && (c.lowest <= 0 || len(wordsOf(c.Name)) == 1) {
			p.roles[i] = RoleLikeConstraint
		} else if c.numeric() && c.Rank == rankHint && slices.ContainsFunc(wordsOf(c.Name), metricWord.MatchString) {
			p.roles[i] = RoleOutput
		}
		return p.roles[i] != RoleVariable
	})
	if len(others) == 0 {
		p.give(RoleVariable, p.where(func(i int, c *Column) bool {
			return p.open[i] && c.maybe == p.roles[i] && c.maybe == RoleLikeConstraint
		})...)
		return
	}
	block := p.blockOfVariables(others)
	var results, suspects []int
	for _, i := range others {
		switch c := &p.columns[i]; {
		case slices.Contains(block, i), 2*c.filled() <= p.columns[p.f].filled(): // a rare field stands last only because it came late
		case c.isBoolean() && !c.numeric():
			p.roles[i] = RoleIgnored
		case len(block) > 1 || c.isHinted():
			results = append(results, i)
		default:
			suspects = append(suspects, i)
		}
	}
	p.give(RoleOutput, results...)
	p.doubtVariables(results, append(p.suspects(block), suspects...))
}

func (c *Column) isHinted() bool {
	return c.Rank == rankHint && c.numeric() && len(c.Name) > 1
}

// blockOfVariables is the first stretch of several columns that no result interrupts, less the likely results at its end.
func (p *inference) blockOfVariables(columns []int) []int {
	var names []string
	for _, i := range slices.Sorted(slices.Values(append(slices.Clip(columns), p.f))) {
		names = append(names, p.columns[i].Name)
	}
	if len(names) > stepsOfTrend && slices.IsSorted(names) { // the places say nothing
		return columns
	}
	var blocks [][]int
	for k, i := range columns {
		if k == 0 || slices.ContainsFunc(p.roles[columns[k-1]:i], Role.isResult) {
			blocks = append(blocks, nil)
		}
		blocks[len(blocks)-1] = append(blocks[len(blocks)-1], i)
	}
	block := blocks[max(0, slices.IndexFunc(blocks, func(block []int) bool { return len(block) > 1 }))]
	if p.table.tool != nil && p.table.tool.resultsFirst {
		block = blocks[len(blocks)-1]
		slices.Reverse(block)
	}
	for len(block) > 1 && p.columns[block[len(block)-1]].isHinted() {
		block = block[:len(block)-1]
	}
	return block
}

// suspects are the variables that look like results. They are named like one, or are unlike the columns before them,
// or are a function of those. The last is one too if the objective is a sum of the columns.
func (p *inference) suspects(columns []int) (found []int) {
	columns = slices.DeleteFunc(slices.Clone(columns), func(i int) bool { return !p.columns[i].numeric() })
	shares := p.unexplained(append(slices.Clip(columns), p.f))
	afterNumbered, afterGrid := true, true // so are all the columns before
	for k, i := range columns {
		c := &p.columns[i]
		isNumbered := numberedVariable.MatchString(c.Name)
		isUnlike := k > 1 && (afterNumbered && c.Name == strings.TrimRight(c.Name, "0123456789") || afterGrid && !c.repeats() && !usualSetting.MatchString(joinedWords(c.Name)))
		isExplained := shares != nil && (shares[k] < explainedShare || k == len(columns)-1 && shares[k+1] < exactShare)
		// A result changes whenever the objective does. A search that moves one variable at a time does not change each.
		isMoving := float64(c.steps()) >= movingShare*float64(p.columns[p.f].steps())
		if k > 0 && !isNumbered && (c.isHinted() || isMoving && (isUnlike || isExplained)) {
			found = append(found, i)
		}
		afterNumbered, afterGrid = afterNumbered && isNumbered, afterGrid && c.repeats()
	}
	return found
}

func (p *inference) doubtVariables(results, suspects []int) {
	var keys, claims []string
	for _, i := range p.having(RoleVariable) {
		keys = append(keys, p.key(i))
	}
	if results != nil {
		claims = append(claims, "read as results, though they may be variables: "+p.names(results...))
	}
	if suspects != nil {
		claims = append(claims, "read as variables, though they may be results: "+p.names(suspects...))
	}
	if claims != nil {
		p.doubt(slices.Concat(results, suspects), "%s; if that is right, say so with %s, or else list the variables there",
			strings.Join(claims, "; "), record.Roles{XCols: strings.Join(keys, ",")}.Flags())
	}
}
