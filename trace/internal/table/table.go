// Package table turns rows of cells into evaluations, by giving each column a role.
//
// A Detector finds delimited rows, JSON objects and labelled values among a program's output, and splits them into
// cells; a format that knows its columns fills a Table itself. Each column then gets its role (roles.go) from the first
// of these that speaks: the user (choose.go), the format or a known tool (tools.go), and the evidence of its name
// (names.go) and its values (evidence.go). The roles make a schema, by which each row is converted (convert.go).
package table

import (
	"cmp"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"dfotui/trace/internal/parse"
	"dfotui/trace/internal/record"
)

// None stands for a column that a table does not have.
const None = -1

// A Dialect is what a format adds to the general rules for rows and columns.
type Dialect struct {
	Format    string
	Direction record.Direction
	Notes     []string
	// Sample is the size, in bytes of cells, of the rows from which a schema is made; 0 for the default.
	Sample int
	// Sparse says what the rows are, if the format knows that they are not every evaluation.
	Sparse string

	VariablesFirst bool // but it is not known where they end; the columns after the objective are responses
	Categorical    bool // a variable with one word in it is not a number
	AlwaysSorted   bool // the order of rows means nothing
	Complete       bool // gaps in a counter are not evaluations left out
	EveryGapCounts bool // even one is, where by default they must be the rule

	labelled bool // a row may have taken values from the lines before it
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
	tool             *tool
	doubt            string // about the names

	stored      []storedRow
	storedSize  int
	schemaFixed bool
	Changed     bool            // since the schema was made
	shown       []int           // the stored rows that the log has, in its order
	late        map[string]bool // the fields that came after the schema was fixed

	inferred  *inference
	converter *converter // nil unless the log shows this table
}

// Set puts a cell in the named column, which is added if the schema can still take it.
func (t *Table) Set(r *Row, name []byte, c Cell, describe func(string) Column) {
	i, found := t.Indexes[string(name)]
	switch {
	case found:
	case len(t.Columns) == parse.MaxColumns:
		t.Log.Refuse(r.Line, parse.ErrTooWide)
		return
	case t.schemaFixed && !t.takesLate(string(name), c, r.Line, describe):
		return
	default:
		if t.Indexes == nil {
			t.Indexes = map[string]int{}
		}
		i = len(t.Columns)
		t.Indexes[string(name)], t.Columns = i, append(t.Columns, describe(string(name)))
		if t.schemaFixed {
			t.Columns[i].add(c)
			t.inferred.addLateStatus()
		}
	}
	r.put(i, c)
}

// takesLate reports whether a field that first comes after the sample gives a status. The earlier
// rows do not need one, so it can still be read. Of any other field there is a warning.
func (t *Table) takesLate(name string, c Cell, line int, describe func(string) Column) bool {
	if t.inferred.err != nil || len(t.Columns) > manyColumns || t.late[name] && !c.namesFailure() {
		return false
	}
	column := describe(name)
	column.add(c)
	if column.shownRole(t.Rows).isStatus() {
		return true
	}
	if t.late == nil && column.open && column.filled() > 0 {
		t.inferred.note("%s first appears at line %d, after the columns were judged, so it is not read; write it in the first row too",
			parse.Excerpt(name), line)
		t.late = map[string]bool{}
	}
	if t.late != nil && len(t.late) < manyColumns {
		t.late[name] = true
	}
	return false
}

// addRow takes one row, and does not hold on to the caller's memory.
func (t *Table) addRow(r *Row) {
	t.Rows++
	for i := len(t.Columns) - 1; i >= 0 && t.Columns[i].Compute != nil; i-- {
		r.put(i, NumberCell(t.Columns[i].Compute(r)))
	}
	r.afterHeader, t.afterHeader = t.afterHeader, false
	if t.schemaFixed {
		if t.inferred.err == nil && t.converter != nil {
			t.converter.convert(r)
		}
		return
	}
	const cellSize, recordSize = 40, 48
	for i, c := range r.Cells {
		t.Columns[i].add(c)
		t.storedSize += cellSize + len(c.Text)
	}
	t.storedSize += recordSize
	t.stored, t.Changed = append(t.stored, store(r, t.Columns)), true
}

