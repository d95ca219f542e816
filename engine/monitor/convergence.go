package monitor

import (
	"cmp"
	"math"
	"slices"

	"dfotui/engine/internal/answer"
	"dfotui/engine/stop"
	"dfotui/trace"
)

// convergence follows the best value and the noise through a runLog. It does not depend
// on the settings. Its values are to be minimized, whatever the direction.
type convergence struct {
	interpretation
	means
	steps       column[int32]   // the rows that the tests see: searches that gave a feasible value
	lowest      column[float64] // for each step, the best value less its upward revisions
	best        column[int32]   // for each row, the row of the best so far, plus 1
	failed      column[int32]   // the rows that failed
	infeasible  column[int32]   // the other rows that break a requirement
	checkpoints timeline[*checkpoint]
	nearest     timeline[int] // while no row is feasible, the one that misses by the least, plus 1
	fits        *fits

	extents struct{ values, best minMaxTree }

	lines          stop.Lines
	revised        float64       // the sum of the upward revisions
	nextCheckpoint int           // in steps
	fittedAt       int           // in rows of the present objective
	fitted         *answer.Model // the last that the fold needed
	logUnits       []float64     // as logUnits gives them, once there are scaleSteps
	seenEvents     int
	probedAt       int // in steps
	probeLevel     float64
}

func (c *convergence) rows() int { return c.best.len }

// bestRow is -1 while no row has a value.
func (c *convergence) bestRow(row int) int { return int(c.best.at(row)) - 1 }

// repeats is true for a step at which one of our own solvers called its last point again.
func (c *convergence) repeats(l *runLog, step int) bool {
	row := int(c.steps.at(step))
	return step > 0 && l.marks.at(row).role() != "" && l.samePoint(row, int(c.steps.at(step-1)))
}

func (c *convergence) value(l *runLog, row int) float64 { return c.sign * l.f.at(row) }

// catchUp takes in the rows up to end.
func (c *convergence) catchUp(l *runLog, end int) {
	if c.fits == nil {
		c.fits = &fits{models: map[fitKey]func() *answer.Model{}}
	}
	for row := c.rows(); ; row++ {
		for event := range l.events.since(&c.seenEvents, row) {
			if event.Kind == trace.EventNoise && event.Probe != nil && row >= c.first {
				c.takeProbe(event.Probe)
			}
		}
		if row >= end {
			return
		}
		c.addRow(l, row)
	}
}

func (c *convergence) addRow(l *runLog, row int) {
	best, shown, shownBest := -1, math.NaN(), math.NaN()
	if row > 0 {
		best = c.bestRow(row - 1)
	}
	if l.marks.at(row)&markProbe == 0 {
		c.lines.Add(l.point(row))
	}
	isStep := c.isStep(l, row)
	if isStep {
		before := best
		if best = c.bestAfter(l, best, row); before >= 0 && c.value(l, best) > c.value(l, before) {
			c.revised += c.value(l, best) - c.value(l, before)
		}
		c.addToMeans(l, row, best)
		c.steps.push(int32(row))
		c.lowest.push(c.value(l, best) - c.revised)
		shown = l.f.at(row)
	} else {
		c.holdMeans(row)
	}
	switch {
	case isStep:
	case c.hasFailed(l, row):
		c.failed.push(int32(row))
	case c.limits.breaks(l, row):
		c.infeasible.push(int32(row))
		if best < 0 {
			c.noteMiss(l, row)
		}
	}
	if best >= 0 {
		shownBest = l.f.at(best)
	}
	c.best.push(int32(best + 1))
	c.extents.values.push(shown)
	c.extents.best.push(shownBest)
	if isStep && c.steps.len >= c.nextCheckpoint {
		c.checkpoint(l)
	}
	if row+1-c.first == nextFit(c.fittedAt) {
		c.modelNoise(l, isStep)
	}
}

// noteMiss takes an infeasible row. It measures each miss by the size of its limit, which is enough to say where to look.
func (c *convergence) noteMiss(l *runLog, row int) {
	if row < c.first || l.marks.at(row)&markProbe != 0 || !c.isTried(l, row) {
		return
	}
	miss := func(row int) (sum float64) {
		for _, limits := range [...][]limit{c.limits.user, c.limits.kept} {
			for _, limit := range limits {
				sum += max(0, limit.Excess(l.value(limit.of, row))) / cmp.Or(math.Abs(limit.Limit), 1)
			}
		}
		return sum
	}
	if nearest := c.nearest.latest(row) - 1; nearest < 0 && !math.IsNaN(miss(row)) || nearest >= 0 && miss(row) < miss(nearest) {
		c.nearest.push(row+1, row+1)
	}
}

// candidates is how many recent steps are looked at again when the best value is revised upwards.
const candidates = 64

// bestAfter returns the best row once the given one is known.
func (c *convergence) bestAfter(l *runLog, best, row int) int {
	if best < 0 {
		return row
	}
	revised := l.revises.at(row) == l.number(best)
	if revised && l.size(row) < l.size(best) || !revised && !c.beats(l, row, best) {
		return best
	}
	if c.value(l, row) <= c.value(l, best) {
		return row
	}
	best = row
	replaced := []int{l.revises.at(row)}
	for step := c.steps.len - 1; step >= max(0, c.steps.len-candidates); step-- {
		candidate := int(c.steps.at(step))
		if !slices.Contains(replaced, l.number(candidate)) && c.value(l, candidate) < c.value(l, best) && c.beats(l, candidate, best) {
			best = candidate
		}
		replaced = append(replaced, l.revises.at(candidate))
	}
	return best
}

// beats compares two rows. A lucky mean of 3 can lie below every mean of 100, so against
// a sample twice its size a mean must win by four of its own standard errors.
func (c *convergence) beats(l *runLog, row, other int) bool {
	lead := c.value(l, other) - c.value(l, row)
	if l.marks.at(row)&(markIterate|markTrial) == 0 {
		return lead > 0
	}
	size, otherSize := float64(l.size(row)), float64(l.size(other))
	switch {
	case size >= 2*otherSize:
		return lead > -4*l.se.at(row)*math.Sqrt(size/otherSize)
	case otherSize >= 2*size:
		return lead > 4*l.se.at(other)*math.Sqrt(otherSize/size)
	}
	return lead > 0
}
