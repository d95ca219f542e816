// Package controls sends the user's commands to a runner, and asks first where one cannot be undone.
package controls

import (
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
		{Keys: "p", Help: "probe the noise at the best point", In: in, Cmd: guard(c.probe), Hint: probe, HintIn: hintIn, Rank: 1},
		{Keys: "m", Help: "add a note to the trace", In: in, Cmd: guard(func(*runs.Run) tea.Cmd { c.Note = ui.NewField(""); return nil })},
	}
	return commands, []keys.Binding{
		{Keys: "y Y", Help: "yes; any other key is no", In: keys.InQuestion, Cmd: c.confirm, Hint: "yes", Rank: 9},
		{Keys: "enter", Help: "save the note", In: keys.InNote, Cmd: guard(c.sendNote), Hint: "save", Rank: 9},
		{Keys: "tab shift+tab down up", Help: "next or previous limit", In: keys.InForm, Do: func(key string) { c.Form.move(keys.Step(key)) }, Hint: "next", Rank: 7},
		{Keys: "enter", Help: "apply the limits", In: keys.InForm, Cmd: c.applyForm, Hint: "apply", Rank: 9},
	}
}

func (c *Model) ask(r *runs.Run, command control.Command, asked, caveat string) tea.Cmd {
	c.Question = &question{Run: r, command: command, Text: asked, caveat: caveat}
	return nil
}

// question is a command that waits for a y.
type question struct {
	Run     *runs.Run
	command control.Command
	Text    string
	caveat  string // the screen's own, beside the runner's
	resume  bool   // it asks to start a runner, not to command one
	budget  int    // for that runner; 0 keeps the run's own
}

// Stands reports whether the question can still be acted on.
func (q *question) Stands() bool { return ui.If(q.resume, q.Run.CanResume(), q.Run.Controllable()) }

// runnersCaveat is read as it stands now, since a runner may learn of one while the question is open.
func (q *question) runnersCaveat() string {
	switch q.command.Kind {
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

// askToResume says what would run and where, since this may be a login node.
func (c *Model) askToResume(r *runs.Run, acted func()) {
	switch {
	case r == nil:
		return
	case !r.CanResume():
		c.Say(ui.Caution("only a run of dfotui's own solvers that has ended short of converging can be resumed, and not with --read-only"))
		return
	}
	acted()
	s := r.Snapshot
	q := &question{Run: r, resume: true, Text: "Resume " + filepath.Base(r.Path) + "?"}
	if budget := s.Tests[4]; budget.MetNow {
		q.budget = 2 * budget.Kappa
		q.Text = "Resume " + filepath.Base(r.Path) + ", with the budget doubled to " + text.Plural(q.budget, "call") + "?"
	}
	if required := r.Judging.Settings.Require; required != nil {
		q.Text += " It takes this view's requirements: " + required.String() + "."
	}
	if simulator := simulatorOf(s); simulator != nil {
		host, _ := os.Hostname()
		q.caveat = "it runs " + text.Shell(simulator.Command...) + " from this machine (" + host + "); for a batch job, submit `dfotui resume` instead"
	}
	c.Question = q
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

func (c *Model) confirm(string) tea.Cmd {
	q := c.Question
	c.Question = nil
	if q.resume {
		c.Say(ui.Plain("starting a runner…"))
		return q.Run.Resume(q.budget)
	}
	return q.Run.Send(q.command)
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
