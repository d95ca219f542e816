package noiseest

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// probeLine is a line through a point, which stays within the bounds from
// position -1 to 1, or from 0 to 2 if it is one-sided.
type probeLine struct {
	site         *Site
	origin, step []float64
	length       float64 // of step, in scales; 0 if the bounds fix every variable
	oneSided     bool
}

// newLine picks a random direction in which every variable moves. Its step has this length in scales,
// or less where the bounds leave no room.
func (p *prober) newLine(origin []float64, length float64) probeLine {
	line := probeLine{site: &p.Site, origin: origin, step: make([]float64, len(origin))}
	for i := range line.step {
		line.step[i] = math.Copysign(0.5+p.rng.Float64(), p.rng.Float64()-0.5)
	}
	floats.Scale(length/floats.Norm(line.step, 2), line.step)
	for i, x := range origin {
		below, above := x-p.Lower[i], p.Upper[i]-x
		size := math.Abs(line.step[i]) * p.Scale[i]
		if min(below, above) < size && max(below, above) > 0 {
			line.oneSided = true
		}
	}
	for i, x := range origin {
		step, below, above := line.step[i]*p.Scale[i], x-p.Lower[i], p.Upper[i]-x
		nearBound, fixed := min(below, above) < 2*math.Abs(step), max(below, above) == 0
		if nearBound && (line.oneSided || fixed) {
			// Head for the farther bound, and stay within it at position 2.
			step = math.Copysign(min(math.Abs(step), max(below, above)/2), above-below)
		}
		line.step[i] = step
		line.length = math.Hypot(line.length, step/p.Scale[i])
	}
	return line
}

func (l probeLine) at(position float64) []float64 {
	x := make([]float64, len(l.origin))
	for i := range x {
		x[i] = min(max(l.origin[i]+position*l.step[i], l.site.Lower[i]), l.site.Upper[i])
	}
	return x
}

// curvature is |f″| in scales, from the second difference of three values.
// It is never less than twice the error that noise of this level gives that difference.
func (l probeLine) curvature(positions, values []float64, level float64) float64 {
	var second, noiseGain float64
	for i, t := range positions {
		weight := 2 / ((t - positions[(i+1)%3]) * (t - positions[(i+2)%3]))
		second += weight * (values[i] - values[0])
		noiseGain = math.Hypot(noiseGain, weight)
	}
	return max(math.Abs(second), 2*noiseGain*level) / (l.length * l.length)
}
