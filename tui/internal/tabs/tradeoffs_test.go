package tabs

import (
	"fmt"
	"math"
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"dfotui/engine/control"
	"dfotui/engine/monitor"
	"dfotui/engine/stop"
	"dfotui/internal/property"
	"dfotui/trace"
	"dfotui/tui/internal/runtest"
)

func openBeams(t *testing.T, width, height int, required string, objectives ...string) *opened {
	var several []trace.Objective
	for _, name := range objectives {
		several = append(several, trace.Objective{Name: name, Direction: trace.Minimize})
	}
	return open(t, width, height, runtest.WithoutRunner(runtest.Beams(required, several...)))
}

// visited presses keys, and lists the evaluations that the cursor is on after each.
func (v *opened) visited(keys string) (numbers string) {
	for key := range strings.FieldsSeq(keys) {
		v.press(key)
		numbers += regexp.MustCompile(`Selected: #(\d+)`).FindStringSubmatch(v.screen())[1]
	}
	return numbers
}

func TestTheCursorStartsOnThePointToUseAndWalksTheFront(t *testing.T) {
	v := openBeams(t, 80, 20, "stress <= 160")
	if got := v.visited("6 left left left right right right right right"); got != "234432711" {
		t.Errorf("along the front, it visited %s", got)
	}
	v.shows("5 of 7 evaluations meet the requirements; 3 are on the front", "mass against stress", "infeasible ╮", "≤ 160", "oak")
	if got := fmt.Sprint(v.press("Y")()); got != `{"depth":81,"material":"oak"}` {
		t.Errorf("copied %s", got)
	}
	v.shows("sent infeasible point #1")
	if got := v.visited("c left left left left c right"); got != "1725662" {
		t.Errorf("through every point and back to the front, it visited %s", got)
	}
}

func TestTheChartPutsEachKindOfPointOnItsSideOfTheLimit(t *testing.T) {
	v := openBeams(t, 80, 20, "stress <= 160")
	v.press("6")
	columns := map[rune][]int{}
	for _, row := range strings.Split(v.screen(), "\n")[2:17] {
		for x, glyph := range []rune(row)[:44] {
			columns[glyph] = append(columns[glyph], x)
		}
	}
	limit := columns['┊'][0]
	for glyph, count := range map[rune]int{'●': 2, '◆': 1, '·': 2, '○': 2} {
		for _, x := range columns[glyph] {
			if x > limit != (glyph == '○') {
				t.Errorf("%c is on the wrong side of:\n%s", glyph, v.screen())
			}
		}
		if len(columns[glyph]) != count {
			t.Errorf("want %d of %c on:\n%s", count, glyph, v.screen())
		}
	}
}

func TestAnyOutputGoesOnEitherAxis(t *testing.T) {
	v := openBeams(t, 100, 20, "stress <= 160")
	for _, step := range [][2]string{
		{"6 x down", "mass against sag"}, {"esc", "mass against stress"}, {"x up enter", "stress against mass"},
		{"y y", "5 of 7 evaluations meet the requirements; 3 are on the front of lower sag (assumed) and lower mass"},
		{"d enter", "1 is on the front of higher sag and lower mass"},
	} {
		v.press(step[0])
		v.shows(step[1])
	}
}

func TestALogWithSeveralObjectivesOpensOnItsFront(t *testing.T) {
	v := openBeams(t, 80, 20, "none", "mass", "stress")
	v.shows("stress against mass", "5 are on the front")
	v.run.Snapshot.Verdict.State = stop.Stop
	v.press("1")
	v.shows("Best in mass only", "The other objectives may still gain.")
	v.hides("can stop")
	// #5 and #6 are beaten in these two, but only #6 in all three.
	openBeams(t, 80, 20, "none", "mass", "stress", "sag").shows("6 are on the front of all 3 objectives")
}

func TestALogWithOneResultSaysWhatATradeOffNeeds(t *testing.T) {
	v := open(t, 120, 20, runtest.WithoutRunner(runtest.Log(runtest.Descent(5, 1))))
	v.press("6 x left enter Y")
	v.shows("--output-cols", "no point to copy")
}

