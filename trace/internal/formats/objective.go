package formats

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// Ambiguous reports that several columns are equally likely to be the objective.
// Each candidate is a value for --f-col.
type Ambiguous struct{ Candidates []string }

func (a *Ambiguous) Error() string {
	return fmt.Sprintf("any of %s could be the objective; name one with --f-col", listed(a.Candidates))
}

// findObjective chooses f where the user has not: by name, and failing that by position.
func (p *planner) findObjective() error {
	if p.residuals = p.having(roleResidual); p.residuals != nil {
		return nil
	}
	var open, named []int // the columns that could be f, and the best named of them
	best, withUnits, series := rankHint+1, none, none
	for i, c := range p.columns {
		possible := p.roles[i] == roleVariable || p.roles[i] == roleObjective || p.roles[i] == roleIgnored && c.rank > rankNone && i != p.aim
		if possible && c.rank > rankHint && c.hasUnits() {
			withUnits = i
		}
		if possible && c.rank >= rankCommon && c.holdsLists() && p.rows == 1 && p.dialect.format == jsonLines.Name {
			series = i
		}
		if !possible || p.chosen[i] || c.numbers == 0 && c.texts > 0 || c.numbers == 0 && p.rows > 0 && c.rank < rankCommon {
			continue
		}
		if open = append(open, i); p.roles[i] == roleVariable {
			continue
		}
		if c.rank > best {
			best, named = c.rank, nil
		}
		if c.rank == best {
			named = append(named, i)
		}
	}
	switch {
	case withUnits != none && p.columns[withUnits].rank >= best:
		return fmt.Errorf("the cells of %s have a unit, a currency or brackets in them; save them as plain numbers, or name another objective with --f-col", p.columns[withUnits].name)
	case series != none && p.columns[series].rank > best:
		return fmt.Errorf(`%s holds a list of %d values; write one evaluation a line, as in {"f": 1.5, "x": [0.1, 2]}`, p.columns[series].name, p.columns[series].length)
	case len(open) == 0:
		return errors.New("no column holds numbers that could be the objective; name one with --f-col, or describe a line with --pattern")
	case len(named) > 1:
		return p.ambiguous(named)
	case len(named) == 1:
		// A name such as orbit_error, in the midst of others, may be just one more output.
		p.f = named[0]
		p.guessed = best <= rankCompound && best != rankBest && p.f != open[0] && slices.ContainsFunc(open, func(i int) bool { return i > p.f && p.roles[i] == roleVariable })
		// So may f, a frequency or a force, beside a loss.
		p.guessed = p.guessed || strings.EqualFold(p.columns[p.f].name, "f") && slices.ContainsFunc(open, func(i int) bool { return p.roles[i] == roleObjective && p.columns[i].rank == rankCommon })
		return nil
	}
	return p.guessObjective(open)
}

// excuseF knows that f means something else in a, b, c, d, e, f and in differential evolution's F and CR.
func (p *planner) excuseF() {
	index := func(name string) int {
		return slices.IndexFunc(p.columns, func(c column) bool { return strings.EqualFold(c.name, name) })
	}
	if f := index("f"); f != none && (index("d") != none && index("e") != none || index("cr") != none) {
		p.roles[f] = roleVariable
	}
}

// excuseTarget knows that a target that never changes, beside another likely objective, is what the run aims at.
func (p *planner) excuseTarget() {
	i := slices.IndexFunc(p.columns, func(c column) bool { return strings.EqualFold(c.name, "target") })
	if i == none || p.dialect.direction != "" || p.columns[i].finite < 3 || p.columns[i].rises+p.columns[i].falls > 0 {
		return
	}
	if slices.ContainsFunc(p.having(roleObjective), func(other int) bool { return p.columns[other].rises+p.columns[other].falls > 0 }) {
		p.roles[i] = roleIgnored
		p.aim = i
	}
}

// guessObjective takes the last column, unless all but one are plainly variables.
func (p *planner) guessObjective(open []int) error {
	others := slices.DeleteFunc(slices.Clone(open), func(i int) bool {
		return numberedVariable.MatchString(p.columns[i].name) || groupPrefix.MatchString(p.columns[i].name)
	})
	hasPlainVariables := len(others) < len(open) || p.options.XCols != "" || slices.ContainsFunc(p.columns, func(c column) bool { return c.holdsLists() })
	if len(others) == 0 {
		others = open
	}
	p.f = others[len(others)-1]
	hinted := slices.DeleteFunc(slices.Clone(others), func(i int) bool { return p.columns[i].rank != rankHint })
	rivals := slices.DeleteFunc(slices.Clone(hinted), func(i int) bool { return !rivalNames[strings.ToLower(p.columns[i].name)] })
	if len(rivals) > 1 && slices.Contains(rivals, p.f) {
		return p.ambiguous(rivals)
	}
	if len(hinted) == 1 && hasPlainVariables {
		p.f = hinted[0]
	}
	p.guessed = !(hasPlainVariables && len(others) == 1 && (len(hinted) == 1 || p.options.XCols != ""))
	return nil
}

// findDirection knows that f is maximized where a column of the best so far only rises, up to the highest f.
func (p *planner) findDirection() {
	const enough = 2
	if p.f != none && slices.ContainsFunc(p.columns, func(c column) bool {
		return c.rises >= enough && c.falls == 0 && c.highest == p.columns[p.f].highest && c.rank > rankNone && strings.Contains(strings.ToLower(c.name), "best")
	}) {
		p.direction = maximize
	}
}

// rivalNames come in sets, of which position does not favour one.
var rivalNames = wordSet(`min max f1 f2 f3`)

func (p *planner) ambiguous(candidates []int) error {
	names, uses := make([]string, len(candidates)), map[string]int{}
	for _, c := range p.columns {
		uses[c.name]++
	}
	for k, i := range candidates {
		if names[k] = p.columns[i].name; uses[names[k]] > 1 {
			names[k] = strconv.Itoa(i + 1)
		}
	}
	return &Ambiguous{names}
}
