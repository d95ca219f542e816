package ssh

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"time"
)

const (
	// aliveInterval has a silent host count as lost after about half a minute, at ssh's default of three tries.
	// Less would lose long calls to a host that only swaps for a moment.
	aliveInterval = 10
	// connectTimeout, also in seconds, is how long a call waits for a host that is switched off.
	connectTimeout = 10
)

// optionsFor gives the options of every ssh to a host. They leave the check of its key, and
// the way to log in, to the user's configuration.
func optionsFor(ctx context.Context, host string) []string {
	ctx, cancel := context.WithTimeout(ctx, connectTimeout*time.Second)
	defer cancel()
	query := exec.CommandContext(ctx, "ssh", "-G", "--", host)
	query.WaitDelay = time.Second
	out, _ := query.Output() // an error in the configuration shows again when connecting
	configured := map[string]string{}
	for line := range strings.Lines(string(out)) {
		key, value, _ := strings.Cut(strings.TrimSpace(line), " ")
		configured[key] = value
	}
	alive := aliveInterval
	if own, _ := strconv.Atoi(configured["serveraliveinterval"]); own > 0 {
		alive = min(alive, own)
	}
	options := []string{"-T", "-x", "-o", "BatchMode=yes", "-o", "ClearAllForwardings=yes", "-o", "ControlPersist=no",
		"-o", fmt.Sprint("ServerAliveInterval=", alive)}
	if own, _ := strconv.Atoi(configured["connecttimeout"]); own == 0 {
		options = append(options, "-o", fmt.Sprint("ConnectTimeout=", connectTimeout))
	}
	if configured["remotecommand"] != "" { // only then, since an ssh before 7.6 refuses the option
		options = append(options, "-o", "RemoteCommand=none")
	}
	return options
}

// client prepares an ssh that cannot prompt. BatchMode does not reach that of a jump host,
// so it is also given neither a terminal nor a display.
func client(options []string, host, remote string) *exec.Cmd {
	command := exec.Command("ssh", slices.Concat(options, []string{"--", host, remote})...)
	command.Env = append(os.Environ(), "SSH_ASKPASS_REQUIRE=never", "DISPLAY=", "WAYLAND_DISPLAY=")
	command.SysProcAttr = &syscall.SysProcAttr{Setsid: true}
	return command
}

// remedies are for ssh's commonest complaints.
var remedies = []struct{ complaint, remedy string }{
	{"Host key verification failed", "connect once with ssh yourself, and check its key"},
	{"Permission denied (", "ssh must log in without a password, by a key or an agent"},
}

// explain makes a reason out of what ssh and the login printed. Their last line is the most telling.
func explain(stderr []string) string {
	if len(stderr) == 0 {
		return "the connection ended"
	}
	last := strings.TrimSuffix(strings.TrimSpace(stderr[len(stderr)-1]), ".")
	for _, known := range remedies {
		if strings.Contains(last, known.complaint) {
			return last + "; " + known.remedy
		}
	}
	return last
}

// socketFolder is a private folder for the sockets of connections.
type socketFolder struct {
	path    string
	remover *exec.Cmd // waits for the end of its input, which also comes if this process is killed
	input   io.Closer
}

// newSocketFolder may pass over a job's own temporary folder: a socket's path has room for
// about 100 bytes, and ssh expands % and $ in it.
func newSocketFolder() (*socketFolder, error) {
	parent := os.TempDir()
	if len(parent) > 40 || strings.ContainsAny(parent, "%$~") {
		parent = "/tmp"
	}
	path, err := os.MkdirTemp(parent, "dfotui-ssh-")
	if err != nil {
		return nil, err
	}
	f := &socketFolder{path: path, remover: exec.Command("/bin/sh", "-c", `trap '' HUP TERM; read -r line; rm -rf "$0"`, path)}
	f.remover.SysProcAttr = &syscall.SysProcAttr{Setsid: true}
	if f.input, err = f.remover.StdinPipe(); err == nil {
		err = f.remover.Start()
	}
	if err != nil {
		return nil, errors.Join(err, os.Remove(path))
	}
	return f, nil
}

func (f *socketFolder) remove() {
	f.input.Close()
	_ = f.remover.Wait() // an empty folder that stays does no harm
}
