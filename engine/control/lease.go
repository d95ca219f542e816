package control

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"sync"
	"syscall"
	"time"

	"dfotui/internal/proc"
)

// Lease is a runner's sole right to write a trace. It is safe for concurrent use.
type Lease struct {
	folder     string
	made       fs.FileInfo // the folder as it was when the lease was taken
	generation int
	inherited  bool
	// ignored holds the command files that could be neither trusted nor removed.
	ignored map[string]bool

	mu       sync.Mutex
	holder   holder
	lastBeat time.Time
	lost     error
	// displaced is set while something that cannot be moved has the folder's name.
	displaced   bool
	warnings    []string // for the next call of Commands
	nextWarning time.Time
}

// Acquire takes the lease of a trace, or fails if a live runner has it. It has to watch a
// runner on another host for half a minute to call it dead, and first calls waiting, unless nil, with that host.
func Acquire(ctx context.Context, tracePath string, waiting func(host string)) (*Lease, error) {
	lease := &Lease{folder: folderOf(tracePath), ignored: map[string]bool{}, lastBeat: time.Now()}
	if err := makePrivateFolder(lease.folder); err != nil {
		return nil, err
	}
	made, err := os.Lstat(lease.folder)
	if err != nil {
		return nil, err
	}
	lease.made = made
	client := Dial(tracePath)
	status := client.Status()
	if status.State == Checking {
		if waiting != nil {
			waiting(status.Host)
		}
		status = client.Settled(ctx)
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if status.State.Live() {
		return nil, fmt.Errorf("%s: process %d on %s is running it; attach to it, or stop it first", tracePath, status.PID, status.Host)
	}
	self, _ := proc.Find(os.Getpid())
	host, _ := os.Hostname()
	lease.holder = holder{Incarnation: rand.Text(), Host: host, Space: ownSpace(), Process: self.ID, Activity: Activity{State: Running}}
	lease.holder.Folder = filepath.Base(lease.folder)
	lease.generation, lease.inherited = client.generation+1, status.State == Dead

	err = lease.write(os.O_CREATE | os.O_EXCL)
	if previous, _ := readLease(leasePath(lease.folder, client.generation)); err == nil && previous.Incarnation != client.holder.Incarnation {
		// The folder was given up and taken again while we looked.
		os.Remove(lease.path())
		err = fs.ErrExist
	}
	if errors.Is(err, fs.ErrExist) {
		return nil, fmt.Errorf("%s: another runner has just taken it up; attach to it", tracePath)
	}
	if err != nil {
		os.Remove(lease.path())
		os.Remove(lease.folder)
		return nil, err
	}
	return lease, nil
}

func makePrivateFolder(folder string) error {
	if err := os.Mkdir(folder, 0o700); !errors.Is(err, fs.ErrExist) {
		return err
	}
	info, err := os.Lstat(folder)
	if err != nil {
		return err
	}
	if !info.IsDir() || !proc.OwnFile(info) {
		return fmt.Errorf("%s: this is not a folder of yours; move it away, or work on a copy of the trace", folder)
	}
	return os.Chmod(folder, 0o700)
}

func (l *Lease) path() string { return leasePath(l.folder, l.generation) }

// write works in place: NFS shows a file's new content at the next open, but may hide a new file for longer.
func (l *Lease) write(flags int) error {
	content, err := json.Marshal(l.holder)
	if err != nil {
		return err
	}
	file, err := os.OpenFile(l.path(), os.O_WRONLY|syscall.O_NOFOLLOW|flags, 0o600)
	if err != nil {
		return err
	}
	_, err = file.Write(content)
	return errors.Join(err, file.Truncate(int64(len(content))), file.Close())
}

// Publish tells viewers what the runner is doing. Call it several times a second;
// it writes when the state has changed, and else once a second.
func (l *Lease) Publish(activity Activity) {
	l.mu.Lock()
	defer l.mu.Unlock()
	previous := l.holder.Activity
	l.holder.Activity = activity
	caveats := activity.StopCaveat != previous.StopCaveat || activity.PauseCaveat != previous.PauseCaveat
	changed := activity.State != previous.State || caveats || (activity.Notice == "") != (previous.Notice == "") || l.holder.Counter == 0
	if changed || time.Since(l.lastBeat) >= beatEvery {
		l.beat()
	}
}

// Held fails once another runner has taken the trace over, as one may while this
// process is suspended. It is cheap enough to ask before every write.
func (l *Lease) Held() error {
	l.mu.Lock()
	defer l.mu.Unlock()
	if time.Since(l.lastBeat) > deadAfter/3 {
		l.beat()
	}
	return l.lost
}

func (l *Lease) beat() {
	if l.lost != nil {
		return
	}
	absent := time.Since(l.lastBeat) > deadAfter
	l.lastBeat = time.Now()
	if l.displaced = !l.reclaim(); l.displaced {
		return
	}
	_, noSuccessor := os.Lstat(leasePath(l.folder, l.generation+1))
	own, unreadable := readLease(l.path())
	// After a long absence, a lease that is gone may have been taken over and given up again.
	if noSuccessor == nil || absent && errors.Is(unreadable, fs.ErrNotExist) || unreadable == nil && own.Incarnation != l.holder.Incarnation {
		l.lost = errors.New("another runner has taken the trace over")
		return
	}
	// A lease that cannot be written ends no run: the trace's own errors decide that.
	// One that was cleaned away is put back, so that the run can still be controlled.
	l.holder.Counter++
	if errors.Is(l.write(0), fs.ErrNotExist) && makePrivateFolder(l.folder) == nil {
		_ = l.write(os.O_CREATE | os.O_EXCL)
	}
	_ = os.Chtimes(l.folder, time.Time{}, l.lastBeat)
}

// Inherited reports whether the lease was taken over from a runner that had died.
func (l *Lease) Inherited() bool { return l.inherited }

// Folder is a private place on the trace's file system, which goes with the lease.
func (l *Lease) Folder() string { return l.folder }

// Release removes the control folder, unless another runner has taken it.
func (l *Lease) Release() error {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.beat(); l.lost != nil {
		return nil
	}
	l.lost = errors.New("the lease has been released")
	if l.displaced || os.RemoveAll(l.folder) == nil {
		return nil
	}
	return os.RemoveAll(l.folder) // a command arrived meanwhile
}
