// Package proc identifies and ends processes, and collects what they print.
package proc

import (
	"errors"
	"io/fs"
	"os"
	"slices"
	"syscall"
	"time"
)

// ID names one process for good: a PID can be reused, but not with the same start time.
type ID struct {
	PID   int    `json:"pid"`
	Start uint64 `json:"start"`
}

// Info is what the system says of a live process.
type Info struct {
	ID
	Parent, Group, Session int
	Name                   string // of its program or script, cut to 15 bytes
	Age                    time.Duration
	Stopped                bool   // as by SIGSTOP
	ticks                  uint64 // of processor time, where the system tells
	ignored                uint64 // a bit a signal, from 1
	caught                 uint64
}

// Ignores reports whether the process discards the signal.
func (i Info) Ignores(signal syscall.Signal) bool { return i.ignored>>(signal-1)&1 == 1 }

// Catches reports whether the process has a handler for the signal.
func (i Info) Catches(signal syscall.Signal) bool { return i.caught>>(signal-1)&1 == 1 }

// Alive reports whether this very process is still there.
func (id ID) Alive() bool {
	info, found := Find(id.PID)
	return found && info.ID == id
}

// Signal signals the process, and never another that has been given its PID.
func (id ID) Signal(signal syscall.Signal) error {
	// The handle, a pidfd where there are such, is taken first, so the check holds for it.
	process, err := os.FindProcess(id.PID)
	if err != nil {
		return err
	}
	defer process.Release()
	if !id.Alive() {
		return os.ErrProcessDone
	}
	return process.Signal(signal)
}

// Descendants lists the live children of a process, their children, and so on.
func Descendants(root ID) []ID {
	children := map[int][]ID{}
	for _, info := range All() {
		children[info.Parent] = append(children[info.Parent], info.ID)
	}
	if !root.Alive() {
		return nil
	}
	found := children[root.PID]
	for i := 0; i < len(found); i++ {
		found = append(found, children[found[i].PID]...)
	}
	return found
}

// SignalGroup signals a process group. One that has gone is no error.
func SignalGroup(group int, signal syscall.Signal) error {
	if err := syscall.Kill(-group, signal); !errors.Is(err, syscall.ESRCH) {
		return err
	}
	return nil
}

// SessionAlive reports whether a session has a member that has not exited.
func SessionAlive(session int) bool {
	return slices.ContainsFunc(All(), func(info Info) bool { return info.Session == session })
}

// GroupWork is a count that changes while a process group computes. It stays 0 on macOS.
func GroupWork(group int) (ticks uint64) {
	for _, info := range All() {
		if info.Group == group {
			ticks += info.ticks
		}
	}
	return ticks
}

// OwnFile reports whether the file belongs to the user that this process runs as.
func OwnFile(info fs.FileInfo) bool {
	stat, ok := info.Sys().(*syscall.Stat_t)
	return ok && int(stat.Uid) == os.Geteuid()
}

// Exit is how a process or a job ended.
type Exit struct {
	Text   string
	Failed bool
	// Succeeded is false also where the outcome cannot be known, as for a process that is not our child.
	Succeeded bool
}
