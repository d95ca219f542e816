package confirm

import (
	"cmp"
	"math"
	"slices"

	"dfotui/trace"
)

// table is how the candidates stand after a round.
type table struct {
	*race
	value         *quantity
	deterministic bool
	contradiction string
	feasible      []float64 // by candidate, the chance of meeting the requirements
	better        []float64 // and of being a better answer than the leader
	leader        int       // -1 until a call has given a value
}

func (r *race) judge() *table {
	t := &table{race: r, value: r.quantity("")}
	requirements := r.Inputs().Require.List()
	names, quantities := []string{""}, []*quantity{t.value}
	for _, requirement := range requirements {
		if name := requirement.Output; name != r.objective && !slices.Contains(names, name) {
			names, quantities = append(names, name), append(quantities, r.quantity(name))
		}
	}
	needed := fineAgreements
	if r.plan.Coarse {
		needed = coarseAgreements
	}
	t.deterministic = !slices.ContainsFunc(quantities, (*quantity).varies) && t.value.freedom > 0 && t.value.repeated() >= needed
	for k, q := range quantities {
		sign := 1.0
		if k == 0 {
			sign = r.Direction.Sign()
		}
		if q.varies() || t.deterministic { // until then, its calls may have agreed by chance
			t.contradiction = cmp.Or(t.contradiction, q.contradiction(names[k], r.plan.Evaluations, sign))
		}
	}
	t.feasible = slices.Repeat([]float64{1}, len(r.samples))
	for _, requirement := range requirements {
		t.require(requirement, quantities[max(0, slices.Index(names, requirement.Output))])
	}
	t.rank()
	return t
}

func (t *table) posterior(q *quantity) posterior { return q.posterior(t.contradiction == "") }

// require takes different requirements to be independent.
func (t *table) require(requirement trace.Requirement, q *quantity) {
	sign := 1.0
	if q == t.value {
		sign = t.Direction.Sign()
	}
	p := t.posterior(q)
	for i := range t.feasible {
		excess := requirement.Excess(sign*q.unscaled(p.mean.AtVec(i))) / q.unit
		switch own := q.pools[i]; {
		case own.calls == 0 || q.varies():
			t.feasible[i] *= p.chance(-excess, p.covariance.At(i, i))
		case !requirement.Holds(sign * q.unscaled(own.mean)):
			t.feasible[i] = 0
		}
	}
}

func (t *table) failed(i int) int { return len(t.samples[i].Values) - int(t.value.pools[i].calls) }

func (t *table) out(i int) bool { return t.failed(i)-int(t.value.pools[i].calls) >= mostFailed }

// rank finds the leader: the best that surely meets the requirements, or else the likeliest to.
func (t *table) rank() {
	p := t.posterior(t.value)
	order := func(i, k int) int {
		if t.out(i) != t.out(k) {
			return cmp.Compare(t.failed(i), t.failed(k))
		}
		bound := func(i int) float64 { return p.mean.AtVec(i) + caution*p.deviation(i) }
		return cmp.Or(cmp.Compare(min(t.feasible[k], sure), min(t.feasible[i], sure)), cmp.Compare(bound(i), bound(k)))
	}
	t.leader, t.better = -1, make([]float64, len(t.samples))
	for i, own := range t.value.pools {
		if own.calls > 0 && (t.leader < 0 || order(i, t.leader) < 0) {
			t.leader = i
		}
	}
	for i := range t.better {
		switch {
		case t.out(i), i == t.leader:
		case t.leader < 0:
			t.better[i] = t.feasible[i]
		default:
			t.better[i] = t.feasible[i] * (1 - t.feasible[t.leader]*(1-p.below(i, t.leader)))
		}
	}
}

// untried says whether a candidate has yet to be called, and the log cannot rule it out.
func (t *table) untried(i int) bool {
	return len(t.samples[i].Values) == 0 && (t.contradiction != "" || !t.deterministic)
}

// settled says whether the simulator is deterministic, and no further candidate needs a call.
func (t *table) settled() bool {
	for i := range t.samples {
		if t.untried(i) {
			return false
		}
	}
	return t.deterministic && t.leader >= 0
}

// unproven says whether a candidate is probably the better answer, and lacks only the calls to show that it meets the requirements.
func (t *table) unproven(i int) bool {
	return t.better[i] > promising && t.feasible[i] < sure && t.value.pools[t.leader].calls >= leaderCalls
}

// contenders are the leader and those likeliest to beat it: at most so many, but at least one while any is left.
func (t *table) contenders(most int) (contenders []int) {
	for i := range t.samples {
		if i != t.leader && !t.out(i) && (t.untried(i) || t.better[i] > hopeless && !t.deterministic || t.leader < 0) {
			contenders = append(contenders, i)
		}
	}
	slices.SortStableFunc(contenders, func(i, k int) int { return cmp.Compare(t.better[k], t.better[i]) })
	if t.deterministic && contenders != nil {
		return contenders
	}
	if t.leader >= 0 && (!t.out(t.leader) || contenders == nil) {
		place := 0
		if contenders != nil && t.unproven(contenders[0]) {
			place = 1
		}
		contenders = slices.Insert(contenders, place, t.leader)
	}
	return contenders[:min(len(contenders), max(1, most))]
}

func (t *table) findings() *trace.Findings {
	findings := &trace.Findings{Chosen: t.leader, Deterministic: t.deterministic, Contradiction: t.contradiction}
	q, sign := t.value, t.Direction.Sign()
	fresh, widening := q.posterior(false), student(q.freedom, intervalLevel)
	for i, sample := range t.samples {
		f, se := q.unscaled(fresh.mean.AtVec(i)), q.unit*widening*fresh.deviation(i)
		switch {
		case q.pools[i].calls == 0:
			f, se = math.NaN(), math.NaN()
		case t.deterministic:
			f, se = sample.Mean(len(sample.Values)), 0
		case !q.varies(): // which may be chance
			f, se = sample.Mean(len(sample.Values)), math.NaN()
		case i == t.leader:
			f, se = sample.Mean(len(sample.Values)), q.standardError(i)
		}
		standing := trace.Standing{Calls: len(sample.Values), Failed: t.failed(i), F: trace.Float(sign * f), SE: trace.Float(se)}
		standing.Feasible, standing.Better = thousandths(t.feasible[i]), thousandths(t.better[i])
		if t.deterministic && standing.Calls == 0 {
			standing.Better = 0
		}
		findings.Standings = append(findings.Standings, standing)
	}
	return findings
}

// thousandths keeps a trace short.
func thousandths(chance float64) float64 {
	if math.IsNaN(chance) {
		return 0
	}
	return math.Round(1000*chance) / 1000
}
