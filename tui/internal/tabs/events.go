package tabs

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"dfotui/engine/monitor"
	"dfotui/internal/text"
	"dfotui/themes"
	"dfotui/trace"
	"dfotui/tui/internal/canvas"
	"dfotui/tui/internal/describe"
	"dfotui/tui/internal/runs"
	"dfotui/tui/internal/ui"
)

// historyPane shows the warnings, what has happened, and what was read.
type historyPane struct {
	ui.Scroller
	run *runs.Run
}

func (*historyPane) title() string { return "Events" }

// The tab stays quick to draw however many of these a file has.
const (
	mostNamesShown  = 60
	mostEventsShown = 200
)

func (p *historyPane) draw(area canvas.Area, heading ui.Line, s *monitor.Snapshot) {
	about := area
	if area.W >= ui.SidePaneWidth {
		area, about = area.Beside(area.W * 3 / 5)
	}
	var warnings []ui.Line
	for _, warning := range s.Warnings[:min(len(s.Warnings), mostEventsShown)] {
		warnings = append(warnings, area.Inset(2).Wrap(ui.Caution("! "+warning), 2)...)
	}
	lines := slices.Concat(ui.Section("Warnings", warnings...), ui.Section("History, newest first", history(area.Inset(2), s, mostEventsShown)...))
	facts := slices.Concat(ui.Section("What was read", fileFacts(about.Inset(2), p.run.Path, s)...), ui.Section("The run", runFacts(about.Inset(2), p.run, s)...))
	if about == area {
		lines = append(lines, facts...)
	} else {
		ui.Frame(about, "About this run", nil).Lines(facts)
	}
	ui.DrawText(area, heading, &p.Scroller, lines)
}

// history is the latest events, with the run's milestones among them.
func history(area canvas.Area, s *monitor.Snapshot, most int) (lines []ui.Line) {
	type entry struct {
		eval    int
		seconds float64
		what    ui.Line
	}
	var all []entry
	milestone := func(eval int, what ui.Line) {
		if eval > 0 {
			all = append(all, entry{eval, s.Evaluation(eval).Time, what})
		}
	}
	if s.Rows > 0 {
		milestone(s.Row(0).Number, ui.Labelled("the first evaluation:", valueOf(s.Row(0), s)))
	}
	// The latest new bests are found by stepping back from each to the one before it.
	const mostBests = 8
	for e, count := s.Evaluation(s.Evaluations), 0; count < mostBests && s.Rows > 0 && e.BestEval > s.Row(0).Number; count++ {
		milestone(e.BestEval, ui.Labelled("a new best:", ui.Plain(describe.Measured(e.Best, s.BestNoise))))
		e = s.Evaluation(e.BestEval - 1)
	}
	for _, test := range s.Tests[:4] {
		milestone(ui.If(test.Enabled, test.FirstMet, 0), ui.Plain(test.Symbol()+" is first met: "+test.Meaning()))
	}
	milestone(s.Verdict.FirstStop, ui.Strong("the verdict first says stop"))
	for _, event := range s.Events[max(len(s.Events)-most, 0):] {
		when := ui.If(event.At.IsZero() || area.W < ui.GridWidth, "", event.At.Local().Format("Jan 2 15:04"))
		all = append(all, entry{event.Eval, event.Time, canvas.Join("  ", describe.Event(event.Event), ui.Muted(ui.If(when == "", "", event.Who)), ui.Muted(when))})
	}
	if s.End != nil {
		all = append(all, entry{s.Evaluations, s.Elapsed, ui.Strong("ended: " + describe.EndText(s.End))})
	}
	slices.SortStableFunc(all, func(a, b entry) int { return a.eval - b.eval })
	numberWidth, timeWidth := len(text.Count(s.Evaluations))+3, ui.If(s.Elapsed > 0 && area.W >= 48, 8, 0)
	for _, e := range slices.Backward(all) {
		when := area.Pad(ui.Muted(ui.If(timeWidth > 0, text.Seconds(e.seconds), "")), timeWidth)
		lines = append(lines, area.Wrap(slices.Concat(area.Pad(ui.Muted("#"+text.Count(e.eval)), numberWidth), when, e.what), numberWidth+timeWidth)...)
	}
	return lines
}

func lowerFirst(title string) string { return strings.ToLower(title[:1]) + title[1:] }

