package formats

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"dfotui/trace/internal/literal"
	"dfotui/trace/internal/parse"
	"dfotui/trace/internal/record"
	"dfotui/trace/internal/table"
)

// optunaConsole is what Optuna logs, in the wordings of version 0.9 and later.
var optunaConsole = Format{
	Name: "optuna-console", Aliases: []string{"optuna"}, Stop: optunaStop, Columns: true,
	Claims: func(_ *parse.Log, line *parse.Line) bool {
		return mentionsStudy(line.Text) && studyLine.Match(line.Text) || parse.Contains(line.Text, "rial") && trialLine.Match(line.Text)
	},
	New: func(log *parse.Log) Decoder { return &consoleDecoder{log: log} },
}

var (
	studyLine = regexp.MustCompile(`(A new study created)(?: in \w+)? with name: (.*)|` +
		`Using an existing study with (?:name |.study_name=)['"](.*)['"]`)
	trialLine = regexp.MustCompile(`Trial (\d+) (?:finished with values?: |(pruned)\.|(failed)(?: with parameters: | with value | because of the |, because ))` +
		`|Finished trial#(\d+) (?:with|resulted in) values?: |Setting status of trial#(\d+) as TrialState\.(\w+)`)
	parametersLead = regexp.MustCompile(` (?:and|with) parameters: `)
	bestValue      = regexp.MustCompile(`(?:Best is trial[ #](\d+) with value:|Current best value is) (\S+)`)
	optunaPrefix   = regexp.MustCompile(`\[[IWE] \d{4}-`)
)

func mentionsStudy(text []byte) bool { return parse.Contains(text, " study ") }

type consoleDecoder struct {
	log       *parse.Log
	study     *study
	name      string
	announced bool    // another study has begun, and takes over with its first trial
	began     float64 // when it did
	trials    map[int]loggedTrial
	prefixed  bool // the trials so far had Optuna's own prefix

	best       float64
	bestTrial  int  // none if no line has named one
	votes      int  // above 0 for maximizing
	lackedBest bool // a complete trial named none
}

type loggedTrial struct {
	state    string
	f, stamp float64
	isEcho   bool // it names no best, so a script may have printed it
}

// repeats reports whether two lines tell of the same trial: a failure takes two, and two handlers print everything twice.
func (t loggedTrial) repeats(earlier loggedTrial) bool {
	if !strings.EqualFold(t.state, earlier.state) {
		return t.state != "complete" && earlier.state != "complete"
	}
	const sameMoment = 1 // second
	sameTime := !(math.Abs(t.stamp-earlier.stamp) > sameMoment)
	if t.isEcho != earlier.isEcho {
		return roundsTo(t.f, earlier.f) || roundsTo(earlier.f, t.f)
	}
	return t.state == "failed" || cmp.Compare(t.f, earlier.f) == 0 && sameTime
}

// roundsTo reports whether short is exact, printed with fewer decimals.
func roundsTo(exact, short float64) bool {
	text := strconv.FormatFloat(short, 'f', -1, 64)
	_, decimals, _ := strings.Cut(text, ".")
	return strconv.FormatFloat(exact, 'f', len(decimals), 64) == text
}

func (d *consoleDecoder) Line(line *parse.Line) bool {
	if d.study == nil {
		d.began = math.NaN()
		d.beginStudy(line)
	}
	if mentionsStudy(line.Text) {
		if match := studyLine.FindSubmatch(line.Text); match != nil {
			name := string(match[2]) + string(match[3])
			if match[1] != nil || d.name != "" && name != d.name || d.study.Rows == 0 {
				d.announced, d.began = true, line.Stamp
			}
			d.name = name
			return true
		}
	}
	if !parse.Contains(line.Text, "rial") {
		return false
	}
	match := trialLine.FindSubmatch(line.Text)
	if match != nil {
		number, _ := strconv.Atoi(string(match[1]) + string(match[4]) + string(match[5]))
		rest, _ := parse.After(line.Text, string(match[0]))
		d.readTrial(line, number, cmp.Or(string(match[2])+string(match[3])+string(match[6]), "complete"), rest)
	}
	return match != nil
}

func (d *consoleDecoder) beginStudy(line *parse.Line) {
	d.study = newStudy(d.log, "optuna-console", line.Number, d.study)
	d.announced, d.trials = false, map[int]loggedTrial{}
	d.best, d.bestTrial, d.votes, d.lackedBest = math.NaN(), table.None, 0, false
}

