package monitor

import "math"

// Findings are those of the Warnings that change how the run is judged: a doubtful direction,
// values set aside as penalties, and a change of the objective.
func (s *Snapshot) Findings() []string { return s.findingWarnings() }

// Gained is what the run really gained from one evaluation to a later one, counted as a Forecast counts it.
// It is NaN if there was no value of the present objective yet at the first.
func (s *Snapshot) Gained(from, to int) float64 {
	leading := func(eval int) float64 {
		if rows := s.rowsThrough(eval); rows > 0 && s.c.bestRow(rows-1) >= 0 {
			return s.c.pool(s.l, s.c.bestPointRow(rows-1)).Mean
		}
		return math.NaN()
	}
	return max(0, leading(from)-leading(to))
}
