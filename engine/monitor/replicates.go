package monitor

import (
	"math"
	"slices"

	"dfotui/engine/forecast"
	"dfotui/engine/internal/answer"
	"dfotui/engine/stop"
)

// means follows a run point by point, as the verdict and the recommendation see it: the calls at one point are one mean.
type means struct {
	points    column[int32]       // the row at which each point was first tried
	pools     column[answer.Pool] // for each row that repeats a point, the calls there so far
	bestPoint column[int32]       // for each row, the latest row at the best point so far, plus 1
	progress  column[float64]     // for each row, as in stop.Gain
	gains     []stop.Gain
	history   forecast.History // each point's mean, once it has as many calls as those before
	inHistory column[int32]    // the row at which each went in

	// The rest serves only to add rows.
	values, estimates []float64 // for each point, as stop.Medians takes them; no estimates until one differs from its value
	counts            [16]int32 // the calls at the latest points, by their places in turn
	visits            visits
	candidates        []int   // the rows of the lowest means
	cutoff            float64 // the highest of those means
	last              stop.Gain
	latest            answer.Pool // the calls since the latest point began
	collapsedCalls    int         // the usual calls at a point if the search has collapsed, and else 0
	awaited           int         // the calls that the latest point needs to go into the history; 0 once it has
	raised            float64     // the sum of the upward revisions
}

const (
	// A mean of few calls must beat one of many by this many times the difference of their standard errors.
	luckMargin                       = 3.0
	fewestCandidates, mostCandidates = 3, 16
)

// pool returns the calls at a step's point, up to that step.
func (c *convergence) pool(l *runLog, row int) answer.Pool {
	if p := c.pools.at(row); p.Calls > 0 {
		return p
	}
	return c.alone(l, row)
}

// alone returns the calls of one row.
func (c *convergence) alone(l *runLog, row int) answer.Pool {
	size, se := l.size(row), l.se.at(row)
	return answer.Pool{Calls: size, Mean: c.value(l, row), Squares: se * se * float64(size*(size-1))}
}

// calls leaves out repeats that agree exactly, which come from a cache or a deterministic simulator, and are no news.
func (c *convergence) calls(l *runLog, row int) int {
	if p := c.pools.at(row); p.Squares > 0 {
		return p.Calls
	}
	return l.size(row)
}

func (c *convergence) bestPointRow(row int) int { return int(c.bestPoint.at(row)) - 1 }

// holdMeans passes over a row that is no step.
func (c *convergence) holdMeans(row int) {
	c.pools.push(answer.Pool{})
	c.bestPoint.push(c.bestPoint.at(max(0, row-1)))
	c.progress.push(c.last.Best)
}

// addToMeans takes a step, after which the best single row is the given one.
func (c *convergence) addToMeans(l *runLog, row, best int) {
	earlier, point := c.visit(l, row)
	alone, pooled := c.alone(l, row), answer.Pool{}
	if earlier >= 0 {
		pooled = c.pool(l, earlier).With(alone)
	}
	c.pools.push(pooled)
	// Calls that only waste time count like points that failed to improve: the usual number of them
	// in a search that has collapsed, or one that comes back to an old point for the very same value.
	goesOn := earlier >= 0 && earlier == int(c.steps.at(c.steps.len-1))
	isNew := earlier < 0 || !goesOn && pooled.Squares == 0 || c.collapsedCalls > 0 && c.latest.Calls >= c.collapsedCalls
	// While the calls at one point go on, its mean still wanders, and no gain is final.
	if c.points.len > 0 && (isNew || !goesOn) && (len(c.gains) == 0 || c.last.Best < c.gains[len(c.gains)-1].Best) {
		c.gains = append(c.gains, c.last)
	}
	if isNew {
		c.beginPoint(l, row)
		c.latest = alone
	} else {
		c.latest = c.latest.With(alone)
	}
	if isNew || c.collapsedCalls > 0 {
		c.setPoint(l, row, c.points.len-1, c.latest.Mean, c.latest.Calls)
	} else {
		c.setPoint(l, row, point, pooled.Mean, c.calls(l, row))
	}
	if c.awaited > 0 && c.latest.Calls >= c.awaited {
		c.addToHistory(row)
	}

	before := -1
	if row > 0 {
		before = c.bestPointRow(row - 1)
	}
	bestPoint := best
	if l.pools(row) {
		bestPoint = c.bestPointAfter(l, before, earlier, row)
	} else if before >= 0 {
		c.raised += max(0, c.pool(l, bestPoint).Mean-c.pool(l, before).Mean)
	}
	c.bestPoint.push(int32(bestPoint + 1))
	c.last = stop.Gain{Point: c.points.len, Number: l.number(row), Time: l.time.at(row), Best: c.pool(l, bestPoint).Mean - c.raised}
	if len(c.gains) > 0 {
		c.last.Best = min(c.last.Best, c.gains[len(c.gains)-1].Best)
	}
	c.progress.push(c.last.Best)
}

