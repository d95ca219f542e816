package main

import (
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"dfotui/internal/clitest"
)

func TestTheScreenSuitsTheTerminal(t *testing.T) {
	const anyColour, manyColours = `\x1b\[([0-9]+;)*[349][0-8](;[0-9]+)*m`, `[34]8[;:][25][;:]`
	dir := dirWithLog(t)
	for _, c := range []struct{ env, has, lacks string }{
		{"LC_ALL=C", `phi1`, `[^\x00-\x7f]`},
		{"NO_COLOR=1", `░`, anyColour},
		{"TERM=xterm", anyColour, manyColours},
		{"TERM=xterm-256color", manyColours, `\x1b\[\?100[0-6]h`}, // and never the mouse
		{"TERM=dumb", `#300 `, `\x1b`},
	} {
		command := clitest.Command(dir, "replay", "--noise-abs", "0.01", "log.csv")
		command.Env = append(command.Env, "COLORTERM=", "TMUX=", "COLORFGBG=", c.env)
		term := clitest.Start(t, command, 80, 24)
		if c.env != "TERM=dumb" {
			term.WaitFor("of 300")
			term.Type("\x1b[F")
			term.WaitFor("300 of 300")
			term.Type("q")
		}
		term.Wait()
		raw := term.Raw()
		if unwanted := regexp.MustCompile(c.lacks).FindString(raw); unwanted != "" || !regexp.MustCompile(c.has).MatchString(raw) {
			t.Errorf("with %s, found %q, or no %s, in %q", c.env, unwanted, c.has, raw)
		}
	}
}

// viewerScript runs a viewer that leaves its process number in a file, and then says whether the terminal's modes are as they were.
const viewerScript = `set -m; before=$(stty -g); sh -c 'echo $$ >pid; exec "$0" attach log.csv' "$0"; status=$?
[ "$(stty -g)" = "$before" ] && echo "restored, with status $status"`

func viewerPID(t *testing.T, dir string) int {
	content, _ := os.ReadFile(filepath.Join(dir, "pid"))
	pid, err := strconv.Atoi(strings.TrimSpace(string(content)))
	if err != nil {
		t.Fatal(err)
	}
	return pid
}

func expectScreenGivenBack(t *testing.T, term *clitest.Terminal) {
	t.Helper()
	raw := term.Raw()
	for _, mode := range [][2]string{{"\x1b[?1049h", "\x1b[?1049l"}, {"\x1b[?25l", "\x1b[?25h"}, {"\x1b[?2004h", "\x1b[?2004l"}} {
		if strings.LastIndex(raw, mode[0]) >= strings.LastIndex(raw, mode[1]) {
			t.Errorf("%q was not undone", mode[0])
		}
	}
}

func TestTheTerminalIsRestoredHoweverTheViewerLeaves(t *testing.T) {
	for name, way := range map[string]struct {
		keys   string
		signal syscall.Signal
	}{"q": {keys: "q"}, "ctrl+c while typing": {keys: "t\x03"}, "SIGTERM": {signal: syscall.SIGTERM}, "SIGINT": {signal: syscall.SIGINT}, "SIGHUP": {signal: syscall.SIGHUP}} {
		t.Run(name, func(t *testing.T) {
			dir := dirWithLog(t)
			term := inShell(t, dir, viewerScript)
			term.WaitFor("300 evals")
			if term.Type(way.keys); way.signal != 0 {
				syscall.Kill(viewerPID(t, dir), way.signal)
			}
			term.WaitFor("restored, with status 0")
			expectScreenGivenBack(t, term)
		})
	}
}

func TestSuspendingGivesTheTerminalBackAndResumes(t *testing.T) {
	dir := dirWithLog(t)
	term := inShell(t, dir, viewerScript+"; read line; fg")
	term.WaitFor("300 evals")
	term.Type("\x1a")
	term.WaitFor("restored")
	expectScreenGivenBack(t, term)
	growLog(t, dir, "log.csv", fallingRows(300, 310))
	term.Type("\r")
	term.WaitFor("310 evals", "Best value")
	term.Type("q")
	term.Wait()
}

func TestAHangUpEndsTheViewer(t *testing.T) {
	term := clitest.Start(t, clitest.Command(dirWithLog(t), "attach", "log.csv"), 80, 24)
	term.WaitFor("300 evals")
	term.HangUp()
	term.Wait()
}
