package main

import (
	"errors"
	"math"
	"os"

	"github.com/spf13/cobra"

	"dfotui/engine"
	"dfotui/engine/monitor"
	"dfotui/trace"
	"dfotui/tui"
)

// addSupervision gives attach the flags that name what to control, and those that act with nobody watching.
func addSupervision(command *cobra.Command, options *tui.Options, view *viewFlags) {
	var flags launchFlags
	var watched trace.Watched
	command.Flags().Var(countFlag(&watched.PID, 2, math.MaxInt32), "pid", "control this process, which writes the log")
	command.Flags().StringVar(&watched.SlurmJob, "slurm-job", "", "control this Slurm `JOB`, which writes the log")
	command.MarkFlagsMutuallyExclusive("pid", "slurm-job")
	addStoppingFlags(command, &watched)
	flags.addTrace(command)
	flags.addRunner(command, &options.Judging.Settings)

	viewOnly := command.RunE
	command.RunE = func(command *cobra.Command, args []string) error {
		oneFile := len(args) == 1 && args[0] != "-"
		if watched.PID != 0 || watched.SlurmJob != "" {
			if !oneFile {
				return usage(errors.New("--pid and --slurm-job go with one file, the log that the optimizer writes"))
			}
			watched.Log, flags.view = args[0], *view
			stem := stemOfLog(args[0]) + ".watch"
			return supervise(command, flags, stem, watched, options.Judging, options.Reading)
		}
		for _, name := range []string{"auto-stop", "stop-signal", "stop-file", "trace"} {
			if command.Flags().Changed(name) {
				return usage(errors.New("--" + name + " needs --pid or --slurm-job; a run of dfotui's own is changed with its keys or dfotui ctl"))
			}
		}
		if flags.headless {
			os.Setenv("TERM", "dumb") // which is what makes a view print plain lines
		}
		if flags.onVerdict != "" {
			if !oneFile {
				return usage(errors.New("--on-verdict goes with one file"))
			}
			defer notifyFor(args[0], flags.onVerdict, options)()
		}
		return viewOnly(command, args)
	}
}

// notifyFor runs a command on the verdict of a file that nothing supervises, until it is told to leave.
func notifyFor(path, onVerdict string, options *tui.Options) (leave func()) {
	feed := monitor.NewFeed(trace.Follow(path, options.Reading), options.Judging)
	notifier := engine.NewNotifier(onVerdict, path, warn)
	done := make(chan struct{})
	go func() {
		defer close(done)
		for update := range feed.Updates() {
			if !update.Loading {
				notifier.See(update.Settled)
			}
		}
	}()
	return func() {
		feed.Close()
		<-done
		// The view may have seen the end before this feed did.
		if s, err := monitor.Load(path, options.Reading, options.Judging); err == nil && s.End != nil {
			notifier.See(s)
		}
		notifier.Wait()
	}
}
