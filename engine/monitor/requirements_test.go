package monitor

import (
	"context"
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"dfotui/internal/property"
	"dfotui/trace"
)

func requiring(t testing.TB, text string) trace.Settings {
	t.Helper()
	requirements, err := trace.ParseRequirements(text)
	if err != nil {
		t.Fatal(err)
	}
	return trace.Settings{Require: &requirements}
}

// beams are the depths 1 to 20: the mass is the depth, and the stress 600 over it.
func beams(layout trace.Layout, settings trace.Settings) *Snapshot {
	m := New(Options{Settings: settings})
	layout.Objective, layout.Variables = "mass", []string{"depth"}
	batch := trace.Batch{Layout: layout}
	for i := range 20 {
		depth := float64(1 + i*7%20)
		eval := &trace.Eval{F: trace.Float(depth), X: []float64{depth}, Outputs: trace.Outputs{{Name: "stress", Value: 600 / depth}}}
		eval.Infeasible = slices.ContainsFunc(layout.Requirements, func(r trace.Requirement) bool { return !r.Holds(600 / depth) })
		batch.Records = append(batch.Records, eval)
	}
	m.AddBatch(batch)
	return m.Snapshot()
}

func TestTheBestPointMeetsTheRequirementsInForce(t *testing.T) {
	own := trace.Layout{Requirements: *requiring(t, "stress <= 55").Require}
	for _, c := range []struct {
		layout     trace.Layout
		require    string
		best       float64
		infeasible int
	}{
		{trace.Layout{}, "none", 1, 0},
		{trace.Layout{}, "stress <= 110", 6, 5},
		{trace.Layout{}, "stress <= 110, depth >= 7.5", 8, 7},
		{trace.Layout{}, "mass >= 2.5", 3, 2},
		{own, "none", 11, 10},
		{own, "stress <= 110", 6, 5},
		{own, "stress >= 35", 11, 13},
	} {
		s := beams(c.layout, requiring(t, c.require))
		if s.Best.F != c.best || s.Infeasible != c.infeasible || s.Failed != 0 || s.Nearest != nil {
			t.Errorf("%s over %s: best %g with %d infeasible, want %g with %d", c.require, c.layout.Requirements, s.Best.F, s.Infeasible, c.best, c.infeasible)
		}
		if got := s.Recommended.Point; got[0] != c.best {
			t.Errorf("%s over %s: recommends %v", c.require, c.layout.Requirements, got)
		}
		rejudged := beams(c.layout, requiring(t, "stress <= 31")).Rejudge(context.Background(), requiring(t, c.require))
		want, _ := json.Marshal(s.Report(""))
		if got, _ := json.Marshal(rejudged.Report("")); string(got) != string(want) {
			t.Errorf("%s: a preview gives\n%s\nand a fresh reading\n%s", c.require, got, want)
		}
	}
}

func TestWithNoFeasiblePointOnlyTheNearestIsReported(t *testing.T) {
	s := beams(trace.Layout{}, requiring(t, "stress <= 10"))
	report := s.Report("")
	if s.Recommended != nil || report.Recommended != nil || report.Infeasible != 20 || report.Nearest == nil || report.Nearest.X[0] != 20 {
		t.Errorf("got %+v", report)
	}
}

func TestARequirementOnNoOutputIsNamed(t *testing.T) {
	s := beams(trace.Layout{}, requiring(t, "stres <= 100"))
	if s.Best != nil || len(s.Warnings) == 0 || !strings.Contains(s.Warnings[0], `"stres"; limit one of mass, stress, depth`) {
		t.Errorf("best %v, warnings %q", s.Best, s.Warnings)
	}
}

