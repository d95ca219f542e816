package anomaly

import (
	"math"
	"slices"
)

// The tuning of Penalties. A constant's gap is its distance from the nearest other value,
// and the spread is how widely the other values on that side range.
const (
	// A round constant is a penalty if its gap is this many spreads. A real plateau seldom has so wide a gap.
	roundGap = 4.0
	// One that is not round needs a wider gap, and this many calls: a classifier's chance level repeats too.
	nonRoundGap     = 30.0
	nonRoundRepeats = 3
	// A constant that is the run's best value needs this many spreads, since a mistake would lose the answer.
	bestGap = 30.0
	// A call is an outlier among its nearest neighbours if its gap is this many times their range.
	// Among six normal values that happens about once in a thousand.
	neighbourGap = 3.0
	neighbours   = 6
	// Fewer distinct values than this give no usable spread.
	distinctValues = 5
	// Until there are so many, only a sentinel such as 9999 counts, at this many times the size of every other value.
	earlyGap = 10.0

	keptReplicate   = 8  // after the first few calls at one point, only one in so many is kept
	mostConstants   = 32 // that are watched at once; a log of whole numbers holds many round ones
	mostOccurrences = 16 // of one constant that are compared with their neighbours
)

// Penalties finds the constants that stand for a failure, such as 9999, or a crash logged as 0.
//
// Such a value is round, or repeats exactly, and the objective does not lead up to it: it stands apart
// from all other values, or from those at the nearest points. A real plateau and a real optimum
// are approached by other values, and a rare large loss is not a constant. The zero value is ready.
type Penalties struct {
	// Sign is -1 if higher values are better, 1 if lower ones are, and 0 if that is unknown.
	Sign float64

	recent       recent
	low, high    extremes // high holds negated values
	constants    []*constant
	found        []float64 // the penalties, in order
	calls, zeros int       // how many calls in all, and how many gave 0
	replicates   int       // how many successive calls have repeated a point
	nextReview   int       // the index at which the constants are next judged
	compareUntil int       // the last index at which an occurrence is due to be compared with its neighbours
}

// A constant is a value that may be a penalty.
type constant struct {
	value        float64
	first, count int          // the index at which it was first recorded, and how many calls gave it
	occurrences  []occurrence // the latest, thinned out as the count grows
}

// An occurrence is one call that gave a constant, and how it compares with the calls around it.
type occurrence struct {
	index   int
	outlier bool // its value is far from those at the nearest points
	// nearestGap is the gap to the value at the nearest point if the values tend to the constant, and else infinite.
	nearestGap float64
}

// Values returns the penalties found, in order. The slice is never changed.
// A penalty is withdrawn if later values come close to it.
func (p *Penalties) Values() []float64 { return p.found }

// Has reports whether f is one of the Values.
func (p *Penalties) Has(f float64) bool { return slices.Contains(p.found, f) }

// Add takes the next call that gave a finite value, and reports whether the Values have changed.
// It keeps x, which is nil if unknown.
func (p *Penalties) Add(x []float64, f float64) (changed bool) {
	repeatsLow, repeatsHigh := p.low.add(f), p.high.add(-f)
	isConstant := repeatsLow || repeatsHigh || IsRound(f)
	p.calls++
	if f == 0 {
		p.zeros++
	}
	// Replicates would crowd out the other points, and the spread would then be only that of the noise.
	index := p.recent.count
	last := p.recent.at(max(0, index-1))
	if len(x) > 0 && slices.Equal(x, last.x) && (f == last.f || !isConstant) {
		p.replicates++
	} else {
		p.replicates = 0
	}
	if p.replicates > 2 && p.replicates%keptReplicate != 0 {
		return false
	}
	p.recent.add(x, f)
	if isConstant {
		p.record(f, index)
	}
	compared := p.compareDue(index)
	if p.constants == nil || !compared && index < p.nextReview {
		return false
	}
	return p.review(index)
}

// review judges every constant again, and reports whether the Values have changed.
func (p *Penalties) review(index int) (changed bool) {
	p.nextReview = index + 1 + index/16
	var found []float64
	for _, c := range p.constants {
		if p.isPenalty(c) {
			found = append(found, c.value)
		}
	}
	slices.Sort(found)
	if slices.Equal(found, p.found) {
		return false
	}
	p.found, p.nextReview = found, index+1 // one penalty can hide another
	return true
}

// record counts an occurrence of a constant. To make room, it drops the oldest constant, sparing penalties if it can.
func (p *Penalties) record(f float64, index int) {
	i := slices.IndexFunc(p.constants, func(c *constant) bool { return c.value == f })
	if i < 0 {
		if len(p.constants) == mostConstants {
			oldest := max(0, slices.IndexFunc(p.constants, func(c *constant) bool { return !p.Has(c.value) }))
			p.constants = slices.Delete(p.constants, oldest, oldest+1)
		}
		i = len(p.constants)
		p.constants = append(p.constants, &constant{value: f, first: index})
		if !IsRound(f) {
			p.constants[i].count = 1 // only a repeat makes it a constant, so it came once before
		}
	}
	c := p.constants[i]
	c.count++
	if stride := 1 + c.count/mostOccurrences; c.count%stride == 0 {
		dropped := max(0, len(c.occurrences)+1-mostOccurrences)
		c.occurrences = append(c.occurrences[dropped:], occurrence{index: index})
		p.compareUntil = index + memory/2
	}
}

