package engine

import (
	"context"
	"fmt"
	"os"
	"syscall"
	"time"

	"golang.org/x/sys/unix"

	"dfotui/engine/control"
	"dfotui/engine/monitor"
	"dfotui/trace"
)

// attendEvery keeps a key press prompt without troubling a shared file system.
const attendEvery = 100 * time.Millisecond

// ticksPerLook spaces the checks that the trace is still in its place.
const ticksPerLook = 10

// attendant connects a job with the world while it works: signals and commands in, news out.
type attendant struct {
	*Run
	notifier   *Notifier
	progress   chan *monitor.Snapshot
	interrupts int
	shown      int // the journal's count at the last snapshot
	synced     int // and at the last sync
	syncedAt   time.Time
}

// attend starts an attendant. Leave returns when it has finished.
func (r *Run) attend(ctx context.Context) (leave func()) {
	a := &attendant{Run: r, notifier: NewNotifier(r.options.OnVerdict, r.journal.path, r.journal.warn), progress: make(chan *monitor.Snapshot, 1)}
	if _, driven := r.job.(*driver); driven { // a resumed run has told of its past already
		a.notifier.skip(r.journal.snapshot())
	}
	go func() {
		for snapshot := range a.progress {
			if r.options.Progress != nil {
				r.options.Progress(snapshot)
			}
		}
	}()
	leaving, left := make(chan struct{}), make(chan struct{})
	go func() {
		defer close(left)
		a.loop(ctx.Done(), leaving)
	}()
	return func() {
		close(leaving)
		<-left
		close(a.progress)
		a.notifier.See(r.journal.snapshot())
		a.outwait(a.notifier.Wait)
	}
}

// outwait keeps the lease alive until wait returns.
func (a *attendant) outwait(wait func()) {
	done := make(chan struct{})
	go func() {
		defer close(done)
		wait()
	}()
	for {
		select {
		case <-done:
			return
		case <-time.After(attendEvery):
			a.journal.lease.Publish(control.Activity{State: control.Stopping, Elapsed: a.journal.elapsed()})
		}
	}
}

func (a *attendant) loop(cancelled, leaving <-chan struct{}) {
	ticker := time.NewTicker(attendEvery)
	defer ticker.Stop()
	for ticks := 0; ; {
		activity := a.job.activity()
		activity.Elapsed = a.journal.elapsed()
		a.journal.lease.Publish(activity)
		select {
		case <-leaving:
			return
		case <-cancelled:
			cancelled = nil
			a.job.signalled(&trace.Event{Kind: trace.EventKill, Who: whoRunner, Text: "cancelled"})
		case signal := <-a.options.Signals:
			a.takeSignal(signal)
		case <-ticker.C:
			if ticks++; ticks%ticksPerLook == 0 {
				a.journal.keepInPlace()
			}
			a.takeCommands()
			a.spreadNews()
		}
	}
}

func (a *attendant) takeSignal(received os.Signal) {
	signal, _ := received.(syscall.Signal)
	if signal == syscall.SIGINT {
		a.interrupts++
	}
	event := &trace.Event{Kind: trace.EventStop, Who: "signal", Text: unix.SignalName(signal)}
	switch {
	case signal == syscall.SIGTERM, signal == syscall.SIGINT && a.interrupts > 1:
		event.Kind = trace.EventKill
	case signal != syscall.SIGINT && signal != syscall.SIGUSR1:
		return
	}
	a.job.signalled(event)
}

func (a *attendant) takeCommands() {
	commands, warnings := a.journal.lease.Commands()
	for _, warning := range warnings {
		a.journal.warn(warning)
	}
	for _, command := range commands {
		a.job.obey(eventFor(command))
	}
}

func eventFor(command control.Command) *trace.Event {
	event := &trace.Event{Kind: command.Kind, Who: command.Who, Text: command.Text, Command: command.ID}
	switch command.Kind {
	case trace.EventPause, trace.EventContinue, trace.EventStop, trace.EventKill, trace.EventNote, trace.EventProbe:
	case trace.EventSet:
		if event.Settings = command.Settings; event.Settings == nil {
			refuse(event, "it changes nothing")
		}
	default:
		refuse(event, "this runner does not know it")
	}
	return event
}

// refuse turns a command's event into the warning that it was not carried out.
func refuse(event *trace.Event, why string) {
	event.Kind, event.Text = trace.EventWarning, fmt.Sprintf("%s was refused: %s", event.Kind, why)
}

func (a *attendant) spreadNews() {
	count := a.journal.count()
	if count != a.synced && time.Since(a.syncedAt).Seconds() >= worthSyncing {
		a.synced, a.syncedAt = count, time.Now()
		a.journal.sync()
	}
	if count == a.shown {
		return
	}
	a.shown = count
	snapshot := a.journal.snapshot()
	a.notifier.See(snapshot)
	select {
	case <-a.progress:
	default:
	}
	a.progress <- snapshot
}
