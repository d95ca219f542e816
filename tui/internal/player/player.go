// Package player moves through a saved run, for dfotui replay.
package player

import (
	"context"
	"math"
	"time"

	tea "charm.land/bubbletea/v2"

	"dfotui/engine/monitor"
	"dfotui/internal/text"
	"dfotui/tui/internal/describe"
	"dfotui/tui/internal/keys"
	"dfotui/tui/internal/runs"
	"dfotui/tui/internal/ui"
)

const (
	playFrame = 100 * time.Millisecond
	// At first a whole run takes playSeconds, unless that is under leastSpeed evaluations a second.
	playSeconds, leastSpeed = 20, 4
	maxDoublings            = 16
)

// Model is the position in a replay, and how it moves.
type Model struct {
	ctx context.Context
	run *runs.Run
	say func(ui.Line)

	whole, shown *monitor.Snapshot // the last Snapshot, and what it was cut from
	shownAt      int
	prepared     bool // the run's models have been asked for

	position  float64 // in evaluations
	playing   bool
	doublings int // of the first speed
	// Generation counts the times that playing has begun, so that the ticks of an earlier one are dropped.
	Generation int
}

// TickMsg moves a playing replay on by one frame.
type TickMsg struct{ Generation int }

// Open puts the player at the start of a run, or of none, and plays it if it is a replay.
func (p *Model) Open(ctx context.Context, r *runs.Run, say func(ui.Line)) tea.Cmd {
	*p = Model{ctx: ctx, run: r, say: say, Generation: p.Generation + 1}
	if r == nil || !r.Replay {
		return nil
	}
	return p.togglePlay("")
}

// Keys leave the left and right arrows to the charts while those show a cursor.
func (p *Model) Keys(cursor bool) []keys.Binding {
	const in = keys.InOverview
	return []keys.Binding{
		{Keys: "space", Help: "play or hold", In: keys.InRun, Cmd: p.togglePlay, Hint: ui.If(p.playing, "hold", "play"), Rank: 8},
		{Keys: "left right", Help: "step one evaluation", In: ui.If(cursor, 0, in), Do: p.step, Hint: "step", Rank: 5},
		{Keys: "down up", Help: "step back or on by 2%", In: in, Do: p.step},
		{Keys: "home end", Help: "go to the start or the end", In: in, Do: p.step},
		{Keys: "+ - =", Help: "faster or slower", In: keys.InRun, Do: p.changeSpeed, Hint: "speed", HintIn: in, Rank: 3},
		{Keys: "n", Help: "go to the next stop or event", In: keys.InRun, Do: p.jumpToNext, Hint: "next", HintIn: in, Rank: 4},
	}
}

// Snapshot is the run as it stood at the player's position.
func (p *Model) Snapshot() *monitor.Snapshot {
	if p.whole != p.run.Snapshot || p.shownAt != p.evaluation() {
		p.whole, p.shownAt, p.shown = p.run.Snapshot, p.evaluation(), p.run.Snapshot.At(p.evaluation())
	}
	return p.shown
}

// Prepare has the whole run's models fitted in the background, once it is loaded, so that no seek waits for one.
func (p *Model) Prepare() tea.Cmd {
	if p.run == nil || !p.run.Replay || !p.run.Loaded || p.prepared {
		return nil
	}
	p.prepared = true
	ctx, whole := p.ctx, p.run.Snapshot
	return func() tea.Msg { whole.Prepare(ctx); return nil }
}

// Playing reports whether the position moves by itself.
func (p *Model) Playing() bool { return p.playing }

func (p *Model) evaluation() int { return max(int(p.position), 1) }

func (p *Model) speed() float64 {
	return math.Ldexp(max(float64(p.run.Snapshot.Evaluations)/playSeconds, leastSpeed), p.doublings)
}

