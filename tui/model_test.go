package tui

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strings"
	"testing"
	"time"
	"unicode"

	tea "charm.land/bubbletea/v2"
	"github.com/charmbracelet/x/ansi"
	"pgregory.net/rapid"

	"dfotui/engine/control"
	"dfotui/engine/monitor"
	"dfotui/engine/stop"
	"dfotui/internal/property"
	"dfotui/trace"
	"dfotui/tui/internal/keys"
	"dfotui/tui/internal/runs"
	"dfotui/tui/internal/runtest"
)

func TestHeaderTellsThePhasesApart(t *testing.T) {
	s := runtest.Driven()
	over := *s
	over.End = &trace.End{Reason: trace.EndBudget}
	slow, absent, partial := runtest.WithRunner(s, control.Running), runtest.WithoutRunner(runtest.Log(nil)), runtest.WithoutRunner(s)
	slow.Status.InFlight, slow.Status.Waiting = 2, 185
	absent.Missing = true
	partial.Loaded, partial.Read, partial.Size = false, 50e6, 200e6
	for want, now := range map[string]runs.State{
		"RUNNING": runtest.WithRunner(s, control.Running), "PAUSED": runtest.WithRunner(s, control.Paused), "DEAD": runtest.WithRunner(s, control.Dead),
		"pausing…": runtest.WithRunner(s, control.Pausing), "stopping…": runtest.WithRunner(s, control.Stopping), "checking…": runtest.WithRunner(s, control.Checking),
		"WAITING 3m05s on 2 calls": slow, "ENDED budget": runtest.WithoutRunner(&over), "NO RUNNER": runtest.WithoutRunner(s),
		"FOLLOWING": runtest.WithoutRunner(runtest.Log(runtest.Descent(5, 1))), "NO FILE": absent, "25% of 200 MB": partial,
	} {
		viewOne(t, 80, 24, now).shows(want)
	}
}

func TestControlsThatAreOffSayWhy(t *testing.T) {
	s := runtest.Driven()
	foreign := runtest.WithRunner(s, control.Running)
	foreign.Status.Refusal = "only the run's owner can control it"
	for _, c := range []struct {
		readOnly    bool
		now         runs.State
		brief, full string
	}{
		{true, runtest.WithRunner(s, control.Running), "controls off: read-only", "--read-only"},
		{false, foreign, "controls off: not the owner", "only the run's owner"},
		{false, runtest.WithRunner(s, control.Dead), "controls off: runner died", "dfotui resume wing.jsonl"},
		{false, runtest.WithoutRunner(runtest.Log(runtest.Descent(5, 1))), "controls off: only a log", "no runner holds this file"},
	} {
		for key := range strings.FieldsSeq("space s K a p m") {
			v := newViewer(t, Options{Paths: []string{"wing.jsonl"}, ReadOnly: c.readOnly}, 100, 24, c.now)
			if v.press(key) != nil || v.scope() != keys.InOverview {
				t.Errorf("%s acted although %s", key, c.brief)
			}
			v.shows(c.brief, c.full)
		}
	}
}

func TestPausingShowsUntilTheRunnerHasPaused(t *testing.T) {
	s := runtest.Driven()
	v := viewOne(t, 80, 24, runtest.WithRunner(s, control.Running))
	v.press("space")
	v.tell(0, runtest.WithRunner(s, control.Running))
	v.shows("pausing…")
	v.open.Opened = time.Now().Add(12 * time.Second)
	v.shows("has not answered the pause for 12s")
	v.tell(0, runtest.WithRunner(s, control.Paused))
	v.shows("PAUSED", "space continue")
}

