package tabs

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"dfotui/engine/control"
	"dfotui/engine/monitor"
	"dfotui/internal/text"
	"dfotui/themes"
	"dfotui/tui/internal/canvas"
	"dfotui/tui/internal/runs"
	"dfotui/tui/internal/ui"
)

// workersPane has a row for each worker, or for each running trial of another optimizer.
type workersPane struct {
	ui.Scroller
	run *runs.Run
}

func (*workersPane) title() string { return "Workers" }

func (p *workersPane) draw(area canvas.Area, _ ui.Line, s *monitor.Snapshot) {
	if status := p.run.Status; status.State.Live() && len(status.Dropouts) > 0 {
		area = drawDropouts(area, status.Dropouts)
	}
	inside := area.Inset(2)
	lines, tag := workerTable(inside, p.run, s), workersInBrief(p.run, s)
	if lines == nil {
		ui.Frame(area, p.title(), nil).Centre(ui.Muted(whyNoWorkers(p.run, s)))
		return
	}
	from, to := p.Page(len(lines)-1, area.H-3)
	ui.Frame(area, p.title(), canvas.Join("  ", tag, ui.Position(from, to, len(lines)-1))).Lines(append(lines[:1:1], lines[1+from:1+to]...))
	if usual, straggler := s.CallTimes(); usual >= 0.1 {
		took := "a call takes about " + duration(usual)
		ui.DrawCaption(area, ui.Muted(took+"; a straggler has taken over "+duration(max(straggler, leastStraggler))), ui.Muted(took))
	}
}

// drawDropouts lists the hosts that get no calls, in at most half of the area, and returns the rest of it.
func drawDropouts(area canvas.Area, dropouts []control.Dropout) (rest canvas.Area) {
	inside, room := area.Inset(2), area.H/2-2
	if room < 1 {
		return area
	}
	var whole, brief []ui.Line
	for _, d := range dropouts {
		retry := ui.If(d.RetryIn > 0, "next try in "+text.Seconds(d.RetryIn), "trying now")
		line := canvas.Join("  ", ui.Caution("! "+d.Host), ui.Muted(retry), ui.Plain(d.Reason))
		whole, brief = append(whole, inside.Wrap(line, 2)...), append(brief, line)
	}
	lines, tag := whole, ui.Line(nil)
	if len(whole) > room {
		lines = brief[:min(len(brief), room)]
		tag = ui.Position(0, len(lines), len(brief))
	}
	rest, box := area.Above(area.H - len(lines) - 2)
	box.Box(ui.Strong("Dropped out"), tag, themes.Caution).Inset(1).Lines(lines)
	return rest
}

func whyNoWorkers(r *runs.Run, s *monitor.Snapshot) string {
	switch {
	case s.Header == nil && s.Layout.Study != "":
		return "No trial is running."
	case !r.Resumable():
		return "This log does not tell what its optimizer's workers are doing."
	case s.Header.Problem != nil:
		return "A built-in problem is computed at once, with no workers."
	}
	return "No call is in flight, and none has finished lately."
}

// workerTable starts with its titles. It is nil if nothing is known of any worker.
func workerTable(area canvas.Area, r *runs.Run, s *monitor.Snapshot) []ui.Line {
	if trials := s.Layout.Running; len(trials) > 0 && !r.Replay {
		var rows [][]ui.Line
		for _, trial := range trials {
			rows = append(rows, []ui.Line{ui.Plain(fmt.Sprint("trial ", trial.Number)), ui.Plain(ui.If(trial.Started.IsZero(), "?", text.Seconds(max(time.Since(trial.Started).Seconds(), 0))))})
		}
		return ui.Table(area, []ui.Column{{Title: ui.Muted("running")}, {Title: ui.Muted("for"), Right: true}}, rows)
	}
	calls, workers := s.RecentCalls(), workersOf(r, s)
	if len(workers) == 0 {
		return nil
	}
	now, narrow := ui.If(r.Status.State.Live(), r.Status.Elapsed, s.Elapsed), area.W < 56
	usual, straggler := s.CallTimes()
	var rows [][]ui.Line
	for _, w := range workers {
		took, call, mark := now-w.Since, ui.Plain("#"+text.Count(w.Call)), ui.Line(nil)
		if w.Call == 0 {
			call = ui.Muted("idle")
		} else if w.Waiting {
			mark = ui.Muted(ui.If(narrow, "waits", "no host yet"))
		} else if isStraggler(took, straggler) {
			mark = ui.Caution(ui.If(narrow, "! slow", "! straggler"))
		}
		rows = append(rows, []ui.Line{ui.Strong(text.Count(w.Number)), ui.Plain(w.Node), call,
			canvas.Text(ui.If(w.Call == 0, themes.Muted, themes.Plain), ui.If(w.Since > 0 || w.Call > 0, duration(max(took, 0)), "")), area.Pad(mark, ui.If(narrow, 6, 11))})
	}
	lines := ui.Table(area, []ui.Column{{Title: ui.Muted("#"), Right: true}, {Title: ui.Muted("node"), Max: area.W / 4}, {Title: ui.Muted("call"), Min: 6},
		{Title: ui.Muted("for"), Right: true, Min: 5}, {}}, rows)
	x := ui.Widest(area, lines) + 2
	if width := area.W - x; width >= 12 && len(calls) > 0 {
		// A typical call takes a few cells, and the run's start is never further left than the edge.
		span := max(min(ui.If(usual > 0, usual*float64(width)/3, now), now-calls[0].Began), 0)
		lines[0] = append(area.Pad(lines[0], x), ui.Muted("the last "+duration(span))...)
		for i, w := range workers {
			lines[i+1] = append(area.Pad(lines[i+1], x), timeline(w, calls, now, span, straggler, width)...)
		}
	}
	return lines
}

