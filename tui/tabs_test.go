package tui

import (
	"fmt"
	"regexp"
	"strings"
	"testing"
	"time"

	tea "charm.land/bubbletea/v2"

	"dfotui/engine/control"
	"dfotui/engine/monitor"
	"dfotui/engine/stop"
	"dfotui/trace"
	"dfotui/tui/internal/runs"
)

func TestTheNextStepNamesTheKeyToPress(t *testing.T) {
	judged := func(state stop.State, change func(*monitor.Snapshot)) *monitor.Snapshot {
		s := *drivenRun()
		forecast := *s.Forecast
		s.Verdict.State, s.Forecast, forecast.High, forecast.Luck = state, &forecast, 3, 2
		change(&s)
		return &s
	}
	same := func(*monitor.Snapshot) {}
	for want, now := range map[string]runs.State{
		"You can stop now. Press s to stop, or Y to copy the point.": withRunner(judged(stop.Stop, same), control.Running),
		"Let it run. Press a":                             withRunner(judged(stop.Improving, same), control.Running),
		"Let it run. It will stop by itself":              withRunner(judged(stop.Slowing, func(s *monitor.Snapshot) { s.Settings.AutoStop = trace.AutoStopVerdict }), control.Running),
		"Go on if such a gain is worth it. Press w":       withRunner(judged(stop.Slowing, same), control.Running),
		"Any gain is likely to be luck. Press s to stop":  withRunner(judged(stop.Slowing, func(s *monitor.Snapshot) { s.Forecast.High = 1 }), control.Running),
		"The run is paused. Press space":                  withRunner(judged(stop.Slowing, same), control.Paused),
		"Its runner is gone. Press R to resume":           withRunner(judged(stop.Slowing, same), control.Dead),
		"The run has ended. Press Y to copy the point.\n": withoutRunner(judged(stop.Slowing, func(s *monitor.Snapshot) { s.End = &trace.End{Reason: trace.EndConverged} })),
	} {
		options := Options{Paths: []string{"wing.jsonl"}, Resume: func(string, int) error { return nil }}
		newViewer(t, options, 80, 24, now).shows(want, "chance", "Use this point", "span")
	}
}

func TestWhatTheStateAloneWouldHideIsShown(t *testing.T) {
	for state, notice := range map[control.State]string{control.Running: "Slurm job 7 is pending", control.Stopping: "evaluations still arrive"} {
		s := *drivenRun()
		s.Header = &trace.Header{Watched: &trace.Watched{}}
		now := withRunner(&s, state)
		now.Status.Notice = notice
		viewOne(t, 80, 24, now).shows(notice)
	}
}

func TestHeldChartsNeverHideTheFirstValue(t *testing.T) {
	v := viewOne(t, 80, 24, withRunner(drivenRun(), control.Running))
	v.tabs.Held = monitor.New(monitor.Options{}).Snapshot()
	v.shows("true value")
}

// slowPair is a run of two workers whose calls take ten seconds, and whose third fails.
func slowPair() *monitor.Snapshot {
	m := monitor.New(monitor.Options{})
	m.Add(&trace.Header{Solver: "auto"})
	for i, f := range []float64{5, 3, 0, 4, 1, 2, 6} {
		call := trace.Call{X: []float64{float64(i)}, F: trace.Float(f), Worker: 1 + i%2, Seconds: 10, Time: float64(10 + i/2*10)}
		if i == 2 {
			call.Failure, call.Stderr = "exit status 3", "meshing\nnegative volume in cell 7"
		}
		m.Add(&call)
		m.Add(&trace.Eval{X: call.X, F: call.F, Failure: call.Failure, Time: call.Time})
	}
	return m.Snapshot()
}

