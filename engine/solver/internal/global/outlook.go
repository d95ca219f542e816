package global

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// An outlook is how much is likely left to gain in the box, and since when that has been negligible.
type outlook struct {
	left       float64 // NaN if unknown
	leftAt     int     // the proposals when it was found
	firstValue float64 // of the answer, when it was first known; NaN until then
	quietSince int     // the calls that had arrived when more than a negligible gain was last left, or was made
	quietFrom  float64 // the answer's value then
}

func newOutlook() outlook { return outlook{left: math.NaN(), firstValue: math.NaN()} }

// updateOutlook takes the answer's value. Nothing is known until it meets the requirements, and the models have chosen
// some calls. A gain is negligible below a few times the noise, or a small share of what the search has gained.
func (s *search) updateOutlook(value float64) {
	o := &s.outlook
	switch {
	case !s.best.isLikely() || s.proposals < leastProposals:
		o.left = math.NaN()
	case math.IsNaN(o.left) || s.proposals >= o.leftAt+leftEvery:
		o.left, o.leftAt = s.leftIn(s.whole, value), s.proposals
		if v := s.viewOf(s.best.site); v != s.whole {
			o.left = max(o.left, s.leftIn(v, value))
		}
		if math.IsNaN(o.firstValue) {
			o.firstValue = value
		}
	}
	negligible := max(quietNoise*s.noise(), quietShare*(o.firstValue-value))
	if !(o.left <= negligible) || value < o.quietFrom-negligible {
		o.quietSince, o.quietFrom = s.arrived, value
	}
}

// leftIn finds the largest gain that some point of a view still has a small chance of making, while it is feasible.
func (s *search) leftIn(v *view, value float64) float64 {
	a := &acquisition{view: v, predictors: v.predictors(), replicates: 1}
	if v.failures != nil {
		a.failures = v.failures.Predictor()
	}
	seeds := v.elite
	if v.box.holds(s.best.site.x) {
		seeds = append([][]float64{s.best.site.x}, seeds...)
	}
	elite := s.maximize(v, a.rateByHope, seeds)
	if len(elite) == 0 {
		return math.NaN()
	}
	// The warp is unbounded below the lowest value, where no call has shown its shape. So the values' range caps the gain.
	var most float64
	for _, at := range v.valued {
		most = max(most, at.all[objective].mean-value)
	}
	return leftDoubt * clamp(value-v.models[0].from(-elite[0].worth), 0, most)
}

// rateByHope rates a point by the warped value that it has the chance smallChance of beating while it is feasible.
func (a *acquisition) rateByHope(points [][]float64, _ float64) []candidate {
	candidates := a.siftByChance(newCandidates(points), math.Log(1.5*smallChance))
	return sift(candidates, a.predictors[0], math.Inf(-1), func(c *candidate, mean, sd float64) {
		c.worth = -mean - sd*distuv.UnitNormal.Quantile(smallChance/math.Exp(c.worth))
	})
}