// leastStraggler leaves out calls so short that the runner's report of them is already stale.
const leastStraggler = 1 // second

func isStraggler(took, limit float64) bool { return limit > 0 && took > max(limit, leastStraggler) }

// workersOf falls back on the calls in the trace once the runner has gone.
func workersOf(r *runs.Run, s *monitor.Snapshot) (workers []control.Worker) {
	if r.Status.State.Live() && r.Status.Workers != nil {
		return r.Status.Workers
	}
	for _, call := range slices.Backward(s.RecentCalls()) {
		at, found := slices.BinarySearchFunc(workers, call.Worker, func(w control.Worker, number int) int { return w.Number - number })
		if !found {
			workers = slices.Insert(workers, at, control.Worker{Number: call.Worker, Node: call.Node})
		}
	}
	return workers
}

// timeline draws a worker's calls over the span that ends now. Each ends in a half cell, and a failed one in a cross.
func timeline(w control.Worker, calls []monitor.FinishedCall, now, span, straggler float64, width int) ui.Line {
	line := slices.Repeat(canvas.Text(themes.Faint, "·"), width)
	cell := func(at float64) int { return min(width-1-int(min(max(now-at, 0)/span, 2)*float64(width)), width-1) }
	draw := func(began, end float64, style themes.Style, last string) {
		for x := max(cell(began), 0); span > 0 && x <= cell(end) && x < width; x++ {
			if x == cell(end) || line[x].Style == themes.Faint {
				line[x] = canvas.Span{Text: ui.If(x == cell(end), last, "━"), Style: ui.If(style != themes.Alarm && isStraggler(end-began, straggler), themes.Caution, style)}
			}
		}
	}
	for _, call := range calls {
		if call.Worker == w.Number && call.End <= now {
			draw(call.Began, call.End, ui.If(call.Failed, themes.Alarm, themes.Accent), ui.If(call.Failed, "✗", "╸"))
		}
	}
	if w.Call > 0 && !w.Waiting {
		draw(w.Since, now, themes.Good, "▸")
	}
	return line
}

// workersInBrief is their number, how busy they have been, and the stragglers.
func workersInBrief(r *runs.Run, s *monitor.Snapshot) ui.Line {
	if count := len(s.Layout.Running); count > 0 && !r.Replay {
		return ui.Plain(text.Plural(count, "trial") + " running")
	}
	status := r.Status
	if !status.State.Live() || len(status.Workers) == 0 {
		return nil
	}
	count, stragglers := len(status.Workers), 0
	if status.Limits != nil {
		count = max(count, status.Limits.Workers)
	}
	_, limit := s.CallTimes()
	for _, w := range status.Workers {
		stragglers += ui.If(w.Call > 0 && !w.Waiting && isStraggler(status.Elapsed-w.Since, limit), 1, 0)
	}
	return canvas.Join(", ", ui.Plain(text.Plural(count, "worker")), ui.Plain(ui.If(status.Busy > 0, fmt.Sprintf("%.0f%% busy", 100*status.Busy), "")),
		ui.Caution(ui.If(stragglers > 0, text.Plural(stragglers, "straggler"), "")),
		ui.Caution(ui.If(len(status.Dropouts) > 0, text.Plural(len(status.Dropouts), "host")+" out", "")))
}

// duration keeps the fractions of a short one.
func duration(seconds float64) string {
	if seconds < 10 && seconds > 0 {
		return strings.Replace(fmt.Sprintf("%.1fs", seconds), "0.0s", "<0.1s", 1)
	}
	return text.Seconds(seconds)
}
