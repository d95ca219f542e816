package table

import (
	"bytes"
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
	log     *parse.Log
	schema  *schema
	runs    int
	earlier parse.Extremes // of all but the last
	notes   []string
	noted   []string         // the formats of those
	outputs record.Outputs   // room for those of the next rows
	states  map[string]state // a log uses few
	scratch []float64
	run
}

// run is what a converter knows of the run that it is in.
type run struct {
	skipped    parse.Skips
	clock      parse.Clock
	lastNumber int
	least      []float64 // of each counter
	// These are about the first counter.
	previous, highest  float64
	seen               [mostWorkers]bool
	outOfTurn, repeats bool
}

func (c *converter) convert(r *Row) {
	if c.schema.decimalComma != nil {
		r = c.withDecimalCommas(r)
	}
	eval := c.log.NewRow(c.schema.dim)
	if finished := c.readStatus(r, eval); !finished {
		return
	}
	if c.startsAgain(r) {
		c.earlier.Merge(c.log.LastRun)
		c.log.Restart()
		c.runs, c.run = c.runs+1, run{}
		c.startsAgain(r)
	}
	if c.schema.outputs != nil {
		eval.Outputs = c.readOutputs(r)
	}
	if !c.readValue(r, eval) {
		return
	}
	c.readPoint(r, eval)
	eval.Time = c.time(r)
	eval.Infeasible = eval.Failure == "" && (eval.Infeasible || !c.withinBounds(r))
	c.readCounts(r, eval)
	c.log.Add(eval)
}

// noteOnce warns of the first line that has some fault.
func (c *converter) noteOnce(format string, args ...any) {
	if !slices.Contains(c.noted, format) {
		c.noted, c.notes = append(c.noted, format), append(c.notes, fmt.Sprintf(format, args...))
	}
}

func (c *converter) withDecimalCommas(r *Row) *Row {
	copied := *r
	copied.Cells = slices.Clone(r.Cells)
	for _, i := range c.schema.decimalComma {
		if cell := r.At(i); cell.IsNumber() && len(cell.Text) > 0 {
			copied.Cells[i].Value, _ = number.Parse(cell.Text, true)
		}
	}
	return &copied
}

// readStatus reports whether the row's evaluation has finished.
func (c *converter) readStatus(r *Row, eval *record.Eval) bool {
	for i := range c.schema.statuses {
		status := &c.schema.statuses[i]
		if status.column >= len(r.Cells) {
			continue
		}
		switch cell := &r.Cells[status.column]; {
		case status.rule == whenNoNumber && cell.Value-cell.Value == 0: // nearly every cell that is asked about
		case status.rule == unlessFeasible:
			eval.Infeasible = eval.Infeasible || cell.isFalse()
		case status.rule <= byStrictWords:
			state := c.stateOf(cell.Text)
			if state.unfinished {
				return false
			}
			eval.Failure, eval.Infeasible = cmp.Or(eval.Failure, state.failure), eval.Infeasible || state.infeasible
			if status.rule == byStrictWords && cell.Kind == number.Text {
				eval.Failure = cmp.Or(eval.Failure, state.odd)
			}
		case status.rule.fails(*cell) && (eval.Failure == "" || eval.Failure == "failed" && status.rule == whenTrue):
			eval.Failure = status.reason(*cell)
		}
	}
	return true
}

func (c *converter) stateOf(text []byte) state {
	const most = 64
	s, known := c.states[string(text)]
	if !known {
		s = stateOf(string(text))
	}
	if !known && len(c.states) < most {
		c.states[string(text)] = s
	}
	return s
}

// startsAgain reports whether a new run begins with the row.
func (c *converter) startsAgain(r *Row) bool {
	counters := c.schema.counters
	if len(counters) == 0 {
		return false
	}
	// As a rule, every counter is back at its least value, and the first at its start.
	lead := r.At(counters[0]).Value
	again := c.least != nil && lead < c.previous && (lead <= 1 || c.schema.number != None || c.schema.calls != None)
	for k, i := range counters {
		if k == len(c.least) {
			c.least = append(c.least, math.Inf(1))
		}
		value := r.At(i).Value
		again = again && value == c.least[k]
		if value < c.least[k] {
			c.least[k] = value
		}
	}
	// Parallel workers finish out of turn, so their run may begin with any low number. It shows by coming twice.
	if lead >= 0 && lead < mostWorkers {
		seen := c.seen[int(lead)]
		isBack := lead < c.highest && len(counters) == 1
		again = again || isBack && (seen && c.outOfTurn && !c.repeats && c.least[0] <= 1 || r.afterHeader && (seen && !c.repeats || lead <= 2))
		c.seen[int(lead)], c.repeats, c.outOfTurn = true, c.repeats || seen, c.outOfTurn || lead < c.highest
	}
	c.previous = lead
	if lead > c.highest {
		c.highest = lead
	}
	return again
}

