package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"dfotui/engine/monitor"
	"dfotui/trace"
)

type exportFlags struct {
	output  string
	form    string // csv, trace, svg or png; empty to go by the output's name
	read    trace.ReadOptions
	options monitor.Options
}

func newExportCommand() *cobra.Command {
	var flags exportFlags
	command := &cobra.Command{
		Use:   "export FILE",
		Short: "Write a trace or log as CSV or a dfotui trace, or draw it",
		Long: `Write any trace or log that dfotui can read in another form.

The CSV has one row an evaluation: its value, point and outputs, the best value so far,
the noise level, each stopping test's statistic over its limit, and the verdict then.
A trace keeps what the flags said about the log, so they are not needed again.
A picture has the run's four charts, or the profiles of a study saved with --json.
A trace or an optimizer's log is never overwritten.`,
		Example: `  dfotui export wing.jsonl > wing.csv
  dfotui export --maximize trials.csv -o trials.jsonl
  dfotui export --to trace history.0.txt
  dfotui export --svg wing.jsonl -o wing.svg`,
		Args: exactly(1),
		RunE: func(command *cobra.Command, args []string) error {
			return export(command.OutOrStdout(), args[0], flags)
		},
	}
	command.Flags().StringVarP(&flags.output, "output", "o", "", "write to `FILE` instead of standard output")
	command.Flags().Var(parsedFlag{"FORM", func(text string) error {
		if flags.form = strings.ToLower(text); flags.form != "csv" && flags.form != "trace" {
			return errors.New("give csv or trace")
		}
		return nil
	}}, "to", "csv or trace (default: trace for an output named .jsonl, otherwise csv)")
	addFormFlag(command, &flags.form, "svg", "draw a picture as SVG (the default for an output named .svg)")
	addFormFlag(command, &flags.form, "png", "draw a picture as PNG (likewise)")
	command.MarkFlagsMutuallyExclusive("to", "svg", "png")
	addJudgingFlags(command, &flags.options)
	addReadingFlags(command, &flags.read)
	return command
}

func export(stdout io.Writer, file string, flags exportFlags) error {
	if err := checkOutput(flags.output, file); err != nil {
		return err
	}
	if err := checkForeignLog(flags.output); err != nil {
		return err
	}
	prepare := prepareCSV
	switch flags.form = cmp.Or(flags.form, formOf(flags.output)); flags.form {
	case "trace", "jsonl":
		prepare = prepareTrace
	case "svg", "png":
		prepare = prepareFigure
	case "pdf", "eps", "jpg", "jpeg", "gif", "xls", "xlsx", "parquet", "gz", "zip":
		return usage(fmt.Errorf("%s: dfotui does not write %s files; end the name in .csv, .jsonl, .svg or .png", flags.output, flags.form))
	}
	write, warnings, err := prepare(file, flags)
	if err != nil {
		return err
	}
	for _, warning := range warnings {
		warn(placed(file, warning))
	}
	if flags.output == "" || flags.output == "-" {
		return writeBuffered(stdout, write)
	}
	return writeWhole(flags.output, write)
}

// addFormFlag adds a switch that chooses the form of its own name.
func addFormFlag(command *cobra.Command, form *string, name, help string) {
	command.Flags().VarPF(parsedFlag{"bool", func(text string) error {
		chosen, err := strconv.ParseBool(text)
		if chosen {
			*form = name
		}
		return err
	}}, name, "", help).NoOptDefVal = "true"
}

// formOf is the ending of a file's name.
func formOf(path string) string { return strings.ToLower(strings.TrimPrefix(filepath.Ext(path), ".")) }

func prepareCSV(file string, flags exportFlags) (write func(io.Writer) error, warnings []string, err error) {
	snapshot, err := monitor.Load(file, flags.read, flags.options)
	if err != nil {
		return nil, nil, err
	}
	return func(w io.Writer) error { return writeEvaluations(w, snapshot) }, snapshot.Warnings, nil
}

func prepareTrace(file string, flags exportFlags) (write func(io.Writer) error, warnings []string, err error) {
	var records []trace.Record
	var layout trace.Layout
	err = trace.Read(file, flags.read, func(batch trace.Batch) error {
		if batch.Reset {
			records = nil
		}
		records, layout = append(records, batch.Records...), batch.Layout
		return nil
	})
	return func(w io.Writer) error {
		for _, record := range withHeader(records, layout, flags.options) {
			line, err := trace.Encode(record)
			if err == nil {
				_, err = w.Write(line)
			}
			if err != nil {
				return err
			}
		}
		return nil
	}, layout.Warnings, err
}

// withHeader records what the flags say, and what was understood of another optimizer's log.
func withHeader(records []trace.Record, layout trace.Layout, options monitor.Options) []trace.Record {
	header := &trace.Header{Version: trace.Version, Direction: layout.Direction}
	for _, name := range layout.Variables {
		header.Variables = append(header.Variables, trace.Variable{Name: name})
	}
	if len(records) > 0 {
		if own, ok := records[0].(*trace.Header); ok {
			header, records = own, records[1:]
		}
	}
	header.Direction, header.Penalty = cmp.Or(options.Direction, header.Direction), cmp.Or(options.Penalty, header.Penalty)
	header.NoPenalty = header.NoPenalty || options.NoPenalty
	header.Dim = cmp.Or(options.Dim, header.Dim)
	all := []trace.Record{header}
	if layout.Format != "dfotui" {
		all = append(all, &trace.Event{Kind: trace.EventLayout, Who: "export", Layout: &layout})
	}
	if all = append(all, records...); options.Settings != (trace.Settings{}) {
		all = append(all, &trace.Event{Kind: trace.EventSet, Who: "export", Settings: &options.Settings})
	}
	return all
}
