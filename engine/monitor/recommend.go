package monitor

// Recommendation is the point to use, and an estimate of its true value.
// The lowest of many noisy values is biased, so F is usually a little worse than the best.
type Recommendation struct {
	F         float64
	SE        float64 // NaN if unknown
	Low, High float64 // a 95% interval; NaN if unknown
	X         []float64
}

func (s *Snapshot) recommend() *Recommendation {
	r := &Recommendation{F: s.Best.F, SE: s.BestNoise, X: s.Best.X}
	if s.Iter != nil && s.Iter.F.Finite() {
		r.F, r.X = float64(s.Iter.F), s.Iter.X
	}
	r.Low, r.High = r.F-2*r.SE, r.F+2*r.SE
	return r
}
