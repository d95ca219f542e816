package main

import (
	"cmp"
	"errors"
	"math"
	"path/filepath"
	"reflect"
	"strings"

	"github.com/spf13/cobra"

	"dfotui/engine/control"
	"dfotui/engine/problem"
	"dfotui/engine/sim"
	"dfotui/trace"
)

const maxWorkers = control.MaxWorkers

// objectiveFlags say what to call, and where: a built-in problem or a simulator, and its variables.
type objectiveFlags struct {
	problem                        trace.Problem
	simulator                      trace.Simulator
	x0, lower, upper, scale        string
	integer, logScale, constraints []string
	choices                        []string
	objective                      string
	workers                        int
	spec                           spec
}

func (f *objectiveFlags) addProblem(command *cobra.Command) {
	flags := command.Flags()
	flags.StringVar(&f.problem.Name, "problem", "", "a built-in problem, by `NAME` (see dfotui problems)")
	flags.StringVar(&f.problem.Noise, "noise", "", "the built-in problem's noise `MODEL`")
	flags.Float64Var(&f.problem.Sigma, "sigma", 0, "the `SIZE` of that noise")
	flags.BoolVar(&f.problem.IgnoreSeeds, "ignore-seeds", false, "give every call of the built-in problem fresh noise")
}

func (f *objectiveFlags) addSimulator(command *cobra.Command) {
	flags := command.Flags()
	flags.StringVar(&f.x0, "x0", "", "the start `POINT`, as in 1,2 or gain=1,delay=2; not needed with both bounds")
	flags.StringVar(&f.lower, "lower", "", "lower `BOUNDS`: one for all variables, one each with -inf for none, or NAME=NUMBER")
	flags.StringVar(&f.upper, "upper", "", "upper `BOUNDS`, likewise")
	flags.StringVar(&f.scale, "scale", "", "the variables' typical `STEPS` (default: from the bounds or the start point)")
	flags.StringArrayVar(&f.integer, "integer", nil, "the `NAMES` or numbers of the variables that take whole numbers, as in servers,3-5")
	flags.StringArrayVar(&f.logScale, "log-scale", nil, "the `NAMES` or numbers of those to search by their logarithm")
	flags.StringArrayVar(&f.choices, "choices", nil, "a variable that is one of several words, as `NAME=WORD,WORD`; may be repeated")
	flags.StringArrayVar(&f.constraints, "constraint", nil, "a linear `INEQUALITY` that no call may break, as in 'low + 1 <= high'; may be repeated")
	flags.BoolVar(&f.simulator.Persistent, "persistent", false, "keep one process a worker, and send it a line 'seed x1 ... xn' a call")
	flags.BoolVar(&f.simulator.Gradient, "gradient", false, "the simulator prints its gradient after its value")
	flags.StringVar(&f.simulator.Template, "template", "", "write an input deck for each call from this `FILE`")
	flags.StringVar(&f.simulator.Scratch, "scratch", "", "run each call in a new folder under this `DIR`")
	addCallingFlags(command, &f.simulator, &f.workers)
}

// addCallingFlags adds those that a resume may change too.
func addCallingFlags(command *cobra.Command, simulator *trace.Simulator, workers *int) {
	flags := command.Flags()
	flags.Var(countFlag(workers, 1, maxWorkers), "workers", "calls to make at once (default 1, or as many as the job or the hosts hold)")
	flags.Var(secondsFlag(&simulator.Timeout), "timeout", "fail a call that takes longer than this")
	flags.StringVar(&simulator.ValuePattern, "value-pattern", "", "read the value from the first group of this `REGEX`")
	flags.StringVar(&simulator.Launcher, "launcher", "", "`WHERE` calls run: local, slurm for srun steps, or ssh for --hosts or those of a PBS, LSF or Grid Engine job")
	flags.StringVar(&simulator.Hosts, "hosts", "", "run calls through ssh on the hosts in this `FILE`, with lines such as 'node1 4'")
	flags.Var(countFlag(&simulator.TasksPerCall, 1, math.MaxInt32), "tasks-per-call", "Slurm tasks for each call of an MPI simulator (default 1)")
}

// completeHosts has --hosts choose its launcher, and name the same file for a resume from another folder.
func completeHosts(simulator *trace.Simulator) {
	if simulator.Hosts != "" {
		simulator.Hosts, _ = filepath.Abs(simulator.Hosts)
		simulator.Launcher = cmp.Or(simulator.Launcher, "ssh")
	}
}

// addOutputFlags adds those that say where a reply's outputs are, and which to optimize.
func addOutputFlags(command *cobra.Command, simulator *trace.Simulator, objective *string) {
	flags := command.Flags()
	flags.StringVar(objective, "objective", "", "the `OUTPUT` to optimize, or a weighted sum such as 'mass + 10*sag'")
	flags.StringArrayVar(&simulator.Outputs, "output", nil, "pick an output out of other text with the first group of `NAME=REGEX`; may be repeated")
	flags.StringVar(&simulator.OutputFile, "output-file", "", "read the reply from this `FILE` in the call's folder, not from standard output")
}

// header describes the objective. Its errors are all wrong usage.
func (f *objectiveFlags) header(command []string) (header trace.Header, err error) {
	var start []float64
	switch {
	case f.problem.Name != "" && len(command)+len(f.spec.command) > 0:
		return header, errors.New("give --problem or a simulator, not both")
	case f.problem.Name != "":
		if !reflect.ValueOf(f.simulator).IsZero() {
			return header, errors.New("a built-in problem starts no process; leave out the flags that say how to call a simulator")
		}
		if f.choices != nil {
			return header, errors.New("a built-in problem takes only numbers; leave out --choices")
		}
		builtIn, err := problem.Lookup(f.problem)
		if err != nil {
			return header, err
		}
		header.Problem, start = &f.problem, builtIn.Start
	case len(command)+len(f.spec.command) == 0:
		return header, errors.New("nothing to call; give --problem NAME, or --x0 and a simulator after --")
	case f.problem != (trace.Problem{}):
		return header, errors.New("--noise, --sigma and --ignore-seeds are for built-in problems; a simulator's known noise level is --noise-abs or --noise-rel")
	case f.x0+f.lower+f.upper == "" && f.spec.variables == nil && f.choices == nil:
		return header, errors.New("a simulator needs a start point or bounds; give --x0, as in --x0=1,2, or --lower=0,0 --upper=5,5")
	default:
		simulator := f.simulator
		simulator.Command = command
		f.spec.complete(&simulator)
		completeHosts(&simulator)
		header.Simulator = &simulator
	}
	if header.Workers = f.workers; f.workers == 0 {
		header.Workers = min(sim.Workers(*cmp.Or(header.Simulator, &f.simulator)), maxWorkers)
	}
	header.Constraints, header.Objective = f.constraints, strings.TrimSpace(f.objective)
	header.Variables, err = f.variables(start)
	return header, err
}
