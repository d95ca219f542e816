package formats

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"

	"dfotui/internal/text"
)

// maxColumns is the most columns, JSON fields or variables that a log may have.
const maxColumns = 100_000

var errTooWide = fmt.Errorf("it has more than the limit of %s columns; write one evaluation a line", text.Count(maxColumns))

// A dialect is what a format adds to the general rules for rows and columns.
type dialect struct {
	format    string
	direction string
	notes     []string
	// sample is the size, in bytes of cells, of the rows from which a plan is made; 0 for the default.
	sample int

	variablesFirst bool // columns after the objective are responses
	categorical    bool // a variable with one word in it is not a number
	alwaysSorted   bool // the order of rows means nothing
	complete       bool // gaps in a counter are not evaluations left out
	everyGapCounts bool // even one is, where by default they must be the rule
}

const defaultSample = 8 << 20

// A sheet is rows of cells under named columns, whatever syntax they came in.
//
// What a column means shows only as rows arrive. So a sheet keeps its first rows, and gives
// them again whenever its plan changes. Once they fill the sample, the plan is settled.
type sheet struct {
	log     *Log
	dialect dialect
	line    int // where it begins
	columns []column
	indexes map[string]int // of the columns added by name
	rows    int
	// earlierRuns were in other sheets, and skipped are the lines that made no row.
	earlierRuns int
	skipped     skips

	kept     []keptRecord
	keptSize int
	settled  bool
	changed  bool  // since the plan was made
	shown    []int // the kept rows that the log has, in its order

	plan      plan
	err       error
	converter *converter // nil unless the log shows this sheet
}

// A record is one row. It may have fewer cells than the sheet has columns.
type record struct {
	line  int
	stamp float64
	cells []cell
}

func (r *record) at(column int) cell {
	if column < 0 || column >= len(r.cells) {
		return blankCell
	}
	return r.cells[column]
}

// set puts a cell in the named column, which is added if the plan can still change.
func (s *sheet) set(r *record, name []byte, c cell, describe func(string) column) {
	i, found := s.indexes[string(name)]
	if !found {
		if len(s.columns) == maxColumns {
			s.log.Refuse(r.line, errTooWide)
		}
		if s.settled || s.log.Refusal != nil {
			return
		}
		if i = len(s.columns); s.indexes == nil {
			s.indexes = map[string]int{}
		}
		s.indexes[string(name)], s.columns = i, append(s.columns, describe(string(name)))
	}
	for len(r.cells) <= i {
		r.cells = append(r.cells, blankCell)
	}
	r.cells[i] = c
}

// add takes one row, and does not hold on to the caller's memory.
func (s *sheet) add(r *record) {
	s.rows++
	if s.settled {
		if s.err == nil && s.converter != nil {
			s.converter.convert(r)
		}
		return
	}
	size := 0
	for i, c := range r.cells {
		s.columns[i].add(c)
		size += len(c.text)
	}
	const cellSize, recordSize = 40, 48
	s.kept, s.keptSize, s.changed = append(s.kept, keep(r, s.columns)), s.keptSize+size+cellSize*len(r.cells)+recordSize, true
}

func (s *sheet) full() bool { return s.keptSize > cmp.Or(s.dialect.sample, defaultSample) }

// addAlone is add for a sheet that has no rival for the log.
func (s *sheet) addAlone(r *record) {
	if s.add(r); s.full() {
		s.settle()
	}
}

// settle fixes the plan, and lets go of the kept rows.
func (s *sheet) settle() {
	s.update()
	s.settled, s.kept, s.keptSize, s.shown = true, nil, 0, nil
}

// hide notes that the log now shows another sheet.
func (s *sheet) hide() { s.converter = nil }

// update plans again if there are new rows, and gives the log the rows that it lacks.
func (s *sheet) update() {
	if s.settled || s.converter != nil && !s.changed {
		return
	}
	previous := s.plan
	s.plan, s.err = makePlan(s.columns, s.rows, &s.dialect, s.log.Options)
	order := s.order()
	if s.converter == nil || !reflect.DeepEqual(previous.conversion(), s.plan.conversion()) || !slices.Equal(order[:min(len(order), len(s.shown))], s.shown) {
		s.log.Restart()
		s.converter, s.shown = newConverter(s.log, &s.plan), nil
	}
	var row record
	for _, i := range order[len(s.shown):] {
		s.kept[i].restore(&row)
		s.converter.convert(&row)
	}
	s.shown, s.changed = order, false
}

// conversion leaves out the parts of a plan that no evaluation depends on.
func (p plan) conversion() plan {
	p.guessed, p.sorted, p.sparse, p.direction, p.notes = false, false, "", "", nil
	return p
}

// order lists the kept rows in the order of their evaluations.
func (s *sheet) order() []int {
	if s.err != nil {
		return nil
	}
	order := make([]int, len(s.kept))
	for i := range order {
		order[i] = i
	}
	if !s.plan.sorted {
		return order
	}
	compare := func(a, b int) int {
		return cmp.Compare(s.kept[a].value(s.plan.counters[0]), s.kept[b].value(s.plan.counters[0]))
	}
	sorted := slices.SortedStableFunc(slices.Values(order), compare)
	// A counter that repeats itself belongs to several runs, unless the rows were sorted by value.
	distinct := len(slices.CompactFunc(slices.Clone(sorted), func(a, b int) bool { return compare(a, b) == 0 })) == len(sorted)
	if distinct || s.plan.f != none && s.columns[s.plan.f].monotone() && s.columns[s.plan.counters[0]].falls > 2 {
		return sorted
	}
	return order
}

// Flush makes the log show this sheet.
func (s *sheet) Flush(bool) error {
	s.update()
	layout := Layout{
		Format: s.dialect.format, Direction: cmp.Or(s.dialect.direction, s.plan.direction), Sparse: s.plan.sparse,
		Guessed: s.plan.guessed, Variables: s.plan.variables, Runs: s.earlierRuns + s.converter.runs,
	}
	for _, note := range slices.Concat(s.dialect.notes, s.plan.notes, s.lateNotes()) {
		layout.Warnings = append(layout.Warnings, s.log.Path+": "+note)
	}
	s.log.Layout, s.log.skipped = layout, s.skipped
	s.log.skipped.merge(s.converter.skipped)
	switch {
	case s.err != nil:
		return fmt.Errorf("%s:%d: %w", s.log.Path, s.line, s.err)
	case s.plan.residuals != nil:
		s.log.Layout.Objective = fmt.Sprintf("sum of squares of %s", text.Plural(len(s.plan.residuals), "term"))
	default:
		s.log.Layout.Objective = s.columns[s.plan.f].name
	}
	return nil
}

// lateNotes are the warnings that show only as rows are converted.
func (s *sheet) lateNotes() (notes []string) {
	if s.settled && s.plan.sorted {
		notes = append(notes, fmt.Sprintf("the rows are out of order, and too many to sort; sort the file by %s", s.columns[s.plan.counters[0]].name))
	}
	if slices.ContainsFunc(s.columns, func(c column) bool { return c.predicted }) {
		notes = append(notes, "rows marked APPROX_INTERFACE are a surrogate's predictions, but count as evaluations; to judge the simulator alone, filter them out with grep -v")
	}
	if line := s.converter.firstGap; line > 0 {
		notes = append(notes, fmt.Sprintf("line %d has a variable that is not a number; the value is kept, with that variable unknown", line))
	}
	if line := s.converter.firstWordyConstraint; line > 0 {
		notes = append(notes, fmt.Sprintf("line %d has a constraint that is not a number, so the row counts as infeasible; save it as a plain number", line))
	}
	return notes
}
