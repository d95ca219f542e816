package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"runtime"
	"runtime/debug"
	"strings"

	"github.com/spf13/cobra"

	"dfotui/engine/monitor"
	"dfotui/trace"
)

type reportFlags struct {
	json    bool
	read    trace.ReadOptions
	options monitor.Options
}

func newReportCommand() *cobra.Command {
	var flags reportFlags
	command := &cobra.Command{
		Use:   "report FILE...",
		Short: "Print the summary and verdict of traces or logs",
		Long: `Print the best value, noise level, stopping tests and verdict of each trace or log.

The whole history is judged by the thresholds given here, or else by the last ones
recorded. A file that cannot be read is named and skipped, and the exit status is 1.`,
		Example: `  dfotui report evaluations.csv
  dfotui report --noise-rel 1e-3 --phi1 30n,0.01 wing.jsonl
  dfotui report --json runs/*.jsonl`,
		Args: atLeast(1),
		RunE: func(command *cobra.Command, files []string) error {
			return report(command.OutOrStdout(), files, flags)
		},
	}
	command.Flags().BoolVar(&flags.json, "json", false, "print one line of JSON for each file")
	addJudgingFlags(command, &flags.options)
	addReadingFlags(command, &flags.read)
	return command
}

// fileReport is what there is to print about one file.
type fileReport struct {
	text     []byte
	warnings []string
	err      error
}

func report(w io.Writer, files []string, flags reportFlags) error {
	// A run's columns hold no pointers, so collecting often costs little and keeps the peak near their size.
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(50)
	}
	var failed error
	printed := false
	for i, pending := range startReports(files, flags) {
		result := <-pending
		if result.err != nil {
			printError(result.err)
			failed = errReported
			continue
		}
		if printed && !flags.json {
			fmt.Fprintln(w)
		}
		if _, err := w.Write(result.text); err != nil {
			return err
		}
		printed = true
		for _, warning := range result.warnings {
			warn(placed(files[i], warning))
		}
	}
	return failed
}

// placed puts the file's name before a message that does not have it.
func placed(file, message string) string {
	if strings.HasPrefix(message, file+":") {
		return message
	}
	return file + ": " + message
}

// startReports reads the files in order, one on each core.
func startReports(files []string, flags reportFlags) []chan fileReport {
	results := make([]chan fileReport, len(files))
	waiting := make(chan int, len(files))
	for i := range files {
		results[i] = make(chan fileReport, 1)
		waiting <- i
	}
	close(waiting)
	// A login node has many cores, and other users.
	for range min(runtime.GOMAXPROCS(0), 8) {
		go func() {
			for i := range waiting {
				results[i] <- reportFile(files[i], flags)
			}
		}()
	}
	return results
}

func reportFile(file string, flags reportFlags) fileReport {
	snapshot, err := monitor.Load(file, flags.read, flags.options)
	if err != nil {
		return fileReport{err: err}
	}
	if err := snapshot.CheckRequirements(); err != nil && flags.options.Settings.Require != nil {
		return fileReport{err: fmt.Errorf("%s: %w", file, err)}
	}
	var out bytes.Buffer
	if flags.json {
		err = json.NewEncoder(&out).Encode(snapshot.Report(file))
		return fileReport{out.Bytes(), snapshot.Warnings, err}
	}
	printSummary(&out, file, snapshot)
	return fileReport{text: out.Bytes(), warnings: unprinted(snapshot)}
}
