package confirm

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"dfotui/trace"
)

// quantity is the objective or one output. The call of candidate i with seed k gives μᵢ + sₖ + eᵢₖ, where sₖ is what
// a seed does to all candidates alike. It is 0 if the simulator ignores its seed, and nothing need tell us which it does.
// Values count from a centre, in a unit that keeps their squares in range.
type quantity struct {
	centre, unit float64
	values       [][]float64 // by candidate and seed; NaN where a call gave none
	pools        []pool
	// logged, estimates and errors are the log's, by candidate; NaN where it has none.
	logged, estimates, errors []float64
	rounding                  float64

	total, freedom float64 // the pooled variance of s + e, and its degrees of freedom
	own            float64 // the share of e in it
}

// pool sums up one candidate's calls.
type pool struct{ calls, mean, variance float64 }

const (
	intervalLevel = 0.975 // of the upper end of a 95% interval
	farthest      = 1e50  // from the centre, in units
	leastVariance = 1e-26 // of one call: rounding, for values of size 1
	leastOwn      = 1e-9  // of that, which keeps a precision matrix well scaled
)

// quantity gathers an output, or the objective, in the sign to minimize, if the name is empty.
func (r *race) quantity(name string) *quantity {
	q, sign := &quantity{rounding: r.plan.Rounding}, r.Direction.Sign()
	if name != "" {
		sign = 1
		if rounding, found := r.plan.OutputRounding.Value(name); found {
			q.rounding = rounding
		}
	}
	for i, c := range r.plan.Candidates {
		values, logged := slices.Clone(r.samples[i].Values), float64(c.F)
		if name != "" {
			logged, _ = c.Outputs.Value(name)
			for k, outputs := range r.samples[i].Outputs {
				values[k], _ = outputs.Value(name)
			}
		}
		estimate, _ := c.Estimates.Value(name)
		se, _ := c.Errors.Value(name)
		q.values, q.logged = append(q.values, values), append(q.logged, sign*logged)
		q.estimates, q.errors = append(q.estimates, sign*estimate), append(q.errors, se)
	}
	q.rescale()
	q.findNoise()
	return q
}

func known(values []float64) []float64 {
	return slices.DeleteFunc(slices.Clone(values), func(v float64) bool { return !trace.Float(v).Finite() })
}

// median is 0 for no values.
func median(values []float64) float64 {
	if values = known(values); len(values) == 0 {
		return 0
	}
	slices.Sort(values)
	return values[(len(values)-1)/2]
}

func (q *quantity) rescale() {
	all := known(slices.Concat(q.values...))
	q.centre = median(all)
	for k, value := range all {
		all[k] = math.Abs(value)
	}
	q.unit = cmp.Or(median(all), slices.Max(append(all, 0)), 1)
	for _, values := range append([][]float64{q.logged, q.estimates}, q.values...) {
		for k, value := range values {
			values[k] = q.scaled(value)
		}
	}
	for i := range q.errors {
		q.errors[i] = min(q.errors[i]/q.unit, farthest)
	}
	q.rounding /= q.unit
}

func (q *quantity) scaled(value float64) float64 {
	return max(-farthest, min(value/q.unit-q.centre/q.unit, farthest))
}

func (q *quantity) unscaled(value float64) float64 { return q.centre + value*q.unit }

func poolOf(values []float64) pool {
	switch values = known(values); len(values) {
	case 0:
		return pool{0, math.NaN(), math.NaN()}
	case 1:
		return pool{1, values[0], math.NaN()}
	}
	mean, variance := stat.MeanVariance(values, nil)
	if variance < leastVariance { // threads may add in another order
		variance = 0
	}
	return pool{float64(len(values)), mean, variance}
}

// findNoise pools the candidates' variances, and those of their differences from the one with the most calls.
func (q *quantity) findNoise() {
	var variances []float64
	reference := 0
	for i, values := range q.values {
		p := poolOf(values)
		q.pools, variances = append(q.pools, p), append(variances, p.variance)
		if p.calls > q.pools[reference].calls {
			reference = i
		}
	}
	usual := median(variances)
	var squares, pairedSquares, paired float64
	for i, p := range q.pools {
		// The others may share a few seeds that happen to agree, so the one with the most calls always counts.
		isWild := i != reference && len(known(variances)) > 2 && usual > 0 && p.variance > wild*usual
		if p.calls < 2 || isWild {
			continue
		}
		squares, q.freedom = squares+(p.calls-1)*p.variance, q.freedom+p.calls-1
		var differences []float64
		for k := range min(len(q.values[i]), len(q.values[reference])) {
			differences = append(differences, q.values[i][k]-q.values[reference][k])
		}
		if d := poolOf(differences); i != reference && d.calls > 1 {
			pairedSquares, paired = pairedSquares+(d.calls-1)*d.variance/2, paired+d.calls-1
		}
	}
	q.total, q.own = squares/max(1, q.freedom), 1
	if paired >= pairedFreedom && q.total > 0 {
		q.own = max(leastOwn, min(pairedSquares/paired/q.total, 1))
	}
	// Calls that share their noise say no more of its size than those of one candidate.
	alone := max(0, q.pools[reference].calls-1)
	q.freedom = min(q.freedom, alone+q.own*(q.freedom-alone))
}

