package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"dfotui/engine"
	"dfotui/engine/monitor"
	"dfotui/internal/text"
	"dfotui/noiseest"
	"dfotui/trace"
)

type noiseFlags struct {
	objective objectiveFlags
	budget    int
	seed      int64
	trace     string
	json      bool
}

func newNoiseCommand() *cobra.Command {
	flags := noiseFlags{budget: 30}
	command := &cobra.Command{
		Use:   "noise [flags] [-- SIMULATOR...]",
		Short: "Measure a simulator's noise at one point",
		Long: `Spend a few calls at a point to find the noise level, whether it is stochastic or
deterministic, whether equal seeds give common random numbers, and the interval to use
for finite differences. The simulator is called as dfotui run would call it.`,
		Example: `  dfotui noise --x0=1,2 -- ./simulate {x} --seed {seed}
  dfotui noise --problem rosenbrock --noise wobble --json`,
		Args: commandAfterDash(0, "dfotui noise --x0=1,2 -- ./simulate {x}"),
		RunE: func(command *cobra.Command, args []string) error {
			header, err := flags.objective.header(args)
			if err != nil {
				return usage(flags.objective.spec.locate(err))
			}
			header.Solver, header.Budget, header.Seed = engine.NoiseProbe, flags.budget, flags.seed
			if header.Simulator != nil { // so that the objective is guessed as in a run
				header.Settings.Require = &flags.objective.spec.require
			}
			s, err := flags.runProbe(command, header)
			if err != nil {
				return err
			}
			return printProbe(s, flags.json)
		},
	}
	flags.objective.addSimulator(command)
	addOutputFlags(command, &flags.objective.simulator, &flags.objective.objective)
	flags.objective.addProblem(command)
	// A spec's budget, seed and trace are those of its run.
	flags.objective.spec.add(command, func(name string) bool {
		return command.Flags().Lookup(name) != nil && !slices.Contains([]string{"budget", "seed", "trace"}, name)
	})
	command.Flags().Var(countFlag(&flags.budget, 8, 1000), "budget", "the most calls to spend (default 30)")
	command.Flags().Int64Var(&flags.seed, "seed", 1, "the `NUMBER` that the calls' seeds come from")
	command.Flags().StringVar(&flags.trace, "trace", "", "keep the calls in this new `FILE`, which dfotui resume can finish")
	command.Flags().BoolVar(&flags.json, "json", false, "print the report's noise object")
	return command
}

func (f *noiseFlags) runProbe(command *cobra.Command, header trace.Header) (*monitor.Snapshot, error) {
	path := f.trace
	if path == "" {
		dir, err := probeFolder(header.Simulator)
		if err != nil {
			return nil, err
		}
		defer os.RemoveAll(dir)
		path = filepath.Join(dir, "noise.jsonl")
	}
	run, err := engine.Start(path, header, engine.Options{Signals: runnerSignals()})
	err = f.objective.spec.locate(err)
	if errors.As(err, new(engine.SetupError)) {
		return nil, usage(err)
	}
	if err != nil {
		return nil, err
	}
	snapshot, err := run.Wait(command.Context())
	if err != nil { // a probe is made again, not resumed
		cause, _, _ := strings.Cut(err.Error(), "; `dfotui resume`")
		return snapshot, errors.New(cause)
	}
	return snapshot, nil
}

// probeFolder prefers the working directory under a launcher, whose other nodes must see the input decks.
func probeFolder(simulator *trace.Simulator) (string, error) {
	const prefix = ".dfotui-noise-"
	if simulator != nil && simulator.Launcher != "" {
		if dir, err := os.MkdirTemp(".", prefix); err == nil {
			return dir, nil
		}
	}
	return os.MkdirTemp("", prefix)
}

// probeReport is the report's noise object, and what else a probe finds.
type probeReport struct {
	Abs         trace.Float     `json:"abs"`
	Rel         trace.Float     `json:"rel"`
	Source      noiseest.Source `json:"source"`
	Trusted     bool            `json:"trusted"`
	Remark      string          `json:"remark,omitempty"`
	F           trace.Float     `json:"f"`
	Kind        string          `json:"kind"`
	SeedsRepeat bool            `json:"seeds_repeat"`
	CommonSeeds bool            `json:"common_seeds"`
	Interval    []float64       `json:"interval"` // one a variable
	Calls       int             `json:"calls"`
}

func printProbe(s *monitor.Snapshot, asJSON bool) error {
	var found *monitor.Event
	for i, event := range s.Events {
		if event.Probe != nil {
			found = &s.Events[i]
		}
	}
	if found == nil {
		return fmt.Errorf("the probe was cut short (%s)", s.End.Reason)
	}
	probe := found.Probe
	if !probe.Level.Finite() {
		return fmt.Errorf("the noise could not be measured: %s", found.Text)
	}
	estimate := noiseest.Known(float64(probe.Level), float64(probe.F))
	report := probeReport{
		Abs: probe.Level, Rel: trace.Float(estimate.Rel), Source: noiseest.Probed, Trusted: true, Remark: found.Text,
		F: probe.F, Kind: "deterministic", SeedsRepeat: probe.SeedsRepeat, CommonSeeds: probe.CommonSeeds, Calls: probe.Calls,
	}
	if probe.Stochastic {
		report.Source, report.Kind = noiseest.Repeats, "stochastic"
	}
	for _, variable := range s.Header.Variables {
		interval := float64(probe.Interval) * variable.Scale
		switch {
		case !(interval > 0):
			continue
		case variable.Integer:
			interval = 1
		case variable.LogScale:
			interval *= math.Ln10 * variable.Start
		}
		report.Interval = append(report.Interval, interval)
	}
	if asJSON {
		return json.NewEncoder(os.Stdout).Encode(report)
	}
	fmt.Println(printable(report.describe(s.Variables)))
	return nil
}

func (r probeReport) describe(variables []string) string {
	level := text.Number(float64(r.Abs), 3)
	share, seeds, interval := "", "equal seeds do not repeat, so the simulator ignores its seed", "unknown"
	if r.Rel.Finite() {
		share = fmt.Sprintf(" (%s of |f|)", text.Number(float64(r.Rel), 2))
	}
	switch {
	case r.Kind == "deterministic":
		seeds = "calls at one point agree, whatever their seeds"
	case r.CommonSeeds:
		seeds = "equal seeds give common random numbers"
	case r.SeedsRepeat:
		seeds = "equal seeds repeat at one point, but nearby points do not share their noise"
	}
	if r.Interval != nil {
		interval = ""
		for i, h := range r.Interval {
			interval += fmt.Sprintf("%s=%s ", variables[i], text.Number(h, 2))
		}
		interval += "for forward differences"
	}
	lines := fmt.Sprintf("value        %s\nnoise        %s%s, %s, from %s\nseeds        %s\ninterval     %s",
		text.Measured(float64(r.F), float64(r.Abs)), level, share, r.Kind, text.Plural(r.Calls, "call"), seeds, interval)
	if r.Remark != "" {
		lines += "\nremark       " + r.Remark
	}
	if r.Abs > 0 {
		lines += "\nflag         --noise-abs " + level
	}
	return lines
}
