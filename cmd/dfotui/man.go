package main

import (
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"dfotui/themes"
)

func newManCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "man",
		Short:   "Print the manual page",
		Example: "  dfotui man > ~/.local/share/man/man1/dfotui.1",
		Args:    cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error {
			_, err := io.WriteString(command.OutOrStdout(), manPage(command.Root()))
			return err
		},
	}
}

// manPage is one page for all the commands, made from their help so that the two cannot differ.
func manPage(root *cobra.Command) string {
	var page strings.Builder
	fmt.Fprintf(&page, ".TH DFOTUI 1\n.SH NAME\ndfotui \\- %s\n.SH SYNOPSIS\n.B dfotui\nCOMMAND [FLAG...]\n", roff(root.Short))
	fmt.Fprintf(&page, ".SH DESCRIPTION\n%s\n.SH COMMANDS\n", roff(root.Long))
	var describe func(*cobra.Command)
	describe = func(parent *cobra.Command) {
		for _, command := range parent.Commands() {
			if !command.IsAvailableCommand() || command.Name() == "completion" {
				continue
			}
			fmt.Fprintf(&page, ".SS %s\n%s.\n", roff(command.UseLine()), roff(command.Short))
			for _, block := range []string{command.Long, command.Example, command.LocalFlags().FlagUsagesWrapped(100)} {
				if block != "" {
					fmt.Fprintf(&page, ".PP\n.nf\n%s\n.fi\n", roff(strings.TrimRight(block, "\n")))
				}
			}
			describe(command)
		}
	}
	describe(root)
	page.WriteString(".SH EXIT STATUS\n0 for success, a requested stop included; 1 for a failure; 2 for wrong usage.\n" +
		".SH FILES\n.TP\n~/.config/dfotui/config.toml\nThe theme and the default thresholds. XDG_CONFIG_HOME moves it.\n")
	return page.String()
}

// roff keeps backslashes, hyphens and a leading dot or quote from being read as markup.
func roff(s string) string {
	return `\&` + strings.NewReplacer(`\`, `\e`, "-", `\-`, "'", `\(aq`, "\n", "\n\\&").Replace(themes.ASCII(s))
}
