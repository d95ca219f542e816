package keys

import (
	"cmp"
	"slices"
	"strings"

	"dfotui/tui/internal/canvas"
	"dfotui/tui/internal/ui"
)

// keyNames shortens keys for the screen. Those that only repeat another key have no name.
var keyNames = map[string]string{"left": "←", "right": "→", "up": "↑", "down": "↓", "pgdown": "pgdn", "=": "", "k": "", "j": ""}

// Names are the keys as the screen writes them.
func (b Binding) Names() []string {
	var names []string
	for key := range strings.FieldsSeq(b.Keys) {
		if name, renamed := keyNames[key]; !renamed || name != "" {
			names = append(names, cmp.Or(name, key))
		}
	}
	return names
}

// DrawFooter shows a remark and the hints that apply in a place, giving the room to those of the highest rank.
func (t Table) DrawFooter(row canvas.Area, in Scope, remark string, ascii bool) {
	const remarkRank = 7
	type hint struct{ index, rank int }
	lines, byRank := []ui.Line{ui.Muted(remark)}, ui.If(remark == "", nil, []hint{{0, remarkRank}})
	for _, b := range t.Active(in) {
		if b.Hint == "" || cmp.Or(b.HintIn, b.In)&in == 0 {
			continue
		}
		names := b.Names()
		if names[0] == "tab" || strings.EqualFold(names[0], "y") {
			names = names[:1]
		}
		byRank = append(byRank, hint{len(lines), b.Rank})
		lines = append(lines, ui.Words(ui.Accent(strings.Join(names, ui.If(ascii || len(names[0]) == 1, "/", ""))), ui.Muted(b.Hint)))
	}
	slices.SortStableFunc(byRank, func(a, b hint) int { return b.rank - a.rank })
	const gap = "  "
	room := row.W + len(gap)
	for _, h := range byRank {
		if width := row.Width(lines[h.index]) + len(gap); width <= room {
			room -= width
		} else {
			lines[h.index] = nil
		}
	}
	row.Print(0, 0, ui.FirstFit(row, canvas.Join(gap+" ", lines...), canvas.Join(gap, lines...)))
}

// DrawHelp lists every binding of the groups that are not off.
func (t Table) DrawHelp(area canvas.Area, scroll *ui.Scroller) {
	const columnWidth = 58
	inside := area.Inset(2)
	var groups [][]ui.Line
	total := 0
	for _, group := range t {
		if !group.Off {
			groups = append(groups, groupHelp(inside, group))
			total += len(group.Bindings) + 2
		}
	}
	lines := slices.Concat(groups...)
	if inside.W >= 2*columnWidth {
		lines = inTwoColumns(inside, groups, total, columnWidth)
	}
	ui.DrawText(area, ui.Strong("Keys"), scroll, lines)
}

func groupHelp(area canvas.Area, group Group) []ui.Line {
	const keyWidth = 15
	lines := []ui.Line{ui.Strong(group.Title)}
	for _, b := range group.Bindings {
		keys := area.Pad(ui.Accent(" "+strings.Join(b.Names(), " ")), ui.If(area.W < 54, 0, keyWidth))
		lines = append(lines, area.Wrap(ui.Words(keys, ui.Plain(b.Help)), 3)...)
	}
	return append(lines, nil)
}

func inTwoColumns(area canvas.Area, groups [][]ui.Line, total, width int) []ui.Line {
	var lines []ui.Line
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
