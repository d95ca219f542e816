package table

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"dfotui/internal/text"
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
	return fmt.Sprintf("%s: any of %s could be the objective; name one with --f-col", e.Path, parse.Listed(e.Candidates))
}

// findObjective chooses f where the user has not: by name, and failing that by a guess.
func (p *inference) findObjective() error {
	switch residuals := p.having(RoleResidual); {
	case p.sum.String() != "":
		p.layout.Objective = p.sum.String()
		return nil
	case p.f == None && residuals != nil:
		p.residuals, p.layout.Objective = residuals, "sum of squares of "+text.Plural(len(residuals), "term")
		return nil
	case p.f == None:
		if err := p.inferObjective(); err != nil {
			return err
		}
	}
	c := &p.columns[p.f]
	p.roles[p.f], p.layout.Objective = RoleObjective, cmp.Or(c.Label, c.Name)
	p.toldDirection = cmp.Or(p.toldDirection, c.Direction)
	return nil
}

func (p *inference) inferObjective() error {
	has := func(name string) bool { return findNamed(p.columns, name) != nil }
	if f := findNamed(p.columns, "f"); len(f) == 1 && p.open[f[0]] && (has("d") && has("e") || has("cr")) {
		p.give(RoleVariable, f...) // as in a, b, c, d, e, f, and in differential evolution's F and CR
	}
	named := p.where(func(i int, c *Column) bool {
		hasNumbers := c.numbers > 0 || c.texts == 0 && (p.table.Rows == 0 || c.Rank >= RankCommon)
		return p.roles[i] == RoleObjective && !p.chosen[i] && (hasNumbers || c.hasUnits())
	})
	// One that never changes, beside one that does, is a setting, such as the target that the run aims at.
	if slices.ContainsFunc(named, func(i int) bool { return p.columns[i].steps() > 0 }) {
		named = slices.DeleteFunc(named, func(i int) bool { return p.open[i] && p.columns[i].isConstant() })
	}
	slices.SortStableFunc(named, func(a, b int) int { return cmp.Compare(p.columns[b].Rank, p.columns[a].Rank) })
	if p.tracked != None && p.open[p.tracked] && (len(named) == 0 || p.columns[named[0]].Rank <= max(rankCompound, p.columns[p.tracked].Rank)) {
		p.f = p.tracked
		return nil
	}
	if len(named) == 0 {
		return p.guessObjective()
	}
	p.f = named[0]
	top := &p.columns[p.f]
	equals := slices.DeleteFunc(slices.Clone(named), func(i int) bool { return p.columns[i].Rank < top.Rank })
	rivals := slices.DeleteFunc(named[1:], func(i int) bool { return !p.columns[i].rivals(top) })
	switch {
	case top.hasUnits():
		return fmt.Errorf("the cells of %s have brackets, or units that cannot be compared; save them as plain numbers, or name another objective with --f-col", top.Name)
	case p.isObjective(p.f): // one of several
	case len(equals) > 1 && top.Rank >= RankCommon:
		return p.ambiguous(equals)
	case len(rivals) > 0:
		p.guess(rivals)
	case top.Rank == rankCompound && p.standsAmongUnknown(p.f): // orbit_error may be just one more output
		p.guess(p.unknown())
	}
	return nil
}

// rivals reports whether a column could as well be the objective as the one that is named best.
// A part of that one could not, nor a statistic, nor a measure on the training data.
func (c *Column) rivals(top *Column) bool {
	words := wordsOf(c.Name)
	isHeldOut := slices.ContainsFunc(words, func(word string) bool { return strings.HasPrefix(word, "val") || word == "test" })
	isPart := strings.Contains(strings.Join(words, ""), joinedWords(top.Name)) && !isHeldOut
	switch {
	case c.Rank == top.Rank:
		return true
	case top.Rank == RankObjective: // but f may be a force or a frequency
		return strings.EqualFold(top.Name, "f") && c.Rank == RankCommon
	case top.Rank == rankCompound && c.Rank >= rankAverage && c.Rank < rankCompound:
		return !strings.Contains(joinedWords(top.Name), words[len(words)-1]) // average_score, beside a loss
	}
	return c.Rank >= rankCompound && !isPart && !strings.HasPrefix(joinedWords(top.Name), "total")
}

func (p *inference) standsAmongUnknown(i int) bool {
	unknown := slices.DeleteFunc(p.unknown(), func(k int) bool { return !p.columns[k].numeric() })
	return len(unknown) > 0 && unknown[0] < i && i < unknown[len(unknown)-1]
}

var numberedObjective = entire(`(f|obj|objective|fitness)\d+`)

// isObjective reports whether the format, a known tool or a name such as f2 says that a column is an objective.
func (p *inference) isObjective(i int) bool {
	c := &p.columns[i]
	if !c.open {
		return c.Role == RoleObjective && c.Rank == RankObjective
	}
	// On its own, f1 is a score. Beside another objective, they are its parts.
	isNumbered := func(_ int, c *Column) bool { return numberedObjective.MatchString(joinedWords(c.Name)) && !c.marked }
	return isNumbered(i, c) && p.roles[i].isResult() && len(p.where(isNumbered)) > 1
}

