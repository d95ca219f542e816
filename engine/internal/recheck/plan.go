// Package recheck decides, with a few fresh calls, whether a simulator still gives the values that it gave before.
//
// [Plan] picks the points, the driver (package drive) calls them in [Stages], and [Compare] judges the replies.
package recheck

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"

	"dfotui/engine/solver"
	"dfotui/trace"
)

// Earlier is what a run knows from before. Its evaluations and calls all have a value, at a point that the task allows.
type Earlier struct {
	Name  string
	Evals []*trace.Eval
	// Calls are used in place of Evals where there are any: called with the same seed, a point should give the same value.
	Calls []*trace.Call
	Noise float64 // of one call; 0 if unknown
}

// Plan picks points near the best one, since the answer rests on those, and some further off, which show variables
// in the wrong order. It passes over the best itself, whose value is partly luck. It is nil if there is no point.
func Plan(earlier Earlier, task solver.Task, required []string) *trace.Check {
	points := candidates(earlier, task.Seed)
	if len(points) == 0 {
		return nil
	}
	check := &trace.Check{Of: earlier.Name, Noise: earlier.Noise, SharedSeeds: shareSeeds(earlier.Calls)}
	check.Rounding = rounding(points, func(p trace.CheckPoint) float64 { return p.F })
	for _, name := range required {
		check.OutputRounding.Set(name, rounding(points, func(p trace.CheckPoint) float64 { return valueOf(p.Outputs, name) }))
	}
	sign := task.Direction.Sign()
	best := slices.MinFunc(points, func(a, b trace.CheckPoint) int { return cmp.Compare(sign*a.F, sign*b.F) })
	slices.SortStableFunc(points, func(a, b trace.CheckPoint) int {
		return cmp.Or(cmp.Compare(distance(task, a.X, best.X), distance(task, b.X, best.X)), slices.Compare(a.X, b.X))
	})
	points = slices.CompactFunc(points, func(a, b trace.CheckPoint) bool { return slices.Equal(a.X, b.X) })
	n := len(points)
	var taken []int
	for _, rank := range []int{1, n / 4, 2, 3, n / 8, 4, 5, 6, 0} {
		if rank < n && !slices.Contains(taken, rank) && len(taken) < mostPoints && (rank > 0 || n <= len(taken)+1) {
			taken = append(taken, rank)
			check.Points = append(check.Points, points[rank])
		}
	}
	return check
}

func candidates(earlier Earlier, seed int64) (points []trace.CheckPoint) {
	for _, call := range earlier.Calls {
		seeds := [2]int{call.Seed, call.Seed}
		points = append(points, trace.CheckPoint{X: call.X, F: float64(call.F), Outputs: call.Outputs, Seeds: seeds})
	}
	if points != nil {
		return points
	}
	random := rand.New(rand.NewPCG(uint64(seed), uint64(len(earlier.Evals))))
	for _, eval := range earlier.Evals {
		seeds := [2]int{int(random.Int32()), int(random.Int32())}
		point := trace.CheckPoint{X: eval.X, F: float64(eval.F), Outputs: eval.Outputs, Seeds: seeds}
		if eval.SE > 0 {
			point.Samples = eval.Samples
		}
		points = append(points, point)
	}
	return points
}

// shareSeeds is true if most calls reuse a seed, and the values depend on it: they differ between seeds, and never for one.
func shareSeeds(calls []*trace.Call) bool {
	lastAt, bySeed, seeds := map[string]trace.Float{}, map[string]trace.Float{}, map[int]bool{}
	var varies bool
	for _, call := range calls {
		point, seeded := fmt.Sprint(call.X), fmt.Sprint(call.X, call.Seed)
		if before, found := bySeed[seeded]; found && before != call.F {
			return false
		}
		if before, found := lastAt[point]; found && before != call.F {
			varies = true
		}
		lastAt[point], bySeed[seeded], seeds[call.Seed] = call.F, call.F, true
	}
	return varies && 2*len(seeds) < len(calls)
}

func valueOf(outputs trace.Outputs, name string) float64 {
	value, _ := outputs.Value(name)
	return value
}

// choiceSteps is how many typical steps lie between two choices: half a range.
const choiceSteps = 5

// distance is the square of that between two points, in typical steps.
func distance(task solver.Task, a, b []float64) (squares float64) {
	for i := range a {
		steps := (a[i] - b[i]) / task.Scale[i]
		switch {
		case a[i] == b[i]:
		case task.IsChoice(i):
			steps = choiceSteps
		case task.IsLogScale(i):
			steps = math.Log10(a[i]/b[i]) / task.Scale[i]
		}
		squares += steps * steps
	}
	return squares
}

const (
	// spreadShare of the values' spread allows for points that were written with fewer digits than they were called with.
	spreadShare = 1e-4
	// sizeShare of their size allows for another compiler's arithmetic.
	sizeShare = 1e-9
)

// rounding is how far a value may be off although nothing has changed. Its last digit is
// taken to be the finest that any value shows, whether they have fixed decimals or fixed digits.
func rounding(points []trace.CheckPoint, value func(trace.CheckPoint) float64) float64 {
	var values []float64
	digits, lastPlace := 0, 0
	for _, p := range points {
		if v := value(p); trace.Float(v).Finite() {
			mantissa, exponent, _ := strings.Cut(strconv.FormatFloat(math.Abs(v), 'e', -1, 64), "e")
			place, _ := strconv.Atoi(exponent)
			count := len(strings.Replace(mantissa, ".", "", 1))
			values, digits, lastPlace = append(values, v), max(digits, count), min(lastPlace, place-count+1)
		}
	}
	if values == nil {
		return 0
	}
	slices.Sort(values)
	size, spread := math.Abs(values[len(values)/2]), values[len(values)*3/4]/2-values[len(values)/4]/2
	lastDigit := math.Pow10(lastPlace)
	if digits > 2 && size > 0 { // fewer digits are round numbers, and not a way of writing them
		lastDigit = max(lastDigit, math.Pow10(int(math.Floor(math.Log10(size)))-digits+1))
	}
	return max(lastDigit/2, spreadShare*spread, sizeShare*size, math.SmallestNonzeroFloat64)
}
