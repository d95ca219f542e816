package tabs

import (
	"fmt"
	"regexp"
	"strings"
	"testing"
	"time"

	tea "charm.land/bubbletea/v2"
	"github.com/charmbracelet/x/ansi"

	"dfotui/engine/control"
	"dfotui/engine/monitor"
	"dfotui/engine/stop"
	"dfotui/themes"
	"dfotui/trace"
	"dfotui/tui/internal/canvas"
	"dfotui/tui/internal/editor"
	"dfotui/tui/internal/keys"
	"dfotui/tui/internal/runs"
	"dfotui/tui/internal/runtest"
	"dfotui/tui/internal/ui"
)

// opened is the tabs of one run, with no program around them.
type opened struct {
	*Model
	t             testing.TB
	width, height int
	said          ui.Line
}

func open(t testing.TB, width, height int, now runs.State) *opened {
	set := runs.NewSet(runs.Options{Resume: func(string, int) error { return nil }})
	set.Add(t.Context(), []string{"wing.jsonl"})
	r, v := set.All[0], &opened{t: t, width: width, height: height}
	r.State = now
	v.Model = New(r, func() *monitor.Snapshot { return r.Snapshot }, new(editor.Model), func(l ui.Line) { v.said = l })
	return v
}

func (v *opened) frame() string {
	screen := canvas.New(v.width, v.height, false)
	body, status := screen.Above(v.height - 1)
	v.Draw(body, v.run.Snapshot)
	v.DrawStatus(status, v.run.Snapshot, v.said, time.Now())
	return ansi.Strip(screen.Render(themes.New(themes.Mono, themes.Terminal{})))
}

// screen is the frame once the background work is done.
func (v *opened) screen() string {
	v.frame()
	for cmd := v.Background(false); cmd != nil; cmd = v.Background(false) {
		cmd().(DoneMsg)()
	}
	return v.frame()
}

// press takes keys separated by blanks.
func (v *opened) press(pressed string) (last tea.Cmd) {
	for key := range strings.FieldsSeq(pressed) {
		v.screen()
		v.said = nil
		_, back := v.Back()
		general := []keys.Binding{v.PickKey(), {Keys: "esc", In: keys.InRun, Do: back}, {Keys: "up down end", In: keys.InTab, Do: v.Move}}
		table := keys.Table{{Bindings: v.Keys()}, {Bindings: v.TradeOffKeys()}, {Bindings: general}}
		last, _ = table.Press(v.Scope(), key)
	}
	return last
}

func (v *opened) shows(texts ...string) {
	v.t.Helper()
	screen := v.screen()
	for _, text := range texts {
		if !strings.Contains(screen, text) {
			v.t.Errorf("no %q on:\n%s", text, screen)
		}
	}
}

func (v *opened) hides(text string) {
	v.t.Helper()
	if screen := v.screen(); strings.Contains(screen, text) {
		v.t.Errorf("%q is on:\n%s", text, screen)
	}
}

func TestTheNextStepNamesTheKeyToPress(t *testing.T) {
	judged := func(state stop.State, change func(*monitor.Snapshot)) *monitor.Snapshot {
		s := *runtest.Driven()
		forecast := *s.Forecast
		s.Verdict.State, s.Forecast, forecast.High, forecast.Luck = state, &forecast, 3, 2
		change(&s)
		return &s
	}
	same := func(*monitor.Snapshot) {}
	for want, now := range map[string]runs.State{
		"You can stop now. Press s to stop, or Y to copy the point.": runtest.WithRunner(judged(stop.Stop, same), control.Running),
		"Let it run. Press a":                             runtest.WithRunner(judged(stop.Improving, same), control.Running),
		"Let it run. It will stop by itself":              runtest.WithRunner(judged(stop.Slowing, func(s *monitor.Snapshot) { s.Settings.AutoStop = trace.AutoStopVerdict }), control.Running),
		"Go on if such a gain is worth it. Press w":       runtest.WithRunner(judged(stop.Slowing, same), control.Running),
		"Any gain is likely to be luck. Press s to stop":  runtest.WithRunner(judged(stop.Slowing, func(s *monitor.Snapshot) { s.Forecast.High = 1 }), control.Running),
		"The run is paused. Press space":                  runtest.WithRunner(judged(stop.Slowing, same), control.Paused),
		"Its runner is gone. Press R to resume":           runtest.WithRunner(judged(stop.Slowing, same), control.Dead),
		"The run has ended. Press Y to copy the point.\n": runtest.WithoutRunner(judged(stop.Slowing, func(s *monitor.Snapshot) { s.End = &trace.End{Reason: trace.EndConverged} })),
	} {
		open(t, 80, 24, now).shows(want, "chance", "Use this point", "span")
	}
}

