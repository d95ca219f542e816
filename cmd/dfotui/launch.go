package main

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/signal"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"syscall"

	"github.com/spf13/cobra"

	"dfotui/engine"
	"dfotui/engine/monitor"
	"dfotui/trace"
	"dfotui/tui"
)

// launchFlags are shared by the commands that start a runner or a supervisor.
type launchFlags struct {
	trace     string
	headless  bool
	onVerdict string
	onEnd     string
	view      viewFlags
}

// add is for a command that has a view of its own making.
func (f *launchFlags) add(command *cobra.Command, settings *trace.Settings) {
	addViewFlags(command, &f.view)
	f.addRunner(command, settings)
	command.Flags().StringVar(&f.onEnd, "on-end", "", "a shell `COMMAND` to run when the run ends, for any reason")
}

func (f *launchFlags) addRunner(command *cobra.Command, settings *trace.Settings) {
	flags := command.Flags()
	flags.BoolVar(&f.headless, "headless", false, "run in the foreground with plain progress lines (the default with no terminal)")
	flags.StringVar(&f.onVerdict, "on-verdict", "", "a shell `COMMAND` to run when the verdict turns to stop")
	addAutoStopFlag(command, settings)
}

func addAutoStopFlag(command *cobra.Command, settings *trace.Settings) {
	command.Flags().VarPF(parsedFlag{"MODE", func(text string) (err error) {
		settings.AutoStop, err = trace.ParseAutoStop(text)
		return err
	}}, "auto-stop", "", "end the run on the verdict, on any enabled test, or on one of phi1 to phi4").NoOptDefVal = string(trace.AutoStopVerdict)
}

func (f *launchFlags) addTrace(command *cobra.Command) {
	command.Flags().StringVar(&f.trace, "trace", "", "write the trace to this new `FILE` (default: a new name in this folder)")
}

// takeUp claims a run for this process, and returns it with the path of its trace.
type takeUp func(ctx context.Context, options engine.Options) (run *engine.Run, path string, err error)

// launch carries a run out. With a screen to show it on, the runner is another process, which outlives this one.
func launch(command *cobra.Command, flags launchFlags, take takeUp) error {
	detached := isDetached()
	if !detached && !flags.headless && hasScreen() {
		return detachAndView(command, flags.view)
	}
	options := engine.Options{Signals: runnerSignals(), OnVerdict: flags.onVerdict, OnEnd: flags.onEnd, Tell: tell}
	progress := &progress{lines: tui.NewLines(os.Stdout)}
	progress.lines.FromStart = true
	if !detached {
		options.Progress = progress.show
	}
	claiming, done := signal.NotifyContext(command.Context(), syscall.SIGINT, syscall.SIGTERM)
	run, path, err := take(claiming, options)
	done()
	if errors.As(err, new(engine.SetupError)) {
		return usage(err)
	}
	if err != nil {
		return err
	}
	if detached {
		return runDetached(command.Context(), run, path)
	}
	fmt.Println(printable("trace " + path))
	snapshot, err := run.Wait(command.Context())
	progress.show(snapshot)
	if snapshot.Best != nil || err == nil {
		fmt.Println()
		printSummary(os.Stdout, path, snapshot)
	}
	for _, warning := range snapshot.Warnings {
		warn(warning)
	}
	return err
}

// runnerSignals also takes SIGHUP and SIGPIPE, which then do nothing: a run outlives its terminal.
// Catching a signal, unlike ignoring it, leaves children with its default action.
func runnerSignals() <-chan os.Signal {
	signal.Notify(make(chan os.Signal, 1), syscall.SIGHUP, syscall.SIGPIPE)
	signals := make(chan os.Signal, 8)
	signal.Notify(signals, syscall.SIGINT, syscall.SIGTERM, syscall.SIGUSR1)
	return signals
}

// progress prints plain lines from the engine's goroutine, and the last ones from ours.
type progress struct {
	mu       sync.Mutex
	lines    *tui.Lines
	finished bool
}

func (p *progress) show(s *monitor.Snapshot) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if !p.finished {
		p.lines.Print(s)
	}
	p.finished = p.finished || s.End != nil
}

// headerFor starts the header of a new trace with how the run is to be judged.
func headerFor(judging monitor.Options) trace.Header {
	settings := trace.DefaultSettings().With(defaultSettings()).With(judging.Settings)
	return trace.Header{Direction: judging.Direction, Penalty: judging.Penalty, NoPenalty: judging.NoPenalty, Dim: judging.Dim, Settings: settings}
}

var notInFileName = regexp.MustCompile(`[^\pL\pN_.]+`)

// withNewTrace calls start with the chosen path, or else with STEM.jsonl, STEM-2.jsonl… until one is free.
// Creating the file is the test, since the jobs of an array all start at once.
func withNewTrace(chosen, stem string, start func(path string) (*engine.Run, error)) (*engine.Run, string, error) {
	if chosen != "" {
		run, err := start(chosen)
		return run, chosen, err
	}
	stem = strings.Trim(notInFileName.ReplaceAllString(stem, "-"), "-.")
	if stem == "" {
		stem = "run"
	}
	for number, path := 1, stem+".jsonl"; ; path = fmt.Sprintf("%s-%d.jsonl", stem, number) {
		if !exists(path) {
			if run, err := start(path); !errors.Is(err, fs.ErrExist) {
				return run, path, err
			}
		}
		number++
	}
}

// stemOf names a run after its script, if an interpreter is given one, or else after its program.
func stemOf(command []string) string {
	name := command[0]
	if len(command) > 1 && filepath.Ext(name) == "" && filepath.Ext(command[1]) != "" {
		if _, err := os.Stat(command[1]); err == nil {
			name = command[1]
		}
	}
	return strings.TrimSuffix(filepath.Base(name), filepath.Ext(name))
}
