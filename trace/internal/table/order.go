package table

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strings"

	"dfotui/trace/internal/parse"
	"dfotui/trace/internal/record"
)

// What a log holds, where that is not every evaluation.
const (
	sparseImprovements = "only the improvements"
	SparseGenerations  = "one row a generation"
	SparseBest         = "only the best value so far"
	SparseIterations   = "one row an iteration"
	sparseSome         = "only some of the evaluations"
)

var (
	notSeconds = regexp.MustCompile(`(?i)[(\[][^s]|date`)
	runName    = entire(`run` + id + `?`)
)

// planClock prefers dates. A column of seconds is a clock only if it never goes back, since it may hold durations.
func (p *inference) planClock() {
	p.start = p.first(RoleStart)
	for _, i := range p.having(RoleClock) {
		c := &p.columns[i]
		inSeconds := !notSeconds.MatchString(c.Name) && (c.onlyAdvances() || p.table.Dialect.Complete && c.finite > 0)
		if c.stamps > 0 && (p.clock == None || p.columns[p.clock].stamps == 0) || p.clock == None && (c.isUnixTime() || inSeconds) {
			p.clock = i
		}
	}
	dated := p.clock
	if dated == None || p.start != None && p.columns[dated].stamps == 0 && !p.columns[dated].isUnixTime() {
		dated = p.start
	}
	if dated == None || p.columns[dated].stamps == 0 && !p.columns[dated].isUnixTime() {
		return
	}
	// 01/02/2024 is read in the way that more dates allow, or else that makes the run shorter.
	p.dates = parse.DayFirst
	times, byDay := p.times(dated, parse.DayFirst)
	otherTimes, byMonth := p.times(dated, parse.MonthFirst)
	days, months, first := byDay.highest-byDay.lowest, byMonth.highest-byMonth.lowest, "day"
	isOpen := byDay.finite == byMonth.finite
	if byMonth.finite > byDay.finite || isOpen && months < days {
		p.dates, times, byDay, first = parse.MonthFirst, otherTimes, byMonth, "month"
	}
	if isOpen && math.Abs(days-months) > 1 {
		p.note("the dates in %s can be read two ways, and are read with the %s first; write them as 2024-01-31", p.columns[dated].Name, first)
	}
	// Parallel workers are only a little out of turn, and a time of day may pass midnight.
	const day = 24 * 3600
	if p.columns[dated].open || p.table.tool != nil {
		if byDay.lowest > day && byDay.deepestFall > shuffledFall*(byDay.highest-byDay.lowest) {
			p.sortBy(dated, times)
		}
	}
}

// times gives each stored row's time. A row that has none takes that of the row before it.
func (p *inference) times(column int, order parse.DateOrder) (times []float64, all trend) {
	for k := range p.stored {
		if time := p.stored[k].cell(column).time(order); record.Float(time).Finite() {
			all.add(time)
		}
		times = append(times, all.last)
	}
	return times, all
}

func (p *inference) sortBy(column int, keys []float64) {
	p.order, p.sortedBy = make([]int, len(keys)), p.columns[column].Name
	for k := range p.order {
		p.order[k] = k
	}
	if keys[0] > keys[len(keys)-1] {
		slices.Reverse(p.order) // so are the rows that tie
	}
	slices.SortStableFunc(p.order, func(a, b int) int { return cmp.Compare(keys[a], keys[b]) })
}