// seek starts from the first row, which in a log that leaves evaluations out may not be number 1.
func (p *Model) seek(whole *monitor.Snapshot, place float64) {
	p.position = min(max(place, float64(whole.Evaluation(1).Number)), float64(whole.Evaluations))
}

func (p *Model) tick() tea.Cmd {
	msg := TickMsg{p.Generation}
	return tea.Tick(playFrame, func(time.Time) tea.Msg { return msg })
}

// Progress is the player's part of the title, with what matters most first.
func (p *Model) Progress(whole, shown *monitor.Snapshot, width int) []ui.Line {
	count := ui.Words(ui.Plain(text.Count(shown.Evaluations)), ui.Muted("of "+text.Count(whole.Evaluations)))
	if width >= ui.GridWidth {
		count = ui.Words(ui.Bar(float64(shown.Evaluations)/float64(max(whole.Evaluations, 1)), width/8), count)
	}
	pace := ui.Muted(ui.If(shown.Rows == whole.Rows, "end", "held"))
	if p.playing {
		pace = ui.Plain("▸ " + text.Number(p.speed(), 2) + "/s")
	}
	return []ui.Line{count, pace, ui.Muted(ui.If(shown.Elapsed > 0 && width >= 100, text.Seconds(shown.Elapsed), ""))}
}

// Update takes a tick. A frozen player keeps ticking, and stays where it is.
func (p *Model) Update(msg TickMsg, frozen bool) tea.Cmd {
	if msg.Generation != p.Generation || !p.playing {
		return nil
	}
	if whole := p.run.Snapshot; p.run.Loaded && p.run.Err == nil && !frozen {
		p.seek(whole, p.position+p.speed()*playFrame.Seconds())
		p.playing = p.position < float64(whole.Evaluations)
	}
	return p.tick()
}

func (p *Model) togglePlay(string) tea.Cmd {
	p.playing, p.Generation = !p.playing, p.Generation+1
	if !p.playing {
		return nil
	}
	if p.position >= float64(p.run.Snapshot.Evaluations) {
		p.position = 0
	}
	return p.tick()
}

func (p *Model) step(key string) {
	whole := p.run.Snapshot
	if !p.run.Loaded {
		p.position, p.playing = ui.If(key == "end", math.MaxInt32, 0.0), false
		return
	}
	now := whole.At(p.evaluation())
	stride := math.Ceil(float64(whole.Evaluations) / 50)
	p.playing = false
	switch key {
	case "left", "right":
		if whole.Rows > 0 {
			p.position = float64(whole.Row(min(max(now.Rows-1+ui.If(key == "left", -1, 1), 0), whole.Rows-1)).Number)
		}
	case "down", "up":
		p.seek(whole, float64(min(p.evaluation(), whole.Evaluations))+ui.If(key == "down", -stride, stride))
	default:
		p.seek(whole, ui.If(key == "home", 0, math.Inf(1)))
	}
}

func (p *Model) changeSpeed(key string) {
	p.doublings = min(max(p.doublings+ui.If(key == "-", -1, 1), -maxDoublings), maxDoublings)
	p.say(ui.Plain(text.Number(p.speed(), 2) + " evaluations a second"))
}

// jumpToNext goes to the next place where a test or the verdict first said stop, or something happened.
func (p *Model) jumpToNext(string) {
	whole := p.run.Snapshot
	next, what := whole.Evaluations, "the end of the run"
	consider := func(evaluation int, name string) {
		if evaluation > p.evaluation() && evaluation <= next {
			next, what = evaluation, name
		}
	}
	for _, event := range whole.Events {
		consider(event.Eval, describe.EventText(event.Event))
	}
	for _, test := range whole.Tests {
		if test.Enabled {
			consider(test.FirstMet, test.Symbol()+" is met for the first time")
		}
	}
	consider(whole.Verdict.FirstStop, "the verdict turns to stop")
	p.position, p.playing = float64(next), false
	p.say(ui.Words(ui.Accent("#"+text.Count(next)), ui.Plain(what)))
}
