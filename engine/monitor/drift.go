package monitor

import (
	"dfotui/engine/stop"
	"dfotui/trace"
)

// approximates is true of a solver with neither a trust region nor a sample that grows, whose steps nothing checks.
func approximates(iter *trace.Iter) bool {
	return iter != nil && iter.Samples > 0 && iter.MaxSamples == 0 && !(iter.Radius > 0)
}

// drifts looks at the answers of such a solver over the latter half of so many rows.
func (l *ledger) drifts(rows int) bool {
	const legs = 4
	var answers [][]float64
	for leg := range legs + 1 {
		iter := l.iters.latest((rows - 1) * (legs + leg) / (2 * legs))
		if !approximates(iter) || l.header == nil || len(iter.X) != len(l.header.Variables) {
			return false
		}
		answer := make([]float64, len(iter.X))
		for i, variable := range l.header.Variables {
			answer[i] = iter.X[i] / variable.Scale
		}
		answers = append(answers, answer)
	}
	return stop.Drifts(answers)
}
