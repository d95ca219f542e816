package control

import (
	"crypto/rand"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"time"
)

// warnEvery keeps someone who replaces the folder in a loop from filling the trace.
const warnEvery = time.Minute

// reclaim leaves nothing in the control folder's place that another user could have put there, since a
// lease of theirs would end the run. Whoever can write to the trace's folder can rename this one, and make
// another. It reports false if that other cannot be moved.
func (l *Lease) reclaim() bool {
	info, err := os.Lstat(l.folder)
	switch {
	case err != nil: // the beat makes it again
		return true
	case l.owns(info) && !l.isAnotherRuns():
		l.closeToOthers(info)
		return true
	}
	const remedy = "chmod +t on the trace's folder prevents that"
	aside := l.folder + ".replaced-" + rand.Text()[:6]
	if err := os.Rename(l.folder, aside); err != nil {
		if !l.displaced {
			l.warn(fmt.Sprintf("the control folder has been replaced, and cannot be put back (%v); "+
				"the run goes on, but takes no commands; SIGUSR1 to process %d stops it", err, os.Getpid()))
		}
		return false
	}
	l.warn(fmt.Sprintf("the control folder was replaced, and has been made again; what took its place is now %s; %s",
		filepath.Base(aside), remedy))
	return true
}

// owns compares with the folder that this process made, because some file systems give every file one owner.
func (l *Lease) owns(folder fs.FileInfo) bool {
	return folder.IsDir() && ownerOf(folder) == ownerOf(l.made)
}

// isAnotherRuns finds a control folder of the same user's that has been given this one's name.
func (l *Lease) isAnotherRuns() bool {
	generation, _ := newestLease(l.folder)
	path := leasePath(l.folder, generation)
	if info, err := os.Lstat(path); err != nil || !l.trusts(info) {
		return false
	}
	h, _ := readLease(path)
	return h.Folder != "" && h.Folder != l.holder.Folder && h.Incarnation != l.holder.Incarnation
}

// trusts reports whether only this user can have written a lease.
func (l *Lease) trusts(lease fs.FileInfo) bool {
	return lease.Mode().IsRegular() && ownerOf(lease) == ownerOf(l.made) && !l.openedToOthers(lease)
}

func (l *Lease) openedToOthers(info fs.FileInfo) bool {
	return info.Mode().Perm()&0o022&^l.made.Mode().Perm() != 0
}

// closeToOthers undoes a chmod -R g+w, and removes the leases that others could have written meanwhile.
func (l *Lease) closeToOthers(folder fs.FileInfo) {
	if !l.openedToOthers(folder) {
		return
	}
	_ = os.Chmod(l.folder, 0o700) // the next beat tries again
	entries, _ := os.ReadDir(l.folder)
	for _, entry := range entries {
		info, err := entry.Info()
		if err == nil && strings.HasPrefix(entry.Name(), leasePrefix) && !l.trusts(info) {
			path := filepath.Join(l.folder, entry.Name())
			_ = os.Rename(path, filepath.Join(l.folder, "ignored."+rand.Text())) // a folder of theirs cannot be removed
		}
	}
	l.warn("other users could write to the control folder, which has been made private again")
}

func (l *Lease) warn(message string) {
	if time.Now().After(l.nextWarning) {
		l.warnings, l.nextWarning = append(l.warnings, message), time.Now().Add(warnEvery)
	}
}

func ownerOf(info fs.FileInfo) uint32 { return info.Sys().(*syscall.Stat_t).Uid }