func TestHeldChartsNeverHideTheFirstValue(t *testing.T) {
	v := open(t, 80, 24, runtest.WithRunner(runtest.Driven(), control.Running))
	v.Held = monitor.New(monitor.Options{}).Snapshot()
	v.shows("true value")
}

func TestEvaluationsSortAndShowWhyOneFailed(t *testing.T) {
	v := open(t, 80, 24, runtest.WithoutRunner(runtest.SlowPair()))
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
	now := runtest.WithRunner(runtest.SlowPair(), control.Running)
	now.Status.Elapsed, now.Status.Busy = 70, 0.94
	now.Status.Workers = []control.Worker{{Number: 1, Node: "n1", Call: 9, Since: 41}, {Number: 2, Node: "n2", Call: 8, Since: 39}, {Number: 3, Since: 2}}
	v := open(t, 80, 24, now)
	v.shows("3 workers, 94% busy, 1 straggler")
	v.press("4")
	if !regexp.MustCompile(`n1 +#9 +29s +[^!]*\n.*n2 +#8 +31s +! straggler.*\n.*idle +1m08s +[^!]*\n`).MatchString(v.screen()) {
		t.Errorf("got:\n%s", v.screen())
	}
}

func TestAPointWithCategoriesIsCopiedAsJSON(t *testing.T) {
	v := open(t, 80, 24, runtest.WithoutRunner(runtest.Tuning(monitor.Options{})))
	if got := fmt.Sprint(v.press("Y")()); got != `{"rate":0.0123456789,"kind":"ad\u001b[2Jam"}` {
		t.Errorf("got %s", got)
	}
}

func TestAVariableMaySpanAllNumbers(t *testing.T) {
	var records []trace.Record
	for i := range 400 {
		records = append(records, &trace.Eval{F: trace.Float(i), X: []float64{float64(i%3-1) * 1.7e308, 1e308}})
	}
	v := open(t, 100, 24, runtest.WithoutRunner(runtest.Log(records)))
	v.press("3")
	v.shows("drag against span", "-1.7e+308 ", " 1.7e+308 │")
}

func TestAValueIsCalledTrueOnlyOnceTheNoiseIsTrusted(t *testing.T) {
	s := *runtest.Driven()
	s.Noise.Trusted = false
	v := open(t, 80, 24, runtest.WithoutRunner(&s))
	v.shows("rough value")
	v.hides("true value")
}

func TestImportedEvaluationsAreMarked(t *testing.T) {
	records := runtest.Descent(100, 1)
	for _, record := range records[:60] {
		record.(*trace.Eval).Imported = true
	}
	v := open(t, 80, 20, runtest.WithoutRunner(runtest.Log(records)))
	v.shows("imported┊", "60 imported")
	v.press("v")
	v.hides("  imported")
	v.Move("home")
	v.shows("  imported")
}

func TestTestsThatCannotBeJudgedSayWhyOnce(t *testing.T) {
	v := open(t, 80, 20, runtest.WithoutRunner(runtest.Log(runtest.Descent(5, 1))))
	v.shows("○ φ1 ○ φ2 too few values yet   ○ φ3 points coincide: no")
	unsure := *runtest.Log(runtest.Descent(50, 1))
	unsure.Noise.Trusted = false
	open(t, 80, 20, runtest.WithoutRunner(&unsure)).shows("○ φ1 ○ φ2 noise level unsure")
	open(t, 80, 20, runtest.WithoutRunner(runtest.Beams("stress <= 1"))).shows("every value so far is infeasible", "needs a feasible value")
}

func TestATestThatWasMetEarlierSaysSoInFull(t *testing.T) {
	s := *runtest.Driven()
	s.Tests[2].MetNow, s.Tests[2].Ratio, s.Tests[2].FirstMet = false, 310, 131
	v := open(t, 80, 40, runtest.WithoutRunner(&s))
	v.press("2")
	v.shows("not met, at 310× its limit", "It was met", "at #131.")
}
