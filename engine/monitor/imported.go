package monitor

// Imported counts the evaluations that were taken over, and cost the run no call.
func (s *Snapshot) Imported() int { return countBelow(&s.l.imported, s.Rows) }

// Outdated counts the first rows, which belong to an earlier simulator or objective and are left out of the answer.
func (s *Snapshot) Outdated() int { return min(s.c.first, s.Rows) }
