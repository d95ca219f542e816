package main

import (
	"os"
	"os/exec"
	"syscall"
	"testing"

	"dfotui/engine/control"
	"dfotui/internal/clitest"
	"dfotui/internal/text"
)

// overSSH returns a way to run dfotui through a real ssh and sshd. The client
// starts the server as its proxy, so that no port is opened.
func overSSH(w workspace) func(args ...string) *clitest.Terminal {
	const sshd = "/usr/sbin/sshd"
	for _, key := range []string{"host", "user"} {
		if exec.Command("ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", w.path(key)).Run() != nil {
			clitest.Lacking(w.t, "OpenSSH")
		}
	}
	w.write("sshd_config", "HostKey "+w.path("host")+"\nAuthorizedKeysFile "+w.path("user.pub")+"\nStrictModes no\nUsePAM no\nPermitRootLogin prohibit-password\n")
	ssh := func(remote string) *exec.Cmd {
		command := exec.Command("ssh", "-tt", "-F", os.DevNull, "-i", w.path("user"), "-o", "BatchMode=yes", "-o", "IdentitiesOnly=yes", "-o", "IdentityAgent=none",
			"-o", "StrictHostKeyChecking=no", "-o", "UserKnownHostsFile="+os.DevNull, "-o", "LogLevel=ERROR",
			"-o", "ProxyCommand="+text.Shell(sshd, "-i", "-f", w.path("sshd_config")), "localhost", remote)
		command.Env = clitest.Command(w.dir).Env
		return command
	}
	if out, err := ssh("true").CombinedOutput(); err != nil {
		clitest.Lacking(w.t, "an sshd that this user can start: "+string(out))
	}
	return func(args ...string) *clitest.Terminal {
		remote := "cd " + text.Shell(w.dir) + " && LC_ALL=C.UTF-8 XDG_CONFIG_HOME=$PWD " + text.Shell(append([]string{clitest.Binary()}, args...)...)
		return clitest.Start(w.t, ssh(remote), 80, 24)
	}
}

func TestRunOutlivesADroppedSSHConnection(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t)
	login := overSSH(w)
	first := login("demo", "--pace=50ms")
	first.WaitFor("RUNNING", "Best value", "φ1")
	first.Process.Signal(syscall.SIGKILL)
	first.Wait()
	w.awaitMore("demo.jsonl", 20)

	second := login("attach", "demo.jsonl")
	second.WaitFor("RUNNING")
	second.Resize(40, 12)
	second.Type("s")
	second.WaitFor(".jsonl?")
	second.Type("y")
	w.awaitState("demo.jsonl", control.NoRunner)
	second.Type("q")
	if status := second.Wait(); status != 0 {
		t.Errorf("exit %d:\n%s", status, second.Screen())
	}
}
