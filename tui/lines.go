package tui

import (
	"cmp"
	"fmt"
	"io"
	"math/bits"
	"strings"
	"time"

	"dfotui/engine/monitor"
	"dfotui/engine/stop"
	"dfotui/internal/text"
	"dfotui/themes"
	"dfotui/trace"
	"dfotui/tui/internal/canvas"
	"dfotui/tui/internal/describe"
	"dfotui/tui/internal/ui"
)

// Progress lines start a second apart and thin out as the run goes on, so that a job's log stays short.
const (
	leastLineGap = time.Second
	mostLineGap  = 10 * time.Minute
)

// Lines prints a run as plain progress lines, for logs, pipes and dumb terminals.
type Lines struct {
	// FromStart is for a run that is followed from its start or its resume, so that no event since is too old to print.
	FromStart bool

	out    io.Writer
	prefix string
	ascii  bool

	began, printed time.Time
	rows, events   int
	state          stop.State
	ended, lost    bool
	standing       standing
	findings       string            // those printed, a line each; a slice would make Lines incomparable
	whole          *monitor.Snapshot // in a replay
	err            error             // the first from writing
}

// NewLines returns a printer that has printed nothing yet.
func NewLines(out io.Writer) *Lines {
	return &Lines{out: out, ascii: !themes.Unicode(), began: time.Now()}
}

// Print writes what is new in a snapshot: each event, each change of the verdict, the end,
// and now and then the progress. Call it as often as is convenient.
func (l *Lines) Print(s *monitor.Snapshot) {
	gap := min(max(time.Since(l.began)/10, leastLineGap), mostLineGap)
	if l.printed.IsZero() && l.events == 0 {
		l.events = l.oldEvents(s)
	}
	l.print(s, time.Since(l.printed) >= gap)
}

// oldEvents counts those that a run which is joined midway need not repeat: all before
// its last resume, and all but the last few.
func (l *Lines) oldEvents(s *monitor.Snapshot) int {
	const recent = 5
	old := max(len(s.Events)-recent, 0)
	if l.FromStart {
		old = 0
	}
	for i, event := range s.Events {
		if event.Kind == trace.EventResume {
			old = max(old, i)
		}
	}
	return old
}

func (l *Lines) print(s *monitor.Snapshot, due bool) {
	if s.Rows < l.rows || len(s.Events) < l.events {
		l.write("the file has begun again")
		l.rows, l.events = 0, 0
	}
	for _, event := range s.Events[l.events:] {
		l.write(fmt.Sprintf("%-8s %s", "#"+text.Count(event.Eval), describe.EventText(event.Event)))
	}
	l.events = len(s.Events)
	for _, finding := range s.Findings() {
		if !strings.Contains(l.findings, finding+"\n") {
			l.findings += finding + "\n"
			l.write(fmt.Sprintf("%-8s warning: %s", "#"+text.Count(s.Evaluations), finding))
		}
	}
	ending := s.End != nil && !l.ended
	if turned := s.Verdict.State != l.state; s.Rows > l.rows && (due || turned || ending) {
		l.write(l.progress(s, turned || l.rows == 0))
		l.rows, l.state, l.printed = s.Rows, s.Verdict.State, time.Now()
	}
	if now := standingOf(s); s.Rows > 0 && (now != l.standing || ending) {
		l.standing = now
		l.writeStanding(s)
	}
	l.ended = s.End != nil
	if ending {
		l.write(fmt.Sprintf("%-8s ended: %s", "#"+text.Count(s.Evaluations), describe.EndText(s.End)))
	}
}

// A standing is what makes the requirements and the front worth a line again, when it changes.
type standing struct {
	requirements string
	met          bool
	state        stop.State
	doublings    int // of the number of rows
}

func standingOf(s *monitor.Snapshot) standing {
	return standing{s.Requirements.String(), s.Nearest == nil, s.Verdict.State, bits.Len(uint(s.Rows))}
}

// writeStanding gives the point to use against each requirement, and the size of the front.
func (l *Lines) writeStanding(s *monitor.Snapshot) {
	number := fmt.Sprintf("%-8s ", "#"+text.Count(s.Evaluations))
	if point := cmp.Or(s.Nearest, s.Recommended); point != nil && len(point.Limited) > 0 {
		value, margin := describe.Estimate(point)
		results := []ui.Line{ui.Words(ui.Plain(describe.Objective(s)), ui.Plain(value), ui.Plain(margin))}
		for _, limited := range point.Limited {
			results = append(results, ui.Plain(describe.Limited(limited).Sentence()))
		}
		which := ui.If(describe.OneOfSeveral(s) == "", "the point to use", "the best in "+describe.OneOfSeveral(s))
		which = ui.If(s.Nearest == nil, which, "no point meets the requirements; the nearest")
		l.write(number + which + " has " + canvas.Join("; ", results...).String())
	}
	if count := len(s.Layout.Objectives); count > 1 {
		l.write(fmt.Sprintf("%sthe front of the %d objectives has %s",
			number, count, text.Plural(len(s.Front()), "evaluation")))
	}
}

func (l *Lines) progress(s *monitor.Snapshot, withReason bool) string {
	parts := []string{fmt.Sprintf("%-8s %-9s", "#"+text.Count(s.Evaluations), strings.ToUpper(s.Verdict.State.String()))}
	if s.Best != nil {
		parts = append(parts, "best "+describe.BestValue(s), "noise "+describe.NoiseLevel(s.Noise, false).String())
	}
	if s.Calls > s.Evaluations {
		parts = append(parts, text.Plural(s.Calls, "call"))
	}
	if s.Failed > 0 {
		parts = append(parts, text.Count(s.Failed)+" failed")
	}
	if s.Infeasible > 0 {
		parts = append(parts, describe.Infeasible(s).String())
	}
	if s.Elapsed > 0 {
		parts = append(parts, text.Seconds(s.Elapsed))
	}
	if withReason {
		parts = append(parts, describe.Reason(s, true))
	} else if name := describe.OneOfSeveral(s); name != "" {
		parts = append(parts, "on "+name+" only")
	}
	if f := s.Forecast; f != nil && !(withReason && f.Worth > 0 && strings.Contains(s.Verdict.Reason, f.WorthOdds())) {
		parts = append(parts, cmp.Or(f.WorthOdds(), f.Odds())+ui.If(withReason && f.Gains() != "", "; "+f.Gains(), ""))
	}
	if hindsight := describe.Hindsight(s, cmp.Or(l.whole, s)); hindsight != "" {
		parts = append(parts, "("+hindsight+")")
	}
	return strings.Join(parts, "  ")
}

func (l *Lines) write(content string) {
	content = text.Clean(l.prefix + content)
	if l.ascii {
		content = themes.ASCII(content)
	}
	if l.err == nil {
		_, l.err = fmt.Fprintln(l.out, content)
	}
}

// playBack prints a saved run at once: at each tenth, and where the verdict first said stop.
func (l *Lines) playBack(s *monitor.Snapshot) {
	const parts = 10
	l.whole = s
	for i := 1; i <= parts; i++ {
		next := s.Evaluations * i / parts
		if first := s.Verdict.FirstStop; first > s.Evaluations*(i-1)/parts && first < next {
			l.print(s.At(first), true)
		}
		l.print(s.At(next), true)
	}
}
