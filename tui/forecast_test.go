package tui

import (
	"fmt"
	"strings"
	"testing"

	"dfotui/engine/control"
	"dfotui/engine/monitor"
	"dfotui/internal/text"
	"dfotui/tui/internal/runtest"
)

func TestAnAssumedDirectionIsMarkedAndOneKeyTurnsIt(t *testing.T) {
	v := viewOne(t, 80, 24, runtest.WithoutRunner(runtest.Tuning(monitor.Options{})))
	v.shows("assumed", "--maximize", "press d")
	v.press("d")
	v.shows("higher is better, in this view only")
	v.tell(0, runtest.WithRunner(runtest.Tuning(v.open.Judging), control.Running))
	v.hides("assumed")
	v.press("b")
	v.shows("sgd")
	v.press("d")
	v.shows("auto-stop is not changed", "--minimize")

	driven := viewOne(t, 80, 24, runtest.WithRunner(runtest.Driven(), control.Running))
	if driven.press("d"); driven.open.Judging.Direction != "" {
		t.Error("a driven run was turned round")
	}
}

func TestThePointKeepsItsCategoriesAndOnlyTheDigitsThatMatter(t *testing.T) {
	v := viewOne(t, 80, 24, runtest.WithoutRunner(runtest.Tuning(monitor.Options{})))
	v.press("b")
	v.shows("kind", "adam", "0.012 ")
}

func TestAReplayShowsTheForecastBesideWhatHappened(t *testing.T) {
	whole := runtest.Log(runtest.Descent(400, 1))
	v := newViewer(t, Options{Paths: []string{"wing.csv"}, Replay: true}, 100, 30, runtest.WithoutRunner(whole))
	v.press("home" + strings.Repeat(" up", 10))
	then := whole.At(81)
	gain := text.Number(then.Best.F-whole.At(162).Best.F, 2)
	v.shows(text.Chance(then.Forecast.Chance)+" chance of a new best in 81 more", "the next 81 evaluations really gained "+gain, "─ real", "+81")
}

func TestLinesGiveTheForecastAndEachFindingOnce(t *testing.T) {
	var out strings.Builder
	lines, whole := NewLines(&out), runtest.Tuning(monitor.Options{})
	for i := 1; i <= whole.Evaluations; i++ {
		lines.print(whole.At(i), true)
	}
	got := out.String()
	if strings.Count(got, "assumed to be better") != 1 || !strings.Contains(got, fmt.Sprint("  ", whole.Forecast.Odds())) {
		t.Errorf("got:\n%s", got)
	}
}
