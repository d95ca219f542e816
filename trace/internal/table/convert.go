package table

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"dfotui/trace/internal/number"
	"dfotui/trace/internal/parse"
	"dfotui/trace/internal/record"
)

// A converter turns a table's rows into evaluations, by its schema.
type converter struct {
	log                  *parse.Log
	schema               *schema
	runs                 int
	earlier              parse.Extremes // of all but the last
	firstGap             int            // the first line with a word in place of a variable
	firstWordyConstraint int            // and the first with one in place of a constraint
	outputs              record.Outputs // room for those of the next rows
	scratch              []float64
	states               knownStates
	run
}

// run is what a converter knows of the run that it is in.
type run struct {
	skipped    parse.Skips
	clock      parse.Clock
	lastNumber int
	least      []float64 // of each counter
	previous   float64   // of the first counter
}

func newConverter(log *parse.Log, plan *schema) *converter {
	return &converter{log: log, schema: plan, runs: 1, states: knownStates{}}
}

func (c *converter) convert(r *Row) {
	if c.schema.decimalComma != nil {
		r = c.withDecimalCommas(r)
	}
	dim := 0
	if len(c.schema.x) > 0 {
		dim = len(c.schema.variables)
	}
	row := c.log.NewRow(dim)
	if finished := c.readState(r, row); !finished {
		return
	}
	if c.startsAgain(r) {
		c.earlier.Merge(c.log.LastRun)
		c.log.Restart()
		c.runs, c.run = c.runs+1, run{}
		c.startsAgain(r)
	}
	if !c.readValue(r, row) {
		return
	}
	c.readPoint(r, row.X)
	if c.schema.outputs != nil {
		row.Outputs = c.readOutputs(r)
	}
	row.Categories, row.Time = c.categories(r), c.time(r)
	row.Infeasible = row.Failure == "" && (row.Infeasible || !c.withinBounds(r))
	c.readCounts(r, row)
	c.log.Add(row)
}

func (c *converter) withDecimalCommas(r *Row) *Row {
	r = &Row{Line: r.Line, Stamp: r.Stamp, Cells: slices.Clone(r.Cells)}
	for _, i := range c.schema.decimalComma {
		if cell := r.At(i); cell.Kind == number.Numeric && len(cell.Text) > 0 {
			r.Cells[i].Value, _ = number.Parse(cell.Text, true)
		}
	}
	return r
}

// readState reports whether the row's evaluation has finished.
func (c *converter) readState(r *Row, row *record.Eval) bool {
	if c.schema.feasible != None {
		row.Infeasible = falseWords[strings.ToLower(string(r.At(c.schema.feasible).Text))]
	}
	for _, column := range c.schema.states {
		state := c.states.of(r.At(column.column).Text)
		if state.unfinished {
			return false
		}
		row.Failure, row.Infeasible = cmp.Or(row.Failure, state.failure), row.Infeasible || state.infeasible
		if column.strict && r.At(column.column).Kind == number.Text {
			row.Failure = cmp.Or(row.Failure, state.odd)
		}
	}
	for i := range c.schema.marks {
		if mark := &c.schema.marks[i]; row.Failure == "" && mark.column < len(r.Cells) && mark.holds(&r.Cells[mark.column]) {
			row.Failure = mark.reason(r.Cells[mark.column])
		}
	}
	return true
}

// startsAgain reports whether every counter is back at its least value, and the first at its start.
func (c *converter) startsAgain(r *Row) bool {
	if len(c.schema.counters) == 0 {
		return false
	}
	lead := r.At(c.schema.counters[0]).Value
	again := c.least != nil && lead < c.previous && (lead <= 1 || c.schema.number != None || c.schema.calls != None)
	for k, i := range c.schema.counters {
		value := r.At(i).Value
		if k == len(c.least) {
			c.least = append(c.least, math.Inf(1))
		}
		if again = again && value == c.least[k]; value < c.least[k] {
			c.least[k] = value
		}
	}
	// Under a new header, a run may also begin at 2: bayes_opt prints no row for a point that it was given.
	again = again || r.afterHeader && lead < c.previous && lead <= 2 && len(c.schema.counters) == 1
	c.previous = lead
	return again
}

