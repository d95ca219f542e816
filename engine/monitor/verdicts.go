package monitor

import (
	"cmp"
	"math"

	"dfotui/engine/stop"
	"dfotui/noiseest"
	"dfotui/trace"
)

// criteria are the settings as far as they bear on the tests. When they change, the run is judged again.
type criteria struct {
	thresholds [4]trace.Threshold
	given      trace.GivenNoise
	sparse     string
	hasPoints  bool
	worth      float64
	horizon    trace.Horizon
	hasTarget  bool
	target     float64
	require    *trace.Requirements // only with a target, which is judged at the answer
}

func criteriaOf(settings trace.Settings, l *runLog, unordered bool) criteria {
	t := criteria{given: *settings.Noise, sparse: l.layout.Sparse, hasPoints: l.width > 0}
	if unordered {
		t.sparse = unorderedRows
	}
	if settings.Worth != nil {
		t.worth = *settings.Worth
	}
	if target := settings.Target; target != nil && !target.Off {
		t.hasTarget, t.target, t.require = true, target.Value, settings.Require
	}
	if settings.Horizon != nil {
		t.horizon = *settings.Horizon
	}
	for i, field := range settings.Thresholds() {
		t.thresholds[i] = **field
	}
	return t
}

// rowVerdict is how things stood after one row.
type rowVerdict struct {
	ratios     [4]float32
	stoppedRow int32 // the row at which the state became Stop, plus 1; 0 in any other state
	met        [4]bool
	state      stop.State
	notWorth   bool
	trusted    bool // the noise level
}

// A verdictSeries holds the tests and the verdict after every row.
type verdictSeries struct {
	criteria
	tests   [4]stop.Test // their settings only
	rows    column[rowVerdict]
	noise   column[float64] // ε, the noise of the best value
	extents struct {
		ratios [4]minMaxTree
		noise  minMaxTree
	}
	firstMet  [4]int // evaluation numbers
	firstStop int
	reachedAt timeline[int] // the evaluation since which the target has been reached, or 0
}

// A verdictTracker extends a verdictSeries. Unlike that, it cannot be copied.
type verdictTracker struct {
	verdictSeries
	tracker         *stop.Tracker
	inputs          stop.Inputs
	checkpoint      *checkpoint
	steps           int
	best, bestPoint int
	bestNoise       float64
	last            rowVerdict

	worthWatch     worthWatch
	nextTargetLook int // in steps

	seenCheckpoints, seenIters int
}

func newVerdictTracker(t criteria, dim int) *verdictTracker {
	v := &verdictTracker{best: -1, bestPoint: -1, bestNoise: math.NaN()}
	v.criteria = t
	v.tests = stop.Configure(t.thresholds, stop.Log{Dim: dim, HasPoints: t.hasPoints, Sparse: t.sparse})
	v.tracker = stop.NewTracker(v.tests)
	nan := float32(math.NaN())
	v.last.ratios = [4]float32{nan, nan, nan, nan}
	return v
}

// catchUp judges the rows up to end.
func (v *verdictTracker) catchUp(l *runLog, c *convergence, end int) {
	for row := v.rows.len; row < end; row++ {
		if v.steps < c.steps.len && int(c.steps.at(v.steps)) == row {
			v.addStep(l, c, row)
		} else if v.last.state == stop.Improving && c.failureStreak(l, row+1) > 0 {
			v.inputs.Failing = true
			v.decide(l, row)
		}
		v.rows.push(v.last)
		v.noise.push(v.bestNoise)
		v.extents.noise.push(v.bestNoise)
		for i, ratio := range v.last.ratios {
			v.extents.ratios[i].push(float64(ratio))
		}
	}
}

func (v *verdictTracker) addStep(l *runLog, c *convergence, row int) {
	in := &v.inputs
	best, bestPoint := c.bestRow(row), c.bestPointRow(row)
	moved, atCheckpoint := best != v.best, c.checkpoints.advance(&v.seenCheckpoints, during(row))
	if atCheckpoint {
		v.checkpoint = c.checkpoints.items.at(v.seenCheckpoints - 1)
		*in = v.inputsAt(l, c, v.checkpoint, row, in.StoppedAt)
	} else if bestPoint != v.bestPoint {
		v.setNoise(in, l, c, v.checkpoint, bestPoint)
	}
	if atCheckpoint || moved {
		estimate := v.estimate(v.checkpoint, c.value(l, best))
		v.bestNoise, v.last.trusted = estimate.Abs/math.Sqrt(float64(l.size(best))), estimate.Trusted
	}
	if l.iters.advance(&v.seenIters, row) {
		setSolver(in, l, c, v.seenIters)
	}
	v.last.notWorth = v.notWorth(l, c, row, bestPoint != v.bestPoint)
	v.steps, v.best, v.bestPoint = v.steps+1, best, bestPoint
	position := v.steps
	if v.sparse != "" {
		position = l.number(row)
	}
	ratios, met := v.tracker.Add(&stop.Step{
		Position: position, F: c.value(l, row), X: l.point(row),
		Best: c.value(l, best), Progress: c.lowest.at(v.steps - 1), BestX: l.point(best), Moved: moved,
		Repeat: c.repeats(l, v.steps-1), Noise: v.bestNoise, Trusted: v.last.trusted,
	})
	v.last.met = met
	for i, ratio := range ratios {
		v.last.ratios[i] = float32(ratio)
		if met[i] && v.firstMet[i] == 0 {
			v.firstMet[i] = l.number(row)
		}
	}
	advance(in, l, c, row)
	in.Met, in.NotWorth, in.Failing = v.enabled(met), v.last.notWorth, false
	if v.hasTarget {
		v.watchTarget(l, c, row)
		in.ReachedAt = v.reachedAt.latest(row + 1)
	}
	v.decide(l, row)
}

func (v *verdictTracker) decide(l *runLog, row int) {
	if v.sparse == unorderedRows {
		return
	}
	state, stoppedAt := stop.Judge(&v.inputs)
	if stoppedAt == 0 {
		v.last.stoppedRow = 0
	} else if stoppedAt != v.inputs.StoppedAt {
		v.last.stoppedRow = int32(row + 1)
	}
	if state == stop.Stop {
		v.firstStop = cmp.Or(v.firstStop, l.number(row))
	}
	v.last.state, v.inputs.StoppedAt = state, stoppedAt
}

// enabled clears the tests that are off.
func (v *verdictSeries) enabled(met [4]bool) [4]bool {
	for i := range met {
		met[i] = met[i] && v.tests[i].Enabled
	}
	return met
}

// estimate is the noise of one call where the objective is f.
func (v *verdictSeries) estimate(r *checkpoint, f float64) noiseest.Estimate {
	if v.given != (trace.GivenNoise{}) {
		return noiseest.Known(v.given.At(f), f)
	}
	return r.noiseAt(f)
}