func TestANarrowScreenShowsTheChartAndThePointInTurn(t *testing.T) {
	v := openBeams(t, 40, 8, "stress <= 160")
	v.press("6 left")
	v.shows("mass against stress", "◆", "#3  front  mass 340  stress 120")
	v.press("enter")
	v.shows("Selected: #3", "≤ 160")
	v.press("end")
	v.shows("material", "sag")
}

// judged is the beams with a recommendation whose figures are fixed.
func judged(chances ...float64) *monitor.Snapshot {
	s := *runtest.Beams("stress <= 160")
	point := *s.Recommended
	point.Limited, s.Recommended, s.Nearest = nil, &point, nil
	for i, chance := range chances {
		name := []string{"stress", "sag"}[min(i, 1)] + strings.Repeat("'", max(i-1, 0))
		point.Limited = append(point.Limited, monitor.LimitedOutput{Chance: chance, Requirement: trace.Requirement{Output: name, Limit: 160},
			OutputEstimate: monitor.OutputEstimate{Name: name, F: 153, Low: 141, High: 165}})
	}
	return &s
}

func TestThePointToUseHasARowForEachRequirement(t *testing.T) {
	for _, size := range [][2]int{{40, 9}, {80, 20}, {160, 44}} {
		screen := open(t, size[0], size[1], runtest.WithoutRunner(judged(0.87, 0.999))).screen()
		for _, row := range []string{`stress +153 ± 12 +≤ 160 +87%`, `sag +153 ± 12 +≤ 160 +>99%`, `depth[ =]+82`} {
			if !regexp.MustCompile(row).MatchString(screen) {
				t.Errorf("no %s on:\n%s", row, screen)
			}
		}
	}
	selected := open(t, 80, 20, runtest.WithoutRunner(judged(0.87)))
	selected.press("6")
	selected.shows("153 ± 12", "87%")
	crowded := open(t, 80, 20, runtest.WithoutRunner(judged(0.99, 0.99, 0.99, 0.99, 0.99, 0.99, 0.99, 0.99, 0.99, 0.61)))
	crowded.shows("61%", "more limits", "depth")
}

func TestALongNameTakesARowOfItsOwnWhereThereIsOne(t *testing.T) {
	s := judged(0.87)
	s.Recommended.Limited[0].Name = "peak_von_mises_stress_MPa"
	open(t, 80, 20, runtest.WithoutRunner(s)).shows("│ peak_von_mises_stress_MPa  ", "  153 ± 12 ≤ 160 87% │")
}

func TestWithNoFeasiblePointTheNearestIsNeverCalledThePointToUse(t *testing.T) {
	for _, size := range [][2]int{{40, 9}, {80, 20}, {160, 44}} {
		v := open(t, size[0], size[1], runtest.WithRunner(runtest.Beams("stress <= 50"), control.Running))
		v.shows("No point meets the requirements", "nearest", "≤ 50", "84")
		v.hides("Use this point")
		v.press("Y")
		v.shows("sent the nearest point")
	}
}

func TestTheTableOfEvaluationsSortsByAnOutputAndMarksWhatBreaksALimit(t *testing.T) {
	v := openBeams(t, 100, 20, "stress <= 160")
	v.press("v right right right r")
	if !regexp.MustCompile(`▸ 1 .*✗ 240 .*oak.*\n.* 7 .*✗ 190 .*\n.* 2 [^✗]* 150 `).MatchString(v.screen()) {
		t.Errorf("got:\n%s", v.screen())
	}
}

