package tui

import (
	tea "charm.land/bubbletea/v2"

	"dfotui/engine/monitor"
	"dfotui/tui/internal/canvas"
	"dfotui/tui/internal/describe"
	"dfotui/tui/internal/keys"
	"dfotui/tui/internal/runs"
	"dfotui/tui/internal/ui"
)

// Below the smallest size only the verdict is shown.
const smallestWidth, smallestHeight = 30, 8

// View draws a frame.
func (m *model) View() tea.View {
	screen := canvas.New(m.width, m.height, m.ascii)
	m.draw(screen)
	view := tea.NewView(screen.Render(m.theme))
	view.AltScreen = true
	if m.options.Mouse {
		view.MouseMode = tea.MouseModeCellMotion
	}
	return view
}

func (m *model) draw(screen canvas.Area) {
	if screen.W < smallestWidth || screen.H < smallestHeight {
		m.drawTiny(screen)
		return
	}
	body, footer := screen.Above(screen.H - 1)
	switch {
	case m.help != nil:
		m.keyTable().DrawHelp(body, m.help)
	case m.open == nil:
		m.list.Draw(body, m.urgentNotice)
	default:
		m.drawRun(body, m.snapshot())
	}
	if m.controls.Question != nil {
		m.controls.Question.Draw(body)
	}
	if m.controls.Form != nil {
		m.controls.Form.Draw(body)
	}
	m.keyTable().DrawFooter(footer.Inset(1), m.scope(), m.controlsOff(), m.ascii)
}

func (m *model) drawRun(area canvas.Area, s *monitor.Snapshot) {
	if m.scope() == keys.InChooser {
		title, rest := area.Above(1)
		m.drawTitle(title.Inset(1), s)
		m.columns.Draw(rest)
		return
	}
	area = m.drawHeader(area, s)
	area, notice := area.Above(area.H - 1)
	m.tabs.DrawStatus(notice.Inset(1), s, m.urgentNotice(notice.Inset(1)), m.now)
	m.tabs.Draw(area, s)
}

// urgentNotice is the notice that the list and the run's own screen share.
func (m *model) urgentNotice(row canvas.Area) ui.Line {
	switch {
	case m.controls.Note != nil:
		return ui.Words(ui.Strong("note:"), m.controls.Note.View(row, row.W-len("note: ")))
	case m.now.Before(m.replyUntil):
		return m.reply
	case m.target() == nil:
		return nil
	}
	return m.target().Alert(m.now)
}

// controlsOff is the footer's remark where the user might expect to control a run, and cannot.
func (m *model) controlsOff() string {
	r := m.target()
	if r == nil || m.scope()&(keys.InOverview|keys.InList) == 0 || r.Replay || !r.Loaded || r.Phase() == runs.Ended {
		return ""
	}
	brief, _ := r.Refusal()
	return ui.If(brief == "", "", "controls off: "+brief)
}

// drawTiny keeps the verdict visible, and any question that waits for a key.
func (m *model) drawTiny(screen canvas.Area) {
	switch r := m.target(); {
	case m.controls.Question != nil:
		screen.Lines(screen.Wrap(ui.Words(ui.Accent("y/n"), ui.Strong(m.controls.Question.Text)), 0))
	case m.editor.IsOpen() || m.controls.Note != nil || m.controls.Form != nil || r == nil:
		screen.Lines(screen.Wrap(ui.Muted("too small for this; esc goes back"), 0))
	default:
		s := r.Snapshot
		if m.open != nil {
			s = m.snapshot()
		}
		lines := []ui.Line{screen.Fit(screen.W, " ", describe.Verdict(s.Verdict.State), m.phaseWord(r))}
		if s.Best != nil {
			lines = append(lines, ui.Words(ui.Muted("best"), ui.Strong(describe.BestValue(s))))
		}
		screen.Lines(append(lines, screen.Wrap(ui.Plain(describe.Reason(s, true)), 0)...))
	}
}