func TestADrivenRunKeepsItsChoicesOutOfX(t *testing.T) {
	const lines = `{"type":"header","version":1,"solver":"own","variables":[{"name":"material","choices":["steel","oak"]},{"name":"depth"}]}
{"type":"eval","f":2,"x":[0,5]}
{"type":"eval","f":1,"x":[1,5]}
`
	path := filepath.Join(t.TempDir(), "run.jsonl")
	if err := os.WriteFile(path, []byte(lines), 0o644); err != nil {
		t.Fatal(err)
	}
	s, err := Load(path, trace.ReadOptions{}, Options{})
	if err != nil {
		t.Fatal(err)
	}
	report, _ := json.Marshal(s.Report(""))
	for _, want := range []string{`"dim":1,`, `"variables":["depth"]`, `"x":[5]`, `"material":"oak"`} {
		if !strings.Contains(string(report), want) {
			t.Errorf("%s lacks %s", report, want)
		}
	}
	if got := s.Row(1).Point; !slices.Equal(got, []float64{1, 5}) {
		t.Errorf("the point is %v", got)
	}
}

func TestALogsChoicesKeepItsOrder(t *testing.T) {
	m := New(Options{})
	m.AddBatch(trace.Batch{
		Layout: trace.Layout{Variables: []string{"a", "b"}, Categories: []string{"kind"},
			Space: trace.Space{{Name: "a"}, {Name: "kind", Choices: &trace.Choices{"p", "q"}}, {Name: "b"}}},
		Records: []trace.Record{
			&trace.Eval{F: 1, X: []float64{1, 2}, Categories: []string{"r"}},
			&trace.Eval{F: 2, X: []float64{3, 4}, Categories: []string{"q"}},
			&trace.Eval{F: 3, X: []float64{5, math.NaN()}, Categories: []string{""}},
		},
	})
	s := m.Snapshot()
	for row, want := range []string{`{"a":1,"kind":"r","b":2}`, `{"a":3,"kind":"q","b":4}`, `{"a":5}`} {
		if got := string(s.Space.JSON(s.Row(row).Point)); got != want {
			t.Errorf("row %d is %s, want %s", row, got, want)
		}
	}
}

func TestTheFrontIsWhatNothingFeasibleDominates(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		names := []string{"f", "b", "c"}[:rapid.IntRange(2, 3).Draw(t, "objectives")]
		var layout trace.Layout
		for _, name := range names {
			layout.Objectives = append(layout.Objectives, trace.Objective{Name: name, Direction: rapid.SampledFrom([]trace.Direction{trace.Minimize, trace.Maximize}).Draw(t, name)})
		}
		layout.Direction = layout.Objectives[0].Direction
		values := rapid.SliceOfN(rapid.SliceOfN(rapid.IntRange(1, 5), 4, 4), 1, 30).Draw(t, "values")
		batch := trace.Batch{Layout: layout}
		for _, v := range values {
			outputs := trace.Outputs{{Name: "b", Value: float64(v[1])}, {Name: "c", Value: float64(v[2])}}
			batch.Records = append(batch.Records, &trace.Eval{F: trace.Float(v[0]), Outputs: outputs, Infeasible: v[3] == 5})
		}
		var want []int
		for i, v := range values {
			beats := func(other []int) bool {
				better, worse := false, false
				for k, objective := range layout.Objectives {
					lead := objective.Direction.Sign() * float64(v[k]-other[k])
					better, worse = better || lead > 0, worse || lead < 0
				}
				return other[3] != 5 && better && !worse
			}
			if v[3] != 5 && !slices.ContainsFunc(values, beats) {
				want = append(want, i+1)
			}
		}
		m := New(Options{NoPenalty: true})
		m.AddBatch(batch)
		if got := m.Snapshot().Report("").Front; !slices.Equal(got, want) {
			t.Fatalf("the front is %v, want %v", got, want)
		}
	})
}

func TestATradeOffShowsWhatTheRequirementsCost(t *testing.T) {
	s := beams(trace.Layout{}, requiring(t, "stress <= 110"))
	results := s.Results()
	got := s.TradeOff(results[1], results[0])
	if len(got.Points) != 20 || len(got.Front) != 15 || len(got.Forgone) != 5 {
		t.Fatalf("got %+v", got)
	}
	if first, forgone := got.Points[got.Front[0]], got.Points[got.Forgone[0]]; first.X != 30 || first.Y != 20 || forgone.X != 120 || forgone.Feasible {
		t.Errorf("the front begins at %+v, and the rest at %+v", first, forgone)
	}
}

