package table

import (
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"dfotui/trace/internal/record"
)

// This is what the values of a column show of its role.

var (
	// These end the name of a column that is about the row, if it holds whole numbers.
	idWord     = entire(`id uid uuid pid seed`)
	workerWord = entire(`worker rank thread proc process node gpu core`)
	// These may stand anywhere in the name of a count.
	stepWord = entire(`(iteration|iter|generation|gen|step|trial|eval|evaluation|simulation|sim|run|call|epoch|cycle)s? index idx
		restart count counter completed`)
	// Beside the word time, these make it a moment or a duration.
	timeWord = entire(`start(ed)? end(ed)? begin finish(ed)? submit(ted)? stamp created completed informed elapsed wall cpu unix
		total mean avg train(ing)? fit eval(uation)? run exec(ution)? inference since for per taken`)
	// These are statistics wherever a row sums up a population. Min and max are too, beside one of them.
	statisticWord = entire(`mean avg average std stdev stddev sd median worst variance diversity spread feasible infeasible stall
		stagnation population pop popsize nds front pareto species unique`)
	extremeWord = entire(`min max minimum maximum best`)
)

// shownRole is the role that a column's name and its own values give it together.
func (c *Column) shownRole(rows int) Role {
	switch {
	case !c.open || c.marked:
		return c.Role
	case c.stamps > 0 && c.numbers == 0 && c.Role != RoleStart && c.Role != RoleIgnored && c.Role != roleMeasure:
		return RoleClock
	case (c.Role.counts() || c.Role == roleSamples) && (c.fractional || c.holdsLists()):
		return RoleVariable
	case c.maybe.isStatus() && c.holdsStatus():
		return c.maybe
	case c.Role != RoleVariable || numberedVariable.MatchString(c.Name):
		return c.Role
	case c.numbers == 0 && 2*(c.count(Cell.saysOK)+c.count(Cell.namesFailure)) > c.texts:
		return RoleState
	case c.maybe == roleIndex && (c.countsUp() || c.numbers == 0 && !c.holdsLists()), c.leading && c.countsInOnes():
		return roleIndex
	case c.maybe == RoleClock && c.falls == 0, c.isUnixTime() && c.rises >= risesOfClock && c.rises > 2*c.falls:
		return RoleClock
	case c.numbers > 0 && c.isDuration():
		return roleMeasure
	case c.numbers > 0 && !c.unnamed && c.isAboutRow(rows):
		return RoleIgnored
	}
	return RoleVariable
}

// isDuration recognises a name such as inference_time, but not dwell_time.
func (c *Column) isDuration() bool {
	words := wordsOf(c.Name)
	return slices.Contains(words, "runtime") || slices.Contains(words, "seconds") && c.fractional && c.varied ||
		slices.Contains(words, "time") && slices.ContainsFunc(words, timeWord.MatchString)
}

// isAboutRow recognises an id, a time stamp, a worker or a count by one word of its name.
func (c *Column) isAboutRow(rows int) bool {
	words := wordsOf(c.Name)
	if len(words) == 0 {
		return false
	}
	has := func(word func(string) bool) bool { return slices.ContainsFunc(words, word) }
	last, fromOne := words[len(words)-1], !c.fractional && c.lowest >= 0 && c.lowest <= 1
	isWorker := len(words) > 1 && c.lowest == 0 || len(words) == 1 && c.highest <= float64(max(rows, mostWorkersUnseen))
	return idWord.MatchString(last) && !c.fractional ||
		slices.Contains(words, "timestamp") ||
		has(stepWord.MatchString) && c.countsUp() && (fromOne || c.countsRows()) ||
		workerWord.MatchString(last) && fromOne && isWorker
}

// ignoreRareLabels leaves out what only a few lines of a series gave, such as the settings printed before the first.
func (p *inference) ignoreRareLabels() {
	rows := p.table.Rows
	p.give(RoleIgnored, p.where(func(i int, c *Column) bool {
		isRare := p.table.Dialect.labelled && !c.isUsual(rows) && (p.roles[i] != RoleObjective || c.numbers < 2 && rows > 2)
		isMadeUp := len(p.columns) > manyColumns && c.filled()*manyColumns < rows // a field with a new name in each row
		return p.open[i] && !p.roles[i].isStatus() && (isRare || isMadeUp)
	})...)
}