// compareDue compares each occurrence with its neighbours when it is new, and three more times
// as later calls come in. It reports whether any was due.
func (p *Penalties) compareDue(now int) (compared bool) {
	if now > p.compareUntil {
		return false
	}
	for _, c := range p.constants {
		for i, o := range slices.Backward(c.occurrences) {
			switch now - o.index {
			case 0, memory / 16, memory / 4, memory / 2:
				c.occurrences[i] = p.compareWithNeighbours(o.index)
				compared = true
			}
		}
	}
	return compared
}

// others returns the recent calls that gave neither this value nor a penalty.
func (p *Penalties) others(value float64) []call {
	calls := p.recent.between(0, p.recent.count)
	return slices.DeleteFunc(calls, func(c call) bool { return c.f == value || p.Has(c.f) })
}

// compareWithNeighbours says how the call at index compares with the recent calls at the nearest points.
func (p *Penalties) compareWithNeighbours(index int) occurrence {
	at := p.recent.at(index)
	o := occurrence{index: index, nearestGap: math.Inf(1)}
	others := p.others(at.f)
	if len(others) < neighbours {
		return o
	}
	m := metricOf(append(others, at))
	around := make([]neighbour, len(others))
	for i, other := range others {
		around[i] = neighbour{other, m.distance(at.x, other.x)}
	}
	slices.SortStableFunc(around, byDistance)

	// Take the nearest distinct values. Calls that tie in distance all count: replicates, or a log with no points.
	var values []float64
	var width float64 // of the region that they come from
	for i, n := range around {
		if len(values) >= neighbours && n.distance > around[i-1].distance {
			break
		}
		if !slices.Contains(values, n.f) {
			values = append(values, n.f)
			width = max(width, m.distance(n.x, around[0].x))
		}
	}
	low, high := slices.Min(values), slices.Max(values)
	// A call far from its neighbours may really differ from them. With no points any call may be far,
	// so only a sentinel counts.
	nearby := around[0].distance <= 2*width && (len(at.x) > 0 || isSentinel(at.f))
	o.outlier = nearby && len(values) >= neighbours && max(low-at.f, at.f-high) > neighbourGap*(high-low)
	if approaches(around, at.f) {
		o.nearestGap = math.Abs(around[0].f - at.f)
	}
	return o
}

// approaches is true if the values tend to f as the points come closer: the slope to f from the nearest
// point is at most twice that from points over three times as far. At a discontinuity it is over three times.
func approaches(around []neighbour, f float64) bool {
	slope := func(n neighbour) float64 { return math.Abs(n.f-f) / n.distance }
	var far []float64
	for _, n := range around {
		if n.distance > 3*around[0].distance {
			far = append(far, slope(n))
		}
	}
	return len(far) > 0 && slope(around[0]) <= 2*quantile(far, 0.25)
}

// isPenalty is true if a constant is round and mostly an outlier among its neighbours,
// or if it lies far beyond all other values and they do not approach it.
func (p *Penalties) isPenalty(c *constant) bool {
	// A simulator that mostly gives 0, and now and then a loss, has not failed.
	if c.value == 0 && 2*p.zeros > p.calls && !p.Has(0) {
		return false
	}
	tail := p.tailNear(c.value)
	isBest := len(tail) > 0 && p.Sign*c.value < p.Sign*tail[0]
	if isBest && !p.tooGoodToBeReal(c.value, tail) {
		return false
	}
	var outliers, approached int
	for _, o := range c.occurrences {
		if o.outlier {
			outliers++
		} else if len(tail) > 0 && o.isApproached(c.value, tail) {
			approached++
		}
	}
	if IsRound(c.value) && 2*outliers > len(c.occurrences) {
		return true
	}
	return len(tail) >= 2 && 2*approached <= len(c.occurrences) && p.isFarBeyond(c, tail)
}

// isFarBeyond is true if the gap between a constant and the tail of the other values is too wide for a real value.
func (p *Penalties) isFarBeyond(c *constant, tail []float64) bool {
	gap := math.Abs(c.value - tail[0])
	if len(tail) < distinctValues {
		return isSentinel(c.value) && gap > earlyGap*max(math.Abs(tail[0]), math.Abs(tail[len(tail)-1]))
	}
	others := p.others(c.value)
	spread := math.Abs(tail[len(tail)-1] - tail[0])
	// Values just under a real cap can be sparse, so the spread then extends to the median.
	// 0 and ±1 are exempt, since a search crowds towards a real optimum there.
	if len(others) > 0 && math.Abs(c.value) > 1 {
		spread = max(math.Abs(tail[distinctValues-1]-tail[0]), math.Abs(median(valuesOf(others))-tail[0]))
	}
	if !IsRound(c.value) {
		return c.count >= nonRoundRepeats && gap > nonRoundGap*spread
	}
	// A long step can land on a real 0 or a real cap, far from all values so far. The gap counts
	// only once the search has gone on elsewhere, and still nothing has come near.
	movedOn := p.recent.count-c.first > memory/2 && 2*len(others) > p.recent.count-p.recent.first()
	return (isSentinel(c.value) || movedOn || p.Has(c.value)) && gap > roundGap*spread
}

