package anomaly

import (
	"math"
	"slices"
)

// The tuning of Penalties.
const (
	// A run's extreme stands apart if its gap to the other values is this many times their own
	// reach. The rim of a real plateau seldom goes unsampled by as much.
	roundGap = 4.0
	// A value that only repeats, and is not round, needs more: chance level in a classifier is such a value.
	otherGap     = 30.0
	otherRepeats = 3
	// To set aside a run's best value would lose its answer. So that must be 0, of the other sign, or glaring, as
	// no cap on a score is, or else lie this many times the others' reach beyond them.
	bestGap = 30.0
	// A call stands apart from its neighbours if its gap is this many times their range.
	// Among six normal values that happens about once in a thousand.
	neighbourGap = 3.0
	neighbours   = 6
	// Fewer distinct values than this do not show how finely the objective is graded.
	distinctValues = 5
	// Until there are so many, only a constant such as 9999 counts, at this many times the size of every other value.
	earlyGap = 10.0

	keptReplicate   = 8  // one in so many, after the first few at a point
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
	found        []float64
	calls, zeros int
	replicates   int // in a row
	nextReview   int // in calls
	comparingTo  int // the last call at which a comparison is due
}

// A constant is a value that may be a penalty.
type constant struct {
	value        float64
	first, count int
	occurrences  []occurrence // the latest, thinned out as the count grows
}

// An occurrence is one call that gave a constant, and how it compares with the calls around it.
type occurrence struct {
	index int
	apart bool
	// approach is the gap to the value at the nearest point if the values head for the constant, and else infinite.
	approach float64
}

// Values returns the penalties found, in order. The slice is never changed.
// Later calls can withdraw one, by approaching it.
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
	// Replicates would crowd out the other points, and show only the noise as the objective's reach.
	index := p.recent.count
	if last := p.recent.at(max(0, index-1)); len(x) > 0 && slices.Equal(x, last.x) && (f == last.f || !isConstant) {
		p.replicates++
	} else {
		p.replicates = 0
	}
	if p.replicates > 2 && p.replicates%keptReplicate != 0 {
		return false
	}
	p.recent.add(x, f)
	if isConstant {
		p.note(f, index)
	}
	due := index >= p.nextReview
	if index <= p.comparingTo {
		due = p.compare(index) || due
	}
	if !due || p.constants == nil {
		return false
	}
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

func (p *Penalties) note(f float64, index int) {
	i := slices.IndexFunc(p.constants, func(c *constant) bool { return c.value == f })
	if i < 0 {
		if len(p.constants) == mostConstants {
			oldest := max(0, slices.IndexFunc(p.constants, func(c *constant) bool { return !p.Has(c.value) }))
			p.constants = slices.Delete(p.constants, oldest, oldest+1)
		}
		i, p.constants = len(p.constants), append(p.constants, &constant{value: f, first: index})
		if !IsRound(f) {
			p.constants[i].count = 1 // it was seen before
		}
	}
	c := p.constants[i]
	if c.count++; c.count%(1+c.count/mostOccurrences) == 0 {
		c.occurrences = append(c.occurrences[max(0, len(c.occurrences)+1-mostOccurrences):], occurrence{index: index})
		p.comparingTo = index + memory/2
	}
}

// compare looks at each occurrence at once, and again as the calls after it come in.
func (p *Penalties) compare(now int) (some bool) {
	for _, c := range p.constants {
		for i := len(c.occurrences) - 1; i >= 0 && now-c.occurrences[i].index <= memory/2; i-- {
			if age := now - c.occurrences[i].index; age == 0 || age == memory/16 || age == memory/4 || age == memory/2 {
				c.occurrences[i], some = p.compared(c.occurrences[i].index), true
			}
		}
	}
	return some
}

// others returns the recent calls that gave neither this value nor a penalty.
func (p *Penalties) others(value float64) []call {
	return slices.DeleteFunc(p.recent.between(0, p.recent.count), func(c call) bool { return c.f == value || p.Has(c.f) })
}

func (p *Penalties) compared(index int) occurrence {
	at, o := p.recent.at(index), occurrence{index: index, approach: math.Inf(1)}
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

	// Calls at one distance cannot be ranked, so all of them count: replicates, or a log with no points.
	var values []float64
	var width float64
	for i, n := range around {
		if len(values) >= neighbours && n.distance > around[i-1].distance {
			break
		}
		if !slices.Contains(values, n.f) {
			values, width = append(values, n.f), max(width, m.distance(n.x, around[0].x))
		}
	}
	low, high := slices.Min(values), slices.Max(values)
	// A jump to another region says nothing, and with no points any step may be one.
	among := around[0].distance <= 2*width && (len(at.x) > 0 || isGlaring(at.f))
	o.apart = among && len(values) >= neighbours && max(low-at.f, at.f-high) > neighbourGap*(high-low)
	if approaches(around, at.f) {
		o.approach = math.Abs(around[0].f - at.f)
	}
	return o
}

// approaches is true if the values head for f as the points close in: the slope towards it from the
// nearest point is no steeper than from those three times as far away. Across a jump it is thrice as steep.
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

