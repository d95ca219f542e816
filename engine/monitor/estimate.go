package monitor

import (
	"math"
	"slices"

	"dfotui/engine/internal/answer"
	"dfotui/noiseest"
	"dfotui/trace"
)

// An OutputEstimate is the true mean of one output at a point.
type OutputEstimate struct {
	Name      string
	F         float64 // NaN if the point has no such output
	Low, High float64 // a 95% interval; NaN if unknown
}

// Estimate returns what is known of the true values at a row's point.
func (s *Snapshot) Estimate(row int) *Recommendation {
	e := s.estimator(row)
	if e.sample == nil || row < s.c.first { // it belongs to an earlier objective
		r := s.newRecommendation(answer.Normal(s.c.value(s.l, row), math.NaN()), s.pointAt(row))
		r.Eval = s.l.number(row)
		return r
	}
	r, _ := e.atPoint(e.sample.focus)
	r.Eval = s.l.number(row)
	return r
}

// chanceFeasible returns the chance that any point meets the requirements. That is NaN where one has no model.
func (s *Snapshot) chanceFeasible() func(trace.Point) float64 {
	e := s.focused()
	standings := make([]answer.Standing, len(e.limits))
	return func(p trace.Point) float64 {
		if len(e.limits) == 0 {
			return math.NaN()
		}
		for k, limit := range e.limits {
			if value, isVariable := e.variableIn(p, limit.Output); isVariable {
				standings[k] = limit.Given(answer.Normal(value, 0))
			} else if limit.Predicts() {
				standings[k] = limit.Near(e.sample.pointAt(s.Space, p))
			} else {
				return math.NaN()
			}
		}
		return answer.Together(e.limits, standings)
	}
}

// variableIn serves a requirement that names a variable.
func (s *Snapshot) variableIn(p trace.Point, name string) (value float64, isVariable bool) {
	if i := s.Space.Index(name); i >= 0 && i < len(p) && s.l.field(name).kind == variableField {
		return p[i], true
	}
	return 0, false
}

// mostModelledOutputs bounds the cost of a snapshot. Those with a requirement come first, and the rest go by their own calls.
const mostModelledOutputs = 8

// An estimator reads the true values at any point of a snapshot's run.
type estimator struct {
	*Snapshot
	sample     *sample
	quantities map[field]*answer.Quantity
	objective  *answer.Quantity
	limits     []answer.Limit
}

// focused is the estimator about the best point, which the answer, its digits and its ranges share.
func (s *Snapshot) focused() *estimator {
	s.analysis.focusing.Do(func() { s.analysis.estimator = s.estimator(s.c.focusAfter(s.Rows)) })
	return s.analysis.estimator
}

// estimator is most exact about the point of the given row.
func (s *Snapshot) estimator(focus int) *estimator {
	e := &estimator{Snapshot: s, sample: s.c.sampleAfter(s.l, s.Rows, focus), quantities: map[field]*answer.Quantity{}}
	if e.sample == nil {
		return e
	}
	e.objective = e.sample.Objective(e.sample.pools(field{kind: objectiveField}, true), e.objectiveModel(), e.objectiveNoise(focus))
	for i, limit := range s.c.limits.inForce() {
		e.limits = append(e.limits, answer.Limit{Requirement: limit.Requirement, Of: e.output(limit.of), Optional: i >= len(s.c.limits.user)})
	}
	return e
}

func (e *estimator) objectiveModel() *answer.Model {
	key := fitKey{rows: e.c.lastFit(e.Rows), of: field{kind: objectiveField}, asObjective: true}
	focus := e.c.focusAfter(key.rows)
	if focus < 0 || e.l.solvesLocally(e.Rows) {
		return nil
	}
	// A long search that proves its noise by its history has closed in somewhere, and one model cannot follow both that and the rest.
	const short = 300 // rows
	tracked := e.c.checkpointAt(after(e.Rows)).noise.At(e.c.value(e.l, focus))
	if e.Rows-e.c.first > short && tracked.Trusted && tracked.Source != noiseest.Repeats {
		return nil
	}
	then, f := *e.c.checkpointAt(after(key.rows)), e.c.value(e.l, focus)
	then.modelled = nil
	if noise := e.v.estimate(&then, f); noise.Trusted {
		key.noise = noise.Abs
	}
	return e.c.model(e.l, key, nil)
}

func (e *estimator) objectiveNoise(row int) answer.Noise {
	f := e.c.value(e.l, row)
	now := e.v.estimate(e.c.checkpointAt(after(e.Rows)), f)
	if then := e.v.estimate(e.c.checkpointAt(during(row)), f); now.Trusted && then.Trusted && then.Abs > 3*now.Abs && e.Iter == nil {
		now = then // the noise has fallen since the value was drawn
	}
	return answer.Noise{Level: now.Abs, Trusted: now.Trusted, Rounding: now.Source == noiseest.Rounding}
}

