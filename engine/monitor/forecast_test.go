package monitor

import (
	"encoding/json"
	"errors"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"dfotui/engine/stop"
	"dfotui/internal/synthetic"
	"dfotui/trace"
)

func randomSearch(seed uint64, count int) []synthetic.Evaluation {
	return synthetic.Spec{Search: synthetic.Uniform, Landscape: synthetic.Bowl, Dim: 2, Evaluations: count, Seed: seed}.Run()
}

func TestTheHorizon(t *testing.T) {
	var records []trace.Record
	for i, e := range randomSearch(1, 30) { // two calls and a minute each
		records = append(records, &trace.Eval{F: trace.Float(e.F), X: e.X, Calls: 2 * (i + 1), Time: float64(60 * (i + 1))})
	}
	for _, c := range []struct {
		asked        trace.Horizon
		budget, want int
	}{{trace.Horizon{}, 0, 30}, {trace.Horizon{}, 200, 70}, {trace.Horizon{}, 60, 30}, {trace.Horizon{Evaluations: 7}, 200, 7},
		{trace.Horizon{Share: 0.1}, 0, 3}, {trace.Horizon{Share: 0.25}, 0, 8}, {trace.Horizon{Seconds: 7200}, 0, 120}} {
		s := fold(Options{Settings: trace.Settings{Horizon: &c.asked}}, append([]trace.Record{&trace.Header{Budget: c.budget}}, records...))
		if f := s.Forecast; f.Evaluations != c.want || f.Seconds != float64(60*c.want) || s.At(9).Forecast != nil || s.At(10).Forecast == nil {
			t.Errorf("%+v: got %d evaluations in %g s", c, f.Evaluations, f.Seconds)
		}
		if !strings.HasPrefix(s.Verdict.Reason, s.Forecast.Odds()) || len(s.Warnings) > 0 {
			t.Errorf("%+v: the reason is %q, with the warnings %q", c, s.Verdict.Reason, s.Warnings)
		}
	}
	if s := logOf(randomSearch(1, 30), "f", Options{Settings: trace.Settings{Horizon: &trace.Horizon{Seconds: 60}}}).Snapshot(); !warns(s, "no clock") || s.Forecast.Evaluations != 30 {
		t.Errorf("with no clock: %+v, %q", s.Forecast, s.Warnings)
	}
}

func TestTheForecastStopsAtAPlainLimit(t *testing.T) {
	run := randomSearch(2, 20)
	for i := range run {
		run[i].F = 0.999 - 0.04*float64(len(run)-1-i)
	}
	if f := logOf(run, "accuracy", Options{}).Snapshot().Forecast; f.From+f.High > 1 || f.High == 0 || f.Limit != 1 {
		t.Errorf("an accuracy: %+v", f)
	}
	if f := logOf(run, "reward", Options{}).Snapshot().Forecast; f.High < 0.01 {
		t.Errorf("a reward: %+v", f)
	}
}

func TestTheForecastTellsLuckFromAGain(t *testing.T) {
	s := fold(givenNoise(1), scripted(1, 300, descent(30)))
	if late, early := s.Forecast.Gains(), s.At(25).Forecast.Gains(); !strings.Contains(late, "only a luckier draw") || !strings.Contains(early, "real") {
		t.Errorf("late: %q; early: %q", late, early)
	}
	if gains := logOf(randomSearch(3, 30), "f", Options{}).Snapshot().Forecast.Gains(); gains == "" || strings.Contains(gains, "luck") {
		t.Errorf("with the noise unknown: %q", gains)
	}
}

func TestWorthStopsAGlobalSearchOnceTheChanceHasStayedLow(t *testing.T) {
	mostly(t, 20, 1, func(seed uint64) string {
		run := randomSearch(seed, 1000)
		worth := (run[0].F + run[1].F + run[2].F - 3*synthetic.Minimum) / 15
		options := Options{Settings: trace.Settings{Worth: &worth, AutoStop: trace.AutoStopVerdict}}
		s := checkedLog(run, "f", options).Snapshot()
		first := s.Verdict.FirstStop
		if first == 0 || checkedLog(run, "f", Options{}).Snapshot().Verdict.FirstStop != 0 {
			return unless(false, synthetic.Spec{}, s)
		}
		live, then := checkedLog(run[:first], "f", options), s.At(first)
		requireSame(t, "the moment of the stop", then, live.Snapshot())
		reason, due := live.AutoStop()
		began := s.At(first + 1 - max(10, first/10))
		waited := began.Forecast.ChanceOfWorth < 0.05 && s.At(began.Evaluations-1-first/50).Verdict.State != stop.Stop
		right := due && strings.HasPrefix(reason, "not worth going on") && waited && then.Best.F-s.At(2*first).Best.F < worth
		return unless(right, synthetic.Spec{}, then)
	})
}

func TestWorthNeverStopsAmongTheReplicatesOfAFewPoints(t *testing.T) {
	worth := 5.0
	run := synthetic.Spec{Search: synthetic.NelderMead, Noise: synthetic.Additive, Sigma: 0.1, Dim: 3, Evaluations: 1500, Replicates: 100, Seed: 1}.Run()
	if s := logOf(run, "f", Options{Settings: trace.Settings{Worth: &worth}}).Snapshot(); s.Verdict.FirstStop != 0 || s.At(900).Forecast != nil || s.Forecast.Evaluations != 1500 {
		t.Errorf("got %+v", s.Verdict)
	}
}

func TestTheReportNamesEveryVariableAndWhatMatters(t *testing.T) {
	rng, m := rand.New(rand.NewPCG(1, 1)), New(Options{})
	m.AddBatch(trace.Batch{Layout: trace.Layout{Objective: "loss", Variables: []string{"rate", "idle"}, Categories: []string{"kind"}}})
	for range 100 {
		x, kind := []float64{rng.Float64(), rng.Float64()}, pick(rng, "a", `"b"`, "c")
		f := 2 + 4*(x[0]-0.3)*(x[0]-0.3) + 0.01*rng.NormFloat64()
		if kind == `"b"` {
			f -= 0.5
		}
		m.Add(&trace.Eval{F: trace.Float(f), X: x, Categories: []string{kind}})
	}
	s := m.Snapshot()
	data, _ := json.Marshal(s.Report(""))
	var got struct {
		Recommended struct {
			Params struct {
				Rate float64
				Kind string
			}
		}
		Importance []struct {
			Name  string
			Share float64
		}
	}
	if err := errors.Join(json.Unmarshal(data, &got), json.Unmarshal(data, new(Report))); err != nil {
		t.Fatal(err)
	}
	idle, params := s.Importance()[1], got.Recommended.Params
	if math.Abs(params.Rate-0.3) > 0.1 || params.Kind != `"b"` || got.Importance[2].Name != "idle" || got.Importance[2].Share > 0.05 || idle.GoodText() != "any" || len(idle.Text()) > 5 {
		t.Errorf("got %s, and %+v", data, idle)
	}
}
