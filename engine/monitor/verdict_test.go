package monitor

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"dfotui/engine/stop"
	"dfotui/trace"
)

// scripted is a run in two variables whose points have gathered, with a noise level of 1 on the given true values.
func scripted(seed uint64, count int, truth func(i int) float64) []trace.Record {
	rng := rand.New(rand.NewPCG(seed, 9))
	records := make([]trace.Record, count)
	for i := range records {
		// The point moves with the value, or a leap would be a change of objective.
		records[i] = &trace.Eval{F: trace.Float(truth(i) + rng.NormFloat64()), X: []float64{rng.Float64() + min(0, truth(i)), rng.Float64()}, Time: float64(60 * (i + 1))}
	}
	return records
}

// descent falls steeply until the given step, and is then level.
func descent(until int) func(int) float64 {
	return func(i int) float64 { return 10 * float64(max(0, until-i)) }
}

func TestARunGoesThroughTheStatesAndStopsInTime(t *testing.T) {
	for seed := range uint64(10) {
		records := climb(seed, 4, 1500, 1e-4)
		s := fold(Options{}, records)
		var states []stop.State
		for row := range s.Rows {
			states = append(states, s.Row(row).State)
		}
		first := s.Verdict.FirstStop
		if states[0] != stop.Warming || !slices.Contains(states, stop.Improving) || first == 0 || first > 700 {
			t.Fatalf("seed %d: stopped at %d, through %v", seed, first, slices.Compact(states))
		}
		if lost := bowl(s.At(first).Best.X) - bowl(s.Best.X); lost > 3e-4 {
			t.Errorf("seed %d: stopping at %d loses %g", seed, first, lost)
		}
		before, then := s.At(first-1).Verdict, s.At(first).Verdict
		holds := func(e stop.Evidence) bool { return e.Holds }
		if len(slices.DeleteFunc(then.Evidence, holds)) > 0 || len(slices.DeleteFunc(before.Evidence, holds)) == 0 || before.Earliest != first {
			t.Errorf("seed %d: at %d %+v, and just before %+v", seed, first, then, before)
		}
	}
}

func TestStopHoldsUntilTheRunGainsAgain(t *testing.T) {
	for seed := range uint64(5) {
		s := fold(givenNoise(1), scripted(seed, 1020, func(i int) float64 { return descent(30)(i) - 20*float64(i/1000) }))
		if s.Verdict.State != stop.Improving || s.Verdict.FirstStop == 0 {
			t.Fatalf("seed %d: %+v", seed, s.Verdict)
		}
		for number := s.Verdict.FirstStop; number <= 1000; number++ {
			if s.Evaluation(number).State != stop.Stop {
				t.Fatalf("seed %d: left stop at %d: %s", seed, number, s.At(number).Verdict.Reason)
			}
		}
	}
}

func TestWhatKeepsARunFromStopping(t *testing.T) {
	long := scripted(1, 600, descent(30))
	plain := long[:260]
	if s := fold(givenNoise(1), plain); s.Verdict.State != stop.Stop {
		t.Fatalf("the plain run: %+v", s.Verdict)
	}
	off, allOff := &trace.Threshold{Off: true}, givenNoise(1)
	allOff.Settings.Phi1, allOff.Settings.Phi2, allOff.Settings.Phi3 = off, off, off
	lucky := scripted(1, 260, func(i int) float64 { return descent(30)(i) - float64(i)/10 })
	lucky[40].(*trace.Eval).F = -40

	for want, s := range map[string]*Snapshot{
		"no enabled test is met": fold(allOff, plain[:fold(givenNoise(1), plain).Verdict.FirstStop]),
		"searches along lines":   fold(givenNoise(1), edited(plain, func(e *trace.Eval) { e.X[1] = 2 * e.X[0] })),
		"smoother than the noise": fold(givenNoise(1), edited(plain[:170], func(e *trace.Eval) {
			e.F = trace.Float(math.Round(float64(e.F)/10) * 10)
		})),
		"typical values still improved": fold(givenNoise(1), lucky),
		"still adding calls":            fold(givenNoise(1), slices.Insert(slices.Clone(plain), 1, trace.Record(&trace.Iter{Samples: 3, MaxSamples: 100}))),
		"only just begun": fold(givenNoise(1), slices.Concat(
			[]trace.Record{&trace.Iter{Samples: 3, MaxSamples: 100}}, long[:590], []trace.Record{&trace.Iter{Samples: 100, MaxSamples: 100}}, long[590:])),
	} {
		if s.Verdict.State != stop.Slowing || s.Verdict.FirstStop != 0 || !strings.Contains(s.Verdict.Reason, want) {
			t.Errorf("want %q, got %+v", want, s.Verdict)
		}
	}
}

