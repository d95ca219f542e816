package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/charmbracelet/x/ansi"
	"github.com/charmbracelet/x/term"
	"github.com/spf13/cobra"

	"dfotui/engine/study"
	"dfotui/internal/figure"
	"dfotui/internal/text"
	"dfotui/tui"
)

func init() { commands = append(commands, newStudyCommand) }

func newStudyCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "study",
		Short: "Compare stopping rules on saved runs, or solvers on problems",
		Example: `  dfotui study stop logs/*.csv
  dfotui study solvers --solver auto,vss --problem mw1-10`,
		Args: cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error { return command.Help() },
	}
	command.AddCommand(newStudyStopCommand(), newStudySolversCommand())
	return command
}

// studyWorkers spares a login node, which has many cores and other users.
func studyWorkers() int { return min(runtime.GOMAXPROCS(0), 8) }

// studyOutput says in what form a study's result is wanted, and where.
type studyOutput struct {
	json, csv, svg, png bool
	table, path         string
}

func (o *studyOutput) add(command *cobra.Command) {
	flags := command.Flags()
	flags.BoolVar(&o.json, "json", false, "write every table and profile as JSON")
	flags.BoolVar(&o.csv, "csv", false, "write one table as CSV: the first, or that of --table")
	flags.BoolVar(&o.svg, "svg", false, "draw the profiles as SVG")
	flags.BoolVar(&o.png, "png", false, "draw the profiles as PNG")
	flags.StringVar(&o.table, "table", "", "only the table or profile with this `NAME`")
	flags.StringVarP(&o.path, "output", "o", "", "write to this `FILE`, in the form that its ending names, and print the result too")
	command.MarkFlagsMutuallyExclusive("json", "csv", "svg", "png")
}

// settle finds the form, and what is wrong with the place, before the work is done.
func (o *studyOutput) settle() error {
	if o.path == "-" {
		o.path = ""
	}
	if o.path == "" {
		if o.png && term.IsTerminal(os.Stdout.Fd()) {
			return usage(errors.New("a PNG would garble the terminal; give -o FILE"))
		}
		return nil
	}
	if !o.json && !o.csv && !o.svg && !o.png {
		form := map[string]*bool{".json": &o.json, ".csv": &o.csv, ".svg": &o.svg, ".png": &o.png}[strings.ToLower(filepath.Ext(o.path))]
		if form == nil {
			return usage(fmt.Errorf("%s does not name a form; end it in .json, .csv, .svg or .png, or give one of those flags", o.path))
		}
		*form = true
	}
	if folder, err := os.Stat(filepath.Dir(o.path)); err != nil || !folder.IsDir() {
		return usage(fmt.Errorf("%s cannot be written: there is no folder %s", o.path, filepath.Dir(o.path)))
	}
	return nil
}

func (o *studyOutput) write(w io.Writer, result study.Result) error {
	picked, err := pickFromStudy(result, o.table)
	if err != nil {
		return usage(err)
	}
	if o.path != "" || !o.json && !o.csv && !o.svg && !o.png {
		if err := printStudy(w, picked); err != nil || o.path == "" {
			return err
		}
	}
	var out bytes.Buffer
	switch {
	case o.json:
		err = json.NewEncoder(&out).Encode(picked)
	case o.csv && len(picked.Tables) == 0:
		err = picked.Profiles[0].Table().WriteCSV(&out)
	case o.csv:
		err = picked.Tables[0].WriteCSV(&out)
	case o.svg:
		err = figure.Profiles(&out, picked.Profiles, figure.SVG)
	default:
		err = figure.Profiles(&out, picked.Profiles, figure.PNG)
	}
	if err != nil {
		return err
	}
	if o.path != "" {
		return os.WriteFile(o.path, out.Bytes(), 0o666)
	}
	_, err = out.WriteTo(w)
	return err
}

// pickFromStudy narrows a result to one table or profile, if one is named.
func pickFromStudy(result study.Result, name string) (study.Result, error) {
	if name == "" {
		return result, nil
	}
	var names []string
	for _, table := range slices.Concat(result.Tables, result.Details) {
		if names = append(names, table.Name); table.Name == name {
			return study.Result{Study: result.Study, Tables: []study.Table{table}}, nil
		}
	}
	for _, profile := range result.Profiles {
		if names = append(names, profile.Name); profile.Name == name {
			return study.Result{Study: result.Study, Tables: []study.Table{}, Profiles: []study.Profile{profile}}, nil
		}
	}
	return result, fmt.Errorf("this study has no table %q; choose one of %s", name, strings.Join(names, ", "))
}

// printStudy ends with the tables and the advice, so that those are what is left on the screen.
func printStudy(w io.Writer, result study.Result) error {
	for _, profile := range result.Profiles {
		chart := tui.Profile{Title: profile.Title + ": " + profile.YLabel, XLabel: profile.XLabel, From: profile.From, To: profile.To, Log: profile.Log}
		for _, curve := range profile.Curves {
			chart.Curves = append(chart.Curves, tui.Curve{Name: curve.Name, Share: curve.Share})
		}
		if err := chart.Print(w, chartWidth()); err != nil {
			return err
		}
		fmt.Fprintln(w)
	}
	var parts []string
	for _, table := range result.Tables {
		parts = append(parts, table.Format(printable))
	}
	if len(result.Advice) > 0 {
		parts = append(parts, ansi.Wordwrap(printable(strings.Join(result.Advice, " ")), 79, "")+"\n")
	}
	if len(result.Flags) > 0 {
		parts = append(parts, "Flags to use:\n  "+text.Shell(result.Flags...)+"\n")
	}
	_, err := io.WriteString(w, strings.Join(parts, "\n"))
	return err
}

func chartWidth() int {
	width, _, err := term.GetSize(os.Stdout.Fd())
	if err != nil || width == 0 {
		return 80
	}
	return min(max(width, 40), 120)
}
