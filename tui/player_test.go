package tui

import (
	"fmt"
	"testing"

	"dfotui/tui/internal/describe"
	"dfotui/tui/internal/player"
	"dfotui/tui/internal/runtest"
)

func TestReplayPlaysStepsAndSeeks(t *testing.T) {
	whole := runtest.Log(runtest.Descent(400, 1))
	v := newViewer(t, Options{Paths: []string{"wing.csv"}, Replay: true}, 80, 24, runtest.WithoutRunner(whole))
	frames := func(count int) {
		for range count {
			v.Update(player.TickMsg{Generation: v.player.Generation})
		}
	}
	frames(10)
	v.shows("REPLAY", " 20 of 400  ▸ 20/s")
	v.press("+")
	frames(10)
	v.shows(" 60 of 400  ▸ 40/s")
	for _, step := range []struct {
		keys string
		want int
	}{{"space", 60}, {"right right left", 61}, {"up", 69}, {"home left", 1}, {"n", whole.Tests[1].FirstMet}, {"end right", 400}, {"down", 392}} {
		v.press(step.keys)
		frames(1)
		v.shows(fmt.Sprintf(" %d of 400", step.want), "Best value "+describe.BestValue(whole.At(step.want)))
	}
	v.press("space")
	frames(5)
	v.shows("400 of 400  end")
}

func TestAnEditInAReplayIsPreviewedOnTheWholeRun(t *testing.T) {
	v := newViewer(t, Options{Paths: []string{"wing.csv"}, Replay: true}, 80, 24, runtest.WithoutRunner(runtest.Log(runtest.Descent(400, 1))))
	v.press("home t")
	v.shows("stops at #206  saves 48%, loses 6× noise")
}
