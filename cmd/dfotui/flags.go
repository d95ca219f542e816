package main

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"dfotui/engine/monitor"
	"dfotui/trace"
)

// parsedFlag is a flag whose text goes straight to a function.
type parsedFlag struct {
	kind string
	set  func(string) error
}

func (f parsedFlag) Set(text string) error { return f.set(text) }
func (f parsedFlag) Type() string          { return f.kind }
func (parsedFlag) String() string          { return "" }

// addSettingsFlags adds the thresholds and the noise level.
func addSettingsFlags(command *cobra.Command, settings *trace.Settings) {
	meanings := [4]string{"the best value has stalled", "recent values lie near the best", "recent points coincide", "the best point has stopped moving"}
	defaults := trace.DefaultSettings()
	for i, field := range settings.Thresholds() {
		help := fmt.Sprintf("test that %s, or off (default %s)", meanings[i], *defaults.Thresholds()[i])
		command.Flags().Var(parsedFlag{"KAPPA,MU", func(text string) error {
			*field = new(trace.Threshold)
			return (*field).UnmarshalText([]byte(text))
		}}, fmt.Sprint("phi", i+1), help)
	}
	command.Flags().Var(parsedFlag{"LEVEL", func(text string) error {
		level, err := parseNoiseLevel(text)
		settings.Noise = &trace.GivenNoise{Abs: level}
		return err
	}}, "noise-abs", "standard deviation of one call, in the units of f (default: estimated)")
	command.Flags().Var(parsedFlag{"SHARE", func(text string) error {
		digits, percent := strings.CutSuffix(text, "%")
		level, err := parseNoiseLevel(digits)
		if percent {
			level /= 100
		}
		settings.Noise = &trace.GivenNoise{Rel: level}
		return err
	}}, "noise-rel", "standard deviation of one call, as a share of |f|")
	command.MarkFlagsMutuallyExclusive("noise-abs", "noise-rel")
	command.Flags().Var(parsedFlag{"AHEAD", func(text string) error {
		settings.Horizon = new(trace.Horizon)
		return settings.Horizon.UnmarshalText([]byte(text))
	}}, "horizon", "how far the forecast looks: 200, 50% or 8h (default: the rest of the budget, or as many again)")
	command.Flags().Var(parsedFlag{"AMOUNT", func(text string) error {
		worth, err := strconv.ParseFloat(text, 64)
		if text != "off" && (err != nil || worth < 0 || !trace.Float(worth).Finite()) {
			return errors.New("give a gain in the units of f, as in 0.002, or off")
		}
		settings.Worth = &worth
		return nil
	}}, "worth", "the smallest gain that is worth the horizon; the verdict is stop once its chance stays under 5%")
	command.Flags().Var(parsedFlag{"VALUE", func(text string) error {
		settings.Target = new(trace.Target)
		return settings.Target.UnmarshalText([]byte(text))
	}}, "target", "a value that is good enough; the verdict is stop once the true value is surely this good")
	command.Flags().Var(parsedFlag{"LIMIT", func(text string) error {
		more, err := trace.ParseRequirements(text)
		if err != nil {
			return err
		}
		if len(more) > 0 {
			more = slices.Concat(settings.Require.List(), more)
		}
		settings.Require = &more
		return more.Check()
	}}, "require", "a limit on an output's mean, as in 'stress <= 200'; may be repeated; none lifts them")
}

func parseNoiseLevel(text string) (float64, error) {
	if text == "auto" {
		return 0, nil
	}
	level, err := strconv.ParseFloat(text, 64)
	if err != nil || level <= 0 || !trace.Float(level).Finite() {
		return 0, errors.New("give a number above 0, as in 1e-3, or auto to estimate the level")
	}
	return level, nil
}

// addObjectiveFlags adds the settings, and the flags that say what a value means.
func addObjectiveFlags(command *cobra.Command, options *monitor.Options) {
	options.Defaults = defaultSettings()
	addSettingsFlags(command, &options.Settings)
	addMeaningFlags(command, options)
}

