package main

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/spf13/cobra"

	"dfotui/trace"
)

// commandAfterDash is for a command whose own arguments number want, followed by a program after --.
func commandAfterDash(want int, usage string) cobra.PositionalArgs {
	return func(command *cobra.Command, args []string) error {
		own := command.ArgsLenAtDash()
		if own < 0 {
			own = len(args)
		}
		if own < want {
			return fmt.Errorf("an argument is missing, as in: %s", usage)
		}
		if own == want {
			return nil
		}
		if _, err := trace.ParseAutoStop(args[want]); err == nil && command.Flags().Changed("auto-stop") {
			return fmt.Errorf("unexpected argument %q; write --auto-stop=%s", args[want], args[want])
		}
		return fmt.Errorf("unexpected argument %q; a program goes after --, as in: %s", args[want], usage)
	}
}

// atLeast and exactly say what is wrong with the arguments by the command's first example.
func atLeast(count int) cobra.PositionalArgs {
	return func(command *cobra.Command, args []string) error {
		if len(args) < count {
			return fmt.Errorf("an argument is missing, as in: %s", firstExample(command))
		}
		return nil
	}
}

func exactly(count int) cobra.PositionalArgs {
	return cobra.MatchAll(atLeast(count), func(command *cobra.Command, args []string) error {
		if len(args) > count {
			return fmt.Errorf("unexpected argument %q; the form is: %s", args[count], firstExample(command))
		}
		return nil
	})
}

func firstExample(command *cobra.Command) string {
	example, _, _ := strings.Cut(strings.TrimSpace(command.Example), "\n")
	return example
}

var exclusiveFlags = regexp.MustCompile(`^if any flags in the group .* \[(\S+) (\S+).*\] were all set$`)

// plainly rewords the parser's complaint about flags that exclude each other.
func plainly(message string) string {
	return exclusiveFlags.ReplaceAllString(message, "give --$1 or --$2, not both")
}
