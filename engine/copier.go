package engine

import (
	"fmt"
	"io/fs"
	"os"
	"reflect"

	"dfotui/internal/proc"
	"dfotui/trace"
)

// copier follows another optimizer's log, and writes what it finds into our trace.
type copier struct {
	journal  *journal
	log      string
	follower *trace.Follower
	// stale is the log as it was before the optimizer started, until it changes.
	stale fs.FileInfo

	layout    trace.Layout
	copied    bool // evaluations, since the last reset
	lastError string
	following bool    // the log has been read to its end once
	latest    float64 // the last time that the log itself gave
}

func newCopier(journal *journal, log string, read trace.ReadOptions, beforeStart bool) *copier {
	c := &copier{journal: journal, log: log, follower: trace.Follow(log, read)}
	if info, err := os.Stat(log); err == nil && beforeStart {
		c.stale = info
	}
	if c.following = beforeStart; !beforeStart {
		c.copy()
		journal.earlier = c.latest
	}
	return c
}

// copy reads all that is new, and reports whether auto-stop may act on what has been read.
func (c *copier) copy() bool {
	if c.stale != nil {
		if info, err := os.Stat(c.log); err == nil && info.Size() == c.stale.Size() && info.ModTime().Equal(c.stale.ModTime()) {
			return false
		}
	}
	for more := true; more; {
		batch, err := c.follower.Poll()
		c.write(batch)
		if more = batch.More && err == nil; err != nil && err.Error() != c.lastError {
			c.lastError = err.Error()
			c.journal.warn(c.lastError)
		}
	}
	if c.stale != nil && c.copied {
		// The log may still hold an earlier run, whose plateau must not stop this one.
		c.journal.write(&trace.Event{Kind: trace.EventResume, Who: whoRunner, Text: c.log + " was there before the optimizer started"})
	}
	c.stale, c.following = nil, true
	return c.copied
}

func (c *copier) write(batch trace.Batch) {
	if batch.Reset && c.copied {
		c.journal.write(&trace.Event{Kind: trace.EventReset, Who: whoRunner, Text: c.log + " began again"})
	}
	c.copied = c.copied && !batch.Reset
	if layout := batch.Layout; layout.Format != "" && (batch.Reset || !reflect.DeepEqual(layout, c.layout)) {
		c.layout = layout
		c.journal.write(&trace.Event{Kind: trace.EventLayout, Who: whoRunner, Layout: &layout})
	}
	for _, record := range batch.Records {
		switch record := record.(type) {
		case *trace.Eval:
			// What was there before we came keeps its own times; the rest is timed by our clock.
			if c.following {
				record.Time = 0
			}
			c.copied, c.latest = true, max(c.latest, record.Time)
			c.journal.write(record)
		case *trace.Iter:
			c.journal.write(record)
		}
	}
}

// finish reads the rest. Complete says that the optimizer will write no more.
func (c *copier) finish(complete bool) {
	if complete {
		c.follower.Finish()
	}
	if !c.copy() && complete && c.lastError == "" {
		c.journal.warn("no evaluation was found in " + c.log + "; name the optimizer's log with --log, or say how to read it with --format or --pattern")
	}
	_ = c.follower.Close() // it only reads
}

// outputLog keeps all that a watched optimizer prints, and never holds it up.
type outputLog struct {
	file   *os.File
	tail   proc.Tail
	lines  proc.Lines
	warn   func(string)
	warned bool
}

func createOutputLog(path string, warn func(string)) (*outputLog, error) {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644)
	if err != nil {
		return nil, fmt.Errorf("keeping the optimizer's output: %w; remove that file, or name another trace with --trace", err)
	}
	o := &outputLog{file: file, warn: warn}
	o.lines.Each = o.tail.Add
	return o, nil
}

func (o *outputLog) Write(data []byte) (int, error) {
	if _, err := o.file.Write(data); err != nil && !o.warned {
		o.warned = true
		o.warn("the optimizer's output is being lost: " + err.Error())
	}
	return o.lines.Write(data)
}

func (o *outputLog) close() error { return o.file.Close() }