// listed counts names and gives the first of them. It is empty if there are none.
func listed(names []string) string {
	if len(names) == 0 {
		return ""
	}
	shown := names[:min(len(names), mostNamesShown)]
	return text.Count(len(names)) + ": " + strings.Join(shown, ", ") + ui.If(len(shown) < len(names), " …", "")
}

func fileFacts(area canvas.Area, path string, s *monitor.Snapshot) []ui.Line {
	layout := s.Layout
	noVariables := "none shown" + ui.If(s.Dim > 0, fmt.Sprintf("; n=%d", s.Dim), "; give their number with --dim")
	variables := cmp.Or(listed(s.Space.Names()), noVariables)
	rows := []ui.Line{ui.Plain(text.Count(s.Rows) + " read"), ui.Plain(ui.If(layout.Sparse == "", "", "("+layout.Sparse+")"))}
	rows = append(rows, tally(s))
	if layout.Skipped > 0 {
		rows = append(rows, ui.Caution(text.Count(layout.Skipped)+" skipped"))
	}
	return slices.Concat(
		ui.Fact(area, "file", ui.Plain(path)),
		ui.Fact(area, "format", ui.Plain(layout.Format)),
		ui.Fact(area, "objective", ui.Words(ui.Plain(s.Results()[0].Name), ui.Caution(ui.If(layout.Guessed, "is a guess, from its place alone; --f-col names the right column", "")))),
		ui.Fact(area, "direction", ui.Plain(string(s.Direction)+ui.If(s.DirectionAssumed, ", which is assumed", ""))),
		ui.Fact(area, "study", ui.Plain(layout.Study+ui.If(len(layout.Studies) > 1, " of "+strings.Join(layout.Studies, ", "), ""))),
		ui.Fact(area, "variables", ui.Plain(variables)),
		ui.Fact(area, "outputs", ui.Plain(listed(s.Outputs))),
		ui.Fact(area, "required", ui.Plain(ui.If(len(s.Requirements) == 0, "", s.Requirements.String()))),
		ui.Fact(area, "rows", canvas.Join("  ", rows...)),
		ui.Fact(area, "runs", ui.Plain(ui.If(layout.Runs > 1, text.Count(layout.Runs)+" in the file; this is the last", ""))))
}

func runFacts(area canvas.Area, r *runs.Run, s *monitor.Snapshot) []ui.Line {
	var lines []ui.Line
	if h := s.Header; h != nil {
		lines = headerFacts(area, h)
	}
	if s.Calls > s.Evaluations || s.Tests[4].Enabled {
		lines = append(lines, ui.Fact(area, "calls", ui.Plain(text.Count(s.Calls)+ui.If(s.Tests[4].Enabled, " of "+text.Count(s.Tests[4].Kappa), "")))...)
	}
	if r.Status.PID != 0 {
		lines = append(lines, ui.Fact(area, "runner", ui.Plain(fmt.Sprintf("process %d on %s", r.Status.PID, r.Status.Host)))...)
	}
	_, why := r.Refusal()
	lines = append(lines, ui.Fact(area, "controls", ui.Plain(ui.If(why == "", "on; auto-stop: "+string(s.Settings.AutoStop), "off: "+why)))...)
	if s.End != nil {
		lines = append(lines, ui.Fact(area, "ended", ui.Plain(string(s.End.Reason)))...)
		if s.End.Text != "" {
			lines = append(lines, ui.Paragraphs(area, themes.Plain, s.End.Text)...)
		}
	}
	return lines
}

func headerFacts(area canvas.Area, h *trace.Header) []ui.Line {
	var objective, solver, started string
	switch {
	case h.Problem != nil:
		objective = h.Problem.Name + ui.If(h.Problem.Noise == "", "", fmt.Sprintf(", with %s noise of %g", h.Problem.Noise, h.Problem.Sigma))
	case h.Simulator != nil:
		objective = text.Shell(h.Simulator.Command...)
	case h.Watched != nil:
		solver = text.Shell(h.Watched.Command...)
	}
	if h.Solver != "" {
		solver = strings.Join(append([]string{h.Solver}, h.Options...), " ") + fmt.Sprintf(", seed %d", h.Seed) + ui.If(h.Workers > 1, ", "+text.Plural(h.Workers, "worker"), "")
	}
	if !h.Started.IsZero() {
		started = h.Started.Local().Format("2006-01-02 15:04")
	}
	return slices.Concat(ui.Fact(area, "problem", ui.Plain(objective)), ui.Fact(area, "solver", ui.Plain(solver)), ui.Fact(area, "started", ui.Plain(started)))
}
