package tui

import (
	"math"
	"time"

	tea "charm.land/bubbletea/v2"

	"dfotui/engine/monitor"
	"dfotui/internal/text"
)

const (
	playFrame = 100 * time.Millisecond
	// At first a whole run takes playSeconds, unless that is under leastSpeed evaluations a second.
	playSeconds, leastSpeed = 20, 4
	maxDoublings            = 16
)

// player is the place in a replay, and how it moves.
type player struct {
	place     float64 // in evaluations
	playing   bool
	doublings int // of the first speed
	// turn counts the times that playing has begun, so that the ticks of an earlier one are dropped.
	turn int
}

type playMsg struct{ turn int }

func (p *player) evaluation() int { return max(int(p.place), 1) }

func (p *player) speed(whole *monitor.Snapshot) float64 {
	return math.Ldexp(max(float64(whole.Evaluations)/playSeconds, leastSpeed), p.doublings)
}

// seek starts from the first row, which in a log that leaves evaluations out may not be number 1.
func (p *player) seek(whole *monitor.Snapshot, place float64) {
	p.place = min(max(place, float64(whole.Evaluation(1).Number)), float64(whole.Evaluations))
}

func (p *player) tick() tea.Cmd {
	turn := p.turn
	return tea.Tick(playFrame, func(time.Time) tea.Msg { return playMsg{turn} })
}

// gauge is the player's part of the title, with what matters most first.
func (p *player) gauge(whole, shown *monitor.Snapshot, width int) []line {
	count := words(plain(text.Count(shown.Evaluations)), muted("of "+text.Count(whole.Evaluations)))
	if width >= gridWidth {
		count = words(bar(float64(shown.Evaluations)/float64(max(whole.Evaluations, 1)), width/8), count)
	}
	pace := muted(choose(shown.Rows == whole.Rows, "end", "held"))
	if p.playing {
		pace = plain("▸ " + text.Number(p.speed(whole), 2) + "/s")
	}
	return []line{count, pace, muted(choose(shown.Elapsed > 0 && width >= 100, text.Seconds(shown.Elapsed), ""))}
}

func (m *model) play(msg playMsg) tea.Cmd {
	p := &m.player
	if msg.turn != p.turn || !p.playing {
		return nil
	}
	if whole := m.open.Snapshot; m.open.read && m.open.Err == nil && m.editor == nil {
		p.seek(whole, p.place+p.speed(whole)*playFrame.Seconds())
		p.playing = p.place < float64(whole.Evaluations)
	}
	return p.tick()
}

func (m *model) togglePlay() tea.Cmd {
	p := &m.player
	if p.playing, p.turn = !p.playing, p.turn+1; !p.playing {
		return nil
	}
	if p.place >= float64(m.open.Snapshot.Evaluations) {
		p.place = 0
	}
	return p.tick()
}

func (m *model) step(key string) tea.Cmd {
	p, whole := &m.player, m.open.Snapshot
	if !m.open.read {
		p.place, p.playing = choose(key == "end", math.MaxInt32, 0.0), false
		return nil
	}
	now := whole.At(p.evaluation())
	stride := math.Ceil(float64(whole.Evaluations) / 50)
	p.playing = false
	switch key {
	case "left", "right":
		if whole.Rows > 0 {
			p.place = float64(whole.Row(min(max(now.Rows-1+choose(key == "left", -1, 1), 0), whole.Rows-1)).Number)
		}
	case "down", "up":
		p.seek(whole, float64(min(p.evaluation(), whole.Evaluations))+choose(key == "down", -stride, stride))
	default:
		p.seek(whole, choose(key == "home", 0, math.Inf(1)))
	}
	return nil
}

func (m *model) changeSpeed(key string) tea.Cmd {
	p := &m.player
	p.doublings = min(max(p.doublings+choose(key == "-", -1, 1), -maxDoublings), maxDoublings)
	m.say(plain(text.Number(p.speed(m.open.Snapshot), 2) + " evaluations a second"))
	return nil
}

// jumpToNext goes to the next place where a test or the verdict first said stop, or something happened.
func (m *model) jumpToNext() tea.Cmd {
	p, whole := &m.player, m.open.Snapshot
	next, what := whole.Evaluations, "the end of the run"
	consider := func(evaluation int, name string) {
		if evaluation > p.evaluation() && evaluation <= next {
			next, what = evaluation, name
		}
	}
	for _, event := range whole.Events {
		consider(event.Eval, eventText(event.Event))
	}
	for _, test := range whole.Tests {
		if test.Enabled {
			consider(test.FirstMet, test.Symbol()+" is met for the first time")
		}
	}
	consider(whole.Verdict.FirstStop, "the verdict turns to stop")
	p.place, p.playing = float64(next), false
	m.say(words(accent("#"+text.Count(next)), plain(what)))
	return nil
}
