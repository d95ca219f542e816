package noiseest

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

const (
	// nearbyStep is the distance, in scales, at which equal seeds must still share their noise.
	nearbyStep = 1e-4
	// mostLeftOver is the share of the noise that may be left in a difference for seeds to count as common.
	mostLeftOver = 0.05
)

// measureStochastic spends most calls on repeats, and the others on what seeds do and on the curvature.
func (p *prober) measureStochastic(here *replicas) Measurement {
	const ampleCalls = 14
	pairs, ample := 3, p.left() >= ampleCalls
	if ample {
		pairs = 4
	}
	p.replicate(here, pairs-len(here.values))
	again := p.repeatDraw(here)
	found := Measurement{Stochastic: true, SeedsRepeat: again == here.values[0]}

	leftOver := math.NaN()
	if math.Abs(again-here.values[0]) <= mostLeftOver*replicaLevel(here.values) {
		leftOver, found.CommonSeeds = p.compareNearby(here, pairs)
	}
	switch {
	case found.CommonSeeds && ample:
		found.Interval = p.newLineSearch(here, commonSpacing).finish(min(linePoints, p.left()/2)).Interval
		p.replicate(here, p.left())
	case found.CommonSeeds:
		// With no calls for the curvature, take f to change by its own size over a typical step.
		f := here.values[0]
		found.Interval = forwardInterval(max(leftOver, roundingError(f)), math.Abs(f)+replicaLevel(here.values))
		p.replicate(here, p.left())
	default:
		const curvatureCalls, curvatureFrom = 2, 4
		tries := min(2, p.left()/curvatureFrom)
		p.replicate(here, p.left()-tries*curvatureCalls)
		found.Interval = p.intervalFromCurvature(here, tries)
		p.replicate(here, p.left())
	}
	found.F, found.Level = replicaMean(here.values), replicaLevel(here.values)
	return found
}

// repeatDraw makes the first call again, with a second try if it fails.
func (p *prober) repeatDraw(here *replicas) float64 {
	trial := Trial{here.x, here.draws[0]}
	again := p.ask(trial)[0]
	if math.IsNaN(again) {
		again = p.ask(trial)[0]
	}
	return again
}

// compareNearby repeats some draws a short step away. The differences share the smooth
// change, so their spread is the noise that equal seeds do not remove.
func (p *prober) compareNearby(here *replicas, pairs int) (leftOver float64, common bool) {
	x := p.newLine(here.x, nearbyStep).at(1)
	trials := make([]Trial, min(pairs, len(here.draws)))
	for i := range trials {
		trials[i] = Trial{x, here.draws[i]}
	}
	before, after := finitePairs(here.values[:len(trials)], p.ask(trials...))
	if len(before) < 2 {
		return math.NaN(), false
	}
	leftOver = replicaSpread(floats.SubTo(make([]float64, len(after)), after, before)) / math.Sqrt2
	// Shared noise may also grow with the step, as it does beside a zero of relative noise.
	proportional := len(before) > 2 && stat.Correlation(before, after, nil) > 1-1e-8
	return leftOver, leftOver <= mostLeftOver*replicaSpread(before) && replicaSpread(before) > 0 || proportional
}

// intervalFromCurvature returns the forward-difference interval. It takes a second difference over a
// typical step, and again over a shorter one if that failed or was far longer than the noise demands.
func (p *prober) intervalFromCurvature(here *replicas, tries int) (interval float64) {
	const longEnough = 10 // intervals
	mean, level, step := replicaMean(here.values), replicaLevel(here.values), 1.0
	for range tries {
		line := p.newLine(here.x, step)
		positions := []float64{-1, 0, 1}
		if line.oneSided {
			positions = []float64{1, 0, 2}
		}
		ends := p.ask(Trial{line.at(positions[0]), here.draws[0]}, Trial{line.at(positions[2]), here.draws[1]})
		if math.IsNaN(ends[0]+ends[1]) || line.length == 0 {
			step /= longEnough
			continue
		}
		interval = forwardInterval(level, line.curvature(positions, []float64{ends[0], mean, ends[1]}, level))
		if step < 2*longEnough*interval {
			break
		}
		step = longEnough * interval
	}
	return interval
}

// forwardInterval balances noise against truncation (Moré and Wild, Estimating
// Derivatives of Noisy Simulations, 2012). It is at most a typical step.
func forwardInterval(level, curvature float64) float64 {
	if !(level > 0 && curvature > 0) {
		return 0
	}
	return min(1, math.Pow(8, 0.25)*math.Sqrt(level/curvature))
}

// replicaLevel is the spread of repeats. Ties show rounded output, which adds an error that repeats do not show.
func replicaLevel(values []float64) float64 {
	distinct := slices.Compact(slices.Sorted(slices.Values(values)))
	if len(distinct) == len(values) || len(distinct) < 2 {
		return replicaSpread(values)
	}
	quantum := math.Inf(1)
	for i := range distinct[1:] {
		quantum = min(quantum, distinct[i+1]-distinct[i])
	}
	return max(replicaSpread(values), quantum/math.Sqrt(12))
}

// replicaMean and replicaSpread avoid sums and squares that overflow or vanish at 1e±300.
func replicaMean(values []float64) float64 {
	mean := values[0]
	for _, value := range values {
		mean += (value - values[0]) / float64(len(values))
	}
	return mean
}

func replicaSpread(values []float64) float64 {
	deviations := slices.Clone(values)
	floats.AddConst(-replicaMean(values), deviations)
	return floats.Norm(deviations, 2) / math.Sqrt(float64(len(values)-1))
}

// roundingError is the standard deviation of rounding f to a float64.
func roundingError(f float64) float64 {
	return (math.Abs(f) - math.Nextafter(math.Abs(f), 0)) / math.Sqrt(12)
}
