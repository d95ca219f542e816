// Package anomaly infers from a run's values what its log does not state: a constant that stands for
// a failed call, a change of the objective, and whether the search minimizes or maximizes.
//
// Each detector takes the values as they were logged, in either direction, one at a time and in
// bounded memory. What it reports depends only on the values so far.
package anomaly

import (
	"cmp"
	"math"
	"slices"
)

// A call is a logged value and its point, which is nil if the log shows none.
type call struct {
	x []float64
	f float64
}

func valuesOf(calls []call) []float64 {
	values := make([]float64, len(calls))
	for i, c := range calls {
		values[i] = c.f
	}
	return values
}

const memory = 64 // how many calls a detector holds

// recent is a ring buffer of the latest calls. An index counts from the first call ever added.
type recent struct {
	calls [memory]call
	count int // of all calls so far
}

func (r *recent) add(x []float64, f float64) {
	r.calls[r.count%memory] = call{x, f}
	r.count++
}

// first is the index of the oldest call that is still held.
func (r *recent) first() int { return max(0, r.count-memory) }

func (r *recent) at(index int) call { return r.calls[uint(index)%memory] }

func (r *recent) value(index int) float64 { return r.calls[uint(index)%memory].f }

// between returns a copy of the calls in [first, end) that are still held.
func (r *recent) between(first, end int) []call {
	calls := make([]call, 0, memory)
	for i := max(first, r.first()); i < end; i++ {
		calls = append(calls, r.at(i))
	}
	return calls
}

// A metric weights each variable by 1/range among some calls, so that distances do not depend on units.
type metric []float64

// A variable whose range is under this share of its size gets no weight, as in a search that has converged.
const leastRange = 1e-7

func metricOf(calls []call) metric {
	weights := make(metric, len(calls[len(calls)-1].x))
	for i := range weights {
		low, high := rangeOf(calls, i)
		if high-low > leastRange*math.Abs(high) {
			weights[i] = 1 / (high - low)
		}
	}
	return weights
}

// rangeOf returns a variable's least and greatest values, skipping calls that lack it.
func rangeOf(calls []call, variable int) (low, high float64) {
	low, high = math.Inf(1), math.Inf(-1)
	for _, c := range calls {
		if variable < len(c.x) && !math.IsNaN(c.x[variable]) {
			low, high = min(low, c.x[variable]), max(high, c.x[variable])
		}
	}
	return low, high
}

func (m metric) distance(a, b []float64) float64 {
	var sum float64
	for i := range min(len(m), len(a), len(b)) {
		if d := (a[i] - b[i]) * m[i]; !math.IsNaN(d) {
			sum += d * d
		}
	}
	return math.Sqrt(sum)
}

// A neighbour is a call and its distance from the point of interest.
type neighbour struct {
	call
	distance float64
}

func byDistance(a, b neighbour) int { return cmp.Compare(a.distance, b.distance) }

// quantile returns the value nearest to that share of the way up. It sorts values, which must not be empty.
func quantile(values []float64, share float64) float64 {
	slices.Sort(values)
	return values[int(share*float64(len(values)-1)+0.5)]
}

// median, unlike quantile, leaves the values in their order.
func median(values []float64) float64 { return quantile(slices.Clone(values), 0.5) }

// interquartileRange also leaves them in their order.
func interquartileRange(values []float64) float64 {
	values = slices.Clone(values)
	return quantile(values, 0.75) - quantile(values, 0.25)
}
