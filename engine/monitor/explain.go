package monitor

import (
	"math"
	"sort"

	"dfotui/engine/stop"
)

func (s *Snapshot) fillVerdict() {
	if s.isConfirmation() {
		s.Verdict = s.confirmationVerdict()
		return
	}
	if s.checks.unordered {
		s.Verdict = unorderedVerdict
		return
	}
	c := stop.Context{
		Tests: s.Tests, Last: s.Evaluations, Failed: s.Failed, Elapsed: s.Elapsed, End: s.End, Pace: s.l.pace(s.Rows), Before: s.c.before(s.l),
		Streak: s.c.failureStreak(s.l, s.Rows), Collapsed: s.c.checkpointAt(after(s.Rows)).collapsed,
	}
	c.Pruned = countBelow(&s.l.pruned, s.Rows) - countBelow(&s.l.pruned, s.Rows-c.Streak)
	c.OneOfSeveral, c.Unmet = len(s.Layout.Objectives) > 1, s.Nearest != nil
	if s.Rows == s.l.rows() {
		c.Notice = s.Layout.Ended
	}
	if s.Rows > 0 {
		if rows := int(s.v.rows.at(s.Rows - 1).stoppedRow); rows > 0 {
			c.AtStop = s.v.inputsAfter(s.l, s.c, rows)
		}
	}
	in := s.v.inputsAfter(s.l, s.c, s.Rows)
	if s.Forecast = s.v.forecastAfter(s.l, s.c, s.Rows); s.Forecast != nil {
		c.Odds, c.WorthOdds = s.Forecast.Odds(), s.Forecast.WorthOdds()
		if in.Trusted && !in.Rounding {
			s.Forecast.Luck = in.Luck()
		}
		// The forecast sees only the values. The verdict has seen that they are noise, and is wrong far less than one time in ten.
		if c.AtStop != nil && !in.Rounding {
			s.Forecast.Luck = max(in.Luck(), s.Forecast.High)
		}
	}
	s.Verdict = stop.Explain(in, c)
	if s.v.firstStop <= s.Evaluations {
		s.Verdict.FirstStop = s.v.firstStop
	}
	if s.Verdict.State == stop.Stop && s.Verdict.FirstStop == 0 { // the run's end has settled it
		s.Verdict.FirstStop = s.Evaluations
	}
}

// A streak of failures is news from longStreak on, or from shortStreak on if the run's earlier rate makes it a surprise.
const (
	shortStreak, longStreak = 3, 10
	surprise                = 0.01
)

// failureStreak is the number of failures in a row that so many rows end with, or 0 if those are no news.
func (c *convergence) failureStreak(l *runLog, rows int) int {
	failed := countBelow(&c.failed, rows)
	streak := sort.Search(failed, func(i int) bool { return int(c.failed.at(failed-1-i)) != rows-1-i })
	rate := float64(failed-streak+1) / float64(rows-streak+2) // Laplace's rule
	if streak >= longStreak || streak >= shortStreak && math.Pow(rate, float64(streak)) < surprise {
		return streak
	}
	return 0
}

// collapsedShare is the part of its range within which each variable must stay for a search to have collapsed.
const collapsedShare = 1e-6

// hasCollapsed is true once another optimizer has spent the last third of its run at one point, or all but.
// The replicates of one point among many take far less.
func (c *convergence) hasCollapsed(l *runLog) bool {
	const looks, fewestPoints = 16, 12
	steps := c.steps.len
	if c.points.len < fewestPoints || steps/3 < stop.ShortestWindow(c.dim) || l.iters.items.len > 0 && int(l.iters.after.at(0)) < c.rows() {
		return false
	}
	last := int(c.steps.at(steps - 1))
	centre := l.point(last)
	reach := make([]float64, len(centre)) // of the run: its first points, which try each variable, and its best ones
	for step := 0; step < steps; step += 1 + max(0, step-2*c.dim) {
		row := int(c.steps.at(step))
		if step > 2*c.dim {
			row = c.bestRow(row)
		}
		for i, x := range l.point(row)[:min(len(centre), len(l.point(row)))] {
			reach[i] = max(reach[i], math.Abs(x-centre[i]))
		}
	}
	for look := range looks {
		row := int(c.steps.at(steps - 1 - (look+1)*(steps/3)/looks))
		if len(l.point(row)) != len(centre) || l.choice.at(row) != l.choice.at(last) {
			return false
		}
		for i, x := range l.point(row) {
			if math.Abs(x-centre[i]) > collapsedShare*reach[i] {
				return false
			}
		}
	}
	return len(centre) > 0
}
