package main

import (
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strings"

	"github.com/charmbracelet/x/ansi"
	"github.com/charmbracelet/x/term"

	"dfotui/engine/monitor"
	"dfotui/engine/stop"
	"dfotui/internal/text"
)

const labelWidth = 13

// printFact writes a label and its value. On a terminal the value wraps in a column of its own.
func printFact(w io.Writer, label, value string) {
	if value = printable(text.Clean(value)); value == "" {
		return
	}
	if file, ok := w.(*os.File); ok {
		if width, _, err := term.GetSize(file.Fd()); err == nil && width > 2*labelWidth && labelWidth+ansi.StringWidth(value) > width {
			value = strings.ReplaceAll(text.Wrap(value, width-labelWidth), "\n", "\n"+strings.Repeat(" ", labelWidth))
		}
	}
	fmt.Fprintf(w, "%-*s%s\n", labelWidth, label, value)
}

// printSummary writes a run for people to read. It leaves the warnings to the caller.
func printSummary(w io.Writer, file string, s *monitor.Snapshot) {
	printResult(w, file, s)
	printGrounds(w, s)
}

// printResult is the part of the summary that fits a small terminal. The answer leads, unless it may be about the wrong thing.
func printResult(w io.Writer, file string, s *monitor.Snapshot) {
	line := func(label, value string) { printFact(w, label, value) }
	inDoubt := s.Layout.Guessed || s.DirectionAssumed || len(s.Layout.Doubts) > 0
	line("file", file)
	printFacts(w, "in doubt", s.Layout.Doubts)
	if inDoubt {
		line("read as", describeLayout(s))
	}
	line("verdict", strings.ToUpper(s.Verdict.State.String())+": "+s.ScopedReason())
	printFront(w, s)
	printAnswer(w, s)
	if purpose, command := nextRun(file, s); command != "" {
		line("next", purpose+":")
		fmt.Fprintf(w, "%*s%s\n", labelWidth, "", printable(command)) // in one piece, so that it can be copied
	}
	if f := s.Forecast; f != nil {
		printFacts(w, "forecast", unsaid(s.Verdict.Reason, f.Odds(), f.Gains(), f.WorthOdds()))
	}
	if isConfirmation(s) {
		printFacts(w, "findings", s.Verdict.Outlook)
	} else if s.Best != nil {
		line("best", fmt.Sprintf("%s at #%s", text.Measured(s.Best.F, s.BestNoise/10), text.Count(s.Best.Eval)))
	}
	line("noise", describeNoise(s))
	line("run", describeCounts(s))
	if s.End != nil {
		cause, _, _ := strings.Cut(s.End.Text, "\n")
		line("ended", strings.TrimSuffix(string(s.End.Reason)+": "+cause, ": "))
	}
	if !inDoubt {
		line("read as", describeLayout(s))
	}
	line("remembered", s.Layout.Roles.Flags())
}

// unprinted are the warnings that printResult leaves to its caller.
func unprinted(s *monitor.Snapshot) []string {
	return slices.DeleteFunc(slices.Clone(s.Warnings), func(warning string) bool {
		return slices.ContainsFunc(s.Layout.Doubts, func(doubt string) bool { return strings.HasSuffix(warning, doubt) })
	})
}

// printFacts gives the label to the first of the values.
func printFacts(w io.Writer, label string, values []string) {
	for _, value := range values {
		printFact(w, label, value)
		label = ""
	}
}

// unsaid returns those of the sentences that add to what was said.
func unsaid(said string, sentences ...string) []string {
	return slices.DeleteFunc(slices.Clone(sentences), func(sentence string) bool { return strings.Contains(said, sentence) })
}

func printGrounds(w io.Writer, s *monitor.Snapshot) {
	if isConfirmation(s) {
		printCandidates(w, s)
		return
	}
	outlook := unsaid(s.Verdict.Reason, s.Verdict.Outlook...)
	if first := s.Verdict.FirstStop; first > 0 && first < s.Evaluations {
		outlook = append(outlook, fmt.Sprintf("first said stop at #%s, %s ago", text.Count(first), text.Plural(s.Evaluations-first, "evaluation")))
	}
	var tests, evidence []string
	for _, test := range s.Tests {
		tests = append(tests, describeTest(test))
	}
	for _, e := range s.Verdict.Evidence {
		holds := "no "
		if e.Holds {
			holds = "yes"
		}
		evidence = append(evidence, fmt.Sprintf("%s %s: %s", holds, e.Name, e.Detail))
	}
	printFacts(w, "progress", outlook)
	printFacts(w, "tests", tests)
	printFacts(w, "evidence", evidence)
}

