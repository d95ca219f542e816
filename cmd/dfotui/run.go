package main

import (
	"context"
	"math"

	"github.com/spf13/cobra"

	"dfotui/engine"
	"dfotui/engine/monitor"
	"dfotui/trace"
)

// callsPerVariable bounds a run on a built-in problem, which would otherwise fill the disk in hours.
const callsPerVariable = 1000

type runFlags struct {
	launch    launchFlags
	objective objectiveFlags
	from      fromFlags
	judging   monitor.Options
	limits    limitFlags
	solver    string
	options   []string
	seed      int64
	batch     int
}

// limitFlags say what a run may spend, and how.
type limitFlags struct {
	budget, maxFailures int
	maxTime             float64
	async               bool
}

func (f *limitFlags) add(command *cobra.Command) {
	flags := command.Flags()
	flags.Var(countFlag(&f.budget, 0, math.MaxInt32), "budget", "the most simulator calls of the whole run, or 0 for no limit")
	flags.Var(secondsFlag(&f.maxTime), "max-time", "start no call after this long; each resume has as long again")
	flags.BoolVar(&f.async, "async", false, "give a worker its next point as soon as it is free; the run then depends on how long calls take")
	flags.Var(countFlag(&f.maxFailures, 1, math.MaxInt32), "max-failures", "end the run when this many points fail in a row (default 25)")
}

func newRunCommand() *cobra.Command {
	var flags runFlags
	command := &cobra.Command{
		Use:   "run [flags] [-- SIMULATOR...]",
		Short: "Optimize your simulator or a built-in problem, and watch",
		Long: `Start a run and view it. The run is a process of its own: it goes on when you leave
or the connection drops, and every call is in the trace the moment it finishes.

In the simulator's arguments {x1}, {x2}... or the variables' names in braces stand for
their values, {x} for all of them and {seed} for the call's seed. With none of the
point's placeholders, the point comes on standard input. The value is the last line
of standard output that holds only a number. A simulator with several results prints
them by name, as in cost=12.3 stress=180 or as one JSON object; --objective says which
to optimize, and --require limits the others.

With --from, the run begins with the evaluations of a log or a trace. The variables come
from there, and from a trace the command too; flags win.

A simulator has no budget unless you give one; a built-in problem has 1000(n+1) calls.`,
		Example: `  dfotui run --problem rosenbrock --sigma 0.01
  dfotui run --x0=1,2 --lower=0 --budget 500 -- ./simulate {x} --seed {seed}
  dfotui run --x0=gain=1,delay=2 --template deck.in --workers 8 --async --auto-stop -- solve {input}
  dfotui run --x0=low=5,high=20 --integer all --constraint 'low<high' -- ./stock {x}
  dfotui run --lower=depth=30,wall=1 --upper=200,12 --choices material=steel,oak --budget 100 -- ./beam {x}
  dfotui run --x0=depth=80,wall=4 --lower=1 --upper=200 --objective mass --require 'stress<=160' -- ./beam {x}
  dfotui run --from study.db --budget 40 -- ./simulate {x}
  dfotui run --from beam.jsonl --upper=depth=300 --budget 40
  dfotui run --spec stock.toml --budget 600`,
		Args: commandAfterDash(0, "dfotui run --x0=1,2 -- ./simulate {x}"),
		RunE: func(command *cobra.Command, args []string) error {
			if flags.from.paths != nil {
				// Only the runner reads the logs, which may be large.
				return launch(command, flags.launch, func(ctx context.Context, options engine.Options) (_ *engine.Run, _ string, err error) {
					var header trace.Header
					if header, options.From, err = flags.headerFrom(command, args); err != nil {
						return nil, "", err
					}
					return flags.start(header, args)(ctx, options)
				})
			}
			header, err := flags.header(command, args)
			if err != nil {
				return usage(flags.objective.spec.locate(err))
			}
			return launch(command, flags.launch, flags.start(header, args))
		},
	}
	command.Flags().SortFlags = false
	flags.add(command)
	return command
}

func (f *runFlags) add(command *cobra.Command) {
	f.objective.spec.add(command, func(string) bool { return true })
	f.objective.addSimulator(command)
	addOutputFlags(command, &f.objective.simulator, &f.objective.objective)
	f.objective.addProblem(command)
	command.Flags().StringVar(&f.solver, "solver", "", "the solver's `NAME` (default: auto, or global with choices, requirements or no start)")
	command.Flags().StringArrayVar(&f.options, "option", nil, "set one of the solver's options, as `KEY=VALUE`")
	command.Flags().Int64Var(&f.seed, "seed", 1, "the `NUMBER` that all of the run's chance comes from")
	command.Flags().Var(countFlag(&f.batch, 1, maxWorkers), "batch", "points that the solver may propose at once (default: the workers)")
	f.limits.add(command)
	f.from.add(command)
	f.launch.addTrace(command)
	f.launch.add(command, &f.judging.Settings)
	addObjectiveFlags(command, &f.judging)
}

func (f *runFlags) header(command *cobra.Command, simulator []string) (trace.Header, error) {
	header, err := f.objective.header(simulator)
	judged := headerFor(f.judging)
	header.Direction, header.Penalty, header.Settings = judged.Direction, judged.Penalty, judged.Settings
	header.Solver, header.Options, header.Seed, header.Batch = f.solver, f.options, f.seed, f.batch
	header.Budget, header.MaxTime, header.MaxFailures = f.limits.budget, f.limits.maxTime, f.limits.maxFailures
	header.Async, header.NoPenalty = f.limits.async, judged.NoPenalty
	if header.Problem != nil && !command.Flags().Changed("budget") {
		header.Budget = callsPerVariable * (len(header.Variables) + 1)
	}
	if err == nil {
		header.Settings.Require, err = f.objective.spec.requirements(header.Settings.Require)
	}
	return header, err
}

// start names the trace after the spec, or else after what is called.
func (f *runFlags) start(header trace.Header, args []string) takeUp {
	stem := f.objective.problem.Name
	switch spec := f.objective.spec.path; {
	case spec != "":
		stem = stemOf([]string{spec})
	case len(args) > 0:
		stem = stemOf(args)
	case header.Simulator != nil:
		stem = stemOf(header.Simulator.Command)
	}
	return func(ctx context.Context, options engine.Options) (*engine.Run, string, error) {
		run, path, err := startNew(f.launch.trace, stem, header)(ctx, options)
		return run, path, f.objective.spec.locate(err)
	}
}

func launchNew(command *cobra.Command, flags launchFlags, stem string, header trace.Header) error {
	return launch(command, flags, startNew(flags.trace, stem, header))
}

func startNew(chosen, stem string, header trace.Header) takeUp {
	return func(_ context.Context, options engine.Options) (*engine.Run, string, error) {
		return withNewTrace(chosen, stem, func(path string) (*engine.Run, error) { return engine.Start(path, header, options) })
	}
}
