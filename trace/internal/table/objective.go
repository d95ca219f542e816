package table

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"dfotui/trace/internal/parse"
	"dfotui/trace/internal/record"
)

// AmbiguousError reports that several columns are equally likely to be the objective.
type AmbiguousError struct {
	Path       string
	Candidates []string   // each is a value for ReadOptions.FCol
	Rows       [][]string // the first few, with a cell for each candidate
}

func (e *AmbiguousError) Error() string {
	if len(e.Candidates) == 1 {
		return fmt.Sprintf("%s: nothing is named like an objective; if it is %s, say so with --f-col", e.Path, parse.Listed(e.Candidates))
	}
	return fmt.Sprintf("%s: any of %s could be the objective; name one with --f-col", e.Path, parse.Listed(e.Candidates))
}

// findObjective chooses f where the user has not: by name, and failing that by position.
func (p *schemaBuilder) findObjective() error {
	if p.residuals = p.having(RoleResidual); p.residuals != nil {
		return nil
	}
	var open, named []int // the columns that could be f, and the best named of them
	best, withUnits, series := rankHint+1, None, None
	for i, c := range p.columns {
		possible := p.roles[i] == RoleVariable || p.roles[i] == RoleObjective || p.roles[i] == RoleIgnored && c.Rank > RankNone && i != p.target && !slices.Contains(p.rare, i)
		if possible && c.Rank > rankHint && c.hasUnits() {
			withUnits = i
		}
		if possible && c.Rank >= RankCommon && c.holdsLists() && p.rows == 1 && p.dialect.Format == JSONLinesName {
			series = i
		}
		if !possible || p.chosen[i] || c.numbers == 0 && c.texts > 0 || c.numbers == 0 && p.rows > 0 && c.Rank < RankCommon {
			continue
		}
		if (p.dialect.Declared || c.spelled) && p.roles[i] == RoleVariable {
			continue
		}
		if open = append(open, i); p.roles[i] == RoleVariable {
			continue
		}
		if c.Rank > best {
			best, named = c.Rank, nil
		}
		if c.Rank == best {
			named = append(named, i)
		}
	}
	switch {
	case withUnits != None && p.columns[withUnits].Rank >= best:
		return fmt.Errorf("the cells of %s have brackets, or units that cannot be compared; save them as plain numbers, or name another objective with --f-col", p.columns[withUnits].Name)
	case series != None && p.columns[series].Rank > best:
		return fmt.Errorf(`%s holds a list of %d values; write one evaluation a line, as in {"f": 1.5, "x": [0.1, 2]}`, p.columns[series].Name, p.columns[series].length)
	case len(open) == 0 && p.measures() != nil:
		return p.ambiguous(p.measures())
	case len(open) == 0:
		return errors.New("no column holds numbers that could be the objective; name one with --f-col, or describe a line with --pattern")
	case len(named) > 1 && best == RankObjective && p.dialect.declaresObjectives():
		p.f = named[0]
		return nil
	case len(named) > 1:
		return p.ambiguous(named)
	case len(named) == 1:
		// A name such as orbit_error, in the midst of others, may be just one more output.
		p.f = named[0]
		p.guessed = best <= rankCompound && best != rankBest && p.f != open[0] && slices.ContainsFunc(open, func(i int) bool { return i > p.f && p.roles[i] == RoleVariable })
		// So may f, a frequency or a force, beside a loss.
		p.guessed = p.guessed || strings.EqualFold(p.columns[p.f].Name, "f") && slices.ContainsFunc(open, func(i int) bool { return p.roles[i] == RoleObjective && p.columns[i].Rank == RankCommon })
		return nil
	}
	return p.guessObjective(open)
}

// demoteF knows that f means something else in a, b, c, d, e, f and in differential evolution's F and CR.
func (p *schemaBuilder) demoteF() {
	index := func(name string) int {
		return slices.IndexFunc(p.columns, func(c Column) bool { return strings.EqualFold(c.Name, name) })
	}
	if f := index("f"); f != None && (index("d") != None && index("e") != None || index("cr") != None) {
		p.roles[f] = RoleVariable
	}
}