// planCounters learns from the counters whether rows are out of order, or evaluations left out.
func (p *inference) planCounters() {
	p.samples, p.standardError, p.deviation = p.first(roleSamples), p.first(roleStandardError), p.first(roleDeviation)
	generation := p.first(roleGeneration)
	for role := RoleEvaluations; role.counts(); role-- {
		p.counters = append(p.counters, slices.DeleteFunc(p.having(role), func(i int) bool {
			// DEAP's nevals counts the evaluations of one generation.
			return p.columns[i].finite == 0 || role == RoleEvaluations && generation != None && !p.columns[i].onlyAdvances()
		})...)
	}
	if len(p.counters) > 0 && p.roles[p.counters[0]] == roleMember {
		p.counters = nil
	}
	var f Column
	if p.f != None {
		f = p.columns[p.f]
	}
	if f.Rank == rankBest && f.monotone() {
		p.layout.Sparse = SparseBest
	}
	if p.counters != nil {
		p.sortByCounter(f.monotone())
		p.findLeftOut(f.monotone(), generation)
	}
	hasOrder := p.order != nil || p.clock != None || p.start != None || p.table.Dialect.labelled
	if p.counters != nil {
		// A rank, or a data frame's index, may have been given after the rows were sorted.
		lead := &p.columns[p.counters[0]]
		hasOrder = hasOrder || lead.rises > 0 && lead.Role != roleIndex && !strings.EqualFold(lead.Name, "rank")
	}
	epoch := findNamed(p.columns, "epoch")
	byEpoch := len(epoch) == 1 && p.roles[epoch[0]].counts() && p.columns[epoch[0]].countsInOnes()
	if byEpoch && p.dim < 2 && f.open && !p.chosen[p.f] && f.Rank != rankBest {
		p.doubt([]int{p.f}, "these rows look like the training of one model, not a search; to read them all the same, give %s",
			record.Roles{FCol: p.key(p.f)}.Flags())
	}
	// Variables that all go one way too are a path or a sweep, in its own order.
	jumps := slices.ContainsFunc(p.having(RoleVariable), func(i int) bool { return !p.columns[i].monotone() })
	if !hasOrder && f.open && f.monotone() && f.Rank != rankBest && jumps {
		p.layout.Order = map[bool]record.RowOrder{true: record.OrderRising, false: record.OrderFalling}[f.falls == 0]
	}
}

func (p *inference) sortByCounter(monotone bool) {
	lead, rows := p.counters[0], float64(p.table.Rows)
	counter := &p.columns[lead]
	if p.roles[lead] >= roleGeneration && counter.onlyAdvances() && counter.rises > counter.falls {
		// The number of a run goes on where the counters within it start again.
		p.counters = slices.DeleteFunc(p.counters, func(i int) bool { return i != lead && runName.MatchString(joinedWords(p.columns[i].Name)) })
	}
	shuffled := counter.deepestFall > shuffledFall*rows && (monotone || counter.highest < shuffledRange*rows)
	if p.order != nil || counter.falls == 0 || !shuffled && !p.table.Dialect.AlwaysSorted {
		return
	}
	var keys []float64
	for k := range p.stored {
		keys = append(keys, p.stored[k].value(lead))
	}
	// A counter that repeats itself belongs to several runs, unless the rows were sorted by value.
	if distinct := len(slices.Compact(slices.Sorted(slices.Values(keys)))) == len(keys); distinct || monotone && counter.falls > 2 {
		p.sortBy(lead, keys)
	}
}

func (p *inference) findLeftOut(monotone bool, generation int) {
	lead, dialect, l := p.counters[0], &p.table.Dialect, &p.layout
	counter, role := &p.columns[lead], p.roles[lead]
	skips := counter.countsRows() && (2*counter.ones < counter.rises && !dialect.Complete || counter.ones < counter.rises && dialect.EveryGapCounts)
	switch {
	case dialect.Sparse != "" && role == RoleEvaluations:
		p.number = lead
	case skips && role == RoleEvaluations && p.samples != None && p.columns[p.samples].finite > 0:
		p.calls = lead
	case skips && monotone && role >= RoleTrial:
		p.number, l.Sparse = lead, sparseImprovements
	case skips && (role == RoleEvaluations || role == RoleTrial && dialect.labelled):
		p.number, l.Sparse = lead, sparseSome
	case role == roleGeneration && counter.rises > 0 && counter.steps() == p.table.Rows-1:
		l.Sparse = SparseGenerations
	}
	if p.number != None && generation != None && p.columns[generation].countsInOnes() {
		l.Sparse = SparseGenerations
	}
}
