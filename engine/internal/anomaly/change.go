package anomaly

import (
	"math"
	"slices"
)

// The tuning of Changes.
const (
	// A jump is a candidate change if the means of jumpSpan values either side of it differ by jumpSize
	// times the usual step between values. Noise alone does that about once in a thousand.
	jumpSpan = 4
	jumpSize = 2.0
	// A candidate is tested jumpSpan+valuesAfter calls later, and again 2*valuesAfter calls later.
	// At least leastBefore values must come before it.
	valuesAfter = 12
	leastBefore = 16
	// The shift must be this many times the usual difference between neighbouring points: about 4 noise levels.
	leastShift = 2.5
	// It must also pass these shares of the latest value and of the run's first value.
	// Smaller shifts are the last steps of a search without noise.
	leastOfLatest, leastOfFirst = 1e-6, 1e-12
	// The values on either side may drift by at most this share of the shift. A steady descent drifts by two thirds.
	mostDrift = 0.3
	// The later points must lie within this many times their own spacing of the earlier points.
	sameSpacing = 3.0
	// No variable's median may move by this many interquartile ranges. A drifting population moves by two.
	clearMove = 5.0
	// The shift must be this many times what the search could cause by converging on a minimum, or by spreading out.
	searchMargin = 1.5
)

// Change is a shift in the objective: the same region gives other values than it did.
type Change struct {
	Row   int     // the first with the new values
	Shift float64 // as logged
}

// Changes finds where the objective changes in mid-run, as with a new mesh. The zero value is ready.
type Changes struct {
	recent     recent
	rows       [memory]int // the log's row for each recent call
	since      int         // the index of the first call since the last change
	low, high  float64     // the extremes of the values since then that have left recent
	firstValue float64     // of the run
	usualStep  float64     // a moving average of the difference between successive values
	candidates []int       // the indexes of the jumps that are still to be tested
}

// Add takes the next value and its point, which it keeps, and returns the change that it confirms, if any.
// Sign is -1 if higher values are better, and else 1.
func (c *Changes) Add(row int, x []float64, f, sign float64) (change Change, found bool) {
	c.remember(row, x, f)
	c.watchForJump()
	now := c.recent.count
	for _, candidate := range c.candidates {
		age := now - candidate
		due := age == valuesAfter+jumpSpan || age == 2*valuesAfter
		if !due || !c.jumpPersists(candidate) {
			continue
		}
		at := c.changePoint(candidate)
		before, after := c.recent.between(c.since, at), c.recent.between(at, now)
		if len(before) < leastBefore {
			continue
		}
		shift, shifted := shiftBetween(before, after, c.best(before, sign))
		if shifted && math.Abs(shift) > max(leastOfLatest*math.Abs(f), leastOfFirst*math.Abs(c.firstValue)) {
			c.since, c.candidates = at, nil
			return Change{c.rows[at%memory], shift}, true
		}
	}
	if len(c.candidates) > 0 && now-c.candidates[0] >= 2*valuesAfter {
		c.candidates = c.candidates[1:]
	}
	return Change{}, false
}

// remember adds a call to recent, and takes the value that it pushes out into low and high.
func (c *Changes) remember(row int, x []float64, f float64) {
	leaving := c.recent.count - memory
	switch old := c.recent.value(leaving); {
	case leaving == c.since:
		c.low, c.high = old, old
	case leaving > c.since && (old < c.low || old > c.high):
		c.low, c.high = min(c.low, old), max(c.high, old)
	}
	if c.recent.count == 0 {
		c.firstValue = f
	}
	c.rows[c.recent.count%memory] = row
	c.recent.add(x, f)
}

// best is the best value among the held calls, and the older ones back to the last change.
func (c *Changes) best(held []call, sign float64) float64 {
	values := valuesOf(held)
	if c.recent.first() > c.since {
		values = append(values, c.low, c.high)
	}
	if sign < 0 {
		return slices.Max(values)
	}
	return slices.Min(values)
}

// watchForJump adds a candidate if the last jumpSpan values differ enough from those before, and updates usualStep.
func (c *Changes) watchForJump() {
	at := c.recent.count - jumpSpan
	if at <= jumpSpan {
		return
	}
	var jump float64
	for i := range jumpSpan {
		jump += (c.recent.value(at+i) - c.recent.value(at-1-i)) / jumpSpan
	}
	isNew := len(c.candidates) == 0 || at-c.candidates[len(c.candidates)-1] > jumpSpan
	if math.Abs(jump) > jumpSize*c.usualStep && isNew && at-c.since >= leastBefore-jumpSpan {
		c.candidates = append(c.candidates, at)
	}
	// The step is capped, so that one outlier does not hide the jumps after it.
	const averagedOver, mostGrowth = 8, 5
	step := math.Abs(c.recent.value(at-1) - c.recent.value(at-2))
	if c.usualStep > 0 {
		step = min(step, mostGrowth*c.usualStep)
	}
	c.usualStep += (step - c.usualStep) / averagedOver
}

// jumpPersists is a quick rank test that most candidates fail: the latest values must lie
// mostly above, or mostly below, those just before the jump.
func (c *Changes) jumpPersists(seen int) bool {
	var higher, lower int
	for i := range 2 * jumpSpan {
		for k := range 2 * jumpSpan {
			if c.recent.value(c.recent.count-1-i) > c.recent.value(max(0, seen-1-k)) {
				higher++
			} else {
				lower++
			}
		}
	}
	return 4*min(higher, lower) < max(higher, lower)
}

