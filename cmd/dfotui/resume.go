package main

import (
	"context"
	"errors"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"dfotui/engine"
	"dfotui/trace"
)

func newResumeCommand() *cobra.Command {
	var (
		flags   launchFlags
		limits  limitFlags
		calling trace.Simulator
		changes engine.Changes
	)
	command := &cobra.Command{
		Use:   "resume TRACE [-- SIMULATOR...]",
		Short: "Carry an ended or crashed run on",
		Long: `Carry a run on from its trace. The solver is fed the recorded values, so no finished call
is made again, and the run goes where it would have gone. If it ends in a streak of
failures, those calls are made again.

The recorded command is shown and run, in its recorded folder. Give one after -- to
run that instead, from here; you must if another user could have written the trace.
If the command, its script or its template has changed, a few earlier points are called
again. Should they disagree, the earlier values only guide the search.`,
		Example: `  dfotui resume wing.jsonl
  dfotui resume wing.jsonl --budget 5000 --workers 16`,
		Args: commandAfterDash(1, "dfotui resume run.jsonl -- ./simulate {x}"),
		RunE: func(command *cobra.Command, args []string) error {
			given := command.Flags().Changed
			if given("budget") {
				changes.Budget = &limits.budget
			}
			if given("max-time") {
				changes.MaxTime = &limits.maxTime
			}
			if given("async") {
				changes.Async = &limits.async
			}
			changes.MaxFailures, changes.TrustCommand = limits.maxFailures, len(args) > 1
			changes.Simulator = func(simulator *trace.Simulator) {
				if changes.TrustCommand {
					simulator.Command = args[1:]
					simulator.Dir, _ = os.Getwd()
				}
				if given("timeout") {
					simulator.Timeout = calling.Timeout
				}
				if given("value-pattern") {
					simulator.ValuePattern = calling.ValuePattern
				}
				if given("output") {
					simulator.Outputs = append(slices.DeleteFunc(slices.Clone(simulator.Outputs), func(pick string) bool {
						return picksSame(calling.Outputs, pick)
					}), calling.Outputs...)
				}
				if given("output-file") {
					simulator.OutputFile = calling.OutputFile
				}
				if given("launcher") || given("hosts") { // together they say where calls run
					simulator.Launcher, simulator.Hosts = calling.Launcher, calling.Hosts
					completeHosts(simulator)
				}
				if given("tasks-per-call") {
					simulator.TasksPerCall = calling.TasksPerCall
				}
			}
			return launch(command, flags, func(ctx context.Context, options engine.Options) (*engine.Run, string, error) {
				run, err := engine.Resume(ctx, args[0], changes, options)
				return run, args[0], err
			})
		},
	}
	limits.add(command)
	addCallingFlags(command, &calling, &changes.Workers)
	addOutputFlags(command, &calling, &changes.Objective)
	command.Flags().Var(parsedFlag{"none", func(text string) error {
		if changes.NoPenalty = text == "none"; !changes.NoPenalty {
			return errors.New("a resume takes only --penalty none")
		}
		return nil
	}}, "penalty", "take the values that were guessed to be penalties as real from now on")
	flags.add(command, &changes.Settings)
	addSettingsFlags(command, &changes.Settings)
	return command
}
