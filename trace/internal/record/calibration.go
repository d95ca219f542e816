package record

// The solvers of the first two releases left the luck of choosing the answer out of its error, and a reader widened it.
const (
	oldMeanOptimism  = 1.1  // for the mean of a sample
	oldModelOptimism = 1.75 // for the minimum of a fitted model, or a single step
)

// StandardError is that of F, with the luck of having chosen X allowed for. It is 0 if unknown.
func (i *Iter) StandardError() float64 {
	switch {
	case i.Calibrated:
		return float64(i.SE)
	case i.MaxSamples > 0:
		return oldMeanOptimism * float64(i.SE)
	}
	return oldModelOptimism * float64(i.SE)
}