// changePoint returns the index, near where a jump was seen, that best splits the values into
// those close to the old median and those close to the new.
func (c *Changes) changePoint(seen int) int {
	oldLevel := median(valuesOf(c.recent.between(seen-valuesAfter, seen)))
	newLevel := median(valuesOf(c.recent.between(seen+jumpSpan, c.recent.count)))
	best, score, bestScore := seen-jumpSpan, 0.0, 0.0
	for at := seen - jumpSpan; at < seen+jumpSpan; at++ {
		f := c.recent.value(at)
		score += math.Abs(f-newLevel) - math.Abs(f-oldLevel)
		if score > bestScore {
			best, bestScore = at+1, score
		}
	}
	return best
}

// shiftBetween returns the median difference between each later call and the nearest earlier one,
// and whether that is a change of the objective: more than noise, or the search's own movement, can explain.
func shiftBetween(before, after []call, best float64) (shift float64, shifted bool) {
	if len(after[0].x) == 0 || !isStep(valuesOf(before[len(before)-leastBefore:]), valuesOf(after)) {
		return 0, false
	}
	m := metricOf(slices.Concat(before, after))
	if !m.overlap(before, after) {
		return 0, false
	}
	distances, differences := m.nearestPairs(after, before, false)
	shift = median(differences)
	// Nine pairs in ten must show a good part of the shift.
	for i := range differences {
		differences[i] /= shift
	}
	if shift == 0 || !(quantile(differences, 0.1) > 0.4) {
		return 0, false
	}
	distance := median(distances)
	if !m.standsOut(shift, distance, before) || !m.standsOut(shift, distance, after) {
		return 0, false
	}
	if distance == 0 {
		return shift, true // the same points gave other values
	}
	// Converging on a minimum can lose the height of the earlier values above the best.
	// Spreading out multiplies that height by the square of the widening.
	height := math.Abs(median(valuesOf(before)) - best)
	if widening := m.medianDistance(after) / m.medianDistance(before); widening > 1 {
		height *= widening * widening
	}
	return shift, countPoints(before) >= leastBefore/2 && math.Abs(shift) > searchMargin*height
}

// standsOut is true if a shift between points this far apart is far more than neighbours among the calls
// differ by. Repeats at one point count as neighbours only if the shift too was seen between repeats.
func (m metric) standsOut(shift, distance float64, calls []call) bool {
	distances, differences := m.nearestPairs(calls, calls, distance > 0)
	if len(distances) < len(calls) || distance > sameSpacing*median(distances) {
		return false
	}
	for i, difference := range differences {
		differences[i] = math.Abs(difference)
	}
	return math.Abs(shift) > leastShift*quantile(differences, 0.75)
}

// isStep is true if the values jump from one level to another, with little drift or scatter on either side.
func isStep(before, after []float64) bool {
	jump := median(after) - median(before)
	for _, side := range [][]float64{before, after} {
		third := len(side) / 3
		drift := median(side[len(side)-third:]) - median(side[:third])
		if drift/jump > mostDrift || !(interquartileRange(side) < math.Abs(jump)/2) {
			return false
		}
	}
	suddenPart := median(after[:jumpSpan+1]) - median(before[len(before)-jumpSpan-1:])
	return suddenPart/jump > 1-mostDrift
}

// overlap is false if one variable separates the later calls from the earlier. The search
// may then have crossed a discontinuity of an objective that has not changed.
func (m metric) overlap(before, after []call) bool {
	for i, weight := range m {
		if weight == 0 {
			continue
		}
		low, high := rangeOf(before, i)
		newLow, newHigh := rangeOf(after, i)
		disjoint := newLow > high || newHigh < low
		// A coordinate search also tries far points, so its ranges can overlap although its median has moved.
		middle, width := medianAndWidth(before[len(before)-leastBefore:], i)
		newMiddle, newWidth := medianAndWidth(after, i)
		move := math.Abs(newMiddle - middle)
		moved := move > clearMove*min(width, newWidth) && move > max(width, newWidth)/2
		if disjoint || moved {
			return false
		}
	}
	return true
}

// medianAndWidth returns a variable's median and interquartile range.
func medianAndWidth(calls []call, variable int) (middle, width float64) {
	values := make([]float64, len(calls))
	for i, c := range calls {
		if variable < len(c.x) {
			values[i] = c.x[variable]
		}
	}
	return median(values), interquartileRange(values)
}

// nearestPairs returns, for each call, the distance and the difference in value to the nearest of the others.
// A call is never paired with itself, nor, with skipRepeats, with one at its own point. No pairs give a single 0.
func (m metric) nearestPairs(calls, others []call, skipRepeats bool) (distances, differences []float64) {
	for i, c := range calls {
		nearest := neighbour{distance: math.Inf(1)}
		for j, other := range others {
			d := m.distance(c.x, other.x)
			if d < nearest.distance && &calls[i] != &others[j] && (d > 0 || !skipRepeats) {
				nearest = neighbour{other, d}
			}
		}
		if !math.IsInf(nearest.distance, 0) {
			distances = append(distances, nearest.distance)
			differences = append(differences, c.f-nearest.f)
		}
	}
	if distances == nil {
		return []float64{0}, []float64{0}
	}
	return distances, differences
}

// medianDistance is taken over all pairs of the calls.
func (m metric) medianDistance(calls []call) float64 {
	var distances []float64
	for i, c := range calls {
		for _, other := range calls[:i] {
			distances = append(distances, m.distance(c.x, other.x))
		}
	}
	return quantile(distances, 0.5)
}

// countPoints counts successive calls at one point as one.
func countPoints(calls []call) int {
	return len(slices.CompactFunc(slices.Clone(calls), func(a, b call) bool { return slices.Equal(a.x, b.x) }))
}
