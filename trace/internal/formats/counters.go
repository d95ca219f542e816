package formats

import (
	"slices"
	"strings"
)

// findClock prefers dates. A column of seconds is a clock only if it never goes back, since it may hold durations.
func (p *planner) findClock() {
	p.clock = none
	for _, i := range p.having(roleClock) {
		c := &p.columns[i]
		inSeconds := !strings.ContainsAny(c.name, "([") || strings.Contains(strings.ToLower(c.name), "(s") || strings.Contains(strings.ToLower(c.name), "[s")
		if c.stamps > 0 && (p.clock == none || p.columns[p.clock].stamps == 0) {
			p.clock = i
		} else if p.clock == none && c.onlyAdvances() && (c.isUnixTime() || inSeconds && !strings.Contains(strings.ToLower(c.name), "date")) {
			p.clock = i
		}
	}
}

// findUnnamedCounter takes a first column that numbers the rows for a counter, whatever the language of its name.
func (p *planner) findUnnamedCounter() {
	const enough = 8
	if p.dialect.format != plainTable.Name || len(p.columns) < 3 || p.roles[0] != roleVariable {
		return
	}
	c := &p.columns[0]
	isPlainVariable := numberedVariable.MatchString(c.name) || groupPrefix.MatchString(c.name) || strings.EqualFold(c.name, "x")
	if c.countsInOnes() && c.falls == 0 && c.ones >= enough && c.first <= 1 && c.first >= 0 && !isPlainVariable {
		p.roles[0] = roleIndex
	}
}

// findCounters learns from the counters whether rows are out of order, or evaluations left out.
func (p *planner) findCounters() {
	for role := roleEvaluations; role.counts(); role-- {
		p.counters = append(p.counters, slices.DeleteFunc(p.having(role), func(i int) bool {
			// DEAP's nevals counts the evaluations of one generation.
			return p.columns[i].finite == 0 || role == roleEvaluations && p.first(roleGeneration) != none && !p.columns[i].onlyAdvances()
		})...)
	}
	monotone := p.f != none && p.columns[p.f].monotone()
	if p.f != none && p.columns[p.f].rank == rankBest && monotone {
		p.sparse = "only the best value so far"
	}
	if len(p.counters) == 0 || p.roles[p.counters[0]] == roleMember {
		p.counters = nil
		return
	}
	lead := p.counters[0]
	counter, role := &p.columns[lead], p.roles[lead]
	if role >= roleGeneration && counter.onlyAdvances() && counter.rises > counter.falls {
		// The number of a run goes on where the counters within it start again.
		p.counters = slices.DeleteFunc(p.counters, func(i int) bool { return runNames[strings.Join(spelling(p.columns[i].name), "")] })
	}
	// Parallel workers finish a little out of turn, and that order of arrival is kept.
	// Values far above the number of rows are more likely a setting or a cost than a shuffled count.
	shuffled := counter.deepestFall > float64(p.rows)/4 && (monotone || counter.highest < 3*float64(p.rows))
	p.sorted = counter.falls > 0 && (p.dialect.alwaysSorted || shuffled)
	oneARow := counter.rises > 0 && counter.rises+counter.falls == p.rows-1
	switch skips := counter.skipsAhead() && !p.dialect.complete || counter.hasGaps() && p.dialect.everyGapCounts; {
	case skips && role == roleEvaluations && p.samples != none:
		p.calls = lead
	case skips && monotone && role >= roleTrial:
		p.number, p.sparse = lead, sparseImprovements
	case skips && role == roleEvaluations:
		p.number, p.sparse = lead, sparseSome
	case oneARow && role == roleGeneration:
		p.sparse = sparseGenerations
	}
	if generation := p.first(roleGeneration); p.number != none && generation != none && p.columns[generation].countsInOnes() {
		p.sparse = sparseGenerations
	}
}

var runNames = wordSet(`run runid runno runnr runnum runnumber runindex runidx`)

// What a log holds, where that is not every evaluation.
const (
	sparseImprovements = "only the improvements"
	sparseGenerations  = "one row a generation"
	sparseSome         = "only some of the evaluations"
)
