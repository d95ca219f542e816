package tui

import (
	"fmt"
	"slices"
	"strings"

	"dfotui/engine/monitor"
	"dfotui/internal/text"
	"dfotui/themes"
	"dfotui/trace"
	"dfotui/tui/internal/canvas"
)

// The page stays quick to draw however many of these a file has.
const (
	mostNamesShown  = 60
	mostEventsShown = 200
)

func (m *model) drawAbout(area canvas.Area, s *monitor.Snapshot) {
	inside := area.Inset(2)
	var warnings, events []line
	for _, warning := range s.Warnings[:min(len(s.Warnings), mostEventsShown)] {
		warnings = append(warnings, inside.Wrap(caution("! "+warning), 2)...)
	}
	for _, event := range slices.Backward(s.Events[max(len(s.Events)-mostEventsShown, 0):]) {
		var when string
		if !event.At.IsZero() {
			when = event.At.Local().Format("Jan 2 15:04")
		}
		events = append(events, inside.Wrap(canvas.Join("  ", eventLine(event), muted(event.Who), muted(when)), 2)...)
	}
	drawText(area, "About this run", &m.place, slices.Concat(
		section("Warnings", warnings...),
		section("What was read", fileFacts(inside, m.open.path, s)...),
		section("The run", m.open.runFacts(inside, s)...),
		section("Events, newest first", events...)))
}

func fileFacts(area canvas.Area, path string, s *monitor.Snapshot) []line {
	layout := s.Layout
	variables := "none shown" + choose(s.Dim > 0, fmt.Sprintf("; n=%d", s.Dim), "; give their number with --dim")
	if n := len(s.Variables); n > 0 {
		variables = text.Count(n) + ": " + strings.Join(s.Variables[:min(n, mostNamesShown)], ", ") + choose(n > mostNamesShown, " …", "")
	}
	rows := []line{plain(text.Count(s.Rows) + " read"), plain(choose(layout.Sparse == "", "", "("+layout.Sparse+")"))}
	if s.Failed > 0 {
		rows = append(rows, caution(text.Count(s.Failed)+" failed"))
	}
	if layout.Skipped > 0 {
		rows = append(rows, caution(text.Count(layout.Skipped)+" skipped"))
	}
	return slices.Concat(
		fact(area, "file", plain(path)),
		fact(area, "format", plain(layout.Format)),
		fact(area, "objective", words(plain(layout.Objective), caution(choose(layout.Guessed, "is a guess, from its place alone; --f-col names the right column", "")))),
		fact(area, "direction", plain(string(s.Direction))),
		fact(area, "variables", plain(variables)),
		fact(area, "rows", canvas.Join("  ", rows...)),
		fact(area, "runs", plain(choose(layout.Runs > 1, text.Count(layout.Runs)+" in the file; this is the last", ""))))
}

func (r *run) runFacts(area canvas.Area, s *monitor.Snapshot) []line {
	var lines []line
	if h := s.Header; h != nil {
		lines = headerFacts(area, h)
	}
	if s.Calls > s.Evaluations || s.Tests[4].Enabled {
		lines = append(lines, fact(area, "calls", plain(text.Count(s.Calls)+choose(s.Tests[4].Enabled, " of "+text.Count(s.Tests[4].Kappa), "")))...)
	}
	if r.status.PID != 0 {
		lines = append(lines, fact(area, "runner", plain(fmt.Sprintf("process %d on %s", r.status.PID, r.status.Host)))...)
	}
	_, why := r.refusal()
	lines = append(lines, fact(area, "controls", plain(choose(why == "", "on; auto-stop: "+string(s.Settings.AutoStop), "off: "+why)))...)
	if s.End != nil {
		lines = append(lines, fact(area, "ended", plain(string(s.End.Reason)))...)
		if s.End.Text != "" {
			lines = append(lines, paragraphs(area, themes.Plain, s.End.Text)...)
		}
	}
	return lines
}

func headerFacts(area canvas.Area, h *trace.Header) []line {
	var objective, solver, started string
	switch {
	case h.Problem != nil:
		objective = h.Problem.Name + choose(h.Problem.Noise == "", "", fmt.Sprintf(", with %s noise of %g", h.Problem.Noise, h.Problem.Sigma))
	case h.Simulator != nil:
		objective = text.Shell(h.Simulator.Command...)
	case h.Watched != nil:
		solver = text.Shell(h.Watched.Command...)
	}
	if h.Solver != "" {
		solver = strings.Join(append([]string{h.Solver}, h.Options...), " ") + fmt.Sprintf(", seed %d", h.Seed) + choose(h.Workers > 1, ", "+text.Plural(h.Workers, "worker"), "")
	}
	if !h.Started.IsZero() {
		started = h.Started.Local().Format("2006-01-02 15:04")
	}
	return slices.Concat(fact(area, "problem", plain(objective)), fact(area, "solver", plain(solver)), fact(area, "started", plain(started)))
}
