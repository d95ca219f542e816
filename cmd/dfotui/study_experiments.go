package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"dfotui/engine/study"
	"dfotui/engine/study/papers"
)

func listExperiments() string {
	var list strings.Builder
	for _, experiment := range papers.All() {
		fmt.Fprintf(&list, "\n  %-13s %s", experiment.Name, experiment.About)
	}
	return printable(list.String())
}

func (f *studySolversFlags) runExperiments(ctx context.Context, flags *pflag.FlagSet, simulator []string) (study.Result, error) {
	result := study.Result{Study: "experiment"}
	experiments, err := chooseExperiments(f.experiment, flags, simulator)
	if err != nil {
		return result, usage(err)
	}
	bar := newProgressBar(len(experiments), "experiment")
	defer bar.wipe()
	for done, experiment := range experiments {
		bar.show(done, float64(done)/float64(len(experiments)))
		tables, err := experiment.Run(ctx, papers.Options{Quick: f.quick, Seed: f.seed})
		if ctx.Err() != nil {
			return result, errors.New("interrupted; an experiment keeps no traces, so it starts afresh")
		} else if err != nil {
			return result, fmt.Errorf("experiment %s: %w", experiment.Name, err)
		}
		for i, table := range tables {
			if table.Name == "" {
				table.Name = fmt.Sprint(experiment.Name, "-", i+1)
			}
			result.Tables = append(result.Tables, table)
		}
	}
	return result, nil
}

func chooseExperiments(name string, flags *pflag.FlagSet, simulator []string) ([]papers.Experiment, error) {
	fixed := slices.Clone(simulator)
	flags.Visit(func(flag *pflag.Flag) {
		if !slices.Contains([]string{"experiment", "quick", "seed", "json", "csv", "table", "output"}, flag.Name) {
			fixed = append(fixed, "--"+flag.Name)
		}
	})
	if len(fixed) > 0 {
		return nil, fmt.Errorf("an experiment is set up as its paper has it, and gives tables only; leave out %s", strings.Join(fixed, " "))
	}
	var names []string
	for _, experiment := range papers.All() {
		if names = append(names, experiment.Name); strings.EqualFold(name, experiment.Name) {
			return []papers.Experiment{experiment}, nil
		}
	}
	if name == "all" {
		return papers.All(), nil
	}
	return nil, fmt.Errorf("there is no experiment %q; choose all, or one of %s", name, strings.Join(names, ", "))
}