func (p *Penalties) isPenalty(c *constant) bool {
	// A simulator that mostly gives 0, and now and then a loss, has not failed.
	if c.value == 0 && 2*p.zeros > p.calls && !p.Has(0) {
		return false
	}
	edge := p.edgeNear(c.value)
	if len(edge) > 0 && p.Sign*c.value < p.Sign*edge[0] && !p.failsOnTheGoodSide(c.value, edge) {
		return false
	}
	var apart, approached int
	for _, o := range c.occurrences {
		if o.apart {
			apart++
		} else if len(edge) > 0 && o.leadsTo(c.value, edge) {
			approached++
		}
	}
	if IsRound(c.value) && 2*apart > len(c.occurrences) {
		return true
	}
	if len(edge) < 2 || 2*approached > len(c.occurrences) {
		return false
	}
	gap, others := math.Abs(c.value-edge[0]), p.others(c.value)
	if len(edge) < distinctValues {
		return isGlaring(c.value) && gap > earlyGap*max(math.Abs(edge[0]), math.Abs(edge[len(edge)-1]))
	}
	reach := math.Abs(edge[len(edge)-1] - edge[0])
	// The values just under a cap can be few and far between, but a search crowds towards a real floor of 0.
	if len(others) > 0 && math.Abs(c.value) > 1 {
		reach = max(math.Abs(edge[distinctValues-1]-edge[0]), math.Abs(quantile(valuesOf(others), 0.5)-edge[0]))
	}
	if !IsRound(c.value) {
		return c.count >= otherRepeats && gap > otherGap*reach
	}
	// A long step can land on a real 0 or a real cap, far from all values so far. Only if the
	// search then goes on elsewhere, and still nothing comes near, is the gap a sign.
	movedOn := p.recent.count-c.first > memory/2 && 2*len(others) > p.recent.count-p.recent.first()
	return (isGlaring(c.value) || movedOn || p.Has(c.value)) && gap > roundGap*reach
}

// failsOnTheGoodSide says whether a constant that is better than every other value may yet be a failure.
func (p *Penalties) failsOnTheGoodSide(value float64, edge []float64) bool {
	gap, reach := math.Abs(value-edge[0]), math.Abs(edge[min(len(edge), distinctValues)-1]-edge[0])
	if value*edge[0] <= 0 || isGlaring(value) {
		return gap > reach || len(edge) < distinctValues
	}
	if others := p.others(value); len(others) > 0 {
		reach = max(reach, math.Abs(quantile(valuesOf(others), 0.5)-edge[0]))
	}
	return gap > bestGap*reach
}

// leadsTo is true if the values near an occurrence head for it, and are the run's nearest to it or have since come far nearer.
// The values of a descent head for a crash in its midst too, but then settle elsewhere.
func (o occurrence) leadsTo(value float64, edge []float64) bool {
	const farNearer = 100
	gap, reach := math.Abs(edge[0]-value), math.Abs(edge[len(edge)-1]-edge[0])
	return !math.IsInf(o.approach, 0) && (o.approach-gap <= roundGap*reach || gap < o.approach/farNearer)
}

// edgeNear returns the outermost distinct values on the side of one that lies beyond them all, and else nil.
func (p *Penalties) edgeNear(value float64) (edge []float64) {
	for i, side := range [...]*extremes{&p.low, &p.high} {
		sign := float64(1 - 2*i)
		for _, f := range side.values[:side.count] {
			if f *= sign; f != value && !p.Has(f) {
				edge = append(edge, f)
			}
		}
		if len(edge) > 0 && sign*value < sign*edge[0] {
			return edge
		}
		edge = nil
	}
	return nil
}

func valuesOf(calls []call) []float64 {
	values := make([]float64, len(calls))
	for i, c := range calls {
		values[i] = c.f
	}
	return values
}

// extremes holds the lowest distinct values of a run, in order.
type extremes struct {
	values [distinctValues + 3]float64 // room for a few penalties
	count  int
}

// add reports whether f repeats one of the very lowest.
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
	lead := size / math.Pow10(int(math.Log10(size)))
	return math.Abs(lead-math.Round(lead)) < 1e-14 || isNines(f)
}

// isIntegerLimit is true of the largest integers of 32 and 64 bits, and of the next ones.
func isIntegerLimit(size float64) bool {
	return slices.ContainsFunc([]float64{1 << 31, 1 << 32, 1 << 63, 1 << 64}, func(limit float64) bool { return size == limit || size == limit-1 })
}

// isGlaring is true of the round numbers that no objective takes by chance.
func isGlaring(f float64) bool {
	return isNines(f) && math.Abs(f) > 99 || IsRound(f) && math.Abs(f) >= 1e4
}

func isNines(f float64) bool {
	size := math.Abs(f)
	if size < 99 {
		return false
	}
	short := 1 - size/math.Pow10(int(math.Log10(size))+1)
	digits := -math.Log10(short)
	return digits > 1.5 && digits < 11.5 && math.Abs(digits-math.Round(digits)) < 1e-5
}
