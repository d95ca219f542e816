package tui

import (
	"cmp"
	"slices"
	"strings"

	"dfotui/tui/internal/canvas"
)

// keyNames shortens keys for the screen. Those that only repeat another key have no name.
var keyNames = map[string]string{"left": "←", "right": "→", "up": "↑", "down": "↓", "pgdown": "pgdn", "=": "", "k": "", "j": ""}

func (b binding) names() []string {
	var names []string
	for key := range strings.FieldsSeq(b.keys) {
		if name, renamed := keyNames[key]; !renamed || name != "" {
			names = append(names, cmp.Or(name, key))
		}
	}
	return names
}

type hint struct {
	line line
	rank int
}

func (m *model) hints() (hints []hint) {
	if r := m.target(); r != nil && m.scope()&(inCharts|inList) != 0 && !r.replay && r.read && r.phase() != ended {
		if brief, _ := r.refusal(); brief != "" {
			hints = append(hints, hint{muted("controls off: " + brief), 7})
		}
	}
	for _, b := range m.active() {
		if b.hint == nil || b.hint(m) == "" {
			continue
		}
		names := b.names()
		if len(names) > 1 && (names[0] == "tab" || names[0] == "y") {
			names = names[:1]
		}
		hints = append(hints, hint{words(accent(strings.Join(names, choose(m.ascii, "/", ""))), muted(b.hint(m))), b.rank})
	}
	return hints
}

// drawFooter shows the hints that apply now, giving the room to those of the highest rank.
func (m *model) drawFooter(row canvas.Area) {
	hints := m.hints()
	byRank := make([]*hint, len(hints))
	for i := range hints {
		byRank[i] = &hints[i]
	}
	slices.SortStableFunc(byRank, func(a, b *hint) int { return b.rank - a.rank })
	const gap = "  "
	room := row.W + len(gap)
	for _, h := range byRank {
		if width := row.Width(h.line) + len(gap); width <= room {
			room -= width
		} else {
			h.line = nil
		}
	}
	var lines []line
	for _, h := range hints {
		lines = append(lines, h.line)
	}
	row.Print(0, 0, firstFit(row, canvas.Join(gap+" ", lines...), canvas.Join(gap, lines...)))
}

func (m *model) drawHelp(area canvas.Area) {
	const columnWidth = 58
	inside := area.Inset(2)
	var groups [][]line
	total := 0
	for _, group := range keyTable() {
		if group.when == nil || group.when(m) {
			groups = append(groups, groupHelp(inside, group))
			total += len(group.bindings) + 2
		}
	}
	lines := slices.Concat(groups...)
	if inside.W >= 2*columnWidth {
		lines = inTwoColumns(inside, groups, total, columnWidth)
	}
	drawText(area, "Keys", m.help, lines)
}

func groupHelp(area canvas.Area, group keyGroup) []line {
	const keyWidth = 15
	lines := []line{strong(group.title)}
	for _, b := range group.bindings {
		keys := area.Pad(accent(" "+strings.Join(b.names(), " ")), choose(area.W < 54, 0, keyWidth))
		lines = append(lines, area.Wrap(words(keys, plain(b.help)), 3)...)
	}
	return append(lines, nil)
}

func inTwoColumns(area canvas.Area, groups [][]line, total, width int) []line {
	var lines []line
	for len(lines) < total/2 {
		lines, groups = append(lines, groups[0]...), groups[1:]
	}
	for y, l := range slices.Concat(groups...) {
		if y == len(lines) {
			lines = append(lines, nil)
		}
		lines[y] = append(area.Pad(lines[y], width), l...)
	}
	return lines
}