// tooGoodToBeReal says whether a constant that is better than every other value may yet be a failure.
// A smaller gap will do for 0, for a value of the other sign and for a sentinel, which are unlike a cap on a score.
func (p *Penalties) tooGoodToBeReal(value float64, tail []float64) bool {
	gap, spread := math.Abs(value-tail[0]), math.Abs(tail[min(len(tail), distinctValues)-1]-tail[0])
	if value*tail[0] <= 0 || isSentinel(value) {
		return gap > spread || len(tail) < distinctValues
	}
	if others := p.others(value); len(others) > 0 {
		spread = max(spread, math.Abs(median(valuesOf(others))-tail[0]))
	}
	return gap > bestGap*spread
}

// isApproached is true if the values near an occurrence tend to the constant, and the rest of the run agrees:
// they are about the closest to it of all values, or others have come far closer still.
// The first test is not enough, since a crash logged as 0 in the middle of a descent passes it too.
func (o occurrence) isApproached(value float64, tail []float64) bool {
	const farCloser = 100
	gap, spread := math.Abs(tail[0]-value), math.Abs(tail[len(tail)-1]-tail[0])
	return !math.IsInf(o.nearestGap, 0) && (o.nearestGap-gap <= roundGap*spread || gap < o.nearestGap/farCloser)
}

// tailNear returns the run's lowest distinct values if value is below them all, its highest if value is
// above them all, and else nil. The closest to value comes first. Penalties and value itself are left out.
func (p *Penalties) tailNear(value float64) []float64 {
	for i, side := range [...]*extremes{&p.low, &p.high} {
		sign := float64(1 - 2*i) // -1 for high, whose values are negated
		var tail []float64
		for _, stored := range side.values[:side.count] {
			if f := stored * sign; f != value && !p.Has(f) {
				tail = append(tail, f)
			}
		}
		if len(tail) > 0 && sign*value < sign*tail[0] {
			return tail
		}
	}
	return nil
}

// extremes holds the lowest distinct values of a run, in order.
type extremes struct {
	values [distinctValues + 3]float64 // room for a few penalties
	count  int
}

// add inserts f if it is low enough, and reports whether it repeats one of the two lowest values.
func (e *extremes) add(f float64) (repeats bool) {
	if e.count == len(e.values) && f > e.values[e.count-1] {
		return false
	}
	i, found := slices.BinarySearch(e.values[:e.count], f)
	if !found {
		e.count = min(e.count+1, len(e.values))
		copy(e.values[i+1:e.count], e.values[i:])
		e.values[i] = f
	}
	return found && i < 2
}

// IsRound is true of the numbers that people return for "no value": 0, ±1, 500, 1e10, -999, 9999.9, 2³¹.
func IsRound(f float64) bool {
	size := math.Abs(f)
	if size < 99 {
		return size == 0 || size == 1
	}
	if size >= math.MaxInt32 && isIntegerLimit(size) {
		return true
	}
	// Most values fail this first test, which is cheap.
	if thousandths := 1000 * size; size < 1e12 && math.Abs(thousandths-math.Round(thousandths)) > 1e-6 {
		return false
	}
	mantissa := size / math.Pow10(int(math.Log10(size)))
	return math.Abs(mantissa-math.Round(mantissa)) < 1e-14 || isNines(f)
}

// isIntegerLimit is true of the largest integers of 32 and 64 bits, and of the next ones.
func isIntegerLimit(size float64) bool {
	limits := []float64{1 << 31, 1 << 32, 1 << 63, 1 << 64}
	return slices.ContainsFunc(limits, func(limit float64) bool { return size == limit || size == limit-1 })
}

// isSentinel is true of the round numbers that no objective takes by chance, such as 999 and 1e10.
func isSentinel(f float64) bool {
	return isNines(f) && math.Abs(f) > 99 || IsRound(f) && math.Abs(f) >= 1e4
}

// isNines is true of numbers from 99 up in size that are written with 2 to 11 nines, such as 9999 and 9.99e9.
func isNines(f float64) bool {
	size := math.Abs(f)
	if size < 99 {
		return false
	}
	shortfall := 1 - size/math.Pow10(int(math.Log10(size))+1) // from the next power of ten: 0.001 for 999
	digits := -math.Log10(shortfall)
	return digits > 1.5 && digits < 11.5 && math.Abs(digits-math.Round(digits)) < 1e-5
}
