package formats

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"dfotui/trace/internal/number"
)

// A converter turns a sheet's rows into evaluations, by its plan.
type converter struct {
	log                  *Log
	plan                 *plan
	runs                 int
	firstGap             int // the first line with a word in place of a variable
	firstWordyConstraint int // and the first with one in place of a constraint
	scratch              []float64
	states               knownStates
	run
}

// run is what a converter knows of the run that it is in.
type run struct {
	skipped    skips
	clock      clock
	lastNumber int
	least      []float64 // of each counter
	previous   float64   // of the first counter
}

func newConverter(log *Log, plan *plan) *converter { return &converter{log: log, plan: plan, runs: 1} }

func (c *converter) convert(r *record) {
	if c.plan.decimalComma != nil {
		r = c.withDecimalCommas(r)
	}
	var row Row
	if finished := c.readState(r, &row); !finished {
		return
	}
	if c.startsAgain(r) {
		c.log.Restart()
		c.runs, c.run = c.runs+1, run{}
		c.startsAgain(r)
	}
	if !c.readValue(r, &row) {
		return
	}
	row.X, row.Time = c.point(r), c.time(r)
	row.Infeasible = row.Failure == "" && (row.Infeasible || !c.withinBounds(r))
	c.readCounts(r, &row)
	c.log.Rows = append(c.log.Rows, row)
}

func (c *converter) withDecimalCommas(r *record) *record {
	r = &record{r.line, r.stamp, slices.Clone(r.cells)}
	for _, i := range c.plan.decimalComma {
		if cell := r.at(i); cell.kind == number.Numeric && len(cell.text) > 0 {
			r.cells[i].value, _ = number.Parse(cell.text, true)
		}
	}
	return r
}

var falseWords = wordSet(`false f no n 0 0.0`)

// readState reports whether the row's evaluation has finished.
func (c *converter) readState(r *record, row *Row) bool {
	if c.plan.feasible != none {
		row.Infeasible = falseWords[strings.ToLower(string(r.at(c.plan.feasible).text))]
	}
	if c.plan.state == none {
		return true
	}
	state := c.states.of(r.at(c.plan.state).text)
	row.Failure, row.Infeasible = state.failure, row.Infeasible || state.infeasible
	return !state.unfinished
}

// startsAgain reports whether every counter is back at its least value, and the first at its start.
func (c *converter) startsAgain(r *record) bool {
	if len(c.plan.counters) == 0 {
		return false
	}
	lead := r.at(c.plan.counters[0]).value
	again := c.least != nil && lead < c.previous && (lead <= 1 || c.plan.number != none || c.plan.calls != none)
	for k, i := range c.plan.counters {
		value := r.at(i).value
		if k == len(c.least) {
			c.least = append(c.least, math.Inf(1))
		}
		if again = again && value == c.least[k]; value < c.least[k] {
			c.least[k] = value
		}
	}
	c.previous = lead
	return again
}

// readValue reports whether the row is an evaluation, be it a failed one.
func (c *converter) readValue(r *record, row *Row) bool {
	for _, i := range c.plan.residuals {
		row.F += r.at(i).value * r.at(i).value
	}
	if c.plan.residuals != nil {
		return true
	}
	f := r.at(c.plan.f)
	switch row.F = f.value; {
	case row.Failure != "":
		row.F = math.NaN() // a pruned trial's last intermediate value is no result
	case f.kind == number.Blank:
		row.Failure = "no value"
	case f.kind == number.Text:
		c.skipped.add(r.line, fmt.Sprintf("the objective is %s, which is not a number; write nan for a failure", excerpt(string(f.text))))
		return false
	}
	return true
}

func (c *converter) point(r *record) []float64 {
	if len(c.plan.x) == 0 {
		return nil
	}
	x := c.log.Point(len(c.plan.variables))
	rest := x
	for _, span := range c.plan.x {
		if span.length == 1 && span.column < len(r.cells) && r.cells[span.column].kind == number.Numeric {
			rest[0] = r.cells[span.column].value
		} else {
			c.fill(rest[:span.length], r, span.column)
		}
		rest = rest[span.length:]
	}
	return x
}

// fill reads a list, and leaves NaN for whatever is missing.
func (c *converter) fill(x []float64, r *record, column int) {
	values, ok := r.at(column).list(c.scratch[:0])
	if c.scratch = values; !ok || len(values) > len(x) {
		if values = nil; c.firstGap == 0 && r.at(column).kind == number.Text {
			c.firstGap = r.line
		}
	}
	for i := copy(x, values); i < len(x); i++ {
		x[i] = math.NaN()
	}
}

func (c *converter) withinBounds(r *record) bool {
	for _, bound := range c.plan.constraints {
		cell := r.at(bound.column)
		if cell.kind == number.Blank && bound.optional {
			continue
		}
		values, ok := cell.list(c.scratch[:0])
		if !ok && cell.kind == number.Text && c.firstWordyConstraint == 0 {
			c.firstWordyConstraint = r.line
		}
		if c.scratch = values; !ok || slices.ContainsFunc(values, func(value float64) bool { return !bound.holds(value) }) {
			return false
		}
	}
	return true
}

func (c *converter) time(r *record) float64 {
	if c.plan.start != none && (!c.clock.started || c.plan.clock == none) {
		if start := r.at(c.plan.start); len(start.text) == 0 {
			c.clock.at(start.value) // a decoder has read the stamp already
		} else {
			c.clock.at(findStamp(start.text))
		}
	}
	if c.plan.clock == none {
		return c.clock.at(r.stamp)
	}
	const unixSeconds, unixMilliseconds = 1e9, 1e12
	switch cell := r.at(c.plan.clock); {
	case cell.kind != number.Numeric:
		return c.clock.at(findStamp(cell.text))
	case cell.value > unixMilliseconds:
		return c.clock.at(cell.value / 1000)
	case cell.value > unixSeconds:
		return c.clock.at(cell.value)
	case cell.value > c.clock.elapsed: // seconds since the run began
		c.clock.elapsed = cell.value
	}
	return c.clock.elapsed
}

func (c *converter) readCounts(r *record, row *Row) {
	p := c.plan
	if number := wholeNumber(r.at(p.number).value); number > c.lastNumber {
		row.Number, c.lastNumber = number, number
	} else {
		c.lastNumber++
	}
	row.Calls, row.Samples = wholeNumber(r.at(p.calls).value), wholeNumber(r.at(p.samples).value)
	se := r.at(p.standardError).value
	if p.standardError == none && row.Samples > 1 {
		se = r.at(p.deviation).value / math.Sqrt(float64(row.Samples))
	}
	if row.Samples > 1 && se > 0 && !math.IsInf(se, 0) {
		row.SE = se
	}
}