func (c *convergence) setPoint(l *runLog, row, point int, mean float64, calls int) {
	estimate := c.estimateAt(l, row, mean)
	if estimate != mean && c.estimates == nil {
		c.estimates = slices.Clone(c.values)
	}
	c.values[point] = mean
	if c.estimates != nil {
		c.estimates[point] = estimate
	}
	if c.points.len-point <= len(c.counts) {
		c.counts[point%len(c.counts)] = int32(calls)
	}
}

func (c *convergence) beginPoint(l *runLog, row int) {
	if c.awaited > 0 {
		c.addToHistory(row) // the last point had fewer calls than expected
	}
	c.awaited = 1
	if known := c.points.len; known > 0 && l.size(row) == 1 {
		c.awaited = int(min(c.counts[(known-1)%len(c.counts)], c.counts[max(0, known-2)%len(c.counts)]))
	}
	c.points.push(int32(row))
	if len(c.values) == cap(c.values) {
		c.values = slices.Grow(c.values, len(c.values)) // append alone would copy a long run five times over
	}
	c.values = append(c.values, 0)
	if c.estimates != nil {
		c.estimates = append(c.estimates, 0)
	}
}

func (m *means) addToHistory(row int) {
	m.history.Add(m.values[len(m.values)-1])
	m.inHistory.push(int32(row))
	m.awaited = 0
}

// lastRowAt is the last step before the next point was tried, among so many rows. By then a point's replicates are in.
func (c *convergence) lastRowAt(point, rows int) int {
	if point+1 < c.points.len {
		rows = min(rows, int(c.points.at(point+1)))
	}
	if first := int(c.points.at(point)); rows == first+1 {
		return first
	}
	return int(c.steps.at(countBelow(&c.steps, rows) - 1))
}

// usualCalls is the median of the calls at the latest points.
func (m *means) usualCalls() int {
	counts := slices.Sorted(slices.Values(m.counts[:min(m.points.len, len(m.counts))]))
	return int(counts[(len(counts)-1)/2])
}

// visit returns the last row at the same point, or -1, and the place of that point.
func (c *convergence) visit(l *runLog, row int) (earlier, point int) {
	if !l.pools(row) || !l.hasPoint(row) {
		return -1, 0
	}
	c.visits.makeRoom(l, c.candidates)
	slot := c.visits.find(l, row)
	if slot.row < 0 {
		slot.point = int32(c.points.len)
	}
	earlier, slot.row = int(slot.row), int32(row)
	return earlier, int(slot.point)
}

// bestPointAfter returns the row of the best point, once a row has taken the place of an earlier one at its point.
func (c *convergence) bestPointAfter(l *runLog, bestPoint, earlier, row int) int {
	if earlier >= 0 {
		c.candidates = slices.DeleteFunc(c.candidates, func(candidate int) bool { return candidate == earlier })
	}
	place, mean := len(c.candidates), c.pool(l, row).Mean
	if place == mostCandidates && mean >= c.cutoff && earlier < 0 && l.size(row) == 1 {
		return bestPoint // as for most rows
	}
	for place > 0 && mean < c.pool(l, c.candidates[place-1]).Mean {
		place--
	}
	if place < mostCandidates {
		c.candidates = slices.Insert(c.candidates[:min(len(c.candidates), mostCandidates-1)], place, row)
	}
	c.cutoff = c.pool(l, c.candidates[len(c.candidates)-1]).Mean
	challengers := []int{row}
	if bestPoint == earlier {
		bestPoint, challengers = row, c.candidates
	}
	for _, challenger := range challengers {
		if c.hasBetterMean(l, challenger, bestPoint) {
			bestPoint = challenger
		}
	}
	return bestPoint
}

func (c *convergence) hasBetterMean(l *runLog, row, other int) bool {
	lead := c.pool(l, other).Mean - c.pool(l, row).Mean
	calls, otherCalls := c.calls(l, row), c.calls(l, other)
	if calls == otherCalls {
		return lead > 0
	}
	larger := c.pool(l, row)
	if otherCalls > calls {
		larger = c.pool(l, other)
	}
	// A few calls can differ by far more than the run's noise, and must not win by that.
	deviation := larger.Deviation()
	if level := c.checkpointAt(after(c.rows())).noise.At(larger.Mean).Abs; level < deviation {
		deviation = level
	} else if math.IsNaN(level) && len(c.candidates) > fewestCandidates {
		// With no level yet, one wild call would excuse any lead. The other points' means show how far noise can reach.
		rest := c.pool(l, c.candidates[len(c.candidates)-2]).Mean - c.pool(l, c.candidates[0]).Mean
		deviation = min(deviation, luckMargin*rest)
	}
	return lead > luckMargin*deviation*(1/math.Sqrt(float64(calls))-1/math.Sqrt(float64(otherCalls)))
}

// estimateAt takes a solver's estimate only with a standard error: one without may be a single value, or the best.
func (c *convergence) estimateAt(l *runLog, row int, mean float64) float64 {
	if l.iters.items.len > 0 {
		if iter := l.iters.latest(row); iter != nil && iter.F.Finite() && iter.SE > 0 {
			return c.sign * float64(iter.F)
		}
	}
	return mean
}
