package trace

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"sync"
	"time"

	"dfotui/internal/dburl"
	"dfotui/trace/internal/formats"
	"dfotui/trace/internal/parse"
	"dfotui/trace/internal/source"
)

// One poll stops at the first of these limits, so that a large file never holds up a screen.
const (
	pollRecords = 8192
	pollTime    = 20 * time.Millisecond
)

// Batch is what one poll of a file found.
type Batch struct {
	// Reset means that all earlier records are void: the file was truncated or
	// replaced, a new run began in it, or it has to be read another way.
	Reset   bool
	Records []Record
	Layout  Layout
	// Provisional means that the records so far rest on a line or a record that is still being written, so a
	// reset may follow. Show them, but do not act on them. It is only ever set after Follower.ShowUnfinished.
	Provisional bool
	Missing     bool // the file does not exist yet
	More        bool // the poll stopped at its limit; poll again at once
	Ended       bool // a stream has closed, and all of it has been read
	// Read and Size count bytes, for a progress bar. Size is 0 for a stream.
	Read, Size int64

	spent []*parse.Block // nothing in a later batch lies in these
}

// A Follower reads a trace, or another optimizer's log, as it grows. What it reports
// in the end depends only on the file's content, not on how that arrived.
type Follower struct {
	name    string
	file    string // empty for a stream
	options ReadOptions

	mutex    sync.Mutex
	source   *source.Source
	reader   *formats.Reader
	database *formats.OptunaDatabase // takes the place of both while the file is one
	resets   resetFilter
	rolesErr error // why those that were remembered are passed over
	err      error // one that no later content can lift
}

// Follow returns a follower of the file at path, which need not exist yet. See [Locate] for the paths of Optuna's studies.
// It takes the roles that were kept for the file by [Remember], unless the options give some.
func Follow(path string, options ReadOptions) *Follower {
	file, study := Locate(path)
	options.Study = cmp.Or(study, options.Study)
	u, isURL := dburl.Parse(path)
	if isURL = isURL && !exists(path); isURL {
		file = u.Shown
	}
	var rolesErr error
	if options.Roles == (Roles{}) {
		options.Roles, rolesErr = remembered(file, options.Study)
	}
	if isURL {
		return followServer(u, options)
	}
	f := newFollower(path, source.Open(file), options)
	f.file, f.rolesErr = file, rolesErr
	return f
}

// FollowStream returns a follower of r, which it starts to read in the background. Messages call it name.
func FollowStream(name string, r io.Reader, options ReadOptions) *Follower {
	return newFollower(name, source.FromReader(name, r), options)
}

func newFollower(name string, source *source.Source, options ReadOptions) *Follower {
	f := &Follower{name: name, options: options, source: source}
	f.startOver()
	return f
}

func (f *Follower) startOver() {
	options := f.options
	if options.Format == formats.OptunaDatabaseName {
		options.Format = "optuna" // until the file shows that it is one
	}
	if f.reader, f.err = formats.NewReader(f.name, options); f.err == nil {
		f.reader.OnDisk, f.reader.Reset = f.source.IsFile(), true
	}
}

// ShowUnfinished is for a viewer, which can take back what it has shown. A file's last line is then given once it has
// stood for a second with no newline, and Batch.Provisional says so. By default such a line waits until Finish.
// It also has Layout.Running set.
func (f *Follower) ShowUnfinished() {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	f.source.ShowUnfinished = true
}

// FinishAfterCrash is Finish for a writer that was killed or failed. A last line with no newline is left out, with a warning.
func (f *Follower) FinishAfterCrash() {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	f.source.Crashed = true
	f.source.Finish()
}

// Finish says that no more will be written. From then on, a last line counts without its newline, unless it shows
// signs of a cut, and a log in which nothing could be read is an error. A stream is finished only when it closes.
func (f *Follower) Finish() {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	f.source.Finish()
}

// Close releases the follower. It does not close the reader of a stream.
func (f *Follower) Close() error {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	f.source.Close()
	if f.database != nil {
		f.database.Close()
		f.database = nil
	}
	f.err = fmt.Errorf("%s: %w", f.name, fs.ErrClosed)
	return nil
}

// Poll returns what is new, without waiting for more. The caller owns the records.
//
// An error says why the log cannot be read as it stands. The batch is valid all the same,
// and polling may go on: more content, or another file in its place, can lift the error.
func (f *Follower) Poll() (Batch, error) {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	batch, err := f.poll()
	batch.Layout.ObjectiveChosen = len(batch.Layout.Objectives) > 1 && f.options.Objective() != ""
	return batch, err
}

func (f *Follower) poll() (Batch, error) {
	if f.err != nil {
		return Batch{}, f.err
	}
	if f.database != nil {
		return f.pollDatabase()
	}
	status, readErr := f.read()
	if f.beginsDatabase(readErr) {
		return f.pollDatabase()
	}
	f.reader.ShowUnfinished = f.source.ShowUnfinished
	layout, err := f.reader.Flush(status.Complete)
	batch := Batch{
		Reset: f.reader.Reset, Records: f.reader.Records, Layout: layout, Provisional: status.Provisional || f.reader.Provisional,
		Missing: status.Missing, More: status.More, Ended: status.Ended, Read: status.Read, Size: status.Size,
		spent: f.reader.Spent,
	}
	f.reader.Spent = nil
	if f.reader.Records, f.reader.Reset = nil, false; status.More {
		f.reader.Records = make([]Record, 0, len(batch.Records)*9/8) // the next batch will be much like this one
	}
	if len(batch.Records) == 0 {
		batch.Records = nil
	}
	f.resets.filter(&batch)
	if status.Warning != "" {
		batch.Layout.Warnings = append(batch.Layout.Warnings, status.Warning)
	}
	if f.rolesErr != nil {
		batch.Layout.Warnings = append(batch.Layout.Warnings, f.rolesErr.Error())
	}
	if f.options.Study != "" && layout.Study == "" && layout.Objective != "" {
		batch.Layout.Warnings = append(batch.Layout.Warnings, f.name+": only Optuna's database and journal have studies to choose from, so --study is ignored")
	}
	switch {
	case readErr != nil || f.reader.Refusal != nil:
		batch.More = false
		return batch, errors.Join(readErr, f.reader.Refusal)
	case err == nil || status.More || status.Missing:
		return batch, nil // what is still to be read may lift the error
	}
	return batch, temporaryError{err}
}

func (f *Follower) read() (source.Status, error) {
	for deadline := time.Now().Add(pollTime); ; {
		status, err := f.source.Next(f.reader.Line)
		if status.Restarted {
			f.startOver()
			continue // a batch with none of the new rows could not show that they repeat the old
		}
		if err != nil || !status.More || len(f.reader.Records) >= pollRecords || f.reader.Refusal != nil || time.Now().After(deadline) {
			return status, err
		}
	}
}
