// Package controls sends the user's commands to a runner, and asks first where one cannot be undone.
package controls

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	tea "charm.land/bubbletea/v2"

	"dfotui/engine/control"
	"dfotui/engine/monitor"
	"dfotui/engine/stop"
	"dfotui/internal/text"
	"dfotui/themes"
	"dfotui/trace"
	"dfotui/tui/internal/canvas"
	"dfotui/tui/internal/describe"
	"dfotui/tui/internal/keys"
	"dfotui/tui/internal/runs"
	"dfotui/tui/internal/ui"
)

// Model holds whatever the user has begun and not yet sent. At most one of Question, Note and Form is set.
type Model struct {
	Say      func(ui.Line)
	Question *question
	Note     *ui.Field
	Form     *form
}

// Keys act on a run, which may be nil. They call acted first, or say why the controls are off.
func (c *Model) Keys(r *runs.Run, acted func()) (commands, answers []keys.Binding) {
	guard := func(action func(*runs.Run) tea.Cmd) func(string) tea.Cmd {
		return func(string) tea.Cmd {
			if r == nil {
				return nil
			}
			if _, why := r.Refusal(); why != "" {
				c.Say(ui.Caution(why))
				return nil
			}
			acted()
			return action(r)
		}
	}
	var pause, halt, kill, auto, probe string
	if r != nil && r.Controllable() {
		auto, probe = "auto-stop: "+string(r.Snapshot.Settings.AutoStop), ui.If(r.Status.CanProbe, "probe", "")
		pause, halt = ui.If(r.Paused(), "continue", "pause"), "stop"
		if r.Phase() == runs.Stopping {
			pause, halt, kill = "", "", "kill"
		}
	}
	const in, hintIn = keys.InRun | keys.InList, keys.InOverview | keys.InList
	commands = []keys.Binding{
		{Keys: "space", Help: "pause or continue", In: in, Cmd: guard(c.togglePause), Hint: pause, HintIn: hintIn, Rank: 8},
		{Keys: "s", Help: "stop, once calls in flight finish", In: in, Cmd: guard(c.askToStop), Hint: halt, HintIn: hintIn, Rank: 7},
		{Keys: "K", Help: "kill now", In: in, Cmd: guard(c.askToKill), Hint: kill, HintIn: hintIn, Rank: 8},
		{Keys: "a", Help: "auto-stop on or off", In: in, Cmd: guard(c.toggleAutoStop), Hint: auto, HintIn: hintIn, Rank: 5},
		{Keys: "w", Help: "set the gain worth having, and the limits", In: in, Do: func(string) { c.openForm(r, acted) }, Hint: ui.If(halt != "" && r.Status.Limits != nil, "limits", ""), HintIn: keys.InRun, Rank: 4},
		{Keys: "R", Help: "resume a run that has ended", In: in, Do: func(string) { c.askToResume(r, acted) }, Hint: ui.If(r != nil && r.CanResume(), "resume", ""), Rank: 8},
		{Keys: "C", Help: "confirm the best points with fresh calls", In: in, Do: func(string) { c.askToConfirm(r, acted) }},
		{Keys: "p", Help: "probe the noise at the best point", In: in, Cmd: guard(c.probe), Hint: probe, HintIn: hintIn, Rank: 1},
		{Keys: "m", Help: "add a note to the trace", In: in, Cmd: guard(func(*runs.Run) tea.Cmd { c.Note = ui.NewField(""); return nil })},
	}
	return commands, []keys.Binding{
		{Keys: "y Y", Help: "yes; any other key is no", In: keys.InQuestion, Cmd: c.agree, Hint: "yes", Rank: 9},
		{Keys: "enter", Help: "save the note", In: keys.InNote, Cmd: guard(c.sendNote), Hint: "save", Rank: 9},
		{Keys: "tab shift+tab down up", Help: "next or previous limit", In: keys.InForm, Do: func(key string) { c.Form.move(keys.Step(key)) }, Hint: "next", Rank: 7},
		{Keys: "enter", Help: "apply the limits", In: keys.InForm, Cmd: c.applyForm, Hint: "apply", Rank: 9},
	}
}

func (c *Model) ask(r *runs.Run, command control.Command, asked, caveat string) tea.Cmd {
	c.Question = &question{Run: r, kind: command.Kind, Text: asked, caveat: caveat,
		Stands: r.Controllable, act: func() tea.Cmd { return r.Send(command) }}
	return nil
}

// askToStart asks before it starts a runner, and says what would run and where, since this may be a login node.
func (c *Model) askToStart(r *runs.Run, asked, command string, stands func() bool, start func() tea.Cmd) {
	q := &question{Run: r, Text: asked, Stands: stands, act: func() tea.Cmd {
		c.Say(ui.Plain("starting a runner…"))
		return start()
	}}
	if required := r.Judging.Settings.Require; required != nil {
		q.Text += " It takes this view's requirements: " + required.String() + "."
	}
	if simulator := simulatorOf(r.Snapshot); simulator != nil {
		host, _ := os.Hostname()
		q.caveat = fmt.Sprintf("it runs %s from this machine (%s); for a batch job, submit `dfotui %s` instead",
			text.Shell(simulator.Command...), host, command)
	}
	c.Question = q
}

// question is an action that waits for a y.
type question struct {
	Run    *runs.Run
	Text   string
	Stands func() bool // whether it can still be acted on
	act    func() tea.Cmd
	kind   trace.EventKind // of the command to the runner, if it is one
	caveat string          // the screen's own, beside the runner's
}

// runnersCaveat is read as it stands now, since a runner may learn of one while the question is open.
func (q *question) runnersCaveat() string {
	switch q.kind {
	case trace.EventPause:
		return q.Run.Status.PauseCaveat
	case trace.EventKill, "":
		return ""
	}
	return q.Run.Status.StopCaveat
}

