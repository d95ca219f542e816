package confirm

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"dfotui/internal/text"
)

// varies reports whether two calls at one point have differed.
func (q *quantity) varies() bool {
	return slices.ContainsFunc(q.pools, func(p pool) bool { return p.variance > 0 })
}

// repeated counts the calls that gave a value again: that of an earlier call, or the log's.
func (q *quantity) repeated() (calls int) {
	for i, p := range q.pools {
		calls += max(0, int(p.calls)-1)
		if math.Abs(p.mean-q.logged[i]) <= q.rounding {
			calls++
		}
	}
	return calls
}

// mostLuck is in noise levels. A value that is the k-th lowest is at most about as lucky as the k-th luckiest draw of the log.
func (q *quantity) mostLuck(i, evaluations int, ranked bool) float64 {
	rank := 1.0
	for _, other := range q.logged {
		if ranked && other < q.logged[i] {
			rank++
		}
	}
	return luckMargin + max(0, distuv.UnitNormal.Quantile(1-rank/(float64(evaluations)+rank+1)))
}

// contradiction gives an example if most candidates are further from their logged values than luck can explain.
// The objective, which has no name, was chosen for being low, and an output may have been chosen either way.
// sign turns a value into the user's.
func (q *quantity) contradiction(name string, evaluations int, sign float64) string {
	if q.varies() && q.freedom < guessedFreedom {
		return ""
	}
	noise := math.Sqrt(q.total) * student(max(1, q.freedom), strictLevel)
	compared, apart, first := 0, 0, -1
	for i, p := range q.pools {
		gap := p.mean - q.logged[i]
		if math.IsNaN(gap) {
			continue
		}
		compared++
		levels := q.mostLuck(i, evaluations, name == "")
		if gap < 0 && name == "" {
			levels = luckMargin
		}
		level := noise
		if p.variance > noise*noise {
			level = math.Sqrt(p.variance)
		}
		if math.Abs(gap) > level*(levels+freshErrors/math.Sqrt(p.calls))+q.rounding {
			apart++
			if first < 0 {
				first = i
			}
		}
	}
	if 2*apart <= compared {
		return ""
	}
	before, now := sign*q.unscaled(q.logged[first]), sign*q.unscaled(q.pools[first].mean)
	digits := 3
	for digits < 17 && text.Number(before, digits-1) == text.Number(now, digits-1) {
		digits++
	}
	return fmt.Sprintf("%s of %s is now %s", cmp.Or(name, "a value"), text.Number(before, digits), text.Number(now, digits))
}
