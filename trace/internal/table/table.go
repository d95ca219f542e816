// Package table turns rows of cells into evaluations, by working out what each column means.
//
// A Detector finds delimited rows and JSON objects among a program's output; a format that knows its columns fills
// a Table itself. A column's name suggests its role (names.go) and its cells confirm it (column.go). The roles make
// a schema (schema.go), by which a converter turns each row into an evaluation (convert.go).
package table

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"dfotui/internal/text"
	"dfotui/trace/internal/number"
	"dfotui/trace/internal/parse"
	"dfotui/trace/internal/record"
)

// A Dialect is what a format adds to the general rules for rows and columns.
type Dialect struct {
	Format    string
	Direction record.Direction
	Notes     []string
	// Sample is the size, in bytes of cells, of the rows from which a schema is made; 0 for the default.
	Sample int
	// Sparse says what the rows are, if the format knows that they are not every evaluation.
	Sparse string
	// FailureMark, with or without _ and a cause after it, stands for the objective of a failed row.
	FailureMark string

	VariablesFirst bool // columns after the objective are responses
	Categorical    bool // a variable with one word in it is not a number
	AlwaysSorted   bool // the order of rows means nothing
	Complete       bool // gaps in a counter are not evaluations left out
	EveryGapCounts bool // even one is, where by default they must be the rule
	Declared       bool // the format has said which columns are variables
	Asks           bool // the order of columns says nothing of the objective, so the user chooses where no name does
}

// A Table is rows of cells under named columns, whatever syntax they came in.
//
// What a column means shows only as rows arrive. So a table keeps its first rows, and gives
// them again whenever its schema changes. Once they fill the sample, the schema is fixed.
type Table struct {
	Log       *parse.Log
	Dialect   Dialect
	FirstLine int // where it begins
	Columns   []Column
	Indexes   map[string]int // of the columns added by name
	Rows      int
	// EarlierRuns were in other tables, and Skipped are the lines that made no row.
	EarlierRuns      int
	Skipped          parse.Skips
	earlier          parse.Extremes // of those runs
	earlierObjective string
	afterHeader      bool // the header has come again, and no row since

	stored      []storedRow
	storedSize  int
	schemaFixed bool
	Changed     bool  // since the schema was made
	shown       []int // the stored rows that the log has, in its order

	schema    schema
	err       error
	converter *converter // nil unless the log shows this table
}

// A Row is one row. It may have fewer cells than the table has columns.
type Row struct {
	Line  int
	Stamp float64
	Cells []Cell

	afterHeader bool
}

func (r *Row) At(column int) Cell {
	if column < 0 || column >= len(r.Cells) {
		return BlankCell
	}
	return r.Cells[column]
}

// Set puts a cell in the named column, which is added if the schema can still change.
func (s *Table) Set(r *Row, name []byte, c Cell, describe func(string) Column) {
	i, found := s.Indexes[string(name)]
	if !found {
		if len(s.Columns) == parse.MaxColumns {
			s.Log.Refuse(r.Line, parse.ErrTooWide)
		}
		if s.schemaFixed || s.Log.Refusal != nil {
			return
		}
		if i = len(s.Columns); s.Indexes == nil {
			s.Indexes = map[string]int{}
		}
		s.Indexes[string(name)], s.Columns = i, append(s.Columns, describe(string(name)))
	}
	for len(r.Cells) <= i {
		r.Cells = append(r.Cells, BlankCell)
	}
	r.Cells[i] = c
}

// readUnits turns the quantities in a row into numbers.
func (s *Table) readUnits(r *Row) {
	for i := range r.Cells {
		if c := &r.Cells[i]; c.Kind == number.Text && !startsWithLetter(c.Text) && !s.Dialect.Categorical && !s.Columns[i].choice {
			*c = s.Columns[i].inUnit(*c)
		}
	}
}

