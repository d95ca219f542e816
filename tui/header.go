package tui

import (
	"cmp"
	"fmt"
	"math"
	"path/filepath"
	"strings"

	"dfotui/engine/control"
	"dfotui/engine/monitor"
	"dfotui/engine/stop"
	"dfotui/internal/text"
	"dfotui/themes"
	"dfotui/trace"
	"dfotui/tui/internal/canvas"
)

var verdictInks = [...]themes.Ink{stop.Warming: themes.Accent, stop.Improving: themes.Good, stop.Slowing: themes.Caution, stop.Stop: themes.Alarm}

func verdictWord(state stop.State) line {
	return canvas.Text(verdictInks[state]|themes.Bold, strings.ToUpper(state.String()))
}

// drawHeader draws the title, the verdict and the figures, and returns the area below them.
func (m *model) drawHeader(area canvas.Area, s *monitor.Snapshot, tall bool) canvas.Area {
	title, area := area.Above(1)
	m.drawTitle(title.Inset(1), s)
	verdict, area := area.Above(choose(area.W < gridWidth || tall && area.W < sidePaneWidth, 2, 1))
	if m.open.read || m.open.source.options.Stream != nil {
		drawVerdict(verdict, s.Verdict)
	} else {
		drawProgress(verdict.Inset(1), m.open.Read, m.open.Size)
	}
	figures, area := area.Above(1)
	figures.Inset(1).Print(0, 0, figuresLine(figures.Inset(1), s))
	return area
}

func (m *model) drawTitle(row canvas.Area, s *monitor.Snapshot) {
	name := strong(filepath.Base(m.open.path))
	room := row.W - min(row.Width(name), row.W/3) - 2
	left, _ := row.Beside(row.Right(0, row.Fit(room, "  ", m.activity(s)...)) - 2)
	about := []line{shorten(left, name, left.W), muted(method(s))}
	if s.Dim > 0 {
		about = append(about, muted(fmt.Sprint("n=", s.Dim)))
	}
	if s.Direction == trace.Maximize {
		about = append(about[:1:1], append([]line{plain("maximize")}, about[1:]...)...)
	}
	left.Print(0, 0, firstFit(left, canvas.Join("  ", accent("dfotui"), canvas.Join("  ", about...)), left.Fit(left.W, "  ", about...)))
}

// method names the solver, or else the kind of log.
func method(s *monitor.Snapshot) string {
	if s.Header != nil && s.Header.Solver != "" {
		return s.Header.Solver
	}
	return choose(s.Layout.Format == "dfotui", "", s.Layout.Format)
}

func (m *model) phaseWord(r *run) line {
	if r.replay && r == m.open {
		return accent("REPLAY")
	}
	return r.phase().line()
}

// activity is the right of the title, with what matters most first.
func (m *model) activity(s *monitor.Snapshot) []line {
	r := m.open
	if r.replay && r.read {
		return append([]line{m.phaseWord(r)}, m.player.gauge(r.Snapshot, s, m.width)...)
	}
	parts := []line{m.phaseWord(r), plain(text.Plural(s.Evaluations, "eval"))}
	switch r.phase() {
	case waiting, pausing, stopping:
		if r.status.InFlight > 0 {
			parts[0] = words(parts[0], plain(text.Seconds(r.status.Waiting)+" on "+text.Plural(r.status.InFlight, "call")))
		}
	case ended:
		if s.End != nil {
			parts[0] = words(parts[0], canvas.Text(choose(s.End.Reason == trace.EndFailed, themes.Alarm, themes.Muted), string(s.End.Reason)))
		}
	}
	if s.Calls > s.Evaluations && m.width >= 100 {
		parts = append(parts, plain(text.Plural(s.Calls, "call")))
	}
	if elapsed := max(s.Elapsed, r.status.Elapsed); elapsed > 0 {
		parts = append(parts, plain(text.Seconds(elapsed)))
	}
	return append(parts, muted(m.lastHeard(r)))
}

// lastHeard is the time since the latest evaluation. Each difference is taken on one clock, the runner's or ours.
func (m *model) lastHeard(r *run) string {
	switch s := r.Snapshot; {
	case r.status.State == control.Running && s.Rows > 0:
		return "last " + text.Seconds(max(r.status.Elapsed-s.Row(s.Rows-1).Time, 0))
	case r.phase() == following:
		return choose(r.Grew.IsZero(), "quiet ", "last ") + text.Seconds(max(m.now.Sub(cmp.Or(r.Grew, r.opened)).Seconds(), 0))
	}
	return ""
}

func drawVerdict(area canvas.Area, verdict stop.Verdict) {
	badge := verdictWord(verdict.State)[0]
	x := area.Print(0, 0, canvas.Text(badge.Ink|themes.Inverse, " "+badge.Text+" ")) + 1
	reason := area.Sub(x, 0, area.W-x, area.H)
	if area.H == 1 {
		reason.Print(0, 0, wholeClauses(reason, verdict.Reason))
		return
	}
	rows := reason.Wrap(plain(verdict.Reason), 0)
	reason.Print(0, 0, rows[0])
	var rest line
	for _, row := range rows[1:] {
		rest = words(rest, plain(strings.TrimSpace(row.String())))
	}
	area.Print(choose(len(rows) > 2, 1, x), 1, rest)
}

// wholeClauses shortens a sentence at a comma or semicolon, unless that leaves much of the row unused.
func wholeClauses(row canvas.Area, sentence string) line {
	for short := sentence; row.Width(plain(sentence)) > row.W; {
		end := max(strings.LastIndex(short, ", "), strings.LastIndex(short, "; "))
		if end < row.W*2/3 {
			break
		}
		short = short[:end]
		if cut := words(plain(short), muted("…")); row.Width(cut) <= row.W {
			return cut
		}
	}
	return plain(sentence)
}

func drawProgress(row canvas.Area, read, size int64) {
	const megabyte = 1e6
	if size <= 0 {
		row.Print(0, 0, muted("reading…"))
		return
	}
	share := float64(read) / float64(size)
	label := fmt.Sprintf("%3.0f%% of %s MB", 100*share, text.Number(float64(size)/megabyte, 3))
	row.Print(0, 0, words(muted("reading"), bar(share, min(row.W-len("reading  ")-len(label), 60)), plain(label)))
}

func bar(share float64, width int) line {
	width = max(width, 0)
	done := min(max(int(math.Round(share*float64(width))), 0), width)
	return line{{Text: strings.Repeat("━", done), Ink: themes.Accent}, {Text: strings.Repeat("─", width-done), Ink: themes.Faint}}
}
