package tui

import (
	"fmt"
	"strings"
	"time"

	"dfotui/engine/monitor"
	"dfotui/internal/text"
	"dfotui/themes"
	"dfotui/trace"
	"dfotui/tui/internal/canvas"
)

const (
	flashFor = 6 * time.Second
	// answerWithin is how long a runner may take over a command before the user is told.
	answerWithin = 5 * time.Second
)

// flash is a short-lived reply to a key.
type flash struct {
	line  line
	until time.Time
}

func (m *model) say(l line) { m.flash = flash{l, m.now.Add(flashFor)} }

// urgentNotice is the notice that the list and the run's own screen share.
func (m *model) urgentNotice(row canvas.Area) line {
	r := m.target()
	switch {
	case m.note != nil:
		return words(strong("note:"), m.note.view(row, row.W-len("note: ")))
	case m.now.Before(m.flash.until):
		return m.flash.line
	case r == nil:
		return nil
	case r.Err != nil && r.candidates() == nil:
		return alarm(r.Err.Error())
	case r.pending != nil && r.pending.answered.IsZero() && m.now.Sub(r.pending.sent) > answerWithin:
		return caution(fmt.Sprintf("the runner has not answered the %s for %s", r.pending.kind, text.Seconds(m.now.Sub(r.pending.sent).Seconds())))
	case r.phase() == stopping && r.controllable() && !r.awaits(trace.EventKill):
		return caution(choose(r.resumable(), "letting the calls in flight finish; K kills them now", "waiting for the optimizer to exit; K kills it now"))
	case r.phase() == dead:
		_, why := r.refusal()
		return alarm(why)
	}
	return nil
}

// drawNotice fills the row above the footer with the one thing most worth knowing.
func (m *model) drawNotice(row canvas.Area, s *monitor.Snapshot) {
	notice := m.urgentNotice(row)
	switch {
	case notice != nil:
	case m.editor != nil:
		notice = m.editor.hint()
	case m.charts.cursor > 0 && s.Rows > 0 && m.page == nil:
		notice = readOut(row, s, m.charts.cursor)
	default:
		if news := m.unseen(s); !news.Empty() {
			row, _ = row.Beside(row.Right(0, news) - 2)
		}
		notice = standingNotice(row, s)
	}
	row.Print(0, 0, notice)
}

// unseen points to the pages that have something to say.
func (m *model) unseen(s *monitor.Snapshot) line {
	var warnings, output line
	if len(s.Warnings) > 0 && m.page != aboutPage {
		warnings = words(accent("i"), caution(text.Plural(len(s.Warnings), "warning")))
	}
	if len(m.open.status.Stderr) > 0 && m.page != outputPage && m.width >= gridWidth && m.width < sidePaneWidth {
		output = words(accent("o"), muted(strings.ToLower(m.open.outputTitle())))
	}
	return canvas.Join("  ", warnings, output)
}

// standingNotice shows how another optimizer's log was read, unless something has happened lately.
func standingNotice(row canvas.Area, s *monitor.Snapshot) line {
	if s.End != nil {
		return labelled("ended:", plain(endText(s.End)))
	}
	foreign := s.Layout.Format != "" && s.Layout.Format != "dfotui"
	if len(s.Events) > 0 {
		if last := s.Events[len(s.Events)-1]; !foreign || last.Layout == nil && last.Eval >= s.Evaluations*9/10 {
			return eventLine(last)
		}
	}
	return choose(foreign, understood(row, s), nil)
}

func endText(end *trace.End) string {
	cause, _, _ := strings.Cut(end.Text, "\n")
	return string(end.Reason) + choose(cause == "", "", ", "+cause)
}

// understood says in one row how another optimizer's log was read.
func understood(row canvas.Area, s *monitor.Snapshot) line {
	verb := choose(s.Direction == trace.Maximize, "maximizing", "minimizing")
	objective := words(muted(verb), shorten(row, plain(s.Layout.Objective), row.W/3), caution(choose(s.Layout.Guessed, "(a guess)", "")))
	var skipped, names, count line
	if s.Layout.Skipped > 0 {
		skipped = caution(text.Plural(s.Layout.Skipped, "row") + " skipped")
	}
	if n := len(s.Variables); n > 0 {
		count = muted("over " + text.Plural(n, "variable"))
		names = labelled("over", plain(choose(n > 6, s.Variables[0]+" … "+s.Variables[n-1], strings.Join(s.Variables, ", "))))
	}
	return firstFit(row,
		canvas.Join("   ", words(objective, names), skipped, muted(s.Layout.Sparse)),
		canvas.Join("  ", words(objective, count), skipped),
		canvas.Join("  ", objective, skipped))
}

// readOut gives the values under the cursor.
func readOut(row canvas.Area, s *monitor.Snapshot, number int) line {
	e := s.Evaluation(number)
	parts := []line{accent("#" + text.Count(e.Number)), labelled("f", valueOf(e)), labelled("best", plain(measured(e.Best, e.Noise))),
		labelled("noise", plain(text.Number(e.Noise, 2)))}
	if e.Samples > 1 {
		parts = append(parts, labelled("N", plain(text.Count(e.Samples))))
	}
	for i, test := range s.Tests[:4] {
		if test.Enabled {
			parts = append(parts, words(canvas.Text(testInk(i), test.Symbol()), ratio(e.Ratios[i])))
		}
	}
	parts = append(parts, canvas.Text(verdictInks[e.State], e.State.String()))
	if e.Time > 0 {
		parts = append(parts, labelled("at", plain(text.Seconds(e.Time))))
	}
	return row.Fit(row.W, "  ", parts...)
}

func valueOf(e monitor.Evaluation) line {
	if e.Failure != "" {
		return alarm("failed")
	}
	return plain(measured(float64(e.F), e.Noise))
}

func eventLine(event monitor.Event) line {
	ink := choose(event.Kind == trace.EventWarning, themes.Caution, themes.Plain)
	return words(muted("#"+text.Count(event.Eval)), canvas.Text(ink, eventText(event.Event)))
}

func eventText(event trace.Event) string {
	details := []string{event.Text}
	if event.Settings != nil {
		details = append(details, event.Settings.String())
	}
	if layout := event.Layout; layout != nil {
		details = append(details, layout.Format+", objective "+layout.Objective+choose(layout.Guessed, " (a guess)", ""))
	}
	if probe := event.Probe; probe != nil && event.Text == "" {
		details = append(details, fmt.Sprintf("a probe found %s, %s, in %s", text.Number(float64(probe.Level), 2),
			choose(probe.Stochastic, "stochastic", "deterministic"), text.Plural(probe.Calls, "call")))
	}
	detail := strings.TrimSpace(strings.Join(details, " "))
	return string(event.Kind) + choose(detail == "", "", ": "+detail)
}
