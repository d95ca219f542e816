package tabs

import (
	"cmp"
	"time"

	"dfotui/engine/control"
	"dfotui/engine/monitor"
	"dfotui/internal/text"
	"dfotui/trace"
	"dfotui/tui/internal/canvas"
	"dfotui/tui/internal/describe"
	"dfotui/tui/internal/runs"
	"dfotui/tui/internal/ui"
)

// DrawStatus fills the row above the footer with the urgent notice, or else with how the run is going.
func (m *Model) DrawStatus(row canvas.Area, s *monitor.Snapshot, notice ui.Line, now time.Time) {
	switch {
	case notice != nil:
	case m.editor.IsOpen():
		notice = m.editor.Hint()
	case m.Charts.Cursor > 0 && s.Rows > 0 && m.shown == overviewTab:
		notice = readOut(row, s, m.Charts.Cursor)
	case row.W < ui.GridWidth && s.Infeasible > 0: // the title has no room for it
		notice = row.Fit(row.W, "   ", describe.Infeasible(s), tally(s), workersInBrief(m.run, s))
	default:
		if count := len(s.Warnings) - ui.If(m.shown == overviewTab, len(s.Findings()), 0); count > 0 && m.shown != eventsTab {
			row, _ = row.Beside(row.Right(0, row.Fit(row.W/3, " ", ui.Caution(text.Plural(count, "warning")), ui.Words(ui.Muted("in tab"), ui.Accent("5")))) - 2)
		}
		notice = m.status(row, s, now)
	}
	row.Print(0, 0, notice)
}

func (m *Model) status(row canvas.Area, s *monitor.Snapshot, now time.Time) ui.Line {
	const newsFor = 6 // seconds
	if len(s.Events) > 0 && m.run.Status.State.Live() {
		if last := s.Events[len(s.Events)-1]; m.run.Status.Elapsed-last.Time < newsFor && (last.Command != "" || last.Kind == trace.EventWarning) {
			return describe.Event(last.Event)
		}
	}
	var doing string // as a global search says
	if s.Iter != nil && m.run.Status.State == control.Running {
		doing = s.Iter.Phase
	}
	parts := []ui.Line{ui.Plain(doing), workersInBrief(m.run, s), tally(s), ui.Muted(sinceLastResult(m.run, now))}
	if s.End != nil {
		parts = []ui.Line{ui.Labelled("ended:", ui.Plain(describe.EndText(s.End))), tally(s)}
	}
	if s.Layout.Format != "" && s.Layout.Format != "dfotui" {
		room, _ := row.Beside(max(row.W-row.Width(canvas.Join("   ", parts...))-3, row.W/2))
		parts = append([]ui.Line{describe.Layout(room, s)}, parts...)
	}
	return row.Fit(row.W, "   ", parts...)
}

// sinceLastResult takes each difference on one clock, the runner's or ours.
func sinceLastResult(r *runs.Run, now time.Time) string {
	switch s := r.Snapshot; {
	case r.Status.State == control.Running && s.Rows > 0:
		return "last result " + text.Seconds(max(r.Status.Elapsed-s.Row(s.Rows-1).Time, 0)) + " ago"
	case r.Phase() == runs.Following:
		seconds := text.Seconds(max(now.Sub(cmp.Or(r.Grew, r.Opened)).Seconds(), 0))
		return ui.If(r.Grew.IsZero(), "quiet for "+seconds, "last result "+seconds+" ago")
	}
	return ""
}

// readOut gives the values under the cursor.
func readOut(row canvas.Area, s *monitor.Snapshot, number int) ui.Line {
	e := s.Evaluation(number)
	parts := []ui.Line{ui.Accent("#" + text.Count(e.Number)), ui.Labelled("f", valueOf(e, s)), ui.Labelled("best", ui.Plain(describe.Measured(e.Best, e.Noise))),
		ui.Labelled("noise", ui.Plain(text.Number(e.Noise, 2)))}
	if e.Samples > 1 {
		parts = append(parts, ui.Labelled("calls", ui.Plain(text.Count(e.Samples))))
	}
	for i, test := range s.Tests[:4] {
		if test.Enabled {
			parts = append(parts, ui.Words(canvas.Text(describe.TestStyle(i), test.Symbol()), ratio(e.Ratios[i])))
		}
	}
	parts = append(parts, canvas.Text(describe.VerdictStyles[e.State], e.State.String()))
	if e.Time > 0 {
		parts = append(parts, ui.Labelled("at", ui.Plain(text.Seconds(e.Time))))
	}
	return row.Fit(row.W, "  ", parts...)
}