// addMeaningFlags adds the direction and the penalty.
func addMeaningFlags(command *cobra.Command, options *monitor.Options) {
	addDirectionFlag(command, options, trace.Maximize, trace.Minimize, "higher values are better")
	addDirectionFlag(command, options, trace.Minimize, trace.Maximize, "lower values are better, whatever the log suggests")
	command.MarkFlagsMutuallyExclusive("maximize", "minimize")
	command.Flags().Var(parsedFlag{"VALUE", func(text string) error {
		if options.NoPenalty = text == "none"; options.NoPenalty {
			options.Penalty = nil
			return nil
		}
		penalty, err := strconv.ParseFloat(text, 64)
		if err != nil || !trace.Float(penalty).Finite() {
			return errors.New("give a finite number, or none; NaN and infinity always count as failures")
		}
		options.Penalty = &penalty
		return nil
	}}, "penalty", "a value that stands for a failed evaluation, or none to have none guessed")
}

func addDirectionFlag(command *cobra.Command, options *monitor.Options, direction, opposite trace.Direction, help string) {
	command.Flags().VarPF(parsedFlag{"bool", func(text string) error {
		chosen, err := strconv.ParseBool(text)
		options.Direction = opposite
		if chosen {
			options.Direction = direction
		}
		return err
	}}, string(direction), "", help).NoOptDefVal = "true"
}

// addJudgingFlags adds every flag that says how to judge a log.
func addJudgingFlags(command *cobra.Command, options *monitor.Options) {
	addObjectiveFlags(command, options)
	command.Flags().Var(countFlag(&options.Dim, 1, 1_000_000), "dim", "number of variables, for a log that shows none")
}

// addReadingFlags adds the flags that say how to read a log.
func addReadingFlags(command *cobra.Command, options *trace.ReadOptions) {
	flags := command.Flags()
	flags.StringVar(&options.FCol, "f-col", "", "the objective's `COLUMN`, by name or number from 1")
	flags.StringVar(&options.FCol, "objective", "", "the `OUTPUT` to optimize, or a weighted sum such as 'mass + 10*sag'")
	command.MarkFlagsMutuallyExclusive("f-col", "objective")
	flags.StringVar(&options.OutputCols, "output-cols", "", "`COLUMNS` that hold further results")
	flags.StringVar(&options.XCols, "x-cols", "", "the variables' `COLUMNS`: names, numbers or ranges, as in 2-5,gain")
	flags.StringVar(&options.ConstraintCols, "constraint-cols", "", "`COLUMNS` that must be 0 or less at a feasible point")
	flags.StringVar(&options.IgnoreCols, "ignore-cols", "", "`COLUMNS` to leave out, whatever they hold")
	flags.StringVar(&options.Format, "format", "", "the log's format, by `NAME` (default: detected)")
	flags.StringVar(&options.Study, "study", "", "the study of an Optuna database or journal, by `NAME` (default: the newest)")
	flags.StringVar(&options.Pattern, "pattern", "", "read any text with a `REGEX` that has the named groups f, x and samples")
	if require := flags.Lookup("require"); require != nil {
		// A column that has a requirement is a result, whatever the reader would have taken it for.
		setting := require.Value
		require.Value = parsedFlag{setting.Type(), func(text string) error {
			requirements, _ := trace.ParseRequirements(text) // the setting reports the error
			for _, requirement := range requirements {
				options.Limited += requirement.Output + "\n"
			}
			return setting.Set(text)
		}}
	}
}

// countFlag takes a whole number from low to high, also written as 1e5.
func countFlag(count *int, low, high int) parsedFlag {
	return parsedFlag{"N", func(text string) error {
		value, err := strconv.ParseFloat(text, 64)
		if err != nil || !(value >= float64(low) && value <= float64(high)) || value != float64(int(value)) {
			return fmt.Errorf("give a whole number from %d to %d", low, high)
		}
		*count = int(value)
		return nil
	}}
}
