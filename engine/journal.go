package engine

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"sync"
	"time"

	"dfotui/engine/control"
	"dfotui/engine/monitor"
	"dfotui/internal/text"
	"dfotui/trace"
)

// worthSyncing is the work, in seconds, that a crash of the machine may cost. A call that
// took longer is synced at once, and cheaper ones together at that interval.
const worthSyncing = 1.0

// journal stamps records, writes them, and folds them as any viewer will. It is safe for concurrent use.
type journal struct {
	path    string
	writer  *trace.Writer
	lease   *control.Lease
	began   time.Time
	earlier float64 // seconds that the run had been going before this process

	mu      sync.Mutex
	fold    *monitor.Monitor
	written int            // counts records, so that others can tell when there is news
	unsaved []trace.Record // refused by the disk so far, oldest first
	trouble error          // the first failure to write
}

func newJournal(path string, writer *trace.Writer, lease *control.Lease, fold *monitor.Monitor, earlier float64) *journal {
	return &journal{path: path, writer: writer, lease: lease, fold: fold, began: time.Now(), earlier: earlier}
}

// elapsed is the run's own clock.
func (j *journal) elapsed() float64 { return toMicroseconds(j.earlier + time.Since(j.began).Seconds()) }

func toMicroseconds(seconds float64) float64 { return math.Round(seconds*1e6) / 1e6 }

// write never fails: what the disk refuses is kept, and failure reports it.
func (j *journal) write(record trace.Record) {
	j.mu.Lock()
	urgent := j.stamp(record)
	j.unsaved = append(j.unsaved, record)
	j.save()
	j.fold.Add(record)
	j.written++
	j.mu.Unlock()
	if urgent {
		j.sync()
	}
}

// stamp sets a record's time, and says whether it must reach the disk at once.
func (j *journal) stamp(record trace.Record) (urgent bool) {
	switch r := record.(type) {
	case *trace.Call:
		r.Time = j.elapsed()
		return r.Seconds >= worthSyncing
	case *trace.Eval:
		r.Time = cmp.Or(r.Time, j.elapsed())
	case *trace.Iter:
		r.Time = j.elapsed()
	case *trace.Event:
		r.Time, r.At = j.elapsed(), now()
		return r.Command != ""
	case *trace.End:
		r.Time, r.At = j.elapsed(), now()
	}
	return false
}

func (j *journal) save() {
	err := j.lease.Held()
	for err == nil && len(j.unsaved) > 0 {
		if err = j.writer.Write(j.unsaved[0]); err == nil {
			j.unsaved = j.unsaved[1:]
		}
	}
	j.note(err)
}

func (j *journal) sync() {
	err := j.writer.Sync()
	j.mu.Lock()
	defer j.mu.Unlock()
	j.note(err)
}

// keepInPlace puts the trace back if it has gone from its name, where viewers and a resume look for it.
func (j *journal) keepInPlace() {
	if j.lease.Held() != nil {
		return
	}
	j.mu.Lock()
	happened, err := j.writer.Restore()
	j.note(err)
	j.mu.Unlock()
	if happened != "" {
		j.warn("the trace was " + happened + ", and has been written again; stop the run before you move it")
	}
}

func (j *journal) note(err error) {
	if err != nil && j.trouble == nil {
		j.trouble = fmt.Errorf("the trace cannot be written: %w", err)
	}
}

// failure is why the run must end for the trace's sake, if it must.
func (j *journal) failure() error {
	j.mu.Lock()
	defer j.mu.Unlock()
	return j.trouble
}

func (j *journal) warn(message string) {
	j.write(&trace.Event{Kind: trace.EventWarning, Who: whoRunner, Text: message})
}

const whoRunner = "runner"

func (j *journal) count() int {
	j.mu.Lock()
	defer j.mu.Unlock()
	return j.written
}

func (j *journal) snapshot() *monitor.Snapshot {
	j.mu.Lock()
	defer j.mu.Unlock()
	return j.fold.Snapshot()
}

func (j *journal) autoStop() (reason string, due bool) {
	j.mu.Lock()
	defer j.mu.Unlock()
	return j.fold.AutoStop()
}

func (j *journal) wantsProbe() (x []float64, wanted bool) {
	j.mu.Lock()
	defer j.mu.Unlock()
	return j.fold.WantsProbe()
}

// close gives the lease up. Records that the disk never took go to the temporary folder.
func (j *journal) close() error {
	err := errors.Join(j.trouble, j.writer.Close())
	if j.lease.Held() != nil {
		return err
	}
	if len(j.unsaved) > 0 {
		err = fmt.Errorf("%w\n%s", err, j.rescue())
	}
	return errors.Join(err, j.lease.Release())
}

func (j *journal) rescue() (advice string) {
	var lines []byte
	for _, record := range j.unsaved {
		line, _ := trace.Encode(record)
		lines = append(lines, line...)
	}
	resume := text.Shell("dfotui", "resume", j.path)
	file, err := os.CreateTemp("", filepath.Base(j.path)+".unsaved-")
	if err == nil {
		_, err = file.Write(lines)
		if err = errors.Join(err, file.Close()); err == nil {
			return fmt.Sprintf("The records that did not fit are kept. Make room, then run: cat %s >> %s && %s", text.Shell(file.Name()), text.Shell(j.path), resume)
		}
		os.Remove(file.Name())
	}
	return fmt.Sprintf("Make room, add these lines to the trace, then run %s\n%s", resume, lines)
}
