package monitor

import (
	"cmp"
	"math"
	"slices"

	"dfotui/engine/stop"
	"dfotui/noiseest"
	"dfotui/trace"
)

// Report is a snapshot in the form that `dfotui report --json` prints. What is unknown is null.
// Scripts depend on its JSON names: fields may be added, but none changed.
type Report struct {
	File        string             `json:"file"`
	Evaluations int                `json:"evaluations"`
	Calls       int                `json:"calls"`
	Failed      int                `json:"failed"`
	Dim         *int               `json:"dim"`
	Direction   trace.Direction    `json:"direction"`
	Best        *bestReport        `json:"best"`
	Recommended *recommendedReport `json:"recommended"`
	Noise       noiseReport        `json:"noise"`
	Tests       testsReport        `json:"tests"`
	Verdict     verdictReport      `json:"verdict"`
	End         *endReport         `json:"end"`
	Seconds     *float64           `json:"seconds"`
	Solver      *string            `json:"solver"`
	Format      *string            `json:"format"`
	Objective   *string            `json:"objective"`
	Guessed     bool               `json:"guessed"`
	Variables   []string           `json:"variables"`
	Sparse      *string            `json:"sparse"`
	Runs        int                `json:"runs"`
	Skipped     int                `json:"skipped"`
	Warnings    []string           `json:"warnings"`

	DirectionAssumed bool               `json:"direction_assumed"`
	Pruned           int                `json:"pruned"`
	Forecast         *forecastReport    `json:"forecast"`
	Importance       []importanceReport `json:"importance"`

	Outputs      []string           `json:"outputs"`
	Requirements trace.Requirements `json:"requirements"`
	Infeasible   int                `json:"infeasible"`
	Imported     int                `json:"imported"`
	// Nearest takes the place of Recommended where no point meets the requirements.
	Nearest    *recommendedReport `json:"nearest"`
	Objectives []trace.Objective  `json:"objectives"`
	Front      []int              `json:"front"`

	Confirmation *Confirmation `json:"confirmation"`
}

type bestReport struct {
	F    trace.Float   `json:"f"`
	Eval int           `json:"eval"`
	X    []trace.Float `json:"x"`
}

type recommendedReport struct {
	F      trace.Float   `json:"f"`
	SE     trace.Float   `json:"se"`
	Low    trace.Float   `json:"low"`
	High   trace.Float   `json:"high"`
	X      []trace.Float `json:"x"`
	Params params        `json:"params"`
	Ranges []rangeReport `json:"ranges"`

	Outputs        map[string]outputReport `json:"outputs"`
	Requirements   []requirementReport     `json:"requirements"`
	ChanceFeasible trace.Float             `json:"chance_feasible"`
	Bounds         []Bound                 `json:"bounds"`
}

type outputReport struct {
	F    trace.Float `json:"f"`
	Low  trace.Float `json:"low"`
	High trace.Float `json:"high"`
}

type requirementReport struct {
	Requirement trace.Requirement `json:"requirement"`
	Chance      trace.Float       `json:"chance"`
}

type noiseReport struct {
	Abs     trace.Float     `json:"abs"`
	Rel     trace.Float     `json:"rel"`
	Source  noiseest.Source `json:"source"`
	Trusted bool            `json:"trusted"`
	OfBest  trace.Float     `json:"of_best"`
	Remark  string          `json:"remark,omitempty"`
}

type testsReport struct {
	Phi1 testReport `json:"phi1"`
	Phi2 testReport `json:"phi2"`
	Phi3 testReport `json:"phi3"`
	Phi4 testReport `json:"phi4"`
	Phi5 testReport `json:"phi5"`
}

type testReport struct {
	Kappa    *int        `json:"kappa"`
	Mu       trace.Float `json:"mu"`
	FirstMet *int        `json:"first_met"`
	MetNow   bool        `json:"met_now"`
	Enabled  bool        `json:"enabled"`
	Ratio    trace.Float `json:"ratio"`
	Missing  string      `json:"missing,omitempty"`
}

type verdictReport struct {
	State     string          `json:"state"`
	FirstStop *int            `json:"first_stop"`
	Reason    string          `json:"reason"`
	Earliest  *int            `json:"earliest_stop"`
	Evidence  []stop.Evidence `json:"evidence"`
}

