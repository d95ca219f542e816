// Package runlist is the sortable list of several runs, with a chart that compares them.
package runlist

import (
	"cmp"
	"path/filepath"
	"slices"
	"strings"

	tea "charm.land/bubbletea/v2"

	"dfotui/engine/stop"
	"dfotui/internal/text"
	"dfotui/themes"
	"dfotui/tui/internal/canvas"
	"dfotui/tui/internal/describe"
	"dfotui/tui/internal/keys"
	"dfotui/tui/internal/plot"
	"dfotui/tui/internal/runs"
	"dfotui/tui/internal/ui"
)

// Model is several runs, as the user has arranged them.
type Model struct {
	Runs   *runs.Set
	Replay bool
	View   plot.View
	scroll ui.Scroller
	// Selected stays on its run as the order changes once it is Pinned, by a move or an action.
	Selected *runs.Run
	Pinned   bool
	chosen   []*runs.Run // empty while the leading runs are compared
	order    int         // an index into columns, counted from the state
	reversed bool
	width    int // as last drawn
	first    int // the first row that was drawn
	// Filter, if set, keeps the runs whose row holds all its words. Typing gives it the keyboard.
	Filter   *ui.Field
	Typing   bool
	Searched bool // the directory has been looked through once
}

// Keys are those of the list. Its owner opens the selected run.
func (l *Model) Keys(open func(*runs.Run) tea.Cmd) []keys.Binding {
	const in = keys.InList
	return []keys.Binding{
		{Keys: "enter", Help: "open the run", In: in, Hint: "open", Rank: 9, Cmd: func(string) tea.Cmd { return open(l.Selected) }},
		{Keys: "c", Help: "compare it in the chart, or not", In: in, Hint: "compare", Rank: 6, Do: func(string) { l.toggleChosen() }},
		{Keys: "left right", Help: "sort by another column", In: in, Hint: "sort", Rank: 6, Do: func(key string) { l.sortBy(keys.Step(key)) }},
		{Keys: "r", Help: "reverse the order", In: in, Hint: "reverse", Rank: 1, Do: func(string) { l.reversed = !l.reversed }},
		{Keys: "/", Help: "filter by name, state, verdict or solver", In: in, Hint: "filter", Rank: 7, Do: func(string) { l.Filter, l.Typing = cmp.Or(l.Filter, ui.NewField("")), true }},
		{Keys: "enter", Help: "keep the filter", In: keys.InFilter, Hint: "done", Rank: 9, Do: func(string) { l.Filter, l.Typing = ui.If(l.Filter.Text() == "", nil, l.Filter), false }},
	}
}

func (l *Model) sortColumn() int { return (stateColumn + l.order) % len(columns) }

func (l *Model) sortBy(step int) {
	l.order, l.reversed = (l.order+step+len(columns))%len(columns), false
	if columns[l.sortColumn()].from > l.width {
		l.sortBy(step)
	}
}

func (l *Model) hides(r *runs.Run) bool {
	if l.Filter == nil {
		return false
	}
	row := strings.ToLower(strings.Join([]string{r.Path, r.Phase().Line().String(), r.Snapshot.Verdict.State.String(), describe.Solver(r.Snapshot)}, " "))
	return slices.ContainsFunc(strings.Fields(strings.ToLower(l.Filter.Text())), func(word string) bool { return !strings.Contains(row, word) })
}

// Click selects the run on a row of the screen.
func (l *Model) Click(y int) {
	const firstRow = 3 // below the title, the frame and the headings
	if all := l.arrange(); y >= firstRow && y-firstRow < l.scroll.Rows() && l.first+y-firstRow < len(all) {
		l.Selected, l.Pinned = all[l.first+y-firstRow], true
	}
}

// arrange sorts the runs, and finds the selected one among them.
func (l *Model) arrange() []*runs.Run {
	all := slices.DeleteFunc(l.Runs.Shown(), l.hides)
	compare := columns[l.sortColumn()].compare
	slices.SortFunc(all, func(a, b *runs.Run) int {
		return cmp.Or(ui.If(l.reversed, -1, 1)*compare(a, b), compareNames(a.Path, b.Path))
	})
	if i := slices.Index(all, l.Selected); i >= 0 && l.Pinned {
		l.scroll.Index = i
	}
	l.selectRow(all)
	return all
}