// BenchmarkTradeOffKey is a key and its frame, without the background work that neither waits for.
func BenchmarkTradeOffKey(b *testing.B) {
	for _, size := range []struct{ rows, outputs int }{{1000, 2}, {1_000_000, 2}, {20_000, trace.MaxOutputs}} {
		random := rand.New(rand.NewPCG(1, 1))
		m := monitor.New(monitor.Options{Settings: trace.Settings{Require: &trace.Requirements{{Output: "out0", Limit: 0.8}}}})
		eval := &trace.Eval{Outputs: make(trace.Outputs, size.outputs)}
		for i := range eval.Outputs {
			eval.Outputs[i].Name = fmt.Sprint("out", i)
		}
		for range size.rows {
			x := random.Float64()
			eval.F, eval.X = trace.Float(1-x+math.Pow(random.Float64(), 3)), []float64{x, random.Float64()}
			for i := range eval.Outputs {
				eval.Outputs[i].Value = x * x * float64(i+1)
			}
			m.Add(eval)
		}
		s := m.Snapshot()
		for _, tab := range []string{"1", "3", "v", "6"} {
			b.Run(fmt.Sprintf("%d rows of %d outputs, key %s", size.rows, size.outputs, tab), func(b *testing.B) {
				v := open(b, 160, 44, runtest.WithoutRunner(s))
				v.press(tab)
				v.screen()
				for b.Loop() {
					v.tradeOffs.step(-1, false)
					v.frame()
				}
			})
		}
	}
}

func TestAFarOutlierIsLeftOutUntilTheZoomAsksForIt(t *testing.T) {
	m := monitor.New(monitor.Options{})
	for i := range 20 {
		m.Add(&trace.Eval{F: trace.Float(30 - i), Outputs: trace.Outputs{{Name: "cost", Value: float64(100 + i)}}})
	}
	m.Add(&trace.Eval{F: 25, Outputs: trace.Outputs{{Name: "cost", Value: 1e6}}})
	v := open(t, 100, 20, runtest.WithoutRunner(m.Snapshot()))
	for _, step := range [][2]string{{"6", "less outliers"}, {"z", "near the front"}, {"z", " log x ╮"}, {"l", "8e+5"}} {
		v.press(step[0])
		v.shows(step[1])
	}
}

// The run is swapped between keys, as when a file begins again or a replay goes back.
func TestAnyKeysOnAChangingTradeOffGiveAFrame(t *testing.T) {
	number := rapid.OneOf(rapid.Float64Range(-9, 9), rapid.SampledFrom([]float64{0, 1, 5e-324, 1e-300, 1.7e308, -1.7e308, math.NaN()}))
	run := rapid.Custom(func(rt *rapid.T) *monitor.Snapshot {
		names := []string{"a", "b", "f"}[:rapid.IntRange(0, 3).Draw(rt, "outputs")]
		var batch trace.Batch
		for _, name := range names {
			switch rapid.IntRange(0, 2).Draw(rt, "role") {
			case 0:
				batch.Layout.Requirements = append(batch.Layout.Requirements, trace.Requirement{Output: name, Limit: number.Draw(rt, "limit")})
			case 1:
				batch.Layout.Objectives = append(batch.Layout.Objectives, trace.Objective{Name: name, Direction: trace.Maximize})
			}
		}
		for range rapid.IntRange(0, 8).Draw(rt, "rows") {
			eval := &trace.Eval{F: trace.Float(number.Draw(rt, "f")), X: []float64{number.Draw(rt, "x")}}
			for _, name := range names {
				eval.Outputs.Set(name, number.Draw(rt, name))
			}
			batch.Records = append(batch.Records, eval)
		}
		m := monitor.New(monitor.Options{})
		m.AddBatch(batch)
		return m.Snapshot()
	})
	keys := rapid.SampledFrom(strings.Fields("left right < > c x y d z l up down end enter Y swap swap"))
	property.Check(t, func(rt *rapid.T) {
		v := open(t, rapid.IntRange(30, 90).Draw(rt, "width"), rapid.IntRange(4, 16).Draw(rt, "height"), runtest.WithoutRunner(run.Draw(rt, "run")))
		v.press("6")
		for _, key := range rapid.SliceOfN(keys, 1, 8).Draw(rt, "keys") {
			if key == "swap" {
				v.run.Snapshot = run.Draw(rt, "next")
			}
			v.press(key)
			if frame := v.frame(); strings.Contains(frame, "NaN") {
				rt.Fatalf("got:\n%s", frame)
			}
		}
	})
}
