package journal

import (
	"context"
	"errors"
	"os"
	"slices"
	"strings"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"dfotui/engine/control"
	"dfotui/engine/monitor"
	"dfotui/trace"
)

// obedient is a job that records what it is told, and works until it is killed.
type obedient struct {
	*Journal
	heard []trace.EventKind
	end   chan trace.End
}

func (o *obedient) Work() trace.End { return <-o.end }

func (o *obedient) Obey(event *trace.Event) {
	o.Write(event)
	o.heard = append(o.heard, event.Kind)
	if event.Kind == trace.EventKill {
		o.end <- EndFor(event)
	}
}

func (o *obedient) Signalled(event *trace.Event) { o.Obey(event) }

func (o *obedient) Activity() control.Activity {
	return control.Activity{State: State(false, slices.Contains(o.heard, trace.EventPause), 0)}
}

// operate runs an obedient job while the operator acts, on a clock of the test's own, and then cancels it.
func operate(t *testing.T, operator func(t *testing.T, j *Journal, signals chan<- os.Signal)) (heard []trace.EventKind, warnings string) {
	synctest.Test(t, func(t *testing.T) {
		job, signals := &obedient{Journal: newJournal(t), end: make(chan trace.End, 2)}, make(chan os.Signal)
		ctx, cancel := context.WithCancel(t.Context())
		go func() {
			defer cancel()
			operator(t, job.Journal, signals)
			synctest.Wait()
		}()
		end := job.Run(ctx, job, signals, func(*monitor.Snapshot) {})
		<-ctx.Done()
		if _, err := job.Finish(end, func() {}); err != nil || end.Reason != trace.EndKilled {
			t.Errorf("%+v, %v", end, err)
		}
		heard = job.heard
		_, warnings, _ = contents(t, job.Path)
	})
	return heard, warnings
}

func TestCommandsAreAcknowledgedOrRefused(t *testing.T) {
	operate(t, func(t *testing.T, j *Journal, _ chan<- os.Signal) {
		client := control.Dial(j.Path)
		for want, command := range map[string]control.Command{
			"":                 {Kind: trace.EventPause},
			"does not know it": {Kind: "dance"},
			"changes nothing":  {Kind: trace.EventSet},
			"are its own":      {Kind: trace.EventSet, Limits: &control.Limits{Workers: 2}},
		} {
			if err := client.Do(t.Context(), command); (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
				t.Errorf("%+v gave %v, want %q", command, err, want)
			}
		}
		if synctest.Wait(); client.Status().State != control.Paused {
			t.Errorf("the run is %s", client.Status().State)
		}
	})
}

func TestSignalsStopAndThenKill(t *testing.T) {
	const stop, kill = trace.EventStop, trace.EventKill
	for _, c := range []struct {
		signals []os.Signal
		want    []trace.EventKind
	}{
		{[]os.Signal{syscall.SIGHUP, syscall.SIGINT, syscall.SIGINT}, []trace.EventKind{stop, kill}},
		{[]os.Signal{syscall.SIGUSR1, syscall.SIGUSR1, syscall.SIGINT, syscall.SIGTERM}, []trace.EventKind{stop, stop, stop, kill}},
	} {
		heard, _ := operate(t, func(_ *testing.T, _ *Journal, signals chan<- os.Signal) {
			for _, signal := range c.signals {
				signals <- signal
			}
		})
		if !slices.Equal(heard, c.want) {
			t.Errorf("%v became %v, want %v", c.signals, heard, c.want)
		}
	}
}

func TestARunIsStillControlledAfterItsFolderIsReplaced(t *testing.T) {
	_, warnings := operate(t, func(t *testing.T, j *Journal, _ chan<- os.Signal) {
		folder, theirs := j.Lease.Folder(), t.TempDir()
		synctest.Wait()
		if err := errors.Join(os.Rename(folder, folder+".old"), os.WriteFile(theirs+"/lease.2", nil, 0o644), os.Symlink(theirs, folder)); err != nil {
			t.Error(err)
		}
		time.Sleep(time.Second + 2*Tick)
		if err := control.Dial(j.Path).Do(t.Context(), control.Command{Kind: trace.EventPause}); err != nil {
			t.Error(err)
		}
	})
	if !strings.Contains(warnings, "control folder was replaced") {
		t.Errorf("the warnings are %q", warnings)
	}
}
