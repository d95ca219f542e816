package supervise

import (
	"fmt"
	"strconv"
	"strings"
	"syscall"

	"golang.org/x/sys/unix"

	"dfotui/internal/proc"
)

// target is an optimizer, with all that it has started. Its methods are for one goroutine at a time.
type target interface {
	// Pause may be repeated, for what has started or woken since.
	Pause() error
	// Woken reports, once, that a scheduler has started or resumed it since a pause.
	Woken() bool
	// Continue also wakes an optimizer that someone else has paused.
	Continue() error
	// CancelIfWaiting ends an optimizer that is still in a queue, and so has nothing to finish.
	// It fails for one that cannot be asked to stop now.
	CancelIfWaiting() (ended bool, err error)
	// Processes finds its processes on every node. With an error, it gives what it can still reach.
	Processes() (tree, error)
	// LocalProcesses are those that it costs little to find.
	LocalProcesses() tree
	// Kill ends it. Force is for one that has outlasted the first attempt.
	Kill(force bool) error
	// Poll says how it ended, or returns nil while it runs. Ending says that it was asked to.
	// The notice is for a state that the user may not expect.
	Poll(ending bool) (exit *proc.Exit, notice string)
	// Dir is the folder in which it started, or empty if that is unknown.
	Dir() string
}

// parseSignal reads "INT", "SIGINT" or "2".
func parseSignal(name string) (syscall.Signal, error) {
	signal := unix.SignalNum("SIG" + strings.TrimPrefix(strings.ToUpper(name), "SIG"))
	if number, err := strconv.Atoi(name); err == nil && unix.SignalName(syscall.Signal(number)) != "" {
		signal = syscall.Signal(number)
	}
	if signal == 0 || signal == syscall.SIGSTOP || signal == syscall.SIGCONT {
		return 0, fmt.Errorf("%q is not a signal to stop with; use a name such as INT, TERM or USR1", name)
	}
	return signal, nil
}
