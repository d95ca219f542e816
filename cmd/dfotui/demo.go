package main

import (
	"time"

	"github.com/spf13/cobra"

	"dfotui/engine/monitor"
	"dfotui/trace"
)

// demoHeader never ends by the solver's own test, so that it is the viewer who stops it.
// Its limits end one that is left behind, running or paused.
func demoHeader() trace.Header {
	return trace.Header{
		Problem: &trace.Problem{Name: "rosenbrock-far", Noise: "residual-abs", Sigma: 0.1},
		Solver:  "vss", Options: []string{"converge=false"}, Seed: 10,
		Budget: 2_000_000, Setup: trace.Setup{MaxTime: time.Hour.Seconds()},
	}
}

func newDemoCommand() *cobra.Command {
	var flags launchFlags
	var judging monitor.Options
	pace := 0.17
	command := &cobra.Command{
		Use:   "demo",
		Short: "Watch a noisy optimization converge, in half a minute",
		Long: `Run the variable-sample-size line search on a noisy Rosenbrock function, slowed down to
be watched. It is a real run, with a trace in this folder: pause it with space, edit
its thresholds with t, stop it with s, and play it back with dfotui replay.`,
		Example: `  dfotui demo
  dfotui demo --headless --auto-stop --pace 0`,
		Args: cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error {
			header := demoHeader()
			header.Settings = headerFor(judging).Settings
			flags.pace = time.Duration(pace * float64(time.Second))
			return launchNew(command, flags, "demo", header)
		},
	}
	command.Flags().Var(secondsFlag(&pace), "pace", "the wait after each point (default 170ms)")
	flags.addTrace(command)
	flags.add(command, &judging.Settings)
	addSettingsFlags(command, &judging.Settings)
	return command
}