func TestAnEscapedPlateauLengthensTheWindow(t *testing.T) {
	s := fold(givenNoise(1), scripted(2, 700, func(i int) float64 { return descent(30)(i) - 50*float64(min(1, i/500)) }))
	if s.Verdict.State != stop.Slowing || !strings.Contains(s.Verdict.Reason, "escaped a plateau") || s.Verdict.Earliest < 1000 {
		t.Errorf("got %+v", s.Verdict)
	}
}

func TestARandomSearchIsNeverToldToStop(t *testing.T) {
	s := fold(Options{}, edited(scripted(3, 2000, descent(0)), func(e *trace.Eval) {
		e.F = trace.Float(math.Abs(e.X[0]-0.3)+math.Abs(math.Sin(9*e.X[1]))) + e.F/1e4
	}))
	if s.Verdict.FirstStop != 0 || !strings.HasPrefix(s.Verdict.Reason, "no new best in") {
		t.Errorf("got %+v", s.Verdict)
	}
}

func TestAShortRunStillTellsItsGains(t *testing.T) {
	records := values(9, 8, 7, 7.5, 6, 5, 4.5, 4.75)
	v := fold(Options{}, edited(records, func(e *trace.Eval) { e.Time = 600 * (e.X[0] + 1) })).Verdict
	want := "too early to say; the best gained 0.5 in the last 2 evaluations; let it run"
	outlook := []string{"the last new best was 1 evaluation ago (10m00s)", "a verdict of stop needs about 46 more evaluations (7h40m) at the least"}
	if v.State != stop.Warming || v.Reason != want || !slices.Equal(v.Outlook, outlook) {
		t.Errorf("got %+v", v)
	}
}

func TestAConvergedSolverIsNamedInTheReason(t *testing.T) {
	if v := fold(Options{}, append(values(3, 2), &trace.End{Reason: trace.EndConverged})).Verdict; !strings.HasPrefix(v.Reason, "the solver converged") {
		t.Errorf("got %q", v.Reason)
	}
}

// firstDue returns how many of the records a monitor takes before it would stop the run, or 0.
func firstDue(m *Monitor, records []trace.Record) int {
	for i, record := range records {
		m.Add(record)
		if reason, due := m.AutoStop(); due && reason != "" {
			return i + 1
		}
	}
	return 0
}

func TestAutoStopFollowsItsMode(t *testing.T) {
	records := climb(5, 2, 600, 0.01)
	at := stops(fold(Options{}, records))
	for mode, want := range map[trace.AutoStop]int{"off": 0, "verdict": at[4], "any": min(at[0], at[1], at[2]), "phi3": at[2], "phi4": at[3]} {
		if got := firstDue(New(Options{Settings: trace.Settings{AutoStop: mode}}), records); got != want {
			t.Errorf("%s stops at %d, want %d", mode, got, want)
		}
	}

	options := Options{Settings: trace.Settings{AutoStop: trace.AutoStopVerdict}}
	guessed := New(options)
	guessed.AddBatch(trace.Batch{Layout: trace.Layout{Guessed: true}})
	if got := firstDue(guessed, records); got != 0 {
		t.Errorf("stopped at %d on a guessed column", got)
	}
	resumed := monitorOf(options, records[:at[4]])
	resumed.Add(&trace.Event{Kind: trace.EventResume})
	if got := firstDue(resumed, records[at[4]:]); got != stop.ShortestWindow(2) {
		t.Errorf("stopped %d evaluations after a resume", got)
	}
}

