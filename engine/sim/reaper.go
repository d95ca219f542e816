package sim

import (
	"fmt"
	"io"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"syscall"
)

// reaperScript remembers the last list of process groups that it was sent, and ends them when its input ends.
const reaperScript = `trap '' HUP INT TERM USR1
while read -r line; do groups=$line; done
[ -n "$groups" ] || exit 0
kill -s TERM -- $groups; sleep 2; kill -s KILL -- $groups`

// reaper keeps simulators from burning on after their runner is killed outright. Nothing in the
// runner can act then, so a small process outside it waits for the pipe between them to close.
type reaper struct {
	mu      sync.Mutex
	groups  []int
	command *exec.Cmd
	pipe    io.WriteCloser
}

func (r *reaper) add(group int) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.groups = append(r.groups, group)
	r.send()
}

func (r *reaper) remove(group int) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.groups = slices.DeleteFunc(r.groups, func(g int) bool { return g == group })
	r.send()
}

// start does nothing the second time. It leaves pipe nil if there is no shell, and the run goes on without this safeguard.
func (r *reaper) start() {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.command != nil {
		return
	}
	r.command = exec.Command("/bin/sh", "-c", reaperScript, "dfotui-reaper")
	r.command.SysProcAttr = &syscall.SysProcAttr{Setsid: true}
	if pipe, err := r.command.StdinPipe(); err == nil && r.command.Start() == nil {
		r.pipe = pipe
	}
}

func (r *reaper) send() {
	if r.pipe == nil {
		return
	}
	var list strings.Builder
	for _, group := range r.groups {
		fmt.Fprintf(&list, " -%d", group)
	}
	_, _ = fmt.Fprintln(r.pipe, list.String())
}

func (r *reaper) close() {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.pipe != nil {
		r.pipe.Close()
		_ = r.command.Wait()
		r.pipe = nil
	}
}
