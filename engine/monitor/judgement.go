package monitor

import (
	"math"

	"dfotui/engine/stop"
	"dfotui/noiseest"
	"dfotui/trace"
)

// terms are the settings as far as they bear on the tests. When they change, the course is judged again.
type terms struct {
	thresholds [4]trace.Threshold
	given      trace.GivenNoise
	sparse     string
	hasPoints  bool
}

func termsOf(settings trace.Settings, l *ledger) terms {
	t := terms{given: *settings.Noise, sparse: l.layout.Sparse, hasPoints: l.width > 0}
	for i, field := range settings.Thresholds() {
		t.thresholds[i] = **field
	}
	return t
}

// standing is how things stood after one row.
type standing struct {
	ratios    [4]float32
	stoppedAt int32 // as in stop.Facts
	met       [4]bool
	state     stop.State
	trusted   bool // the noise level
}

// A judgement holds the tests and the verdict after every row of a course.
type judgement struct {
	terms
	tests     [4]stop.Test // their settings only
	standings column[standing]
	noise     column[float64] // ε, the noise of the best value
	outlines  struct {
		ratios [4]outline
		noise  outline
	}
	firstMet  [4]int // evaluation numbers
	firstStop int
}

// A judge extends a judgement. Unlike that, it cannot be copied.
type judge struct {
	judgement
	tracker *stop.Tracker
	facts   stop.Facts
	review  *review
	best    int
	last    standing

	seenReviews, seenIters int
}

func newJudge(t terms, dim int) *judge {
	j := &judge{best: -1}
	j.terms = t
	j.tests = stop.Configure(t.thresholds, stop.Log{Dim: dim, HasPoints: t.hasPoints, Sparse: t.sparse})
	j.tracker = stop.NewTracker(j.tests)
	j.facts.Noise = math.NaN()
	nan := float32(math.NaN())
	j.last.ratios = [4]float32{nan, nan, nan, nan}
	return j
}

// catchUp judges the rows up to end.
func (j *judge) catchUp(l *ledger, c *course, end int) {
	for row := j.standings.len; row < end; row++ {
		if step := j.facts.Steps; step < c.steps.len && int(c.steps.at(step)) == row {
			j.addStep(l, c, row)
		}
		j.standings.push(j.last)
		j.noise.push(j.facts.Noise)
		j.outlines.noise.push(j.facts.Noise)
		for i, ratio := range j.last.ratios {
			j.outlines.ratios[i].push(float64(ratio))
		}
	}
}

func (j *judge) addStep(l *ledger, c *course, row int) {
	best := c.bestRow(row)
	moved, reviewed := best != j.best, c.reviews.advance(&j.seenReviews, during(row))
	if j.best = best; reviewed {
		j.review = c.reviews.items.at(j.seenReviews - 1)
		j.informOfReview(&j.facts, l, c, j.review)
	}
	if reviewed || moved {
		j.informOfBest(&j.facts, l, c, j.review, best)
	}
	if l.iters.advance(&j.seenIters, row) {
		informOfIters(&j.facts, l, c, j.seenIters)
	}
	j.facts.Steps++
	j.facts.Evaluations = j.facts.Steps + int(l.differences.at(row))
	position := j.facts.Steps
	if j.sparse != "" {
		position = l.number(row)
	}
	ratios, met := j.tracker.Add(&stop.Step{
		Position: position, F: c.value(l, row), X: l.point(row),
		Best: c.value(l, best), Progress: c.progress.at(j.facts.Steps - 1), BestX: l.point(best), Moved: moved,
		Repeat: c.repeats(l, j.facts.Steps-1), Noise: j.facts.Noise, Trusted: j.facts.Trusted,
	})
	j.facts.TestMet = j.anyEnabled(met)
	j.last.met, j.last.state, j.last.trusted = met, j.facts.Advance(), j.facts.Trusted
	j.last.stoppedAt = int32(j.facts.StoppedAt)
	for i, ratio := range ratios {
		j.last.ratios[i] = float32(ratio)
		if met[i] && j.firstMet[i] == 0 {
			j.firstMet[i] = l.number(row)
		}
	}
	if j.last.state == stop.Stop && j.firstStop == 0 {
		j.firstStop = l.number(row)
	}
}

func (j *judgement) anyEnabled(met [4]bool) bool {
	for i := range met {
		if met[i] && j.tests[i].Enabled {
			return true
		}
	}
	return false
}

// estimate is the noise of one call where the objective is f.
func (j *judgement) estimate(r *review, f float64) noiseest.Estimate {
	if j.given != (trace.GivenNoise{}) {
		return noiseest.Known(j.given.At(f), f)
	}
	return r.noise.At(f)
}

// informOfReview fills in the facts that change only with a review.
func (j *judgement) informOfReview(facts *stop.Facts, l *ledger, c *course, r *review) {
	facts.Past, facts.Dim, facts.HasPoints = past{l, c}, c.dim, j.hasPoints
	facts.Trend, facts.LineSearch, facts.Doubt, facts.Escaped = &r.trend, r.lineSearch, r.doubt, 0
	if j.informOfBest(facts, l, c, r, r.best); facts.Trusted {
		facts.Escaped = r.trend.Escaped(facts.Past, facts.Noise)
	}
}

func (j *judgement) informOfBest(facts *stop.Facts, l *ledger, c *course, r *review, best int) {
	facts.Best = c.value(l, best)
	estimate := j.estimate(r, facts.Best)
	facts.Noise = estimate.Abs / math.Sqrt(float64(l.size(best)))
	facts.Trusted, facts.Rounding = estimate.Trusted, estimate.Source == noiseest.Rounding
}

// informOfIters takes the last of so many iterations.
func informOfIters(facts *stop.Facts, l *ledger, c *course, count int) {
	if count > 0 {
		iter := l.iters.items.at(count - 1)
		facts.Driven, facts.Samples, facts.MaxSamples = true, iter.Samples, iter.MaxSamples
		facts.AtFullSize = countBelow(&c.steps, int(l.fullSince.at(count-1)))
	}
}

// factsAfter rebuilds what a judge knew at the last step among so many rows.
func (j *judgement) factsAfter(l *ledger, c *course, rows int) *stop.Facts {
	facts := &stop.Facts{Steps: countBelow(&c.steps, rows)}
	if facts.Steps > 0 {
		row := int(c.steps.at(facts.Steps - 1))
		r := c.reviewAt(during(row))
		j.informOfReview(facts, l, c, r)
		j.informOfBest(facts, l, c, r, c.bestRow(row))
		informOfIters(facts, l, c, l.iters.count(row))
		then := j.standings.at(row)
		facts.TestMet, facts.StoppedAt = j.anyEnabled(then.met), int(then.stoppedAt)
		facts.Evaluations = facts.Steps + int(l.differences.at(row))
	}
	return facts
}