// addRow takes one row, and does not hold on to the caller's memory.
func (s *Table) addRow(r *Row) {
	s.Rows++
	s.compute(r)
	r.afterHeader, s.afterHeader = s.afterHeader, false
	if s.schemaFixed {
		if s.err == nil && s.converter != nil {
			s.converter.convert(r)
		}
		return
	}
	size := 0
	for i, c := range r.Cells {
		s.Columns[i].add(c)
		size += len(c.Text)
	}
	const cellSize, recordSize = 40, 48
	s.stored, s.storedSize, s.Changed = append(s.stored, store(r, s.Columns)), s.storedSize+size+cellSize*len(r.Cells)+recordSize, true
}

// compute fills the cells of the columns that the log does not have.
func (s *Table) compute(r *Row) {
	for i := len(s.Columns) - 1; i >= 0 && s.Columns[i].Compute != nil; i-- {
		for len(r.Cells) <= i {
			r.Cells = append(r.Cells, BlankCell)
		}
		r.Cells[i] = NumberCell(s.Columns[i].Compute(r))
	}
}

func (s *Table) full() bool { return s.storedSize > cmp.Or(s.Dialect.Sample, defaultSample) }

// Add takes one row of a table that has no rival for the log.
func (s *Table) Add(r *Row) {
	s.Log.RowsRead++
	if s.addRow(r); s.full() {
		s.fixSchema()
	}
}

// fixSchema fixes the schema, and lets go of the stored rows.
func (s *Table) fixSchema() {
	s.update()
	s.schemaFixed, s.stored, s.storedSize, s.shown = true, nil, 0, nil
}

// Follow makes the table the next run after an earlier one.
func (s *Table) Follow(earlier *Table) {
	last := *earlier
	if !last.schemaFixed { // the log may be showing another
		last.Log, last.converter = &parse.Log{Options: s.Log.Options}, nil
		last.update()
	}
	if s.EarlierRuns = last.EarlierRuns + 1; last.converter != nil && last.err == nil && last.schema.f != None {
		s.EarlierRuns, s.earlierObjective = last.EarlierRuns+last.converter.runs, last.Columns[last.schema.f].Name
		s.earlier = last.earlierExtremes()
		s.earlier.Merge(last.Log.LastRun)
	}
}

// earlierExtremes covers the runs before the last that had the same objective.
func (s *Table) earlierExtremes() parse.Extremes {
	extremes := s.converter.earlier
	if s.err == nil && s.schema.f != None && strings.EqualFold(s.Columns[s.schema.f].Name, s.earlierObjective) {
		extremes.Merge(s.earlier)
	}
	return extremes
}

// hide notes that the log now shows another table.
func (s *Table) hide() { s.converter = nil }

// update infers the schema again if there are new rows, and gives the log the rows that it lacks.
func (s *Table) update() {
	if s.schemaFixed || s.converter != nil && !s.Changed {
		return
	}
	previous := s.schema
	s.schema, s.err = inferSchema(s)
	order := s.order()
	if s.converter == nil || !reflect.DeepEqual(previous.conversion(), s.schema.conversion()) || !slices.Equal(order[:min(len(order), len(s.shown))], s.shown) {
		s.Log.Restart()
		s.converter, s.shown = newConverter(s.Log, &s.schema), nil
	}
	var row Row
	for _, i := range order[len(s.shown):] {
		s.stored[i].restore(&row)
		s.converter.convert(&row)
	}
	s.shown, s.Changed = order, false
}

// conversion leaves out the parts of a schema that no evaluation depends on.
func (p schema) conversion() schema {
	p.objectives = nil
	p.guessed, p.sorted, p.sparse, p.direction, p.notes = false, false, "", "", nil
	return p
}

// order lists the stored rows in the order of their evaluations.
func (s *Table) order() []int {
	if s.err != nil {
		return nil
	}
	order := make([]int, len(s.stored))
	for i := range order {
		order[i] = i
	}
	if !s.schema.sorted {
		return order
	}
	compare := func(a, b int) int {
		return cmp.Compare(s.stored[a].value(s.schema.counters[0]), s.stored[b].value(s.schema.counters[0]))
	}
	sorted := slices.SortedStableFunc(slices.Values(order), compare)
	// A counter that repeats itself belongs to several runs, unless the rows were sorted by value.
	distinct := len(slices.CompactFunc(slices.Clone(sorted), func(a, b int) bool { return compare(a, b) == 0 })) == len(sorted)
	if distinct || s.schema.f != None && s.Columns[s.schema.f].monotone() && s.Columns[s.schema.counters[0]].falls > 2 {
		return sorted
	}
	return order
}

