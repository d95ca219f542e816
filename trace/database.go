package trace

import (
	"errors"
	"io/fs"
	"time"

	"dfotui/internal/dburl"
	"dfotui/trace/internal/formats"
	"dfotui/trace/internal/optunadb"
	"dfotui/trace/internal/source"
	"dfotui/trace/internal/sqlite"
)

// ErrServerLost is in the error of a poll when the database server that was being followed has stopped answering.
// The records so far stand, and a later poll goes on from them once it is back.
var ErrServerLost = optunadb.ErrLost

// followServer has a source only for what it is told, such as that the study has ended. No file is read.
func followServer(u dburl.URL, options ReadOptions) *Follower {
	f := &Follower{name: u.Name(), options: options, source: source.Open(u.Shown)}
	f.database, f.err = formats.NewOptunaServer(u, options)
	return f
}

// beginsDatabase turns the follower to a database, if that is why the file could not be read as text.
func (f *Follower) beginsDatabase(readErr error) bool {
	if errors.Is(readErr, source.ErrDatabase) && f.source.IsFile() && sqlite.IsDatabase(f.file) {
		f.database = formats.NewOptunaDatabase(f.name, f.file, f.options)
	}
	return f.database != nil
}

// pollDatabase is Poll for Optuna's database. If another kind of file has taken its place, it turns the follower back.
func (f *Follower) pollDatabase() (Batch, error) {
	d, final := f.database, f.source.Finished()
	readErr := d.Next(final)
	for deadline := time.Now().Add(pollTime); time.Now().Before(deadline) && len(d.Records) < pollRecords; readErr = d.Next(final) {
		if !errors.Is(readErr, sqlite.ErrChanged) && (readErr != nil || !d.Last.More) {
			break
		}
	}
	if errors.Is(readErr, sqlite.ErrNotDatabase) {
		f.database = nil
		f.startOver()
		return Batch{More: true}, nil
	}
	// What a writer got in the way of, or a server has yet to send, can wait for the next poll, unless there will be none.
	deferred := errors.Is(readErr, sqlite.ErrChanged) || errors.Is(readErr, optunadb.ErrPending)
	more := (readErr == nil || deferred) && d.Last.More || deferred && final
	d.ShowUnfinished = f.source.ShowUnfinished
	layout, err := d.Flush(final && !more)
	batch := Batch{Reset: d.Reset, Records: d.Records, Layout: layout, More: more, Missing: errors.Is(readErr, fs.ErrNotExist), Size: d.Last.Size}
	// A running trial counts as a byte still to come, so that Read moves whenever there is news, as a log's does.
	batch.Read = d.Last.Read - int64(len(layout.Running))
	batch.spent = d.Spent
	d.Records, d.Reset, d.Spent = nil, false, nil
	f.resets.filter(&batch)
	switch {
	case readErr != nil && !deferred && !batch.Missing:
		return batch, readErr
	case err == nil || batch.More || batch.Missing:
		return batch, nil
	}
	return batch, temporaryError{err}
}