func TestOnlyAYesStopsAndThenKillingIsOffered(t *testing.T) {
	now := runtest.WithRunner(runtest.Driven(), control.Running)
	now.Status.PauseCaveat, now.Status.StopCaveat = "a paused job still spends its allocation", "it will not write its result"
	v := viewOne(t, 80, 24, now)
	for _, no := range []string{"n", "esc", "enter", "q", "s"} {
		if v.press("s "+no) != nil || v.controls.Question != nil {
			t.Errorf("%s was not taken for a no", no)
		}
	}
	v.press("space")
	v.shows("Pause wing.jsonl?", now.Status.PauseCaveat)
	v.press("n s")
	now.Status.StopCaveat = "it ignores SIGINT"
	v.tell(0, now)
	v.shows("Stop wing.jsonl?", now.Status.StopCaveat)
	v.press("y")
	v.shows("stopping…", "K kill")
	v.press("K")
	v.shows("Kill wing.jsonl now?")
}

func TestACommandThatCannotBeSentIsReported(t *testing.T) {
	t.Chdir(t.TempDir())
	v := viewOne(t, 80, 24, runtest.WithRunner(runtest.Driven(), control.Running))
	v.Update(v.press("space")())
	v.shows("RUNNING", "no runner holds this file")
}

func TestAFailedRunShowsItsCause(t *testing.T) {
	s := *runtest.Driven()
	s.End = &trace.End{Reason: trace.EndFailed, Text: "20 points in a row failed\nlicence server is down"}
	viewOne(t, 80, 24, runtest.WithoutRunner(&s)).shows("FAILED", "The run failed", "licence server is down")
}

func TestErrorOutputOutlastsTheRunner(t *testing.T) {
	now, over := runtest.WithRunner(runtest.Driven(), control.Running), *runtest.Driven()
	now.Status.Stderr, over.End = []string{"mesh is coarse"}, &trace.End{Reason: trace.EndBudget}
	v := viewOne(t, 80, 24, now)
	v.press("o")
	v.tell(0, runtest.WithoutRunner(&over))
	v.shows("ENDED", "mesh is coarse")
}

func TestTheBellRingsOnceWhenTheVerdictTurns(t *testing.T) {
	whole := runtest.Log(runtest.Descent(400, 1))
	judged := func(evaluation int, state stop.State) runs.State {
		s := *whole.At(evaluation)
		s.Verdict.State = state
		return runtest.WithoutRunner(&s)
	}
	v := viewOne(t, 80, 24, runtest.WithoutRunner(runtest.Log(nil)))
	v.open.Loaded = false
	for i, step := range []struct {
		now   runs.State
		rings bool
	}{{judged(100, stop.Stop), false}, {judged(200, stop.Slowing), false}, {judged(300, stop.Stop), true}, {judged(400, stop.Stop), false}} {
		v.open.Source.Publish(step.now)
		if command := v.refresh(); (command != nil && command() == tea.RawMsg{Msg: "\a"}) != step.rings {
			t.Errorf("step %d: rings should be %v", i, step.rings)
		}
	}
}

func TestTheCursorReadsOutAnEvaluation(t *testing.T) {
	v := viewOne(t, 100, 24, runtest.WithoutRunner(runtest.Log(runtest.Descent(400, 1))))
	v.press("c")
	v.shows("#400  f 12.417  best 12.378  noise 0.01  φ1 met")
	v.press("left")
	v.shows("#391  f ")
	v.press(strings.Repeat("left ", 60))
	v.shows("#1  f ")
	v.press("v home down down enter")
	v.shows("#3  f ")
}

func TestWhatWasUnderstoodIsVisible(t *testing.T) {
	s := *runtest.Log(runtest.Descent(50, 1))
	s.Layout.Guessed, s.Layout.Skipped, s.Warnings = true, 2, []string{"wing.csv:7: 3 columns where the header has 4"}
	v := viewOne(t, 80, 24, runtest.WithoutRunner(&s))
	v.shows("minimizing drag (a guess)", "2 rows skipped", "1 warning")
	v.press("i")
	v.shows("wing.csv:7: 3 columns")
	v.press("end")
	v.shows("--f-col names")
}