// guessObjective takes the last column whose name hints at a result, or else the last that is no plain variable.
func (p *inference) guessObjective() error {
	candidates := p.where(func(i int, c *Column) bool {
		isFree := p.roles[i] == RoleVariable && !c.marked && (p.open[i] || p.table.Dialect.VariablesFirst) || p.roles[i] == RoleOutput
		return isFree && !p.chosen[i] && (c.numbers > 0 || p.table.Rows == 0)
	})
	narrow := func(keep func(c *Column) bool) bool {
		kept := slices.DeleteFunc(slices.Clone(candidates), func(i int) bool { return !keep(&p.columns[i]) })
		narrowed := len(kept) > 0 && len(kept) < len(candidates)
		if narrowed {
			candidates = kept
		}
		return narrowed
	}
	measured := p.where(func(i int, c *Column) bool {
		isDuration := p.roles[i] == roleMeasure || p.roles[i] == RoleClock && !c.onlyAdvances() && !c.isUnixTime()
		return isDuration && c.numbers > 0
	})
	narrow(func(c *Column) bool { return !c.isConstant() })
	narrow(func(c *Column) bool { return c.maybe != RoleLikeConstraint })
	plain := narrow(func(c *Column) bool { return !numberedVariable.MatchString(c.Name) }) || p.listed != nil ||
		slices.ContainsFunc(p.columns, func(c Column) bool { return c.marked || c.holdsLists() })
	all := slices.Concat(candidates, measured)
	if len(all) == 0 {
		return errors.New("no column holds numbers that could be the objective; name one with --f-col, or describe a line with --pattern")
	}
	resultsFirst := p.table.tool != nil && p.table.tool.resultsFirst
	if !resultsFirst {
		narrow(func(c *Column) bool { return c.Role == RoleOutput || c.Rank == rankHint && (plain || len(c.Name) > 1) })
	}
	isSetting := func(c *Column) bool { return !c.fractional && c.repeats() }
	switch {
	case len(candidates) == 0, len(measured) > 0 && isSetting(&p.columns[candidates[len(candidates)-1]]):
		p.f = measured[len(measured)-1] // the time that the settings were tuned for
	case resultsFirst:
		p.f = candidates[0]
	default:
		p.f = candidates[len(candidates)-1]
	}
	if numbered := slices.DeleteFunc(candidates, func(i int) bool { return !numberedObjective.MatchString(joinedWords(p.columns[i].Name)) }); len(numbered) > 1 {
		p.give(RoleOutput, numbered...)
		p.f = numbered[0]
	}
	if isOnlyOne := plain && len(all) == 1 && (p.columns[p.f].Rank == rankHint || p.listed != nil); !isOnlyOne && !(plain && p.isObjective(p.f)) {
		p.guess(all)
	}
	return nil
}

func (p *inference) guess(others []int) {
	others = slices.DeleteFunc(slices.Clone(others), func(i int) bool { return i == p.f })
	remedy := "if it is, say so with " + record.Roles{FCol: p.key(p.f)}.Flags()
	if len(others) > 0 {
		remedy += ", or else name another, such as " + p.names(others[max(0, len(others)-shownRivals):]...)
	}
	p.layout.Guessed = true
	p.doubt([]int{p.f}, "that %s is the objective is a guess; %s", p.names(p.f), remedy)
}

func (p *inference) ambiguous(candidates []int) error {
	p.f = None
	err := &AmbiguousError{Path: p.table.Log.Path, Rows: make([][]string, min(len(p.stored), shownRows))}
	for _, i := range candidates {
		p.unsure[i] = true
		err.Candidates = append(err.Candidates, p.key(i))
		for k := range err.Rows {
			err.Rows[k] = append(err.Rows[k], p.stored[k].cell(i).excerpt())
		}
	}
	return err
}

// findDirection keeps the direction that a column of the best so far shows. Other signs only make one likely.
func (p *inference) findDirection() {
	if p.f != p.tracked {
		p.layout.Direction = ""
	}
	if p.f == None {
		return
	}
	f, l := &p.columns[p.f], &p.layout
	for _, i := range p.where(func(_ int, c *Column) bool { return strings.Contains(strings.ToLower(c.Name), "best") }) {
		switch best := &p.columns[i]; {
		case best.rises >= stepsOfBest && best.falls == 0 && best.highest == f.highest:
			l.Direction = record.Maximize
		case best.falls >= stepsOfBest && best.rises == 0 && best.lowest == f.lowest:
			l.Direction = cmp.Or(l.Direction, record.Minimize)
		}
	}
	switch tool := p.table.tool; {
	case tool != nil && tool.likely != "" && !f.open && f.Role == RoleObjective:
		l.Likely, l.LikelyBecause = tool.likely, "they are in most of "+tool.name+"'s methods"
	case p.hasLowPenalty():
		l.Likely, l.LikelyBecause = record.Maximize, fmt.Sprintf("%g looks like the value of a failure", f.lowest)
	case f.monotone() && f.falls == 0 && l.Order == "" && p.order == nil:
		l.Likely, l.LikelyBecause = record.Maximize, "they only rise"
	}
}

// hasLowPenalty reports whether the lowest value comes again, and lies far below all others.
func (p *inference) hasLowPenalty() bool {
	lowest, repeats, size := p.columns[p.f].lowest, 0, 0.0
	for k := range p.stored {
		if value := p.stored[k].value(p.f); value == lowest {
			repeats++
		} else if record.Float(value).Finite() {
			size = max(size, math.Abs(value))
		}
	}
	return repeats > 1 && size > 0 && lowest < -penaltyRatio*size
}
