package main

import (
	"fmt"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"dfotui/engine/solver"
	"dfotui/engine/solver/catalog"
	"dfotui/internal/text"
)

func newSolversCommand() *cobra.Command {
	var names []string
	for _, method := range catalog.All() {
		names = append(names, method.Name)
	}
	return &cobra.Command{
		Use:   "solvers [NAME]",
		Short: "List the solvers, or give one's options and citation",
		Example: `  dfotui solvers
  dfotui solvers vss
  dfotui run --problem rosenbrock --solver vss --option direction=spectral`,
		Args:      cobra.MaximumNArgs(1),
		ValidArgs: names,
		RunE: func(command *cobra.Command, args []string) error {
			page := listSolvers()
			if len(args) == 1 {
				method, err := catalog.Lookup(args[0])
				if err != nil {
					return usage(err)
				}
				page = describeSolver(method)
			}
			_, err := fmt.Fprint(command.OutOrStdout(), printable(page))
			return err
		},
	}
}

func listSolvers() string {
	var page strings.Builder
	table := tabwriter.NewWriter(&page, 0, 0, 2, ' ', 0)
	for _, method := range catalog.All() {
		fmt.Fprintf(table, "%s\t%s\n", method.Name, method.Use)
	}
	table.Flush()
	return page.String()
}

func describeSolver(method solver.Method) string {
	var page strings.Builder
	paragraph := func(indent, words string) {
		for line := range strings.SplitSeq(text.Wrap(words, 78-len(indent)), "\n") {
			fmt.Fprintln(&page, indent+line)
		}
	}
	paragraph("", method.Name+": "+method.Use)
	if method.Citation != "" {
		page.WriteByte('\n')
		paragraph("", method.Citation)
	}
	options := method.Options()
	if len(options) == 0 {
		paragraph("", "\nIt takes no options.")
		return page.String()
	}
	paragraph("", "\nOptions, each given as --option KEY=VALUE, with their defaults:")
	for _, option := range options {
		paragraph("  ", fmt.Sprintf("%s=%s  (%s)", option.Key, option.Default, option.Accepts))
		paragraph("      ", option.Help)
	}
	return page.String()
}
