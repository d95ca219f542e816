package supervise

import (
	"errors"
	"io/fs"
	"math"
	"os"
	"reflect"

	"dfotui/engine/internal/journal"
	"dfotui/internal/dburl"
	"dfotui/trace"
)

// copier follows another optimizer's log, and writes what it finds into our trace.
type copier struct {
	journal  *journal.Journal
	log      string
	follower *trace.Follower
	// stale is the log as it was before the optimizer started, until it changes.
	stale fs.FileInfo

	layout    trace.Layout
	following bool      // the log has been read to its end once
	arrivals  []arrival // kept across a reset
	copied    int       // evaluations since the last reset
	received  int       // evaluations that have come since we began to follow
	lastError string
	lost      bool // that error is of a server which has stopped answering
}

type arrival struct {
	value uint64 // as bits, so that a failure equals itself
	time  float64
}

func newCopier(j *journal.Journal, log string, read trace.ReadOptions, beforeStart bool) *copier {
	c := &copier{journal: j, log: log, follower: trace.Follow(log, read), following: beforeStart}
	if info, err := os.Stat(log); err == nil && beforeStart {
		c.stale = info
	}
	if _, isURL := dburl.Parse(log); isURL && beforeStart && c.copy() {
		c.noteEarlierRun()
	}
	if !beforeStart {
		c.copy()
		for _, arrival := range c.arrivals {
			j.Earlier = max(j.Earlier, arrival.time)
		}
	}
	return c
}

// copy reads all that is new, and reports whether auto-stop may act on what has been read.
func (c *copier) copy() bool {
	if c.stale != nil {
		if info, err := os.Stat(c.log); err == nil && info.Size() == c.stale.Size() && info.ModTime().Equal(c.stale.ModTime()) && !hasWriteAheadLog(c.log) {
			return false
		}
	}
	for more := true; more; {
		batch, err := c.follower.Poll()
		c.write(batch)
		more = batch.More && err == nil
		c.noteError(err)
	}
	if c.stale != nil && c.copied > 0 {
		c.noteEarlierRun()
	}
	c.stale, c.following = nil, true
	return c.copied > 0
}

// noteEarlierRun is for a log that held evaluations already, whose plateau must not stop this run.
func (c *copier) noteEarlierRun() {
	c.journal.Write(&trace.Event{Kind: trace.EventResume, Who: journal.Runner, Text: c.log + " was there before the optimizer started"})
}

// noteError takes the result of each poll, and records a change.
func (c *copier) noteError(err error) {
	switch {
	case err != nil && err.Error() != c.lastError:
		c.lastError, c.lost = err.Error(), errors.Is(err, trace.ErrServerLost)
		c.journal.Warn(c.lastError)
	case err == nil && c.lost:
		c.lastError, c.lost = "", false
		c.journal.Write(&trace.Event{Kind: trace.EventNote, Who: journal.Runner, Text: c.log + " answers again"})
	}
}

func (c *copier) write(batch trace.Batch) {
	if batch.Reset && c.copied > 0 {
		c.journal.Write(&trace.Event{Kind: trace.EventReset, Who: journal.Runner, Text: c.log + " is read again from its start"})
		c.copied = 0
	}
	if layout := batch.Layout; layout.Format != "" && (batch.Reset || !reflect.DeepEqual(layout, c.layout)) {
		c.layout = layout
		c.journal.Write(&trace.Event{Kind: trace.EventLayout, Who: journal.Runner, Layout: &layout})
	}
	for _, record := range batch.Records {
		switch record := record.(type) {
		case *trace.Eval:
			c.writeEval(record)
		case *trace.Iter:
			c.journal.Write(record)
		}
	}
}

// writeEval times an evaluation by our clock, unless it was there before we came, or is only being read again.
func (c *copier) writeEval(eval *trace.Eval) {
	value := math.Float64bits(float64(eval.F))
	if c.copied < len(c.arrivals) && c.arrivals[c.copied].value == value {
		eval.Time = c.arrivals[c.copied].time
		c.journal.Write(eval)
	} else {
		if c.following {
			eval.Time = 0
			c.received++
		}
		c.journal.Write(eval)
		c.arrivals = append(c.arrivals[:c.copied], arrival{value, eval.Time})
	}
	c.copied++
}

// finish reads the rest. Complete says that the optimizer will write no more. Unless it
// succeeded, a last line with no newline may have been cut in the middle of a number.
func (c *copier) finish(complete, succeeded bool) {
	switch {
	case complete && succeeded:
		c.follower.Finish()
	case complete:
		c.follower.FinishAfterCrash()
	}
	if !c.copy() && complete && c.lastError == "" {
		c.journal.Warn("no evaluation was found in " + c.log + "; name the optimizer's log with --log, or say how to read it with --format or --pattern")
	}
	_ = c.follower.Close() // it only reads
}

// hasWriteAheadLog reports whether the log is an SQLite database whose commits go to a file beside it.
func hasWriteAheadLog(log string) bool {
	_, err := os.Stat(log + "-wal")
	return err == nil
}