func TestAutoStopWaitsForOneOfSeveralObjectivesToBeChosen(t *testing.T) {
	for _, chosen := range []bool{false, true} {
		m := New(Options{Settings: trace.Settings{AutoStop: "phi1", Noise: &trace.GivenNoise{Abs: 1}}})
		batch := trace.Batch{Layout: trace.Layout{Objective: "loss", Objectives: []trace.Objective{{Name: "loss"}, {Name: "size"}}, ObjectiveChosen: chosen}}
		for i := range 100 {
			batch.Records = append(batch.Records, &trace.Eval{F: trace.Float(5 + float64(i%7)/10), X: []float64{float64(i)}})
		}
		m.AddBatch(batch)
		_, due := m.AutoStop()
		report := m.Snapshot().Report("")
		if warned := strings.Contains(strings.Join(report.Warnings, ""), "auto-stop waits until you name"); due != chosen || warned == chosen {
			t.Errorf("chosen %v: due %v, warnings %q", chosen, due, report.Warnings)
		}
		if !strings.HasPrefix(report.Verdict.Reason, "on loss only, of 2 objectives: ") {
			t.Errorf("the reason is %q", report.Verdict.Reason)
		}
	}
}

// One call at each point cannot show a yield, so the solver's model of them all must count.
func TestTheGlobalSolversYieldIsItsOwn(t *testing.T) {
	m := New(Options{})
	m.Add(&trace.Header{Solver: "global", Objective: "cost", Variables: []trace.Variable{{Name: "w"}}, Settings: requiring(t, "ok >= 0.9")})
	for i := range 300 {
		w := 6 + float64(i*7%300)/300
		m.Add(&trace.Eval{F: trace.Float(w), X: []float64{w}, Outputs: trace.Outputs{{Name: "ok", Value: float64(min(1, i%16))}}})
	}
	m.Add(&trace.Iter{Method: trace.MethodGlobal, X: []float64{6.5}, F: 6.5, SE: 1e-6, Calibrated: true,
		Outputs: trace.Outputs{{Name: "ok", Value: 0.94}}, OutputErrors: trace.Outputs{{Name: "ok", Value: 0.015}}})
	s := m.Snapshot()
	if r := s.Recommended; s.Nearest != nil || r.X[0] != 6.5 || math.Abs(r.Limited[0].Low-0.905) > 0.005 || r.ChanceFeasible < 0.95 {
		t.Errorf("got %+v", r)
	}
}

func TestRequirementsThatAreDroppedOrCannotBeLoosenedAreNamed(t *testing.T) {
	header := &trace.Header{Solver: "own", Settings: requiring(t, "tox <= 5, heat <= 70")}
	eval := trace.Eval{F: 1, X: []float64{1}, Outputs: trace.Outputs{{Name: "tox", Value: 1}, {Name: "heat", Value: 1}}}
	marked := eval
	marked.Infeasible = true
	set := func(text string) *trace.Event {
		return &trace.Event{Kind: trace.EventSet, Settings: new(requiring(t, text))}
	}
	for _, c := range []struct {
		records    []trace.Record
		flag, want string
	}{
		{[]trace.Record{header, &eval}, "tox <= 6", "no longer requires heat <= 70,"},
		{[]trace.Record{header, &eval, set("tox <= 4")}, "tox <= 4", "no longer requires heat <= 70,"},
		{[]trace.Record{header, &eval, set("none"), set("tox <= 4")}, "tox <= 4", ""},
		{[]trace.Record{header, &eval}, "tox <= 6, heat <= 80", ""},
		{[]trace.Record{header, &eval}, "none", ""},
		{[]trace.Record{&eval, &marked}, "tox <= 6", "can only rule out more"},
	} {
		m := New(Options{Settings: requiring(t, c.flag)})
		m.AddBatch(trace.Batch{Records: c.records})
		if got := strings.Join(m.Snapshot().Warnings, "; "); !strings.Contains(got, c.want) || c.want == "" && got != "" {
			t.Errorf("under %s the warnings are %q, want %q", c.flag, got, c.want)
		}
	}
}
