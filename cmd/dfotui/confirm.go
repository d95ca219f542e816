package main

import (
	"context"
	"math"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"dfotui/engine"
)

// confirmBudget gives the answer's true value to about 0.6 of one call's noise.
const confirmBudget = 30

// notForConfirm are the flags of run that describe a search. A confirmation takes its points as the log has them.
var notForConfirm = []string{
	"x0", "lower", "upper", "scale", "integer", "log-scale", "choices", "constraint", "from", "solver", "option",
	"problem", "noise", "sigma", "ignore-seeds", "async", "auto-stop", "on-verdict", "budget", "spec",
	"phi1", "phi2", "phi3", "phi4", "worth", "horizon", "target",
}

func newConfirmCommand() *cobra.Command {
	var flags runFlags
	command := &cobra.Command{
		Use:   "confirm LOG [flags] [-- SIMULATOR...]",
		Short: "Check a log's best points with fresh calls, and say which to use",
		Long: `The best of many noisy values is partly luck. This calls the log's best points again, drops
the losers early, and says which point to use and what it is worth by the fresh calls alone.
A simulator that proves deterministic is called three times.

LOG is any log or trace, and is never written to. The simulator is called as by run, and
gets the variables in the log's order. Give it {seed}, if it takes one. The trace of a run
of dfotui's needs no simulator. The result is a new trace, which resume carries on.`,
		Example: `  dfotui confirm study.db -- ./simulate {x} --seed {seed}
  dfotui confirm trials.csv --objective mass --require 'stress<=160' --workers 8 --budget 80 -- ./beam {x}
  dfotui confirm run.jsonl`,
		Args: commandAfterDash(1, "dfotui confirm LOG -- ./simulate {x}"),
		RunE: func(command *cobra.Command, args []string) error {
			return launch(command, flags.launch, func(_ context.Context, options engine.Options) (*engine.Run, string, error) {
				return flags.confirm(command, args[0], args[1:], options)
			})
		},
	}
	command.Flags().SortFlags = false
	flags.limits.budget = confirmBudget
	budget := countFlag(&flags.limits.budget, 1, math.MaxInt32)
	command.Flags().Var(budget, "budget", "the fresh calls to spend (default 30)")
	ofRun := new(cobra.Command)
	ofRun.Flags().SortFlags = false
	flags.add(ofRun)
	ofRun.Flags().VisitAll(func(flag *pflag.Flag) {
		if !slices.Contains(notForConfirm, flag.Name) {
			flag.Usage = strings.TrimPrefix(flag.Usage, forFrom)
			command.Flags().AddFlag(flag)
		}
	})
	return command
}

func (f *runFlags) confirm(command *cobra.Command, path string, simulator []string, options engine.Options) (*engine.Run, string, error) {
	f.from.paths, f.from.confirming = []string{path}, true
	header, logs, err := f.headerFrom(command, simulator)
	if err != nil {
		return nil, "", err
	}
	log := logs[0]
	header.Budget = f.limits.budget
	for i, v := range header.Variables {
		// A search would keep within what the log tried. Here that would pass for bounds that the answer lies on.
		logged := log.Snapshot.Space[log.Snapshot.Space.Index(v.Name)]
		header.Variables[i].Lower, header.Variables[i].Upper = logged.Lower, logged.Upper
	}
	return withNewTrace(f.launch.trace, stemOfLog(log.Name)+"-confirmed", func(path string) (*engine.Run, error) {
		return engine.Confirm(path, log, header, options)
	})
}
