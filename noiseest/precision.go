package noiseest

import (
	"math"
	"slices"
	"strconv"
	"strings"
)

// arithmeticError is the relative error that arithmetic alone leaves in an objective.
const arithmeticError = 0x1p-50

// lowest holds the lowest distinct values of a run, in order.
type lowest struct {
	values [8]float64
	count  int
}

func (l *lowest) add(value float64) {
	i, found := slices.BinarySearch(l.values[:l.count], value)
	if !found && i < len(l.values) {
		l.count = min(l.count+1, len(l.values))
		copy(l.values[i+1:l.count], l.values[i:])
		l.values[i] = value
	}
}

// step is the spacing of the decimal or single-precision numbers that the values were
// rounded to, or 0 if they are too few to tell.
func (l *lowest) step() float64 {
	values := l.values[:l.count]
	if len(values) < 4 {
		whole := !slices.ContainsFunc(values, func(f float64) bool { return f != math.Trunc(f) })
		if whole && len(values) > 1 && values[1]-values[0] == 1 {
			return 1 // passes and failures
		}
		return 0
	}
	place := math.MaxInt // the power of ten of the finest digit in any value
	allSingle, smallest := true, math.Inf(1)
	for _, value := range values {
		if value == 0 {
			continue
		}
		mantissa, exponent, _ := strings.Cut(strconv.FormatFloat(math.Abs(value), 'e', -1, 64), "e")
		power, _ := strconv.Atoi(exponent)
		place = min(place, power-max(0, len(mantissa)-2))
		allSingle = allSingle && float64(float32(value)) == value
		smallest = min(smallest, math.Abs(value))
	}
	if allSingle {
		return max(math.Pow10(place), 0x1p-24*smallest)
	}
	return math.Pow10(place)
}

// floor is the least noise that values near f can have: that of their rounding.
func (l *lowest) floor(f float64) float64 {
	return max(l.step()/math.Sqrt(12), arithmeticError*math.Abs(f))
}
