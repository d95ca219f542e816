package ssh

import (
	"fmt"
	"io"
	"os"
	"regexp"
	"slices"
	"strings"
)

// Command is a program to run on a host. Its paths must be the same there as here.
type Command struct {
	Args []string
	Env  []string // besides this process's own
	Dir  string
	// Deck, unless empty, is a file that the host must be able to read.
	Deck string

	// The standard input is Requests, line by line as they come; or else Deck, with DeckOnInput; or else Input.
	Requests    io.Reader
	DeckOnInput bool
	Input       string

	Stdout, Stderr io.Writer
}

// The login shell may be of any family, so it is given one of these fixed commands, which read alike in all.
// The script comes on standard input, where no other user of the host can see its arguments or variables.
const (
	plainShell = "exec /bin/sh"
	// terminalShell makes the standard output a terminal, so that a program flushes each line, if the host has util-linux's script.
	terminalShell = `exec /bin/sh -c 'script -qec true /dev/null </dev/null >/dev/null 2>&1 || exec /bin/sh; ` +
		`SHELL=/bin/sh exec script -qfc "stty raw -echo; exec /bin/sh <&3 2>&4" /dev/null 3<&0 4>&2 </dev/null'`
)

func (c Command) shell() string {
	if c.Requests != nil {
		return terminalShell
	}
	return plainShell
}

// What the script says after its mark, and the orders that it takes among the requests.
const (
	saysStarted   = "started"
	saysExited    = "exited" // and the status
	saysEnding    = "ending"
	saysSignalled = "signalled"
	saysWork      = "work" // and the ticks

	orderClose = "close\n"
	orderWork  = "work\n"
)

// scriptForm is one compound command, so that none of it runs unless all has arrived. sshd gives it a
// process group, and does not end that when the connection goes. So the left of the pipe ends the group at the end of
// the input, and the right when the program has exited. The first loop writes now and then, which is how a host
// finds out that the network has been cut.
const scriptForm = `{
CHECKS
exec 3<&0 4>&2 2>/dev/null
trap : HUP INT TERM USR1 USR2
echo MARK started; echo MARK started >&4
{ trap '' PIPE; while sleep 60 && echo MARK alive; do :; done; kill -s KILL 0; } >&4 &
{
	trap '' HUP INT TERM USR1 USR2 PIPE
	while IFS= read -r line; do
		case $line in
		close) exec >/dev/null ;;
		work) echo MARK work "$(cat /proc/self/stat /proc/[0-9]*/stat |
			awk '{ sub(/.*\) /, "") } NR == 1 { group = $3 } $3 == group { ticks += $12 + $13 } END { print ticks }')" >&4 ;;
		*) printf '%s\n' "$line" ;;
		esac
	done
	echo MARK ending >&4
	kill -s TERM 0; sleep 2; kill -s KILL 0
} <&3 | {
	trap : INT USR1 USR2
	trap 'echo MARK signalled >&4' HUP TERM
	PROGRAM
	echo MARK exited $?
	kill -s KILL 0
}
}
`

// script runs the command, and tells how that goes on lines that begin with the mark.
// It says nothing of the kind if the host lacks what program needs.
func (c Command) script(mark, program string) string {
	var run strings.Builder
	if c.Requests == nil && !c.DeckOnInput {
		fmt.Fprintf(&run, "printf %%s %s | ", quote(c.Input))
	}
	run.WriteString("(\n")
	for _, variable := range slices.Concat(slices.DeleteFunc(os.Environ(), staysHere), c.Env) {
		fmt.Fprintf(&run, "command export %s\n", quote(variable)) // command keeps a read-only one from ending the shell
	}
	run.WriteString("exec")
	for _, arg := range c.Args {
		run.WriteString(" " + quote(arg))
	}
	if c.DeckOnInput {
		run.WriteString(" <" + quote(c.Deck))
	}
	run.WriteString(" 2>&4 3<&- 4>&-\n)")
	return strings.NewReplacer("MARK", mark, "CHECKS", c.checks(program), "PROGRAM", run.String()).Replace(scriptForm)
}

// checks find what would fail every call on a host, so that it counts against the host and not the points.
func (c Command) checks(program string) string {
	require := func(test, complaint string) string {
		return fmt.Sprintf("%s >/dev/null 2>&1 || { printf '%%s\\n' %s >&2; exit 1; }\n", test, quote(complaint))
	}
	const share = "; all hosts must share it, under the same path"
	checks := require("cd "+quote(c.Dir), "it has no folder "+c.Dir+share)
	if c.Deck != "" {
		checks += require("test -r "+quote(c.Deck), "it cannot read the input deck in the trace's folder"+share)
	}
	found := fmt.Sprintf("(PATH=%s; command -v %s)", quote(os.Getenv("PATH")), quote(program))
	if strings.Contains(program, "/") {
		found = "test -x " + quote(program)
	}
	return checks + require(found, "it has no program "+program+"; install it there, or in the shared folder")
}

func quote(word string) string { return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'" }

var (
	shellName = regexp.MustCompile(`^[A-Za-z_]\w*=`)
	// ownVariables describe a host or a login, so each keeps its own. A scheduler makes TMPDIR only on a job's first host.
	ownVariables = regexp.MustCompile(`^(SSH_\w+|XDG_(RUNTIME_DIR|SESSION_\w+)|DBUS_\w+|KRB5CCNAME|DISPLAY|XAUTHORITY|` +
		`HOME|USER|LOGNAME|HOST|HOSTNAME|TMPDIR|TMP|TEMP|PWD|OLDPWD|SHLVL|_|\w+_VISIBLE_DEVICES|SGE_BINDING)=`)
)

func staysHere(variable string) bool {
	return !shellName.MatchString(variable) || ownVariables.MatchString(variable)
}
