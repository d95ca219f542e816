package engine

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"dfotui/trace"
)

// startAttempts is the number of points from which one that keeps the constraints is sought.
const startAttempts = 50

// middleOf stands in for the start of a variable that has none. Its bounds are checked later.
func middleOf(v trace.Variable) float64 {
	lower, upper := boundsOf(v)
	middle := lower/2 + upper/2
	if v.LogScale {
		middle = min(max(math.Sqrt(lower)*math.Sqrt(upper), lower), upper)
	}
	switch {
	case v.Choices != nil || !trace.Float(middle).Finite():
		return 0
	case v.Integer:
		return min(max(math.Round(middle), math.Ceil(lower)), math.Floor(upper)) + 0 // adding 0 turns −0 into 0
	}
	return middle
}

// keepConstraints moves the variables that have no start until the point keeps the constraints.
func keepConstraints(header *trace.Header) error {
	if len(header.Constraints) == 0 || !slices.ContainsFunc(header.Variables, func(v trace.Variable) bool { return v.NoStart }) {
		return nil
	}
	task, err := taskOf(header)
	if err != nil {
		return err
	}
	for i, v := range header.Variables {
		if !v.NoStart {
			task.Lower[i], task.Upper[i] = v.Start, v.Start
		}
	}
	// A projection can miss the whole numbers of a thin region, so it is tried from other points too.
	x, random := slices.Clone(task.Start), rand.New(rand.NewPCG(1, 1))
	for range startAttempts {
		if x = task.Repaired(x, x); task.Allows(x) {
			for i := range x {
				header.Variables[i].Start = x[i]
			}
			return nil
		}
		for i := range x {
			share := random.Float64()
			x[i] = (1-share)*task.Lower[i] + share*task.Upper[i]
		}
	}
	return errors.New("found no point within the bounds that keeps every constraint; check them, or give such a point with --x0")
}
