package monitor

import "math"

// Cost is what stopping a run early would have saved and lost.
type Cost struct {
	Evaluations int     // saved
	Saved       float64 // as a share of the run's calls
	Seconds     float64 // saved
	// Loss is how much better the best value became afterwards; NaN if there was none yet.
	// About one noise level of it can be a lucky draw.
	Loss float64
	// NoiseLevels is Loss in units of the final ε; NaN if that is unknown.
	NoiseLevels float64
}

// Cost compares stopping after the given evaluation with the run as it stands.
func (s *Snapshot) Cost(eval int) Cost {
	rows := s.rowsThrough(eval)
	if rows == 0 {
		return Cost{s.Evaluations, 1, s.Elapsed, math.NaN(), math.NaN()}
	}
	then, now := s.Row(rows-1), s.Row(s.Rows-1)
	cost := Cost{
		Evaluations: now.Number - then.Number, Saved: 1 - float64(then.Calls)/float64(now.Calls), Seconds: now.Time - then.Time,
		Loss: max(0, s.c.sign*(then.Best-now.Best)),
	}
	if cost.Loss != 0 {
		cost.NoiseLevels = cost.Loss / s.BestNoise
	}
	return cost
}