func TestAMaximizedRunIsDrawnRising(t *testing.T) {
	m := monitor.New(monitor.Options{Direction: trace.Maximize, Settings: trace.Settings{Noise: &trace.GivenNoise{Abs: 0.01}}})
	for _, record := range runtest.Descent(400, 1) {
		record.(*trace.Eval).F *= -1
		m.Add(record)
	}
	viewOne(t, 80, 24, runtest.WithoutRunner(m.Snapshot())).shows("maximize", "░░░╭───")
}

func TestATrustRegionRunShowsItsRadius(t *testing.T) {
	m := monitor.New(monitor.Options{})
	for i, record := range runtest.Descent(40, 1) {
		m.Add(record)
		m.Add(&trace.Iter{F: 1, Radius: trace.Float(math.Pow(0.8, float64(i))), Samples: 6})
	}
	v := viewOne(t, 80, 24, runtest.WithoutRunner(m.Snapshot()))
	v.shows("Sample size 6")
	v.press("tab tab tab")
	v.shows("▸ Trust radius 0.00017")
	viewOne(t, 160, 48, runtest.WithoutRunner(m.Snapshot())).shows("Trust radius", "Sample size")
}

// hostile is a run whose every text tries to reach the terminal, and whose numbers are extreme.
func hostile(t *rapid.T) runs.State {
	const attack = "翼\x1b]0;x\a\x1b[2J\u009b\r\n"
	number := rapid.OneOf(rapid.Float64Range(-9, 9), rapid.SampledFrom([]float64{0, 7, -1e-300, 5e-324, 1.1e300, -1.7e308, 1.7e308, math.NaN(), math.Inf(-1)}))
	m := monitor.New(monitor.Options{Direction: rapid.SampledFrom([]trace.Direction{"", trace.Maximize}).Draw(t, "direction")})
	batch := trace.Batch{Layout: trace.Layout{Format: attack, Objective: attack, Sparse: attack, Warnings: []string{attack}}}
	dim, outputs := rapid.IntRange(0, 2).Draw(t, "dim"), []string{attack + "a", "b"}[:rapid.IntRange(0, 2).Draw(t, "outputs")]
	for _, name := range outputs {
		if rapid.Bool().Draw(t, "limited") {
			batch.Layout.Requirements = append(batch.Layout.Requirements, trace.Requirement{Output: name, Limit: number.Draw(t, "limit")})
		} else {
			batch.Layout.Objectives = append(batch.Layout.Objectives, trace.Objective{Name: name, Direction: trace.Maximize})
		}
	}
	for _, f := range rapid.SliceOfN(number, 0, 30).Draw(t, "values") {
		eval := &trace.Eval{F: trace.Float(f), Time: max(number.Draw(t, "time"), 0), Samples: rapid.IntRange(0, 3).Draw(t, "samples")}
		if dim > 0 {
			eval.X, batch.Layout.Variables = rapid.SliceOfN(number, dim, dim).Draw(t, "x"), []string{attack, attack}[:dim]
		}
		if rapid.Bool().Draw(t, "category") {
			eval.Categories, batch.Layout.Categories = []string{attack}, []string{attack}
		}
		for _, name := range outputs {
			eval.Outputs.Set(name, number.Draw(t, "output"))
		}
		batch.Records = append(batch.Records, eval)
	}
	extras := []trace.Record{&trace.Event{Kind: attack, Text: attack, Who: attack}, &trace.End{Reason: trace.EndFailed, Text: attack},
		&trace.Call{Failure: attack, Stderr: attack, Node: attack, Seconds: number.Draw(t, "seconds"), Time: number.Draw(t, "end")},
		&trace.Eval{Failure: attack}, &trace.Iter{F: 1, X: []float64{1}, Radius: 1, Samples: 2, SizeTest: &trace.SizeTest{Name: attack}}}
	batch.Records = append(batch.Records, rapid.SliceOfN(rapid.SampledFrom(extras), 0, 3).Draw(t, "extras")...)
	m.AddBatch(batch)
	now := runtest.WithRunner(m.Snapshot(), rapid.SampledFrom([]control.State{control.Running, control.NoRunner}).Draw(t, "state"))
	now.Status.Stderr, now.Status.StopCaveat = []string{attack}, attack
	now.Status.Workers = []control.Worker{{Number: 1, Node: attack, Call: 1, Since: number.Draw(t, "since")}}
	now.Err = rapid.SampledFrom([]error{nil, nil, nil, errors.New(attack), &trace.AmbiguousError{Candidates: []string{attack, "b"}}}).Draw(t, "error")
	return now
}

