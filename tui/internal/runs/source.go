package runs

import (
	"context"
	"io"
	"os"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"dfotui/engine/control"
	"dfotui/engine/monitor"
	"dfotui/trace"
	"dfotui/tui/internal/ui"
)

const longRead = 16 << 20 // bytes

// statusLag is how far apart a runner's status and its trace may be seen to be.
const statusLag = 2 * time.Second

// State is the latest that is known of a run.
type State struct {
	monitor.Update
	Status control.Status
	// Loaded is false until the file has been read to its end, and again while a large one is read anew.
	Loaded bool
	// Asleep means that the snapshots are without their history. The open run never is.
	Asleep bool
	curve  Curve // while it is asleep
}

// source watches one file and its runner in the background, so that a slow
// file system never holds up the screen.
type source struct {
	path     string
	options  Options
	client   *control.Client // nil where there can be no runner
	reading  chan trace.ReadOptions
	judging  chan monitor.Options
	changes  chan<- struct{}
	seenLive time.Time
	output   []string      // of a watched optimizer that has ended
	opened   chan struct{} // signals that the run has been opened, and must not wait for a slot
	shown    atomic.Bool   // it is open
	stamp    stamp
	changed  time.Time // when the stamp last did

	mu     sync.Mutex
	latest State
}

func newSource(path string, options Options, changes chan<- struct{}) *source {
	s := &source{path: path, options: options, changes: changes,
		opened: make(chan struct{}, 1), reading: make(chan trace.ReadOptions, 1), judging: make(chan monitor.Options, 1)}
	s.latest.Update = unread(options.Judging)
	s.latest.Status.State = control.NoRunner
	if options.Stream == nil && !options.Replay {
		s.client = control.Dial(path)
	}
	return s
}

func unread(judging monitor.Options) monitor.Update {
	empty := monitor.New(judging).Snapshot()
	return monitor.Update{Snapshot: empty, Settled: empty, Loading: true}
}

func (s *source) state() State {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.latest
}

// sendLatest leaves a request for the watcher, in place of one that it has not taken yet. There is one sender.
func sendLatest[T any](requests chan T, request T) {
	select {
	case <-requests:
	default:
	}
	requests <- request
}

// watch runs until the context ends. It holds one of the slots while it first reads the file,
// so that loading many files leaves a core for the keys.
func (s *source) watch(ctx context.Context, slots chan struct{}) {
	now := s.state()
	s.checkRunner(&now)
	s.Publish(now)
	freeSlot := func() {}
	select {
	case slots <- struct{}{}:
		freeSlot = sync.OnceFunc(func() { <-slots })
	case <-s.opened:
	case <-ctx.Done():
		return
	}
	defer freeSlot()

	s.stamp = stampOf(s.path)
	for s.follow(ctx, &now, freeSlot); ctx.Err() == nil; s.follow(ctx, &now, freeSlot) {
		s.sleep(ctx, &now)
	}
}

// follow reads the file until the run may sleep, or the context ends.
func (s *source) follow(ctx context.Context, now *State, loaded func()) {
	if ctx.Err() != nil {
		return
	}
	feed := s.open()
	defer func() { feed.Close() }()
	check := time.NewTimer(0)
	for {
		select {
		case <-ctx.Done():
			return
		case update := <-feed.Updates():
			if now.Asleep && update.Loading && !s.shown.Load() {
				continue // the list keeps the figures that it has
			}
			if update.Grew.IsZero() {
				update.Grew = ui.If(now.Asleep && update.Snapshot.Rows > now.Snapshot.Rows, time.Now(), now.Grew)
			}
			now.Loaded = !update.Loading || now.Loaded && !now.Asleep && update.Size-update.Read < longRead
			now.Update, now.Asleep = update, false
			if now.Loaded {
				loaded()
			}
			if now.Snapshot.End != nil || !now.Status.State.Live() && now.Snapshot.Header != nil {
				s.checkRunner(now)
			}
			if s.isIdle(now) {
				return
			}
			s.Publish(*now)
		case <-check.C:
			s.checkRunner(now)
			if !now.Asleep && s.isIdle(now) {
				return
			}
			s.Publish(*now)
			check.Reset(s.checkEvery(now.Status.State))
		case s.options.Judging = <-s.judging:
			feed.SetOptions(s.options.Judging)
		case s.options.Reading = <-s.reading:
			feed.Close()
			feed, now.Loaded = s.open(), false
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
	if s.options.Listed {
		return ui.If(state.Live(), time.Second, 5*time.Second)
	}
	return ui.If(state.Live(), time.Second/2, time.Second)
}

// checkRunner lets a runner that has gone stand until its last record has been read,
// so that a run which ends well never looks abandoned.
func (s *source) checkRunner(now *State) {
	if s.client == nil {
		return
	}
	status := s.client.Status()
	if status.State.Live() {
		s.seenLive = time.Now()
	}
	if status.State.Live() || now.Snapshot.End != nil || time.Since(s.seenLive) > statusLag {
		now.Status = status
	}
	if header := now.Snapshot.Header; header != nil && header.Watched != nil && header.Watched.Output != "" && now.Snapshot.End != nil {
		if s.output == nil {
			s.output = lastLines(s.path + ".out")
		}
		now.Status.Stderr = s.output
	}
}

// lastLines reads the end of what a watched optimizer printed, which its supervisor kept beside the trace.
func lastLines(path string) []string {
	const mostBytes = 32 << 10
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() {
		return nil
	}
	file, err := os.Open(path)
	if err != nil {
		return nil
	}
	defer file.Close()
	start := max(info.Size()-mostBytes, 0)
	tail, _ := io.ReadAll(io.NewSectionReader(file, start, mostBytes)) // whatever could be read is worth showing
	lines := strings.Split(strings.TrimRight(string(tail), "\n"), "\n")
	return lines[ui.If(start > 0, 1, 0):] // the first may be cut
}

// Publish stores a state for the next Refresh. It does not wake the screen for the runner's clocks alone: it has a clock of its own.
func (s *source) Publish(now State) {
	s.mu.Lock()
	before := s.latest
	s.latest = now
	s.mu.Unlock()
	if now.Snapshot != before.Snapshot || now.Status.State != before.Status.State || !slices.Equal(now.Status.Stderr, before.Status.Stderr) {
		select {
		case s.changes <- struct{}{}:
		default:
		}
	}
}
