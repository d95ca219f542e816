package formats

import (
	"bytes"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"dfotui/trace/internal/parse"
	"dfotui/trace/internal/record"
	"dfotui/trace/internal/table"
)

// NOMAD's stats file and its console show what the words of STATS_FILE and DISPLAY_STATS ask for.

var (
	// These words stand for one number, for one a variable, and for text. Any other is printed as it is.
	statsScalars = table.WordSet(`BBE OBJ CONS_H H_MAX TIME EVAL BLK_EVA BLK_SIZE SGTE SIM_BBE STAT_AVG STAT_SUM SMOOTH_OBJ CACHE_HITS CACHE_SIZE FEAS_BBE INF_BBE
		ITER_NUM LAP MODEL_EVAL TOTAL_MODEL_EVAL SURROGATE_EVAL PHASE_ONE_SUCC REL_SUCC THREAD_ALGO THREAD_NUM TAG`)
	statsVectors = table.WordSet(`SOL MESH_INDEX MESH_SIZE POLL_SIZE FRAME_SIZE FRAME_CENTER DELTA_M DELTA_F DIRECTION`)
	statsTexts   = table.WordSet(`GEN_STEP SUCCESS_TYPE`)

	statsPunctuation = strings.NewReplacer("(", " ", ")", " ", "[", " ", "]", " ", "{", " ", "}", " ", ", ", " ", ";", " ", "&", " ", "$", " ", `\`, " ", `"`, " ")
	// numberFormat matches the printf format that may lead a word.
	numberFormat = regexp.MustCompile(`^%[\d.+-]*[DEFGI]`)
	// usualStatsRow is BBE ( SOL ) OBJ.
	usualStatsRow = regexp.MustCompile(`^\d+\s+\(\s[^()]*\s\)\s+\S+$`)
)

func statsWords(text string) []string {
	words := strings.Fields(statsPunctuation.Replace(strings.ToUpper(strings.ReplaceAll(text, ",", " "))))
	for i, word := range words {
		words[i] = numberFormat.ReplaceAllString(word, "")
	}
	return words
}

func isStatsNumber(word string) bool {
	return statsScalars[word] || statsVectors[word] || word == "BBO"
}

// consoleRun reads the header that NOMAD prints above its statistics.
func (s *nomadSearch) consoleRun(log *parse.Log, text []byte) (nomadRun, bool) {
	if !parse.Contains(text, "BBE") && !parse.Contains(text, "bbe") || bytes.ContainsAny(text, ",;") {
		return nomadRun{}, false
	}
	words := statsWords(string(text))
	if !slices.Contains(words, "BBE") || slices.ContainsFunc(words, func(word string) bool { return !isStatsNumber(word) && !statsTexts[word] }) {
		return nomadRun{}, false
	}
	runs := slices.DeleteFunc(slices.Clone(s.beside(log).consoles), func(run nomadRun) bool { return !slices.Equal(run.words, words) })
	if run, ok := agreedRun(runs); ok {
		return run, true
	}
	return nomadRun{words: words}, slices.Contains(words, "OBJ") && !slices.Contains(words, "BBO")
}

// statsRun recognises the first row of a stats file, by a parameter file that names it or else by its name and shape.
func (s *nomadSearch) statsRun(log *parse.Log, line *parse.Line) (nomadRun, bool) {
	if table.SpacedShape(line).Numbers == 0 {
		return nomadRun{}, false
	}
	if run, ok := agreedRun(s.beside(log).stats); ok {
		return run, true
	}
	return nomadRun{words: []string{"BBE", "SOL", "OBJ"}}, strings.HasPrefix(filepath.Base(log.Path), "stats") && usualStatsRow.Match(line.Text)
}

func agreedRun(runs []nomadRun) (nomadRun, bool) {
	if len(runs) == 0 || slices.ContainsFunc(runs, func(run nomadRun) bool { return !run.hasColumnsOf(runs[0]) }) {
		return nomadRun{}, false
	}
	return runs[0], true
}

// statsKinds lays out the numbers of a row. It stops early past the limit on columns.
func (r nomadRun) statsKinds() (kinds []string) {
	for _, word := range r.words {
		switch {
		case len(kinds) > parse.MaxColumns:
		case word == "BBO":
			kinds = append(kinds, r.outputs...)
		case word == "OBJ" && slices.Contains(r.words, "BBO"): // the same value again, except in phase one
			kinds = append(kinds, slices.Repeat([]string{"SHOWN_OBJ"}, max(1, r.shownObjectives))...)
		case word == "OBJ":
			kinds = append(kinds, slices.Repeat([]string{word}, max(1, r.shownObjectives))...)
		case statsVectors[word]:
			kinds = append(kinds, slices.Repeat([]string{word}, r.dim)...)
		case statsScalars[word], strings.HasPrefix(word, "VAR"):
			kinds = append(kinds, word)
		}
	}
	return kinds
}

// nomadStats keeps its rows while a later line may show that some were infeasible.
type nomadStats struct {
	table.Table
	run      nomadRun
	hasText  bool // rows hold words beside their numbers
	row      table.Row
	previous []float64

	kinds    []string // of the numbers in a row
	evidence nomadEvidence
	verdict  nomadVerdict
	kept     []table.Row // of the last run
	inTable  int         // of those
	earlier  *table.Table
	skipped  parse.Skips
}

// mostKeptRows is far more than NOMAD has successes. Past it, rows stay as they were judged.
const mostKeptRows = 50_000

func newNomadStats(log *parse.Log, run nomadRun, line int, console bool) *nomadStats {
	d := &nomadStats{Table: table.Table{Log: log, FirstLine: line}, run: run}
	d.evidence = nomadEvidence{run: &d.run, console: console}
	d.hasText = slices.ContainsFunc(run.words, func(word string) bool { return !isStatsNumber(word) })
	d.layOut()
	return d
}

// layOut begins the table again.
func (d *nomadStats) layOut() {
	if d.kinds = d.run.statsKinds(); len(d.kinds) > parse.MaxColumns {
		d.Log.Refuse(d.FirstLine, parse.ErrTooWide)
	}
	d.Table = table.Table{
		Log: d.Log, FirstLine: d.FirstLine, Dialect: table.Dialect{Format: "nomad", Direction: record.Minimize, EveryGapCounts: true},
		Columns: append(nomadColumns(d.kinds), table.Column{Name: "(state)", Role: table.RoleState}),
	}
	if d.inTable = 0; d.earlier != nil {
		d.Follow(d.earlier)
	}
}

// showsFeasibility is true too where there is no constraint.
func (d *nomadStats) showsFeasibility() bool {
	isConstraint := func(kind string) bool { return nomadConstraints[kind] }
	return slices.ContainsFunc(d.kinds, isConstraint) || d.run.name != "" && !slices.ContainsFunc(d.run.outputs, isConstraint)
}

// keep takes the row that was read.
func (d *nomadStats) keep() {
	evaluations, objective := d.row.At(slices.Index(d.kinds, "BBE")).Value, d.row.At(slices.Index(d.kinds, "OBJ"))
	if evaluations < d.evidence.last && evaluations <= max(1, d.evidence.first) { // another run begins
		d.catchUp()
		d.earlier = new(d.Table)
		d.kept, d.evidence, d.skipped = nil, nomadEvidence{run: &d.run, console: d.evidence.console}, parse.Skips{}
		d.layOut()
	}
	d.Log.RowsRead++
	if len(d.kept) == mostKeptRows {
		d.catchUp()
		d.addJudged(d.row, len(d.kept))
		return
	}
	d.evidence.add(evaluations, objective)
	row := d.row
	row.Cells = slices.Clone(row.Cells)
	for i := range row.Cells {
		row.Cells[i].Text = bytes.Clone(row.Cells[i].Text)
	}
	d.kept = append(d.kept, row)
}

// catchUp gives the table the rows that it lacks, or all of them again if they are now judged otherwise.
func (d *nomadStats) catchUp() {
	if d.Rows > len(d.kept) || d.inTable == mostKeptRows {
		return
	}
	if verdict := d.evidence.judge(d.showsFeasibility()); verdict != d.verdict {
		d.verdict = verdict
		d.layOut()
	}
	for ; d.inTable < len(d.kept); d.inTable++ {
		if d.inTable >= d.verdict.phaseOne {
			d.addJudged(d.kept[d.inTable], d.inTable)
		}
	}
}

func (d *nomadStats) addJudged(row table.Row, place int) {
	if place < d.verdict.infeasible || row.At(slices.Index(d.kinds, "OBJ")).Value < d.verdict.below {
		row.Cells = append(slices.Clip(row.Cells), table.TextCell("infeasible"))
	}
	rowsRead := d.Log.RowsRead // it was counted when it was read
	d.Add(&row)
	d.Log.RowsRead = rowsRead
}

const phaseOneCause = "in phase one NOMAD seeks a feasible point, and does not show the objective"

func (d *nomadStats) Flush(final bool) error {
	d.catchUp()
	d.Skipped, d.Dialect.Notes = parse.Skips{}, nil
	for _, row := range d.kept[:d.verdict.phaseOne] {
		d.Skipped.Add(row.Line, phaseOneCause)
	}
	d.Skipped.Merge(d.skipped)
	if warning := d.evidence.warning(d.showsFeasibility(), d.verdict); warning != "" {
		d.Dialect.Notes = []string{warning}
	}
	if d.run.objectives() > max(1, d.run.shownObjectives) && !slices.Contains(d.run.words, "BBO") {
		d.Dialect.Notes = append(d.Dialect.Notes, d.run.name+" has several objectives, and OBJ shows one value for them; add BBO to the statistics, or read the history file")
	}
	err := d.Table.Flush(final)
	describeSpace(&d.Log.Layout, d.run.space)
	return err
}

func (d *nomadStats) Line(line *parse.Line) bool {
	if table.IsComment(line.Text) {
		return false
	}
	if d.evidence.readSummary(line.Text) {
		return true
	}
	if d.readNumbers(line); len(d.row.Cells) == 0 {
		if shape := table.SpacedShape(line); shape.Numbers > shape.Texts && parse.IsDigit(line.Text[0]) {
			d.skipped.Add(line.Number, "it has words where the other rows have numbers")
		}
		return false
	}
	if parse.Contains(line.Text, "(") && bracketedNumber.Match(line.Text) {
		d.skipped.Add(line.Number, bracketsCause)
		return true
	}
	if parse.Contains(line.Text, "(Phase") {
		d.skipped.Add(line.Number, phaseOneCause)
		return true
	}
	if d.run.dim == 0 && d.kept == nil {
		d.inferDimension()
	}
	if more := d.run.objectives() - 1; more > 0 && d.kept == nil && len(d.row.Cells) == len(d.kinds)+more { // NOMAD 3 shows them all
		d.run.shownObjectives = more + 1
		d.layOut()
	}
	if len(d.row.Cells) != len(d.kinds) {
		if len(d.row.Cells) > 1 || parse.Contains(line.Text, ",") {
			d.skipped.Add(line.Number, fmt.Sprintf("it has %d numbers, where %s stands for %d", len(d.row.Cells), strings.Join(d.run.words, " "), len(d.kinds)))
		}
		return false
	}
	// NOMAD 3 ends by showing its best point again.
	repeats := slices.Contains(d.run.words, "BBE") && slices.EqualFunc(d.row.Cells, d.previous, func(c table.Cell, value float64) bool { return c.Value == value })
	if !repeats {
		d.previous = d.previous[:0]
		for _, c := range d.row.Cells {
			d.previous = append(d.previous, c.Value)
		}
		d.keep()
	}
	return true
}

// readNumbers leaves the row empty for a line of other output.
func (d *nomadStats) readNumbers(line *parse.Line) {
	text, _, _ := strings.Cut(string(line.Text), "(Phase")
	cells, _ := table.Split(d.row.Cells[:0], []byte(statsPunctuation.Replace(strings.TrimRight(text, "* \t"))), table.Spaces)
	d.row = table.Row{Line: line.Number, Stamp: line.Stamp, Cells: cells[:0]}
	if _, texts := table.CountCells(cells); len(cells) == 0 || !cells[0].IsNumber() && isStatsNumber(d.run.words[0]) || texts > 0 && !d.hasText {
		return
	}
	afterWord := false
	for _, c := range cells {
		// A dash is a value that is not defined, unless it joins the words of a step's name.
		if afterWord = !c.IsNumber() && (afterWord || string(c.Text) != "-"); !afterWord {
			d.row.Cells = append(d.row.Cells, c)
		}
	}
}

// inferDimension shares the numbers that the row has to spare among the words that stand for a vector.
func (d *nomadStats) inferDimension() {
	vectors := 0
	for _, word := range d.run.words {
		if statsVectors[word] {
			vectors++
		}
	}
	if spare := len(d.row.Cells) - len(d.kinds); vectors > 0 && spare > 0 && spare%vectors == 0 {
		d.run.dim = spare / vectors
		d.layOut()
	}
}
