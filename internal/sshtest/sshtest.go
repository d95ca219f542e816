// Package sshtest gives tests a real ssh and sshd, with keys of their own.
package sshtest

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"dfotui/internal/clitest"
	"dfotui/internal/text"
)

// Server is the path of sshd, which has to be absolute.
const Server = "/usr/sbin/sshd"

// Site is a folder with the keys and settings of both sides, and an ssh that uses no others.
type Site struct {
	// Bin goes at the front of the PATH.
	Bin string
	// ServerConfig is for sshd -f.
	ServerConfig string
	t            testing.TB
}

// New makes a site whose ssh has these settings. Every host has one key, which ssh knows under the alias "trusted".
func New(t testing.TB, settings string) Site {
	t.Helper()
	s := Site{Bin: t.TempDir(), t: t}
	s.ServerConfig = s.Path("sshd_config")
	ssh, err := exec.LookPath("ssh")
	if _, missing := os.Stat(Server); err != nil || missing != nil {
		clitest.Lacking(t, "OpenSSH")
	}
	for _, key := range []string{"host_key", "user_key"} {
		if out, err := exec.Command("ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", s.Path(key)).CombinedOutput(); err != nil {
			t.Fatalf("ssh-keygen: %v: %s", err, out)
		}
	}
	hostKey, _ := os.ReadFile(s.Path("host_key.pub"))
	s.write("known_hosts", "trusted "+string(hostKey))
	// HOME keeps the login away from this user's own start-up files.
	s.write("sshd_config", "HostKey DIR/host_key\nAuthorizedKeysFile DIR/user_key.pub\nPidFile none\nSetEnv HOME=DIR\n"+
		"StrictModes no\nUsePAM no\nPermitRootLogin prohibit-password\nPasswordAuthentication no\nPermitUserRC no\n")
	s.write("ssh_config", settings+"\nHost *\nHostKeyAlias trusted\nUserKnownHostsFile DIR/known_hosts\nGlobalKnownHostsFile /dev/null\n"+
		"IdentityFile DIR/user_key\nIdentitiesOnly yes\nIdentityAgent none\nKexAlgorithms curve25519-sha256\nUpdateHostKeys no\n")
	s.write("ssh", "#!/bin/sh\nexec "+text.Shell(ssh, "-F", s.Path("ssh_config"))+` "$@"`)
	return s
}

// Piped is New for a site in which ssh starts the server itself, for any host, so that no port is opened.
// It adds the server's PID to the file HOST.pid, and cannot connect while there is a file HOST.off.
// A command finds the name of its host in SSH_TEST_HOST.
func Piped(t testing.TB, settings string) Site {
	t.Helper()
	s := New(t, settings+"\nHost *\nProxyCommand DIR/connect %n")
	s.write("connect", `#!/bin/sh
[ ! -e "DIR/$1.off" ] || exit 1
echo $$ >> "DIR/$1.pid"
exec `+Server+` -i -f DIR/sshd_config -o "SetEnv=HOME=DIR SSH_TEST_HOST=$1"`)
	if out, err := exec.Command(s.Path("ssh"), "-o", "BatchMode=yes", "-o", "RemoteCommand=none", "-T", "probe", "true").CombinedOutput(); err != nil {
		clitest.Lacking(t, "an sshd that this user can start: "+string(out))
	}
	return s
}

// Path is that of a file of the site's.
func (s Site) Path(name string) string { return filepath.Join(s.Bin, name) }

func (s Site) write(name, content string) {
	s.t.Helper()
	mode := os.FileMode(0o600)
	if strings.HasPrefix(content, "#!") {
		mode = 0o700
	}
	if err := os.WriteFile(s.Path(name), []byte(strings.ReplaceAll(content, "DIR", s.Bin)+"\n"), mode); err != nil {
		s.t.Fatal(err)
	}
}
