package answer

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"
)

// news is the number of calls, but 1 where they agree exactly, as from a cache or a deterministic simulator.
func (p Pool) news() int {
	if p.Squares == 0 {
		return 1
	}
	return p.Calls
}

// repeats sums up the points that were called more than once.
type repeats struct {
	squares float64
	freedom int // of the repeats that differ
	agreed  int // and of those that do not
}

func repeatsIn(pools []Pool) (r repeats) {
	for _, p := range pools {
		switch {
		case p.Calls < 2:
		case p.Squares == 0:
			r.agreed += p.Calls - 1
		case finite(p.Squares):
			r.squares, r.freedom = r.squares+p.Squares, r.freedom+p.Calls-1
		}
	}
	return r
}

func (r repeats) level() float64 { return math.Sqrt(r.squares / float64(r.freedom+r.agreed)) }

func (r repeats) deterministic() bool { return r.freedom == 0 && r.agreed >= exactFreedom }

// naturalRange is what the values have all kept to, of the bounds that quantities often have: a sign, a share or a percentage.
func naturalRange(pools []Pool) (low, high float64) {
	least, most := math.Inf(1), math.Inf(-1)
	for _, p := range pools {
		if p.Calls > 0 {
			least, most = min(least, p.Mean), max(most, p.Mean)
		}
	}
	top := func(most float64) float64 {
		for _, bound := range [...]float64{1, 100} {
			if most <= bound {
				return bound
			}
		}
		return math.Inf(1)
	}
	switch {
	case len(pools) < fewestModelled:
	case least >= 0:
		return 0, top(most)
	case most <= 0:
		return -top(-least), 0
	}
	return math.Inf(-1), math.Inf(1)
}

// isShare is true if every call gave 0 or 1. Only such calls scatter as widely as a mean between 0 and 1 allows.
func isShare(pools []Pool) bool {
	for _, p := range pools {
		widest := float64(p.Calls) * p.Mean * (1 - p.Mean)
		if p.Calls > 0 && !(math.Abs(p.Squares-widest) <= 1e-9*widest) {
			return false
		}
	}
	return true
}

// mostNoise bounds the noise near the lowest values by how closely they lie together. Differences between the true values
// only spread them further than noise alone would (Lewis and Thompson 1981, "Dispersive distributions").
func mostNoise(pools []Pool) float64 {
	// By chance, a spacing falls short of the usual by over 0.8 levels, and to under 0.4 of it, about one time in fifty.
	const rank, shortfall, leastShare = 10, 0.8, 0.4
	var values []float64
	for _, p := range pools {
		if p.Calls > 1 && p.Squares != 0 {
			return math.Inf(1) // repeats show more
		}
		if p.Calls > 0 {
			values = append(values, p.Mean)
		}
	}
	slices.Sort(values)
	if values = slices.Compact(values); len(values) < 2*rank {
		return math.Inf(1)
	}
	// Blom's approximation to the normal order statistics.
	usual := func(k float64) float64 {
		return distuv.UnitNormal.Quantile((k - 0.375) / (float64(len(values)) + 0.25))
	}
	most := math.Inf(1)
	for _, k := range [...]int{rank, max(rank, len(values)/4)} {
		spacing := usual(float64(k)) - usual(1)
		most = min(most, (values[k-1]-values[0])/max(spacing-shortfall, leastShare*spacing))
	}
	return most
}