// output is nil for a name that the log does not have.
func (e *estimator) output(of field) *answer.Quantity {
	q, known := e.quantities[of]
	if known || of.kind == noField {
		return q
	}
	var model *answer.Model
	if of.kind != variableField && len(e.quantities) < mostModelledOutputs {
		model = e.c.model(e.l, fitKey{rows: e.c.lastFit(e.Rows), of: of}, nil)
	}
	q = e.sample.Output(e.sample.pools(of, false), model, e.Iter != nil && e.Iter.MaxSamples > 0)
	e.quantities[of] = q
	return q
}

// allowed is false of a point that the log itself calls infeasible, under limits that the user has left in force.
func (e *estimator) allowed(point int) bool {
	row := e.sample.lastRow[point]
	return e.l.marks.at(row)&markInfeasible == 0 || exceedsAny(e.c.limits.lifted, e.l, row)
}

// atPoint describes a point of the sample.
func (e *estimator) atPoint(point int) (*Recommendation, answer.Feasibility) {
	row := e.sample.lastRow[point]
	r := e.newRecommendation(e.objective.At(point), e.pointAt(row))
	r.Eval = e.l.number(row)
	feasibility := e.addOutputs(r,
		func(q *answer.Quantity, _ string) answer.Estimate { return q.At(point) },
		func(limit answer.Limit) answer.Standing { return limit.At(point) })
	return r, feasibility
}

// addSolversOutputs describes a solver's answer, which may be a point that it never called.
func (e *estimator) addSolversOutputs(r *Recommendation, iter *trace.Iter) answer.Feasibility {
	point := e.sample.pointAt(e.Space, iter.X)
	if i := e.sample.Index(point); i >= 0 {
		r.Eval = e.l.number(e.sample.lastRow[i])
	}
	// stated prefers what the solver says, if it has a model of its own or we have nothing.
	stated := func(name string, ours answer.Estimate) answer.Estimate {
		if value, isVariable := e.variableIn(iter.X, name); isVariable {
			return answer.Normal(value, 0)
		}
		value, found := iter.Outputs.Value(name)
		se, _ := iter.OutputErrors.Value(name)
		hasError := se > 0 // only the calls can show an output to be exact
		if !hasError {
			se = math.NaN()
		}
		if found && (math.IsNaN(ours.Value) || hasError && (iter.Method == trace.MethodGlobal || iter.Method == trace.MethodSelection)) {
			return answer.Normal(value, se)
		}
		return ours
	}
	return e.addOutputs(r,
		func(q *answer.Quantity, name string) answer.Estimate { return stated(name, q.Near(point)) },
		func(limit answer.Limit) answer.Standing {
			standing := limit.Near(point)
			if !limit.IsYield() {
				return limit.Given(stated(limit.Output, standing.Estimate))
			}
			// The global solver's model of the odds rests on all the calls, and ours only on the nearest hundred points.
			share, _ := iter.Outputs.Value(limit.Output)
			se, _ := iter.OutputErrors.Value(limit.Output)
			if own := answer.Yield(share, se); iter.Method == trace.MethodGlobal && !math.IsNaN(own.Value) {
				return limit.Given(own)
			}
			return standing
		})
}

// addOutputs gives a recommendation its outputs and their chances. An output has one estimate, wherever it is shown.
func (e *estimator) addOutputs(r *Recommendation, estimate func(*answer.Quantity, string) answer.Estimate, judge func(answer.Limit) answer.Standing) answer.Feasibility {
	objective := answer.Estimate{Value: r.F, Low: r.Low, High: r.High}
	standings := make([]answer.Standing, len(e.limits))
	for k, limit := range e.limits {
		if standings[k] = judge(limit); e.l.field(limit.Output).kind == objectiveField {
			standings[k] = limit.Given(objective)
		}
		r.Limited = append(r.Limited, LimitedOutput{named(limit.Output, standings[k].Estimate), limit.Requirement, standings[k].Chance})
	}
	if len(e.limits) > 0 {
		r.ChanceFeasible = answer.Together(e.limits, standings)
	}
	for i, name := range e.Outputs {
		switch k := slices.IndexFunc(r.Limited, func(l LimitedOutput) bool { return l.Name == name }); {
		case name == e.l.objectiveName():
			r.Outputs = append(r.Outputs, named(name, objective))
		case k >= 0:
			r.Outputs = append(r.Outputs, r.Limited[k].OutputEstimate)
		default:
			r.Outputs = append(r.Outputs, named(name, estimate(e.output(field{outputField, i}), name)))
		}
	}
	return answer.FeasibilityOf(e.limits, standings)
}

func named(name string, e answer.Estimate) OutputEstimate {
	return OutputEstimate{name, e.Value, e.Low, e.High}
}
