package tui

import (
	tea "charm.land/bubbletea/v2"

	"dfotui/engine/monitor"
	"dfotui/tui/internal/canvas"
)

// The sizes at which the layout changes, in cells.
const (
	smallestWidth, smallestHeight = 30, 8 // below either, only the verdict is shown
	gridWidth, gridHeight         = 72, 12
	sidePaneWidth                 = 132
	tallHeight                    = 32
)

// View draws a frame.
func (m *model) View() tea.View {
	screen := canvas.New(m.width, m.height, m.ascii)
	m.draw(screen)
	view := tea.NewView(screen.Render(m.theme))
	view.AltScreen = true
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
		m.drawHelp(body)
	case m.open == nil:
		m.drawList(body)
	default:
		m.drawRun(body, m.snapshot(), screen.H >= tallHeight)
	}
	if m.question != nil {
		m.question.draw(body)
	}
	m.drawFooter(footer.Inset(1))
}

func (m *model) drawRun(area canvas.Area, s *monitor.Snapshot, tall bool) {
	if m.scope() == inChooser {
		title, rest := area.Above(1)
		m.drawTitle(title.Inset(1), s)
		m.drawChooser(rest)
		return
	}
	area = m.drawHeader(area, s, tall)
	area, notice := area.Above(area.H - 1)
	m.drawNotice(notice.Inset(1), s)
	switch {
	case m.page != nil && m.editor == nil:
		m.page.draw(m, area, s)
	case s.Rows == 0 && m.editor == nil:
		m.drawEmpty(area, s)
	default:
		m.drawDashboard(area, s, tall)
	}
}

func (m *model) drawDashboard(area canvas.Area, s *monitor.Snapshot, tall bool) {
	area = drawFailure(area, s)
	if area.W >= sidePaneWidth && !m.charts.zoomed {
		var side canvas.Area
		area, side = area.Beside(area.W - min(area.W*3/10, 56))
		m.drawSidePane(side, s)
	}
	var below []line
	switch inside := area.Inset(1); {
	case m.editor != nil:
		below = m.editor.lines(inside)
	case m.charts.zoomed:
	case area.H >= 11:
		below = testLines(inside, s, tall)
	default:
		below = []line{testsInBrief(inside, s)}
	}
	charts, rest := area.Above(area.H - len(below))
	m.charts.draw(charts, s, m.editor != nil)
	rest.Inset(1).Lines(below)
}

// drawTiny keeps the verdict in sight, and any question that waits for a key.
func (m *model) drawTiny(screen canvas.Area) {
	switch r := m.target(); {
	case m.question != nil:
		screen.Lines(screen.Wrap(words(accent("y/n"), strong(m.question.text)), 0))
	case m.editor != nil || m.note != nil || r == nil:
		screen.Lines(screen.Wrap(muted("too small for this; esc goes back"), 0))
	default:
		s := r.Snapshot
		if m.open != nil {
			s = m.snapshot()
		}
		lines := []line{screen.Fit(screen.W, " ", verdictWord(s.Verdict.State), m.phaseWord(r))}
		if s.Best != nil {
			lines = append(lines, words(muted("best"), strong(bestValue(s))))
		}
		screen.Lines(append(lines, screen.Wrap(plain(s.Verdict.Reason), 0)...))
	}
}
