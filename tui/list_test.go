package tui

import (
	"fmt"
	"regexp"
	"strings"
	"testing"

	"dfotui/engine/control"
	"dfotui/engine/monitor"
	"dfotui/trace"
	"dfotui/tui/internal/runs"
	"dfotui/tui/internal/runtest"
	"dfotui/tui/internal/ui"
)

// jobArray has runs of which the later are longer and better, and every third is live.
func jobArray(t testing.TB, count, width, height int) viewer {
	var options Options
	var sights []runs.State
	for i := range count {
		options.Paths = append(options.Paths, fmt.Sprintf("job-%d.csv", i+8))
		sights = append(sights, runtest.WithRunner(runtest.Log(runtest.Descent(50+10*i, 1)), ui.If(i%3 == 2, control.Running, control.NoRunner)))
	}
	return newViewer(t, options, width, height, sights...)
}

func TestTheListSortsAndKeepsItsSelection(t *testing.T) {
	v := jobArray(t, 4, 80, 24)
	for _, step := range []struct{ keys, order string }{
		{"down", "job-10 job-8 job-9 job-11"},
		{"left", "job-8 job-9 job-10 job-11"},
		{"r", "job-11 job-10 job-9 job-8"},
		{"right right right", "job-11 job-10 job-9 job-8"},
	} {
		v.press(step.keys)
		if got := strings.Join(regexp.MustCompile(`job-\d+`).FindAllString(v.screen(), -1), " "); got != step.order || v.target().Path != "job-8.csv" {
			t.Errorf("after %q: %s, with %s selected", step.keys, got, v.target().Path)
		}
	}
}

func TestControlsActOnTheSelectedRun(t *testing.T) {
	v := jobArray(t, 6, 80, 24)
	v.press("down s")
	v.shows("Stop job-13.csv?")
	v.press("y enter")
	v.shows("job-13.csv", "stopping…", "Use this point")
	v.press("esc")
	v.shows("6 runs", "RUNNING")
}

func TestChosenRunsReplaceTheLeadersInTheChart(t *testing.T) {
	v := jobArray(t, 9, 80, 24)
	v.shows("of the leading runs", "F  job-10.csv")
	v.press("c down c down x")
	v.shows("of the chosen runs", "A  job-10.csv", "B  job-13.csv", "▸C  job-16.csv", "by time")
	v.hides("D  job")
}

// BenchmarkListFrame is a key and its frame, with 200 runs.
func BenchmarkListFrame(b *testing.B) {
	v := jobArray(b, 200, 160, 48)
	for i := 0; b.Loop(); i++ {
		v.press(ui.If(i%200 < 100, "down", "up"))
	}
}

func TestTheListRanksByTrueValueAndFilters(t *testing.T) {
	lucky, sound := *runtest.Log(runtest.Descent(400, 1)), *runtest.Log(runtest.Descent(300, 1))
	lucky.Best, lucky.Recommended = &monitor.Point{F: 1}, &monitor.Recommendation{F: 9, Low: 7, High: 11}
	sound.Best, sound.Recommended = &monitor.Point{F: 4}, &monitor.Recommendation{F: 5, Low: 4.5, High: 5.5}
	v := newViewer(t, Options{Paths: []string{"lucky", "sound"}}, 80, 24, runtest.WithoutRunner(&lucky), runtest.WithoutRunner(&sound))
	v.press("right right")
	if !regexp.MustCompile(`sound .* 5.00 ± 0.5 +(\d+%|luck).*\n.*lucky .* 9.0 ± 2 `).MatchString(v.screen()) {
		t.Errorf("got:\n%s", v.screen())
	}
	v.press("/ L u enter")
	v.shows("1 run of 2 match /Lu", "lucky")
	v.hides("sound")
	v.press("esc")
	v.shows("sound")
}

func TestLongNamesKeepWhatTellsThemApart(t *testing.T) {
	run := runtest.WithoutRunner(runtest.Log(runtest.Descent(50, 1)))
	newViewer(t, Options{Paths: []string{"wing-optimization-17.jsonl", "wing-optimization-18.jsonl"}}, 40, 12, run, run).shows("-17", "-18")
}

func TestAListSaysWhichRunsAreInfeasibleOrHaveSeveralObjectives(t *testing.T) {
	several := runtest.Beams("none", trace.Objective{Name: "mass"}, trace.Objective{Name: "stress"})
	asleep := runtest.WithoutRunner(several.WithoutHistory())
	asleep.Asleep = true
	v := newViewer(t, Options{Paths: []string{"a", "b"}}, 100, 24, asleep, runtest.WithoutRunner(runtest.Beams("stress <= 1")))
	v.shows("on 1 of 2", "on mass only", "infeasible")
}