func describeLayout(s *monitor.Snapshot) string {
	var parts []string
	own := s.Header != nil && s.Header.Watched == nil
	if s.Layout.Format != "" && !own {
		parts = append(parts, strings.TrimSuffix(s.Layout.Format+" of "+s.Layout.Tool, " of "))
	}
	goal := string(s.Direction)
	if !own || s.Header.Objective != "" {
		goal += " " + s.Results()[0].Name
	}
	if s.DirectionAssumed {
		goal += " (assumed)"
	}
	if s.Layout.Guessed {
		goal += " (a guess)"
	}
	if names := s.Space.Names(); len(names) > 4 {
		goal += fmt.Sprintf(" over %s, %s, ... %s", names[0], names[1], names[len(names)-1])
	} else if len(names) > 0 {
		goal += " over " + strings.Join(names, ", ")
	}
	parts = append(parts, goal)
	if s.Layout.Sparse != "" {
		parts = append(parts, s.Layout.Sparse)
	}
	if s.Layout.Runs > 1 {
		parts = append(parts, fmt.Sprintf("the last of %d runs", s.Layout.Runs))
	}
	if s.Layout.Skipped > 0 {
		parts = append(parts, text.Plural(s.Layout.Skipped, "row")+" skipped")
	}
	return strings.Join(parts, "; ")
}

func describeCounts(s *monitor.Snapshot) string {
	var parts []string
	if s.Header != nil && s.Header.Solver != "" {
		parts = append(parts, s.Header.Solver)
	}
	if s.Dim > 0 {
		parts = append(parts, fmt.Sprint("n=", s.Dim))
	}
	if count := len(s.Space) - len(s.Variables); count > 0 {
		parts = append(parts, fmt.Sprint(count, " categorical"))
	}
	parts = append(parts, text.Plural(s.Evaluations, "evaluation"))
	if s.Calls != s.Evaluations {
		parts = append(parts, text.Plural(s.Calls, "call"))
	}
	parts = append(parts, text.Count(s.Failed-s.Pruned)+" failed")
	if s.Pruned > 0 {
		parts = append(parts, text.Count(s.Pruned)+" pruned")
	}
	if s.Infeasible > 0 {
		parts = append(parts, text.Count(s.Infeasible)+" infeasible")
	}
	if s.Elapsed >= 1 {
		parts = append(parts, text.Seconds(s.Elapsed))
	}
	return strings.Join(parts, ", ")
}

func describeNoise(s *monitor.Snapshot) string {
	noise, level := s.Noise, "unknown"
	if !math.IsNaN(noise.Abs) {
		var notes []string
		if noise.Rel < 1 {
			notes = append(notes, text.Number(100*noise.Rel, 2)+"% of the best")
		}
		if notes = append(notes, string(noise.Source)); !noise.Trusted {
			notes = append(notes, "not trusted yet")
		}
		level = fmt.Sprintf("%s (%s)", text.Number(noise.Abs, 2), strings.Join(notes, ", "))
	}
	if s.BestNoise < noise.Abs {
		level += fmt.Sprintf(" a call, %s in the best mean", text.Number(s.BestNoise, 2))
	}
	return strings.TrimSuffix(level+"; "+noise.Remark, "; ")
}

func describeTest(t stop.Test) string {
	var setting []string
	if t.Kappa > 0 {
		setting = append(setting, fmt.Sprint("κ=", t.Kappa))
		if t.Name != "phi5" {
			setting = append(setting, "μ="+text.Number(t.Mu, 3))
		}
		if !t.Enabled {
			setting = append(setting, "off")
		}
	}
	return fmt.Sprintf("%s %-19s %-20s %s", t.Symbol(), t.Meaning(), strings.Join(setting, " "), t.Standing())
}
