package tui

import (
	"cmp"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"dfotui/engine/monitor"
	"dfotui/engine/stop"
	"dfotui/internal/dburl"
	"dfotui/internal/text"
	"dfotui/themes"
	"dfotui/trace"
	"dfotui/tui/internal/canvas"
	"dfotui/tui/internal/describe"
	"dfotui/tui/internal/keys"
	"dfotui/tui/internal/runs"
	"dfotui/tui/internal/ui"
)

// drawHeader draws the title, the tabs and the verdict, and returns the area below them.
func (m *model) drawHeader(area canvas.Area, s *monitor.Snapshot) canvas.Area {
	const roomy = 28 // rows, from which the reason may take two
	title, area := area.Above(1)
	m.drawTitle(title.Inset(1), s)
	bar, area := area.Above(1)
	m.tabs.DrawBar(bar)
	twoRows := m.scope() == keys.InOverview && !m.tabs.Charts.Enlarged && area.W < ui.GridWidth || area.H >= roomy && area.W < ui.SidePaneWidth
	verdict, area := area.Above(ui.If(twoRows, 2, 1))
	if m.open.Loaded || m.open.Piped() {
		advises := !m.tabs.ShowsNextStep() && describe.ReasonFits(verdict, s)
		drawVerdict(verdict, s.Verdict.State, describe.Reason(s, advises))
	} else {
		drawProgress(verdict.Inset(1), m.open.Read, m.open.Size)
	}
	return area
}

// barRow is where drawHeader puts the tabs.
const barRow = 1

func (m *model) drawTitle(row canvas.Area, s *monitor.Snapshot) {
	name := ui.Strong(shortName(m.open.Path))
	room := row.W - min(row.Width(name), row.W/3) - 2
	left, _ := row.Beside(row.Right(0, row.Fit(room, "  ", m.activity(s)...)) - 2)
	count := max(s.Dim, len(s.Space))
	about := []ui.Line{ui.Shorten(left, name, left.W), ui.Plain(s.Layout.Study), ui.Plain(ui.If(s.Direction == trace.Maximize, "maximize", "")),
		ui.Muted(describe.Solver(s)), ui.Muted(ui.If(count > 0, text.Plural(count, "variable"), ""))}
	left.Print(0, 0, ui.FirstFit(left, canvas.Join("  ", ui.Accent("dfotui"), canvas.Join("  ", about...)), left.Fit(left.W, "  ", about...)))
}

// shortName is a file's own name, or a server's host and database.
func shortName(path string) string {
	if u, isURL := dburl.Parse(path); isURL {
		return strings.TrimPrefix(u.Host+"/"+u.Database, "/")
	}
	return filepath.Base(path)
}

func (m *model) phaseWord(r *runs.Run) ui.Line {
	if r.Replay && r == m.open {
		return ui.Accent("REPLAY")
	}
	if r.Phase() == runs.Running && r.Snapshot.Verdict.State == stop.Stop {
		return canvas.Text(themes.Caution|themes.Bold, "STILL RUNNING")
	}
	return r.Phase().Line()
}

// activity is the right of the title, with what matters most first.
func (m *model) activity(s *monitor.Snapshot) []ui.Line {
	r := m.open
	if r.Replay && r.Loaded {
		return append([]ui.Line{m.phaseWord(r)}, m.player.Progress(r.Snapshot, s, m.width)...)
	}
	parts := []ui.Line{m.phaseWord(r), ui.Plain(text.Plural(s.Evaluations, "eval"))}
	if budget := s.Tests[4]; budget.Enabled {
		parts[1] = ui.Plain(text.Count(s.Calls) + " of " + text.Plural(budget.Kappa, "call"))
	} else if s.Calls > s.Evaluations {
		parts = append(parts, ui.Plain(text.Plural(s.Calls, "call")))
	}
	switch r.Phase() {
	case runs.Waiting, runs.Pausing, runs.Stopping:
		if r.Status.InFlight > 0 {
			parts[0] = ui.Words(parts[0], ui.Plain(text.Seconds(r.Status.Waiting)+" on "+text.Plural(r.Status.InFlight, "call")))
		}
	case runs.Ended:
		if s.End != nil {
			parts[0] = ui.Words(parts[0], canvas.Text(ui.If(s.End.Reason == trace.EndFailed, themes.Alarm, themes.Muted), string(s.End.Reason)))
		}
	}
	parts = slices.Insert(parts, 2, ui.If(m.width-2 < ui.GridWidth, nil, describe.Infeasible(s)))
	elapsed, left := max(s.Elapsed, r.Status.Elapsed), timeLeft(r)
	return append(parts, ui.Plain(ui.If(left > 0, text.Seconds(left)+" left", "")), ui.Muted(ui.If(elapsed > 0 && (left == 0 || m.width >= 100), ui.If(left > 0, "after ", "")+text.Seconds(elapsed), "")))
}

// timeLeft is until the budget or the runner's time runs out, whichever is first. It is 0 if there is no telling.
func timeLeft(r *runs.Run) float64 {
	if !r.Status.State.Live() {
		return 0
	}
	left := r.Snapshot.BudgetSeconds()
	if limits := r.Status.Limits; limits != nil && limits.MaxTime != nil && *limits.MaxTime > 0 {
		var began float64
		for _, event := range r.Snapshot.Events {
			began = ui.If(event.Kind == trace.EventResume, event.Time, began)
		}
		left = min(cmp.Or(left, math.Inf(1)), max(began+*limits.MaxTime-r.Status.Elapsed, 0))
	}
	return left
}

func drawVerdict(area canvas.Area, state stop.State, why string) {
	badge := describe.Verdict(state)[0]
	x := area.Print(0, 0, canvas.Text(badge.Style|themes.Inverse, " "+badge.Text+" ")) + 1
	reason := area.Sub(x, 0, area.W-x, area.H)
	if area.H == 1 {
		reason.Print(0, 0, ui.WholeClauses(reason, why))
		return
	}
	rows := reason.Wrap(ui.Plain(why), 0)
	reason.Print(0, 0, rows[0])
	var rest ui.Line
	for _, row := range rows[1:] {
		rest = ui.Words(rest, ui.Plain(strings.TrimSpace(row.String())))
	}
	area.Print(ui.If(len(rows) > 2, 1, x), 1, rest)
}

func drawProgress(row canvas.Area, read, size int64) {
	const megabyte = 1e6
	if size <= 0 {
		row.Print(0, 0, ui.Muted("reading…"))
		return
	}
	share := float64(read) / float64(size)
	label := fmt.Sprintf("%3.0f%% of %s MB", 100*share, text.Number(float64(size)/megabyte, 3))
	row.Print(0, 0, ui.Words(ui.Muted("reading"), ui.Bar(share, min(row.W-len("reading  ")-len(label), 60)), ui.Plain(label)))
}
