package formats

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"io"
	"slices"
	"strings"
	"time"

	"dfotui/trace/internal/literal"
	"dfotui/trace/internal/parse"
	"dfotui/trace/internal/record"
	"dfotui/trace/internal/table"
)

// optunaJournal is the file of Optuna's JournalStorage: a log of operations, which is replayed as Optuna does.
var optunaJournal = Format{
	Name: "optuna-journal", Aliases: []string{"optuna"}, Stop: optunaStop, Columns: true,
	Claims: func(_ *parse.Log, line *parse.Line) bool {
		return parse.Contains(line.Text, `"op_code"`) && parse.Contains(line.Text, `"worker_id"`) && line.Text[0] == '{'
	},
	New: func(log *parse.Log) Decoder {
		return &journalDecoder{log: log, running: map[int]*journalTrial{}, ids: map[string]int{}, shown: table.None}
	},
}

// The operations of optuna.storages.journal that matter here.
const (
	opCreateStudy   = 0
	opDeleteStudy   = 1
	opSetStudyAttr  = 3 // a system attribute
	opCreateTrial   = 4
	opSetParameter  = 5
	opSetState      = 6
	opSetUserAttr   = 8
	opSetSystemAttr = 9
)

// stateRunning is the value of TrialState for a trial that has begun.
const stateRunning = 0

// finishedStates names the values of TrialState that end a trial.
var finishedStates = map[int]string{1: "complete", 2: "pruned", 3: "fail"}

type journalDecoder struct {
	log     *parse.Log
	studies []journalStudy        // by id
	ids     map[string]int        // of the studies that exist, by name
	created int                   // trials
	running map[int]*journalTrial // or waiting, by id
	study   *study
	shown   int // the id of that study
}

type journalStudy struct {
	name       string
	directions []record.Direction
	metrics    []string
	trials     int
	deleted    bool
}

type journalTrial struct {
	study, number int
	begun         bool
	started       float64
	zoned         bool        // its time stamps say their zone, as from version 5
	parameters    [][3]string // each a name, a value and a distribution
	attributes    [][2]string // each a column and its value
}

// operation holds the fields of one line.
type operation map[string][]byte

func (o operation) text(key string) []byte { return literal.Unquote(o[key]) }

// integer returns none for a field that is missing.
func (o operation) integer(key string) int {
	if value := table.NewCell(o[key]).Value; value >= 0 && value < 1e12 {
		return int(value)
	}
	return table.None
}

func (d *journalDecoder) Line(line *parse.Line) bool {
	if d.study == nil {
		d.study = newStudy(d.log, "optuna-journal", line.Number, nil)
	}
	// A writer that died left half a line. The operation after it must count, since trials are numbered by their order.
	if next := bytes.LastIndex(line.Text, []byte(`{"op_code"`)); next > 0 && line.Text[0] == '{' {
		d.study.Skipped.Add(line.Number, literal.ErrMalformed.Error())
		line.Text = line.Text[next:]
	}
	fields, err := literal.Fields(line.Text)
	op := operation(fields)
	if errors.Is(err, literal.ErrTooDeep) {
		d.log.Refuse(line.Number, err)
	}
	if err != nil {
		if line.Text[0] == '{' {
			d.study.Skipped.Add(line.Number, err.Error())
		}
		return false
	}
	trial := d.running[op.integer("trial_id")]
	switch code := op.integer("op_code"); {
	case code == opCreateStudy:
		d.createStudy(line, op)
	case code == opDeleteStudy && d.exists(op.integer("study_id")):
		d.studies[op.integer("study_id")].deleted = true
		delete(d.ids, d.studies[op.integer("study_id")].name)
	case code == opSetStudyAttr && d.exists(op.integer("study_id")):
		d.nameMetrics(op.integer("study_id"), objectOf(op["system_attr"]).list("study:metric_names"))
	case code == opCreateTrial:
		d.createTrial(line, op)
	case trial == nil: // Optuna ignores changes to a trial that has finished
	case code == opSetParameter:
		trial.setParameter(string(op.text("param_name")), op["param_value_internal"], op.text("distribution"))
	case code == opSetSystemAttr:
		trial.setConstraints(op["system_attr"])
	case code == opSetUserAttr:
		trial.setUserAttributes(op["user_attr"])
	case code == opSetState:
		d.setState(line, op.integer("trial_id"), op)
	}
	return op["op_code"] != nil
}

func (d *journalDecoder) exists(id int) bool {
	return id >= 0 && id < len(d.studies) && !d.studies[id].deleted
}

func (d *journalDecoder) createStudy(line *parse.Line, op operation) {
	study := journalStudy{name: string(op.text("study_name"))}
	if _, exists := d.ids[study.name]; exists {
		return
	}
	for _, direction := range literal.Items(op["directions"]) {
		study.directions = append(study.directions, map[float64]record.Direction{1: record.Minimize, 2: record.Maximize}[table.NewCell(direction).Value])
	}
	d.ids[study.name], d.studies = len(d.studies), append(d.studies, study)
	if study.name != "" && study.name == d.log.Options.Study {
		d.show(len(d.studies)-1, line)
	}
}

func (d *journalDecoder) show(id int, line *parse.Line) {
	d.study, d.shown = newStudy(d.log, "optuna-journal", line.Number, d.study), id
	d.describeObjectives(id)
}

func (d *journalDecoder) describeObjectives(id int) {
	stored := &d.studies[id]
	d.study.setObjectives(len(stored.directions), stored.metrics, stored.directions)
}

func (d *journalDecoder) nameMetrics(id int, names [][]byte) {
	if names == nil {
		return
	}
	d.studies[id].metrics = nil
	for _, name := range names {
		d.studies[id].metrics = append(d.studies[id].metrics, string(literal.Unquote(name)))
	}
	if id == d.shown {
		d.describeObjectives(id)
	}
}

