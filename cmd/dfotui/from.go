package main

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"dfotui/engine"
	"dfotui/engine/monitor"
	"dfotui/trace"
)

// fromFlags name the logs that a run begins with, and say how to read them.
type fromFlags struct {
	paths []string
	read  trace.ReadOptions
	// confirming says that the log's points are to be called again, and no search follows.
	confirming bool
}

// forFrom opens the help of each flag that says how to read those logs.
const forFrom = "for --from: "

func (f *fromFlags) add(command *cobra.Command) {
	command.Flags().StringArrayVar(&f.paths, "from", nil,
		"begin with the evaluations of this `LOG` or trace, which cost no budget; may be repeated")
	reading := new(cobra.Command)
	addReadingFlags(reading, &f.read)
	reading.Flags().VisitAll(func(flag *pflag.Flag) {
		if flag.Name != "objective" { // that names the simulator's output, which the log may spell another way
			flag.Usage, flag.Annotations = forFrom+flag.Usage, nil
			command.Flags().AddFlag(flag)
		}
	})
}

// readLog takes the column that the run's objective names, if the log has one.
func (f *runFlags) readLog(path string) (*engine.Log, error) {
	read, objective := f.from.read, f.objective.objective
	for _, r := range slices.Concat(f.judging.Settings.Require.List(), f.objective.spec.require) {
		read.Limited += r.Output + "\n"
	}
	options := monitor.Options{Penalty: f.judging.Penalty, NoPenalty: f.judging.NoPenalty}
	if f.from.confirming { // the candidates are chosen by the log's own estimates
		options.Direction = f.judging.Direction
	}
	log, err := engine.ReadLog(path, read, options)
	if read.FCol != "" || objective == "" || err == nil && (log.Driven() != nil || log.Objective() == objective) {
		return log, err
	}
	read.FCol = objective
	if named, err := engine.ReadLog(path, read, options); err == nil {
		return named, nil
	}
	return log, err
}

// headerFrom is header for a run that begins with logs. They supply what the flags and the spec leave out.
func (f *runFlags) headerFrom(command *cobra.Command, simulator []string) (header trace.Header, logs []*engine.Log, err error) {
	for _, path := range f.from.paths {
		log, err := f.readLog(path)
		if err != nil {
			return header, nil, err
		}
		logs = append(logs, log)
	}
	first := logs[0]
	var recorded *trace.Simulator
	if len(simulator)+len(f.objective.spec.command) == 0 && f.objective.problem.Name == "" {
		if recorded, err = f.callAsBefore(first); err != nil {
			return header, nil, err
		}
	}
	if recorded != nil {
		simulator = recorded.Command
	}
	guesses := f.objective.takeVariables(logs, recorded != nil)
	f.takeAim(first)
	if header, err = f.header(command, simulator); err != nil {
		return header, nil, usage(f.objective.spec.locate(err))
	}
	if recorded != nil {
		header.Simulator.Dir = recorded.Dir
	}
	if remarks := guesses.settle(header.Variables); !f.from.confirming {
		first.Remarks = append(first.Remarks, remarks...)
	}
	header.Settings.Require = takeRequirements(first, header.Settings.Require)
	return header, logs, nil
}

// callAsBefore sets the flags that were not given as a driven run had them. It returns the simulator, if that run had one.
func (f *runFlags) callAsBefore(log *engine.Log) (*trace.Simulator, error) {
	if header := log.Driven(); header != nil && header.Problem != nil {
		f.objective.problem = *header.Problem
		return nil, nil
	}
	recorded, err := log.Simulator()
	if err != nil {
		return nil, err
	}
	if recorded == nil {
		return nil, usage(fmt.Errorf("%s does not say what to call; give the simulator after --, as in -- ./simulate {x}", log.Name))
	}
	given := &f.objective.simulator
	anchorPaths(given)
	if given.Launcher != "" || given.Hosts != "" { // together they say where calls run
		recorded.Launcher, recorded.Hosts = "", ""
	}
	for field, before := range reflect.ValueOf(recorded).Elem().Fields() {
		if now := reflect.ValueOf(given).Elem().FieldByIndex(field.Index); now.IsZero() {
			now.Set(before)
		}
	}
	f.objective.workers = cmp.Or(f.objective.workers, log.Driven().Workers)
	return recorded, nil
}

// takeAim keeps the log's objective, direction and constraints, where the flags give none.
func (f *runFlags) takeAim(log *engine.Log) {
	s, driven := log.Snapshot, log.Driven()
	if driven != nil {
		f.objective.objective = cmp.Or(f.objective.objective, driven.Objective)
		f.judging.Penalty = cmp.Or(f.judging.Penalty, driven.Penalty)
		f.judging.NoPenalty = f.judging.NoPenalty || driven.NoPenalty && f.judging.Penalty == nil
		if f.objective.constraints == nil {
			f.objective.constraints = driven.Constraints
		}
	}
	objective := f.objective.objective
	sum, _ := trace.ParseSum(objective) // the engine reports an error
	another := objective != "" && objective != log.Objective() && (!sum.IsOutput() || slices.Contains(s.Outputs, objective))
	if f.judging.Direction == "" && !another {
		f.judging.Direction = s.Direction
		if s.DirectionAssumed || s.Direction == trace.Maximize && driven == nil && s.Layout.Direction == "" {
			log.Remarks = append(log.Remarks, fmt.Sprintf("the run is to %s; --minimize or --maximize says which way", s.Direction))
		}
	}
	if len(s.Layout.Objectives) > 1 && objective == "" {
		log.Remarks = append(log.Remarks, "of its objectives, the run has only "+log.Objective()+
			"; --objective names another, or a weighted sum")
	}
}

// takeRequirements adds the given ones to those of a driven run. Those of another optimizer's log give way
// to them, since the simulator may name its outputs differently.
func takeRequirements(log *engine.Log, given *trace.Requirements) *trace.Requirements {
	logged := log.Snapshot.Requirements
	switch {
	case len(logged) == 0, given != nil && len(*given) == 0:
		return given
	case given == nil:
		log.Remarks = append(log.Remarks, "the run keeps its requirements, "+logged.String()+
			"; --require changes them, or lifts them with none")
		return &logged
	case log.Driven() != nil:
		return new(given.Over(logged))
	}
	if dropped := given.Over(logged)[len(*given):]; len(dropped) > 0 {
		log.Remarks = append(log.Remarks, "--require takes the place of its own "+dropped.String())
	}
	return given
}