// demoteTarget knows that a target that never changes, beside another likely objective, is what the run aims at.
func (p *schemaBuilder) demoteTarget() {
	i := slices.IndexFunc(p.columns, func(c Column) bool { return strings.EqualFold(c.Name, "target") })
	if i == None || p.dialect.Direction != "" || p.columns[i].finite < 3 || p.columns[i].rises+p.columns[i].falls > 0 {
		return
	}
	if slices.ContainsFunc(p.having(RoleObjective), func(other int) bool { return p.columns[other].rises+p.columns[other].falls > 0 }) {
		p.roles[i] = RoleIgnored
		p.target = i
	}
}

// guessObjective takes the last column, unless all but one are plainly variables.
func (p *schemaBuilder) guessObjective(open []int) error {
	others := slices.DeleteFunc(slices.Clone(open), func(i int) bool {
		return numberedVariable.MatchString(p.columns[i].Name) || groupPrefix.MatchString(p.columns[i].Name)
	})
	hasPlainVariables := len(others) < len(open) || p.options.XCols != "" || slices.ContainsFunc(p.columns, func(c Column) bool { return c.holdsLists() })
	if len(others) == 0 {
		others = open
	}
	if slices.Contains(others, p.tracked) {
		p.f = p.tracked
		return nil
	}
	p.f = others[len(others)-1]
	hinted := slices.DeleteFunc(slices.Clone(others), func(i int) bool { return p.columns[i].Rank != rankHint })
	rivals := slices.DeleteFunc(slices.Clone(hinted), func(i int) bool { return !rivalNames[strings.ToLower(p.columns[i].Name)] })
	if len(rivals) > 1 && slices.Contains(rivals, p.f) {
		return p.ambiguous(rivals)
	}
	if len(hinted) == 1 && hasPlainVariables {
		p.f = hinted[0]
	}
	p.guessed = !(hasPlainVariables && len(others) == 1 && (len(hinted) == 1 || p.options.XCols != ""))
	switch measures := p.measures(); {
	case !p.guessed:
	case p.dialect.Asks && len(others) > 1:
		return p.ambiguous(slices.Concat(others, measures))
	case measures != nil && !p.columns[p.f].fractional && 2*len(p.columns[p.f].values) <= p.rows && !p.columns[p.f].varied:
		return p.ambiguous(append([]int{p.f}, measures...)) // a setting, beside the time that it was tuned for
	}
	return nil
}

// measures are the columns that are ignored as durations or a solver's own figures, though a user may want one as f.
func (p *schemaBuilder) measures() (found []int) {
	for i := range p.columns {
		c := &p.columns[i]
		if (c.fractional || p.dialect.Declared && c.numbers > 0) && (c.Role == RoleIgnored || c.Role == RoleOutput || c.Role == RoleClock && !c.onlyAdvances() && !c.isRecentTime()) && !p.chosen[i] {
			found = append(found, i)
		}
	}
	return found
}

// findDirection goes by a column of the best so far: it only rises up to the highest f, or only falls to the lowest.
func (p *schemaBuilder) findDirection() {
	if p.f != p.tracked {
		p.direction = ""
	}
	for _, c := range p.columns {
		switch {
		case p.f == None || c.Rank == RankNone || !strings.Contains(strings.ToLower(c.Name), "best"):
		case c.rises >= stepsOfBest && c.falls == 0 && c.highest == p.columns[p.f].highest:
			p.direction = record.Maximize
			return
		case c.falls >= stepsOfBest && c.rises == 0 && c.lowest == p.columns[p.f].lowest:
			p.direction = record.Minimize
		}
	}
}

// rivalNames come in sets, of which position does not favour one.
var rivalNames = WordSet(`min max f1 f2 f3`)

func (p *schemaBuilder) ambiguous(candidates []int) error {
	names, uses := make([]string, len(candidates)), map[string]int{}
	for _, c := range p.columns {
		uses[c.Name]++
	}
	for k, i := range candidates {
		if names[k] = p.columns[i].Name; uses[names[k]] > 1 {
			names[k] = strconv.Itoa(i + 1)
		}
	}
	const shownRows = 5
	err := &AmbiguousError{Candidates: names}
	var row Row
	for k := range min(len(p.stored), shownRows) {
		p.stored[k].restore(&row)
		cells := make([]string, len(candidates))
		for j, i := range candidates {
			if cell := row.At(i); cell.IsNumber() {
				cells[j] = strconv.FormatFloat(cell.Value, 'g', 6, 64)
			} else {
				cells[j] = strings.Trim(parse.Excerpt(string(cell.Text)), `"`)
			}
		}
		err.Rows = append(err.Rows, cells)
	}
	return err
}
