package control

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"dfotui/trace"
)

func newTrace(t *testing.T) string {
	path := filepath.Join(t.TempDir(), "run.jsonl")
	if err := os.WriteFile(path, nil, 0o644); err != nil {
		t.Fatal(err)
	}
	return path
}

func acquire(t *testing.T, path string) *Lease {
	t.Helper()
	lease, err := Acquire(t.Context(), path, func(string) {})
	if err != nil {
		t.Fatal(err)
	}
	return lease
}

// fromAnotherHost leaves the counter as the only sign of life.
func fromAnotherHost(t *testing.T, path string) *Lease {
	lease := acquire(t, path)
	lease.holder.Space, lease.holder.Host = "elsewhere", "node17"
	lease.Publish(Activity{State: Paused})
	return lease
}

func TestAnotherHostLivesWhileItsCounterMoves(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		path := newTrace(t)
		client := Dial(path)
		expect := func(want State) {
			t.Helper()
			if got := client.Status().State; got != want {
				t.Fatalf("the state is %s, want %s", got, want)
			}
		}
		expect(NoRunner)
		lease := fromAnotherHost(t, path)
		expect(Checking)
		for range 100 {
			time.Sleep(beatEvery)
			lease.Publish(Activity{State: Paused})
			expect(Paused)
		}
		time.Sleep(deadAfter + time.Second)
		expect(Dead)
		lease.Publish(Activity{State: Running})
		expect(Running)
		if err := lease.Release(); err != nil {
			t.Fatal(err)
		}
		expect(NoRunner)
	})
}

func TestTakeoverFencesTheOldRunner(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		path := newTrace(t)
		old := fromAnotherHost(t, path)
		time.AfterFunc(5*time.Second, func() { old.Publish(Activity{State: Running}) })
		if _, err := Acquire(t.Context(), path, func(string) {}); err == nil || !strings.Contains(err.Error(), "node17") {
			t.Fatalf("took over from a live runner: %v", err)
		}
		if _, err := Dial(path).Send(Command{Kind: trace.EventStop}); err != nil {
			t.Fatal(err)
		}
		successor := acquire(t, path)
		if commands, warnings := successor.Commands(); len(commands) != 0 || len(warnings) != 1 || !strings.Contains(warnings[0], "earlier runner") {
			t.Errorf("a stale stop gave %v, %q", commands, warnings)
		}
		if old.Held() == nil || old.Release() != nil || successor.Held() != nil || Dial(path).Status().State != Running {
			t.Error("the old runner still holds the trace, or took the folder with it")
		}
	})
}

func TestOneSuccessorWins(t *testing.T) {
	for range 30 {
		path := newTrace(t)
		dead := acquire(t, path)
		dead.holder.Process.Start++ // its PID has gone to another process
		dead.Publish(Activity{State: Running})
		var winners atomic.Int32
		var racers sync.WaitGroup
		for range 6 {
			racers.Go(func() {
				if _, err := Acquire(t.Context(), path, func(string) {}); err == nil {
					winners.Add(1)
				}
			})
		}
		if racers.Wait(); winners.Load() != 1 {
			t.Fatalf("%d runners hold the lease", winners.Load())
		}
	}
}

func TestCommandsThatOthersCouldHaveWritten(t *testing.T) {
	spoilers := map[string]func(command string) error{
		"":              func(string) error { return nil },
		"write to comm": func(command string) error { return os.Chmod(command, 0o666) },
		"write to run":  func(command string) error { return os.Chmod(filepath.Dir(command), 0o770) },
		"symbolic link": func(command string) error {
			elsewhere := filepath.Join(t.TempDir(), "command")
			os.Rename(command, elsewhere)
			return os.Symlink(elsewhere, command)
		},
		"invalid": func(command string) error { return os.WriteFile(command, []byte("stop"), 0o600) },
	}
	if os.Geteuid() == 0 {
		spoilers["another user"] = func(command string) error { return os.Chown(command, 1234, -1) }
	}
	for want, spoil := range spoilers {
		path := newTrace(t)
		lease, client := acquire(t, path), Dial(path)
		id, err := client.Send(Command{Kind: trace.EventStop})
		if err = errors.Join(err, spoil(client.commandPath(id))); err != nil {
			t.Fatal(err)
		}
		commands, warnings := lease.Commands()
		if obeyed := len(commands) == 1; obeyed != (want == "") || !strings.Contains(strings.Join(warnings, ""), want) {
			t.Errorf("%q: commands %v, warnings %q", want, commands, warnings)
		}
		if commands, warnings := lease.Commands(); commands != nil || warnings != nil {
			t.Errorf("%q was taken twice", want)
		}
	}
}

func TestUnansweredCommandIsWithdrawn(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		path := newTrace(t)
		lease := acquire(t, path)
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		err := Dial(path).Do(ctx, Command{Kind: trace.EventKill})
		if commands, _ := lease.Commands(); err == nil || len(commands) > 0 {
			t.Errorf("got %v, and the runner later finds %v", err, commands)
		}
	})
}

func TestRemovedFolderComesBack(t *testing.T) {
	path := newTrace(t)
	lease := acquire(t, path)
	os.RemoveAll(lease.Folder())
	lease.Publish(Activity{State: Paused})
	if info, err := os.Stat(lease.Folder()); err != nil || info.Mode().Perm() != 0o700 || Dial(path).Status().State != Paused {
		t.Errorf("the folder is %v, %v", info, err)
	}
}

func TestALongAbsentRunnerDoesNotRebuildItsFolder(t *testing.T) {
	lease := acquire(t, filepath.Join(t.TempDir(), "run.jsonl"))
	lease.lastBeat = lease.lastBeat.Add(-2 * deadAfter)
	if err := os.RemoveAll(lease.folder); err != nil {
		t.Fatal(err)
	}
	if lease.Held() == nil {
		t.Error("it still holds a trace that another runner may have carried on")
	}
}