func TestEvaluationsSortAndShowWhyOneFailed(t *testing.T) {
	v := viewOne(t, 80, 24, withoutRunner(slowPair()))
	for _, step := range [][2]string{{"v", "1234567"}, {"right", "5624173"}, {"r", "7142653"}, {"right", "3124567"}} {
		v.press(step[0])
		var order string
		for _, row := range regexp.MustCompile(`(?m)^│ [▸ ] (\d) `).FindAllStringSubmatch(v.screen(), -1) {
			order += row[1]
		}
		if order != step[1] {
			t.Errorf("after %s the order is %s, not %s", step[0], order, step[1])
		}
	}
	v.shows("Why #3 failed", "negative volume in cell 7")
}

func TestOnlyAWorkerThatIsFarSlowerThanUsualIsAStraggler(t *testing.T) {
	now := withRunner(slowPair(), control.Running)
	now.Status.Elapsed, now.Status.Busy = 70, 0.94
	now.Status.Workers = []control.Worker{{Number: 1, Node: "n1", Call: 9, Since: 41}, {Number: 2, Node: "n2", Call: 8, Since: 39}, {Number: 3, Since: 2}}
	v := viewOne(t, 80, 24, now)
	v.shows("3 workers, 94% busy, 1 straggler")
	v.press("4")
	if !regexp.MustCompile(`n1 +#9 +29s +[^!]*\n.*n2 +#8 +31s +! straggler.*\n.*idle +1m08s +[^!]*\n`).MatchString(v.screen()) {
		t.Errorf("got:\n%s", v.screen())
	}
}

func TestAPointWithCategoriesIsCopiedAsJSON(t *testing.T) {
	v := viewOne(t, 80, 24, withoutRunner(tuningLog(monitor.Options{})))
	if got := fmt.Sprint(v.press("Y")()); got != `{"rate":0.0123456789,"kind":"ad\u001b[2Jam"}` {
		t.Errorf("got %s", got)
	}
}

func TestAVariableMaySpanAllNumbers(t *testing.T) {
	var records []trace.Record
	for i := range 400 {
		records = append(records, &trace.Eval{F: trace.Float(i), X: []float64{float64(i%3-1) * 1.7e308, 1e308}})
	}
	v := viewOne(t, 100, 24, withoutRunner(logOf(records)))
	v.press("3")
	v.shows("drag against span", "-1.7e+308 ", " 1.7e+308 │")
}

func TestAClickOnTheBarOpensThatTab(t *testing.T) {
	v := viewOne(t, 80, 24, withoutRunner(slowPair()))
	bar := strings.Split(v.screen(), "\n")[barRow]
	v.update(tea.MouseClickMsg{X: strings.Index(bar, "Events"), Y: barRow, Button: tea.MouseLeft})
	v.shows("History, newest first", "a new best: 1")
}

func TestTheFormKeepsWrongTextAndChangesOnlyTheViewOfALog(t *testing.T) {
	v := viewOne(t, 80, 24, withoutRunner(logOf(descent(50, 1))))
	v.press("w - 1 tab 8 h enter")
	v.shows("Change this view", "give a gain")
	v.hides("budget")
	v.press("2 enter")
	if got := v.open.Judging.Settings.String(); got != "worth=2 horizon=8h" {
		t.Errorf("got %s", got)
	}
}

func TestNewsIsHeldBackUntilTheLinkHasCarriedTheLastFrame(t *testing.T) {
	var link traffic
	now := time.Now()
	link.written.Add(2 * bytesPerSecond)
	if got := link.wait(now); got != 2*time.Second-redrawEvery || link.wait(now.Add(got)) != 0 {
		t.Errorf("it waits %v", got)
	}
	link.written.Add(9 * bytesPerSecond)
	if link.excuse(now, keyGrace); link.wait(now) != 0 {
		t.Error("the answer to a key was held back")
	}
}

func TestAValueIsCalledTrueOnlyOnceTheNoiseIsTrusted(t *testing.T) {
	s := *drivenRun()
	s.Noise.Trusted = false
	v := viewOne(t, 80, 24, withoutRunner(&s))
	v.shows("rough value")
	v.hides("true value")
}
