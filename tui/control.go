package tui

import (
	"path/filepath"
	"strings"

	tea "charm.land/bubbletea/v2"

	"dfotui/engine/control"
	"dfotui/engine/stop"
	"dfotui/internal/text"
	"dfotui/themes"
	"dfotui/trace"
	"dfotui/tui/internal/canvas"
)

// question is a command that waits for a y.
type question struct {
	run     *run
	command control.Command
	text    string
	caveat  string // the screen's own, beside the runner's
}

// runnersCaveat is read as it stands now, since a runner may learn of one while the question is open.
func (q *question) runnersCaveat() string {
	switch q.command.Kind {
	case trace.EventPause:
		return q.run.status.PauseCaveat
	case trace.EventKill:
		return ""
	}
	return q.run.status.StopCaveat
}

// draw lays the question over the bottom of the area, so that nothing else moves.
func (q *question) draw(area canvas.Area) {
	inside := area.Inset(2)
	lines := inside.Wrap(strong(q.text), 0)
	for _, caveat := range []string{q.caveat, q.runnersCaveat()} {
		if caveat != "" {
			lines = append(lines, inside.Wrap(caution("! "+caveat), 2)...)
		}
	}
	_, box := area.Above(area.H - len(lines) - 2)
	box.Box(nil, nil, themes.Caution).Inset(1).Lines(lines)
}

type sentMsg struct {
	run     *run
	pending *pending
	id      string
	err     error
}

func (m *model) ask(r *run, command control.Command, text, caveat string) {
	m.question = &question{r, command, text, caveat}
}

// send leaves the writing to a command, as a shared file system can be slow.
func (m *model) send(r *run, command control.Command) tea.Cmd {
	p := &pending{kind: command.Kind, sent: m.now, from: r.status}
	if command.Kind == trace.EventKill || !r.awaits(trace.EventStop, trace.EventKill) {
		r.pending = p
	}
	return func() tea.Msg {
		id, err := r.source.client.Send(command)
		return sentMsg{r, p, id, err}
	}
}

func (m *model) noteSent(msg sentMsg) {
	msg.pending.id = msg.id
	if msg.err != nil {
		msg.run.pending = nil
		m.say(alarm(msg.err.Error()))
	}
}

// steer wraps an action on the target run, which says why not when the controls are off.
func steer(action func(*model, *run) tea.Cmd) func(*model, string) tea.Cmd {
	return func(m *model, _ string) tea.Cmd {
		r := m.target()
		if r == nil {
			return nil
		}
		if _, why := r.refusal(); why != "" {
			m.say(caution(why))
			return nil
		}
		m.list.moved = true
		return action(m, r)
	}
}

func (r *run) holding() bool { return r.phase() == paused || r.phase() == pausing }

func (m *model) togglePause(r *run) tea.Cmd {
	switch {
	case r.phase() == stopping:
		return nil
	case r.holding():
		return m.send(r, control.Command{Kind: trace.EventContinue})
	}
	if r.status.PauseCaveat != "" {
		m.ask(r, control.Command{Kind: trace.EventPause}, "Pause "+filepath.Base(r.path)+"?", "")
		return nil
	}
	return m.send(r, control.Command{Kind: trace.EventPause})
}

func (m *model) askToStop(r *run) tea.Cmd {
	if r.phase() == stopping {
		return m.askToKill(r)
	}
	ask := "Stop " + filepath.Base(r.path) + "?" + choose(r.resumable(), " Calls in flight finish and are kept, and it can be resumed.", "")
	m.ask(r, control.Command{Kind: trace.EventStop}, ask, choose(r.Snapshot.Verdict.State == stop.Improving, "it is still improving", ""))
	return nil
}

func (m *model) askToKill(r *run) tea.Cmd {
	m.ask(r, control.Command{Kind: trace.EventKill}, "Kill "+filepath.Base(r.path)+" now?",
		choose(r.resumable(), "calls in flight are cut short, and a resume makes them again", "the optimizer may die without writing its result"))
	return nil
}

func (m *model) answer(key string) tea.Cmd {
	q := m.question
	if m.question = nil; strings.ToLower(key) != "y" {
		return nil
	}
	return m.send(q.run, q.command)
}

func (m *model) toggleAutoStop(r *run) tea.Cmd {
	s := r.Snapshot
	turnOn := s.Settings.AutoStop == trace.AutoStopOff
	command := control.Command{Kind: trace.EventSet, Settings: &trace.Settings{AutoStop: choose(turnOn, trace.AutoStopVerdict, trace.AutoStopOff)}}
	switch {
	case turnOn && s.Layout.Guessed:
		m.say(caution("auto-stop never acts on a guessed objective; name it with --f-col"))
		return nil
	case turnOn && s.Verdict.State == stop.Stop:
		m.ask(r, command, "Turn auto-stop on?", "the verdict is already stop, so the run may end at once")
		return nil
	}
	m.say(plain(choose(turnOn, "the run will end when the verdict is stop, even with nobody watching", "auto-stop is off")))
	return m.send(r, command)
}

func (m *model) probe(r *run) tea.Cmd {
	switch {
	case !r.status.CanProbe:
		m.say(caution("only a run that dfotui drives can be probed; try `dfotui noise` at the best point"))
	case r.Snapshot.Best == nil:
		m.say(caution("there is no best point to probe yet"))
	default:
		m.say(plain("measuring the noise at the best point" + choose(r.holding(), "; the run stays paused", "…")))
		return m.send(r, control.Command{Kind: trace.EventProbe})
	}
	return nil
}

func (m *model) beginNote(*run) tea.Cmd {
	m.note = newField("")
	return nil
}

func (m *model) sendNote(r *run) tea.Cmd {
	note := strings.TrimSpace(m.note.text())
	if m.note = nil; note == "" {
		return nil
	}
	return m.send(r, control.Command{Kind: trace.EventNote, Text: note})
}

// copyPoint uses OSC 52, which reaches the user's own clipboard through SSH.
func (m *model) copyPoint(key string) tea.Cmd {
	s := m.snapshot()
	if s.Best == nil || s.Best.X == nil {
		m.say(caution("there is no point to copy"))
		return nil
	}
	x, name := s.Best.X, "best"
	if key == "Y" && s.Recommended.X != nil {
		x, name = s.Recommended.X, "recommended"
	}
	m.say(plain("sent the " + name + " point to the terminal's clipboard, as --x0 takes it"))
	return tea.SetClipboard(text.Exact(x, ","))
}
