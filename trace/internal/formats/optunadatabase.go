package formats

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"dfotui/internal/dburl"
	"dfotui/internal/text"
	"dfotui/trace/internal/optunadb"
	"dfotui/trace/internal/parse"
	"dfotui/trace/internal/record"
	"dfotui/trace/internal/sqlite"
	"dfotui/trace/internal/table"
)

// OptunaDatabaseName is the format of Optuna's RDBStorage, in an SQLite file or on a server.
const OptunaDatabaseName = "optuna-database"

// An OptunaDatabase reads a study from a database, which has no lines and so needs no Reader.
type OptunaDatabase struct {
	parse.Log
	// Last is the latest reading that succeeded.
	Last optunadb.Update

	file   string // empty for a server
	server *optunadb.ServerReader
	next   func(final bool) (optunadb.Update, error)
	study  *study
}

// NewOptunaDatabase returns a reader of the database in file. Messages call it name.
func NewOptunaDatabase(name, file string, options record.ReadOptions) *OptunaDatabase {
	d := newOptunaDatabase(name, options)
	d.file, d.next = file, optunadb.NewReader(file, options.Study, d.NamesColumns()).Next
	return d
}

// NewOptunaServer returns a reader of a database on a server, which must be closed.
func NewOptunaServer(u dburl.URL, options record.ReadOptions) (d *OptunaDatabase, err error) {
	d = newOptunaDatabase(u.Name(), options)
	if d.server, err = optunadb.NewServerReader(u, options.Study, d.NamesColumns()); err != nil {
		return nil, fmt.Errorf("%s: %w", d.Path, err)
	}
	d.next = d.server.Next
	return d, nil
}

func newOptunaDatabase(name string, options record.ReadOptions) *OptunaDatabase {
	return &OptunaDatabase{Log: parse.Log{Path: name, Options: options, Reset: true}, Last: optunadb.Update{More: true}}
}

// Close lets go of a server. Call it once.
func (d *OptunaDatabase) Close() {
	if d.server != nil {
		d.server.Close()
	}
}

// Next adds the next trials that have finished. Final means that the study has ended.
func (d *OptunaDatabase) Next(final bool) error {
	update, err := d.next(final)
	switch file := text.Shell(d.file); {
	case errors.Is(err, sqlite.ErrDamaged):
		return fmt.Errorf("%s: %w; copy it again while no worker writes, with any -wal or -journal file beside it, or rescue it with: sqlite3 %s .recover | sqlite3 rescued.db", d.Path, err, file)
	case errors.Is(err, optunadb.ErrNotOptuna):
		return fmt.Errorf("%s: %w; convert one with: sqlite3 -header -csv %s 'select * from TABLE' > log.csv", d.Path, err, file)
	case err != nil:
		return fmt.Errorf("%s: %w", d.Path, err)
	}
	if update.Restarted {
		d.Restart()
		d.study = nil
	}
	if update.Study != nil && (d.study == nil || d.study.Rows == 0) { // its objectives are set after it is created
		d.begin(update.Study, update.UTC)
	}
	for _, trial := range update.Finished {
		d.add(trial)
	}
	d.Last, d.Last.Finished = update, nil
	return nil
}

func (d *OptunaDatabase) begin(stored *optunadb.Study, version5 bool) {
	var directions []record.Direction
	for _, word := range stored.Directions {
		directions = append(directions, map[string]record.Direction{"MINIMIZE": record.Minimize, "MAXIMIZE": record.Maximize}[strings.ToUpper(word)])
	}
	d.study = newStudy(&d.Log, OptunaDatabaseName, 0, nil)
	d.study.version5 = version5
	d.study.setObjectives(len(directions), stored.Metrics, directions)
}

func (d *OptunaDatabase) add(trial *optunadb.Trial) {
	s := d.study
	s.beginTrial(trial.Number, trial.Ended, trial.State)
	if s.Rows == 0 {
		s.setField("datetime_start", table.NumberCell(trial.Started))
	}
	for i, value := range trial.Values[:min(len(trial.Values), len(s.objectives))] {
		s.setField(s.objectives[i], table.NumberCell(value))
	}
	for _, parameter := range trial.Parameters {
		s.setStoredParameter(parameter.Name, table.NumberCell(parameter.Value), parameter.Distribution)
	}
	for _, attribute := range trial.Attributes {
		s.setAttribute(attribute.Name, attribute.JSON)
	}
	s.endTrial(trial.State)
}

// Flush brings the log up to date, and returns its layout. The error says why the study cannot be read as it stands.
func (d *OptunaDatabase) Flush(final bool) (record.Layout, error) {
	if d.Last.Study == nil {
		layout := record.Layout{Format: OptunaDatabaseName, Studies: d.Last.Studies, Stop: optunaStop}
		if d.server != nil && d.Last.Studies == nil && final {
			return layout, fmt.Errorf("%s holds no Optuna study that this user may read; check the database's name, or use dfotui attach to wait for one", d.Path)
		}
		return layout, missingStudy(&d.Log, d.Last.Studies, final)
	}
	err := d.study.flushAmong(d.Last.Studies, d.Last.Study.Name, final)
	if err != nil && strings.HasPrefix(err.Error(), d.Path+":0:") { // a database has no lines
		err = fmt.Errorf("%s: %w", d.Path, errors.Unwrap(err))
	}
	layout := d.Layout
	layout.Stop, layout.Skipped = optunaStop, d.Skipped.Count
	layout.Heartbeats = d.Last.Heartbeats
	layout.Warnings = slices.Concat(layout.Warnings, d.Skipped.Warnings(d.Path))
	if format := strings.ToLower(d.Options.Format); d.Options.Pattern != "" || !slices.Contains([]string{"", "auto", "optuna", OptunaDatabaseName}, format) {
		layout.Warnings = append(layout.Warnings, d.Path+": this is Optuna's database, so --format and --pattern are ignored")
	}
	for i := 0; i < len(d.Last.Running) && d.ShowUnfinished; i++ {
		trial, zone := d.Last.Running[i], time.Local
		if _, offset := time.Now().Zone(); d.Last.UTC || trial.Shift != 0 && trial.Shift == float64(offset) {
			zone = time.UTC
		}
		layout.Running = append(layout.Running, runningTrial(trial.Number, trial.Started-trial.Shift, zone))
	}
	if d.Refusal != nil {
		return layout, d.Refusal
	}
	return layout, err
}