type endReport struct {
	Reason trace.EndReason `json:"reason"`
	Text   string          `json:"text,omitempty"`
}

// Report returns the snapshot's report, under the given name for its file.
func (s *Snapshot) Report(file string) Report { return s.report(file, s.Importance()) }

func (s *Snapshot) report(file string, variables []Variable) Report {
	r := Report{
		File: file, Evaluations: s.Evaluations, Calls: s.Calls, Failed: s.Failed, Pruned: s.Pruned, Dim: orNull(s.Dim), Direction: s.Direction, DirectionAssumed: s.DirectionAssumed,
		Noise: noiseReport{trace.Float(s.Noise.Abs), trace.Float(s.Noise.Rel), s.Noise.Source, s.Noise.Trusted, trace.Float(s.BestNoise), s.Noise.Remark},
		Tests: testsReport{reportTest(s.Tests[0]), reportTest(s.Tests[1]), reportTest(s.Tests[2]), reportTest(s.Tests[3]), reportTest(s.Tests[4])},
		Verdict: verdictReport{
			s.Verdict.State.String(), orNull(s.Verdict.FirstStop), s.ScopedReason(), orNull(s.Verdict.Earliest),
			append([]stop.Evidence{}, s.Verdict.Evidence...),
		},
		Seconds: orNull(s.Elapsed), Format: orNull(s.Layout.Format), Objective: orNull(s.Layout.Objective), Guessed: s.Layout.Guessed,
		Variables: s.Variables, Sparse: orNull(s.Layout.Sparse), Runs: max(1, s.Layout.Runs), Skipped: s.Layout.Skipped,
		Warnings: append([]string{}, s.Warnings...),
	}
	r.Forecast, r.Importance = reportForecast(s.Forecast), reportImportance(variables)
	r.Tests.Phi5.Mu = trace.Float(math.NaN())
	if best := s.Best; best != nil {
		r.Best = &bestReport{trace.Float(best.F), best.Eval, nullable(best.X)}
	}
	if s.Nearest != nil {
		r.Nearest = s.reportRecommendation(s.Nearest, variables)
	} else if s.Recommended != nil {
		r.Recommended = s.reportRecommendation(s.Recommended, variables)
	}
	r.Outputs, r.Requirements = append([]string{}, s.Outputs...), append(trace.Requirements{}, s.Requirements...)
	r.Infeasible, r.Objectives, r.Front = s.Infeasible, s.Layout.Objectives, s.Front()
	r.Imported, r.Confirmation = s.Imported(), s.Confirmation()
	for i, row := range r.Front {
		r.Front[i] = s.l.number(row)
	}
	slices.Sort(r.Front)
	if s.End != nil {
		r.End = &endReport{s.End.Reason, s.End.Text}
	}
	if s.Header != nil {
		r.Solver, r.Objective = orNull(s.Header.Solver), orNull(cmp.Or(s.Header.Objective, s.Layout.Objective))
	}
	return r
}

func (s *Snapshot) reportRecommendation(p *Recommendation, variables []Variable) *recommendedReport {
	r := &recommendedReport{
		F: trace.Float(p.F), SE: trace.Float(p.SE), Low: trace.Float(p.Low), High: trace.Float(p.High),
		X: nullable(p.X), Params: variables, Ranges: reportRanges(variables), Bounds: append([]Bound{}, s.Bounds()...),
		Outputs: map[string]outputReport{}, Requirements: []requirementReport{}, ChanceFeasible: trace.Float(p.ChanceFeasible),
	}
	for _, output := range p.Outputs {
		r.Outputs[output.Name] = outputReport{trace.Float(output.F), trace.Float(output.Low), trace.Float(output.High)}
	}
	for _, limited := range p.Limited {
		r.Requirements = append(r.Requirements, requirementReport{limited.Requirement, trace.Float(limited.Chance)})
	}
	return r
}

func reportTest(t stop.Test) testReport {
	return testReport{orNull(t.Kappa), trace.Float(t.Mu), orNull(t.FirstMet), t.MetNow, t.Enabled, trace.Float(t.Ratio), t.Missing}
}

func orNull[T comparable](value T) *T {
	var zero T
	if value == zero {
		return nil
	}
	return &value
}

func nullable(x []float64) []trace.Float {
	var values []trace.Float
	for _, value := range x {
		values = append(values, trace.Float(value))
	}
	return values
}
