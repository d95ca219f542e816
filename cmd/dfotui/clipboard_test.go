package main

import (
	"encoding/base64"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"testing"

	"dfotui/internal/clitest"
)

// Each multiplexer runs with its default settings, under which it drops a program's own OSC 52.
func TestAPointReachesTheClipboardThroughAMultiplexer(t *testing.T) {
	var names, values []string
	for i := range 60 { // more than GNU screen's buffer holds
		names, values = append(names, fmt.Sprint("x", i+1)), append(values, fmt.Sprint(i, ".123456789012"))
	}
	point := strings.Join(values, ",")
	for name, c := range map[string]struct{ start, end []string }{
		// As after an ssh from inside it, only TERM hints at screen.
		"screen": {strings.Fields("screen -c /dev/null -S test env -u STY"), strings.Fields("screen -S test -X quit")},
		"tmux":   {strings.Fields("tmux -f /dev/null new-session"), strings.Fields("tmux kill-server")},
	} {
		t.Run(name, func(t *testing.T) {
			if _, err := exec.LookPath(name); err != nil {
				clitest.Lacking(t, name)
			}
			dir := t.TempDir()
			growLog(t, dir, "log.csv", strings.Join(names, ",")+",f\n"+point+",3\n")
			sockets, err := os.MkdirTemp("", "") // a test's own folder has too long a name for a socket
			if err != nil {
				t.Fatal(err)
			}
			defer os.RemoveAll(sockets)
			private := func(words ...string) *exec.Cmd {
				command := exec.Command(words[0], words[1:]...)
				command.Dir = dir
				command.Env = append(clitest.Command(dir).Env, "SCREENDIR="+sockets, "TMUX_TMPDIR="+sockets, "STY=", "TMUX=")
				return command
			}
			defer private(c.end...).Run()
			term := clitest.Start(t, private(append(c.start, clitest.Binary(), "attach", "log.csv")...), 80, 24)
			term.WaitFor("1 eval")
			want := ";" + base64.StdEncoding.EncodeToString([]byte(point)) + "\a"
			term.Type("Y")
			clitest.Eventually(t, "the point reaches the terminal", func() bool { return strings.Contains(term.Raw(), want) })
		})
	}
}
