package control

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"dfotui/trace"
)

const otherUser = 1234

// replace renames the control folder away, as anyone can who may write to the trace's folder.
func replace(t *testing.T, lease *Lease, put func(name string) error) {
	t.Helper()
	if err := errors.Join(os.Rename(lease.folder, lease.folder+".old"), put(lease.folder)); err != nil {
		t.Fatal(err)
	}
}

func plantLease(folder string, generation int) error {
	path := leasePath(folder, generation)
	return errors.Join(os.WriteFile(path, []byte(`{"incarnation":"theirs"}`), 0o666), os.Chmod(path, 0o666))
}

func anotherUsersFolder(name string) error {
	return errors.Join(os.Mkdir(name, 0o755), plantLease(name, 1), plantLease(name, 2), os.Chown(name, otherUser, -1))
}

func TestARunOutlivesTheReplacementOfItsFolder(t *testing.T) {
	replacements := map[string]func(name string) error{
		"a file": func(name string) error { return os.WriteFile(name, nil, 0o644) },
		"a link": func(name string) error {
			elsewhere := t.TempDir()
			return errors.Join(plantLease(elsewhere, 2), os.Symlink(elsewhere, name))
		},
		"a folder that all can write to": func(name string) error {
			return errors.Join(os.Mkdir(name, 0o700), os.Chmod(name, 0o777), plantLease(name, 1), plantLease(name, 2))
		},
		"another run's folder": func(name string) error {
			return os.Rename(acquire(t, filepath.Join(filepath.Dir(name), "other.jsonl")).folder, name)
		},
	}
	if os.Geteuid() == 0 {
		replacements["another user's folder"] = anotherUsersFolder
	}
	for what, put := range replacements {
		path := newTrace(t)
		lease, client := acquire(t, path), Dial(path)
		replace(t, lease, put)
		lease.Publish(Activity{State: Paused})
		if _, err := client.Send(Command{Kind: trace.EventStop}); err != nil || lease.Held() != nil {
			t.Fatalf("after %s: %v, %v", what, err, lease.Held())
		}
		commands, warnings := lease.Commands()
		if len(commands) != 1 || len(warnings) != 1 || !strings.Contains(warnings[0], "control folder") || client.Status().State != Paused {
			t.Errorf("after %s the run is %s, with the commands %v and the warnings %q", what, client.Status().State, commands, warnings)
		}
	}
}

func TestAReplacedFolderDoesNotShowTheRunAsDead(t *testing.T) {
	if os.Geteuid() != 0 {
		t.Skip("only root can give a folder to another user")
	}
	path := newTrace(t)
	replace(t, acquire(t, path), anotherUsersFolder)
	if status := Dial(path).Status(); status.State != Checking || !strings.Contains(status.Refusal, "replaced") {
		t.Errorf("%+v", status)
	}
}

// The name leaves no room for a suffix, so the replacement cannot be moved aside.
func TestARunGoesOnBehindAReplacementThatCannotBeMoved(t *testing.T) {
	lease := acquire(t, filepath.Join(t.TempDir(), strings.Repeat("x", 245)))
	elsewhere := t.TempDir()
	replace(t, lease, func(name string) error { return errors.Join(plantLease(elsewhere, 2), os.Symlink(elsewhere, name)) })
	lease.Publish(Activity{State: Paused})
	_, warnings := lease.Commands()
	if lease.Held() != nil || len(warnings) != 1 || !strings.Contains(warnings[0], "SIGUSR1") {
		t.Errorf("%v, with the warnings %q", lease.Held(), warnings)
	}
	if err := lease.Release(); err != nil {
		t.Error(err)
	}
	if left, _ := os.ReadDir(lease.folder); len(left) != 1 {
		t.Errorf("what took the folder's place now holds %v", left)
	}
}