// readValue reports whether the row is an evaluation, be it a failed one.
func (c *converter) readValue(r *Row, eval *record.Eval) bool {
	f := r.At(c.schema.f)
	if c.schema.f == None {
		value, _ := c.schema.sum.Of(eval.Outputs) // NaN if one is missing
		for _, i := range c.schema.residuals {
			value += r.At(i).Value * r.At(i).Value
		}
		f = NumberCell(value)
	}
	eval.F = record.Float(f.Value)
	switch {
	case eval.Failure != "":
		eval.F = record.Float(math.NaN()) // a pruned trial's last intermediate value is no result
	case f.Kind == number.Blank:
		eval.Failure = "no value"
	case f.Kind == number.Text:
		eval.Failure = stateOf(string(f.Text)).failure // as in "ERROR: no licence"
		if mark, _, _ := strings.Cut(string(f.Text), "_"); mark == c.schema.failure {
			eval.Failure = "failed"
		}
		if eval.Failure == "" {
			c.skipped.Add(r.Line, fmt.Sprintf("the objective is %s, which is not a number; write nan for a failure", parse.Excerpt(string(f.Text))))
			return false
		}
	}
	return true
}

func (c *converter) readPoint(r *Row, eval *record.Eval) {
	rest := eval.X
	for _, span := range c.schema.x {
		if span.length == 1 && span.column < len(r.Cells) && r.Cells[span.column].Kind == number.Numeric {
			rest[0] = r.Cells[span.column].Value
		} else {
			c.fill(rest[:span.length], r, span.column)
		}
		rest = rest[span.length:]
	}
	if c.schema.categories != nil {
		eval.Categories = c.log.Strings(len(c.schema.categories))
	}
	for k, i := range c.schema.categories {
		// None stands for nothing in a column of numbers, but is one of the choices here.
		if cell := r.At(i); cell.Kind == number.Text || cell.isOneOf(nothingWords) || !math.IsNaN(cell.Value) {
			eval.Categories[k] = c.log.Intern(cell.spelling())
		}
	}
	for _, fixed := range c.schema.constants {
		if cell := r.At(fixed.column); cell.Kind != number.Blank && cell.Value != fixed.value.Value && !bytes.Equal(cell.spelling(), fixed.value.spelling()) {
			c.noteOnce("%s is left out because it never changes in the first rows, but it does at line %d; list the variables with --x-cols", fixed.name, r.Line)
		}
	}
}

var nothingWords = WordSet(`none null nil`)

// fill reads a list, and leaves NaN for whatever is missing.
func (c *converter) fill(x []float64, r *Row, column int) {
	values, ok := r.At(column).list(c.scratch[:0])
	c.scratch = values
	if !ok || len(values) > len(x) {
		values = nil
	}
	if values == nil && r.At(column).Kind == number.Text {
		c.noteOnce("line %d has a variable that is not a number; the value is kept, with that variable unknown", r.Line)
	}
	for i := copy(x, values); i < len(x); i++ {
		x[i] = math.NaN()
	}
}

// readOutputs leaves out those that the row has no value for. True and false are 1 and 0.
func (c *converter) readOutputs(r *Row) record.Outputs {
	const rowsAtOnce = 64
	names := c.schema.outputNames
	if cap(c.outputs) < len(names) {
		c.outputs = make(record.Outputs, 0, rowsAtOnce*len(names))
	}
	outputs := c.outputs[:0]
	for _, span := range c.schema.outputs {
		cell := r.At(span.column)
		values, ok := cell.list(c.scratch[:0])
		switch {
		case ok:
		case cell.isTrue():
			values = append(values[:0], 1)
		case cell.isFalse():
			values = append(values[:0], 0)
		default:
			values = values[:0]
		}
		for k, value := range values[:min(len(values), span.length)] {
			outputs = append(outputs, record.Output{Name: names[k], Value: value})
		}
		c.scratch, names = values, names[span.length:]
	}
	if len(outputs) == 0 {
		return nil
	}
	c.outputs = outputs[len(outputs):]
	return slices.Clip(outputs)
}

func (c *converter) withinBounds(r *Row) bool {
	for _, bound := range c.schema.constraints {
		cell := r.At(bound.column)
		if cell.Kind == number.Blank && bound.optional {
			continue
		}
		values, ok := cell.list(c.scratch[:0])
		c.scratch = values
		if !ok && cell.Kind == number.Text {
			c.noteOnce("line %d has a constraint that is not a number, so the row counts as infeasible; save it as a plain number", r.Line)
		}
		if !ok || slices.ContainsFunc(values, func(value float64) bool { return !(value >= bound.lower && value <= bound.upper) }) {
			return false
		}
	}
	return true
}

func (c *converter) time(r *Row) float64 {
	p := c.schema
	if p.start != None && (!c.clock.Started || p.clock == None) {
		c.clock.At(r.At(p.start).time(p.dates))
	}
	switch cell := r.At(p.clock); {
	case p.clock == None:
		return c.clock.At(r.Stamp)
	case !cell.IsNumber() || cell.Value > unixSeconds:
		return c.clock.At(cell.time(p.dates))
	case cell.Value > c.clock.Elapsed: // seconds since the run began
		c.clock.Elapsed = cell.Value
	}
	return c.clock.Elapsed
}

func (c *converter) readCounts(r *Row, eval *record.Eval) {
	p := c.schema
	if p.number == None && p.calls == None && p.samples == None {
		return
	}
	c.lastNumber++
	if number := parse.WholeNumber(r.At(p.number).Value); number >= c.lastNumber {
		eval.Number, c.lastNumber = number, number
	}
	eval.Calls, eval.Samples = parse.WholeNumber(r.At(p.calls).Value), parse.WholeNumber(r.At(p.samples).Value)
	se := r.At(p.standardError).Value
	if p.standardError == None {
		se = r.At(p.deviation).Value / math.Sqrt(float64(eval.Samples))
	}
	if eval.Samples > 1 && se > 0 && !math.IsInf(se, 0) {
		eval.SE = se
	}
}