// Draw lays the question over the bottom of the area, so that nothing else moves.
func (q *question) Draw(area canvas.Area) {
	inside := area.Inset(2)
	lines := inside.Wrap(ui.Strong(q.Text), 0)
	for _, caveat := range []string{q.caveat, q.runnersCaveat()} {
		if caveat != "" {
			lines = append(lines, inside.Wrap(ui.Caution("! "+caveat), 2)...)
		}
	}
	_, box := area.Above(area.H - len(lines) - 2)
	box.Box(nil, nil, themes.Caution).Inset(1).Lines(lines)
}

func (c *Model) togglePause(r *runs.Run) tea.Cmd {
	switch {
	case r.Phase() == runs.Stopping:
		return nil
	case r.Paused():
		return r.Send(control.Command{Kind: trace.EventContinue})
	case r.Status.PauseCaveat != "":
		return c.ask(r, control.Command{Kind: trace.EventPause}, "Pause "+filepath.Base(r.Path)+"?", "")
	}
	return r.Send(control.Command{Kind: trace.EventPause})
}

func (c *Model) askToStop(r *runs.Run) tea.Cmd {
	if r.Phase() == runs.Stopping {
		return c.askToKill(r)
	}
	ask := "Stop " + filepath.Base(r.Path) + "?" + ui.If(r.Resumable(), " Calls in flight finish and are kept, and it can be resumed.", "")
	return c.ask(r, control.Command{Kind: trace.EventStop}, ask, ui.If(r.Snapshot.Verdict.State == stop.Improving, "it is still improving", ""))
}

func (c *Model) askToKill(r *runs.Run) tea.Cmd {
	return c.ask(r, control.Command{Kind: trace.EventKill}, "Kill "+filepath.Base(r.Path)+" now?",
		ui.If(r.Resumable(), "calls in flight are cut short, and a resume makes them again", "the optimizer may die without writing its result"))
}

func (c *Model) askToResume(r *runs.Run, acted func()) {
	switch {
	case r == nil:
		return
	case !r.CanResume():
		c.Say(ui.Caution("only a run of dfotui's own solvers that has ended short of converging can be resumed, and not with --read-only"))
		return
	}
	acted()
	asked, budget := "Resume "+filepath.Base(r.Path), 0
	if spent := r.Snapshot.Tests[4]; spent.MetNow {
		budget = 2 * spent.Kappa
		asked += ", with the budget doubled to " + text.Plural(budget, "call")
	}
	c.askToStart(r, asked+"?", "resume", r.CanResume, func() tea.Cmd { return r.Resume(budget) })
}

func (c *Model) askToConfirm(r *runs.Run, acted func()) {
	const budget = 30 // as the command's own
	switch {
	case r == nil:
	case !r.Resumable():
		c.Say(ui.Plain("run: " + text.Shell("dfotui", "confirm", r.Path) + " [the same flags] -- SIMULATOR {x}"))
	case !r.CanConfirm():
		c.Say(ui.Caution("only a search that has a point to use can be confirmed, and not with --read-only"))
	default:
		acted()
		asked := "Spend up to " + text.Plural(budget, "fresh call") + " on the best points of " + filepath.Base(r.Path) + ", in a new trace?"
		c.askToStart(r, asked, "confirm", r.CanConfirm, func() tea.Cmd { return r.Confirm(budget) })
	}
}

// simulatorOf allows for a resume having given another command.
func simulatorOf(s *monitor.Snapshot) *trace.Simulator {
	for _, event := range slices.Backward(s.Events) {
		if event.Setup != nil && event.Setup.Simulator != nil {
			return event.Setup.Simulator
		}
	}
	return s.Header.Simulator
}

func (c *Model) agree(string) tea.Cmd {
	q := c.Question
	c.Question = nil
	return q.act()
}

func (c *Model) toggleAutoStop(r *runs.Run) tea.Cmd {
	s := r.Snapshot
	turnOn := s.Settings.AutoStop == trace.AutoStopOff
	command := control.Command{Kind: trace.EventSet, Settings: &trace.Settings{AutoStop: ui.If(turnOn, trace.AutoStopVerdict, trace.AutoStopOff)}}
	switch {
	case turnOn && s.Layout.Guessed:
		c.Say(ui.Caution("auto-stop never acts on a guessed objective; name it with --f-col"))
		return nil
	case turnOn && describe.OneOfSeveral(s) != "":
		return c.ask(r, command, "Turn auto-stop on?", "it judges only "+describe.OneOfSeveral(s)+", and may end the run while the front still moves")
	case turnOn && s.Verdict.State == stop.Stop:
		return c.ask(r, command, "Turn auto-stop on?", "the verdict is already stop, so the run may end at once")
	}
	c.Say(ui.Plain(ui.If(turnOn, "the run will end when the verdict is stop, even with nobody watching", "auto-stop is off")))
	return r.Send(command)
}

func (c *Model) probe(r *runs.Run) tea.Cmd {
	switch {
	case !r.Status.CanProbe:
		c.Say(ui.Caution("only a run that dfotui drives can be probed; try `dfotui noise` at the best point"))
	case r.Snapshot.Best == nil:
		c.Say(ui.Caution("there is no best point to probe yet"))
	default:
		c.Say(ui.Plain("measuring the noise at the best point" + ui.If(r.Paused(), "; the run stays paused", "…")))
		return r.Send(control.Command{Kind: trace.EventProbe})
	}
	return nil
}

func (c *Model) sendNote(r *runs.Run) tea.Cmd {
	note := strings.TrimSpace(c.Note.Text())
	c.Note = nil
	if note == "" {
		return nil
	}
	return r.Send(control.Command{Kind: trace.EventNote, Text: note})
}