func TestAnyKeysOnAnyRunAtAnySizeGiveACleanFrame(t *testing.T) {
	all := strings.Fields("space s y C K a p m t e b v i o Y tab enter l z x c left right up down home end pgdown esc backspace ? n + - r 1 2 3 4 5 6 6 6 < > d w R / M")
	property.Check(t, func(rt *rapid.T) {
		options := Options{Paths: []string{"a\x1b[31m翼", "b"}[:rapid.IntRange(1, 2).Draw(rt, "runs")], Replay: rapid.Bool().Draw(rt, "replay")}
		v := newViewer(t, options, 1+rapid.IntRange(0, 139).Draw(rt, "width")*53%140, 1+rapid.IntRange(0, 39).Draw(rt, "height")*23%40)
		v.ascii = rapid.Bool().Draw(rt, "ascii")
		for i := range options.Paths {
			v.tell(i, hostile(rt))
		}
		for _, key := range rapid.SliceOfN(rapid.SampledFrom(all), 1, 12).Draw(rt, "keys") {
			v.press(key)
			v.screen()
			rows := strings.Split(styles.ReplaceAllString(v.View().Content, ""), "\n")
			for _, row := range rows {
				unfit := func(r rune) bool { return unicode.IsControl(r) || v.ascii && r > unicode.MaxASCII }
				if len(rows) != v.height || ansi.StringWidth(row) > v.width || strings.ContainsFunc(row, unfit) {
					rt.Fatalf("%q does not belong on:\n%s", row, strings.Join(rows, "\n"))
				}
			}
		}
	})
}

var styles = regexp.MustCompile(`\x1b\[[0-9;]*m`)

func TestALongReasonIsCutBetweenClauses(t *testing.T) {
	s := *runtest.Log(runtest.Descent(50, 1))
	s.Verdict.Reason = "no gain above the noise in 1,301 evaluations; stop needs 1,323, as the run escaped a plateau of 216"
	viewOne(t, 80, 24, runtest.WithoutRunner(&s)).shows("stop needs 1,323 …\n")
	viewOne(t, 120, 24, runtest.WithoutRunner(&s)).shows("a plateau of 216\n")
}

func TestConfirmingAsksFirstAndThenShowsTheNewTrace(t *testing.T) {
	var started []string
	options := Options{Paths: []string{"wing.jsonl"}, Confirm: func(path string, budget int, _ *trace.Requirements) (string, error) {
		started = append(started, fmt.Sprint(path, " ", budget))
		return "wing-confirm.jsonl", nil
	}}
	over := *runtest.Driven()
	over.End = &trace.End{Reason: trace.EndConverged}
	v := newViewer(t, options, 80, 24, runtest.WithoutRunner(&over))
	v.shows("C to confirm")
	v.press("C")
	v.shows("Spend up to 30 fresh calls", "it runs ./wing")
	if v.press("n") != nil {
		t.Error("a no started it")
	}
	v.update(v.press("C y")())
	if v.shows(" dfotui  wing-confirm.jsonl"); fmt.Sprint(started) != "[wing.jsonl 30]" {
		t.Errorf("started %v", started)
	}

	log := newViewer(t, options, 80, 24, runtest.WithoutRunner(runtest.Beams("none")))
	log.press("C")
	log.shows("dfotui confirm wing.jsonl [the same flags] -- ")
}
