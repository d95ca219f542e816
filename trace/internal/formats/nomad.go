package formats

import (
	"fmt"
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// nomad is NOMAD's history file, or its stats file. Neither has a header: the parameter file tells what the columns are.
var nomad = Format{
	Name: "nomad", Columns: true,
	Stop: Stop{Signal: "INT"},
	Claims: func(log *Log, line *Line) bool {
		if !slices.ContainsFunc(line.Text[:min(len(line.Text), 2)], isDigit) && line.Text[0] != '(' {
			return false
		}
		if shape := line.shape(spaces); shape.numbers <= shape.texts || shape.cells < 2 || isComment(line.Text) {
			return false
		}
		return log.Options.Format != "" || nomadHistoryName.MatchString(filepath.Base(log.Path)) || findNomadRuns(log).runs != nil
	},
	New: func(log *Log) Decoder { return &nomadDecoder{sheet: sheet{log: log}} },
}

// NOMAD puts the seed into the name of a history file.
var (
	nomadHistoryName = regexp.MustCompile(`^(?i)hist\w*\.\d+\.txt(\.gz)?$`)
	seedInName       = regexp.MustCompile(`\.-?\d+(\.\w+)?$`)
)

// nomadRun is what one parameter file says of a log.
type nomadRun struct {
	name    string
	dim     int
	columns []string // each a BB_OUTPUT_TYPE, a word of STATS_FILE, or SOL for a variable
	stats   bool
}

// nomadSearch remembers the parameter files that could have written a log.
type nomadSearch struct{ runs []nomadRun }

// findNomadRuns prefers the parameter files that name the log. Any other will do for a log called history.
func findNomadRuns(log *Log) *nomadSearch {
	if log.nomad != nil {
		return log.nomad
	}
	own := strings.TrimSuffix(filepath.Base(log.Path), ".gz")
	names := func(words []string) bool {
		return len(words) > 0 && slices.ContainsFunc([]string{own, seedInName.ReplaceAllString(own, "$1")}, func(name string) bool {
			return strings.EqualFold(name, filepath.Base(words[0]))
		})
	}
	var naming, others []nomadRun
	for name, text := range filesBeside(log) {
		if !strings.Contains(strings.ToUpper(text), "BB_OUTPUT_TYPE") {
			continue
		}
		parameters := parseNomadParameters(text)
		switch run, ok := newNomadRun(name, parameters); {
		case !ok:
		case names(parameters["HISTORY_FILE"]):
			naming = append(naming, run)
		case names(parameters["STATS_FILE"]):
			naming = append(naming, run.forStats(parameters["STATS_FILE"][1:]))
		case log.Options.Format != "" || strings.Contains(strings.ToLower(own), "hist"):
			others = append(others, run)
		}
	}
	if log.nomad = (&nomadSearch{naming}); naming == nil {
		log.nomad.runs = others
	}
	return log.nomad
}

func parseNomadParameters(text string) map[string][]string {
	parameters := map[string][]string{}
	for line := range strings.Lines(strings.NewReplacer("(", " ", ")", " ", "[", " ", "]", " ", `"`, " ", "'", " ").Replace(text)) {
		if words := strings.Fields(line); len(words) > 1 {
			parameters[strings.ToUpper(words[0])] = words[1:]
		}
	}
	return parameters
}

func newNomadRun(name string, parameters map[string][]string) (nomadRun, bool) {
	dim, err := strconv.Atoi(strings.Join(parameters["DIMENSION"], " "))
	if err != nil || dim < 1 || dim > maxColumns {
		return nomadRun{}, false
	}
	outputs := strings.Fields(strings.ToUpper(strings.Join(parameters["BB_OUTPUT_TYPE"], " ")))
	return nomadRun{name: name, dim: dim, columns: append(slices.Repeat([]string{"SOL"}, dim), outputs...)}, slices.Contains(outputs, "OBJ")
}

// numberFormat matches the printf format that may lead a word of STATS_FILE.
var numberFormat = regexp.MustCompile(`^%[\d.+-]*[DEFGI]`)

// forStats lays out the columns of a stats file. Words that it prints as they are hold no numbers.
func (r nomadRun) forStats(words []string) nomadRun {
	stats := nomadRun{name: r.name, dim: r.dim, stats: true}
	for _, word := range words {
		switch word = numberFormat.ReplaceAllString(strings.ToUpper(word), ""); word {
		case "SOL":
			stats.columns = append(stats.columns, r.columns[:r.dim]...)
		case "BBO":
			stats.columns = append(stats.columns, r.columns[r.dim:]...)
		default:
			stats.columns = append(stats.columns, word)
		}
		if len(stats.columns) > maxColumns {
			break
		}
	}
	if slices.ContainsFunc(words, func(word string) bool { return strings.HasSuffix(strings.ToUpper(word), "BBO") }) && slices.ContainsFunc(words, func(word string) bool { return strings.HasSuffix(strings.ToUpper(word), "OBJ") }) {
		stats.columns[slices.Index(stats.columns, "OBJ")] = "EXTRA_O" // the same value twice
	}
	return stats
}

func (r nomadRun) describe() (columns []column) {
	totals, counts := map[string]int{}, map[string]int{}
	for _, kind := range r.columns {
		totals[kind]++
	}
	for _, kind := range r.columns {
		c := column{name: kind, role: roleIgnored, lower: math.Inf(-1)}
		if counts[kind]++; totals[kind] > 1 {
			c.name += strconv.Itoa(counts[kind])
		}
		switch kind {
		case "SOL":
			c.name, c.role = "x"+strconv.Itoa(counts[kind]), roleVariable
		case "OBJ":
			c.role, c.rank = roleObjective, rankObjective
		case "EB", "PB", "CSTR", "PEB", "F", "RPB", "CONS_H":
			c.role = roleConstraint
		case "EQPB":
			c.role, c.lower = roleConstraint, 0
		case "BBE":
			c.role = roleEvaluations
		case "TIME":
			c.role = roleClock
		}
		columns = append(columns, c)
	}
	return columns
}

type nomadDecoder struct {
	sheet
	run nomadRun // its name is empty if there is no parameter file
	row record
}

func (d *nomadDecoder) Line(line *Line) bool {
	text := line.Text
	if contains(text, "(") && !containsFailure(text) {
		text = []byte(strings.NewReplacer("(", " ", ")", " ").Replace(string(text)))
	}
	cells, _ := split(d.row.cells[:0], text, spaces)
	d.row = record{line.Number, line.Stamp, cells}
	if d.columns == nil {
		d.begin(line.Number, cells)
	}
	if d.run.stats {
		d.row.cells = cells[:min(len(cells), len(d.columns))] // NOMAD adds remarks such as (PhaseOne)
	}
	numbers, _ := census(cells[:min(len(cells), d.run.dim)])
	switch {
	case isComment(line.Text):
		return false
	case len(d.row.cells) == len(d.columns) && cells[0].isNumber() && (d.run.stats || numbers == d.run.dim && slices.ContainsFunc(cells[d.run.dim:], cell.isNumber)):
	case !d.run.stats && d.run.name != "" && numbers == d.run.dim && !slices.ContainsFunc(cells[d.run.dim:min(len(cells), d.run.dim+1)], cell.isNumber):
		d.row.cells = cells[:d.run.dim] // the blackbox printed nothing, or an error
	case !d.run.stats && d.run.name != "" && len(cells) == d.run.dim+1 && numbers == d.run.dim && !cells[d.run.dim].isOrdinary():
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
func (d *nomadDecoder) begin(line int, cells []cell) {
	d.line, d.dialect = line, dialect{format: "nomad", direction: minimize}
	runs := findNomadRuns(d.log).runs
	fitting := slices.DeleteFunc(slices.Clone(runs), func(run nomadRun) bool {
		failed := len(cells) >= run.dim && !slices.ContainsFunc(cells[run.dim:], cell.isOrdinary)
		return len(run.columns) != len(cells) && !(run.stats && len(run.columns) < len(cells)) && (run.stats || !failed)
	})
	rival := slices.IndexFunc(fitting, func(run nomadRun) bool { return !slices.Equal(run.columns, fitting[0].columns) })
	switch {
	case len(cells) > maxColumns:
		d.log.Refuse(line, errTooWide)
	case len(fitting) > 0 && rival < 0:
		d.run, d.columns = fitting[0], fitting[0].describe()
		return
	case rival > 0:
		d.dialect.notes = []string{fmt.Sprintf("%s and %s give different columns for it; move one away, or give --f-col and --x-cols", fitting[0].name, fitting[rival].name)}
	case runs != nil:
		d.dialect.notes = []string{fmt.Sprintf("%s gives it %d columns, but it has %d; mend that file, or give --f-col and --x-cols", runs[0].name, len(runs[0].columns), len(cells))}
	}
	d.dialect.variablesFirst = true
	for _, name := range numbered("column ", len(cells)) {
		d.columns = append(d.columns, column{name: name, lower: math.Inf(-1)})
	}
}