func (d *consoleDecoder) readTrial(line *parse.Line, number int, state string, rest []byte) {
	// Scripts echo Optuna's wording, not always with its numbers. Its own lines are believed first.
	prefix := optunaPrefix.FindIndex(line.Raw)
	if prefix == nil && d.prefixed {
		return
	}
	if prefix != nil && !d.prefixed && !d.announced {
		d.study.Rows = 0
		d.announced = true
	}
	stamp := line.Stamp
	if d.prefixed = prefix != nil; d.prefixed {
		stamp = parse.FindStamp(line.Raw[prefix[0]:])
	}
	values, parameters := trialResult(state, rest)
	trial := loggedTrial{state, table.NewCell(values).Value, stamp, !parse.Contains(rest, "est ")}
	switch earlier, seen := d.trials[number]; {
	case !d.announced && seen && trial.repeats(earlier):
		return
	case d.announced || seen && number == 0:
		d.beginStudy(line)
	case seen:
		d.study.Skipped.Add(line.Number, fmt.Sprintf("trial %d has ended before, so several studies may share this log; give each its own", number))
		return
	}
	d.trials[number] = trial
	d.study.beginTrial(line.Number, stamp, state)
	if d.study.Rows == 0 && !math.IsNaN(d.began) {
		d.study.setField("datetime_start", table.NumberCell(d.began))
	}
	if state == "complete" {
		d.study.setValues(values)
	}
	// A line that was cut short still has its value.
	_, _ = literal.Members(parameters, func(key, value []byte) { d.study.setField("params_"+string(key), parameterCell(value)) })
	if !math.IsNaN(trial.f) && len(d.study.objectives) == 1 {
		d.compareWithBest(trial.f, rest)
	}
	d.study.Add(&d.study.row)
}

// trialResult splits what follows a trial's state into its values and its parameters.
func trialResult(state string, rest []byte) (values, parameters []byte) {
	if state != "complete" {
		return nil, rest
	}
	// Before version 1.3, the parameters shown are those of the best trial.
	if values, _, old := bytes.Cut(rest, []byte(". Current best")); old {
		return values, nil
	}
	if lead := parametersLead.FindIndex(rest); lead != nil {
		return rest[:lead[0]], rest[lead[1]:]
	}
	values, _, _ = bytes.Cut(rest, []byte(". "))
	return bytes.TrimSuffix(values, []byte(".")), nil
}

// compareWithBest learns what the console does not print, the direction and the constraints, from the best value that it names.
func (d *consoleDecoder) compareWithBest(f float64, rest []byte) {
	match := bestValue.FindSubmatch(rest)
	if match == nil {
		if d.prefixed && bytes.HasSuffix(rest, []byte("}.")) { // Optuna names no best while no trial is feasible
			d.study.setField("state", table.TextCell("infeasible"))
			d.lackedBest = true
		}
		return
	}
	best := table.NewCell(bytes.TrimRight(match[2], `.\n",`)).Value
	if math.IsNaN(best) {
		return
	}
	d.voteOnDirection(f, best)
	if number, err := strconv.Atoi(string(match[1])); err == nil && d.prefixed {
		// A line that was cut short may end in the middle of the best value.
		if d.bestTrial = number; f != best && bytes.HasSuffix(match[2], []byte(".")) {
			d.study.setField(beyondBest[cmp.Compare(f, best)], table.TextCell("infeasible"))
		}
	}
	for side, column := range beyondBest {
		if i, found := d.study.Indexes[column]; found {
			d.study.Columns[i].Role = table.RoleIgnored
			if side == cmp.Compare(d.votes, 0) {
				d.study.Columns[i].Role = table.RoleState
			}
		}
	}
}

// beyondBest has a column for the trials below the best that Optuna names, and one for those above it. Only an infeasible
// trial can beat the best and not replace it, so the column on the better side is read as a state, once that side is known.
var beyondBest = map[int]string{-1: "(below the best)", 1: "(above the best)"}

// voteOnDirection compares a value with the best so far. A change in the best counts for far more,
// because under constraints a better value is often not the best.
func (d *consoleDecoder) voteOnDirection(f, best float64) {
	const changeVotes = 1000
	if d.votes += cmp.Compare(best, f); !math.IsNaN(d.best) {
		d.votes += changeVotes * cmp.Compare(best, d.best)
	}
	d.best = best
}

func (d *consoleDecoder) Flush(final bool) error {
	d.study.Dialect.Direction = [...]record.Direction{record.Minimize, "", record.Maximize}[cmp.Compare(d.votes, 0)+1]
	d.study.Dialect.Notes = nil
	if _, logged := d.trials[d.bestTrial]; !logged && d.bestTrial != table.None {
		d.study.Dialect.Notes = []string{fmt.Sprintf("the study's best, %g in trial %d, is not in this log; to see every trial, read its journal or its CSV", d.best, d.bestTrial)}
	}
	_, beaten := d.study.Indexes[beyondBest[cmp.Compare(d.votes, 0)]]
	switch {
	case len(d.study.objectives) > 1:
		d.study.Dialect.Notes = append(d.study.Dialect.Notes,
			"with several objectives the console shows no constraint, so every trial counts as feasible; if the study has any, read its database or journal")
	case beaten || d.lackedBest:
		d.study.Dialect.Notes = append(d.study.Dialect.Notes,
			"the study has constraints, and the console shows a trial to be infeasible only if it would else be the best; for the rest, read its database or journal")
	}
	return d.study.Flush(final)
}
