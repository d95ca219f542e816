// Package runtest makes the runs that the screen's tests draw.
package runtest

import (
	"math"
	"math/rand/v2"

	"dfotui/engine/control"
	"dfotui/engine/monitor"
	"dfotui/trace"
	"dfotui/tui/internal/runs"
)

// Descent is a run that falls to 12.4 through noise of 0.01, with its second variable on a bound.
func Descent(evaluations int, seed uint64) []trace.Record {
	random := rand.New(rand.NewPCG(seed, 1))
	var records []trace.Record
	for i := range evaluations {
		left := math.Exp(-float64(i) / (30 + 10*float64(seed)))
		x := []float64{3 + left*(2+random.Float64()), max(0, 4*left-0.1)}
		// Rounding keeps the views the same where the processor fuses a multiplication and an addition.
		f := math.Round(1e6*(12.4+900*left*left*(1+random.Float64())+0.01*random.NormFloat64())) / 1e6
		records = append(records, &trace.Eval{F: trace.Float(f), X: x, Time: 12 * float64(i+1)})
	}
	return records
}

// Log is another optimizer's table of those records, with the noise level given.
func Log(records []trace.Record) *monitor.Snapshot {
	m := monitor.New(monitor.Options{Settings: trace.Settings{Noise: &trace.GivenNoise{Abs: 0.01}}})
	m.AddBatch(trace.Batch{Records: records, Layout: trace.Layout{Format: "table", Objective: "drag", Variables: []string{"span", "twist"}, Runs: 1}})
	return m.Snapshot()
}

// Driven is a live run of a solver whose sample size grows.
func Driven() *monitor.Snapshot {
	m := monitor.New(monitor.Options{})
	m.Add(&trace.Header{Solver: "vss", Budget: 50000, Setup: trace.Setup{Simulator: &trace.Simulator{Command: []string{"./wing", "{x}"}}},
		Variables: []trace.Variable{{Name: "span", Scale: 1}, {Name: "twist", Scale: 1, Lower: new(0.0), Upper: new(5.0)}},
		Settings:  trace.Settings{Noise: &trace.GivenNoise{Abs: 0.01}}})
	for i, record := range Descent(400, 1) {
		if eval := record.(*trace.Eval); i == 390 {
			eval.Failure = "exit status 3"
		}
		m.Add(record)
		if i%20 == 0 {
			m.Add(&trace.Iter{K: i / 20, F: trace.Float(math.NaN()), Samples: 3 + i*i/2000 + i%60/4, MinSamples: 3 + i/20,
				SizeTest: &trace.SizeTest{Name: "decrease", Value: 0.002, BoundName: "lack of precision", Bound: 0.005}})
		}
		if i == 300 {
			m.Add(&trace.Event{Kind: trace.EventNote, Text: "finer mesh from here", Who: "ada@login1"})
		}
	}
	return m.Snapshot()
}

// WithRunner is a loaded run whose runner is in the given state.
func WithRunner(s *monitor.Snapshot, state control.State) runs.State {
	activity := control.Activity{State: state, Elapsed: s.Elapsed + 6, CanProbe: true}
	return runs.State{Update: monitor.Update{Snapshot: s, Settled: s}, Loaded: true, Status: control.Status{Activity: activity}}
}

// WithoutRunner is a loaded file that no runner holds.
func WithoutRunner(s *monitor.Snapshot) runs.State {
	return runs.State{Update: monitor.Update{Snapshot: s, Settled: s}, Loaded: true, Status: control.Status{Activity: control.Activity{State: control.NoRunner}}}
}

// SlowPair is a run of two workers whose calls take ten seconds, and whose third fails.
func SlowPair() *monitor.Snapshot {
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

// Tuning is a short random search with a category, in a log that does not say which way is better.
func Tuning(options monitor.Options) *monitor.Snapshot {
	m := monitor.New(options)
	batch := trace.Batch{Layout: trace.Layout{Format: "optuna-csv", Objective: "value", Variables: []string{"rate"}, Categories: []string{"kind"}}}
	for i := range 30 {
		rate := float64(i*17%30)/30 + 0.0123456789
		batch.Records = append(batch.Records, &trace.Eval{F: trace.Float(40 + 20*rate + float64(i%2)), X: []float64{rate},
			Categories: []string{[]string{"ad\x1b[2Jam", "sgd"}[i%2]}})
	}
	m.AddBatch(batch)
	return m.Snapshot()
}

// Beams is a log of seven designs, each tried once. With stress at most 160, #2, #3 and #4 are the front,
// #5 and #6 are beaten by those, and #1 and #7 are lighter but infeasible.
func Beams(required string, objectives ...trace.Objective) *monitor.Snapshot {
	requirements, err := trace.ParseRequirements(required)
	if err != nil {
		panic(err)
	}
	batch := trace.Batch{Layout: trace.Layout{Format: "table", Objective: "mass", Direction: trace.Minimize, Objectives: objectives,
		Variables: []string{"depth"}, Categories: []string{"material"}, Outputs: []string{"stress", "sag"}}}
	for i, beam := range [][3]float64{{200, 240, 0.9}, {280, 150, 0.7}, {340, 120, 0.6}, {420, 100, 0.2}, {400, 140, 0.1}, {440, 130, 0.3}, {250, 190, 0.8}} {
		batch.Records = append(batch.Records, &trace.Eval{F: trace.Float(beam[0]), X: []float64{81 + float64(i)},
			Categories: []string{[]string{"oak", "steel"}[i%2]}, Outputs: trace.Outputs{{Name: "stress", Value: beam[1]}, {Name: "sag", Value: beam[2]}}})
	}
	m := monitor.New(monitor.Options{Settings: trace.Settings{Require: &requirements}})
	m.AddBatch(batch)
	return m.Snapshot()
}
