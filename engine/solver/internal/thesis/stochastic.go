package thesis

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"dfotui/engine/solver"
	"dfotui/engine/solver/internal/model"
	"dfotui/trace"
)

type stochasticOptions struct {
	radii
	mostCopies int
}

// Stochastic is the solver stochastic-tr.
var Stochastic = solver.Method{
	Name:     "stochastic-tr",
	Use:      "independent noise in a few variables, when calls are cheap; no single value decides a step",
	Citation: "Larson 2012, chapter 4",
	Define:   defineStochastic,
}

func defineStochastic(o *solver.Options) solver.Run {
	options := stochasticOptions{
		mostCopies: o.Int("cap", "the most points that a model is given, for each of its coefficients", 10, leastCopies, 1000),
		radii:      defineRadii(o, 1e-6),
	}
	return fullQuadratic(func(sp *model.Space, start model.Estimate) (string, error) {
		s := &stochastic{Space: sp, stochasticOptions: options, region: ball{start.X, options.first}, history: []sample{{start.X, start.F}}}
		s.answer = start
		return s.run()
	})
}

// stochastic is the trust-region method of Larson 2012, chapter 4, with its sample counts capped.
type stochastic struct {
	*model.Space
	stochasticOptions
	stationarity
	region  ball
	history []sample       // oldest first
	answer  model.Estimate // the centre
	fit     regression
	samples int // in the fit, counted up to the cap
}

func (s *stochastic) run() (string, error) {
	for s.region.radius >= s.least {
		if err := s.iterate(); err != nil {
			return "", err
		}
	}
	return s.converged(), nil
}

// iterate is one pass of Algorithm 1.
func (s *stochastic) iterate() error {
	certified, err := s.certifyQuadratic()
	if err != nil {
		return err
	}
	trial, rho := s.answer, -1.0
	if certified {
		if trial, rho, err = s.tryStep(); err != nil {
			return err
		}
	}
	if rho >= acceptable {
		s.answer, s.region.centre = trial, trial.X
		s.reportState()
	}
	if rho >= successful {
		s.region.radius = min(expansion*s.region.radius, s.most)
	} else {
		s.region.radius *= contraction
	}
	return nil
}

// certifyQuadratic fits the quadratic model. Where that looks stationary it is Algorithm 2,
// which fits it again on ever smaller balls. Only failed calls leave it uncertified.
func (s *stochastic) certifyQuadratic() (certified bool, err error) {
	for before := s.region.radius; s.region.radius >= s.least; s.region.radius *= contraction {
		size := model.Coefficients(s.Dim())
		samples, err := s.gather(s.region, size, s.needed(size, 3, s.region.radius))
		if err != nil || len(samples) <= size {
			return false, err
		}
		s.fit = regress(s.region, samples, size, unweighted)
		s.answer.F, s.answer.SE = s.fit.C, s.fit.se
		s.samples = min(len(samples), s.mostCopies*size)
		s.reportState()
		if isCritical, measure := s.measure(s.fit.Quadratic); !isCritical || s.region.radius <= criticalAbove*measure {
			s.region.radius = min(max(s.region.radius, criticalBelow*measure), before)
			return true, nil
		}
	}
	return false, nil
}

// tryStep judges the model's step by a linear model fitted around it, so that no single value enters ρ.
// That is -1 where the step predicts no decrease, or calls fail there.
func (s *stochastic) tryStep() (trial model.Estimate, rho float64, err error) {
	inner := ball{s.region.lowest(s.Space, s.fit.Quadratic), innerShare * s.region.radius}
	predictedDecrease := -s.fit.Change(model.Moved(inner.centre, -1, s.region.centre))
	if !(predictedDecrease > 0) {
		return trial, -1, nil
	}
	// The step itself is always evaluated: with old points alone the loop could turn without a call.
	points := [][]float64{inner.centre}
	for len(points) < s.Batch() {
		points = append(points, inner.draw(s.Space))
	}
	values, err := s.call(points)
	if err != nil || !model.Finite(values[0]) {
		return trial, -1, err
	}
	size := s.Dim() + 1
	samples, err := s.gather(inner, size, s.needed(size, 2, inner.radius))
	if err != nil || len(samples) <= size {
		return trial, -1, err
	}
	linear := regress(inner, samples, size, unweighted)
	return model.Estimate{X: inner.centre, F: linear.C, SE: linear.se}, (s.fit.C - linear.C) / predictedDecrease, nil
}

// needed is the number of points that makes a model with size coefficients accurate to the given order
// in the radius, with confidence 1 − α (Theorems 4.10 and 4.12, with Λ = 1).
func (s *stochastic) needed(size int, order, radius float64) float64 {
	q, alpha := float64(size), min(s.region.radius, largestRisk)
	z := -distuv.UnitNormal.Quantile(alpha / (2 * q))
	sigma := cmp.Or(s.GivenNoise(s.answer.F), s.fit.residual)
	return model.Square(z*sigma/math.Pow(radius, order)) * q * q * q
}

// gather returns samples in the ball that hold a poised set and are as many as needed, within the caps.
// It reuses the history, and draws the rest uniformly. Failed calls are made up for a few times.
func (s *stochastic) gather(b ball, size int, needed float64) ([]sample, error) {
	count := leastCopies * size
	if needed > float64(count) {
		count = int(math.Ceil(min(needed, float64(s.mostCopies*size))))
	}
	inside := func() []sample {
		return slices.DeleteFunc(slices.Clone(s.history), func(old sample) bool { return !b.holds(old.x) })
	}
	samples := inside()
	p := setFinder{Space: s.Space, region: b, outer: b, size: size}
	points := p.findSet(samples[max(0, len(samples)-2*size):], size).fresh
	for range drawRounds {
		for total := s.WholeBatches(max(len(points), count-len(samples))); len(points) < total; {
			points = append(points, b.draw(s.Space))
		}
		if len(points) == 0 {
			break
		}
		if _, err := s.call(points); err != nil {
			return nil, err
		}
		samples, points = inside(), nil
	}
	return samples, nil
}

// call evaluates points, and keeps them in the history in place of the oldest.
func (s *stochastic) call(points [][]float64) ([]float64, error) {
	values, err := s.Evaluate(trace.RoleTrial, points...)
	s.history = append(s.history, samplesOf(points, values)...)
	s.history = s.history[max(0, len(s.history)-keptModels*s.mostCopies*model.Coefficients(s.Dim())):]
	return values, err
}

func (s *stochastic) reportState() {
	size := model.Coefficients(s.Dim())
	most := s.mostCopies * size
	test := &trace.SizeTest{Name: "points needed", Value: trace.Float(s.needed(size, 3, s.region.radius)), BoundName: "cap", Bound: trace.Float(most)}
	s.Report(s.answer.Widened(optimism), trace.Iter{Radius: trace.Float(s.region.radius), Samples: s.samples, MinSamples: leastCopies * size, SizeTest: test})
}