// readValue reports whether the row is an evaluation, be it a failed one.
func (c *converter) readValue(r *Row, row *record.Eval) bool {
	for _, i := range c.schema.residuals {
		row.F += record.Float(r.At(i).Value * r.At(i).Value)
	}
	if c.schema.residuals != nil && row.Failure == "" {
		return true
	}
	f := r.At(c.schema.f)
	switch row.F = record.Float(f.Value); {
	case row.Failure != "":
		row.F = record.Float(math.NaN()) // a pruned trial's last intermediate value is no result
	case f.Kind == number.Blank:
		row.Failure = "no value"
	case f.Kind == number.Text && c.schema.failureOf(f) != "":
		row.Failure = c.schema.failureOf(f)
	case f.Kind == number.Text:
		c.skipped.Add(r.Line, fmt.Sprintf("the objective is %s, which is not a number; write nan for a failure", parse.Excerpt(string(f.Text))))
		return false
	}
	return true
}

// failureOf reads an objective such as "ERROR: no licence".
func (p *schema) failureOf(f Cell) string {
	if mark, _, _ := strings.Cut(string(f.Text), "_"); mark == p.failureMark {
		return "failed"
	}
	return stateOf(string(f.Text)).failure
}

func (c *converter) readPoint(r *Row, rest []float64) {
	for _, span := range c.schema.x {
		if span.length == 1 && span.column < len(r.Cells) && r.Cells[span.column].Kind == number.Numeric {
			rest[0] = r.Cells[span.column].Value
		} else {
			c.fill(rest[:span.length], r, span.column)
		}
		rest = rest[span.length:]
	}
}

// fill reads a list, and leaves NaN for whatever is missing.
func (c *converter) fill(x []float64, r *Row, column int) {
	values, ok := r.At(column).list(c.scratch[:0])
	if c.scratch = values; !ok || len(values) > len(x) {
		if values = nil; c.firstGap == 0 && r.At(column).Kind == number.Text {
			c.firstGap = r.Line
		}
	}
	for i := copy(x, values); i < len(x); i++ {
		x[i] = math.NaN()
	}
}

func (c *converter) withinBounds(r *Row) bool {
	for _, bound := range c.schema.constraints {
		cell := r.At(bound.column)
		if cell.Kind == number.Blank && bound.optional {
			continue
		}
		values, ok := cell.list(c.scratch[:0])
		if !ok && cell.Kind == number.Text && c.firstWordyConstraint == 0 {
			c.firstWordyConstraint = r.Line
		}
		if c.scratch = values; !ok || slices.ContainsFunc(values, func(value float64) bool { return !bound.holds(value) }) {
			return false
		}
	}
	return true
}

func (c *converter) time(r *Row) float64 {
	if c.schema.start != None && (!c.clock.Started || c.schema.clock == None) {
		if start := r.At(c.schema.start); len(start.Text) == 0 {
			c.clock.At(start.Value) // a decoder has read the stamp already
		} else {
			c.clock.At(parse.FindStampAs(start.Text, c.schema.dates))
		}
	}
	if c.schema.clock == None {
		return c.clock.At(r.Stamp)
	}
	const unixSeconds, unixMilliseconds = 1e9, 1e12
	switch cell := r.At(c.schema.clock); {
	case cell.Kind != number.Numeric:
		return c.clock.At(parse.FindStampAs(cell.Text, c.schema.dates))
	case cell.Value > unixMilliseconds:
		return c.clock.At(cell.Value / 1000)
	case cell.Value > unixSeconds:
		return c.clock.At(cell.Value)
	case cell.Value > c.clock.Elapsed: // seconds since the run began
		c.clock.Elapsed = cell.Value
	}
	return c.clock.Elapsed
}

func (c *converter) readCounts(r *Row, row *record.Eval) {
	p := c.schema
	if p.number == None && p.calls == None && p.samples == None {
		return
	}
	if number := parse.WholeNumber(r.At(p.number).Value); number > c.lastNumber {
		row.Number, c.lastNumber = number, number
	} else {
		c.lastNumber++
	}
	row.Calls, row.Samples = parse.WholeNumber(r.At(p.calls).Value), parse.WholeNumber(r.At(p.samples).Value)
	se := r.At(p.standardError).Value
	if p.standardError == None && row.Samples > 1 {
		se = r.At(p.deviation).Value / math.Sqrt(float64(row.Samples))
	}
	if row.Samples > 1 && se > 0 && !math.IsInf(se, 0) {
		row.SE = se
	}
}