// createTrial also reads a trial that was added whole, with its parameters and its state.
func (d *journalDecoder) createTrial(line *parse.Line, op operation) {
	if !d.exists(op.integer("study_id")) {
		if len(d.studies) == 0 {
			d.log.Refuse(line.Number, errors.New("a trial comes before any study, so the start of the journal is missing; read the whole file"))
		}
		return
	}
	study := &d.studies[op.integer("study_id")]
	trial := &journalTrial{study: op.integer("study_id"), number: study.trials}
	study.trials++
	trial.setStart(op)
	distributions, _ := literal.Fields(op["distributions"])
	_, _ = literal.Members(op["params"], func(name, value []byte) { // most trials have none yet
		trial.setParameter(string(name), value, literal.Unquote(distributions[string(name)]))
	})
	trial.setConstraints(op["system_attrs"])
	trial.setUserAttributes(op["user_attrs"])
	d.running[d.created] = trial
	d.created++
	d.setState(line, d.created-1, op)
}

func (t *journalTrial) setStart(op operation) {
	stamp := op.text("datetime_start")
	t.started, t.zoned = parse.FindStamp(stamp), bytes.ContainsAny(stamp, "+Z")
}

func (t *journalTrial) setParameter(name string, value, distribution []byte) {
	if len(value) > 0 {
		t.parameters = append(t.parameters, [3]string{name, string(value), string(distribution)})
	}
}

func (t *journalTrial) setConstraints(systemAttributes []byte) {
	_, _ = literal.Members(systemAttributes, func(key, value []byte) { // most operations have none
		if name, _, _ := strings.Cut(string(key), ":"); name == "constraints" {
			t.attributes = append(t.attributes, [2]string{"system_attrs_" + string(key), string(value)})
		}
	})
}

func (t *journalTrial) setUserAttributes(text []byte) {
	_, _ = literal.Members(text, func(key, value []byte) { // as above
		t.attributes = append(t.attributes, [2]string{userAttribute + string(key), string(value)})
	})
}

// setState adds a trial that has finished, if it belongs to the study wanted, or else to the newest that has any.
func (d *journalDecoder) setState(line *parse.Line, id int, op operation) {
	trial, state := d.running[id], finishedStates[op.integer("state")]
	if !trial.begun && (op["state"] == nil || op.integer("state") == stateRunning) {
		trial.begun = true
		trial.setStart(op)
	}
	if state == "" {
		return
	}
	delete(d.running, id)
	if trial.study > d.shown && d.log.Options.Study == "" {
		d.show(trial.study, line)
	}
	if trial.study != d.shown {
		return
	}
	d.study.beginTrial(line.Number, parse.FindStamp(op.text("datetime_complete")), state)
	if d.study.Rows == 0 {
		d.study.setField("datetime_start", table.NumberCell(trial.started))
	}
	if values := op["values"]; literal.Items(values) != nil {
		d.study.setValues(values)
	} else {
		d.study.setValues(op["value"])
	}
	for _, parameter := range trial.parameters {
		d.study.setStoredParameter(parameter[0], table.NewCell([]byte(parameter[1])), parameter[2])
	}
	for _, attribute := range trial.attributes {
		d.study.setAttribute(attribute[0], attribute[1])
	}
	if trial.zoned && !d.study.version5 {
		d.study.version5, d.study.reconciled = true, 0
	}
	d.study.endTrial(state)
}

func (d *journalDecoder) names() (names []string) {
	for _, study := range d.studies {
		if !study.deleted {
			names = append(names, study.name)
		}
	}
	return names
}

func (d *journalDecoder) Flush(final bool) error {
	id := d.shown
	if id == table.None && d.log.Options.Study == "" {
		id = len(d.studies) - 1
	}
	if id < 0 {
		return cmp.Or(d.study.Flush(final), missingStudy(d.log, d.names(), final && d.log.Options.Study != ""))
	}
	if d.shown == table.None { // no trial has finished, so the table is a stand-in
		skipped := d.study.Skipped
		d.study = newStudy(d.log, "optuna-journal", d.study.FirstLine, nil)
		d.study.Skipped = skipped
		d.describeObjectives(id)
	}
	err := d.study.flushAmong(d.names(), d.studies[id].name, final)
	for _, trial := range d.running {
		zone := time.Local
		if trial.zoned {
			zone = time.UTC
		}
		if trial.study == id && trial.begun && d.log.ShowUnfinished {
			d.log.Layout.Running = append(d.log.Layout.Running, runningTrial(trial.number, trial.started, zone))
		}
	}
	slices.SortFunc(d.log.Layout.Running, func(a, b record.RunningTrial) int { return cmp.Compare(a.Number, b.Number) })
	return err
}

// JournalStudies returns the names of the studies in an Optuna journal, oldest first, or nil if this is none. It reads no trial.
func JournalStudies(r io.Reader) []string {
	d := optunaJournal.New(&parse.Log{}).(*journalDecoder)
	lines := bufio.NewScanner(r)
	lines.Buffer(nil, 1<<20)
	for number := 1; lines.Scan(); number++ {
		line := parse.Line{Number: number, Text: bytes.TrimSpace(bytes.TrimPrefix(lines.Bytes(), []byte("\ufeff")))}
		if number == 1 && !optunaJournal.Claims(d.log, &line) {
			return nil
		}
		// Optuna writes the operation's code first.
		code, _ := bytes.CutPrefix(line.Text, []byte(`{"op_code":`))
		if code = bytes.TrimSpace(code); len(code) > 0 && (code[0] == '0'+opCreateStudy || code[0] == '0'+opDeleteStudy) {
			d.Line(&line)
		}
	}
	return d.names()
}