// Flush makes the log show this table.
func (s *Table) Flush(bool) error {
	s.update()
	layout := record.Layout{
		Format: s.Dialect.Format, Direction: cmp.Or(s.Dialect.Direction, s.schema.direction), Sparse: cmp.Or(s.Dialect.Sparse, s.schema.sparse),
		Guessed: s.schema.guessed, Variables: s.schema.variables, Categories: s.schema.categoryNames, Runs: s.EarlierRuns + s.converter.runs,
		Space: s.schema.space, Outputs: s.schema.outputNames, Requirements: s.schema.requirements, Objectives: s.schema.objectives,
	}
	if layout.Objectives != nil {
		layout.Direction = layout.Objectives[0].Direction
	}
	for _, note := range slices.Concat(s.Dialect.Notes, s.schema.notes, s.lateNotes()) {
		layout.Warnings = append(layout.Warnings, s.Log.Path+": "+note)
	}
	s.Log.Layout, s.Log.Skipped, s.Log.EarlierRuns = layout, s.Skipped, s.earlierExtremes()
	s.Log.Skipped.Merge(s.converter.skipped)
	switch ambiguous, isAmbiguous := errors.AsType[*AmbiguousError](s.err); {
	case isAmbiguous:
		return &AmbiguousError{s.Log.Path, ambiguous.Candidates, ambiguous.Rows}
	case s.err != nil:
		return fmt.Errorf("%s:%d: %w", s.Log.Path, s.FirstLine, s.err)
	case s.schema.residuals != nil:
		s.Log.Layout.Objective = fmt.Sprintf("sum of squares of %s", text.Plural(len(s.schema.residuals), "term"))
	default:
		s.Log.Layout.Objective = cmp.Or(s.Columns[s.schema.f].Label, s.Columns[s.schema.f].Name)
	}
	return nil
}

// lateNotes are the warnings that show only as rows are converted.
func (s *Table) lateNotes() (notes []string) {
	if s.schemaFixed && s.schema.sorted {
		notes = append(notes, fmt.Sprintf("the rows are out of order, and too many to sort; sort the file by %s", s.Columns[s.schema.counters[0]].Name))
	}
	if slices.ContainsFunc(s.Columns, func(c Column) bool { return c.predicted }) {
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

// A storedRow is a row in little memory, since a viewer may follow hundreds of logs.
// Of a plain number, only the value is kept.
type storedRow struct {
	line   int
	stamp  float64
	values []float64
	others []placedCell

	afterHeader bool
}

type placedCell struct {
	column int
	Cell
}

func store(r *Row, columns []Column) storedRow {
	kept := storedRow{line: r.Line, stamp: r.Stamp, afterHeader: r.afterHeader, values: make([]float64, len(r.Cells))}
	for i, c := range r.Cells {
		kept.values[i] = c.Value
		readAsText := columns[i].choice || columns[i].Role == roleFeasible || columns[i].Role == RoleStart || !columns[i].varied && c.losesSpelling()
		if !c.IsNumber() || readAsText || number.MarkOf(string(c.Text)) >= number.DoubtfulPoint {
			c.Text = bytes.Clone(c.Text)
			kept.others = append(kept.others, placedCell{i, c})
		}
	}
	return kept
}

func (k *storedRow) restore(r *Row) {
	r.Line, r.Stamp, r.Cells, r.afterHeader = k.line, k.stamp, r.Cells[:0], k.afterHeader
	for _, value := range k.values {
		r.Cells = append(r.Cells, NumberCell(value))
	}
	for _, other := range k.others {
		r.Cells[other.column] = other.Cell
	}
}

func (k *storedRow) value(column int) float64 {
	if column >= len(k.values) {
		return BlankCell.Value
	}
	return k.values[column]
}
