package tabs

import (
	"cmp"
	"slices"
	"sort"
	"time"

	tea "charm.land/bubbletea/v2"

	"dfotui/engine/monitor"
	"dfotui/internal/text"
	"dfotui/themes"
	"dfotui/trace"
	"dfotui/tui/internal/canvas"
	"dfotui/tui/internal/describe"
	"dfotui/tui/internal/keys"
	"dfotui/tui/internal/plot"
	"dfotui/tui/internal/ui"
)

// tradeOffsPane draws one result against another, beside the point that its cursor is on.
type tradeOffsPane struct {
	axes     axes
	framing  plot.Framing
	selected selection
	latest   *monitor.Snapshot // as last drawn

	chart *plot.TradeOff // may be a moment behind the snapshot and the axes
	pacing

	cursor   int  // a row of the log, once moved is set
	moved    bool // until then the cursor follows the point to use
	anywhere bool // the cursor visits every evaluation, and not only the front
	// alone gives all the room to the chart, or on a narrow screen to the selected point.
	alone, narrow bool
}

func (*tradeOffsPane) title() string { return "Trade-offs" }

func (p *tradeOffsPane) keys(in keys.Scope) []keys.Binding {
	if p.latest == nil || len(p.latest.Results()) < 2 {
		in = 0
	}
	listing := p.axes.list != nil
	return []keys.Binding{
		{Keys: "left right", Help: "move the cursor along the front", In: ui.If(listing, 0, in), Rank: 9,
			Hint: ui.If(p.anywhere || p.narrow, "move", "along the front"), Do: func(key string) { p.step(keys.Step(key), false) }},
		{Keys: "< >", Help: "move it a tenth of the way", In: in, Do: func(key string) { p.step(keys.Step(key), true) }},
		{Keys: "c", Help: "let it visit every evaluation, or not", In: in, Do: func(string) { p.anywhere = !p.anywhere },
			Hint: ui.If(listing, "", ui.If(p.anywhere, "front only", "any point")), Rank: 2},
		{Keys: "x y", Help: "choose the output on that axis", In: in, Hint: ui.If(listing, "", "axes"), Rank: 8,
			Do: func(key string) { p.axes.open(p.latest, ui.If(key == "x", across, upward)) }},
		{Keys: "d", Help: "in that list: higher or lower is better", In: ui.If(listing && p.axes.list.Index > 0, in, 0),
			Do: func(string) { p.axes.turn(p.latest) }},
		{Keys: "z", Help: "zoom to the front, to all, or back", In: in, Hint: ui.If(listing, "", "zoom"), Rank: 3,
			Do: func(string) { p.framing.Zoom = (p.framing.Zoom + 1) % plot.Zooms }},
		{Keys: "l", Help: "log or linear axes", In: in, Do: func(string) { p.framing.ToggleScale() }},
	}
}

// Move goes through the list of results while that is open, and otherwise scrolls the selected point.
func (p *tradeOffsPane) Move(key string) {
	if p.axes.list == nil {
		p.selected.Move(key)
		return
	}
	p.axes.list.Move(key)
	p.axes.choose(p.latest)
}

func (p *tradeOffsPane) pickHint() string {
	switch {
	case p.axes.list != nil:
		return "choose"
	case p.narrow:
		return ui.If(p.alone, "chart", "point")
	}
	return ""
}

func (p *tradeOffsPane) pick() {
	if p.axes.list == nil {
		p.alone = !p.alone
	}
	p.axes.list = nil
}

// work starts what the next frame lacks: the estimate under the cursor, or a new chart.
func (p *tradeOffsPane) work(s *monitor.Snapshot, moving bool) tea.Cmd {
	if place, found := p.place(); found {
		if cmd := p.selected.estimate(p.chart, place); cmd != nil {
			return cmd
		}
	}
	pair, enough := p.axes.shown(s)
	if !enough || p.running || p.serves(s) && (p.chart.Of == s || moving && time.Now().Before(p.next)) {
		return nil
	}
	return p.run(func() func() {
		chart := plot.NewTradeOff(s, pair[across], pair[upward])
		return func() { p.chart = chart }
	})
}

// serves reports whether the chart lacks nothing but the latest rows.
func (p *tradeOffsPane) serves(s *monitor.Snapshot) bool {
	pair, _ := p.axes.shown(s)
	return p.chart != nil && precedes(p.chart.Of, s) && pair == [2]trace.Objective{p.chart.X, p.chart.Y}
}

// place is that of the cursor among the chart's points.
func (p *tradeOffsPane) place() (place int, found bool) {
	t := p.chart
	if t == nil || len(t.Points) == 0 {
		return 0, false
	}
	if place, found := t.PlaceOf(p.cursor); found && p.moved {
		return place, true
	}
	if number := numberToUse(t.Of); number > 0 && describe.OneOfSeveral(t.Of) == "" {
		place := sort.Search(len(t.Points), func(i int) bool { return t.Of.Row(t.Points[i].Row).Number >= number })
		if place < len(t.Points) && t.Of.Row(t.Points[place].Row).Number == number {
			return place, true
		}
	}
	return t.Middle, true
}

// numberToUse is that of the evaluation at the point to use, or else of the best one. It is 0 if there is none.
func numberToUse(s *monitor.Snapshot) int {
	if r := cmp.Or(s.Nearest, s.Recommended); r != nil && r.Eval > 0 {
		return r.Eval
	}
	if s.Best != nil {
		return s.Best.Eval
	}
	return 0
}

