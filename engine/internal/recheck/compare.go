package recheck

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"dfotui/engine/solver"
	"dfotui/internal/text"
	"dfotui/trace"
)

// A Stage asks that the first so many points have so many fresh calls each.
type Stage struct{ Points, Calls int }

const mostPoints = 6

// Stages are gone through until the finding is sure. The first settles it for a simulator that repeats its values.
var Stages = []Stage{{2, 1}, {3, 2}, {mostPoints, 2}}

const (
	// Between these two p-values a further stage is called for. The last stage goes by finalLevel.
	agreeLevel, differLevel, finalLevel = 0.2, 0.005, 0.02
	// knownFreedom is the degrees of freedom that an earlier estimate of the noise is credited with.
	knownFreedom = 10
	// exactFreedom stands for a spread that is not estimated.
	exactFreedom = 100
)

// A Finding is what the fresh calls so far show.
type Finding struct {
	Differs bool   // as far as they can tell
	Sure    bool   // no further stage is needed
	Example string // the largest difference, in words; empty if no fresh call has a value
}

// Compare judges the replies at each point. The objective and each required output is tested for
// a common shift (Student's t) and for differences of any sign (F), with Bonferroni's correction.
func Compare(check *trace.Check, fresh [][]solver.Reply) Finding {
	all := []comparison{compareOne(check, fresh, "", check.Rounding, check.Noise)}
	for _, output := range check.OutputRounding {
		all = append(all, compareOne(check, fresh, output.Name, output.Value, 0))
	}
	worst := slices.MinFunc(all, func(a, b comparison) int { return cmp.Compare(a.rank(), b.rank()) })
	inexact := slices.DeleteFunc(all, func(c comparison) bool { return c.p == 1 })
	p := worst.p * 2 * float64(max(1, len(inexact)))
	return Finding{Differs: !(p >= finalLevel), Sure: p < differLevel || p > agreeLevel, Example: worst.example}
}

type comparison struct {
	p       float64 // NaN if the values differ, and nothing shows how much of that is noise
	example string
}

// rank puts a clear difference first, then an open question, and then agreement.
func (c comparison) rank() float64 {
	if math.IsNaN(c.p) {
		return finalLevel
	}
	return c.p
}

// compareOne is for an output, or for the objective if the name is empty.
func compareOne(check *trace.Check, fresh [][]solver.Reply, name string, rounding, noise float64) (c comparison) {
	// Differences are taken in units of the largest, so that no square overflows.
	var gaps, weights, deviations []float64
	var largest float64
	for i, replies := range fresh {
		before, values := valuesAt(check.Points[i], replies, name)
		if len(values) == 0 || math.IsNaN(before) {
			continue
		}
		mean := stat.Mean(values, nil)
		gaps = append(gaps, mean-before)
		weights = append(weights, 1/float64(len(values))+1/float64(max(1, check.Points[i].Samples)))
		if len(values) > 1 {
			deviations = append(deviations, math.Abs(values[0]-values[1])/math.Sqrt2)
		}
		if math.Abs(mean-before) >= largest {
			largest, c.example = math.Abs(mean-before), example(name, before, mean)
		}
	}
	if c.p = 1; largest <= rounding {
		if gaps == nil && name == "" {
			c.p = math.NaN()
		}
		return c
	}
	variance, freedom := pooled(deviations, noise, rounding, largest)
	var sum, sumWeights, squares float64
	for i, gap := range gaps {
		gap /= largest
		sum, sumWeights, squares = sum+gap, sumWeights+weights[i], squares+gap*gap/weights[i]
	}
	if c.p = math.NaN(); freedom > 0 {
		count := float64(len(gaps))
		shift := distuv.F{D1: 1, D2: freedom}.Survival(sum * sum / sumWeights / variance) // t², which takes both tails
		c.p = min(shift, distuv.F{D1: count, D2: freedom}.Survival(squares/count/variance))
	}
	return c
}

func valuesAt(point trace.CheckPoint, replies []solver.Reply, name string) (before float64, fresh []float64) {
	if before = point.F; name != "" {
		before = valueOf(point.Outputs, name)
	}
	for _, reply := range replies {
		value := reply.F
		if name != "" {
			value = valueOf(reply.Outputs, name)
		}
		if reply.Failure == "" && trace.Float(value).Finite() {
			fresh = append(fresh, value)
		}
	}
	return before, fresh
}

// pooled is the variance of one call, in the given unit, from the fresh pairs and the earlier level.
// That level is left out where the pairs agree far better, as they do when a seed is repeated.
func pooled(deviations []float64, noise, rounding, unit float64) (variance, freedom float64) {
	const farBetter, leastVariance = 100, 1e-30
	square := func(x float64) float64 { return x / unit * (x / unit) }
	var squares float64
	for _, deviation := range deviations {
		squares, freedom = squares+square(deviation), freedom+1
	}
	if freedom == 0 {
		return 0, 0
	}
	if noise > 0 && farBetter*squares/freedom > square(noise) {
		squares, freedom = squares+knownFreedom*square(noise), freedom+knownFreedom
	}
	if least := max(square(rounding), leastVariance); squares/freedom < least {
		return least, exactFreedom
	}
	return squares / freedom, freedom
}

func example(name string, before, now float64) string {
	if name == "" {
		name = "a value"
	}
	digits := 3
	for digits < 17 && before != now && text.Number(before, digits-1) == text.Number(now, digits-1) {
		digits++
	}
	return fmt.Sprintf("%s of %s is now %s", name, text.Number(before, digits), text.Number(now, digits))
}