// student is the factor by which a standard error must grow, since it is only an estimate, for a bound at this level.
func student(freedom, level float64) float64 {
	if freedom < 1 {
		return math.NaN()
	}
	return distuv.StudentsT{Sigma: 1, Nu: freedom}.Quantile(level) / distuv.UnitNormal.Quantile(level)
}

// standardError is that of a candidate's mean, in the user's units. The others' noise counts if it is like its own.
func (q *quantity) standardError(i int) float64 {
	p := q.pools[i]
	own := max(0, p.calls-1)
	lent := max(0, min(q.freedom-own, borrowed))
	variance := q.total
	switch {
	case own == 0:
	case p.variance > unlike*q.total, own > guessedFreedom && unlike*p.variance < q.total:
		variance, lent = p.variance, 0
	default:
		variance = (own*p.variance + lent*q.total) / (own + lent)
	}
	return q.unit * student(own+lent, intervalLevel) * math.Sqrt(variance/p.calls)
}

// A posterior is the joint law of the candidates' true values.
type posterior struct {
	mean       *mat.VecDense
	covariance *mat.SymDense
	freedom    float64
}

// posterior is the generalized least-squares estimate, with a random shift for each seed (Fuller and Battese 1973).
// The log's estimates enter as if they were one more seed's values. A candidate of which nothing is known has a vast variance.
func (q *quantity) posterior(withLog bool) posterior {
	const vague = 1e10
	n, total := len(q.values), q.total
	if guessed := guessedFreedom - q.freedom; withLog && guessed > 0 {
		total = (q.freedom*total + guessed*math.Pow(median(q.errors), 2)) / guessedFreedom
	}
	total = max(total, leastVariance)
	precision, weighted := mat.NewSymDense(n, nil), mat.NewVecDense(n, nil)
	// add takes in values with errors of their own, and one that they share (the Sherman–Morrison formula).
	add := func(value, variance func(i int) float64, shared float64) {
		weights := mat.NewVecDense(n, nil)
		var sum, weightedSum float64
		for i := range n {
			if v, w := value(i), 1/variance(i); !math.IsNaN(v) {
				weights.SetVec(i, w)
				precision.SetSym(i, i, precision.At(i, i)+w)
				weighted.SetVec(i, weighted.AtVec(i)+w*v)
				sum, weightedSum = sum+w, weightedSum+w*v
			}
		}
		pull := shared / (1 + shared*sum)
		precision.SymRankOne(precision, -pull, weights)
		weighted.AddScaledVec(weighted, -pull*weightedSum, weights)
	}
	callVariance := func(i int) float64 {
		if q.pools[i].variance > wild*total {
			return q.pools[i].variance
		}
		return q.own * total
	}
	for k := range len(slices.MaxFunc(q.values, func(a, b []float64) int { return len(a) - len(b) })) {
		value := func(i int) float64 {
			if k < len(q.values[i]) {
				return q.values[i][k]
			}
			return math.NaN()
		}
		add(value, callVariance, (1-q.own)*total)
	}
	if withLog {
		variance := func(i int) float64 {
			if math.IsNaN(q.errors[i]) {
				return (1 + priorMisfit) * total
			}
			return q.errors[i]*q.errors[i] + priorMisfit*total
		}
		add(func(i int) float64 { return q.estimates[i] }, variance, priorShift*priorMisfit*total)
	}
	for i := range n {
		if precision.At(i, i) == 0 {
			precision.SetSym(i, i, 1/(vague*max(total, 1)))
		}
	}
	p := posterior{mat.NewVecDense(n, nil), mat.NewSymDense(n, nil), max(q.freedom, guessedFreedom)}
	var factor mat.Cholesky
	if !factor.Factorize(precision) {
		return q.plainMeans(total)
	}
	// An error says only that the matrix is badly scaled, as it is beside a vague candidate.
	_ = factor.InverseTo(p.covariance)
	p.mean.MulVec(p.covariance, weighted)
	return p
}

// plainMeans serves where rounding has spoilt the least squares.
func (q *quantity) plainMeans(total float64) posterior {
	n := len(q.pools)
	p := posterior{mat.NewVecDense(n, nil), mat.NewSymDense(n, nil), max(q.freedom, guessedFreedom)}
	for i, own := range q.pools {
		p.covariance.SetSym(i, i, farthest)
		if own.calls > 0 {
			p.mean.SetVec(i, own.mean)
			p.covariance.SetSym(i, i, total/own.calls)
		}
	}
	return p
}

func (p posterior) deviation(i int) float64 { return math.Sqrt(p.covariance.At(i, i)) }

// chance is that of an estimate with this variance being truly above 0.
func (p posterior) chance(estimate, variance float64) float64 {
	const certain = 1e6
	score := estimate / math.Sqrt(max(variance, math.SmallestNonzeroFloat64))
	return distuv.StudentsT{Sigma: 1, Nu: p.freedom}.CDF(max(-certain, min(score, certain)))
}

// below is the chance that candidate i's true value is lower than candidate k's.
func (p posterior) below(i, k int) float64 {
	return p.chance(p.mean.AtVec(k)-p.mean.AtVec(i), p.covariance.At(i, i)+p.covariance.At(k, k)-2*p.covariance.At(i, k))
}
