package confirm

import (
	"cmp"
	"fmt"
	"math"
	"slices"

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

// contradiction gives an example if most candidates are further from their logged values than luck can explain.
// The best of n values is lucky by up to √(2 ln n) noise levels. The objective, which has no name, was chosen for being
// low, and an output may have been chosen either way. sign turns a value into the user's.
func (q *quantity) contradiction(name string, evaluations int, sign float64) string {
	if q.varies() && q.freedom < guessedFreedom {
		return ""
	}
	noise := math.Sqrt(q.total) * student(max(1, q.freedom), strictLevel)
	luck := math.Sqrt(2 * math.Log(float64(evaluations)+1))
	compared, apart, first := 0, 0, -1
	for i, p := range q.pools {
		gap := p.mean - q.logged[i]
		if math.IsNaN(gap) {
			continue
		}
		compared++
		levels := luck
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
