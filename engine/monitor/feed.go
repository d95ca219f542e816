package monitor

import (
	"fmt"
	"runtime/debug"
	"time"

	"dfotui/trace"
)

// A file is polled briskly while it grows, and less often the longer it has been quiet.
const (
	briskPoll = 50 * time.Millisecond
	quietPoll = 400 * time.Millisecond
)

// Update is the state of a followed file.
type Update struct {
	// Snapshot is the run to show, and is never nil. It includes a last line that has no newline yet, and may still grow.
	Snapshot *Snapshot
	// Settled is the run to act on, as a hook or a bell does, and is never nil. While Snapshot
	// includes such a line, it is the last snapshot from before that; otherwise the two are the same.
	Settled     *Snapshot
	provisional bool

	Missing bool // the file does not exist yet
	Loading bool // more of it is waiting to be read
	Ended   bool // a stream has closed
	// Read and Size count bytes. Size is 0 for a stream.
	Read, Size int64
	// Grew is when records last came, not counting those that were there at the start; zero if none have.
	Grew time.Time
	Err  error // from the latest poll; polling goes on
}

// Feed follows a file in a goroutine of its own, and folds what it finds.
type Feed struct {
	updates chan Update
	options chan Options
	quit    chan struct{}
	done    chan struct{}
}

// NewFeed starts to poll the follower, which the feed then owns.
func NewFeed(follower *trace.Follower, options Options) *Feed {
	f := &Feed{
		updates: make(chan Update, 1), options: make(chan Options, 1),
		quit: make(chan struct{}), done: make(chan struct{}),
	}
	follower.ShowUnfinished()
	go f.run(follower, New(options))
	return f
}

// Updates yields an update whenever something has changed. Only the newest waits,
// so a slow reader builds no backlog. Close closes the channel.
func (f *Feed) Updates() <-chan Update { return f.updates }

// SetOptions has the whole history judged again in the background. It does not block.
func (f *Feed) SetOptions(options Options) { replace(f.options, options) }

// Close ends the polling and closes the follower. Call it once.
func (f *Feed) Close() {
	close(f.quit)
	<-f.done
}

// replace puts a value in a channel of capacity 1, in place of any that is waiting.
func replace[T any](channel chan T, value T) {
	for {
		select {
		case channel <- value:
			return
		default:
		}
		select {
		case <-channel:
		default:
		}
	}
}

func (f *Feed) run(follower *trace.Follower, m *Monitor) {
	defer close(f.done)
	defer close(f.updates)
	defer follower.Close()
	update := Update{Snapshot: New(m.options).Snapshot()}
	update.Settled = update.Snapshot
	// A panic here would end the program with the user's terminal still raw.
	defer func() {
		if cause := recover(); cause != nil {
			update.Loading, update.Err = false, fmt.Errorf("a fault in dfotui ended the reading; please report it: %v\n%s", cause, debug.Stack())
			replace(f.updates, update)
			<-f.quit
		}
	}()
	var loaded bool
	changed, pause := true, briskPoll
	for {
		batch, err := follower.Poll()
		if update.take(m, batch, err, loaded) || changed {
			if update.Snapshot = m.Snapshot(); !update.provisional {
				update.Settled = update.Snapshot
			}
			replace(f.updates, update)
			changed, pause = false, briskPoll
		} else {
			pause = min(pause+pause/8, quietPoll)
		}
		wait := pause
		if update.Loading {
			wait = 0
		} else {
			loaded = true
		}
		select {
		case <-f.quit:
			return
		case m.options = <-f.options:
			m.unsettled, changed = true, true
		case <-time.After(wait):
		}
	}
}

// take folds in the result of a poll, and reports whether it changed anything.
func (u *Update) take(m *Monitor, batch trace.Batch, err error, loaded bool) (changed bool) {
	before := *u
	grew := len(batch.Records) > 0
	if err == nil || grew || batch.Reset || batch.Layout.Columns != nil {
		m.AddBatch(batch)
		u.Missing, u.Ended, u.Read, u.Size = batch.Missing, batch.Ended, batch.Read, batch.Size
		u.provisional = batch.Provisional
	}
	if grew && loaded {
		u.Grew = time.Now()
	}
	u.Loading = batch.More && err == nil
	if err == nil || u.Err == nil || err.Error() != u.Err.Error() {
		u.Err = err
		changed = err != nil || before.Err != nil
	}
	return changed || grew || batch.Reset || u.Missing != before.Missing || u.Loading != before.Loading ||
		u.Ended != before.Ended || u.Read != before.Read || u.provisional != before.provisional
}
