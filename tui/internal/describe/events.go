package describe

import (
	"fmt"
	"strings"

	"dfotui/engine/monitor"
	"dfotui/internal/text"
	"dfotui/themes"
	"dfotui/trace"
	"dfotui/tui/internal/canvas"
	"dfotui/tui/internal/ui"
)

// Event is EventText in the style of its kind.
func Event(event trace.Event) ui.Line {
	return canvas.Text(ui.If(event.Kind == trace.EventWarning, themes.Caution, themes.Plain), EventText(event))
}

// EventText is an event's kind and details.
func EventText(event trace.Event) string {
	details := []string{event.Text}
	if event.Settings != nil {
		details = append(details, event.Settings.String())
	}
	if layout := event.Layout; layout != nil {
		details = append(details, layout.Format+", objective "+layout.Objective+ui.If(layout.Guessed, " (a guess)", ""))
	}
	if probe := event.Probe; probe != nil && event.Text == "" {
		details = append(details, fmt.Sprintf("a probe found %s, %s, in %s", text.Number(float64(probe.Level), 2),
			ui.If(probe.Stochastic, "stochastic", "deterministic"), text.Plural(probe.Calls, "call")))
	}
	detail := strings.TrimSpace(strings.Join(details, " "))
	return string(event.Kind) + ui.If(detail == "", "", ": "+detail)
}

// EndText is why a run ended, in one line.
func EndText(end *trace.End) string {
	cause, _, _ := strings.Cut(end.Text, "\n")
	if strings.Contains(cause, string(end.Reason)) {
		return cause
	}
	return string(end.Reason) + ui.If(cause == "", "", ", "+cause)
}

// Layout says in one row how another optimizer's log was read.
func Layout(row canvas.Area, s *monitor.Snapshot) ui.Line {
	verb := ui.If(s.Direction == trace.Maximize, "maximizing", "minimizing")
	objective := ui.Words(ui.Muted(verb), ui.Shorten(row, ui.Plain(s.Layout.Objective), row.W/3), ui.Caution(ui.If(s.Layout.Guessed, "(a guess)", "")), ui.Caution(ui.If(s.DirectionAssumed, "(assumed)", "")))
	var skipped, names, count ui.Line
	if s.Layout.Skipped > 0 {
		skipped = ui.Caution(text.Plural(s.Layout.Skipped, "row") + " skipped")
	}
	variables := s.Space.Names()
	if n := len(variables); n > 0 {
		count = ui.Muted("over " + text.Plural(n, "variable"))
		names = ui.Labelled("over", ui.Plain(ui.If(n > 6, variables[0]+" … "+variables[n-1], strings.Join(variables, ", "))))
	}
	return ui.FirstFit(row,
		canvas.Join("   ", ui.Words(objective, names), skipped, ui.Muted(s.Layout.Sparse)),
		canvas.Join("  ", ui.Words(objective, count), skipped),
		canvas.Join("  ", objective, skipped))
}

// Solver names the solver, or else the kind of log.
func Solver(s *monitor.Snapshot) string {
	if s.Header != nil && s.Header.Solver != "" {
		return s.Header.Solver
	}
	return ui.If(s.Layout.Format == "dfotui", "", s.Layout.Format)
}
