package monitor

import (
	"dfotui/engine/internal/answer"
	"dfotui/trace"
)

// targetLooks is how often a long run's answer is looked at for each doubling or so, since that is too slow for every value.
const targetLooks = 50

// watchTarget takes a step, and notes when the true value at the answer is surely as good as the target. That then
// stands for as long as the estimate itself is, so that the verdict does not waver.
func (v *verdictTracker) watchTarget(l *runLog, c *convergence, row int) {
	if v.steps < v.nextTargetLook {
		return
	}
	target, reached := c.sign*v.target, v.reachedAt.latest(row) > 0
	iter := l.iters.latest(row)
	if !reached && c.value(l, c.bestRow(row)) > target && (iter == nil || !(c.sign*float64(iter.F) <= target)) {
		return
	}
	v.nextTargetLook = v.steps + 1 + v.steps/targetLooks
	s := v.answerDuring(l, c, row)
	estimate := s.minimized(s.Recommended)
	switch holds := s.Nearest == nil && estimate.Value <= target; {
	case reached && !holds:
		v.reachedAt.push(row+1, 0)
	case !reached && holds && estimate.High <= target && !(s.Recommended.ChanceFeasible < answer.SureChance):
		v.reachedAt.push(row+1, l.number(row))
	}
}

// answerDuring is a snapshot as far as its recommended point. It sees nothing that came after the row, which may not have arrived yet.
func (v *verdictTracker) answerDuring(l *runLog, c *convergence, row int) *Snapshot {
	log, upTo := *l, *c
	log.iters, upTo.checkpoints = l.iters.upTo(row), c.checkpoints.upTo(during(row))
	s := &Snapshot{source: source{l: &log, c: &upTo, v: &v.verdictSeries}, Rows: row + 1, Layout: l.layout, Settings: trace.Settings{Require: v.require}}
	s.Iter, s.analysis = log.iters.latest(row), new(analysis)
	s.fillNames()
	s.findBest()
	s.recommend()
	return s
}
