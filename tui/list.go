package tui

import (
	"cmp"
	"path/filepath"
	"slices"
	"strings"

	"dfotui/engine/stop"
	"dfotui/internal/text"
	"dfotui/themes"
	"dfotui/tui/internal/canvas"
	"dfotui/tui/internal/chart"
)

// runList is how the user has arranged several runs.
type runList struct {
	stretch
	place scroller
	// selected stays on its run as the order changes, once the user has moved it or acted on it.
	selected  *run
	moved     bool
	chosen    []*run // empty while the leading runs are compared
	scale     yScale
	nextScale yScale // after the one last drawn
	order     int    // an index into listColumns, counted from the state
	reversed  bool
	searched  bool // the directory has been looked through once
}

func (l *runList) sortColumn() int { return (stateColumn + l.order) % len(listColumns) }

func (l *runList) sortBy(step int) {
	l.order, l.reversed = (l.order+step+len(listColumns))%len(listColumns), false
}

// arrange sorts the runs, and finds the selected one among them.
func (l *runList) arrange(runs []*run) []*run {
	compare := listColumns[l.sortColumn()].compare
	slices.SortFunc(runs, func(a, b *run) int {
		return cmp.Or(choose(l.reversed, -1, 1)*compare(a, b), compareNames(a.path, b.path))
	})
	if i := slices.Index(runs, l.selected); i >= 0 && l.moved {
		l.place.index = i
	}
	l.follow(runs)
	return runs
}

func (l *runList) follow(runs []*run) {
	if l.selected = nil; len(runs) > 0 {
		l.place.index = min(max(l.place.index, 0), len(runs)-1)
		l.selected = runs[l.place.index]
	}
}

func (l *runList) move(runs []*run, key string) {
	runs = l.arrange(runs)
	l.moved = true
	l.place.move(key)
	l.follow(runs)
}

func (m *model) drawList(area canvas.Area) {
	const leastChart = 8
	l := &m.list
	runs := l.arrange(m.fleet.shown())
	title, area := area.Above(1)
	m.drawListTitle(title.Inset(1), runs)
	area, notice := area.Above(area.H - 1)
	if len(runs) == 0 {
		area.Box(nil, nil, themes.Faint).Inset(2).Centre(muted(choose(l.searched, "No runs here yet. They will show as they start.", "Looking for runs…")))
		return
	}
	box, below := area.Above(choose(area.H < 2*leastChart, area.H, min(len(runs)+3, area.H*3/5)))
	compared := l.compared(runs)
	l.drawRows(box, runs, compared)
	if below.H >= leastChart {
		l.drawOverlay(below, compared)
	}
	s := l.selected.Snapshot
	reason := choose(l.selected.read && s.Rows > 0, words(verdictWord(s.Verdict.State), wholeClauses(notice.Inset(6), s.Verdict.Reason)), nil)
	urgent := m.urgentNotice(notice.Inset(1))
	notice.Inset(1).Print(0, 0, choose(urgent != nil, urgent, reason))
}

func (m *model) drawListTitle(row canvas.Area, runs []*run) {
	var alive, unread int
	others := len(m.fleet.runs) - len(runs)
	var states [stop.Stop + 1]int
	for _, r := range runs {
		alive, unread = alive+choose(r.status.State.Live(), 1, 0), unread+choose(r.read, 0, 1)
		if r.read && r.Snapshot.Best != nil {
			states[r.Snapshot.Verdict.State]++
		}
	}
	x := row.Print(0, 0, row.Fit(row.W, "  ", accent("dfotui"), strong(text.Plural(len(runs), "run")), accent(choose(m.options.Replay, "REPLAY", "")),
		good(choose(alive > 0, text.Count(alive)+" live", "")), muted(choose(unread > 0, text.Count(unread)+" to read", "")),
		muted(choose(others > 0, text.Plural(others, "other file"), ""))))
	var counts []line
	for state, count := range slices.Backward(states[:]) {
		if count > 0 {
			counts = append(counts, canvas.Text(verdictInks[state], text.Count(count)+" "+stop.State(state).String()))
		}
	}
	_, rest := row.Beside(x + 2)
	rest.Right(0, rest.Fit(rest.W, "  ", counts...))
}

func (l *runList) drawRows(box canvas.Area, runs, compared []*run) {
	const figuresWidth = 54 // all the columns but the name and the sparkline
	from, to := l.place.window(len(runs), box.H-3)
	inside := box.Box(strong("Runs"), position(from, to, len(runs)), themes.Faint)
	folder := commonFolder(runs)
	nameWidth := 0
	for _, r := range runs {
		nameWidth = max(nameWidth, len(r.path)-len(folder))
	}
	nameWidth = max(min(nameWidth, (inside.W-figuresWidth)*2/3), min(nameWidth, inside.W/3))
	columns := []column{{}}
	for i, c := range listColumns {
		title := choose(i == l.sortColumn(), accent(c.title+choose(l.reversed, "▲", "▼")), muted(c.title))
		columns = append(columns, column{title: title, right: c.right, least: choose(i == 0, nameWidth, 0), most: choose(i == 0, max(nameWidth, 4), 0)})
	}
	var rows [][]line
	for _, r := range runs[from:to] {
		name := canvas.Text(choose(r == l.selected, themes.Bold, themes.Plain), strings.TrimPrefix(r.path, folder))
		rows = append(rows, append([]line{append(pointer(r == l.selected), letter(r, compared)...)}, r.cells(name)...))
	}
	lines := tabulate(inside, columns, rows)
	inside.Lines(lines)
	_, rest := inside.Beside(inside.Width(lines[0]) + 2)
	for y, r := range runs[from:to] {
		rest.Print(0, y+1, canvas.Text(choose(r == l.selected, themes.Accent, themes.Faint), sparkline(r, min(rest.W-1, 48))))
	}
}

// commonFolder is the start that all the paths share, up to a separator.
func commonFolder(runs []*run) string {
	folder, _ := filepath.Split(runs[0].path)
	for _, r := range runs {
		for !strings.HasPrefix(r.path, folder) {
			folder, _ = filepath.Split(folder[:len(folder)-1])
		}
	}
	return folder
}

// sparkline is a run's best value as its own screen first shows it.
func sparkline(r *run, width int) string {
	if width < 4 || !r.read || r.Snapshot.Best == nil {
		return ""
	}
	p := bestChart(stretch{}.of(r.Snapshot), gapScale)
	return chart.Sparkline(p.Lines[0].Bins(width), p.Y)
}
