package monitor

import (
	"cmp"
	"fmt"
	"math"
	"regexp"

	"dfotui/engine/forecast"
	"dfotui/engine/stop"
	"dfotui/internal/text"
	"dfotui/trace"
)

// Forecast gives the odds on what more evaluations would gain. Gains are never negative, whatever the direction.
type Forecast struct {
	Evaluations int     // the horizon
	Seconds     float64 // the same in time; 0 if the log has no clock
	From        float64 // the best value, or with replicates the best mean, that gains are counted from

	Chance       float64 // of a new best
	Median, High float64 // High is the gain that is passed one time in ten
	// ChanceOfWorth is that of gaining Worth or more, in true value once the noise level is trusted; NaN if Worth is 0.
	Worth, ChanceOfWorth float64
	// Luck is the most that a luckier draw alone would gain; NaN unless the noise level is trusted.
	Luck float64
	// Limit is a bound that the values plainly cannot pass, such as an accuracy of 1; infinite if there is none.
	Limit float64

	summary   forecast.Summary
	yield     float64 // values an evaluation
	allowance float64 // for luck, by which a gain must pass Worth
	most      float64 // that a gain can be, by what the solver says is left in its box; 0 if it says nothing
	unsized   bool    // every value has been the same, which says nothing of the size of a gain
}

// Gain is the gain that so many more evaluations stay under with probability p. It draws the fan.
func (f *Forecast) Gain(evaluations int, p float64) float64 {
	if f.unsized {
		return 0
	}
	return f.capped(f.over(evaluations).Quantile(p))
}

// capped keeps a gain to what the solver thinks possible. The forecast sees only the best values, and not the box.
func (f *Forecast) capped(gain float64) float64 {
	if f.most > 0 {
		return min(gain, f.most)
	}
	return gain
}

func (f *Forecast) over(evaluations int) forecast.Forecast {
	return f.summary.Forecast(int(min(max(1, math.Round(f.yield*float64(evaluations))), math.MaxInt32)))
}

// Horizon says how far the forecast looks: "316 more evaluations (2h30m)".
func (f *Forecast) Horizon() string {
	horizon := text.Plural(f.Evaluations, "more evaluation")
	if f.Seconds >= 1 {
		horizon += " (" + text.Seconds(f.Seconds) + ")"
	}
	return horizon
}

// Odds is the heart of the forecast: "35% chance of a new best in 316 more evaluations (2h30m)".
func (f *Forecast) Odds() string {
	if f.From == f.Limit {
		return "the best is at the limit of " + text.Number(f.Limit, 3)
	}
	return fmt.Sprintf("%s chance of a new best in %s", text.Chance(f.Chance), f.Horizon())
}

// Gains tells the size of the gain, and whether it would be real. It is empty if a gain is too unlikely to size.
func (f *Forecast) Gains() string {
	if f.High == 0 {
		return ""
	}
	median, high := text.Number(f.Median, 2), text.Number(f.High, 2)
	gains := "1 in 10 would gain over " + high
	if f.Median > 0 {
		gains = "half of such runs gain over " + median
		if high != median {
			gains += ", and 1 in 10 over " + high
		}
	}
	switch {
	case f.High <= f.Luck:
		return gains + ", which would be only a luckier draw"
	case f.Median > 0 && f.Median <= f.Luck && high != median:
		return gains + "; only the second is more than a luckier draw"
	case f.High > f.Luck:
		return gains + ", which would be real, not luck"
	}
	return gains
}

// WorthOdds tells the chance of the gain that the user cares for. It is empty if they have named none.
func (f *Forecast) WorthOdds() string {
	if f.Worth == 0 {
		return ""
	}
	gain := text.Number(f.Worth, 6)
	if f.allowance > 0 {
		gain += " beyond luck"
	}
	odds := fmt.Sprintf("%s chance of gaining %s in %s", text.Chance(f.ChanceOfWorth), gain, f.Horizon())
	if math.Abs(f.From-f.Limit) < f.Worth {
		odds += ", as values seem unable to pass " + text.Number(f.Limit, 3)
	}
	return odds
}

// CheckForecast adds the whole run to a record of what forecasts said against what happened.
func (s *Snapshot) CheckForecast(record *forecast.Calibration) { record.Add(&s.c.history) }

// unbounded names are of objectives that may pass 1 or 100, though they have not yet.
var unbounded = regexp.MustCompile(`(?i)reward|return|profit|sharpe|throughput|lik`)

