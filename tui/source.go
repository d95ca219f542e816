package tui

import (
	"context"
	"slices"
	"sync"
	"time"

	"dfotui/engine/control"
	"dfotui/engine/monitor"
	"dfotui/trace"
)

const longRead = 16 << 20 // bytes

// statusLag is how far apart a runner's status and its trace may be seen to be.
const statusLag = 2 * time.Second

// sight is the latest that is known of a run.
type sight struct {
	monitor.Update
	status control.Status
	// read is false until the file has been read to its end, and again while a large one is read anew.
	read bool
}

// source watches one file and its runner in the background, so that a slow
// file system never holds up the screen.
type source struct {
	path     string
	options  Options
	client   *control.Client // nil where there can be no runner
	reading  chan trace.ReadOptions
	judging  chan monitor.Options
	changed  func()
	seenLive time.Time
	wanted   chan struct{} // signals that the run has been opened, and must not wait its turn

	mu     sync.Mutex
	latest sight
}

func newSource(path string, options Options, changed func()) *source {
	s := &source{path: path, options: options, changed: changed,
		wanted: make(chan struct{}, 1), reading: make(chan trace.ReadOptions, 1), judging: make(chan monitor.Options, 1)}
	s.latest.Snapshot, s.latest.Loading = monitor.New(options.Judging).Snapshot(), true
	s.latest.status.State = control.NoRunner
	if options.Stream == nil && !options.Replay {
		s.client = control.Dial(path)
	}
	return s
}

func (s *source) sight() sight {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.latest
}

// offer leaves a request for the watcher, in place of one that it has not taken yet. There is one sender.
func offer[T any](requests chan T, request T) {
	select {
	case <-requests:
	default:
	}
	requests <- request
}

// watch runs until the context ends. It holds one of the turns while it first reads the file,
// so that loading many files leaves a core for the keys.
func (s *source) watch(ctx context.Context, turns chan struct{}) {
	now := s.sight()
	s.checkRunner(&now)
	s.publish(now)
	endTurn := func() {}
	select {
	case turns <- struct{}{}:
		endTurn = sync.OnceFunc(func() { <-turns })
	case <-s.wanted:
	case <-ctx.Done():
		return
	}
	defer endTurn()

	feed := s.open()
	defer func() { feed.Close() }()
	check := time.NewTimer(0)
	for {
		select {
		case <-ctx.Done():
			return
		case now.Update = <-feed.Updates():
			if now.read = !now.Loading || now.read && now.Size-now.Read < longRead; now.read {
				endTurn()
			}
			if now.Snapshot.End != nil || !now.status.State.Live() && now.Snapshot.Header != nil {
				s.checkRunner(&now)
			}
			s.publish(now)
		case <-check.C:
			s.checkRunner(&now)
			s.publish(now)
			check.Reset(s.checkEvery(now.status.State))
		case s.options.Judging = <-s.judging:
			feed.SetOptions(s.options.Judging)
		case s.options.Reading = <-s.reading:
			feed.Close()
			feed, now.read = s.open(), false
		}
	}
}

func (s *source) open() *monitor.Feed {
	if s.options.Stream != nil {
		return monitor.NewFeed(trace.FollowStream(s.path, s.options.Stream, s.options.Reading), s.options.Judging)
	}
	follower := trace.Follow(s.path, s.options.Reading)
	if s.options.Replay {
		follower.Finish()
	}
	return monitor.NewFeed(follower, s.options.Judging)
}

// checkEvery is longer for a run that is one of many, and for a runner that may only yet appear.
func (s *source) checkEvery(state control.State) time.Duration {
	if s.options.listed() {
		return choose(state.Live(), time.Second, 5*time.Second)
	}
	return choose(state.Live(), time.Second/2, time.Second)
}

// checkRunner lets a runner that has gone stand until its last record has been read,
// so that a run which ends well never looks abandoned.
func (s *source) checkRunner(now *sight) {
	if s.client == nil {
		return
	}
	status := s.client.Status()
	if status.State.Live() {
		s.seenLive = time.Now()
	}
	if status.State.Live() || now.Snapshot.End != nil || time.Since(s.seenLive) > statusLag {
		now.status = status
	}
}

// publish does not wake the screen for the runner's clocks alone: it has a clock of its own.
func (s *source) publish(now sight) {
	s.mu.Lock()
	before := s.latest
	s.latest = now
	s.mu.Unlock()
	if now.Snapshot != before.Snapshot || now.status.State != before.status.State || !slices.Equal(now.status.Stderr, before.status.Stderr) {
		s.changed()
	}
}
