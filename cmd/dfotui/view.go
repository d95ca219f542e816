package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/charmbracelet/x/term"
	"github.com/spf13/cobra"

	"dfotui/engine/control"
	"dfotui/internal/text"
	"dfotui/themes"
	"dfotui/trace"
	"dfotui/tui"
)

// viewFlags are the flags of every command that shows a screen.
type viewFlags struct {
	theme    themes.Name
	readOnly bool
	mouse    bool
}

func addScreenFlags(command *cobra.Command, theme *themes.Name, mouse *bool) {
	command.Flags().BoolVar(mouse, "mouse", false, "take clicks and the wheel, which stops the terminal from selecting text")
	command.Flags().Var(parsedFlag{"NAME", func(text string) (err error) {
		*theme, err = themes.Parse(text)
		return err
	}}, "theme", "colours: auto, dark, light, colorblind or mono (default auto)")
}

func addViewFlags(command *cobra.Command, flags *viewFlags) {
	addScreenFlags(command, &flags.theme, &flags.mouse)
	command.Flags().BoolVar(&flags.readOnly, "read-only", false, "show the run without its controls")
}

// hasScreen reports whether standard output is a terminal that can be drawn on, with keys to read.
func hasScreen() bool {
	if kind := os.Getenv("TERM"); kind == "" || kind == "dumb" || !term.IsTerminal(os.Stdout.Fd()) {
		return false
	}
	if term.IsTerminal(os.Stdin.Fd()) {
		return true
	}
	keys, err := os.Open("/dev/tty")
	return err == nil && keys.Close() == nil
}

// viewRun shows the run of one trace.
func viewRun(command *cobra.Command, tracePath string, flags viewFlags) error {
	return view(command, tui.Options{Paths: []string{tracePath}, Theme: flags.theme, ReadOnly: flags.readOnly, Mouse: flags.mouse})
}

// view shows runs on the screen, or as plain lines where there is none, and then says how they were left.
func view(command *cobra.Command, options tui.Options) error {
	var outcomes []tui.Outcome
	var err error
	out, onScreen := command.OutOrStdout(), hasScreen()
	if onScreen {
		options = listStudies(options)
		options.Resume, options.Confirm, options.Forget = resumeDetached, confirmDetached, true
		outcomes, err = tui.Show(command.Context(), options)
	} else {
		outcomes, err = tui.Print(command.Context(), out, options)
	}
	switch {
	case err != nil:
		return err
	case len(options.Paths) == 1 && options.Discover == nil:
		return leave(out, outcomes[len(outcomes)-1], options, onScreen) // the run, or a confirmation that was begun from it
	case len(outcomes) == 0 && !onScreen:
		return errors.New("found no trace or log there; name a file to learn why it cannot be read")
	}
	for _, outcome := range outcomes {
		// On the screen, a run of several objectives waits to be opened and asked about. That is no failure.
		if outcome.Err != nil && !(onScreen && errors.As(outcome.Err, new(*trace.AmbiguousError))) {
			printError(outcome.Err)
			err = errReported
		}
	}
	return err
}

// resumeDetached runs `dfotui resume` as a runner of its own, and returns once that has taken the run up.
func resumeDetached(path string, budget int) error {
	args := []string{"resume", asArgument(path)}
	if budget > 0 {
		args = append(args, fmt.Sprint("--budget=", budget))
	}
	if _, err := startDetached(args); err != nil {
		return fmt.Errorf("not resumed: %w", err)
	}
	return nil
}

// confirmDetached runs `dfotui confirm` likewise, and returns its trace.
func confirmDetached(path string, budget int, required *trace.Requirements) (string, error) {
	args := []string{"confirm", asArgument(path), fmt.Sprint("--budget=", budget)}
	if required != nil {
		args = append(args, "--require="+required.String())
	}
	started, err := startDetached(args)
	if err != nil {
		return "", fmt.Errorf("not started: %w", err)
	}
	return started, nil
}

// startDetached starts a runner, and waits for the path of its trace.
func startDetached(args []string) (string, error) {
	var complaint strings.Builder
	runner, stdout, err := startRunner(args, &complaint)
	if err != nil {
		return "", err
	}
	path, err := bufio.NewReader(stdout).ReadString(0)
	if err != nil {
		_ = runner.Wait() // its own words say more than its status
		lines := strings.Split(strings.TrimSpace(complaint.String()), "\n")
		return "", errors.New(strings.TrimPrefix(lines[len(lines)-1], "dfotui: "))
	}
	go runner.Wait()
	return strings.TrimSuffix(path, "\x00"), nil
}

// leave prints the summary of a run that is over, or the command that attaches to it again.
func leave(out io.Writer, outcome tui.Outcome, options tui.Options, onScreen bool) error {
	s := outcome.Snapshot
	switch {
	case outcome.Err != nil:
		return outcome.Err
	case outcome.State.Live():
		fmt.Fprintf(out, "The run goes on. To see it again:\n  %s\n", text.Shell("dfotui", "attach", asArgument(outcome.Path)))
		return nil
	case s == nil, options.Replay && onScreen:
		return nil
	}
	failed := s.End != nil && s.End.Reason == trace.EndFailed
	if s.Best != nil || s.Rows > 0 && !failed {
		if printResult(out, outcome.Path, s); !onScreen {
			printGrounds(out, s)
		}
	}
	for _, warning := range unprinted(s) {
		warn(placed(outcome.Path, warning))
	}
	switch {
	case failed && !options.Replay:
		return fmt.Errorf("%s: the run failed: %s", outcome.Path, s.End.Text)
	case outcome.State == control.Dead:
		return fmt.Errorf("%s: the runner died without ending the run; to carry it on: %s", outcome.Path, text.Shell("dfotui", "resume", asArgument(outcome.Path)))
	case s.Rows == 0 && !onScreen && s.Header == nil:
		return fmt.Errorf("%s holds no evaluations; check that it is the optimizer's log", outcome.Path)
	}
	return nil
}

// asArgument keeps a path from being read as a flag.
func asArgument(path string) string {
	if path[0] == '-' {
		return "./" + path
	}
	return path
}
