package formats

import (
	"fmt"
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"dfotui/trace/internal/parse"
	"dfotui/trace/internal/record"
	"dfotui/trace/internal/table"
)

// nomad is NOMAD's history file, its stats file or its console. The files have no header: the parameter file tells what the columns are.
func nomad() Format {
	files := &nomadSearch{}
	return Format{
		Name: "nomad", Columns: true, Stop: record.GracefulStop{Signal: "INT"}, Claims: files.claims, Ends: endsWith(nomadEnds),
		New: func(log *parse.Log) Decoder { return &nomadDecoder{log: log, files: files} },
	}
}

// nomadEnds is in the words of version 3, and of version 4.
const nomadEnds = `end of run \(|A termination criterion is reached:`

func (s *nomadSearch) claims(log *parse.Log, line *parse.Line) bool {
	if _, isHeader := s.consoleRun(log, line.Text); isHeader {
		return true
	}
	if !slices.ContainsFunc(line.Text[:min(len(line.Text), 3)], parse.IsDigit) && line.Text[0] != '(' || table.IsComment(line.Text) {
		return false
	}
	if _, isStats := s.statsRun(log, line); isStats {
		return true
	}
	if shape := table.SpacedShape(line); shape.Numbers <= shape.Texts || shape.Cells < 2 {
		return false
	}
	return log.Options.Format != "" || nomadHistoryName.MatchString(filepath.Base(log.Path)) || s.beside(log).histories != nil
}

// nomadDecoder chooses by the first line between a history and statistics.
type nomadDecoder struct {
	log   *parse.Log
	files *nomadSearch
	Decoder
}

func (d *nomadDecoder) Line(line *parse.Line) bool {
	if d.Decoder == nil {
		run, isConsole := d.files.consoleRun(d.log, line.Text)
		isStats := isConsole
		if !isStats {
			run, isStats = d.files.statsRun(d.log, line)
		}
		if isStats {
			d.Decoder = newNomadStats(d.log, run, line.Number, isConsole)
		} else {
			d.Decoder = &nomadHistory{Table: table.Table{Log: d.log}, runs: d.files.beside(d.log).histories}
		}
	}
	return d.Decoder.Line(line)
}

// NOMAD puts the seed into the name of a history file.
var nomadHistoryName = regexp.MustCompile(`^(?i)hist\w*\.\d+\.txt(\.gz)?$`)

// bracketedNumber is how a spreadsheet may write a negative. NOMAD's own brackets have spaces inside.
var bracketedNumber = regexp.MustCompile(`\([\d.][^\s()]*\)`)

const bracketsCause = "a number in brackets may be a negative one; write it with a minus sign, or without the brackets"

// nomadHistory reads one evaluation a line: the point, then the outputs.
type nomadHistory struct {
	table.Table
	runs []nomadRun // that could have written it
	run  nomadRun   // its name is empty if there is no parameter file
	row  table.Row
}

func (d *nomadHistory) Line(line *parse.Line) bool {
	text := line.Text
	if parse.Contains(text, "(") && !table.ContainsFailure(text) && !bracketedNumber.Match(text) {
		text = []byte(strings.NewReplacer("(", " ", ")", " ").Replace(string(text)))
	}
	cells, _ := table.Split(d.row.Cells[:0], text, table.Spaces)
	d.row = table.Row{Line: line.Number, Stamp: line.Stamp, Cells: cells}
	if d.Columns == nil {
		d.begin(line.Number, cells)
	}
	numbers, _ := table.CountCells(cells[:min(len(cells), d.run.dim)])
	switch {
	case table.IsComment(line.Text):
		return false
	case parse.Contains(text, "(") && bracketedNumber.Match(text) && table.SpacedShape(line).Mismatch(len(d.Columns)) != "":
		d.Skipped.Add(line.Number, bracketsCause)
		return false
	case len(d.row.Cells) == len(d.Columns) && cells[0].IsNumber() && numbers == d.run.dim && slices.ContainsFunc(cells[d.run.dim:], table.Cell.IsNumber):
	case d.run.name != "" && numbers == d.run.dim && !slices.ContainsFunc(cells[d.run.dim:min(len(cells), d.run.dim+1)], table.Cell.IsNumber):
		d.row.Cells = cells[:d.run.dim] // the blackbox printed nothing, or an error
	case d.run.name != "" && len(cells) == d.run.dim+1 && numbers == d.run.dim && !cells[d.run.dim].IsOrdinary():
		d.row.Cells = cells[:d.run.dim] // or one value for all its outputs
	default:
		if cause := table.SpacedShape(line).Mismatch(len(d.Columns)); cause != "" {
			d.Skipped.Add(line.Number, cause)
		}
		return false
	}
	d.Add(&d.row)
	return true
}

