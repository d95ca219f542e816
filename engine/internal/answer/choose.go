package answer

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"dfotui/trace"
)

// A Limit is a requirement on the true mean of a quantity.
type Limit struct {
	trace.Requirement
	// Of is nil for a quantity that no evaluation has.
	Of *Quantity
	// Optional lets a point pass that has no value of it.
	Optional bool
}

// A Standing is how a point stands against one limit.
type Standing struct {
	Estimate
	Chance float64 // that the true mean meets it; NaN if unknown
	// weight is Chance where the output is known to be noisy. Otherwise its value decides, and weight is 0 or 1.
	weight float64
}

// IsYield is true of a limit on how often a call gives 1. Until repeats differ, a limit of 0, ½ or 1 takes the output for a flag.
func (l Limit) IsYield() bool {
	return l.Of != nil && l.Of.share && 0 < l.Limit && l.Limit < 1 && (l.Limit != 0.5 || l.Of.repeats.freedom > 0)
}

func (l Limit) isNoisy() bool {
	return l.Of != nil && (l.IsYield() || l.Of.noise.Trusted && !l.Of.share)
}

// At judges point i of the sample.
func (l Limit) At(i int) Standing {
	switch {
	case l.Of == nil:
		return l.Given(unknown)
	case l.IsYield():
		return l.Given(l.Of.yield(l.Of.pools[i], i, l.Of.sample.points[i]))
	case l.Of.share && l.Of.repeats.freedom == 0 && l.Of.pools[i].Calls > 0:
		return l.Given(Normal(l.Of.pools[i].Mean, 0))
	}
	return l.Given(l.Of.At(i))
}

// Predicts says whether Near knows anything of points that were never tried.
func (l Limit) Predicts() bool { return l.Of != nil && l.Of.posterior != nil }

// Near judges any point.
func (l Limit) Near(point []float64) Standing {
	if l.Of == nil {
		return l.Given(unknown)
	}
	if i := l.Of.sample.Index(point); i >= 0 && l.Of.pools[i].Calls > 0 {
		return l.At(i)
	}
	if l.IsYield() {
		return l.Given(l.Of.yield(Pool{}, -1, point))
	}
	return l.Given(l.Of.Near(point))
}

// Given judges an estimate from elsewhere, such as a solver's.
func (l Limit) Given(e Estimate) Standing {
	s := Standing{Estimate: e, Chance: e.chanceBelow(l.Limit)}
	if l.AtLeast {
		s.Chance = 1 - s.Chance
	}
	if l.miss(e.Value) == 0 {
		s.weight = 1
	}
	if e.Low == e.High || l.Holds(e.Low) && l.Holds(e.High) && e.Value == l.Limit {
		s.Chance = s.weight
	}
	if l.isNoisy() && !math.IsNaN(s.Chance) {
		s.weight = s.Chance
	}
	return s
}

// yield estimates the share of calls that give 1, by Jeffreys' interval. What the model predicts
// from the other points counts as so many further calls as would be as precise.
func (q *Quantity) yield(own Pool, i int, point []float64) Estimate {
	calls, ones := float64(own.Calls), float64(own.Calls)*own.Mean
	if q.posterior != nil && point != nil && (own.Calls == 0 || !q.sharedSeeds) {
		mean, sd := q.posterior.fromOthers(i, point)
		warp := q.posterior.process.Warp()
		share, noise := clamp(warp.From(mean), 0, 1), q.posterior.process.WarpedNoise(mean)
		borrowed := min(noise*noise/(sd*sd), q.callsInAll()-calls)
		calls, ones = calls+borrowed, ones+borrowed*share
	}
	return jeffreys(ones, calls)
}

// Yield is the estimate of a share with a standard error, such as a solver's. It counts as so many calls as would be as precise.
func Yield(share, se float64) Estimate {
	calls := share * (1 - share) / (se * se)
	return jeffreys(share*calls, calls)
}

func jeffreys(ones, calls float64) Estimate {
	if !(calls > 0) || !finite(calls) {
		return unknown
	}
	law, value := distuv.Beta{Alpha: ones + 0.5, Beta: calls - ones + 0.5}, ones/calls
	return Estimate{law.Quantile(0.5), min(value, law.Quantile(0.025)), max(value, law.Quantile(0.975))}
}

func (q *Quantity) callsInAll() (calls float64) {
	for _, p := range q.pools {
		calls += float64(p.Calls)
	}
	return calls
}

// Together is the chance that all of the limits hold. Different outputs are taken to be independent.
func Together(limits []Limit, standings []Standing) float64 {
	return together(limits, func(k int) float64 { return standings[k].Chance })
}

func together(limits []Limit, chance func(k int) float64) float64 {
	all := 1.0
	for k, l := range limits {
		if slices.ContainsFunc(limits[:k], func(other Limit) bool { return other.Output == l.Output }) {
			continue
		}
		atMost, atLeast := 1.0, 1.0
		for m, other := range limits {
			switch {
			case other.Output != l.Output:
			case other.AtLeast:
				atLeast = min(atLeast, chance(m))
			default:
				atMost = min(atMost, chance(m))
			}
		}
		if atMost+atLeast <= 1 {
			return 0
		}
		all *= atMost + atLeast - 1
	}
	return all
}