func (t *Table) full() bool { return t.storedSize > cmp.Or(t.Dialect.Sample, defaultSample) }

// Add takes one row of a table that has no rival for the log.
func (t *Table) Add(r *Row) {
	t.Log.RowsRead++
	t.addRow(r)
	if t.full() {
		t.fixSchema()
	}
}

// fixSchema fixes the schema, and lets go of the stored rows.
func (t *Table) fixSchema() {
	t.update()
	if p := t.inferred; p.order != nil {
		p.layout.Order = record.OrderUnknown
		p.note("the rows are out of order, and too many to sort; sort the file by %s", p.sortedBy)
	}
	t.inferred.stored, t.inferred.order = nil, nil
	t.schemaFixed, t.stored, t.storedSize, t.shown = true, nil, 0, nil
}

// Follow makes the table the next run after an earlier one.
func (t *Table) Follow(earlier *Table) {
	last := *earlier
	if !last.schemaFixed { // the log may be showing another
		last.Log, last.converter = &parse.Log{Options: t.Log.Options}, nil
		last.update()
	}
	t.EarlierRuns = last.EarlierRuns + 1
	if last.converter != nil && last.inferred.err == nil {
		t.EarlierRuns, t.earlierObjective = last.EarlierRuns+last.converter.runs, last.inferred.layout.Objective
		t.earlier = last.earlierExtremes()
		t.earlier.Merge(last.Log.LastRun)
	}
}

// earlierExtremes covers the runs before the last that had the same objective.
func (t *Table) earlierExtremes() parse.Extremes {
	extremes := t.converter.earlier
	if strings.EqualFold(t.inferred.layout.Objective, t.earlierObjective) {
		extremes.Merge(t.earlier)
	}
	return extremes
}

// update infers the schema again if there are new rows, and gives the log the rows that it lacks.
func (t *Table) update() {
	if t.schemaFixed || t.converter != nil && !t.Changed {
		return
	}
	t.inferred = infer(t)
	order := t.inferred.order
	for i := len(order); i < len(t.stored) && t.inferred.err == nil; i++ {
		order = append(order, i)
	}
	goesOn := slices.Equal(order[:min(len(order), len(t.shown))], t.shown)
	if t.converter == nil || !goesOn || !reflect.DeepEqual(*t.converter.schema, t.inferred.schema) {
		t.Log.Restart()
		t.converter, t.shown = &converter{log: t.Log, runs: 1, states: map[string]state{}}, nil
	}
	t.converter.schema = &t.inferred.schema
	var row Row
	for _, i := range order[len(t.shown):] {
		t.stored[i].restore(&row)
		t.converter.convert(&row)
	}
	t.shown, t.Changed = order, false
}

// Flush makes the log show this table.
func (t *Table) Flush(bool) error {
	t.update()
	p := t.inferred
	layout := p.layout
	layout.Format, layout.Runs = t.Dialect.Format, t.EarlierRuns+t.converter.runs
	layout.Direction = cmp.Or(p.toldDirection, t.Dialect.Direction, layout.Direction)
	layout.Sparse = cmp.Or(t.Dialect.Sparse, layout.Sparse)
	for _, note := range slices.Concat(layout.Doubts, t.Dialect.Notes, p.notes, t.converter.notes) {
		layout.Warnings = append(layout.Warnings, t.Log.Path+": "+note)
	}
	t.Log.Layout, t.Log.Skipped, t.Log.EarlierRuns = layout, t.Skipped, t.earlierExtremes()
	t.Log.Skipped.Merge(t.converter.skipped)
	if p.err == nil || errors.As(p.err, new(*AmbiguousError)) {
		return p.err
	}
	return fmt.Errorf("%s:%d: %w", t.Log.Path, t.FirstLine, p.err)
}
