package auto

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"dfotui/engine/solver/internal/model"
	"dfotui/trace"
)

// moments gathers a mean and a variance (Welford 1962).
type moments struct{ count, mean, squares float64 }

func (m *moments) add(value float64) {
	step := value - m.mean
	m.count++
	m.mean += step / m.count
	m.squares += step * (value - m.mean)
}

// se is the standard error of the mean, with a guess at the variance that counts as one more observation.
func (m moments) se(guess float64) float64 { return math.Sqrt(m.squares+guess) / m.count }

// baseline compares the centres with the run's start. Each comparison has a seed that played
// no part in choosing its centre, so neither luck nor a wrong model can bias it.
type baseline struct {
	x           []float64
	calls       moments   // at x
	differences []float64 // a centre's value less the start's, oldest first
	skipped     int       // blocks since the last comparison
}

// score is the mean of the latter differences, in standard errors, given a guess at the variance of one.
func (b *baseline) score(guess float64) float64 {
	var m moments
	for _, difference := range b.differences[len(b.differences)/3:] {
		m.add(difference)
	}
	if m.count == 0 {
		return 0
	}
	return m.mean / m.se(guess)
}

// beaten reports whether the centre may be recommended over the start.
func (b *baseline) beaten(v variances) bool { return b.score(2*v.own) < -betterAt }

// lost reports whether the search has gone uphill. It allows for a rare loss that no comparison has met yet.
func (b *baseline) lost(v variances) bool {
	return len(b.differences) >= leastComparisons && b.score(2*v.total()) > worseAt
}

// due reports whether the next block should call the start. The surer the gain, the more seldom it does.
func (b *baseline) due(v variances, centre []float64, level float64) bool {
	b.skipped++
	if model.Norm(model.Moved(centre, -1, b.x)) == 0 || b.score(2*v.own) < -provenAt && float64(b.skipped) < -b.score(2*v.own) && level < b.calls.mean {
		return false
	}
	b.skipped = 0
	return true
}

// chooseAnswer takes the latest centre that gave a value, if it has beaten the start. One whose own call is far
// above the answer so far is passed over: the model that led there may have missed a pole or a cliff.
func (a *averaging) chooseAnswer() {
	var se float64
	a.level, se = a.valueAtCentre()
	switch start := a.baseline; {
	case !start.beaten(a.variances):
		// At first the noise is known from these few calls alone, so Student's t applies.
		few := distuv.StudentsT{Sigma: 1, Nu: start.calls.count}.Quantile(0.975) / distuv.UnitNormal.Quantile(0.975)
		a.answer = a.estimate(start.x, start.calls.mean, few*start.calls.se(a.variances.total()))
	case a.inUnit(a.called.F) < a.inUnit(a.answer.F)+doubtfulRise*a.noise():
		a.answer = a.estimate(a.called.X, a.level, se)
	}
}

// valueAtCentre is the mean of the latest calls at the centres, each less the model's fall from there to the called one.
// Their seeds played no part in choosing them, so only the falls can flatter it, and part of those counts as error.
// It takes as many calls as make the error least, but stops where older calls disagree with the newer, as they do
// while the value falls (Goldenshluger and Nemirovski 1997, the intersection of confidence intervals).
func (a *averaging) valueAtCentre() (value, se float64) {
	q := a.fit.quadratic()
	here := q.Change(a.region.local(a.called.X))
	value, se = a.fit.at(a.region.local(a.called.X))
	var calls, falls moments
	least, low, high := math.Inf(1), math.Inf(-1), math.Inf(1)
	for _, draw := range slices.Backward(sortedKeys(a.blocks)) {
		b := a.blocks[draw]
		if !b.has(b.centre) {
			continue
		}
		fall := q.Change(a.region.local(b.centre.X)) - here
		calls.add(a.inUnit(b.centre.F) - fall)
		falls.add(math.Abs(fall))
		if calls.count > 1 { // one call may be a rare loss
			margin := agreeWithin * max(a.noise()/math.Sqrt(calls.count), calls.se(0))
			low, high = max(low, calls.mean-margin), min(high, calls.mean+margin)
		}
		if low > high {
			break
		}
		// The choice must not rest on the calls' own scatter, or it would leave out the rare losses.
		if bias := falls.mean * fallDoubt; a.variances.total()/calls.count+bias*bias < least {
			least = a.variances.total()/calls.count + bias*bias
			value, se = calls.mean, math.Sqrt(max(least, model.Square(calls.se(0))+bias*bias))
		}
	}
	return value, se
}

// report gives as MaxSamples the calls at which, by the law of 1/N, too little will be left to gain.
func (a *averaging) report() {
	gain := max(0, a.baseline.calls.mean-a.level)
	needed := a.fit.calls * a.regret / max(enoughOfGain*gain, enoughOfNoise*a.noise())
	needed = max(needed, a.fit.calls*leastEvents/a.events())
	needed = model.Clamp(needed, float64(leastSeeds*(a.Dim()+2)), mostCalls/2)
	a.Report(a.answer.Widened(meanOptimism), trace.Iter{Radius: trace.Float(a.region.radius()), Samples: int(a.fit.calls), MaxSamples: int(needed)})
}

// events is the number of centres' calls that the noise in effect rests on, which is small if a rare loss makes up most of it.
func (a *averaging) events() float64 {
	squares, fourths := 1/largest, 1/largest/largest
	for i := max(1, len(a.centres)/3); i < len(a.centres); i++ {
		square := model.Square(min(math.Abs(a.centres[i]-a.centres[i-1]), math.Sqrt(largest)))
		squares, fourths = squares+square, fourths+square*square
	}
	return squares * squares / fourths
}