// forecastAfter returns nil until so many rows hold enough values.
func (v *verdictSeries) forecastAfter(l *runLog, c *convergence, rows int) *Forecast {
	values := countBelow(&c.inHistory, rows)
	if values < forecast.MinValues {
		return nil
	}
	limit := c.history.Limit(values)
	if limit < 0 && unbounded.MatchString(l.layout.Objective) {
		limit = math.Inf(-1)
	}
	f := &Forecast{
		From: c.sign * c.pool(l, c.bestPointRow(rows-1)).Mean, Worth: v.worth, ChanceOfWorth: math.NaN(), Luck: math.NaN(), Limit: c.sign*limit + 0,
		Evaluations: l.horizon(v.horizon, rows), yield: float64(values) / float64(l.number(rows-1)-c.before(l)),
	}
	if c.isZero(l, c.bestPointRow(rows-1)) {
		f.From, f.Limit = 0, 0 // and the empty summary forecasts no gain
	} else {
		f.summary, _ = c.history.Summarize(values, limit)
	}
	f.Seconds = l.pace(rows) * float64(f.Evaluations)
	ahead, checkpoint := f.over(f.Evaluations), c.checkpointAt(during(rows-1))
	if iter := l.iters.latest(rows); iter != nil && iter.Left != nil {
		var in stop.Inputs
		v.setNoise(&in, l, c, checkpoint, c.bestPointRow(rows-1))
		f.most = float64(*iter.Left) + in.Luck()
	}
	f.Chance, f.Median, f.High = ahead.Chance(), f.capped(ahead.Quantile(0.5)), f.capped(ahead.Quantile(0.9))
	if f.Worth > 0 {
		var in stop.Inputs
		v.setNoise(&in, l, c, checkpoint, c.bestPointRow(rows-1))
		if in.Trusted && !in.Rounding && !checkpoint.noise.Deterministic() {
			f.allowance = min(luckInAGain*in.Noise, max(0, math.Abs(f.From-f.Limit)-f.Worth)/2)
		}
		f.ChanceOfWorth = ahead.ChanceOf(f.Worth + f.allowance)
	}
	if f.unsized = checkpoint.medians.Flat && c.progress.at(rows-1) == c.lowest.at(0); f.unsized {
		f.Median, f.High = 0, 0
	}
	return f
}

// horizon is the number of evaluations to look ahead after so many rows.
func (l *runLog) horizon(asked trace.Horizon, rows int) int {
	count := float64(l.number(rows - 1))
	ahead, pace, left := count, l.pace(rows), l.budget(rows)-l.calls(rows-1)
	switch {
	case asked.Evaluations > 0:
		return asked.Evaluations
	case asked.Share > 0:
		ahead = math.Ceil(asked.Share * count * (1 - 1e-12)) // 10% of 30 is 3, whatever the rounding
	case asked.Seconds > 0 && pace > 0:
		ahead = math.Round(asked.Seconds / pace)
	case left > 0:
		ahead = float64(left) / cmp.Or(l.lateRate(rows, func(row int) float64 { return float64(l.calls(row)) }), 1)
	}
	if !(ahead < math.MaxInt32) {
		return math.MaxInt32
	}
	return max(1, int(ahead))
}

// pace is the seconds an evaluation, or 0 if the log has no clock.
func (l *runLog) pace(rows int) float64 { return l.lateRate(rows, l.time.at) }

// lateRate is how fast a total has grown with the evaluations, over the latter half of so many rows.
func (l *runLog) lateRate(rows int, total func(row int) float64) float64 {
	if rows < 2 {
		return 0
	}
	first, last := (rows-1)/2, rows-1
	if imported := countBelow(&l.imported, rows); imported > 0 { // those took no calls and no time
		first = max(first, int(l.imported.at(imported-1)))
	}
	if first == last {
		return 0
	}
	return max(0, total(last)-total(first)) / float64(l.number(last)-l.number(first))
}

// budget is the limit on calls after so many rows, or 0.
func (l *runLog) budget(rows int) int {
	if count := l.budgets.count(rows); count > 0 {
		return l.budgets.items.at(count - 1)
	}
	return 0
}

// The --worth stop: the chance must stay under unlikely for a share of the run, and for so many values at least.
// On generated runs, shorter waits lost more than the worth over 5% of the time.
const (
	unlikely    = 0.05
	unlikelyFor = 0.1
	leastWait   = 10
	// Noise levels of a gain in the best value that are taken for luck. With 2 or more, over a tenth of the stops lost a true gain.
	luckInAGain = 1.5
	worthChecks = 50 // for each doubling or so of a long run, since a forecast is too slow for every value
)

// worthWatch follows the chance of the gain that the user cares for.
type worthWatch struct {
	since, next int // in values: from which it has been low, or 0, and at which to look again
}

// notWorth takes a step, and reports whether the chance has stayed low.
func (v *verdictTracker) notWorth(l *runLog, c *convergence, row int, gained bool) bool {
	if v.worth == 0 {
		return false
	}
	w, values := &v.worthWatch, countBelow(&c.inHistory, row+1)
	if values >= w.next || gained && w.since > 0 {
		w.next = values + 1 + values/worthChecks
		if f := v.forecastAfter(l, c, row+1); f == nil || f.ChanceOfWorth >= unlikely {
			w.since = 0
		} else if w.since == 0 {
			w.since = values
		}
	}
	return w.since > 0 && values-w.since+1 >= max(leastWait, int(unlikelyFor*float64(values)))
}