func (d *nomadHistory) Flush(final bool) error {
	err := d.Table.Flush(final)
	describeSpace(&d.Log.Layout, d.run.space)
	return err
}

// begin chooses the parameter file that fits the first row.
func (d *nomadHistory) begin(line int, cells []table.Cell) {
	d.FirstLine, d.Dialect = line, table.Dialect{Format: "nomad", Direction: record.Minimize}
	runs := d.runs
	fitting := slices.DeleteFunc(slices.Clone(runs), func(run nomadRun) bool {
		failed := len(cells) >= run.dim && !slices.ContainsFunc(cells[run.dim:], table.Cell.IsOrdinary)
		return run.width() != len(cells) && !failed
	})
	rival := slices.IndexFunc(fitting, func(run nomadRun) bool { return !run.hasColumnsOf(fitting[0]) })
	switch {
	case len(cells) > parse.MaxColumns:
		d.Log.Refuse(line, parse.ErrTooWide)
	case len(fitting) > 0 && rival < 0:
		d.run, d.Columns = fitting[0], nomadColumns(slices.Concat(slices.Repeat([]string{"SOL"}, fitting[0].dim), fitting[0].outputs))
		return
	case rival > 0:
		d.Dialect.Notes = []string{fmt.Sprintf("%s and %s give different columns for it; move one away, or give --f-col and --x-cols", fitting[0].name, fitting[rival].name)}
	case runs != nil:
		d.Dialect.Notes = []string{fmt.Sprintf("%s gives it %d columns, but it has %d; mend that file, or give --f-col and --x-cols", runs[0].name, runs[0].width(), len(cells))}
	case !d.Log.NamesColumns():
		d.Dialect.Notes = []string{"no parameter file beside it says which columns are constraints, so every row counts as feasible; " +
			"put that file there, or give --f-col, --x-cols and --constraint-cols"}
	}
	d.Dialect.VariablesFirst = true
	for _, name := range parse.Numbered("column ", len(cells)) {
		d.Columns = append(d.Columns, table.Column{Name: name, Lower: math.Inf(-1)})
	}
}

var nomadConstraints = table.WordSet(`EB PB CSTR PEB F RPB PB-R EQPB CONS_H`)

// nomadColumns describes columns by their kinds: each a BB_OUTPUT_TYPE, a word of the statistics, or SOL for a variable.
func nomadColumns(kinds []string) (columns []table.Column) {
	totals, counts := map[string]int{}, map[string]int{}
	for _, kind := range kinds {
		totals[kind]++
	}
	for _, kind := range kinds {
		c := table.Column{Name: kind, Role: table.RoleIgnored, Lower: math.Inf(-1)}
		if counts[kind]++; totals[kind] > 1 {
			c.Name += strconv.Itoa(counts[kind])
		}
		switch {
		case kind == "SOL":
			c.Name, c.Role = "x"+strconv.Itoa(counts[kind]), table.RoleVariable
		case kind == "OBJ":
			c.Role, c.Rank = table.RoleObjective, table.RankObjective
		case kind == "EQPB":
			c.Role, c.Lower = table.RoleConstraint, 0
		case nomadConstraints[kind]:
			c.Role = table.RoleConstraint
		case kind == "EXTRA_O":
			c.Role = table.RoleOutput
		case kind == "BBE":
			c.Role = table.RoleEvaluations
		case kind == "TIME":
			c.Role = table.RoleClock
		}
		columns = append(columns, c)
	}
	return columns
}