func (l *Model) selectRow(all []*runs.Run) {
	l.Selected = nil
	if len(all) > 0 {
		l.scroll.Index = min(max(l.scroll.Index, 0), len(all)-1)
		l.Selected = all[l.scroll.Index]
	}
}

// Move follows a scrolling key.
func (l *Model) Move(key string) {
	all := l.arrange()
	l.Pinned = true
	l.scroll.Move(key)
	l.selectRow(all)
}

// Draw shows the list. The last row gives the selected run's verdict, unless urgent has something to say.
func (l *Model) Draw(area canvas.Area, urgent func(row canvas.Area) ui.Line) {
	const leastChart = 8
	all := l.arrange()
	title, area := area.Above(1)
	l.drawTitle(title.Inset(1), all)
	area, notice := area.Above(area.H - 1)
	l.width = area.W - 2
	if l.Typing {
		notice.Inset(1).Print(0, 0, ui.Words(ui.Accent("/"), l.Filter.View(notice, notice.W-4)))
		notice = canvas.New(0, 0, false)
	}
	if len(all) == 0 {
		why := ui.If(l.Filter != nil, "No run matches.", ui.If(l.Searched, "No runs here yet. They will show as they start.", "Looking for runs…"))
		area.Box(nil, nil, themes.Faint).Inset(2).Centre(ui.Muted(why))
		return
	}
	box, below := area.Above(ui.If(area.H < 2*leastChart, area.H, min(len(all)+3, area.H*3/5)))
	compared := l.compared(all)
	l.drawRows(box, all, compared)
	if below.H >= leastChart {
		l.View.DrawComparison(below, compared, ui.If(len(l.chosen) > 0, "of the chosen runs", ui.If(len(compared) >= mostChosen, "of the leading runs", "")))
	}
	s := l.Selected.Snapshot
	reason := ui.If(l.Selected.Loaded && s.Rows > 0, ui.Words(describe.Verdict(s.Verdict.State), ui.WholeClauses(notice.Inset(6), describe.Reason(s, true))), nil)
	alert := urgent(notice.Inset(1))
	notice.Inset(1).Print(0, 0, ui.If(alert != nil, alert, reason))
}

func (l *Model) drawTitle(row canvas.Area, all []*runs.Run) {
	var alive, unread int
	others, filter := len(l.Runs.All)-len(l.Runs.Shown()), ""
	if l.Filter != nil {
		filter = "of " + text.Count(len(l.Runs.All)-others) + " match /" + l.Filter.Text()
	}
	var states [stop.Stop + 1]int
	for _, r := range all {
		alive, unread = alive+ui.If(r.Status.State.Live(), 1, 0), unread+ui.If(r.Loaded, 0, 1)
		if r.Loaded && r.Snapshot.Best != nil {
			states[r.Snapshot.Verdict.State]++
		}
	}
	x := row.Print(0, 0, row.Fit(row.W, "  ", ui.Accent("dfotui"), ui.Words(ui.Strong(text.Plural(len(all), "run")), ui.Accent(filter)), ui.Accent(ui.If(l.Replay, "REPLAY", "")),
		ui.Good(ui.If(alive > 0, text.Count(alive)+" live", "")), ui.Muted(ui.If(unread > 0, text.Count(unread)+" to read", "")),
		ui.Muted(ui.If(others > 0, text.Plural(others, "other file"), ""))))
	var counts []ui.Line
	for state, count := range slices.Backward(states[:]) {
		if count > 0 {
			counts = append(counts, canvas.Text(describe.VerdictStyles[state], text.Count(count)+" "+stop.State(state).String()))
		}
	}
	_, rest := row.Beside(x + 2)
	rest.Right(0, rest.Fit(rest.W, "  ", counts...))
}

