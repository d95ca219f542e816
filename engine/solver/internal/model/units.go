package model

import (
	"math"
	"slices"
)

// IsInteger reports whether variable j takes whole numbers.
func (sp *Space) IsInteger(j int) bool { return sp.Session.IsInteger(sp.Free[j]) }

// Spacing is the distance from x to the next whole number above it along the integer variable j.
func (sp *Space) Spacing(x []float64, j int) float64 {
	return sp.coordinate(j, sp.value(j, x[j])+1) - x[j]
}

// Shifted returns the allowed point at which each integer is that of x plus its shift, if
// there is one. The other variables move only as far as the constraints ask.
func (sp *Space) Shifted(x []float64, shifts map[int]float64) (shifted []float64, found bool) {
	task, point := sp.Session.Task, sp.point(x)
	task.Lower, task.Upper = slices.Clone(task.Lower), slices.Clone(task.Upper)
	for j, i := range sp.Free {
		if !sp.IsInteger(j) {
			continue
		}
		point[i] += shifts[j]
		if lower, upper := task.Range(i); point[i] < lower || point[i] > upper {
			return nil, false
		}
		task.Lower[i], task.Upper[i] = point[i], point[i]
	}
	point = task.Repaired(point, point)
	return sp.moveTo(slices.Clone(x), point), task.Allows(point)
}

// moveTo sets x, in place, to a point given in the user's units. Coordinates that are right already keep their last bits.
func (sp *Space) moveTo(x, point []float64) []float64 {
	for j, i := range sp.Free {
		if sp.IsInteger(j) || point[i] != sp.value(j, x[j]) {
			x[j] = sp.coordinate(j, point[i])
		}
	}
	return x
}

// A Scale turns a variable's coordinate into the user's units.
type Scale struct {
	Step float64 // of one unit of the coordinate; in powers of ten on a log scale
	Log  bool
	// Shift is added to the variable before its logarithm is taken, so that 0 lies at a finite distance.
	Shift float64
	// BelowStart keeps a log scale for the values below the start. Above it, the scale goes on along its tangent.
	BelowStart bool
}

// Scale is that of variable j.
func (sp *Space) Scale(j int) Scale { return sp.scales[j] }

// Rescale gives the variables other scales, and moves the trials in flight to the new coordinates.
// It returns the function that does so for any other point.
func (sp *Space) Rescale(scales []Scale) (convert func(x []float64) []float64) {
	old := *sp
	sp.setScales(scales)
	convert = func(x []float64) []float64 {
		x = slices.Clone(x)
		for j := range x {
			if scales[j] != old.scales[j] {
				x[j] = Clamp(sp.coordinate(j, old.value(j, x[j])), sp.Lower[j], sp.Upper[j])
			}
		}
		return x
	}
	for _, t := range slices.Concat(sp.inFlight, sp.extra) {
		t.X = convert(t.X)
	}
	return convert
}

func (sp *Space) setScales(scales []Scale) {
	sp.scales, sp.Lower, sp.Upper = scales, nil, nil
	for j, i := range sp.Free {
		lower, upper := sp.Session.Range(i)
		sp.Lower, sp.Upper = append(sp.Lower, sp.coordinate(j, lower)), append(sp.Upper, sp.coordinate(j, upper))
	}
}

// value is variable j in the user's units, before any rounding to a whole number.
func (sp *Space) value(j int, coordinate float64) float64 {
	scale, origin := sp.scales[j], sp.origin[sp.Free[j]]
	lower, upper := sp.Session.Range(sp.Free[j])
	switch {
	case coordinate == sp.Lower[j]:
		return lower
	case coordinate == sp.Upper[j]:
		return upper
	case coordinate == 0:
		return origin
	case scale.BelowStart && coordinate > 0:
		return origin + (origin+scale.Shift)*math.Ln10*coordinate*scale.Step
	case scale.Log:
		return (origin+scale.Shift)*math.Pow(10, coordinate*scale.Step) - scale.Shift
	}
	return origin + coordinate*scale.Step
}

// coordinate is the inverse of value.
func (sp *Space) coordinate(j int, value float64) float64 {
	scale, origin := sp.scales[j], sp.origin[sp.Free[j]]
	switch {
	case scale.BelowStart && value > origin:
		return (value - origin) / ((origin + scale.Shift) * math.Ln10 * scale.Step)
	case scale.Log:
		return (math.Log10(value+scale.Shift) - math.Log10(origin+scale.Shift)) / scale.Step
	}
	return (value - origin) / scale.Step
}

// Rate is the change in variable j, in the user's units, for a unit of its coordinate at x.
func (sp *Space) Rate(x []float64, j int) float64 {
	scale := sp.scales[j]
	switch {
	case scale.BelowStart && x[j] > 0:
		return scale.Step * math.Ln10 * (sp.origin[sp.Free[j]] + scale.Shift)
	case scale.Log:
		return scale.Step * math.Ln10 * (sp.value(j, x[j]) + scale.Shift)
	}
	return scale.Step
}
