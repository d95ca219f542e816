// Dfotui is a terminal monitor for noisy, derivative-free optimization.
//
// This package is flags and wiring, one file a command. To follow a value from the simulator
// to the screen, read the comments of packages engine, trace, monitor and tui, in that order.
package main

import (
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"dfotui/internal/text"
	"dfotui/themes"
)

// Exit statuses. Scripts depend on them.
const (
	exitFailure = 1
	exitUsage   = 2
)

func main() {
	cobra.EnableCommandSorting = false
	root := newRootCommand()
	root.SetArgs(withoutPasswords(os.Args[1:]))
	switch command, err := root.ExecuteC(); {
	case err == nil:
	case errors.Is(err, errReported):
		os.Exit(exitFailure)
	case errors.Is(err, errReportedUsage):
		os.Exit(exitUsage)
	case errors.As(err, new(failure)) && !errors.As(err, new(usageError)):
		printError(err)
		os.Exit(exitFailure)
	default:
		tell(plainly(err.Error()))
		fmt.Fprintf(os.Stderr, "See '%s --help'.\n", command.CommandPath())
		os.Exit(exitUsage)
	}
}

func newRootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "dfotui",
		Short: "Watch a noisy optimization, and know when it is only chasing noise",
		Long: `dfotui drives a noisy optimization, attaches to one, or replays one. It charts the best
value, the noise level, the sample size and the stopping tests, and says whether the run
is still improving or only chasing noise.`,
		Version: version(),
		Example: `  dfotui demo
  dfotui run --x0=1,2 -- ./simulate {x}
  dfotui attach evaluations.csv`,
		SilenceUsage:      true,
		SilenceErrors:     true,
		PersistentPreRunE: applyConfig,
	}
	addGroup(root, "Run", newDemoCommand(), newRunCommand(), newResumeCommand(), newConfirmCommand(), newWatchCommand(), newCtlCommand(), newNoiseCommand())
	addGroup(root, "Look", newAttachCommand(), newReplayCommand(), newReportCommand(), newExportCommand(), newStudyCommand())
	root.AddCommand(newSolversCommand(), newProblemsCommand(), newManCommand())
	root.SetVersionTemplate("dfotui {{.Version}}\n")
	markFailures(root)
	return root
}

func addGroup(root *cobra.Command, title string, commands ...*cobra.Command) {
	root.AddGroup(&cobra.Group{ID: title, Title: title + ":"})
	for _, command := range commands {
		command.GroupID = title
	}
	root.AddCommand(commands...)
}

// These end a command, with status 1 and 2, after its errors have been printed.
var (
	errReported      = errors.New("already reported")
	errReportedUsage = errors.New("wrong usage, already reported")
)

// usageError is a mistake in the command line that only the command could find.
type usageError struct{ error }

// usage marks an error as wrong usage, for exit status 2.
func usage(err error) error { return usageError{err} }

// failure is an error from a command's own work. The others come from parsing its arguments.
type failure struct{ error }

func (f failure) Unwrap() error { return f.error }

func markFailures(command *cobra.Command) {
	if run := command.RunE; run != nil {
		command.RunE = func(command *cobra.Command, args []string) error {
			if err := run(command, args); err != nil {
				return failure{err}
			}
			return nil
		}
	}
	for _, child := range command.Commands() {
		markFailures(child)
	}
}

func tell(message string) { fmt.Fprintln(os.Stderr, "dfotui:", printable(message)) }

func printError(err error) { tell(err.Error()) }

func warn(message string) { tell("warning: " + message) }

// printable makes text safe for this terminal, whoever wrote it.
func printable(s string) string {
	if s = text.CleanLines(s); !themes.Unicode() {
		return themes.ASCII(s)
	}
	return s
}