// path has the places that the cursor visits, from left to right.
func (p *tradeOffsPane) path() []int {
	return ui.If(p.anywhere || len(p.chart.Edge) == 0, p.chart.Every, p.chart.Edge)
}

func (p *tradeOffsPane) step(direction int, far bool) {
	place, found := p.place()
	if !found {
		return
	}
	path := p.path()
	at, onPath := slices.BinarySearchFunc(path, place, p.chart.Compare)
	if !onPath && direction > 0 {
		at-- // it is already before the one that was found
	}
	at += direction * ui.If(far, max(len(path)/10, 1), 1)
	p.cursor, p.moved = p.chart.Points[path[min(max(at, 0), len(path)-1)]].Row, true
}

func (p *tradeOffsPane) copy(say func(ui.Line)) tea.Cmd {
	place, found := p.place()
	if !found {
		return copyPoint(nil, nil, "", say)
	}
	s, at := p.chart.Of, p.chart.Points[place]
	e := s.Row(at.Row)
	return copyPoint(s.Space, e.Point, ui.If(at.Feasible, "point #", "infeasible point #")+text.Count(e.Number), say)
}

func (p *tradeOffsPane) draw(area canvas.Area, heading ui.Line, s *monitor.Snapshot) {
	const roomForSummary, mostSide = 10, 56
	p.latest, p.narrow = s, area.W < ui.GridWidth
	if _, enough := p.axes.shown(s); !enough || p.chart == nil {
		area.Box(heading, nil, themes.Faint).Inset(1).Centre(ui.Muted(ui.If(enough, "working…", whyNoTradeOff(s))))
		return
	}
	if area.H >= roomForSummary {
		area = drawLines(area, []ui.Line{ui.FirstFit(area.Inset(1), summaries(p.chart)...)}, 1)
	}
	chart, side := area.Beside(area.W - min(area.W*9/20, mostSide))
	switch listing := p.axes.list != nil; {
	case p.narrow && (p.alone || listing):
		side, chart = area.Above(area.H)
	case p.narrow, p.alone && !listing:
		chart, side = area.Above(area.H)
	}
	place, found := p.place()
	if p.narrow && found && chart.H > 0 {
		var row canvas.Area
		chart, row = chart.Above(chart.H - 1)
		row.Inset(1).Print(0, 0, placeInBrief(row.Inset(1), p.chart, place))
	}
	p.drawChart(chart, s)
	switch {
	case side.H == 0:
	case p.axes.list != nil:
		p.axes.drawList(side, s)
	case found && p.selected.point != nil:
		p.selected.draw(side)
	default:
		ui.Frame(side, "Selected", nil).Centre(ui.Muted(ui.If(found, "working…", "there is no point")))
	}
}

func (p *tradeOffsPane) drawChart(box canvas.Area, s *monitor.Snapshot) {
	const roomForFrame = 8
	if box.H == 0 {
		return
	}
	t := p.chart
	name := func(result trace.Objective) ui.Line { return ui.Shorten(box, ui.Strong(result.Name), box.W/2-8) }
	title := ui.Words(name(t.Y), ui.Muted("against"), name(t.X))
	place, found := p.place()
	if !found {
		box.Box(title, nil, themes.Faint).Inset(1).Centre(ui.Keyed("No evaluation has given both. Press [x] or [y] for others."))
		return
	}
	draw := func(area canvas.Area) (tag ui.Line) {
		framed := t.Draw(area, &p.framing, place)
		return ui.Muted(ui.If(p.serves(s), framed, "working…"))
	}
	if box.H < roomForFrame {
		top, rest := box.Above(1)
		top.Inset(1).Print(0, 0, top.Fit(top.W-2, "  ", title, draw(rest)))
		return
	}
	box.Tag(title, draw(box.Box(title, nil, themes.Faint)))
	ui.DrawCaption(box, t.Legends()...)
}

func whyNoTradeOff(s *monitor.Snapshot) string {
	switch {
	case s.Rows == s.Failed:
		return "No evaluation has given a value yet."
	case s.Header != nil && s.Header.Simulator != nil:
		return "A trade-off needs a second output. Have the simulator print several, as in cost=12.3 stress=180."
	case s.Header != nil && s.Header.Problem != nil:
		return "A trade-off needs a second output, and a built-in problem has only one."
	}
	return "A trade-off needs a second output, and none was read. If the log has some, name them with --output-cols."
}

// summaries count the feasible evaluations and the front, and say what it is a front of, from the longest wording.
func summaries(t *plot.TradeOff) []ui.Line {
	better := func(result trace.Objective) string {
		return describe.Better(result.Direction) + " " + result.Name + ui.If(result.Direction == "", " (assumed)", "")
	}
	feasible := describe.Feasible(t.Of)
	count := ui.If(feasible == "", "of "+text.Plural(len(t.Points), "evaluation")+", ", feasible+"; ")
	front := text.Count(t.OnFront) + ui.If(t.OnFront == 1, " is", " are") + " on the front"
	of := " of " + better(t.Y) + " and " + better(t.X)
	if t.OfAll {
		of = " of all " + text.Plural(len(t.Of.Layout.Objectives), "objective")
	}
	if t.OnFront == 0 {
		return []ui.Line{ui.Caution(feasible)}
	}
	if t.OfAll || t.X.Direction == "" || t.Y.Direction == "" { // what the front means is then in doubt
		return []ui.Line{ui.Plain(count + front + of), ui.Plain(front + of)}
	}
	return []ui.Line{ui.Plain(count + front + of), ui.Plain(count + front), ui.Plain(front)}
}
