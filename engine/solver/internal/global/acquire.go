package global

import (
	"math"

	"dfotui/engine/internal/surrogate"
)

// An acquisition says how much a call at a point is worth, as a logarithm.
type acquisition struct {
	view         *view
	predictors   []*surrogate.Predictor // one for each model of the view, with the pending calls counted as made
	failures     *surrogate.Predictor
	leastSuccess float64 // the chance of giving a value, below which a point is hardly worth a call
	replicates   float64 // the most calls that a point would get
	target       float64 // the warped value to beat; NaN while no point is likely to meet the requirements
}

func (s *search) newAcquisition(v *view) *acquisition {
	a := &acquisition{view: v, target: math.NaN(), replicates: float64(s.mostReplicates())}
	a.leastSuccess = min(caution*s.failureRate, mostCaution)
	if s.best.isLikely() {
		a.target, _ = v.models[0].Predictor().At(s.best.site.x)
	}
	var pending [][]float64
	var unseen []*site
	for _, at := range v.sites {
		if at.pending > 0 {
			pending = append(pending, at.x)
		}
		if at.pending > 0 || at.successes() == 0 { // a point that fails will show no more if it is called again
			unseen = append(unseen, at)
		}
	}
	for _, model := range v.models {
		a.predictors = append(a.predictors, model.believing(unseen).Predictor())
	}
	if v.failures != nil {
		a.failures = v.failures.Predictor()
	}
	if !math.IsNaN(a.target) { // a pending call that is expected to do better sets the value to beat
		for _, x := range pending {
			if mean, _ := a.predictors[0].At(x); mean < a.target && v.logChanceAt(x) > math.Log(likely) {
				a.target = mean
			}
		}
	}
	return a
}

// A candidate is a point that could be called.
type candidate struct {
	x     []float64
	worth float64
	// doubt sums, over the outputs, how open it is whether the point passes. signal sums the same, each
	// times the ratio of the variance of the output's true value to that of its value in one call.
	doubt, signal float64
	discount      float64 // summed in the same way
}

func (c *candidate) addDoubt(logChance, sd, noise, replicates float64) {
	chance := math.Exp(logChance)
	doubt := chance*(1-chance) + 1e-12
	c.doubt += doubt
	c.signal += doubt * sd * sd / (sd*sd + noise*noise)
	noise /= math.Sqrt(replicates)
	c.discount += doubt * (1 - noise/math.Hypot(sd, noise))
}

// rate returns the points that are worth more than least. The worth is the expected improvement, times the chance of
// meeting each requirement (Gardner et al. 2014) and that of giving a value at all (Gelbart, Snoek and Adams 2014).
// It is discounted where one call's noise would drown what is still unknown (Huang et al. 2006).
func (a *acquisition) rate(points [][]float64, least float64) []candidate {
	candidates := newCandidates(points)
	if !math.IsNaN(a.target) {
		model := a.view.models[0]
		candidates = sift(candidates, a.predictors[0], least, func(c *candidate, mean, sd float64) {
			c.worth = logImprovement(mean, sd, a.target)
			c.addDoubt(logNormalCDF((a.target-mean)/sd), sd, model.noise(mean), a.replicates)
		})
	}
	candidates = a.siftByChance(candidates, least)
	for i := range candidates {
		if c := &candidates[i]; c.doubt > 0 {
			c.worth += math.Log(max(c.discount/c.doubt, 1/largest))
		}
	}
	return candidates
}

// gain is a candidate's worth in the objective's units.
func (a *acquisition) gain(c candidate) float64 {
	return math.Exp(c.worth) * a.view.models[0].slope(a.target)
}

// rateAsAnswer prefers the points that would be safe to recommend, and among those the lowest.
func (a *acquisition) rateAsAnswer(points [][]float64, _ float64) []candidate {
	model := a.view.models[0]
	candidates := a.siftByChance(newCandidates(points), math.Inf(-1))
	return sift(candidates, a.predictors[0], math.Inf(-1), func(c *candidate, mean, sd float64) {
		c.worth = -mean - unsafePenalty*max(math.Log(a.view.safe)-c.worth, 0)
		c.addDoubt(math.Log(0.5), sd, model.noise(mean), a.replicates)
	})
}

func newCandidates(points [][]float64) []candidate {
	candidates := make([]candidate, len(points))
	for i, x := range points {
		candidates[i].x = x
	}
	return candidates
}

// siftByChance adds to each worth the logarithm of the chance that a call succeeds and meets the requirements.
func (a *acquisition) siftByChance(candidates []candidate, least float64) []candidate {
	for k := range a.view.limits {
		model := a.view.models[k+1]
		low, high := a.view.warpedLimit(k)
		candidates = sift(candidates, a.predictors[k+1], least, func(c *candidate, mean, sd float64) {
			chance := logChance(mean, limitDoubt*sd, low, high)
			c.worth += chance
			c.addDoubt(chance, sd, model.noise(mean), a.replicates)
		})
	}
	if model := a.view.failures; model != nil {
		even := model.to(0.5)
		candidates = sift(candidates, a.failures, least, func(c *candidate, mean, sd float64) {
			chance := logNormalCDF((even - mean) / sd)
			c.worth += failurePower*chance + failurePenalty*min(chance-math.Log(a.leastSuccess), 0)
		})
	}
	return candidates
}

// sift gives each candidate a model's prediction, and drops those that are then worth no more than least.
// Every later factor is below 1, so that the other models need not be asked about them.
func sift(candidates []candidate, p *surrogate.Predictor, least float64, take func(c *candidate, mean, sd float64)) []candidate {
	points := make([][]float64, len(candidates))
	for i, c := range candidates {
		points[i] = c.x
	}
	means, sds := make([]float64, len(points)), make([]float64, len(points))
	p.Predict(points, means, sds)
	kept := candidates[:0]
	for i := range candidates {
		take(&candidates[i], means[i], sds[i])
		if candidates[i].worth > least {
			kept = append(kept, candidates[i])
		}
	}
	return kept
}