func TestAProbeIsWantedOnlyWhereHistoryFails(t *testing.T) {
	wanted := func(m *Monitor) bool {
		x, wanted := m.WantsProbe()
		return wanted && slices.Equal(x, m.Snapshot().Best.X)
	}
	smooth := climb(1, 2, 700, 0)
	if wanted(New(Options{})) || wanted(monitorOf(Options{}, climb(1, 2, 700, 0.01))) || wanted(monitorOf(givenNoise(1), smooth)) {
		t.Error("a probe is wanted with no values, or with a known level")
	}
	m := monitorOf(Options{}, smooth)
	if !wanted(m) {
		t.Fatalf("no probe is wanted at %+v", m.Snapshot().Noise)
	}
	m.Add(&trace.Event{Kind: trace.EventNoise, Probe: &trace.Probe{F: 1, Level: 1e-4}})
	if s := m.Snapshot(); wanted(m) || s.Noise.Abs != 1e-4 || !s.Noise.Trusted {
		t.Errorf("after the probe the noise is %+v", s.Noise)
	}
}

// smoothRun is like scripted, but its values carry no luck.
func smoothRun(count int, value func(i int) float64) []trace.Record {
	records := scripted(1, count, value)
	for i, record := range records {
		record.(*trace.Eval).F = trace.Float(value(i))
	}
	return records
}

func TestASmoothRunMayNotStopWhileItCreeps(t *testing.T) {
	for slope, stops := range map[float64]bool{0.001: true, 0.005: false} {
		s := fold(givenNoise(1), smoothRun(400, func(i int) float64 { return descent(30)(i) - slope*float64(i) }))
		if (s.Verdict.FirstStop > 0) != stops {
			t.Errorf("gaining %g of the noise a step: %+v", slope, s.Verdict)
		}
	}
}

func TestDifferencesThatSeeOnlyNoiseHoldAStopBack(t *testing.T) {
	for step, stops := range map[float64]bool{1.49e-8: false, 1e-3: true} {
		records := scripted(1, 600, descent(30))
		for i, record := range records {
			x := []float64{1 + float64(i/3)*1e-4, 2}
			if i%3 > 0 {
				x[i%3-1] += step
			}
			record.(*trace.Eval).X = x
		}
		if v := fold(givenNoise(1), records).Verdict; (v.FirstStop > 0) != stops || strings.Contains(v.Reason, "see only noise") == stops {
			t.Errorf("with differences of %g: %+v", step, v)
		}
	}
}

func TestADriftingApproximationIsNotFinished(t *testing.T) {
	for pace, stops := range map[float64]bool{0.01: false, 0: true} {
		records := []trace.Record{&trace.Header{Solver: "sa", Variables: []trace.Variable{{Scale: 1}, {Scale: 1}}}}
		for i, record := range scripted(1, 800, descent(30)) {
			eval := record.(*trace.Eval)
			eval.X = []float64{pace*float64(i) + eval.X[0]/100, eval.X[1] / 100}
			records = append(records, eval, &trace.Iter{X: eval.X, F: eval.F, SE: 1, Samples: 1})
		}
		s := fold(givenNoise(1), records)
		if v := s.Verdict; (v.FirstStop > 0) != stops || strings.Contains(v.Reason, "drifts") == stops {
			t.Errorf("moving %g a step: %+v", pace, v)
		}
		if r := s.Recommended; r.SE > 0.6 || r.Low > 0 || r.High < 0 {
			t.Errorf("the true value 0 is given as %+v", r)
		}
	}
}