// findRunningBest finds a column that holds the best so far of another. That other is the objective.
func (p *inference) findRunningBest() {
	isBest := func(i int, c *Column) bool {
		mayBe := p.open[i] && !c.marked || p.roles[i] == RoleIgnored
		return mayBe && !p.roles[i].counts() && min(c.rises, c.falls) == 0 && c.steps() >= stepsOfBest
	}
	for _, i := range p.where(isBest) {
		best := &p.columns[i]
		named := strings.Contains(strings.ToLower(best.Name), "best")
		for _, k := range p.where(func(_ int, c *Column) bool { return min(c.rises, c.falls) > 0 && (named || c.fractional || c.varied) }) {
			direction := map[bool]record.Direction{true: record.Minimize, false: record.Maximize}[best.falls > 0]
			if p.isRunningBest(i, k, direction.Sign()) && (p.tracked == None || p.columns[k].Rank > p.columns[p.tracked].Rank) {
				p.roles[i], p.tracked, p.layout.Direction = RoleIgnored, k, direction
			}
		}
	}
}

func (p *inference) isRunningBest(best, of int, sign float64) bool {
	least := math.Inf(1)
	for k := range p.stored {
		if value := sign * p.stored[k].value(of); value < least && !math.IsInf(value, 0) {
			least = value
		}
		if sign*p.stored[k].value(best) != least && !math.IsInf(least, 0) {
			return false
		}
	}
	return true
}

// ignoreStatistics is for a table whose rows sum up a generation, or give the best so far.
func (p *inference) ignoreStatistics() {
	generation := p.first(roleGeneration)
	byGeneration := generation != None && p.columns[generation].steps() == p.table.Rows-1
	if p.f == None || !byGeneration && p.columns[p.f].Rank != rankBest {
		return
	}
	without := func(i int, word func(string) bool) (stem string, found bool) {
		words := wordsOf(p.columns[i].Name)
		rest := slices.DeleteFunc(slices.Clone(words), word)
		return strings.Join(rest, " "), len(rest) < len(words) && !p.columns[i].holdsLists()
	}
	stems := map[string]bool{"": true}
	for _, i := range p.unknown() {
		if stem, found := without(i, statisticWord.MatchString); found {
			stems[stem], p.roles[i] = true, RoleIgnored
		}
	}
	for _, i := range p.unknown() {
		if stem, found := without(i, extremeWord.MatchString); found && stems[stem] || byGeneration && p.movesAlone(i) {
			p.roles[i] = RoleIgnored
		}
	}
}

// movesAlone reports whether a column mostly changes where f does not. The best point of a generation would stay too.
func (p *inference) movesAlone(column int) bool {
	ties, moves := 0, 0
	for k := 1; k < len(p.stored); k++ {
		if now, before := &p.stored[k], &p.stored[k-1]; now.value(p.f) == before.value(p.f) {
			ties++
			if math.Abs(now.value(column)-before.value(column)) > 0 {
				moves++
			}
		}
	}
	return moves > 1 && 2*moves > ties
}

// unexplained gives, for each column, the share of its variance that a linear fit to the columns before it
// leaves, adjusted for their number. It is nil if the complete rows are too few to tell.
func (p *inference) unexplained(columns []int) (shares []float64) {
	vectors, seen := make([][]float64, len(columns)), map[float64]bool{}
	for k := 0; k < len(p.stored) && len(seen) < rowsOfFit && len(columns)*rowsPerTerm <= rowsOfFit; k++ {
		point := 0.0 // stands for all but the last column, so that a point counts once however often it was tried
		for j, i := range columns[:len(columns)-1] {
			point += math.Sqrt(float64(j)+math.Pi) * p.stored[k].value(i)
		}
		if seen[point] || !NumberCell(point+p.stored[k].value(columns[len(columns)-1])).IsOrdinary() {
			continue
		}
		seen[point] = true
		for j, i := range columns {
			vectors[j] = append(vectors[j], p.stored[k].value(i))
		}
	}
	rows := len(seen)
	if rows < rowsPerTerm*(len(columns)+1) {
		return nil
	}
	// Gram-Schmidt: what is left of each column, once those before it are taken out.
	for j, v := range vectors {
		floats.AddConst(-floats.Sum(v)/float64(rows), v)
		total := floats.Dot(v, v)
		for _, earlier := range vectors[:j] {
			if size := floats.Dot(earlier, earlier); size > 0 {
				floats.AddScaled(v, -floats.Dot(v, earlier)/size, earlier)
			}
		}
		shares = append(shares, floats.Dot(v, v)/total*float64(rows-1)/float64(rows-1-j))
	}
	return shares
}
