package global

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// estimateLeft finds the largest gain over the answer that some point of the box still has a small chance of making,
// while it meets the requirements (after Makarova et al. 2022). It is NaN until the models have been put to a test.
func (s *search) estimateLeft(value estimate) float64 {
	if !s.best.isSafe() || s.proposals < leastProposals {
		s.left = math.NaN()
		return s.left
	}
	if math.IsNaN(s.left) || s.proposals >= s.leftAt+leftEvery {
		s.left, s.leftAt = 0, s.proposals
		for _, v := range []*view{s.whole, s.near} {
			if v != nil {
				s.left = max(s.left, leftDoubt*s.leftIn(v, value))
			}
		}
	}
	return s.left
}

// quietCalls counts the calls since more than a negligible gain was last left, or was made. That is a few times
// the noise or, where there is little of that, a small share of what the search has gained.
func (s *search) quietCalls(value estimate) int {
	if math.IsNaN(s.firstSafe) && !math.IsNaN(s.left) {
		s.firstSafe = value.mean
	}
	negligible := max(quietNoise*s.noise(), quietShare*(s.firstSafe-value.mean))
	if !(s.left <= negligible) || value.mean < s.quietFrom-negligible {
		s.quietSince, s.quietFrom = s.arrived, value.mean
	}
	return s.arrived - s.quietSince
}

func (s *search) leftIn(v *view, value estimate) float64 {
	a := s.newAcquisition(v)
	a.predictors, a.leastSuccess = v.predictors(), 0
	elite := s.maximize(v, a.rateByHope, v.elite)
	if len(elite) == 0 {
		return 0
	}
	lowest := v.models[0].from(-elite[0].worth)
	return clamp(value.mean-lowest, 0, largest)
}

// rateByHope rates a point by the warped value that it has the chance smallChance of beating while it is feasible.
func (a *acquisition) rateByHope(points [][]float64, _ float64) []candidate {
	candidates := a.siftByChance(newCandidates(points), math.Log(1.5*smallChance))
	return sift(candidates, a.predictors[0], math.Inf(-1), func(c *candidate, mean, sd float64) {
		c.worth = -mean - sd*distuv.UnitNormal.Quantile(smallChance/math.Exp(c.worth))
	})
}