func (l *Model) drawRows(box canvas.Area, all, compared []*runs.Run) {
	from, to := l.scroll.Window(len(all), box.H-3)
	folder := commonFolder(all)
	place := ui.Muted(ui.If(folder == "", "", "in "+strings.TrimSuffix(folder, "#")))
	inside := box.Box(ui.Words(ui.Strong("Runs"), ui.Shorten(box, place, box.W/2)), ui.Position(from, to, len(all)), themes.Faint)
	ui.DrawCaption(box, ui.If(l.width < 74, nil, ui.Muted("chance is of a gain if the run goes on; luck: of no more than noise")))
	headings := []ui.Column{{}}
	for i, c := range columns {
		title := ui.If(i == l.sortColumn(), ui.Accent(c.title+ui.If(l.reversed, "▲", "▼")), ui.Muted(c.title))
		headings = append(headings, ui.Column{Title: ui.If(l.width >= c.from, title, nil), Right: c.right})
	}
	var rows [][]ui.Line
	for _, r := range all[from:to] {
		row := cells(r, nil, l.width)
		if value := row[valueColumn]; l.width < 48 && value != nil {
			row[valueColumn] = value[:1] // without its error
		}
		rows = append(rows, append([]ui.Line{append(ui.Pointer(r == l.Selected), letter(r, compared)...)}, row...))
	}
	// The names take what the figures leave, but never so little that they cannot be told apart.
	const leastName = 12
	room := inside.W - inside.Width(ui.Table(canvas.New(1<<16, 0, false), headings, rows)[0]) + len("run")
	for _, r := range all {
		headings[1].Min = max(headings[1].Min, len(r.Path)-len(folder))
	}
	headings[1].Min = max(min(headings[1].Min, max(room, min(leastName, inside.W/4))), 4)
	headings[1].Max, l.first = headings[1].Min, from
	for y, r := range all[from:to] {
		name := strings.TrimPrefix(r.Path, folder)
		if len(name) > headings[1].Max { // the ending tells runs apart least
			name = strings.TrimSuffix(name, ui.If(strings.Contains(name, "#"), "", filepath.Ext(name)))
		}
		rows[y][1] = canvas.Text(ui.If(r == l.Selected, themes.Bold|themes.Accent, themes.Plain), name)
	}
	lines := ui.Table(inside, headings, rows)
	inside.Lines(lines)
	_, rest := inside.Beside(ui.Widest(inside, lines) + 2)
	for y, r := range all[from:to] {
		if width := rest.W - 1; width >= 4 && r.Loaded && r.Snapshot.Best != nil {
			rest.Print(0, y+1, canvas.Text(ui.If(r == l.Selected, themes.Accent, themes.Faint), plot.BestSparkline(r, width)))
		}
	}
}

// commonFolder is the start that all the paths share, up to a separator or the # before a study's name.
func commonFolder(all []*runs.Run) string {
	parent := func(path string) string { return path[:strings.LastIndexAny(path, "/#")+1] }
	folder := parent(all[0].Path)
	for _, r := range all {
		for !strings.HasPrefix(r.Path, folder) {
			folder = parent(folder[:len(folder)-1])
		}
	}
	return folder
}

// mostChosen leaves one of the six line colours for the selected run.
const mostChosen = 5

func (l *Model) toggleChosen() {
	if i := slices.Index(l.chosen, l.Selected); i >= 0 {
		l.chosen = slices.Delete(l.chosen, i, i+1)
	} else if l.Selected != nil {
		l.chosen = append(l.chosen, l.Selected)
		l.chosen, l.Pinned = l.chosen[max(len(l.chosen)-mostChosen, 0):], true
	}
}

// compared are the runs in the chart: those chosen, or else the leading ones, and the selected one.
func (l *Model) compared(all []*runs.Run) []*runs.Run {
	compared := slices.Clone(l.chosen)
	if len(compared) == 0 {
		compared = slices.SortedStableFunc(slices.Values(all), by(signedValue))[:min(len(all), mostChosen)]
		slices.SortFunc(compared, func(a, b *runs.Run) int { return compareNames(a.Path, b.Path) })
	}
	if !slices.Contains(compared, l.Selected) {
		compared = append(compared, l.Selected)
	}
	return compared
}

// letter ties a row to its line in the chart.
func letter(r *runs.Run, compared []*runs.Run) ui.Line {
	i := slices.Index(compared, r)
	if i < 0 {
		return nil
	}
	return canvas.Text(themes.Series(i)|themes.Bold, string('A'+rune(i)))
}
