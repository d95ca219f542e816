// Package optunadb follows one study in the database of Optuna's RDBStorage, of any version: an SQLite file, PostgreSQL or MySQL.
//
// A finished trial never changes, and new ones get higher ids. So a reading looks only at the
// trials that were open last time, and at the rows after the last one seen.
package optunadb

import (
	"errors"
	"slices"

	"dfotui/trace/internal/sqlite"
)

// The rows of trials that are read at once. The most take some tens of milliseconds, and the fewest fit between two commits.
const mostRows, fewestRows = 2048, 16

// A Reader gives the trials of a study as they finish.
type Reader struct {
	store          store
	name           string
	longAttributes bool

	position position
	rows     int // to read next: fewer after a writer got in the way
	last     Update
}

// An Update is what one reading found.
type Update struct {
	Studies []string // the names of all, oldest first
	Study   *Study   // nil if the one wanted is not there
	// Restarted means that earlier trials are void: this is another study, or one that was made again.
	Restarted bool
	Finished  []*Trial // those that are new, in the order that they ended
	Running   []*Trial
	UTC       bool // times are, and not local
	More      bool // read again at once
	// Heartbeats means that a trial of the study has sent one.
	Heartbeats bool
	// Read is roughly how many of the database's Size bytes have been.
	Read, Size int64
}

// NewReader returns a reader of the study with that name in an SQLite file. With none, it follows the newest that has a finished trial.
func NewReader(path, name string, longAttributes bool) *Reader {
	return newReader(&fileStore{sqlite.File{Path: path}}, name, longAttributes)
}

func newReader(s store, name string, longAttributes bool) *Reader {
	return &Reader{store: s, name: name, longAttributes: longAttributes, rows: mostRows, last: Update{More: true}}
}

// Next returns what is new. After an error, which may be sqlite.ErrChanged, nothing is lost and it can be called again.
// Final has it look at every waiting trial too.
func (r *Reader) Next(final bool) (Update, error) {
	if !r.last.More && r.store.unchanged() {
		return r.last, nil
	}
	var update Update
	p := r.position
	p.open, p.held = slices.Clone(p.open), slices.Clone(p.held)
	err := r.store.read(func(s session) (err error) {
		update, err = r.read(s, &p, final)
		return err
	})
	if errors.Is(err, sqlite.ErrChanged) {
		r.rows = max(r.rows/2, fewestRows)
	}
	if err != nil {
		return Update{}, err
	}
	r.position, r.rows, r.last = p, min(2*r.rows, mostRows), update
	r.last.Restarted, r.last.Finished = false, nil
	return update, nil
}

func (r *Reader) read(s session, p *position, final bool) (Update, error) {
	update := Update{Read: s.size(), Size: s.size()}
	q, err := s.schema()
	var studies []Study
	switch {
	case err == nil:
		studies = readStudies(s)
	case !errors.Is(err, errUnready):
		return update, err
	}
	update.Studies, update.Study, update.UTC = namesOf(studies), r.choose(s, studies), q.utc
	if update.Study == nil {
		update.Restarted, *p = p.study.id != 0, position{}
		return update, nil
	}
	update.Study.readObjectives(s, q)
	if update.Restarted = !p.continuesIn(s, *update.Study); update.Restarted {
		*p = position{}
	}
	p.study = *update.Study
	p.heartbeats = p.heartbeats || q.heartbeats && hasHeartbeat(s, p.study.id)
	update.Heartbeats = p.heartbeats

	details := &detailReader{s, q, update.Study, r.longAttributes, map[string]Parameter{}}
	if update.More, err = p.advance(details, r.rows, final); err != nil {
		return update, err
	}
	if update.More {
		update.Read = int64(float64(s.size()) * p.share(s))
	}
	update.Finished = p.release(update.More)
	for _, trial := range p.open {
		if trial.State == running {
			update.Running = append(update.Running, trial)
		}
	}
	return update, nil
}

func (r *Reader) choose(s session, studies []Study) *Study {
	for i := len(studies) - 1; i >= 0; i-- {
		if study := &studies[i]; study.Name == r.name || r.name == "" && (len(studies) == 1 || hasFinishedTrial(s, study.id)) {
			return study
		}
	}
	if r.name != "" || len(studies) == 0 {
		return nil
	}
	return &studies[len(studies)-1]
}

func hasFinishedTrial(s session, study int64) (found bool) {
	s.each("SELECT 1 FROM trials WHERE study_id = ? AND state NOT IN ('RUNNING', 'WAITING') LIMIT 1", func(row) { found = true }, study)
	return found
}

func hasHeartbeat(s session, study int64) (found bool) {
	const query = "SELECT 1 FROM trial_heartbeats h CROSS JOIN trials t WHERE t.trial_id = h.trial_id AND t.study_id = ? LIMIT 1"
	s.each(query, func(row) { found = true }, study)
	return found
}

func namesOf(studies []Study) (names []string) {
	for _, study := range studies {
		names = append(names, study.Name)
	}
	return names
}

// Studies returns the names of an SQLite file's studies, oldest first, or nil if it cannot be read.
func Studies(path string) (names []string) {
	const tries = 3 // only the creation of a study gets in the way
	for range tries {
		if names, err := studiesOf(&fileStore{sqlite.File{Path: path}}); err == nil {
			return names
		}
	}
	return nil
}

func studiesOf(database store) (names []string, err error) {
	err = database.read(func(s session) error {
		names = namesOf(readStudies(s))
		return nil
	})
	return names, err
}
