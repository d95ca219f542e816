package stop

import (
	"math"
	"slices"
)

// Past gives the steps of a run, counted from 0.
type Past interface {
	Value(step int) float64
	// Level is the solver's own estimate of the value at its answer, if it gives one, and else Value.
	Level(step int) float64
	Progress(step int) float64 // as in Step
	Number(step int) int
	Time(step int) float64
}

// Trend is what takes a pass over the recent steps to find. It does not depend on the noise level.
// A lucky value can stay the best for a long time while the run improves, so it looks at medians.
type Trend struct {
	steps   int
	median  float64 // of the latest levels
	lowest  float64 // the least such median so far
	fall    float64 // from the median of one block of levels to that of the last
	recent  float64 // likewise between the halves of the base window
	top     float64 // the highest level in the base window
	scatter float64 // from the median of the latest values down to their tenth percentile
}

// Extend returns the trend after so many steps.
func (t Trend) Extend(past Past, steps, dim int) Trend {
	latest, base := max(10*assumed(dim), 20), baseWindow(steps, dim)
	values := sorted(past.Value, steps-latest, steps)
	next := Trend{
		steps: steps, median: median(past.Level, steps-latest, steps), scatter: values[len(values)/2] - values[len(values)/10],
		fall: fall(past, steps, fallBlock(steps, dim)), recent: fall(past, steps, base/2), top: math.Inf(-1),
	}
	if next.lowest = next.median; t.steps >= latest {
		next.lowest = min(t.lowest, next.median)
	}
	for step := max(0, steps-base); step < steps; step++ {
		next.top = max(next.top, past.Level(step))
	}
	return next
}

func fallBlock(steps, dim int) int { return max(10*assumed(dim), 20, steps/10) }

func fall(past Past, steps, block int) float64 {
	return median(past.Level, steps-2*block, steps-block) - median(past.Level, steps-block, steps)
}

func median(at func(int) float64, first, end int) float64 {
	values := sorted(at, first, end)
	return values[len(values)/2]
}

// sorted returns the values from first up to end, or a sample of them. Its stride is
// uneven, so that it cannot fall in with the cycle of a solver.
func sorted(at func(int) float64, first, end int) []float64 {
	const most = 128
	first = max(0, first)
	count := max(1, end-first)
	values := make([]float64, min(count, most))
	for i := range values {
		from, to := i*count/len(values), (i+1)*count/len(values)
		values[i] = at(first + from + i*7919%(to-from))
	}
	slices.Sort(values)
	return values
}

// Escaped is the length of the longest plateau, a stretch that gained no more than
// the noise, after which the run went on to gain more than three times that.
func (t *Trend) Escaped(past Past, noise float64) (steps int) {
	if t.steps == 0 || math.IsNaN(noise) {
		return 0
	}
	end := t.steps - plateauLength(past, t.steps, clearGain*noise)
	for last := end; last > steps; last -= 1 + max(steps/16, end/128) {
		if past.Progress(last-steps-1)-past.Progress(last-1) <= noise {
			steps = plateauLength(past, last, noise)
		}
	}
	return steps
}

// plateauLength is the number of latest steps, of so many, over which the best gained at most tolerance.
func plateauLength(past Past, steps int, tolerance float64) int {
	now, low, high := past.Progress(steps-1), 0, steps-1
	for low < high {
		if middle := (low + high) / 2; past.Progress(middle)-now <= tolerance {
			high = middle
		} else {
			low = middle + 1
		}
	}
	return steps - low
}

// Lines counts how many of a run's moves carry on along the line of the move before.
type Lines struct {
	before, last []float64
	moves, along int
	differences  float64 // the share of recent moves that were tiny differences
}

// Add takes the next point, and keeps it.
func (l *Lines) Add(x []float64) {
	if len(x) < 2 || slices.Equal(x, l.last) {
		return
	}
	if len(l.last) == len(x) {
		const memory = 50 // moves
		if l.differences -= l.differences / memory; isDefaultDifference(l.last, x) {
			l.differences += 1.0 / memory
		}
	}
	if len(l.before) == len(x) && len(l.last) == len(x) {
		if l.moves++; collinear(l.before, l.last, x) {
			l.along++
		}
	}
	l.before, l.last = l.last, x
}

// Mostly is true for a solver that spends most of its evaluations inside line searches.
func (l *Lines) Mostly() bool { return 2*l.along > l.moves }

// Differencing is true while a solver takes finite differences with a step meant for a function with no noise.
func (l *Lines) Differencing() bool { return l.differences > 0.3 }

// collinear compares the two moves variable by variable, so their scales do not matter.
func collinear(a, b, c []float64) bool {
	ratio := math.NaN()
	for i := range a {
		first, second := b[i]-a[i], c[i]-b[i]
		switch {
		case first == 0 && second == 0:
		case math.IsNaN(ratio) && first != 0 && second != 0:
			ratio = second / first
		case !(math.Abs(second-ratio*first) <= 0.01*math.Abs(second)):
			return false
		}
	}
	return true
}
