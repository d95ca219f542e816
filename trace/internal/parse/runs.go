package parse

import (
	"fmt"
	"math"
	"regexp"

	"dfotui/trace/internal/record"
)

// Extremes are the lowest and the highest feasible value of some evaluations.
type Extremes struct {
	known, failed   bool
	lowest, highest float64
}

func (e *Extremes) Add(eval *record.Eval) {
	const penalty = 1e20
	if f := float64(eval.F); (f < e.lowest || f > e.highest || !e.known) && eval.Failure == "" && !eval.Infeasible && math.Abs(f) < penalty {
		e.Merge(Extremes{known: true, lowest: f, highest: f})
	}
	e.failed = e.failed || eval.Failure != ""
}

func (e *Extremes) Merge(other Extremes) {
	switch {
	case !other.known:
	case !e.known:
		e.known, e.lowest, e.highest = true, other.lowest, other.highest
	case other.lowest < e.lowest || other.highest > e.highest:
		e.lowest, e.highest = min(e.lowest, other.lowest), max(e.highest, other.highest)
	}
}

// gainName matches the objectives whose highest value is the one to speak of, where the log gives no direction.
var gainName = regexp.MustCompile(`(?i)score|reward|accuracy|fitness|profit|target|yield|efficiency|likelihood|sharpe|(?:\b|_)(?:acc|auc|r2|f1)\b`)

// BetterRun is a warning if an earlier run in the log beat the last, and otherwise empty.
func (l *Log) BetterRun() string {
	earlier, last, word := l.EarlierRuns.lowest, l.LastRun.lowest, "lower"
	direction := l.Layout.Direction
	if direction == "" && gainName.MatchString(l.Layout.Objective) {
		direction = record.Maximize
	}
	if direction == record.Maximize {
		earlier, last, word = l.EarlierRuns.highest, l.LastRun.highest, "higher"
	}
	if l.EarlierRuns.known && !l.LastRun.known && l.LastRun.failed {
		return fmt.Sprintf("%s: the last run in this log has no value, but an earlier one reached %v; to judge that run, copy its lines to a file of their own", l.Path, earlier)
	}
	if !l.EarlierRuns.known || !l.LastRun.known || direction.Sign()*(earlier-last) >= 0 {
		return ""
	}
	if l.Layout.Direction != "" {
		word = "better"
	}
	return fmt.Sprintf("%s: an earlier run in this log reached a %s value, %v, than the last run's %v; to judge that run, copy its lines to a file of their own", l.Path, word, earlier, last)
}