// Feasibility says how well a point is known to meet the requirements.
type Feasibility int

// The degrees of it, from the worst.
const (
	Unlikely Feasibility = iota
	Likely
	Sure
)

// FeasibilityOf judges a point by its standing against each limit.
func FeasibilityOf(limits []Limit, standings []Standing) Feasibility {
	return feasibility(weightOf(limits, standings))
}

func weightOf(limits []Limit, standings []Standing) float64 {
	return together(limits, func(k int) float64 { return standings[k].weight })
}

func feasibility(weight float64) Feasibility {
	switch {
	case weight >= SureChance:
		return Sure
	case weight >= 0.5:
		return Likely
	}
	return Unlikely
}

// A candidate is a point that may be the answer.
type candidate struct {
	index         int
	value, weight float64
	miss          float64 // of the limits, each in its output's spread
}

// Choose returns the best point that surely meets the limits, or else the likeliest to, or else the nearest. Only points that
// are allowed take part, and it returns -1 if there is none. The focus is the best by its own calls, and stays so unless
// a model or a requirement shows otherwise.
func Choose(objective *Quantity, limits []Limit, allowed func(i int) bool) (int, Feasibility) {
	spreads := make([]float64, len(limits))
	for k, l := range limits {
		spreads[k] = l.spread()
	}
	var candidates []candidate
	standings := make([]Standing, len(limits))
	for _, i := range shortlist(objective, limits, spreads, allowed) {
		c := candidate{index: i, value: objective.rank(i)}
		for k, l := range limits {
			standings[k] = l.At(i)
			c.miss += l.miss(standings[k].Value) / spreads[k]
		}
		c.weight = weightOf(limits, standings)
		candidates = append(candidates, c)
	}
	if candidates == nil {
		return -1, Unlikely
	}
	best := slices.MinFunc(candidates, func(a, b candidate) int {
		if order := cmp.Compare(feasibility(b.weight), feasibility(a.weight)); order != 0 {
			return order
		}
		switch feasibility(a.weight) {
		case Likely:
			return cmp.Or(cmp.Compare(b.weight, a.weight), cmp.Compare(a.value, b.value))
		case Unlikely:
			return cmp.Or(cmp.Compare(a.miss, b.miss), cmp.Compare(b.weight, a.weight), cmp.Compare(a.value, b.value))
		}
		return cmp.Compare(a.value, b.value)
	})
	return best.index, feasibility(best.weight)
}

// rank is what the choice goes by: the estimate where the model is trusted, and else the point's own mean.
func (q *Quantity) rank(i int) float64 {
	switch {
	case q.posterior != nil && q.noise.Trusted:
		return q.At(i).Value
	case i == q.sample.focus:
		return math.Inf(-1)
	}
	return q.pools[i].Mean
}

// shortlist has the points that are worth the cost of an estimate: the model's, and the best by their own values.
func shortlist(objective *Quantity, limits []Limit, spreads []float64, allowed func(int) bool) []int {
	s := objective.sample
	var rivals []candidate
	for i, p := range objective.pools {
		if p.Calls == 0 || !allowed(i) {
			continue
		}
		c := candidate{index: i, value: p.Mean}
		for k, l := range limits {
			c.miss += l.miss(l.own(i)) / spreads[k]
		}
		rivals = append(rivals, c)
	}
	slices.SortStableFunc(rivals, func(a, b candidate) int { return cmp.Or(cmp.Compare(a.miss, b.miss), cmp.Compare(a.value, b.value)) })
	var list []int
	for place, c := range rivals {
		_, modelled := slices.BinarySearch(s.modelled, c.index)
		if place < mostRivals || modelled || c.index == s.focus || objective.pools[c.index].Calls >= enoughRepeats && len(list) < 2*mostModelled {
			list = append(list, c.index)
		}
	}
	return list
}

// own is the mean of the calls at point i, or NaN.
func (l Limit) own(i int) float64 {
	if l.Of == nil || l.Of.pools[i].Calls == 0 {
		return math.NaN()
	}
	return l.Of.pools[i].Mean
}

// miss is how far a value lies beyond the limit.
func (l Limit) miss(value float64) float64 {
	switch {
	case l.Holds(value), l.Optional && math.IsNaN(value):
		return 0
	case math.IsNaN(value):
		return math.MaxFloat32
	}
	return max(l.Excess(value), math.SmallestNonzeroFloat32)
}

// spread is the median distance of the values from the limit, which makes the misses of different outputs comparable.
func (l Limit) spread() float64 {
	var distances []float64
	for i := 0; l.Of != nil && i < len(l.Of.pools); i++ {
		if distance := math.Abs(l.Excess(l.own(i))); distance > 0 && finite(distance) {
			distances = append(distances, distance)
		}
	}
	if distances == nil {
		return 1
	}
	slices.Sort(distances)
	return distances[len(distances)/2]
}
