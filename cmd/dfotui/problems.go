package main

import (
	"fmt"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"dfotui/engine/problem"
	"dfotui/internal/text"
	"dfotui/trace"
)

func newProblemsCommand() *cobra.Command {
	var noises bool
	command := &cobra.Command{
		Use:   "problems [NAME]",
		Short: "List the built-in problems and noise models, or describe one problem",
		Example: `  dfotui problems
  dfotui problems watson-9
  dfotui problems --noises
  dfotui run --problem watson-9 --noise additive --sigma 1e-2`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(command *cobra.Command, args []string) error {
			var rows []string
			switch {
			case noises:
				rows = noiseRows()
			case len(args) == 0:
				rows = problemRows()
			default:
				p, err := problem.Lookup(trace.Problem{Name: args[0]})
				if err != nil {
					return usage(err)
				}
				rows = describeProblem(p)
			}
			table := tabwriter.NewWriter(command.OutOrStdout(), 0, 0, 2, ' ', 0)
			for _, row := range rows {
				cells := strings.Split(row, "\t")
				for i := range cells {
					cells[i] = printable(cells[i])
				}
				fmt.Fprintln(table, strings.Join(cells, "\t"))
			}
			return table.Flush()
		},
	}
	command.Flags().BoolVar(&noises, "noises", false, "list the noise models: s = Σr² is the function, g is normal and u uniform on [-1, 1]")
	return command
}

func problemRows() (rows []string) {
	benchmark := len(problem.MoreWild())
	for i, p := range problem.All() {
		alias := ""
		if i < benchmark {
			alias = fmt.Sprint("mw", i+1)
		}
		rows = append(rows, fmt.Sprintf("%s\t%s\tn=%d\t%s", p.Name, alias, len(p.Start), p.About))
	}
	return rows
}

func noiseRows() (rows []string) {
	for _, noise := range problem.Noises() {
		sigma := ""
		if noise.Sigma > 0 {
			sigma = fmt.Sprintf("σ=%g", noise.Sigma)
		}
		rows = append(rows, fmt.Sprintf("%s\t%s\t%s", noise.Name, sigma, noise.Formula))
	}
	return rows
}

func describeProblem(p *problem.Problem) []string {
	return []string{
		p.Name + "\t" + p.About,
		"start\t" + text.Exact(p.Start, ","),
		fmt.Sprintf("noise\t%s, σ=%g; %s a call at the start", p.Spec().Noise, p.Spec().Sigma, text.Number(p.Level(p.Start), 2)),
		fmt.Sprintf("value\t%s at the start, %s at the minimum", text.Number(p.True(p.Start), 7), text.Number(p.Minimum, 7)),
	}
}
