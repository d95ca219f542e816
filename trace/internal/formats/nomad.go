package formats

import (
	"fmt"
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// nomad is NOMAD's history file, its stats file or its console. The files have no header: the parameter file tells what the columns are.
var nomad = Format{
	Name: "nomad", Columns: true,
	Stop: Stop{Signal: "INT"},
	Claims: func(log *Log, line *Line) bool {
		if _, isHeader := nomadConsoleRun(log, line.Text); isHeader {
			return true
		}
		if !slices.ContainsFunc(line.Text[:min(len(line.Text), 3)], isDigit) && line.Text[0] != '(' || isComment(line.Text) {
			return false
		}
		if _, isStats := nomadStatsRun(log, line); isStats {
			return true
		}
		if shape := line.shape(spaces); shape.numbers <= shape.texts || shape.cells < 2 {
			return false
		}
		return log.Options.Format != "" || nomadHistoryName.MatchString(filepath.Base(log.Path)) || findNomadRuns(log).histories != nil
	},
	New: func(log *Log) Decoder { return &nomadDecoder{log: log} },
}

// nomadDecoder chooses by the first line between a history and statistics.
type nomadDecoder struct {
	log *Log
	Decoder
}

func (d *nomadDecoder) Line(line *Line) bool {
	if d.Decoder == nil {
		run, isStats := nomadConsoleRun(d.log, line.Text)
		if !isStats {
			run, isStats = nomadStatsRun(d.log, line)
		}
		if isStats {
			d.Decoder = newNomadStats(d.log, run, line.Number)
		} else {
			d.Decoder = &nomadHistory{sheet: sheet{log: d.log}}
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
	sheet
	run nomadRun // its name is empty if there is no parameter file
	row record
}

func (d *nomadHistory) Line(line *Line) bool {
	text := line.Text
	if contains(text, "(") && !containsFailure(text) && !bracketedNumber.Match(text) {
		text = []byte(strings.NewReplacer("(", " ", ")", " ").Replace(string(text)))
	}
	cells, _ := split(d.row.cells[:0], text, spaces)
	d.row = record{line.Number, line.Stamp, cells}
	if d.columns == nil {
		d.begin(line.Number, cells)
	}
	numbers, _ := census(cells[:min(len(cells), d.run.dim)])
	switch {
	case isComment(line.Text):
		return false
	case contains(text, "(") && bracketedNumber.Match(text) && line.shape(spaces).misfit(len(d.columns)) != "":
		d.skipped.add(line.Number, bracketsCause)
		return false
	case len(d.row.cells) == len(d.columns) && cells[0].isNumber() && numbers == d.run.dim && slices.ContainsFunc(cells[d.run.dim:], cell.isNumber):
	case d.run.name != "" && numbers == d.run.dim && !slices.ContainsFunc(cells[d.run.dim:min(len(cells), d.run.dim+1)], cell.isNumber):
		d.row.cells = cells[:d.run.dim] // the blackbox printed nothing, or an error
	case d.run.name != "" && len(cells) == d.run.dim+1 && numbers == d.run.dim && !cells[d.run.dim].isOrdinary():
		d.row.cells = cells[:d.run.dim] // or one value for all its outputs
	default:
		if cause := line.shape(spaces).misfit(len(d.columns)); cause != "" {
			d.skipped.add(line.Number, cause)
		}
		return false
	}
	d.addAlone(&d.row)
	return true
}

// begin chooses the parameter file that fits the first row.
func (d *nomadHistory) begin(line int, cells []cell) {
	d.line, d.dialect = line, dialect{format: "nomad", direction: minimize}
	runs := findNomadRuns(d.log).histories
	fitting := slices.DeleteFunc(slices.Clone(runs), func(run nomadRun) bool {
		failed := len(cells) >= run.dim && !slices.ContainsFunc(cells[run.dim:], cell.isOrdinary)
		return run.width() != len(cells) && !failed
	})
	rival := slices.IndexFunc(fitting, func(run nomadRun) bool { return !run.hasColumnsOf(fitting[0]) })
	switch {
	case len(cells) > maxColumns:
		d.log.Refuse(line, errTooWide)
	case len(fitting) > 0 && rival < 0:
		d.run, d.columns = fitting[0], nomadColumns(slices.Concat(slices.Repeat([]string{"SOL"}, fitting[0].dim), fitting[0].outputs))
		return
	case rival > 0:
		d.dialect.notes = []string{fmt.Sprintf("%s and %s give different columns for it; move one away, or give --f-col and --x-cols", fitting[0].name, fitting[rival].name)}
	case runs != nil:
		d.dialect.notes = []string{fmt.Sprintf("%s gives it %d columns, but it has %d; mend that file, or give --f-col and --x-cols", runs[0].name, runs[0].width(), len(cells))}
	}
	d.dialect.variablesFirst = true
	for _, name := range numbered("column ", len(cells)) {
		d.columns = append(d.columns, column{name: name, lower: math.Inf(-1)})
	}
}
