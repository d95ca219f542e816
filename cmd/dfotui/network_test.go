package main

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"dfotui/engine/control"
	"dfotui/internal/clitest"
	"dfotui/internal/sshtest"
	"dfotui/internal/text"
)

// testHost is a name, a network and a set of processes of its own, on this machine's files.
// It lasts while its input is open, so even a test that crashes leaves nothing behind.
type testHost struct {
	w        workspace
	command  *exec.Cmd
	commands io.WriteCloser
	replies  *bufio.Reader
}

func (w workspace) newHost(name string) *testHost {
	h := &testHost{w: w, command: exec.Command("unshare", "--net", "--uts", "--pid", "--fork", "--mount-proc", "sh")}
	h.commands, _ = h.command.StdinPipe()
	replies, _ := h.command.StdoutPipe()
	h.replies, h.command.Stderr = bufio.NewReader(replies), os.Stderr
	if err := h.command.Start(); err != nil {
		w.t.Fatal(err)
	}
	w.t.Cleanup(h.switchOff)
	h.do("hostname " + name)
	return h
}

func (h *testHost) do(script string) {
	h.w.t.Helper()
	fmt.Fprintf(h.commands, "{ %s; } </dev/null >&2; echo $?\n", script)
	if status, _ := h.replies.ReadString('\n'); status != "0\n" {
		h.w.t.Fatalf("%s: exit status %s", script, status)
	}
}

func (h *testHost) switchOff() {
	h.commands.Close()
	h.command.Wait()
}

// inNetwork has a command use this host's network, and no other.
func (h *testHost) inNetwork(command *exec.Cmd) *exec.Cmd {
	inside := exec.Command("nsenter", append([]string{"--net", "--target", fmt.Sprint(h.command.Process.Pid)}, command.Args...)...)
	inside.Dir, inside.Env = command.Dir, command.Env
	return inside
}

// connect lays a cable to another host, which gets the address 192.0.2.(4·number + 2), and starts its sshd.
func (h *testHost) connect(other *testHost, number int, site sshtest.Site) {
	end := fmt.Sprint("to", number)
	h.w.succeed(h.inNetwork(exec.Command("ip", "link", "add", end, "type", "veth", "peer", "name", "eth0", "netns", fmt.Sprint(other.command.Process.Pid))))
	h.do(fmt.Sprintf("ip address add 192.0.2.%d/30 dev %s && ip link set %[2]s up", 4*number+1, end))
	other.do(fmt.Sprintf("ip address add 192.0.2.%d/30 dev eth0 && ip link set eth0 up", 4*number+2))
	other.do(text.Shell(sshtest.Server, "-f", site.ServerConfig))
}

func TestHostsThatGoAwayInMidRunCostNoEvaluation(t *testing.T) {
	if os.Getenv("DFOTUI_TEST_HOSTS") == "" {
		t.Skip("needs root, to make two hosts in network namespaces; set DFOTUI_TEST_HOSTS=1")
	}
	// A call on a host stands still while there is a file hold.HOST.
	const simulator = `answer() {
			while [ -e "$LAB/hold.$(hostname)" ]; do : > "$LAB/held.$(hostname)"; sleep 0.1; done
			sleep 0.1; ` + noisyBowl + `
		}
		[ $# = 0 ] || { answer "$@"; exit; }
		while read DFOTUI_SEED a b; do answer $a $b; done`
	for name, call := range map[string][]string{"one process a call": {"--", "./sim.sh", "{x}"}, "persistent": {"--persistent", "--", "./sim.sh"}} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			const run = "run.jsonl"
			w := newWorkspace(t)
			site := sshtest.New(t, "Host alpha\nHostName 192.0.2.2\nHost beta\nHostName 192.0.2.6\nHost *\nServerAliveInterval 1\nConnectTimeout 5")
			login, alpha, beta := w.newHost("login"), w.newHost("alpha"), w.newHost("beta")
			login.connect(alpha, 0, site)
			login.connect(beta, 1, site)
			w.write("hosts", "alpha 2\nbeta 2\n")
			w.write("sim.sh", "#!/bin/sh\n"+simulator)
			common := slices.Concat([]string{"run", "--x0=1,2", "--batch=4", "--scratch=calls"}, call)
			runner := login.inNetwork(w.onSite(site, slices.Insert(slices.Clone(common), 1, "--trace", run, "--hosts", "hosts")...))
			runner.Env = append(runner.Env, "LAB="+w.dir)
			w.spawn(runner)
			hold := func(host string) {
				w.write("hold."+host, "")
				clitest.Eventually(t, "a call is in flight on "+host, func() bool { return exists(w.path("held." + host)) })
			}
			awaitCallsOn := func(host string) {
				before := w.callsByNode(run, 1)[host]
				clitest.Eventually(t, "calls finish on "+host, func() bool { return w.callsByNode(run, 1)[host] > before+4 })
			}
			w.awaitMore(run, 8)

			hold("beta")
			beta.do("ip link set eth0 down")
			screen := w.screen("attach", run)
			screen.WaitFor("RUNNING")
			screen.Type("4")
			screen.WaitFor("Dropped out", "! beta")
			if status := w.output("ctl", run, "status"); !strings.Contains(status, "beta: ") {
				t.Errorf("the status does not say why the host is out:\n%s", status)
			}
			awaitCallsOn("alpha")
			os.Remove(w.path("hold.beta"))
			beta.do("ip link set eth0 up")
			awaitCallsOn("beta")

			hold("alpha")
			alpha.switchOff()
			awaitCallsOn("beta")
			w.output("ctl", run, "stop")
			w.awaitState(run, control.NoRunner)

			s := w.status(run)
			w.output(slices.Insert(common, 1, "--trace=local.jsonl", "--workers=4", fmt.Sprint("--budget=", s.Calls+100))...)
			got, want := w.evaluationList(run), w.evaluationList("local.jsonl")
			if s.End.Reason != "stopped" || s.Failed != 0 || len(got) < 20 || !slices.Equal(got, want[:len(got)]) {
				t.Errorf("the run differs from one on this machine: %+v", s)
			}
			if cut := strings.Count(w.read(run), `"failure":"its host dropped out"`); cut < 2 {
				t.Errorf("%d calls were cut off, want at least one on each host", cut)
			}
		})
	}
}
